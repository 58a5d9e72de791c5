"""Precisions, lengths and costs. They only guide choices: each bound is computed from the work actually done."""

from __future__ import annotations

import math
from dataclasses import dataclass
from enum import Enum, auto
from functools import lru_cache
from itertools import product
from typing import NamedTuple

from exactent.engines.common import prices
from exactent.engines.common.windows import window_length
from exactent.engines.margins.hahn import Hypergeometric
from exactent.engines.margins.left_out import FACTOR_BITS, LeftOut, correlation_factors
from exactent.engines.margins.table import FixedMargins, Margin, lines
from exactent.errors import LimitError
from exactent.estimators.terms.algebra import CellTerm, Term
from exactent.progress import report_estimate

MAX_SECONDS = 7200  # by these estimates, which do not depend on the machine

_MAX_LIST_BITS = 6e8  # in one list of long numbers, of which a cell holds a few
_DEFICIT_BITS = 14  # a window's deficit divided by its mass, in units of its last place
_LEAST_TAYLOR_MEAN = 100
_CELL_SECONDS, _ORDER_SECONDS = 4e-5, 1.3e-5  # however short the numbers
_PILOT_RATIO = 2
_LINES_TIMED = 24  # per margin; the other lines are assumed to cost the same as their neighbours


def check_seconds(seconds: float, what: str, cheaper: str) -> None:
    """Refuse work that exceeds the limit. Otherwise report its estimated time."""
    if math.isinf(seconds):
        raise LimitError(f"{what} would need more than 1 GB of memory: {cheaper}")
    if seconds > MAX_SECONDS:
        hours = f"about {seconds / 3600:,.0f} hours, and the limit is {MAX_SECONDS // 3600}"
        raise LimitError(f"{what} would take {hours}: {cheaper}")
    report_estimate(seconds, cheaper)


def log_factor(factor: int) -> float:
    """log2 of one of the `correlation_factors`."""
    return math.log2(int(factor)) - FACTOR_BITS


def _mean_and_variance(law: Hypergeometric) -> tuple[float, float]:
    total, row, column = law
    mean = row * column / total
    return mean, mean * ((total - row) * (total - column) / (total * max(total - 1, 1)))


def _counts(law: Hypergeometric, bits: float) -> float:
    """The estimated number of counts in a window."""
    return min(window_length(_mean_and_variance(law)[1], bits), law.last_order() + 1)


