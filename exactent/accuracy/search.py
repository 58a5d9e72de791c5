"""The one search over n: for the end of a range in which a margin is not negative.

A margin need not rise with n. An LRE has a spike wherever the error changes sign, and an rmse is small at n = 1. So
the search starts inside the range and stops at the first failure. It only chooses which n to ask for.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import count, pairwise

from exactent.progress import report_progress

_CONSECUTIVE_UP_TO = 1000  # next to an answer that is no larger, every n is tried
_NEARBY_DECADES = 0.25
_DIPS, _SHALLOW = 3, 0.1  # so many local minima are followed, if their margin is below this
_ROUNDS = 30


class Margins(dict[int, float], ABC):
    """By n, a margin in decades, which is measured when it is first read. Its sign is proved."""

    consecutive: int  # so many n next to a small answer are all tried
    nearby: int  # and so many are spread out next to any answer
    dip_parts: int  # a local minimum is followed to one part of n in so many

    @abstractmethod
    def measure(self, n: int) -> float: ...

    @abstractmethod
    def step(self, n: int, margin: float) -> float:
        """The decades of n within which such a margin is unlikely to be used up."""

    def other_suspects(self, low: int, high: int) -> Iterable[int]:
        """Further n between these at which the margin is known to fall back."""
        return ()

    def __missing__(self, n: int) -> float:
        self[n] = self.measure(n)
        return self[n]

    def unbroken_from(self, first: int, last: int) -> int:
        """The n up to which every n from `first` was tried, and at most `last`."""
        return next(n for n in count(first) if n == last or n + 1 not in self)


def scaled(n: int, decades: float) -> int:
    """n 10^decades, in whole numbers: a float would make every large n even."""
    return int(n * Fraction(10**decades).limit_denominator(10**9))


def find_end(margins: Margins, inside: int, limit: int) -> tuple[int, int | None]:
    """From a passing n toward `limit`: the last n that passes, and the next one, or None if that is past the limit.

    Every n that was tried between `inside` and the end passes.
    """
    way = 1 if limit > inside else -1
    _walk(margins, inside, limit, way)
    for _ in range(_ROUNDS):
        end, failing = _nearest_edge(margins, inside, limit, way)
        low, high = sorted((end, inside))
        if all(margins[n] >= 0 for n in _suspects(margins, end, low, high) if low <= n <= high):
            return end, failing
    return _nearest_edge(margins, inside, limit, way)


def _walk(margins: Margins, n: int, limit: int, way: int) -> None:
    """Up to the first failure, in steps that shorten with the margin."""
    start, before = n, math.inf
    while margins[n] >= 0 and n != limit:
        report_progress("decades of n", *(abs(len(str(size)) - len(str(start))) for size in (n, limit)))
        step = margins.step(n, min(margins[n], before))  # one large margin alone may be a spike
        before = margins[n]
        n += way * min(max(abs(scaled(n, way * step) - n), 1), abs(limit - n))


def _nearest_edge(margins: Margins, inside: int, limit: int, way: int) -> tuple[int, int | None]:
    """Close in on the failure that lies nearest to `inside`: by chords in ln n, or else by halving."""
    tried = sorted((n for n in margins if min(inside, limit) <= n <= max(inside, limit)), reverse=way < 0)
    pair = next((pair for pair in pairwise(tried) if margins[pair[1]] < 0), None)
    if pair is None:
        return limit, None
    (passing, failing), gaps = pair, [math.inf] * 3
    while (gap := abs(failing - passing)) > 1:
        low, high = sorted((passing, failing))
        share = 0.5
        if 2 * gap < gaps[-3] and math.isfinite(margins[low] - margins[high]):
            share = margins[low] / (margins[low] - margins[high])
        gaps.append(gap)
        step = Fraction(math.expm1(share * math.log1p(gap / low)))
        middle = min(max(low + round(low * step), low + 1), high - 1)
        if margins[middle] >= 0:
            passing = middle
        else:
            failing = middle
    return passing, failing


def _suspects(margins: Margins, end: int, low: int, high: int) -> Iterator[int]:
    """Where the margin may be negative although the n around pass: next to the end, and in shallow dips."""
    inward = 1 if end == low else -1
    yield from margins.other_suspects(low, high)
    for index in range(margins.nearby, 0, -1):
        yield scaled(end, inward * _NEARBY_DECADES * index / margins.nearby)
    following = margins.consecutive if end <= _CONSECUTIVE_UP_TO else 1  # one, for a margin that depends on parity
    yield from range(end + inward * following, end, -inward)
    tried = sorted(n for n in margins if low <= n <= high)
    triples = zip(tried, tried[1:], tried[2:], strict=False)
    dips = [(margins[b], a, c) for a, b, c in triples if margins[b] < min(margins[a], margins[c], _SHALLOW)]
    for _, left, right in sorted(dips)[:_DIPS]:
        yield _bottom(margins, left, right)


def _bottom(margins: Margins, left: int, right: int) -> int:
    """The n of the least margin between two, by ternary search."""
    while right - left > max(2, left // margins.dip_parts):
        third = (right - left) // 3
        if margins[left + third] < margins[right - third]:
            right -= third
        else:
            left += third
    return min((left, (left + right) // 2, right), key=margins.__getitem__)
