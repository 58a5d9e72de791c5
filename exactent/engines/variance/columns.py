"""One quantity at several cells in fixed point, and its sums over those cells (rule COLUMN)."""

from __future__ import annotations

from collections.abc import Sequence
from operator import mul
from typing import NamedTuple

from gmpy2 import mpz

from exactent.arithmetic.interval import Interval
from exactent.arithmetic.logarithms import LogTable
from exactent.engines.common.cells import CellSums, Multinomial


class Factors(NamedTuple):
    """An exact factor numerators[l] / denominator for each cell."""

    numerators: Sequence[int]
    denominator: int


class Column(NamedTuple):
    """A quantity at each of some cells or counts, times 2^scale and within `radius`."""

    values: Sequence[mpz]
    radius: int
    scale: int

    @classmethod
    def joined(cls, parts: Sequence[Column]) -> Column:
        """Concatenate columns of the same scale."""
        return cls([x for part in parts for x in part.values], max(part.radius for part in parts), parts[0].scale)

    def squared(self) -> Column:
        radius = self.radius * (2 * max(map(abs, self.values)) + self.radius)
        return Column(list(map(mul, self.values, self.values)), radius, 2 * self.scale)

    def coarsened(self, scale: int) -> Column:
        """The same column at a scale that is equal or coarser."""
        shift = self.scale - scale
        return Column([value >> shift for value in self.values], (self.radius >> shift) + 2, scale)

    def total(self, factors: Factors, bits: int) -> Interval:
        """The sum over the cells of the factor times the quantity."""
        middle = sum(map(mul, factors.numerators, self.values))
        radius = self.radius * sum(map(abs, factors.numerators))
        return Interval.from_ratio(middle, radius, factors.denominator << self.scale, bits)


def f_column(counts: range, logs: LogTable) -> Column:
    """f(x) = x ln x at some counts, rounded down."""
    return Column([x * logs[x] for x in counts], 2 * counts[-1], logs.scale)


def sums_of_expectations(batch: Multinomial, columns: Sequence[Column], bits: int) -> CellSums:
    """The sums, from the columns of E f(N) and, if the variance is wanted, of E f(N)^2, e_1, e_2, ..."""
    counts = Factors([count for _, count in batch.cells], 1 << batch.count_bits)
    mean = columns[0].total(counts, bits)
    if len(columns) == 1:
        return CellSums(mean, Interval.of(0, bits), [], [])
    return CellSums(
        mean,
        columns[1].total(counts, bits) - columns[0].squared().total(counts, bits),
        [column.total(counts, bits) for column in columns[2:]],
        [column.squared().total(counts, bits) for column in columns[2:]],
    )
