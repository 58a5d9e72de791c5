"""The n from which an approximation holds, by a search that proves the LRE at each n that it tries, and at no other."""

import math
from typing import NamedTuple

from exactent.accuracy.limits.margins import CHEAPER, LreMargins
from exactent.accuracy.limits.result import NO_VALUE, ROUNDING, Finding, size_text
from exactent.accuracy.search import find_end, scaled
from exactent.errors import InputError
from exactent.progress import report_estimate, report_progress
from exactent.running.grid import point_seconds

_USUAL_SIZES = 150  # that a search asks for
_NEARBY_IN_NOISE = 100  # n that are tried next to an end, where rounding makes the errors noisy


class _Range(NamedTuple):
    """The passing n at each end, and the failing ones just outside, if any."""

    first: int
    below: int | None
    last: int
    above: int | None = None


def sampled_answer(margins: LreMargins) -> Finding:
    report_estimate(_USUAL_SIZES * point_seconds(margins.law), CHEAPER)
    found, cause = _search(margins)
    goal, top = f"{float(margins.target):.15g}", size_text(margins.top)
    if found is not None and (found.above is None or cause):
        return Finding(found.first, *_grounds(margins, found, goal), found.last if cause else None, cause)

    if found is not None:
        sampled = f"it holds from n = {found.first} to n = {found.last}, and is lost again after that"
    elif len(margins) == 1:
        sampled = "nothing else"
    else:
        sampled = f"no range in which it holds was found among the {len(margins)} sizes that were tried"
    if margins.top in margins.errors:
        proved = f"nothing at n = {top}: {margins.errors[margins.top]}"
    elif margins.top in margins.undecided:
        proved = f"nothing at n = {top}: the LRE is too close to {goal} to decide"
    else:
        proved = f"the LRE is below {goal} at n = {top}, the largest n tried"
    return Finding(None, proved, sampled, None, cause)


def _search(margins: LreMargins) -> tuple[_Range | None, str | None]:
    """The range that holds, and what ends it or keeps it from existing, where that is not the approximation's error."""
    top, least = margins.top, margins.least

    # As a rule the range reaches the top, or does not exist.
    holds_at_top = margins[top] >= 0
    if holds_at_top:
        first, below = find_end(margins, top, least)
        if below is None or not margins.is_rounding(below):
            return _Range(first, below, top), None
    elif not callable(margins.candidate) and top not in margins.errors:
        return None, None

    # Rounding or an overflow may spoil the large n, so look for the range all over.
    stretch = _longest_stretch(margins)
    if len(margins.errors) == len(margins):
        raise InputError(f"the approximation gave no value at any n: {margins.errors[min(margins)]}")
    margins.nearby = _NEARBY_IN_NOISE
    if holds_at_top and (len(stretch) < 2 or stretch[-1] == top):
        return _Range(*find_end(margins, top, least), top), None
    if len(stretch) < 2:  # one n alone may be a spike
        return None, ROUNDING if margins.is_rounding(max(margins, key=margins.__getitem__)) else None
    inside = max(stretch, key=margins.__getitem__)
    last, above = find_end(margins, inside, top)
    cause = None
    if above in margins.errors:
        cause = NO_VALUE
    elif above is not None and margins.is_rounding(above):
        cause = ROUNDING
    return _Range(*find_end(margins, inside, least), last, above), cause


def _longest_stretch(margins: LreMargins) -> list[int]:
    """The longest run of passing n among four to a decade."""
    steps = range(4 * round(math.log10(margins.top)) + 1)
    sizes = sorted({max(scaled(10 ** (step // 4), step % 4 / 4), margins.least) for step in steps})
    runs: list[list[int]] = [[]]
    for done, n in enumerate(sizes):
        report_progress("sizes", done, len(sizes))
        if margins[n] >= 0:
            runs[-1].append(n)
        else:
            runs.append([])
    return max(runs, key=len)


def _grounds(margins: LreMargins, found: _Range, goal: str) -> tuple[str, str]:
    """What is proved, and what is only sampled."""
    unbroken = margins.unbroken_from(found.first, found.last)
    start = f"every n from {found.first} to {unbroken}" if unbroken > found.first + 1 else f"n = {found.first}"
    proved = f"the LRE is at least {goal} at {start}"
    if found.above is not None:
        proved += f" and at n = {found.last}"
    if ends := [margins.failure_text(n) for n in (found.below, found.above) if n]:
        proved += ", and " + " and ".join(ends)
    others = sum(unbroken < n <= found.last for n in margins)
    return proved, f"it also holds at {others} larger n, up to {size_text(found.last)}; it is not proved between them"
