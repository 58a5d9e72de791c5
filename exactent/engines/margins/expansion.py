"""The moments of a sum from its cells' Hahn coefficients (rule HAHN-PAIRS)."""

from collections.abc import Sequence
from functools import lru_cache, partial
from itertools import zip_longest
from operator import mul
from typing import cast

from gmpy2 import comb, isqrt, mpz

from exactent.arithmetic.interval import Interval
from exactent.engines.common.windows import hypergeometric_window
from exactent.engines.margins.hahn import HahnCell, Hypergeometric, TaylorPiece, cell_from_taylor, cell_from_window
from exactent.engines.margins.left_out import LeftOut, correlation_factors
from exactent.engines.margins.steering import MarginPlan, log_factor, pilot_cells
from exactent.engines.margins.table import FixedMargins, Margin, TermValues
from exactent.estimators.terms.algebra import CellTerm, Term
from exactent.progress import report_progress

_PIECES_KEPT = 256


def root_odds(margin: Margin, total: int, order: int, scale: int) -> tuple[list[mpz], int]:
    """The root of each line's odds of this order in fixed point, rounded down, and the bits after the point.

    There are enough bits that the product of two roots is too small by less than 2^(1 - scale).
    """
    odds = [(comb(size, order), comb(total - size, order)) for size, _ in margin]
    top, bottom = odds[-1]
    bits = scale + max(top.bit_length() - bottom.bit_length() + 2, 0) // 2
    return [isqrt((top << 2 * bits) // bottom) if bottom else mpz(0) for top, bottom in odds], bits


class _Correlations:
    """The correlations of one order among the lines of a margin: a diagonal matrix, plus or minus one of rank 1."""

    def __init__(self, margin: Margin, total: int, order: int, scale: int) -> None:
        roots, self.bits = root_odds(margin, total, order, scale)
        sign, one = (-1) ** order, mpz(1) << 2 * self.bits
        self.repeats = [repeats for _, repeats in margin]
        self.roots = list(map(mul, roots, self.repeats))
        self.diagonal = [(one - sign * root**2) * repeats for root, repeats in zip(roots, self.repeats, strict=True)]


class OrderSum:
    """What one order adds to the variance, from the rows of coefficients that it is given (rule HAHN-PAIRS)."""

    def __init__(self, margins: FixedMargins, order: int, scale: int) -> None:
        self._rows = _Correlations(margins.rows, margins.total, order, scale)
        self._columns = _Correlations(margins.columns, margins.total, order, scale)
        self._sign, self._scale = (-1) ** order, scale
        self._column_sums = [mpz(0)] * len(margins.columns)
        self._within_rows = self._sizes = mpz(0)

    def add(self, index: int, coefficients: Sequence[mpz]) -> None:
        root = self._rows.roots[index]
        self._within_rows += self._rows.diagonal[index] * self._over_columns(coefficients)
        self._column_sums = [x + root * value for x, value in zip(self._column_sums, coefficients, strict=True)]
        self._sizes += self._rows.repeats[index] * sum(map(mul, self._columns.repeats, map(abs, coefficients)))

    def total(self, bits: int) -> Interval:
        shift = 2 * (self._rows.bits + self._columns.bits)
        middle = self._within_rows + self._sign * self._over_columns(self._column_sums)
        rounding = 4 * self._sizes**2 << shift - self._scale
        return Interval.from_fixed(middle, rounding, shift + 2 * self._scale, bits)

    def _over_columns(self, values: Sequence[mpz]) -> mpz:
        """The quadratic form of the columns' correlations."""
        diagonal = sum(map(mul, self._columns.diagonal, map(mul, values, values)))
        return diagonal + self._sign * sum(map(mul, self._columns.roots, values)) ** 2


class HahnSum:
    """The moments of the sum over the rows of cells that it is given."""

    def __init__(self, margins: FixedMargins, scale: int) -> None:
        self._margins, self._scale = margins, scale
        self._orders: list[OrderSum] = []
        self._mean = self._distance = self._least_rest = self._most_rest = mpz(0)

    def add(self, index: int, cells: Sequence[HahnCell]) -> None:
        for r, coefficients in enumerate(zip_longest(*(cell.coefficients for cell in cells), fillvalue=0)):
            if r == len(self._orders):
                self._orders.append(OrderSum(self._margins, r + 1, self._scale))
            self._orders[r].add(index, coefficients)
        for cell, (_, columns) in zip(cells, self._margins.columns, strict=True):
            repeats = columns * self._margins.rows[index][1]
            self._mean += repeats * cell.mean
            self._distance += repeats * cell.distance
            self._least_rest += repeats * cell.least_rest
            self._most_rest += repeats * cell.most_rest

    def moments(self, left_out: int) -> tuple[Interval, Interval]:
        """`left_out` bounds the covariances of the later orders."""
        scale, bits = self._scale, 2 * self._scale + 64
        rest = Interval.from_fixed(self._least_rest, left_out, 2 * scale, bits)
        rest = rest.hull(Interval.from_fixed(self._most_rest, left_out, 2 * scale, bits))
        variance = sum((order.total(bits) for order in self._orders), rest)
        deviation = variance.sqrt() + Interval.from_fixed(0, self._distance, scale, bits)  # rule REPLACEMENT
        return Interval.from_fixed(self._mean, self._distance, scale, bits), deviation**2


class _CellMaker:
    """Computes each cell with the kernel that the plan chooses, to as many orders as the other cells require."""

    def __init__(self, plan: MarginPlan, term: CellTerm) -> None:
        self._plan, self._bound = plan, plan.bound << plan.scale
        self._values = TermValues(term, plan.margins.largest_count(), plan.scale)
        self._piece = lru_cache(maxsize=_PIECES_KEPT)(partial(TaylorPiece.of, cast(Term, term), scale=plan.scale))
        self._tried: dict[Hypergeometric, HahnCell] = {}
        self.left_out = LeftOut(plan.margins.cells())

    def try_out(self, law: Hypergeometric, factor: mpz) -> None:
        """Measure a cell's truncation error, without adding the cell to the sum."""
        self._tried[law] = self.cell(law, factor, 0)

    def cell(self, law: Hypergeometric, factor: mpz, repeats: int) -> HahnCell:
        plan, damping, tried = self._plan, log_factor(factor), self._tried.get(law)
        is_enough = partial(plan.is_enough, self.left_out, damping)
        if tried is not None and (not tried.most_rest or is_enough(len(tried.coefficients), tried.most_rest)):
            found = tried
        elif (taylor := plan.taylor(law, damping)) is not None:
            found = cell_from_taylor(law, self._piece(*taylor), self._bound, is_enough)
        else:
            window = hypergeometric_window(*law, plan.weight_bits)
            found = cell_from_window(law, window, self._values.over(window.start, window.stop), self._bound, is_enough)
        self.left_out.add(found, factor, repeats)
        return found


def expanded_moments(plan: MarginPlan, term: CellTerm) -> tuple[Interval, Interval]:
    """The mean and the variance."""
    total, rows, columns = plan.margins
    maker, result = _CellMaker(plan, term), HahnSum(plan.margins, plan.scale)
    row_factors, column_factors = correlation_factors(rows, total), correlation_factors(columns, total)
    for i, j in pilot_cells(plan.margins):
        maker.try_out(Hypergeometric(total, rows[i][0], columns[j][0]), max(row_factors[i], column_factors[j]))
    for index, ((row, row_repeats), row_factor) in enumerate(zip(rows, row_factors, strict=True)):
        cells = []
        for (column, repeats), factor in zip(columns, column_factors, strict=True):
            law = Hypergeometric(total, row, column)
            cells.append(maker.cell(law, max(row_factor, factor), row_repeats * repeats))
            report_progress("cells", index * len(columns) + len(cells), len(rows) * len(columns))
        result.add(index, cells)
    return result.moments(maker.left_out.bound())
