"""Chooses which cells form bands. No bound depends on this choice."""

import math
from dataclasses import replace
from typing import NamedTuple

from gmpy2 import mpq

from exactent.arithmetic.interval import rough_log2
from exactent.engines.common.bands import Band, centre_and_spread, rounded_up
from exactent.engines.sums.band_costs import TINY, BandCosts, Extent, KernelChoice
from exactent.engines.sums.plan import SumPlan, TermBand, Tolerance, cell_seconds, pair_odds
from exactent.estimators.terms.algebra import CellTerm

_FEWEST_ENTRIES = 4  # in a band
_NEVER_BANDED = 2  # the largest entries, as rules ALTERNATING and BAND-TAYLOR require
_GIVE_UP = 1.3  # a band stops growing once its cost for each entry is this many times the best


class _Trial(NamedTuple):
    """A band that is being considered."""

    start: int
    stop: int
    extent: Extent
    log_rho: float
    kernel: KernelChoice


def with_bands(plan: SumPlan, term: CellTerm, tolerance: Tolerance) -> tuple[SumPlan, float]:
    """The plan with bands wherever they are cheaper than single cells, and the time for all its cells."""
    entries, bands, seconds = len(plan.sample.cells), list[TermBand](), 0.0
    start, end, last_size = 0, entries - _NEVER_BANDED, 0
    search = _BandSearch(plan, term, tolerance) if end >= _FEWEST_ENTRIES else None
    while search and end - start >= _FEWEST_ENTRIES:
        # Neighbouring bands are similar, so the search starts from a fraction of the last band's size.
        best = search.best_from(start, min(start + max(last_size // 3, _FEWEST_ENTRIES), end), end)
        middle = (start + best.stop) // 2
        alone = cell_seconds(plan, middle)
        if best.kernel.seconds_each < alone:
            bands.append(search.exact_band(best))
            seconds += (best.stop - start) * best.kernel.seconds_each
            start, last_size = best.stop, best.stop - start
        else:  # go on with single cells for a while
            seconds += (middle - start) * alone
            start, last_size = middle, 0
    seconds += sum(cell_seconds(plan, index) for index in range(start, entries))

    # A table or a series multiplies the rounding of the term's constants by up to n^2.
    scales = [(x.kernel_bits if x.by_taylor else x.scale) + 2 * plan.sample.n.bit_length() for x in bands]
    return replace(plan, bands=tuple(bands), scale=max([plan.scale, *scales])), seconds


class _BandSearch:
    def __init__(self, plan: SumPlan, term: CellTerm, tolerance: Tolerance) -> None:
        self._sample, self._variance = plan.sample, plan.variance
        self._costs = BandCosts(plan, term, tolerance, self._expected(plan.sample.cells[-1 - _NEVER_BANDED][0]))
        largest = plan.sample.cells[-1][0]
        self._log_largest_odds = rough_log2(largest) - rough_log2(plan.sample.total - largest)

    def best_from(self, start: int, first_stop: int, end: int) -> _Trial:
        """The band with the lowest cost per entry, found by growing a first band by half at each step."""
        best = trial = self._trial(start, first_stop)
        while trial.stop < end and trial.kernel.seconds_each < _GIVE_UP * best.kernel.seconds_each:
            stop = trial.stop + (trial.stop - start) // 2
            trial = self._trial(start, stop if stop + _FEWEST_ENTRIES <= end else end)
            if trial.kernel.seconds_each < best.kernel.seconds_each:
                best = trial
        return best

    def exact_band(self, trial: _Trial) -> TermBand:
        """The band with short, exact parameters. It is slightly wider, so its lengths are recomputed."""
        sample, rho = self._sample, mpq(0)
        if self._variance:
            rho = rounded_up(mpq(2 ** (trial.log_rho % 1)) * mpq(2) ** math.floor(trial.log_rho))
        lowest, highest = (mpq(sample.n * sample.cells[i][0], sample.total) for i in (trial.start, trial.stop - 1))
        band = Band(*centre_and_spread(lowest, highest, min(rho, mpq(1))), rho)
        centre, half, reach = map(float, (band.centre, band.centre - lowest, band.centre * band.sigma))
        kernel = self._costs.cheaper_kernel(trial.extent._replace(centre=centre, half=half, reach=reach))
        # Rounding moved the band just outside its kernel's range.
        if kernel.seconds_each > 2 * trial.kernel.seconds_each:
            kernel = trial.kernel
        by_taylor, terms, kernel_bits, scale, _ = kernel
        return TermBand(trial.start, trial.stop, band, trial.extent.orders, by_taylor, terms, kernel_bits, scale)

    def _trial(self, start: int, stop: int) -> _Trial:
        n, low, high = self._sample.n, self._sample.cells[start][0], self._sample.cells[stop - 1][0]
        orders, log_rho, derivative_bits = 0, -math.inf, 0.0
        if self._variance:
            # Each order of the covariances is smaller by the square root of the odds. With this rho, none magnifies an
            # error.
            log_odds = rough_log2(pair_odds(self._sample, high))
            orders = max(min(int(-2 * self._costs.pair_bits / log_odds), n), 1)
            log_rho = (self._log_largest_odds + math.log2(orders / n)) / 2
            derivative_bits = orders * 2**log_odds
        highest, half = self._expected(high), self._expected(high - low) / 2
        reach = half + 2 ** (math.log2(max(highest, TINY)) + log_rho)
        extent = Extent(stop - start, highest - half, half, reach, orders, derivative_bits)
        return _Trial(start, stop, extent, log_rho, self._costs.cheaper_kernel(extent))

    def _expected(self, weight: int) -> float:
        return int(self._sample.n * weight) / int(self._sample.total)
