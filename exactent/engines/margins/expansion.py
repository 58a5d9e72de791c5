"""The moments of a sum from its cells' Hahn coefficients (rules HAHN-PAIRS and HAHN-REST)."""

import math
from collections.abc import Sequence
from functools import lru_cache, partial
from itertools import zip_longest
from operator import mul

from gmpy2 import comb, isqrt, mpz

from exactent.arithmetic.interval import Interval
from exactent.engines.common.windows import hypergeometric_window
from exactent.engines.margins.hahn import HahnCell, Hypergeometric, TaylorPiece, cell_from_taylor, cell_from_window
from exactent.engines.margins.steering import CORRELATION_BITS, MarginPlan, correlations
from exactent.engines.margins.table import FixedMargins, Margin, TermValues
from exactent.estimators.terms.algebra import CellTerm
from exactent.progress import report_progress

_PIECES_KEPT = 256


def root_odds(margin: Margin, total: int, order: int, scale: int) -> tuple[list[mpz], int]:
    """The root of each line's odds of this order in fixed point, rounded down, and the bits after the point.

    There are so many that the product of two roots is short by less than 2^(1 - scale).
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
        self._left_out = self._deviations = mpz(0)

    def add(self, index: int, cells: Sequence[HahnCell], largest_correlations: Sequence[int]) -> None:
        """One row, with a bound on each cell's correlation with any other, times 2^CORRELATION_BITS."""
        for r, coefficients in enumerate(zip_longest(*(cell.coefficients for cell in cells), fillvalue=0)):
            if r == len(self._orders):
                self._orders.append(OrderSum(self._margins, r + 1, self._scale))
            self._orders[r].add(index, coefficients)
        for cell, correlation, (_, columns) in zip(cells, largest_correlations, self._margins.columns, strict=True):
            repeats = columns * self._margins.rows[index][1]
            self._mean += repeats * cell.mean
            self._distance += repeats * cell.distance
            self._least_rest += repeats * cell.least_rest
            self._most_rest += repeats * cell.most_rest
            # Rule HAHN-REST.
            later = cell.coefficients[1:]
            self._deviations += repeats * (isqrt(sum(map(mul, later, later)) + cell.most_rest) + 1)
            if cell.most_rest:
                power = len(cell.coefficients) + 1
                left_out = (isqrt(cell.most_rest) + 1) * mpz(correlation) ** power
                self._left_out += repeats * ((left_out >> CORRELATION_BITS * power) + 1)

    def moments(self) -> tuple[Interval, Interval]:
        scale, bits = self._scale, 2 * self._scale + 64
        rest = Interval.from_fixed(self._least_rest, 0, 2 * scale, bits)
        rest = rest.hull(Interval.from_fixed(self._most_rest, 0, 2 * scale, bits))
        left_out = Interval.from_fixed(0, 2 * self._left_out * self._deviations, 2 * scale, bits)
        variance = sum((order.total(bits) for order in self._orders), rest + left_out)
        deviation = variance.sqrt() + Interval.from_fixed(0, self._distance, scale, bits)  # rule REPLACEMENT
        return Interval.from_fixed(self._mean, self._distance, scale, bits), deviation**2


def expanded_moments(plan: MarginPlan, term: CellTerm) -> tuple[Interval, Interval]:
    """The mean and the variance."""
    margins, bound = plan.margins, plan.bound << plan.scale
    values, result = TermValues(term, margins.largest_count(), plan.scale), HahnSum(margins, plan.scale)
    piece = lru_cache(maxsize=_PIECES_KEPT)(partial(TaylorPiece.of, term, scale=plan.scale))  # type: ignore[arg-type]

    def cell(law: Hypergeometric, correlation: int) -> HahnCell:
        log_correlation = math.log2(correlation) - CORRELATION_BITS
        if (taylor := plan.taylor(law, log_correlation)) is not None:
            return cell_from_taylor(law, piece(*taylor), bound)
        window = hypergeometric_window(*law, plan.weight_bits)
        table = values.over(window.start, window.stop)
        return cell_from_window(law, window, table, bound, partial(plan.is_enough, log_correlation))

    among_rows, among_columns = correlations(margins.rows, margins.total), correlations(margins.columns, margins.total)
    width, cells = len(margins.columns), []
    for index, (row, _) in enumerate(margins.rows):
        largest = [max(among_rows[index], correlation) for correlation in among_columns]
        for (column, _), correlation in zip(margins.columns, largest, strict=True):
            cells.append(cell(Hypergeometric(margins.total, row, column), correlation))
            report_progress("cells", index * width + len(cells), len(margins.rows) * width)
        result.add(index, cells, largest)
        cells.clear()
    return result.moments()
