"""The numbers of bits, terms and orders to use, and their cost. No bound depends on these estimates."""

from __future__ import annotations

import math
from bisect import bisect_left
from dataclasses import dataclass, replace
from typing import NamedTuple

from gmpy2 import mpq, mpz

from exactent.arithmetic.interval import Interval, floor_scaled, rough_log2
from exactent.engines.common import prices
from exactent.engines.common.bands import BOUND_BITS, Band
from exactent.engines.common.cells import Multinomial
from exactent.engines.common.windows import window_length

_LEAST_SPREAD = 16  # a Taylor cell's variance is at least this
_SAMPLED_CELLS = 20


class Tolerance(NamedTuple):
    """The absolute errors to aim for, as 2^-bits. `variance` and `deviation` are None where only the mean is wanted."""

    mean: int
    variance: int | None = None
    deviation: int | None = None


class TermBand(NamedTuple):
    """The entries from `start` to `stop`, two or more, and how they are expanded.

    The bound is valid for any `band` that contains its cells. A window must have at most n + 1 terms. A Taylor series
    must have a centre of at least 3, and `kernel_bits` of at least `scale`.
    """

    start: int
    stop: int
    band: Band
    orders: int  # of the covariances
    by_taylor: bool
    terms: int  # the powers of u
    kernel_bits: int  # of the window's weights, or after the point in the Taylor polynomials
    scale: int  # of the expansions


