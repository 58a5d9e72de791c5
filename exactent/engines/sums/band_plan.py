"""Which cells form bands, and each band's kernel, length and precision. These only steer: no bound rests on them."""

import math
from bisect import bisect_left
from dataclasses import replace
from operator import attrgetter
from typing import NamedTuple

from gmpy2 import mpq

from exactent.arithmetic.interval import Interval, rough_log2
from exactent.engines.common import prices
from exactent.engines.common.bands import Band, centre_and_spread, rounded_up
from exactent.engines.common.windows import window_length
from exactent.engines.sums.plan import SumPlan, TermBand, Tolerance, cell_seconds, log_moment, pair_odds
from exactent.estimators.terms.algebra import CellTerm, Term

_FEWEST_ENTRIES = 4  # in a band
_NEVER_BANDED = 2  # the largest entries; rule ALTERNATING needs that
_GIVE_UP = 1.3  # a band stops growing once its cost for each entry is this many times the best
_MOST_TERMS = 1 << 14
_SHARE_BITS = 2  # each of a band's several errors gets a part of the tolerance
_FLOOR_BITS = 6  # the roundings of all steps, beyond one for each coefficient
_LEAST_CENTRE = 20  # of a Taylor band
_BAND_SECONDS, _ORDER_SECONDS = 6e-4, 8e-5  # the error terms of a band, and the sums of each order
_TINY = 1e-300  # stands for a number that is too small for a float
_LN_2 = math.log(2)


class _Extent(NamedTuple):
    """A candidate band in floats. Its expected counts are within `half` of `centre`, and `reach` is centre * sigma."""

    entries: int
    centre: float
    half: float
    reach: float
    orders: int
    mean_bits: float  # the absolute accuracy wanted of E g, as a function, at each cell


class _Candidate(NamedTuple):
    stop: int
    by_taylor: bool
    terms: int
    kernel_bits: int
    scale: int
    seconds_each: float


