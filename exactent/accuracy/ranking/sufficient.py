"""The n from which an estimator's rmse stays within a limit.

The rmse need not fall as n grows: at n = 1 it is the law's own value, which may be small. So the search comes down
from the top and stops at the first failure. Each comparison is proved; the n between those tried are not.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import count
from typing import Any

from gmpy2 import mpq

from exactent.arithmetic.interval import Interval, rough_log2
from exactent.arithmetic.precision import refine
from exactent.exact.quantities import MomentProblem

TOP_EXPONENT = 18
USUAL_TRIES = 30

_FIRST_BITS, _TIE_BITS = 16, 300
_SHORTEST_STEP, _LONGEST_STEP = 0.4, 10.0  # in log2 n
_CONSECUTIVE, _CONSECUTIVE_UP_TO = 16, 1000  # so many n next to a small answer are all tried
_NEAR = 0.1  # a peak that comes this near to the limit, in log2, is followed to its top


class _Excess(dict[int, float]):
    """By n, about log2 of the rmse over the limit. Its sign is proved, and is 0 for what cannot be told from a tie."""

    def __init__(self, request: MomentProblem, limit: mpq) -> None:
        self._request, self._limit = request, limit

    def __missing__(self, n: int) -> float:
        def attempt(bits: int) -> float | None:
            (rmse,) = replace(self._request, n=n).enclose(["rmse"], bits)
            if rmse.interval.is_zero():
                return -math.inf
            ratio = rmse.at(0) / self._limit
            if ratio.lower <= 1 <= ratio.upper:
                return 0.0 if bits > _TIE_BITS else None
            size = _log2(rmse.interval) + rmse.exponent * math.log2(10) - rough_log2(self._limit)
            return math.copysign(max(abs(size), 1e-300), 1 if ratio.lower > 1 else -1)

        self[n] = refine(attempt, _FIRST_BITS + n.bit_length() * self._is_closing_in(n))
        return self[n]

    def _is_closing_in(self, n: int) -> bool:
        return any(abs(excess) < 1e-3 and n < 2 * other < 4 * n for other, excess in self.items())


def _log2(value: Interval) -> float:
    return float(Interval(value.upper, value.upper, 80).log()) / math.log(2)


def sufficient_size(request: MomentProblem, limit: mpq) -> dict[str, Any]:
    """The answer "n", or None where the limit is not met at the top, with what is "proved" and what is "sampled"."""
    excess, top = _Excess(request, limit), 10**TOP_EXPONENT
    least = request.estimator.record.least_n
    if excess[top] > 0:
        return {"n": None, "proved": f"not within at n = 1e{TOP_EXPONENT}", "sampled": ""}
    n = top
    while excess[n] <= 0 and n > least:
        step = min(max(-excess[n], _SHORTEST_STEP), _LONGEST_STEP)  # an error seldom grows faster than 1/n
        n = max(min(int(n * Fraction(2**-step)), n - 1), least)
    first = _first_within(excess, least)
    while any(excess[suspect] > 0 for suspect in _suspects(excess, first)):
        first = _first_within(excess, least)
    unbroken = next(n for n in count(first) if n + 1 not in excess)
    ties = [n for n in range(first, unbroken + 1) if excess[n] == 0]
    proved = f"within from n = {first} to {unbroken}" if unbroken > first else f"within at n = {first}"
    proved += f", and not at {first - 1}" * (first > least)
    proved += "".join(f"; at {n} it cannot be told from the limit" for n in ties)
    sampled = f"within at {sum(n > unbroken for n in excess)} larger n, up to 1e{TOP_EXPONENT}"
    return {"n": first, "proved": proved, "sampled": sampled}


def _first_within(excess: _Excess, least: int) -> int:
    """The n after the largest failure: by chords in log n, and by halving where two of those gain little."""
    low = max((n for n in excess if excess[n] > 0), default=None)
    if low is None:
        return least
    high, gaps = min(n for n in excess if n > low), [math.inf] * 3
    while high - low > 1:
        share = excess[low] / (excess[low] - excess[high]) if 2 * (high - low) < gaps[-3] else 0.5
        gaps.append(high - low)
        step = Fraction(math.expm1(share * math.log1p((high - low) / low)))
        middle = min(max(low + round(low * step), low + 1), high - 1)
        low, high = (middle, high) if excess[middle] > 0 else (low, middle)
    return high


def _suspects(excess: _Excess, first: int) -> Iterator[int]:
    """Where the rmse may pass the limit although the n around do not: at the other parity, and at a peak."""
    following = _CONSECUTIVE if first <= _CONSECUTIVE_UP_TO else 1
    yield from range(min(first + following, 10**TOP_EXPONENT), first, -1)
    tried = sorted(n for n in excess if n >= first)
    for left, middle, right in zip(tried, tried[1:], tried[2:], strict=False):
        if excess[middle] > max(excess[left], excess[right], -_NEAR) and 1000 * (right - left) > left:
            while right - left > max(2, left // 1000):
                third = (right - left) // 3
                yield from (left + third, right - third)
                rises = excess[left + third] < excess[right - third]
                left, right = (left + third, right) if rises else (left, right - third)
            yield (left + right) // 2
