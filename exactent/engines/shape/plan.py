"""The lengths, precisions, bands and methods of conditioning. No bound depends on these choices."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Callable
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

from gmpy2 import mpq

from exactent.engines.common.bands import rounded_up
from exactent.engines.common.cells import Multinomial
from exactent.engines.shape import costs
from exactent.engines.shape.bands import PoissonBand
from exactent.engines.shape.poisson_taylor import LEAST_DEGREE, chernoff_rate

_MOST_TERMS = 1 << 15  # more than any length that could finish in time
_OMITTED_FACTOR_NATS = 16  # ln(30 * 8!) in the bound on the omitted terms, and a little more
_CUMULANT_GUARD_BITS = 2  # going from moments to cumulants and back, most of which the sizes below cover
_USUAL_BANDS = 256  # the bands share the error as if there were at most this many
_GIVE_UP = 1.5  # a band stops growing once its cost for each cell is this many times the best


class Step(NamedTuple):
    """The cells from `start` to `stop`, and how their band is expanded."""

    start: int
    stop: int
    band: PoissonBand
    by_taylor: bool
    terms: int  # powers of U for the Taylor polynomials, or of u for a window
    bits: int  # the relative accuracy
    seconds: float

    def seconds_each(self) -> float:
        return self.seconds / (self.stop - self.start)


class ConditioningPlan:
    """A plan for an error of 2^-goal in the fourth moment, using `length` powers of w = (z - 1) / rho."""

    def __init__(self, sample: Multinomial, goal: int, *, length: int | None = None) -> None:
        n = sample.n
        self.sample, self.goal = sample, goal
        self.length = length = length or _expansion_length(n, goal)
        # This rho keeps the weights of the powers of w near 1, unless n is so small that rho is capped at 1.
        self.rho = min(rounded_up(mpq(*math.sqrt(length / (math.e * n)).as_integer_ratio())), mpq(1))
        growth = min(length / 2 * math.log2(max(length / (math.e * n), 1)), n * math.log2(1 + length / n))
        self.weight_bits = math.ceil(growth) + length.bit_length()
        self._cells_before = [0, *accumulate(count for _, count in sample.cells)]

    @cached_property
    def steps(self) -> list[Step]:
        steps = self._next_steps(0)
        while steps[-1].stop < len(self.sample.cells):
            steps += self._next_steps(steps[-1].stop)
        return steps

    def seconds(self) -> float:
        bits = max(step.bits for step in self.steps)
        return sum(step.seconds for step in self.steps) + costs.conditioning_seconds(length=self.length, bits=bits)

    def _next_steps(self, start: int) -> list[Step]:
        """The band of 2, 4, 8, ... cells that is cheapest per cell, or some of its cells singly if that is cheaper."""
        first, end = self.step(start, start + 1), len(self.sample.cells)
        if first.stop == end:
            return [first]
        best = step = self.step(start, start + 2)
        while step.stop < end and step.seconds_each() < _GIVE_UP * best.seconds_each():
            step = self.step(start, min(2 * step.stop - start, end))
            best = min(best, step, key=Step.seconds_each)
        if 2 * best.seconds_each() < first.seconds + self.step(best.stop - 1, best.stop).seconds:
            return [best]
        return [first, *(self.step(i, i + 1) for i in range(start + 1, (start + best.stop) // 2))]

    def step(self, start: int, stop: int) -> Step:
        """The cheaper method for one band."""
        sample, length = self.sample, self.length
        lowest, highest = (mpq(sample.n * sample.cells[i][0], sample.total) for i in (start, stop - 1))
        band = PoissonBand.around(lowest, highest, rho=self.rho, length=length)
        centre, spread, sigma = float(band.centre), float(band.spread), float(band.sigma)
        bits = self._bits(centre, sigma, self._cells_before[stop] - self._cells_before[start])
        work = costs.Work(centre, sigma, distinct=stop - start, length=length, bits=bits)
        steps = []
        if sigma < 1:
            gain_bits = math.ceil(centre * (1 + spread) * float(self.rho) ** 2)
            if degree := _taylor_degree(centre, spread, bits + gain_bits):
                steps.append(Step(start, stop, band, True, degree, bits, costs.taylor_seconds(work, degree)))
        terms = _window_terms(max(centre * sigma**2, costs.TINY), bits) if spread else length
        # Differences magnify errors by exp(2 centre sigma), and a window loses bits sqrt(centre) units.
        bits += math.ceil(2 * centre * sigma / math.log(2) + math.log2(bits * math.sqrt(1 + centre)))
        seconds = costs.window_seconds(work._replace(bits=bits), terms) if terms else math.inf
        return min([*steps, Step(start, stop, band, False, terms, bits, seconds)], key=Step.seconds_each)

    def _bits(self, centre: float, sigma: float, count: int) -> int:
        """The error of a cell's first cumulant is multiplied by three more, of that cell or of all."""
        n = self.sample.n
        far = 4 * centre + 4 * max(self.goal, 8) + self.length
        size = far * (1 + math.log2(max(n, far)))
        largest = max(size, n * float(self.rho) * n.bit_length())
        shares = count * min(len(self.sample.cells), _USUAL_BANDS)
        past_zero = 6 * centre * max(sigma - 1, 0)  # where a mean is negative, each moment grows exponentially
        bits = self.goal + self.weight_bits + math.log2(size * largest**3 * shares) + past_zero + _CUMULANT_GUARD_BITS
        return max(math.ceil(bits), 2)


def _least(enough: Callable[[int], bool], first: int, stop: float) -> int:
    """The smallest number in a range for which `enough` is true, or 0 if there is none."""
    candidates = range(first, int(min(stop, _MOST_TERMS)))
    index = bisect_left(candidates, True, key=enough)
    return candidates[index] if index < len(candidates) else 0


def _expansion_length(n: int, goal: int) -> int:
    """The number of powers of w after which the remainder is below 2^-goal."""
    wanted = goal * math.log(2) + 9 * math.log(n + 16) + _OMITTED_FACTOR_NATS

    def enough(j: int) -> bool:
        peak = min(j, n + 1)
        return peak - j / 2 * (1 + math.log(peak**2 / (n * j))) > wanted

    return _least(enough, 2, _MOST_TERMS) or _MOST_TERMS


def _taylor_degree(centre: float, spread: float, bits: int) -> int:
    """The degree at which the Taylor remainder falls to 2^-bits, or 0 if it never gets that small."""

    def enough(m: int) -> bool:
        t = chernoff_rate(centre, spread, m)
        exponent = centre * t * (spread + (1 + spread) * t / (2 - 2 * t / 3))
        return (math.lgamma(2 * m + 1) + exponent) / 2 - m * math.log(t * centre) < -bits * math.log(2)

    return _least(enough, LEAST_DEGREE, centre * (1 - spread) ** 2 / 3)


def _window_terms(growth: float, bits: int) -> int:
    """The number of powers of u after which a window's remainder is below 2^-bits, or 0 if too many are needed."""
    return _least(
        lambda m: growth + m * math.log(growth) - math.lgamma(m + 1) < -2 * bits * math.log(2), 1, _MOST_TERMS
    )
