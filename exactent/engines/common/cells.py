"""The inputs and outputs of the kernels: cells with whole weights, tolerances, and sums over cells."""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import groupby, starmap, zip_longest
from operator import eq, itemgetter, mul

from gmpy2 import mpq, mpz

from exactent.arithmetic.interval import Interval, rough_log2
from exactent.laws.law import Law, weights_of


@dataclass(frozen=True)
class Multinomial:
    """n draws from cells of probability weight / total. `cells` holds (weight, number of cells), ascending.

    The nodes of a quadrature have signed, fractional numbers of cells, which are stored times 2^count_bits.
    """

    n: int
    total: mpz
    cells: list[tuple[mpz, int]]
    count_bits: int = 0

    def part(self, start: int, stop: int | None = None) -> Multinomial:
        return Multinomial(self.n, self.total, self.cells[start:stop], self.count_bits)

    def count(self) -> int:
        """The number of cells, ignoring signs, rounded up."""
        return int(-(-sum(map(abs, map(itemgetter(1), self.cells))) >> self.count_bits))

    def largest_s(self) -> int:
        """A bound on n ln n, which is the range of S = sum of N ln N."""
        return self.n * self.n.bit_length()


def whole_weights(law: Law, n: int, bits: int) -> tuple[Multinomial, mpq]:
    """The multinomial with weights rounded to short integers, and its total variation distance from the true one.

    The distance is below 2^-bits.
    """
    cells, total = weights_of(law)
    length = bits + (n * law.support).bit_length() + 2
    if isinstance(total, mpz) and total.bit_length() <= length:
        return Multinomial(n, total, cells), mpq(0)
    shift = length - math.floor(rough_log2(total))
    up, down = max(shift, 0), max(-shift, 0)
    kept = [(whole, count) for w, count in cells if (whole := (w.numerator << up >> down) // w.denominator)]
    if any(map(eq, map(itemgetter(0), kept), map(itemgetter(0), kept[1:]))):
        kept = [(whole, sum(count for _, count in run)) for whole, run in groupby(kept, itemgetter(0))]
    kept_total = sum(starmap(mul, kept))
    # Rule ROUNDED-LAW: each cell loses less than 1 of a total that is at least kept_total.
    return Multinomial(n, kept_total, kept), mpq(n * law.support, kept_total)


@dataclass(frozen=True)
class Goal:
    """The absolute errors to aim for, as 2^-bits, in the mean and the variance of S.

    These only guide the kernels. Every bound is computed from the work actually done, so a poor goal costs only width
    or time.
    `orders` is the number of terms of the covariances, and 0 where only the mean is wanted.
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
