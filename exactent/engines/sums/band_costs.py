"""The kernel, length and precision that a band needs, and its cost. Computed in floats; no bound depends on them."""

import math
from bisect import bisect_left
from operator import attrgetter
from typing import NamedTuple

from exactent.arithmetic.interval import Interval
from exactent.engines.common import prices
from exactent.engines.common.windows import window_length
from exactent.engines.sums.plan import SumPlan, Tolerance, log_moment
from exactent.estimators.terms.algebra import CellTerm, Term

TINY = 1e-300  # stands for a number that is too small for a float

_MOST_TERMS = 1 << 14
_SHARE_BITS = 2  # each of a band's several errors gets a part of the tolerance
_FLOOR_BITS = 6  # the roundings of all steps, beyond one for each coefficient
_LEAST_CENTRE = 20  # of a Taylor band
_BAND_SECONDS, _ORDER_SECONDS = 6e-4, 8e-5  # the error terms of a band, and the sums of each order
_SERIES_SECONDS = 3e-5  # one coefficient of a term's series
_LN_2 = math.log(2)


class Extent(NamedTuple):
    """A band whose expected counts are within `half` of `centre`. `reach` is the centre times sigma."""

    entries: int
    centre: float
    half: float
    reach: float
    orders: int
    derivative_bits: float  # log2 of the factor Gamma of rule TERM-BAND


class KernelChoice(NamedTuple):
    by_taylor: bool
    terms: int
    kernel_bits: int
    scale: int
    seconds_each: float  # for one entry


_OUT_OF_REACH = KernelChoice(False, 0, 0, 0, math.inf)