@dataclass(frozen=True)
class SumPlan:
    """Outside the `bands`, the cells before `split` take windows of `weight_bits`, and the others Taylor polynomials.

    The bands are in ascending order, and never contain either of the two largest entries.

    `bound` is the proved bound on the term. Relative to it, a polynomial aims for errors of 2^-mean_bits in the mean
    and 2^-distance_bits in mean square, and the covariances aim for 2^-pair_bits. Numbers have `scale` bits after the
    point.
    """

    sample: Multinomial
    bound: Interval
    variance: bool
    scale: int
    weight_bits: int
    mean_bits: int
    distance_bits: int
    pair_bits: int
    split: int
    bands: tuple[TermBand, ...] = ()

    def single_entries(self) -> list[int]:
        """The indices of the entries that are in no band."""
        edges = [0, *(edge for band in self.bands for edge in (band.start, band.stop)), len(self.sample.cells)]
        return [index for start, stop in zip(edges[::2], edges[1::2], strict=True) for index in range(start, stop)]

    def probabilities(self, step: TermBand) -> tuple[mpq, mpq]:
        """The smallest and the largest probability in a band."""
        cells, total = self.sample.cells, self.sample.total
        return mpq(cells[step.start][0], total), mpq(cells[step.stop - 1][0], total)

    def derivative_factor(self, step: TermBand) -> Interval:
        """The most that a function whose root mean square is 1 adds to a cell's expansion in w (rule TERM-BAND)."""
        p = self.probabilities(step)[1]
        return Interval.of(self.sample.n * step.band.rho**2 * p / (2 - 2 * p), BOUND_BITS).exp()

    def orders(self, odds: mpq) -> int:
        """How many coefficients a cell needs, from its `pair_odds`."""
        if not self.variance:
            return 0
        gain = -rough_log2(odds) / 2
        return self.sample.n if gain * self.sample.n <= self.pair_bits else int(self.pair_bits / gain)

    def length(self, weight: mpz) -> int:
        """How many Taylor coefficients a cell needs.

        If no number is enough, the result is about the cell's variance.
        """
        expected, spread = _expected_and_spread(self.sample, weight)

        def is_enough(length: int) -> bool:
            if self.variance and log_moment(expected, spread, 2 * length) > -2 * self.distance_bits:
                return False
            return log_moment(expected, spread, length) <= -self.mean_bits

        most = min(int(spread) // 2, 2 * max(self.mean_bits, self.distance_bits))
        return 2 + bisect_left(range(2, most), True, key=is_enough)


def _expected_and_spread(sample: Multinomial, weight: mpz) -> tuple[float, float]:
    top, total = int(sample.n * weight), int(sample.total)
    return top / total, top * (total - int(weight)) / total**2


def chernoff_slope(power: int, variance: float, offset: float) -> float:
    """Nearly the best slope in the bound on a moment of a count, about a point at `offset` from its mean."""
    ratio = 2 * power / (offset + math.sqrt(offset**2 + 4 * power * variance))
    return ratio / (1 + ratio / 4 * (1 - ratio * offset / power))


def log_moment(centre: float, variance: float, power: int, offset: float = 1.0) -> float:
    """An estimate of log2 of `CountSpread.moment`."""
    slope = chernoff_slope(power, variance, offset)
    curvature = slope**2 / 2 * (1 + slope / 3 + slope**2 / 10)
    exponent = power * math.log(power / (slope * (centre - 3))) - power + slope * offset + variance * curvature
    return 1 + exponent / math.log(2)


def largest_two(sample: Multinomial) -> tuple[mpz, mpz]:
    largest, ties = sample.cells[-1]
    return largest, largest if ties > 1 else sample.cells[-2][0]


def pair_odds(sample: Multinomial, weight: mpz) -> mpq:
    """The largest product of this cell's odds and another's. It is at most 1, and 1 where there are two cells."""
    largest, second = largest_two(sample)
    partner = second if weight == largest else largest
    return mpq(weight * partner, (sample.total - weight) * (sample.total - partner))


def parity_margin(sample: Multinomial, split: int) -> mpq:
    """The number mu of rule ALTERNATING."""
    outside = sample.total - sample.cells[-1][0] - (sample.cells[split - 1][0] if split else 0)
    return min(mpq(min(sample.cells[split][0], outside), sample.total), mpq(1, 4))


def size_bits(bound: Interval) -> int:
    return int(floor_scaled(bound.upper, 0)).bit_length()


def plan_for(sample: Multinomial, bound: Interval, tolerance: Tolerance) -> SumPlan:
    """A plan with windows for every cell."""
    variance = tolerance.variance is not None
    # The cells share each tolerance, and the pairs of cells share the variance's tolerance.
    size, cell_bits = size_bits(bound), sample.count().bit_length()
    mean_bits = max(tolerance.mean, 1) + size + cell_bits + 3
    distance_bits = max(tolerance.deviation or 0, 1) + size + cell_bits + 3
    pair_bits = max(tolerance.variance or 0, 1) + 2 * cell_bits + 4

    value_bits = weight_bits = mean_bits
    if variance:
        value_bits = max(mean_bits, pair_bits + 2 * size)
        weight_bits = max(value_bits, 2 * distance_bits)  # the distance of rule REWEIGHTED is the root of the loss
    deficit_bits = 2 * weight_bits.bit_length() + min(sample.n, 10**7).bit_length() // 2
    return SumPlan(
        sample,
        bound,
        variance,
        scale=value_bits + 2 * sample.n.bit_length() + deficit_bits,  # a table multiplies its rounding by up to n^2
        weight_bits=weight_bits + deficit_bits,
        mean_bits=mean_bits,
        distance_bits=distance_bits,
        pair_bits=pair_bits,
        split=len(sample.cells),
    )


def with_taylor_cells(plan: SumPlan, *, alternates: bool) -> SumPlan:
    """The plan with Taylor polynomials for the cells where they are accurate enough and cheaper."""
    sample, last = plan.sample, len(plan.sample.cells) - 1

    def suits(index: int) -> bool:
        weight = sample.cells[index][0]
        expected, spread = _expected_and_spread(sample, weight)
        if spread < _LEAST_SPREAD:
            return False
        length = plan.length(weight)
        if length >= int(spread) // 2:  # no length is enough
            return False
        seconds = _taylor_seconds(plan, weight)
        if alternates:
            # The decay in the bound of rule ALTERNATING must outweigh the growth from its polynomials.
            lost_bits = 2 * length * math.log2(4 * sample.n / expected) + 2 * max(plan.distance_bits, plan.mean_bits)
            if 2 * (sample.n - 2 * length) * parity_margin(sample, index) < lost_bits * math.log(2):
                return False
            seconds *= 2  # the sign's factor has a polynomial of its own
        return seconds < _window_seconds(plan, weight, 2e-6)

    split = bisect_left(range(last), True, key=suits)
    if split == last and not suits(last):
        return plan
    return replace(plan, split=split, scale=plan.scale + plan.length(sample.cells[split][0]) // 2)


def _taylor_seconds(plan: SumPlan, weight: mpz) -> float:
    length = plan.length(weight)
    return 2e-4 + length * (1e-5 + 2 * length * prices.product(plan.scale))


def _window_seconds(plan: SumPlan, weight: mpz, entry_seconds: float) -> float:
    sample = plan.sample
    orders, spread = plan.orders(pair_odds(sample, weight)), _expected_and_spread(sample, weight)[1]
    length = min(window_length(spread, plan.weight_bits), sample.n + 1)
    sums = min(orders, length) * prices.step(2 * plan.scale + orders * math.log2(length + 1))
    step = sample.total.bit_length() + sample.n.bit_length()
    transform = orders * (1e-5 + orders * (3e-7 + 1e-11 * orders * step * (1 + step / 64)))
    return float(1e-4 + length * (entry_seconds + 5 * prices.product(plan.scale) + sums) + transform)


def _sampled(sample: Multinomial) -> list[tuple[int, float]]:
    """The indices of a sample of the cells, each with the number of entries that it represents."""
    others = max(len(sample.cells) - 2, 0)
    places = range(0, others, -(-others // _SAMPLED_CELLS) or 1)
    return [*((i, others / len(places)) for i in places), *((i, 1) for i in range(others, len(sample.cells)))]


def table_seconds(plan: SumPlan, entry_seconds: float) -> float:
    """The cost of the term's table under the windows, which overlap where there are many."""
    sample, apart, longest = plan.sample, 0.0, 0.0
    for index, share in _sampled(sample):
        if index < plan.split:
            length = window_length(_expected_and_spread(sample, sample.cells[index][0])[1], plan.weight_bits)
            apart, longest = apart + length * share, max(longest, length)
    largest = _expected_and_spread(sample, sample.cells[max(plan.split - 1, 0)][0])[0]
    return entry_seconds * min(apart, largest + longest, sample.n)


def cell_seconds(plan: SumPlan, index: int) -> float:
    """The time for one entry outside the bands, not counting the term's table."""
    weight = plan.sample.cells[index][0]
    return _window_seconds(plan, weight, 0) if index < plan.split else _taylor_seconds(plan, weight)
