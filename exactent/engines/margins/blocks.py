"""The mean of the sum of x ln x over a table's cells, for whole blocks of rows and columns at once.

The mean of a polynomial needs only sums over the rows and sums over the columns. So if one polynomial replaces x ln x
in a whole block, the cost depends on the block's numbers of rows and columns, not on its number of cells.
"""

from collections.abc import Iterator
from itertools import product
from operator import mul, sub
from typing import NamedTuple

from gmpy2 import mpz

from exactent.arithmetic.interval import Interval
from exactent.arithmetic.polynomial import ceil_div
from exactent.engines.common.windows import hypergeometric_window
from exactent.engines.margins.polynomials import Falling, power_of_t, taylor_polynomial
from exactent.engines.margins.steering import BlockMethod, block_method, check_seconds
from exactent.engines.margins.table import X_LOG_X, FixedMargins, Margin, TermValues, whole_bound
from exactent.progress import report_progress

_BAND_RATIO = 1.4  # of the largest sum in a band to the smallest
_SPARE_BITS = 16
_CHEAPER = "ask for fewer digits"


class MarginBand:
    """Lines with similar sums, and the sums of their falling factorials, computed on demand."""

    def __init__(self, margin: Margin) -> None:
        self.margin = margin
        self._terms = [mpz(repeats) for _, repeats in margin]
        self._sums = [sum(self._terms)]

    def falling_sums(self, length: int) -> list[mpz]:
        for s in range(len(self._sums) - 1, length - 1):
            self._terms = [term * (size - s) for term, (size, _) in zip(self._terms, self.margin, strict=True)]
            self._sums.append(sum(self._terms))
        return self._sums[:length]


class Differences(NamedTuple):
    """The forward differences of x ln x at 0, times 2^scale, from a table whose entries are off by at most `radius`."""

    values: list[mpz]
    radius: int
    scale: int

    @classmethod
    def of(cls, length: int, scale: int) -> "Differences":
        (row, radius), values = X_LOG_X.table(range(length), scale), []
        while row:
            values.append(row[0])
            row = list(map(sub, row[1:], row))
        return cls(values, radius, scale)


class CellBlock:
    """The cells in a band of rows and a band of columns. Each method encloses the mean of their sum of x ln x."""

    def __init__(self, total: int, rows: MarginBand, columns: MarginBand) -> None:
        self.margins = FixedMargins(total, rows.margin, columns.margin)
        self._rows, self._columns = rows, columns

    def by_newton(self, length: int, differences: Differences) -> Interval:
        """From the polynomial that agrees with x ln x at the first `length` counts, at least 2 (rule NEWTON)."""
        values, radius, scale = differences
        *moments, (last_top, last_bottom) = self._moments(length + 1)
        middle, error, factorial = mpz(0), length, mpz(1)
        for s, (top, bottom) in enumerate(moments):
            middle += values[s] * top // (bottom * factorial)
            error += ceil_div(radius * top << s, bottom * factorial)
            factorial *= s + 1
        error += ceil_div(2 * last_top << scale, last_bottom * factorial)
        return _enclosure(middle, error, scale)

    def by_taylor(self, centre: int, length: int, scale: int) -> Interval:
        """From the first terms of the series about `centre` (rule BLOCK-TAYLOR)."""
        length += length % 2  # the rule bounds E |t|^length by E t^length
        polynomial, radius = taylor_polynomial(X_LOG_X, centre, length, scale)
        bound = whole_bound(X_LOG_X, max(self.margins.largest_count(), centre)) << scale
        moments = list(self._moments(length + 1))
        top, bottom = self._expected(power_of_t(centre, length), moments)
        error = radius * self.margins.cells() + ceil_div((2 * bound + radius) * top, bottom)
        top, bottom = self._expected(polynomial, moments)
        return _enclosure(top // bottom, error + 1, scale)

    def by_windows(self, weight_bits: int, values: TermValues) -> Interval:
        """From each cell's likely counts (rule BLOCK-WINDOWS)."""
        total, rows, columns = self.margins
        bound = whole_bound(X_LOG_X, self.margins.largest_count()) << values.scale
        middle = error = mpz(0)
        for (row, row_repeats), (column, column_repeats) in product(rows, columns):
            window = hypergeometric_window(total, row, column, weight_bits)
            table, mass = values.over(window.start, window.stop), sum(window.weights)
            repeats = row_repeats * column_repeats
            middle += repeats * (sum(map(mul, window.weights, table.values)) // mass)
            error += repeats * (table.radius + ceil_div(window.deficit * bound, mass) + 1)
        return _enclosure(middle, error, values.scale)

    def _moments(self, length: int) -> Iterator[tuple[mpz, mpz]]:
        """The means of the counts' falling factorials, summed over the cells, as numerators and denominators."""
        bottom = mpz(1)
        for s, top in enumerate(map(mul, self._rows.falling_sums(length), self._columns.falling_sums(length))):
            yield top, bottom
            bottom *= max(self.margins.total - s, 1)  # past the total, the numerators are 0

    def _expected(self, polynomial: Falling, moments: list[tuple[mpz, mpz]]) -> tuple[mpz, mpz]:
        """The mean of a polynomial, summed over the cells, as a numerator and a denominator."""
        top, common = mpz(0), mpz(1)
        for coefficient, (moment, bottom) in zip(polynomial.coefficients, moments, strict=False):
            top, common = top * (bottom // common) + coefficient * moment, bottom
        return top, common * polynomial.denominator


def _enclosure(middle: int, radius: int, scale: int) -> Interval:
    return Interval.from_fixed(middle, radius, scale, middle.bit_length() + 64)


def _bands(margin: Margin) -> list[MarginBand]:
    groups: list[Margin] = []
    for line in margin:
        if not groups or line[0] > _BAND_RATIO * groups[-1][0][0]:
            groups.append([])
        groups[-1].append(line)
    return [MarginBand(group) for group in groups]


def enclose_mean(margins: FixedMargins, goal: int) -> Interval:
    """The mean of the sum of x ln x, within about 2^-goal."""
    goal += margins.cells().bit_length() + 2
    blocks = [CellBlock(margins.total, *sides) for sides in product(_bands(margins.rows), _bands(margins.columns))]
    size_bits = whole_bound(X_LOG_X, margins.total).bit_length()
    choices = [block_method(block.margins, goal, len(blocks)) for block in blocks]
    check_seconds(sum(choice.seconds for choice in choices), "the expected value", _CHEAPER)

    scale = goal + size_bits + _SPARE_BITS
    values = TermValues(X_LOG_X, margins.largest_count(), scale)
    longest = max((choice.length for choice in choices if choice.method is BlockMethod.NEWTON), default=1)
    differences = Differences.of(longest, scale + max(choice.lost_bits for choice in choices))
    mean = Interval.of(0, scale + size_bits)
    for done, (block, choice) in enumerate(zip(blocks, choices, strict=True), 1):
        if choice.method is BlockMethod.NEWTON:
            mean += block.by_newton(choice.length, differences)
        elif choice.method is BlockMethod.TAYLOR:
            mean += block.by_taylor(choice.centre, choice.length, scale)
        else:
            mean += block.by_windows(choice.length, values)
        report_progress("blocks", done, len(blocks))
    return mean
