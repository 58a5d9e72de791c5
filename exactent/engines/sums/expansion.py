"""The moments of a sum from its cells' Krawtchouk coefficients (rules REPLACEMENT and PAIRS)."""

from collections.abc import Iterator

from gmpy2 import mpq, mpz

from exactent.arithmetic.interval import Interval
from exactent.engines.sums.alternating import product_bound, tied_product
from exactent.engines.sums.cell import Cell, SlidingTable
from exactent.engines.sums.plan import SumPlan, pair_odds
from exactent.engines.sums.taylor import taylor_cell
from exactent.engines.sums.windows import window_cell
from exactent.estimators.terms.algebra import CellTerm, Term
from exactent.progress import report_progress


class _Pairs:
    """The sum of the covariances of all ordered pairs of the cells that have been added."""

    def __init__(self, n: int, bits: int) -> None:
        self._n, self._zero = n, Interval.of(0, bits)
        self._sums: list[Interval] = []  # of e_r over the cells
        self._products: list[Interval] = []  # of e_r(i) e_r(j) over the unordered pairs
        self._deviations = self._left_out = Interval.of(0, 53)

    def add(self, cell: Cell, count: int, odds: mpq) -> None:
        """`odds` is the largest product of this cell's odds and another's."""
        missing = [self._zero] * (len(cell.coefficients) - len(self._sums))
        self._sums += missing
        self._products += missing
        for r, value in enumerate(cell.coefficients):
            if count > 1:
                self._products[r] += value**2 * (count * (count - 1) // 2)
                value = value * count
            self._products[r] += value * self._sums[r]
            self._sums[r] += value
        deviation = cell.variance.sqrt() * count
        self._deviations += deviation
        if not cell.complete:
            self._left_out += Interval.of(odds, 53).sqrt() ** (len(cell.coefficients) + 1) * deviation

    def total(self) -> Interval:
        total, binomial = self._zero, mpz(2)
        for r, product in enumerate(self._products):
            binomial = -binomial * (self._n - r) // (r + 1)
            total += product * binomial
        return total.widened(2 * self._left_out * self._deviations)


def _cells(plan: SumPlan, term: CellTerm) -> Iterator[tuple[Cell, int, mpq]]:
    table = SlidingTable(term, plan.scale)
    for index, (weight, count) in enumerate(plan.sample.cells):
        odds = pair_odds(plan.sample, weight)
        if isinstance(term, Term) and index >= plan.split:
            yield taylor_cell(plan, weight, term, plan.length(weight), plan.orders(odds)), count, odds
        else:
            yield window_cell(plan, weight, table, plan.orders(odds)), count, odds
        report_progress("cells", index + 1, len(plan.sample.cells))


def expanded_moments(plan: SumPlan, term: CellTerm) -> list[Interval]:
    """The mean, and the variance where the plan asks for it."""
    sample, pairs = plan.sample, _Pairs(plan.sample.n, plan.scale)
    mean = variance = Interval.of(0, plan.scale)
    distance = size = Interval.of(0, 53)
    for cell, count, odds in _cells(plan, term):
        mean, size = mean + cell.mean * count, size.hull(cell.size)
        if plan.variance:
            variance, distance = variance + cell.variance * count, distance + cell.distance * count
            pairs.add(cell, count, odds)
    if isinstance(term, Term) and term.alternates and plan.split < len(sample.cells):
        longest = max(plan.length(weight) for weight, _ in sample.cells[plan.split :])
        small, k = product_bound(plan, size, longest), sample.count()
        mean = mean.widened(k * small)
        if plan.variance:
            variance = (variance + 2 * tied_product(plan, term)).widened(6 * k * k * small)
    if not plan.variance:
        return [mean]
    deviation = (variance + pairs.total()).sqrt().widened(distance)
    return [mean, deviation**2]
