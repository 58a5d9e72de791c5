"""Names the known slip that values fit far better than they fit the truth. A fit is evidence, and no proof."""

import math
import re
from collections.abc import Sequence
from typing import Any

from gmpy2 import mpq

from exactent.errors import InputError
from exactent.verification.claims import Claim
from exactent.verification.judging import CORRECT, WRONG
from exactent.verification.slips import Slips, explanation

_MOST_CLAIMS = {WRONG: 60, CORRECT: 20}  # of each quantity, spread over its rows
_NOISE_LRE = 12  # a passing value that is closer than this may be off by the rounding of doubles alone
_DOUBLE_ROUNDING = mpq(1, 2**50)
_SLACK = mpq(1, 10**6)  # a slip's own rounding errors, as a share of the error that it explains
_SUMMING, _MOST_SLACK = mpq(1, 10**9), mpq(1, 100)  # where that error is small: as a share of the value, and of it
_LOOSEST_FIT, _CHANCE = 0.1, 1e-3  # the odds that noise fits one value, and that it fits all that do


def diagnose(claims: Sequence[Claim], rows: Sequence[dict[str, Any]]) -> list[dict[str, Any]]:
    """For each quantity, the slips that together fit the most of its wrong values, and then of those that pass."""
    if all(re.match(r"TypeError: .* argument", claim.failure) for claim in claims):
        return [_finding("one-argument", claims[0].quantity, len(claims), len(claims), WRONG)]
    suspects: dict[tuple[str, str], list[Claim]] = {}
    for claim, row in zip(claims, rows, strict=True):
        if row["lre"] is not None and (row["verdict"] == WRONG or _passes_narrowly(row)):
            suspects.setdefault((claim.quantity, row["verdict"]), []).append(claim)
    found: dict[tuple[str, str], dict[str, Any]] = {}
    for (quantity, verdict), group in sorted(suspects.items(), key=lambda item: item[0][1] == CORRECT):
        group = [claim for claim in group if (printed := claim.printed()) and printed.value]
        group = group[:: -(-len(group) // _MOST_CLAIMS[verdict]) or 1]
        slips, cases = _best_fit([_fits(claim, near=verdict == CORRECT) for claim in group])
        for slip in slips:
            found.setdefault((quantity, slip), _finding(slip, quantity, cases, len(group), verdict))
    return list(found.values())


def _finding(slip: str, quantity: str, cases: int, tried: int, verdict: str) -> dict[str, Any]:
    share = {"cases": cases, "of": tried}
    return {"slip": slip, "quantity": quantity, **share, "explanation": explanation(slip), "verdict": verdict}


def _passes_narrowly(row: dict[str, Any]) -> bool:
    return bool(row["verdict"] == CORRECT and not row["all_digits_right"] and row["lre"] < _NOISE_LRE)


def _best_fit(fits: list[dict[Slips, float | None]]) -> tuple[Slips, int]:
    """The candidate that fits most often, and then the simplest. It must fit half of the values that can test it."""
    best: tuple[Slips, int] = (), 0
    for slips in sorted(dict.fromkeys(slips for fit in fits for slips in fit), key=len):
        tested = [fit[slips] for fit in fits if slips in fit]
        odds = [chance for chance in tested if chance is not None]
        if len(odds) > best[1] and 2 * len(odds) >= len(tested) and math.prod(odds) <= _CHANCE:
            best = slips, len(odds)
    return best


def _fits(claim: Claim, *, near: bool) -> dict[Slips, float | None]:
    """By candidate: the odds that noise would fit as well as this value does, or None where it does not fit."""
    from exactent.verification import moment_slips as known  # needs sympy

    printed = claim.printed()
    assert printed is not None
    try:
        gap = abs(known.true_value(claim) - printed.value).rational_ends()[0]
        resolution = printed.half_unit + abs(printed.value) * _DOUBLE_ROUNDING + gap * _SLACK
        if resolution > gap * mpq(_LOOSEST_FIT):
            return {}
        values = [(slips, value) for slips, value in known.candidates(claim, near=near) if slips]
    except InputError:
        return {}
    allowed = resolution + min(abs(printed.value) * _SUMMING, gap * _MOST_SLACK)
    misses = ((slips, abs(value - printed.value).rational_ends()[0]) for slips, value in values)
    return {slips: float(max(miss, resolution) / gap) if miss <= allowed else None for slips, miss in misses}
