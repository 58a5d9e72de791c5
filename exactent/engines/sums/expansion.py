"""The moments of a sum from its cells' Krawtchouk coefficients (rules REPLACEMENT and PAIRS)."""

from gmpy2 import mpq, mpz

from exactent.arithmetic.interval import Interval
from exactent.engines.common.cells import CellSums
from exactent.engines.sums.alternating import product_bound, tied_product
from exactent.engines.sums.band_taylor import taylor_expansions
from exactent.engines.sums.band_window import window_expansions
from exactent.engines.sums.bands import band_sums
from exactent.engines.sums.cell import Cell, SlidingTable
from exactent.engines.sums.plan import SumPlan, TermBand, pair_odds
from exactent.engines.sums.taylor import taylor_cell
from exactent.engines.sums.windows import window_cell
from exactent.estimators.terms.algebra import CellTerm, Term
from exactent.progress import report_progress


class _Totals:
    """Running totals over the cells added so far. Each cell's term has been replaced by its F."""

    def __init__(self, n: int, bits: int) -> None:
        self._n, self._zero = n, Interval.of(0, bits)
        self.mean = self.variances = self._zero
        self.distance = self.size = Interval.of(0, 53)  # the sum of the cells' distances, and their largest size
        self._sums: list[Interval] = []  # of e_r over the cells
        self._products: list[Interval] = []  # of e_r(i) e_r(j) over the unordered pairs
        self._deviations = self._left_out = Interval.of(0, 53)

    def add_cells(self, cell: Cell, count: int, odds: mpq) -> None:
        """Add `count` equal cells. `odds` is the largest product of their odds and another cell's."""
        self.mean += cell.mean * count
        self.variances += cell.variance * count
        self.distance += cell.distance * count
        self.size = self.size.hull(cell.size)
        self._extend(len(cell.coefficients))
        for r, value in enumerate(cell.coefficients):
            if count > 1:
                self._products[r] += value**2 * (count * (count - 1) // 2)
                value = value * count
            self._add_coefficient(r, value)
        self._add_deviations(cell.variance.sqrt() * count, len(cell.coefficients), mpq(0) if cell.complete else odds)

    def add_band(self, sums: CellSums, count: int, odds: mpq) -> None:
        """Add a band of `count` cells, whose F is the term itself."""
        self.mean += sums.mean
        self.variances += sums.variance
        orders = len(sums.coefficients)
        self._extend(orders)
        for r, (value, squares) in enumerate(zip(sums.coefficients, sums.squares, strict=True)):
            self._products[r] += (value**2 - squares) / 2
            self._add_coefficient(r, value)
        deviations = (sums.variance * count).sqrt()  # a bound on their sum, by the Cauchy-Schwarz inequality
        self._add_deviations(deviations, orders, mpq(0) if orders == self._n else odds)

    def covariances(self) -> Interval:
        """The sum of the covariances over all ordered pairs of cells."""
        total, binomial = self._zero, mpz(2)
        for r, product in enumerate(self._products):
            binomial = -binomial * (self._n - r) // (r + 1)
            total += product * binomial
        return total.widened(2 * self._left_out * self._deviations)

    def _extend(self, orders: int) -> None:
        missing = [self._zero] * (orders - len(self._sums))
        self._sums += missing
        self._products += missing

    def _add_coefficient(self, r: int, value: Interval) -> None:
        self._products[r] += value * self._sums[r]
        self._sums[r] += value

    def _add_deviations(self, deviations: Interval, orders: int, odds: mpq) -> None:
        """`odds` is 0 where no order was left out."""
        self._deviations += deviations
        if odds:
            self._left_out += Interval.of(odds, 53).sqrt() ** (orders + 1) * deviations


def expanded_moments(plan: SumPlan, term: CellTerm) -> list[Interval]:
    """The mean, and the variance where the plan asks for it."""
    sample, singles = plan.sample, plan.single_entries()
    totals, table, bands = (
        _Totals(sample.n, plan.scale),
        SlidingTable(term, plan.scale),
        {x.start: x for x in plan.bands},
    )
    for index in sorted([*singles, *bands]):  # in ascending order, so that the table slides
        report_progress("cells", index, len(sample.cells))
        if index in bands:
            _add_band(totals, plan, bands[index], term, table)
        else:
            _add_entry(totals, plan, index, term, table)
    mean, variance = totals.mean, totals.variances
    if isinstance(term, Term) and term.alternates and plan.split < len(sample.cells):  # rule ALTERNATING
        longest = max(plan.length(sample.cells[index][0]) for index in singles if index >= plan.split)
        small, k = product_bound(plan, totals.size.hull(plan.bound), longest), sample.count()
        mean = mean.widened(k * small)
        if plan.variance:
            variance = (variance + 2 * tied_product(plan, term)).widened(6 * k * k * small)
    if not plan.variance:
        return [mean]
    deviation = (variance + totals.covariances()).sqrt().widened(totals.distance)
    return [mean, deviation**2]


def _add_entry(totals: _Totals, plan: SumPlan, index: int, term: CellTerm, table: SlidingTable) -> None:
    weight, count = plan.sample.cells[index]
    odds = pair_odds(plan.sample, weight)
    if isinstance(term, Term) and index >= plan.split:
        cell = taylor_cell(plan, weight, term, plan.length(weight), plan.orders(odds))
    else:
        cell = window_cell(plan, weight, table, plan.orders(odds))
    totals.add_cells(cell, count, odds)


def _add_band(totals: _Totals, plan: SumPlan, step: TermBand, term: CellTerm, table: SlidingTable) -> None:
    part = plan.sample.part(step.start, step.stop)
    if isinstance(term, Term) and step.by_taylor:
        expansions = taylor_expansions(plan, step, term)
    else:
        expansions = window_expansions(plan, step, table)
    sums = band_sums(part, step.band, expansions, orders=step.orders, bits=plan.scale)
    totals.add_band(sums, part.count(), pair_odds(plan.sample, part.cells[-1][0]))