class _Spread(NamedTuple):
    """Counts of about this variance, whose means are at most `below` under a centre and at most `above` over it."""

    centre: float
    variance: float
    below: float
    above: float

    def log_power(self, exponent: int) -> float:
        """About log2 of E |t|^exponent."""
        # Above the mean the tail is at most a Poisson law's, and below it a normal law's. Each side has one peak.
        centre, variance = self.centre, max(self.variance, 1.0)
        up = math.sqrt(exponent * variance) + exponent / 4
        for _ in range(3):
            up = math.sqrt(up * exponent / math.log1p(up / variance))
        rate = (variance + up) * math.log1p(up / variance) - up
        down = 2 * exponent * variance / (math.sqrt(self.below**2 + 4 * exponent * variance) + self.below)
        from_above = exponent * math.log((up + self.above) / (centre - 2)) - rate
        from_below = exponent * math.log((down + self.below) / (centre - 2)) - down**2 / (2 * variance)
        return max(from_above, from_below) / math.log(2)

    def exponent_for(self, bits: float) -> int | None:
        """A power of t, a multiple of 4, whose mean is below 2^-bits; or None where there is none."""
        exponent, before = 4, 0.0
        while (size := self.log_power(exponent)) > -bits:
            if size > before:
                return None
            exponent, before = exponent + 4 * (1 + exponent // 32), size
        return exponent


@lru_cache(maxsize=4096)
def _cell_taylor_length(log_centre: float, log_variance: float, bits: int) -> int | None:
    offset = 2 ** (log_variance / 2) + 1
    exponent = _Spread(2**log_centre, 2**log_variance, 0, offset).exponent_for(2 * bits)
    return exponent and exponent // 2


class MarginGoal(NamedTuple):
    """The relative precision to aim at, and estimates of -log2 of the mean and of the standard deviation."""

    bits: int
    mean_bits: float
    deviation_bits: float


@dataclass(frozen=True)
class MarginPlan:
    """Each cell aims at an error of 2^-goal, and each pair of cells at 2^-pair_goal in its covariance.

    `bound` is the term's, by rule TERM-BOUND. A smooth term has a Taylor series, and no part that alternates.
    """

    margins: FixedMargins
    bound: int
    goal: int
    pair_goal: int
    scale: int
    weight_bits: int
    is_smooth: bool
    is_named: bool = True

    @classmethod
    def of(cls, margins: FixedMargins, term: CellTerm, bound: int, aim: MarginGoal) -> MarginPlan:
        cell_bits, size = margins.cells().bit_length(), bound.bit_length()
        goal = max(aim.bits + math.ceil(max(aim.mean_bits, aim.deviation_bits)), 1) + cell_bits + 1
        pair_goal = aim.bits + math.ceil(2 * aim.deviation_bits) + 2 * cell_bits + 2
        # The remainder of a cell's variance is a difference of squares, so it needs twice the bits.
        scale = max(2 * goal, goal + margins.total.bit_length()) + size + 8
        is_named = isinstance(term, Term)
        is_smooth = isinstance(term, Term) and not term.alternates
        return cls(margins, bound, goal, pair_goal, scale, 2 * (goal + size) + _DEFICIT_BITS, is_smooth, is_named)

    def is_enough(self, left_out: LeftOut, damping: float, orders: int, squared_rest: int) -> bool:
        """Whether a cell has enough coefficients. `damping` is its `log_factor`."""
        own = squared_rest.bit_length() + (orders + 1) * damping
        return own + max(own, left_out.largest[orders].bit_length()) <= 4 * self.scale - 2 * self.pair_goal

    def taylor(self, law: Hypergeometric, damping: float) -> tuple[int, int] | None:
        """The centre and the length of a cell's Taylor polynomial, where that costs less than its window."""
        length = self._taylor_length(law)
        if length is None or self._taylor_seconds(law, length) > self._window_seconds(law, damping, length):
            return None
        # Cells whose means are within a standard deviation share a centre.
        step = 1 << max(int(_mean_and_variance(law)[1]).bit_length() - 1, 0) // 2
        return law.row * law.column // law.total // step * step, length

    def cell_seconds(self, law: Hypergeometric, damping: float) -> float:
        length = self._taylor_length(law)
        seconds = self._window_seconds(law, damping, length)
        return seconds if length is None else min(seconds, self._taylor_seconds(law, length))

    def entry_seconds(self) -> float:
        """The time to compute the term's value at one count."""
        return prices.logarithm(self.scale) * (1.5 if self.is_named else 8)

    def _taylor_length(self, law: Hypergeometric) -> int | None:
        if not self.is_smooth or law.row * law.column < _LEAST_TAYLOR_MEAN * law.total:
            return None
        mean, variance = _mean_and_variance(law)
        log_centre, log_variance = math.floor(8 * math.log2(mean)) / 8, math.ceil(8 * math.log2(variance + 1)) / 8
        return _cell_taylor_length(log_centre, log_variance, self.goal + self.bound.bit_length() + 2)

    def _taylor_seconds(self, law: Hypergeometric, length: int) -> float:
        bits = self.scale + length * law.total.bit_length()
        return _CELL_SECONDS + length * _ORDER_SECONDS + length**2 * (3e-7 + prices.product(bits) / 3)

    def _window_seconds(self, law: Hypergeometric, damping: float, taylor_length: int | None) -> float:
        counts, variance = _counts(law, self.weight_bits), _mean_and_variance(law)[1]
        # A smooth term's coefficients fall about as its series does. Those of (-1)^x peak near 4 times the variance.
        orders = (taylor_length or counts / 2) / 2 if self.is_smooth else counts + 4 * variance
        falling = math.log2(variance + 1) if self.is_smooth else 0
        orders = min(orders + 1, law.last_order(), self.goal / max(falling - damping, 1e-9) + 1)
        bits, long_bits = self.weight_bits + self.scale, 2 * orders * law.total.bit_length()
        if counts * (bits + 500 + orders * math.log2(counts)) > _MAX_LIST_BITS:
            return math.inf
        passes = counts * (4 * prices.product(bits) + 4 * prices.step(bits) + orders * prices.step(bits))
        if variance > 1e4:  # such cells seldom share their counts
            passes += counts * self.entry_seconds()
        return _CELL_SECONDS + passes + orders * _ORDER_SECONDS + orders**2 * prices.product(bits + long_bits / 2)


def pilot_cells(margins: FixedMargins) -> list[tuple[int, int]]:
    """The positions of a few cells of all sizes in the largest row and column.

    One of them has about the largest truncation error of any cell.
    """

    def spread(margin: Margin) -> list[int]:
        picked = list(range(max(len(margin) - 2, 0), len(margin)))
        for place in reversed(range(picked[0])):
            if _PILOT_RATIO * margin[place][0] <= margin[picked[0]][0]:
                picked.insert(0, place)
        return picked

    _, rows, columns = margins
    return [(len(rows) - 1, j) for j in spread(columns)] + [(i, len(columns) - 1) for i in spread(rows)[:-1]]


def _timed_lines(margin: Margin, total: int) -> list[tuple[int, float, int]]:
    """A sample of the lines, largest first: each one's sum, its `log_factor`, and how many lines it represents."""
    factors, step = correlation_factors(margin, total), len(margin) // _LINES_TIMED + 1
    last = len(margin) - 1
    picked = [(last, 1), *((max(i - step // 2, 0), min(step, i + 1)) for i in range(last - 1, -1, -step))]
    return [(margin[i][0], log_factor(factors[i]), weight) for i, weight in picked]


def expansion_seconds(plan: MarginPlan) -> float:
    total, rows, columns = plan.margins
    seconds = 0.0
    for row, column in product(_timed_lines(rows, total), _timed_lines(columns, total)):
        law = Hypergeometric(total, row[0], column[0])
        seconds += plan.cell_seconds(law, max(row[1], column[1])) * row[2] * column[2]
    return seconds


def convolution_seconds(plan: MarginPlan) -> float:
    """The estimated time of the convolution, which is infinite unless there is only one row."""
    total, rows, columns = plan.margins
    if lines(rows) > 1:
        return math.inf
    spread = rows[0][0] * (total - rows[0][0]) / total**2
    if window_length(total * spread, plan.scale) * (4 * plan.scale + 1000) > _MAX_LIST_BITS:
        return math.inf
    seconds = 0.0
    for size, repeats in columns:
        counts = window_length(size * repeats * spread, plan.scale)
        joins = 6 * (2 * repeats.bit_length() - 1) * 2  # six products for each; those higher in the tree are longer
        seconds += counts * plan.entry_seconds() + joins * prices.polynomial_product(counts, plan.scale)
    return seconds


class BlockMethod(Enum):
    NEWTON = auto()
    TAYLOR = auto()
    WINDOWS = auto()


class BlockChoice(NamedTuple):
    """`length` is that of the polynomial, or the bits of the windows. `lost_bits` are those that cancel."""

    seconds: float
    method: BlockMethod
    length: int
    centre: int = 0
    lost_bits: int = 0


def block_method(block: FixedMargins, goal: int, blocks: int) -> BlockChoice:
    """The cheapest method for the mean of a block, one of `blocks`, with an error of 2^-goal for each cell."""
    total, rows, columns = block
    largest = Hypergeometric(total, rows[-1][0], columns[-1][0])
    mean, sides = _mean_and_variance(largest)[0], len(rows) + len(columns)
    bits = goal + block.largest_count().bit_length() + 10  # the term's bound multiplies what is left out

    def polynomial_seconds(length: int) -> float:
        long_bits = bits + length * total.bit_length()
        if length * long_bits > _MAX_LIST_BITS:
            return math.inf
        return length * (2e-6 + 3 * prices.product(long_bits) + sides * prices.step(long_bits) / 2)

    counts = _counts(largest, bits + _DEFICIT_BITS)
    seconds = counts * (len(rows) * len(columns) * 9 * prices.step(bits) + prices.logarithm(bits))
    seconds = math.inf if counts * (bits + 500) > _MAX_LIST_BITS else seconds + len(rows) * len(columns) * 1e-5
    choices = [BlockChoice(seconds, BlockMethod.WINDOWS, bits + _DEFICIT_BITS)]

    if mean < 10 * bits:
        length = 2
        while length <= block.largest_count() and length * math.log(mean) - math.lgamma(length + 1) > -goal * 0.7 - 1:
            length += 1 + length // 16
        lost_bits = math.ceil(3 * mean)
        seconds = polynomial_seconds(length) + length**2 * prices.step(bits + lost_bits) / (blocks + 1)
        choices.append(BlockChoice(seconds, BlockMethod.NEWTON, length, lost_bits=lost_bits))

    if mean > _LEAST_TAYLOR_MEAN:
        centre = largest.row * largest.column // total
        exponent = _Spread(centre, mean, centre - rows[0][0] * columns[0][0] // total, 1).exponent_for(bits)
        if exponent is not None:
            seconds = 1e-4 + polynomial_seconds(exponent) + 2 * exponent**2 * prices.step(exponent * bits / 4)
            choices.append(BlockChoice(seconds, BlockMethod.TAYLOR, exponent, centre))
    return min(choices, key=lambda choice: choice.seconds)
