"""Names the known slip that values fit far better than they fit the truth. A fit is evidence, and no proof."""

import math
import re
from collections.abc import Iterator, Sequence
from typing import Any, TypeAlias

from gmpy2 import mpq

from exactent.arithmetic.interval import Interval
from exactent.arithmetic.numbers import parse_decimal
from exactent.errors import InputError
from exactent.verification.diagnosis import estimator_slips
from exactent.verification.diagnosis.slips import BITS, Candidate, Slips, explanation
from exactent.verification.diagnosis.symptoms import symptoms
from exactent.verification.verdict.claims import ENTROPY, Claim
from exactent.verification.verdict.judging import CORRECT, ONLY_ROUNDING, WRONG

_MOST_CLAIMS = {WRONG: 60, CORRECT: 20}  # of each quantity, spread over its rows
_NOISE_LRE = 12  # a passing value that is closer than this may be off by the rounding of doubles alone
_DOUBLE_ROUNDING = mpq(1, 2**50)
_SLACK = mpq(1, 10**6)  # a slip's own rounding errors, as a share of the error that it explains
_SUMMING, _MOST_SLACK = mpq(1, 10**9), mpq(1, 100)  # where that error is small: as a share of the value, and of it
_LOOSEST_FIT, _CHANCE = mpq(1, 10), 1e-3  # the odds that noise fits one value, and that it fits all that do
_WRONG_CALL = r"TypeError: .*(takes|missing|expected|multiple values) .*argument"

Judged: TypeAlias = list[tuple[Claim, dict[str, Any]]]


def diagnose(claims: Sequence[Claim], rows: Sequence[dict[str, Any]]) -> list[dict[str, Any]]:
    """The findings for each quantity and estimator."""
    if all(re.match(_WRONG_CALL, claim.failure) for claim in claims):
        slip = "two-arguments" if claims[0].quantity == ENTROPY else "one-argument"
        return [_finding(claims[0], slip, len(claims), len(claims), WRONG)]
    groups: dict[Any, Judged] = {}
    for claim, row in zip(claims, rows, strict=True):
        groups.setdefault((claim.quantity, claim.estimator), []).append((claim, row))
    return [finding for judged in groups.values() for finding in _findings(judged)]


def _findings(judged: Judged) -> list[dict[str, Any]]:
    """The slips that together fit the most of the wrong values, or else of those that pass."""
    first = judged[0][0]
    found = _fitted(judged, WRONG) or _fitted(judged, CORRECT)
    if first.quantity == ENTROPY:
        named = {finding["slip"] for finding in found}
        found += [_finding(first, *symptom, WRONG) for symptom in symptoms(judged) if symptom.slip not in named]
    return found


def _fitted(judged: Judged, verdict: str) -> list[dict[str, Any]]:
    numbers = [(claim, row) for claim, row in judged if row["reference"] and (x := claim.printed()) and x.value]
    tried = _spread([pair for pair in numbers if pair[1]["verdict"] == verdict and _is_suspect(pair[1])], verdict)
    slips, cases = _best_fit([_fits(claim, row["reference"], near=verdict == CORRECT) for claim, row in tried])
    # Code for a moment may turn to a series at some n. An estimator is one formula, so right values speak against it.
    if slips and tried[0][0].quantity == ENTROPY:
        witnesses = _spread([pair for pair in numbers if pair[1]["verdict"] == CORRECT], CORRECT)
        if sum(_refutes(claim, row["reference"], slips) for claim, row in witnesses) >= cases:
            return []
    return [_finding(tried[0][0], slip, cases, len(tried), verdict) for slip in slips]


def _spread(judged: Judged, verdict: str) -> Judged:
    return judged[:: -(-len(judged) // _MOST_CLAIMS[verdict]) or 1]


def _refutes(claim: Claim, reference: str, slips: Slips) -> bool:
    """Whether a value lies far nearer to the truth than to what the slips would give."""
    printed, truth = claim.printed(), parse_decimal(reference)[0]
    assert printed is not None
    slipped = dict(_candidates(claim, truth, near=True)).get(slips)
    gap = abs(truth - printed.value) + printed.half_unit
    return slipped is not None and bool(abs(slipped - printed.value).rational_ends()[0] * _LOOSEST_FIT > gap)


def _finding(claim: Claim, slip: str, cases: int, tried: int, verdict: str) -> dict[str, Any]:
    subject = {"quantity": claim.quantity} | ({"estimator": claim.estimator.name} if claim.estimator else {})
    return {"slip": slip, **subject, "cases": cases, "of": tried, "explanation": explanation(slip), "verdict": verdict}


def _is_suspect(row: dict[str, Any]) -> bool:
    if row["all_digits_right"] or row["note"].startswith(ONLY_ROUNDING):
        return False
    return bool(row["verdict"] == WRONG or row["lre"] < _NOISE_LRE)


def _best_fit(fits: list[dict[Slips, float | None]]) -> tuple[Slips, int]:
    """The candidate that fits most often, and then the simplest. It must fit half of the values that can test it."""
    best: tuple[Slips, int] = (), 0
    for slips in sorted(dict.fromkeys(slips for fit in fits for slips in fit), key=len):
        tested = [fit[slips] for fit in fits if slips in fit]
        odds = [chance for chance in tested if chance is not None]
        if len(odds) > best[1] and 2 * len(odds) >= len(tested) and math.prod(odds) <= _CHANCE:
            best = slips, len(odds)
    return best


def _fits(claim: Claim, reference: str, *, near: bool) -> dict[Slips, float | None]:
    """By candidate: the odds that noise would fit as well as this value does, or None where it does not fit."""
    printed, truth = claim.printed(), parse_decimal(reference)[0]
    assert printed is not None
    gap = abs(truth - printed.value)
    resolution = printed.half_unit + abs(printed.value) * _DOUBLE_ROUNDING + gap * _SLACK
    if resolution > gap * _LOOSEST_FIT:
        return {}
    try:
        values = [(slips, value) for slips, value in _candidates(claim, truth, near) if slips]
    except InputError:
        return {}
    allowed = resolution + min(abs(printed.value) * _SUMMING, gap * _MOST_SLACK)
    misses = ((slips, abs(value - printed.value).rational_ends()[0]) for slips, value in values)
    return {slips: float(max(miss, resolution) / gap) if miss <= allowed else None for slips, miss in misses}


def _candidates(claim: Claim, truth: mpq, near: bool) -> Iterator[Candidate]:
    if claim.quantity == ENTROPY:
        return estimator_slips.candidates(claim, Interval.of(truth, BITS).widened(truth * _DOUBLE_ROUNDING))
    from exactent.verification.diagnosis import moment_slips  # needs sympy

    return moment_slips.candidates(claim, near=near)
