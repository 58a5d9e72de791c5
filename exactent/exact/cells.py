"""What the kernels take and give: cells with whole weights, tolerances, and sums over cells."""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import zip_longest

from gmpy2 import mpq, mpz

from exactent.arithmetic.interval import Interval, rough_log2
from exactent.laws.law import Law, weights_of


@dataclass(frozen=True)
class Sample:
    """n draws from cells of probability weight / total. `cells` holds (weight, number of cells), ascending."""

    n: int
    total: mpz
    cells: list[tuple[mpz, int]]

    def part(self, start: int, stop: int | None = None) -> Sample:
        return Sample(self.n, self.total, self.cells[start:stop])

    def count(self) -> int:
        return sum(count for _, count in self.cells)

    def largest_s(self) -> int:
        """A bound on n ln n, which is the range of S = sum of N ln N."""
        return self.n * self.n.bit_length()


def whole_weights(law: Law, n: int, bits: int) -> tuple[Sample, mpq]:
    """A sample from a law with short whole weights, and its total variation distance (< 2^-bits) from the true one."""
    cells, total = weights_of(law)
    length = bits + (n * law.support).bit_length() + 2
    if isinstance(total, mpz) and total.bit_length() <= length:
        return Sample(n, total, cells), mpq(0)
    scale = mpq(2) ** (length - math.floor(rough_log2(total)))
    floors = [(mpz(weight * scale // 1), count) for weight, count in cells]
    kept = [cell for cell in floors if cell[0]]
    kept_total = sum(weight * count for weight, count in kept)
    # Rule ROUNDED-LAW: each cell loses less than 1 of a total that is at least kept_total.
    return Sample(n, kept_total, kept), mpq(n * law.support, kept_total)


@dataclass(frozen=True)
class Goal:
    """The absolute errors to aim for, as 2^-bits, in the mean and the variance of S.

    These only steer the kernels: every bound is computed from what was done, so a poor goal costs width or time.
    `orders` is the number of terms of the covariance expansion, and 0 where only the mean is wanted.
    """

    mean_bits: int
    variance_bits: int
    orders: int


@dataclass
class CellSums:
    """Sums over some cells of E f(N), of Var f(N), and for r = 1, 2, ... of e_r and of its square."""

    mean: Interval
    variance: Interval
    coefficients: list[Interval]
    squares: list[Interval]

    def __add__(self, other: CellSums) -> CellSums:
        zero = Interval.of(0, self.mean.bits)
        return CellSums(
            self.mean + other.mean,
            self.variance + other.variance,
            [x + y for x, y in zip_longest(self.coefficients, other.coefficients, fillvalue=zero)],
            [x + y for x, y in zip_longest(self.squares, other.squares, fillvalue=zero)],
        )
