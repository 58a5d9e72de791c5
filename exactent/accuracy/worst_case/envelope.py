"""Two broken lines, between which a cell's error lies at every p (rule CHORD)."""

import math
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from gmpy2 import mpq

from exactent.accuracy.worst_case.pieces import Stretch, cell_tolerance
from exactent.accuracy.worst_case.problem import WorstCaseProblem
from exactent.accuracy.worst_case.target import ENTROPY
from exactent.arithmetic.interval import rough_log2
from exactent.arithmetic.polynomial import ceil_div

_MOST_CHORDS = 16  # of one model; more are taken from its halves, whose curvatures may differ
_SPARE_BITS = 16


class Corner(NamedTuple):
    """At p the lines are at value +- margin."""

    p: mpq
    value: mpq
    margin: mpq


@dataclass(frozen=True)
class Ceiling:
    """A broken line that is nowhere below the error, or below its negative. All numbers are whole.

    Its corners are at p = points / total, with the heights `heights` / 2^scale. `values` are estimates of the function
    there. Where the first point is 0, `leaves_empty` says whether an empty cell has that value, or one of a tiny p.
    """

    points: list[int]
    total: int
    heights: list[int]
    values: list[int]
    scale: int
    leaves_empty: bool

    def estimate(self, law: list[tuple[mpq, int]]) -> mpq:
        """The function's sum over a law, given as each p with its number of cells."""
        found = mpq(0)
        for p, count in law:
            point = p * self.total
            i = min(bisect_right(self.points, point), len(self.points) - 1)
            slope = mpq(self.values[i] - self.values[i - 1], self.points[i] - self.points[i - 1])
            found += count * (self.values[i - 1] + slope * (point - self.points[i - 1]))
        return found / 2**self.scale


def chord_corners(stretch: Stretch, chords: int) -> Iterator[Corner]:
    """The corners of so many chords of equal length, with the margin that makes them hold the model."""
    model = stretch.model
    unit, degree = mpq(2) ** model.exponent, len(model.coefficients) - 1
    margin = (model.radius + mpq(_curvature(stretch), 2 * chords**2)) * unit
    for i in range(chords + 1):
        value, power = 0, 1
        for coefficient in reversed(model.coefficients):  # Horner's rule at u = (2i - chords) / chords, exactly
            value, power = value * (2 * i - chords) + coefficient * power, power * chords
        yield Corner(stretch.first + (stretch.last - stretch.first) * i / chords, value * unit / chords**degree, margin)


def _curvature(stretch: Stretch) -> int:
    """A bound on the second derivative in u of the model's polynomial, in its units."""
    return int(sum(j * (j - 1) * abs(value) for j, value in enumerate(stretch.model.coefficients)))


def corners_within(problem: WorstCaseProblem, stretch: Stretch, allowed: mpq) -> Iterator[Corner]:
    """Of chords that add no more than `allowed` to the error of any law."""
    tolerance = cell_tolerance(problem, allowed, stretch.first)
    squared = _curvature(stretch) * mpq(2) ** stretch.model.exponent / (2 * tolerance)
    if squared <= _MOST_CHORDS**2:
        yield from chord_corners(stretch, math.isqrt(int(squared)) + 1)
        return
    middle = (stretch.first + stretch.last) / 2
    yield from corners_within(problem, stretch.part(stretch.first, middle), allowed)
    yield from corners_within(problem, stretch.part(middle, stretch.last), allowed)


def ceilings(problem: WorstCaseProblem, corners: list[Corner], allowed: mpq) -> list[Ceiling]:
    """Those of the error and of its negative. Where two stretches meet, the corner is the higher of theirs."""
    scale = max(math.ceil(-rough_log2(allowed / problem.k)), 0) + _SPARE_BITS
    total = math.lcm(*{int(corner.p.denominator) for corner in corners})
    found = []
    for sign in (1, -1):
        heights: dict[int, int] = {}
        values: dict[int, int] = {}
        for p, value, margin in corners:
            point, height = int(p * total), _rounded_up(sign * value + margin, scale)
            heights[point] = max(height, heights.get(point, height))
            values[point] = _rounded_up(sign * value, scale)
        leaves_empty = True
        if problem.least == 0:
            # An empty cell has no share of the target, so its error is that of a tiny p plus the target's limit.
            jump = problem.target.at_zero(problem.n, problem.k, scale + _SPARE_BITS) * sign
            gain = max(_rounded_up(jump.rational_ends()[1], scale), 0)
            heights[0], values[0] = heights[0] + gain, values[0] + gain
            leaves_empty = gain > 0 or problem.target is ENTROPY
        found.append(Ceiling(list(heights), total, list(heights.values()), list(values.values()), scale, leaves_empty))
    return found


def _rounded_up(value: mpq, scale: int) -> int:
    return int(ceil_div(value.numerator << scale, value.denominator))
