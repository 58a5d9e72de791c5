"""The points at which the certified distribution is plotted."""

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq

from exactent.arithmetic.interval import Rational
from exactent.distribution.overview import MODEL_DIGITS, Overview

_END = mpq(1, 10**4)  # the probability that is left out on each side
_TAIL_POINTS = 40
_GRID = 256
_MOST_STEPS = 120
_HALVINGS = 10  # of each grid interval that contains a step
_LEAST_STEP = 1e-6


class Curve(NamedTuple):
    """Thresholds, with bounds on a probability at each."""

    thresholds: Any
    lower: Any
    upper: Any


class Curves(NamedTuple):
    """P(H <= h) over the likely range, and each tail from the median outward.

    If `has_steps`, the entropy takes few values, and there is one threshold just above each.
    """

    whole: Curve
    lower_tail: Curve
    upper_tail: Curve
    has_steps: bool


def curves_of(overview: Overview) -> Curves:
    first, median, last = (overview.distribution.quantile(level) for level in (_END, mpq(1, 2), 1 - _END))
    low, middle, high = float(first.lower), float(median.upper), float(last.upper)
    margin = (high - low) / 20 or 0.1  # a single value may hold nearly all of the probability
    grid = [mpq(*x.as_integer_ratio()) for x in np.linspace(low - margin, high + margin, _GRID + 1).tolist()]
    steps = _steps(overview, grid)
    if steps is None:
        points = grid
        below, above = np.linspace(low, middle, _TAIL_POINTS), np.linspace(high, middle, _TAIL_POINTS)
    else:
        points, values = [grid[0], *steps, grid[-1]], _floats(steps)
        at_median = int(np.searchsorted(values, float(median.lower)))
        below, above = values[: at_median + 1], values[max(at_median - 1, 0) :][::-1]
    whole = _curve(_floats(points), [overview.quick_cdf(x) for x in points])
    lower_tail, upper_tail = (
        _curve(thresholds, [overview.tail(h, at_most, MODEL_DIGITS + 2) for h in thresholds.tolist()])
        for thresholds, at_most in ((below, True), (above, False))
    )
    return Curves(whole, lower_tail, upper_tail, steps is not None)


def _steps(overview: Overview, grid: list[Rational]) -> list[Rational] | None:
    """A point just above each jump of the cdf, or None if there are too many or the cdf is not precise enough."""
    cdf = overview.quick_cdf
    if any(cdf(x).width() > _LEAST_STEP for x in grid):
        return None
    stretches = list(pairwise(grid))
    for halvings_left in range(_HALVINGS, -1, -1):
        stretches = [(left, right) for left, right in stretches if (cdf(right) - cdf(left)).lower > _LEAST_STEP]
        if len(stretches) > _MOST_STEPS:
            return None
        if halvings_left:
            stretches = [half for left, right in stretches for half in pairwise([left, (left + right) / 2, right])]
    return [right for _, right in stretches]


def _floats(points: list[Rational]) -> Any:
    return np.array([int(x.numerator) / int(x.denominator) for x in points])


def _curve(thresholds: Any, enclosures: list[Any]) -> Curve:
    ends = np.array([(float(x.lower), float(x.upper)) for x in enclosures]).reshape(-1, 2)
    return Curve(thresholds, *ends.T)
