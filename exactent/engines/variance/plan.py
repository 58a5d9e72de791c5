"""Which bands of cells to replace by nodes, and which kernel takes which cells. No bound depends on these choices."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator
from operator import attrgetter, itemgetter
from typing import NamedTuple

from gmpy2 import mpq

from exactent.arithmetic.interval import rough_log2
from exactent.engines.common.cells import CellSums, Goal, Multinomial
from exactent.engines.variance import costs
from exactent.engines.variance.beta_integrals import beta_sums
from exactent.engines.variance.draws import draw_sums
from exactent.engines.variance.quadrature import LEAST_REACH, QuadratureBand
from exactent.engines.variance.steering import least_beta_count, logarithm_bits, range_bits
from exactent.engines.variance.windows import window_sums

Kernel = Callable[[Multinomial, Goal, int], Iterator[tuple[CellSums, int]]]

_FEWEST_BANDED = 8  # nodes never save time for fewer entries
_BAND_RATIO = 2  # a band may reach this multiple of its smallest p,
_BAND_COUNT_PER_BIT = 0.15  # or span this much in n p for each bit, if that is more
_INNER_DISC = mpq(3, 4)  # the radius of a disc that avoids p = 0, relative to its centre
_OUTER_DISCS = (0, 1 / 32, 1 / 8, 1 / 2)  # other discs extend past 0 by this much in n p, for each bit
_QUADRATURE_BITS = 6  # the constants of rule QUADRATURE, and its share of the goal
_BETA_SURE = 4  # the Beta integrals are the cheapest from this multiple of their least n p,
_BETA_STEP = 1.25  # and below it they are tried at steps of this ratio


class _Choice(NamedTuple):
    kernel: Kernel
    seconds: float  # for one cell


class BandPlan(NamedTuple):
    bands: list[QuadratureBand]
    seconds: float  # for all the work, including the kernels


def plan_bands(sample: Multinomial, goal: Goal) -> BandPlan:
    """Split the entries into runs, and make a run into a band wherever that is cheaper."""
    cells, bits = sample.cells, max(logarithm_bits(sample.n, goal), 1)
    span = math.ceil(_BAND_COUNT_PER_BIT * bits) * sample.total // sample.n
    bands, seconds, start = [], 0.0, 0
    while start < len(cells):
        low = cells[start][0]
        stop = bisect_right(cells, max(_BAND_RATIO * low, low + span), start, key=itemgetter(0))
        each = _cheapest(sample, goal, _expected(sample, (start + stop) // 2), sharing=stop - start).seconds
        stop = min(stop, start + costs.best_band_entries(each, bits))
        cost = (stop - start) * each
        if stop - start >= _FEWEST_BANDED and cost > costs.BAND_SECONDS:
            band = _band(sample, goal, start, stop)
            banded = costs.band_seconds(entries=stop - start, nodes=band.nodes, bits=band.scale) + band.nodes * each
            if banded < cost:
                bands.append(band)
                cost = banded
        seconds, start = seconds + cost, stop
    return BandPlan(bands, seconds)


def _band(sample: Multinomial, goal: Goal, start: int, stop: int) -> QuadratureBand:
    """The band, with the disc that needs the fewest nodes."""
    n, low, high = sample.n, sample.cells[start][0], sample.cells[stop - 1][0]
    centre, half = mpq(n * (low + high), 2 * sample.total), mpq(n * (high - low), 2 * sample.total)  # in n p
    bits = max(logarithm_bits(n, goal), 1)
    # The bands share the allowed error in proportion to their numbers of entries.
    margin = math.log2(sample.part(start, stop).count() * len(sample.cells) / (stop - start)) + _QUADRATURE_BITS
    choices = []
    for radius in [_INNER_DISC * centre, *(centre + math.ceil(past * bits) for past in _OUTER_DISCS)]:
        if (reach := radius / half) >= LEAST_REACH:
            wanted = max(_disc_bits(n, goal, centre - radius, centre + radius) + margin, 1)
            nodes = math.ceil(wanted / rough_log2(2 * reach - 1 / reach))
            choices.append(QuadratureBand(start, stop, nodes, reach, math.ceil(wanted) + 2 * nodes.bit_length()))
    return min(choices, key=lambda band: band.nodes)


def _disc_bits(n: int, goal: Goal, left: mpq, right: mpq) -> float:
    """log2 of the ratio of rule DISC's bound for one cell to the goal. The ends of the disc are in units of n p."""
    log_right, log_growth = rough_log2(right), float(max(-left, 0)) / math.log(2)
    slope = 3 + 2 * math.log1p(right)
    mean = log_right + math.log2(slope) + log_growth + goal.mean_bits
    if not goal.orders:
        return mean
    higher = float(min(right, right / left) if left > 0 else right)
    products = 0 if left > 0 else goal.orders * math.log2(1 + float(right) ** 2 / n)
    size = slope * (slope + 2 * math.log(n)) + 2 * higher
    return max(mean, log_right + math.log2(size) + 2 * log_growth + products + goal.variance_bits)


def plan_kernels(sample: Multinomial, goal: Goal) -> list[tuple[Kernel, Multinomial]]:
    """The kernels, each with its part of the entries."""
    cells, expected = sample.cells, least_beta_count(sample.n, goal)
    while True:  # raise the split until the Beta integrals are the cheapest for the first cell above it
        split = bisect_left(cells, mpq(math.ceil(expected) * sample.total, sample.n), key=itemgetter(0))
        if split == len(cells):
            break
        first = _expected(sample, split)
        if _cheapest(sample, goal, first, sharing=len(cells) - split).kernel is beta_sums:
            break
        expected = _BETA_STEP * first
    kernels: list[tuple[Kernel, Multinomial]] = [(beta_sums, sample.part(split))] if split < len(cells) else []
    if split:
        choice = _cheapest_direct(sample, goal, _expected(sample, split // 2), sharing=(split + 1) / 2)
        kernels.insert(0, (choice.kernel, sample.part(0, split)))
    return kernels


def _expected(sample: Multinomial, index: int) -> float:
    return int(sample.n * sample.cells[index][0]) / int(sample.total)


def _cheapest_direct(sample: Multinomial, goal: Goal, expected: float, *, sharing: float) -> _Choice:
    """The cheaper of the two kernels that work for any n p."""
    orders, bits = goal.orders, max(range_bits(sample.n, goal), 1)
    by_windows = costs.window_seconds(expected, orders=orders, bits=bits, sharing=sharing)
    by_draws = costs.draw_seconds(expected, orders=orders, bits=bits, sharing=sharing) if orders else math.inf
    return _Choice(window_sums, by_windows) if by_windows <= by_draws else _Choice(draw_sums, by_draws)


def _cheapest(sample: Multinomial, goal: Goal, expected: float, *, sharing: float) -> _Choice:
    least = least_beta_count(sample.n, goal)
    if expected < least:
        return _cheapest_direct(sample, goal, expected, sharing=sharing)
    bits = max(logarithm_bits(sample.n, goal), 1)
    beta = _Choice(beta_sums, costs.beta_seconds(expected, orders=goal.orders, bits=bits, sharing=sharing))
    if expected >= _BETA_SURE * least:
        return beta
    return min(beta, _cheapest_direct(sample, goal, expected, sharing=sharing), key=attrgetter("seconds"))