def with_bands(plan: SumPlan, term: CellTerm, tolerance: Tolerance) -> tuple[SumPlan, float]:
    """The plan with bands wherever they are cheaper than single cells, and the seconds of all its cells."""
    cells = plan.sample.cells
    end, start, bands, seconds = len(cells) - _NEVER_BANDED, 0, list[TermBand](), 0.0
    if end >= _FEWEST_ENTRIES:
        planner = _Planner(plan, term, tolerance)
        while end - start >= _FEWEST_ENTRIES:
            # Neighbouring bands are much alike, so the search starts from a part of the last one's size.
            last = bands[-1].stop - bands[-1].start if bands and bands[-1].stop == start else 0
            best = planner.best_from(start, min(start + max(last // 3, _FEWEST_ENTRIES), end), end)
            alone = cell_seconds(plan, (start + best.stop) // 2)
            if best.seconds_each < alone:
                bands.append(planner.band(start, best))
                stop, each = best.stop, best.seconds_each
            else:  # go on with single cells for a while
                stop, each = (start + best.stop) // 2, alone
            start, seconds = stop, seconds + (stop - start) * each
    seconds += sum(cell_seconds(plan, index) for index in range(start, len(cells)))
    # A table or a series multiplies the rounding of the term's constants by up to n^2.
    scales = [(x.kernel_bits if x.by_taylor else x.scale) + 2 * plan.sample.n.bit_length() for x in bands]
    return replace(plan, bands=tuple(bands), scale=max([plan.scale, *scales])), seconds


class _Planner:
    def __init__(self, plan: SumPlan, term: CellTerm, tolerance: Tolerance) -> None:
        sample = self._sample = plan.sample
        self._variance, self._is_named = plan.variance, isinstance(term, Term)
        self._alternates = isinstance(term, Term) and term.alternates
        # log2 of the term's bound, and of its size and its series' norm at the likely counts of the bands.
        expected = self._expected(-1 - _NEVER_BANDED)
        far = min(math.ceil(expected + 10 * math.sqrt(expected) + 100), sample.n)
        self._log_bound = _log_size(plan.bound)
        self._log_size = max(_log_size(term.at(x, 53)) for x in (0, 1, far // 8, far // 2, far))
        self._log_norm = _log_size(term.bound(far)) if isinstance(term, Term) else math.inf
        # The cells share each tolerance. A covariance multiplies one cell's error by the deviations of all cells.
        log_count = math.log2(sample.count())
        log_deviations = log_count + self._log_size
        self._mean_bits = tolerance.mean + log_count + _SHARE_BITS
        self._square_bits = -math.inf
        if tolerance.variance is not None:
            self._square_bits = tolerance.variance + log_count + _SHARE_BITS
            self._mean_bits = max(self._mean_bits, self._square_bits + log_deviations + 2)
            self._pair_bits = max(tolerance.variance + 2 * log_deviations + _SHARE_BITS, 1)
        largest = sample.cells[-1][0]
        self._log_largest_odds = rough_log2(largest) - rough_log2(sample.total - largest)

    def best_from(self, start: int, first_stop: int, end: int) -> _Candidate:
        """Of the bands that grow by half from a first one, the one that costs least for each."""
        best = candidate = self._candidate(start, first_stop)
        while candidate.stop < end and candidate.seconds_each < _GIVE_UP * best.seconds_each:
            stop = candidate.stop + (candidate.stop - start) // 2
            candidate = self._candidate(start, stop if stop + _FEWEST_ENTRIES <= end else end)
            best = min(best, candidate, key=attrgetter("seconds_each"))
        return best

    def band(self, start: int, chosen: _Candidate) -> TermBand:
        """The band with short, exact parameters. They are a little wider, so its lengths are found again."""
        sample, stop = self._sample, chosen.stop
        orders, log_rho = self._orders_and_rho(stop)
        rho = rounded_up(mpq(2 ** (log_rho % 1)) * mpq(2) ** math.floor(log_rho)) if orders else mpq(0)
        lowest, highest = (mpq(sample.n * sample.cells[i][0], sample.total) for i in (start, stop - 1))
        band = Band(*centre_and_spread(lowest, highest, min(rho, mpq(1))), rho)
        half, reach = float(band.centre - lowest), float(band.centre * band.sigma)
        extent = _Extent(stop - start, float(band.centre), half, reach, orders, self._function_bits(stop, orders))
        final = self._cheaper_kernel(stop, extent)
        if final.seconds_each > 2 * chosen.seconds_each:  # the rounding took it just past the reach of its kernel
            final = chosen
        return TermBand(start, stop, band, orders, final.by_taylor, final.terms, final.kernel_bits, final.scale)

    def _expected(self, index: int) -> float:
        return int(self._sample.n * self._sample.cells[index][0]) / int(self._sample.total)

    def _orders_and_rho(self, stop: int) -> tuple[int, float]:
        """The orders of the covariances, and log2 of a rho at which no order magnifies an error."""
        if not self._variance:
            return 0, -math.inf
        n, gain = self._sample.n, -rough_log2(pair_odds(self._sample, self._sample.cells[stop - 1][0])) / 2
        orders = max(min(int(self._pair_bits / gain), n), 1)
        return orders, (self._log_largest_odds + math.log2(orders / n)) / 2

    def _function_bits(self, stop: int, orders: int) -> float:
        """With what the derivatives add to the error of a function."""
        if not orders:
            return self._mean_bits
        return self._mean_bits + orders * float(pair_odds(self._sample, self._sample.cells[stop - 1][0]))

    def _candidate(self, start: int, stop: int) -> _Candidate:
        cells, n, total = self._sample.cells, self._sample.n, int(self._sample.total)
        highest, half = self._expected(stop - 1), int(n * (cells[stop - 1][0] - cells[start][0])) / (2 * total)
        orders, log_rho = self._orders_and_rho(stop)
        reach = half + 2 ** (math.log2(max(highest, _TINY)) + log_rho)
        extent = _Extent(stop - start, highest - half, half, reach, orders, self._function_bits(stop, orders))
        return self._cheaper_kernel(stop, extent)

    def _cheaper_kernel(self, stop: int, extent: _Extent) -> _Candidate:
        by_window = self._by_window(stop, extent)
        if not self._is_named or extent.centre < _LEAST_CENTRE:
            return by_window
        return min(by_window, self._by_taylor(stop, extent), key=attrgetter("seconds_each"))

    def _wanted(self, extent: _Extent, log_size: float) -> float:
        """The accuracy relative to a size of g, and to its square."""
        return max(extent.mean_bits + log_size, self._square_bits + 2 * log_size, 1)

    def _scale(self, extent: _Extent, terms: int) -> int:
        return (
            math.ceil(max(extent.mean_bits, self._square_bits + max(self._log_size, 0), 1))
            + terms.bit_length()
            + _FLOOR_BITS
        )

    def _by_window(self, stop: int, extent: _Extent) -> _Candidate:
        n, centre = self._sample.n, max(extent.centre, _TINY)
        growth = max(extent.reach * (extent.reach / centre) / (1 - centre / n), _TINY)
        wanted = 2 * _LN_2 * self._wanted(extent, self._log_size)
        first = min(math.ceil(2 * growth) + 1, _MOST_TERMS)
        lengths = range(first, _MOST_TERMS)
        terms = first + bisect_left(lengths, True, key=lambda j: math.lgamma(j + 1) - j * math.log(growth) > wanted)
        terms = min(terms, n + 1)
        # Differences magnify the window's loss by exp(2 reach), and that loss is about bits * sqrt(centre) units.
        bits = self._wanted(extent, self._log_bound) + 2 * extent.reach / _LN_2
        bits = max(bits, 2 * (self._log_bound - self._log_size) * (2 if self._variance else 1))
        bits = math.ceil(bits + math.log2(4 * bits * math.sqrt(1 + centre)))
        scale, counts = self._scale(extent, terms), min(window_length(centre, bits) + terms, n + 1)
        each = prices.polynomial_product(counts, (bits + scale) / 2) / 2 + terms**2 * prices.step(
            bits + scale + terms * n.bit_length() / 2
        )
        seconds = 4 * counts * prices.step(bits) + each * (2 if self._variance else 1)
        if terms >= _MOST_TERMS:
            seconds = math.inf
        return _Candidate(
            stop, False, terms, bits, scale, (seconds + _sum_seconds(extent, terms, scale)) / extent.entries
        )

    def _by_taylor(self, stop: int, extent: _Extent) -> _Candidate:
        centre, offset, highest = extent.centre, extent.half + 1, extent.centre + extent.half
        refused = _Candidate(stop, True, 0, 0, 0, math.inf)
        # A count must hardly ever be as far from the centre as 0 is.
        gap = centre - 3 - offset
        if gap <= 0 or extent.reach > centre / 2:
            return refused
        log_beyond = 1 - ((highest + gap) * math.log1p(gap / highest) - gap) / _LN_2
        if -log_beyond < max(2 * (extent.mean_bits + self._log_bound), self._square_bits + 2 * self._log_bound):
            return refused

        def is_enough(length: int) -> bool:
            if log_moment(centre, highest, 2 * length, offset) > -2 * (extent.mean_bits + self._log_norm):
                return False
            return log_moment(centre, highest, length, offset) <= -self._square_bits - 2 * self._log_norm

        most = int(min(gap * math.log1p(gap / highest) / 2, _MOST_TERMS))  # the moments of t rise again from here
        if not is_enough(max(most, 2)):
            return refused
        terms = 2 + bisect_left(range(2, most), True, key=is_enough)
        if self._alternates:
            decay = (centre - extent.reach) * (1 - terms / self._sample.n) * 2 / _LN_2
            if decay - 2 * terms < self._wanted(extent, self._log_norm):
                return refused
        # Horner's rule magnifies errors, and the series of a term multiplies its roundings by up to centre^2.
        scale = self._scale(extent, terms)
        magnified = terms * math.log2(1 + (2 * terms + 3) / (centre - 3)) + max(2 * self._log_norm, 0)
        bits = scale + math.ceil(magnified + 2 * math.log2(centre)) + 2 * terms.bit_length()
        horner = terms**2 * 3 * prices.step(bits) + terms * 3e-5
        seconds = horner * (2 if self._variance else 1) + _sum_seconds(extent, terms, scale)
        return _Candidate(stop, True, terms, bits, scale, seconds / extent.entries)


def _sum_seconds(extent: _Extent, terms: int, scale: int) -> float:
    """From a band's expansions to its sums."""
    power_sums = extent.entries * (terms + 4) * (prices.product(scale) + prices.step(scale))
    order = _ORDER_SECONDS + 8 * terms * prices.step(scale) + prices.polynomial_product(terms / 2, scale)
    return _BAND_SECONDS + power_sums + extent.orders * order


def _log_size(value: Interval) -> float:
    mantissa, exponent = abs(value).upper.as_mantissa_exp()
    return math.log2(int(mantissa)) + int(exponent) if mantissa else math.log2(_TINY)
