"""Finds the ends of a range of n in which a margin is not negative. It only chooses which n to ask for."""

import math
from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise

from exactent.accuracy.limits.margins import SPARE_DIGITS, Margins
from exactent.arithmetic.interval import rough_log2
from exactent.arithmetic.roots import find_edge
from exactent.laws.law import rough_law, weights_of
from exactent.laws.sizes import MAX_SIZE_EXPONENT
from exactent.progress import report_progress
from exactent.series.approximations import optimal_order

DOWN, UP = -1, 1

_SERIES_REGIME = 1000  # from this n p in every cell, the error follows its first terms
_FINEST_STEP, _STEP, _WIDEST_STEP = 0.01, 0.1, 0.5  # in decades
_CONSECUTIVE, _CONSECUTIVE_UP_TO = 32, 1000  # so many n next to a small answer are all tried
_NEARBY, _NEARBY_IN_NOISE, _NEARBY_DECADES = 8, 100, 0.25  # and so many are spread out next to any answer
_DIPS, _SHALLOW = 3, 0.1  # so many local minima are followed, if they come this near to the target
_ROUNDS = 30


def scaled(n: int, decades: float) -> int:
    """n 10^decades, in whole numbers: a float would make every large n even."""
    return int(n * Fraction(10**decades).limit_denominator(10**9))


def find_end(margins: Margins, inside: int, limit: int, *, noisy: bool = False) -> tuple[int, int | None]:
    """From a passing n toward `limit`: the last n that passes, and the next one, or None if that is past the limit.

    Every n that was tried between `inside` and the end passes. In `noisy` errors, more of them are tried.
    """
    way = UP if limit > inside else DOWN
    _walk(margins, inside, limit, way)
    for _ in range(_ROUNDS):
        end, failing = _bisect(margins, inside, limit, way)
        low, high = sorted((end, inside))
        if all(margins[n] >= 0 for n in _suspects(margins, end, low, high, noisy) if low <= n <= high):
            return end, failing
    return _bisect(margins, inside, limit, way)


def _walk(margins: Margins, n: int, limit: int, way: int) -> None:
    """Up to the first failure, in steps that shorten as the LRE nears the target."""
    cells, total = weights_of(rough_law(margins.law))
    log_smallest = (rough_log2(cells[0][0]) - rough_log2(total)) * math.log10(2)
    # An error of 10^-d rarely grows by more than d + 5 decades in a decade of n. The optimal one is like exp(-c n).
    slope = float(margins.target) * (3 if margins.candidate == "optimal" else 1) + 5
    before = float(SPARE_DIGITS)
    while margins[n] >= 0 and n != limit:
        report_progress(
            "decades of n", MAX_SIZE_EXPONENT + 1 - abs(len(str(n)) - len(str(limit))), MAX_SIZE_EXPONENT + 1
        )
        widest = _WIDEST_STEP if math.log10(n) + log_smallest > math.log10(_SERIES_REGIME) + _WIDEST_STEP else _STEP
        step, before = min(max(min(margins[n], before) / slope, _FINEST_STEP), widest), margins[n]
        n += way * min(max(abs(scaled(n, way * step) - n), 1), abs(limit - n))


def _bisect(margins: Margins, inside: int, limit: int, way: int) -> tuple[int, int | None]:
    """Close in on the failure that lies nearest to `inside`."""
    tried = sorted((n for n in margins if min(inside, limit) <= n <= max(inside, limit)), reverse=way == DOWN)
    pair = next((pair for pair in pairwise(tried) if margins[pair[1]] < 0), None)
    return (limit, None) if pair is None else find_edge(*pair, lambda n: margins[n] >= 0)


def _suspects(margins: Margins, end: int, low: int, high: int, noisy: bool) -> Iterator[int]:
    """Where the LRE may fall back below the target although the n around it pass."""
    inward, count = UP if end == low else DOWN, _NEARBY_IN_NOISE if noisy else _NEARBY
    if margins.candidate == "optimal":
        yield from _changes_of_order(margins, low, high)
    yield from (scaled(end, inward * _NEARBY_DECADES * index / count) for index in range(count, 0, -1))
    if end <= _CONSECUTIVE_UP_TO:
        yield from range(end + inward * _CONSECUTIVE, end, -inward)
    tried = sorted(n for n in margins if low <= n <= high)
    triples = zip(tried, tried[1:], tried[2:], strict=False)
    dips = [(margins[b], a, c) for a, b, c in triples if margins[b] < min(margins[a], margins[c], _SHALLOW)]
    for _, left, right in sorted(dips)[:_DIPS]:
        yield _bottom(margins, left, right)


def _changes_of_order(margins: Margins, low: int, high: int) -> Iterator[int]:
    """The optimal LRE is a sawtooth, with a tooth wherever the order changes. These are the two sides of each."""

    def order(n: int) -> int:
        return optimal_order(margins.law, n, margins.quantity)[0]

    for left, right in reversed(list(pairwise(sorted(n for n in margins if low <= n <= high)))):
        while min(margins[left], margins[right]) < SPARE_DIGITS and (last := order(right)) != order(left):
            first, right = find_edge(right, left, lambda n, last=last: order(n) == last)  # type: ignore[misc]
            yield from (first, right)


def _bottom(margins: Margins, left: int, right: int) -> int:
    """The n of the least margin between two, by ternary search to six digits of n."""
    while right - left > max(2, left // 10**6):
        third = (right - left) // 3
        left, right = (left, right - third) if margins[left + third] < margins[right - third] else (left + third, right)
    return min((left, (left + right) // 2, right), key=margins.__getitem__)


def longest_stretch(margins: Margins, least: int) -> list[int]:
    """The longest run of passing n among four to a decade."""
    sizes = sorted(
        {max(scaled(10 ** (index // 4), index % 4 / 4), least) for index in range(4 * MAX_SIZE_EXPONENT + 1)}
    )
    runs: list[list[int]] = [[]]
    for done, n in enumerate(sizes):
        report_progress("sizes", done, len(sizes))
        runs[-1:] = [[*runs[-1], n]] if margins[n] >= 0 else [runs[-1], []]
    return max(runs, key=len)
