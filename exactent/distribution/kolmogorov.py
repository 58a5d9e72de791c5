"""The largest gap between two distribution functions that are known only by enclosures (rule KOLMOGOROV)."""

import heapq
from collections.abc import Callable
from functools import cache
from typing import Any

from exactent.arithmetic.interval import Interval, Rational

_TOLERANCE = 2e-4  # relative


def enclose_distance(
    true_cdf: Callable[[Rational], Interval],
    model_cdf: Callable[[Rational], Interval],
    ends: tuple[Rational, Rational],
    most_points: int,
) -> Interval:
    """Enclose the distance, by repeatedly halving the subinterval that may contain the largest gap.

    `true_cdf` must be 0 at the first of `ends`, and 1 at the second.
    """
    model_cdf = cache(model_cdf)

    def gap(x: Rational) -> Interval:
        return abs(true_cdf(x) - model_cdf(x))

    def stretch(left: Rational, right: Rational) -> tuple[float, Any, Rational, Rational]:
        most = (true_cdf(right) - model_cdf(left)).hull(model_cdf(right) - true_cdf(left))
        return -float(most.upper), most.upper, left, right

    at_points = [gap(x) for x in ends]
    least, most = max(x.lower for x in at_points), max(x.upper for x in at_points)
    stretches = [stretch(*ends)]
    for _ in range(most_points):
        # Halving cannot bring the bound below `most`, so stop once the bound is close to it.
        if -stretches[0][0] <= float(most) * (1 + _TOLERANCE) + (float(most) - float(least)) / 2:
            break
        _, _, left, right = heapq.heappop(stretches)
        middle = (left + right) / 2
        found = gap(middle)
        least, most = max(least, found.lower), max(most, found.upper)
        heapq.heappush(stretches, stretch(left, middle))
        heapq.heappush(stretches, stretch(middle, right))
    return Interval(least, max(most, *(bound for _, bound, _, _ in stretches)), at_points[0].bits)