class BandCosts:
    """Costs for the bands of one plan, with expected counts up to `largest`. Accuracies are absolute, as 2^-bits."""

    def __init__(self, plan: SumPlan, term: CellTerm, tolerance: Tolerance, largest: float) -> None:
        self._n, self._expansions = plan.sample.n, 2 if plan.variance else 1
        self._is_named = isinstance(term, Term)
        self._alternates = isinstance(term, Term) and term.alternates

        # log2 of the term's bound at all counts, and of its size and its series' norm at the bands' likely counts.
        self._log_bound = self._log_size = self._log_norm = _log_size(plan.bound)
        if isinstance(term, Term):  # a user's term may be large between any counts that are tried
            far = min(math.ceil(largest + 10 * math.sqrt(largest) + 100), self._n)
            self._log_size = max(_log_size(term.at(x, 53)) for x in (0, 1, far // 8, far // 2, far))
            self._log_norm = _log_size(term.bound(far))

        # The cells share each tolerance. A covariance multiplies one cell's error by the deviations of all cells.
        log_count = math.log2(plan.sample.count())
        log_deviations = log_count + self._log_size
        self._mean_bits, self._square_bits = tolerance.mean + log_count + _SHARE_BITS, -math.inf
        self.pair_bits = 0.0  # the precision needed for the covariances, relative to their bound
        if tolerance.variance is not None:
            self._square_bits = tolerance.variance + log_count + _SHARE_BITS
            self._mean_bits = max(self._mean_bits, self._square_bits + log_deviations + 2)
            self.pair_bits = max(tolerance.variance + 2 * log_deviations + _SHARE_BITS, 1)

    def cheaper_kernel(self, extent: Extent) -> KernelChoice:
        by_window = self._by_window(extent)
        if not self._is_named or extent.centre < _LEAST_CENTRE:
            return by_window
        return min(by_window, self._by_taylor(extent), key=attrgetter("seconds_each"))

    def _by_window(self, extent: Extent) -> KernelChoice:
        """The choice for the window kernel, from the error terms of rule BAND-WINDOW."""
        n, centre = self._n, max(extent.centre, TINY)
        growth = max(extent.reach * (extent.reach / centre) / (1 - centre / n), TINY)
        wanted = 2 * _LN_2 * self._relative_bits(extent, self._log_size)

        def is_enough(terms: int) -> bool:
            return math.lgamma(terms + 1) - terms * math.log(growth) > wanted

        least = min(math.ceil(2 * growth) + 1, _MOST_TERMS)
        terms = min(least + bisect_left(range(least, _MOST_TERMS), True, key=is_enough), n + 1)
        if terms >= _MOST_TERMS:
            return _OUT_OF_REACH

        # Differences magnify the window's loss by exp(2 reach). Its root, times the bound, must be below the size.
        bits = self._relative_bits(extent, self._log_bound) + 2 * extent.reach / _LN_2
        bits = max(bits, 2 * self._expansions * (self._log_bound - self._log_size))
        bits = math.ceil(bits + math.log2(4 * bits * math.sqrt(1 + centre)))  # the loss, in units
        scale, counts = self._scale(extent, terms), min(window_length(centre, bits) + terms, n + 1)

        correlation = prices.polynomial_product(counts, (bits + scale) / 2) / 2
        differences = terms**2 * prices.step(bits + scale + terms * n.bit_length() / 2)
        seconds = 4 * counts * prices.step(bits) + self._expansions * (correlation + differences)
        return KernelChoice(False, terms, bits, scale, _seconds_each(extent, seconds, terms, scale))

    def _by_taylor(self, extent: Extent) -> KernelChoice:
        """The choice for the Taylor kernel, from the error terms of rule BAND-TAYLOR."""
        centre, offset, highest = extent.centre, extent.half + 1, extent.centre + extent.half
        mean_bits, square_bits = self._mean_bits + extent.derivative_bits, self._square_bits

        # A count must almost never be as far from the centre as 0 is.
        gap = centre - 3 - offset
        if gap <= 0 or extent.reach > centre / 2:
            return _OUT_OF_REACH
        slope = math.log1p(gap / highest)
        rarity_bits = ((highest + gap) * slope - gap) / _LN_2 - 1
        if rarity_bits < max(2 * mean_bits, square_bits) + 2 * self._log_bound:
            return _OUT_OF_REACH

        def is_enough(length: int) -> bool:
            if log_moment(centre, highest, 2 * length, offset) > -2 * (mean_bits + self._log_norm):
                return False
            return log_moment(centre, highest, length, offset) <= -square_bits - 2 * self._log_norm

        most = int(min(gap * slope / 2, _MOST_TERMS))  # the moments of t rise again from here
        if not is_enough(max(most, 2)):
            return _OUT_OF_REACH
        terms = 2 + bisect_left(range(2, most), True, key=is_enough)
        sign_bits = (centre - extent.reach) * (1 - terms / self._n) * 2 / _LN_2 - 2 * terms
        if self._alternates and sign_bits < self._relative_bits(extent, self._log_norm):
            return _OUT_OF_REACH

        # Horner's rule magnifies errors, and the series of a term multiplies its roundings by up to centre^2.
        scale = self._scale(extent, terms)
        magnified = terms * math.log2(1 + (2 * terms + 3) / (centre - 3)) + max(2 * self._log_norm, 0)
        bits = scale + math.ceil(magnified + 2 * math.log2(centre)) + 2 * terms.bit_length()
        seconds = self._expansions * terms * (3 * terms * prices.step(bits) + _SERIES_SECONDS)
        return KernelChoice(True, terms, bits, scale, _seconds_each(extent, seconds, terms, scale))

    def _relative_bits(self, extent: Extent, log_size: float) -> float:
        """The accuracy needed, relative to a size of g or to its square, whichever needs more bits."""
        return max(self._mean_bits + extent.derivative_bits + log_size, self._square_bits + 2 * log_size, 1)

    def _scale(self, extent: Extent, terms: int) -> int:
        wanted = max(self._mean_bits + extent.derivative_bits, self._square_bits + max(self._log_size, 0), 1)
        return math.ceil(wanted) + terms.bit_length() + _FLOOR_BITS


def _seconds_each(extent: Extent, kernel_seconds: float, terms: int, scale: int) -> float:
    """The time per entry for the kernel, and for turning its expansions into the band's sums."""
    power_sums = (terms + 4) * (prices.product(scale) + prices.step(scale))
    order = _ORDER_SECONDS + 8 * terms * prices.step(scale) + prices.polynomial_product(terms / 2, scale)
    return power_sums + (kernel_seconds + _BAND_SECONDS + extent.orders * order) / extent.entries


def _log_size(value: Interval) -> float:
    mantissa, exponent = abs(value).upper.as_mantissa_exp()
    return math.log2(int(mantissa)) + int(exponent) if mantissa else math.log2(TINY)
