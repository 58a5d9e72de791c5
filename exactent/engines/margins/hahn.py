"""One cell's coefficients on the orthonormal Hahn polynomials of its count."""

import math
from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import accumulate, count
from operator import mul
from typing import NamedTuple, TypeAlias

from gmpy2 import fac, isqrt, mpz

from exactent.arithmetic.polynomial import ceil_div
from exactent.engines.common.windows import Window
from exactent.engines.margins.polynomials import Falling, hahn_coefficient, power_of_t, taylor_polynomial
from exactent.estimators.terms.algebra import Term
from exactent.estimators.terms.atoms import FixedTable

# Takes the number of coefficients kept and the sum of the squares of the rest, and says whether to stop.
IsEnough: TypeAlias = Callable[[int, int], bool]


class Hypergeometric(NamedTuple):
    """The law of the count in a row and a column with these sums."""

    total: int
    row: int
    column: int

    def last_order(self) -> int:
        """One less than the number of possible counts."""
        return min(self.row, self.column, self.total - self.row, self.total - self.column)


class HahnCell(NamedTuple):
    """A function F that is within `distance` of the cell's term in mean square. Values are in units of 2^-scale.

    `mean` is that of F, and `coefficients` are its first ones, from order 1. Both are exact. The squares of the later
    ones add up to a number from `least_rest` to `most_rest`.
    """

    mean: mpz
    coefficients: list[mpz]
    least_rest: mpz
    most_rest: mpz
    distance: mpz


class TaylorPiece(NamedTuple):
    """A term's Taylor polynomial and its radius, with the square of the first power of t that is left out."""

    polynomial: Falling
    radius: int
    squared_power: Falling

    @classmethod
    def of(cls, term: Term, centre: int, length: int, scale: int) -> "TaylorPiece":
        return cls(*taylor_polynomial(term, centre, length, scale), power_of_t(centre, 2 * length))


def cell_from_taylor(law: Hypergeometric, piece: TaylorPiece, bound: int, is_enough: IsEnough) -> HahnCell:
    """F is the Taylor polynomial, for a term whose bound is `bound` units (rule HAHN-TAYLOR)."""
    orders = min(law.last_order(), len(piece.polynomial.coefficients) - 1)
    coefficients = []
    for order, (norm_top, norm_bottom) in zip(range(1, orders + 1), _squared_norms(law), strict=False):
        top, bottom = hahn_coefficient(piece.polynomial, *law, order)
        coefficients.append(_times_root(top, norm_top, bottom**2 * norm_bottom))
    kept, rest = orders, mpz(0)
    while kept > 1 and is_enough(kept - 1, longer := rest + coefficients[kept - 1] ** 2):
        kept, rest = kept - 1, longer
    top, bottom = hahn_coefficient(piece.squared_power, *law, 0)
    remainder = _times_root(2 * bound + piece.radius, top, bottom) + 1
    top, bottom = hahn_coefficient(piece.polynomial, *law, 0)
    return HahnCell(top // bottom, coefficients[:kept], rest, rest, piece.radius + remainder + orders + 1)


def cell_from_window(
    law: Hypergeometric, window: Window, table: FixedTable, bound: int, is_enough: IsEnough
) -> HahnCell:
    """F is the table times the window's weights divided by the true probabilities (rule HAHN-WINDOW)."""
    weighted, mass = list(map(mul, window.weights, table.values)), sum(window.weights)
    size, mean = bound + table.radius, sum(weighted) // mass
    squared_distance = ceil_div(window.deficit * size**2, mass)
    rest = sum(map(mul, weighted, table.values)) // mass - mean**2
    slack = ceil_div(2 * squared_distance * (mass + window.deficit), mass) + 2 * abs(mean) + 2

    coefficients, last_order, squared_mass = [], law.last_order(), mass**2
    sums = _hahn_sums(law, window.start, weighted)
    for order, (top, bottom), (norm_top, norm_bottom) in zip(count(1), sums, _squared_norms(law)):
        value = _times_root(top, norm_bottom, bottom**2 * squared_mass * norm_top)
        coefficients.append(value)
        rest -= value**2
        slack += 2 * abs(value) + 1
        if order == last_order:
            rest = slack = mpz(0)
        if rest <= slack or is_enough(order, rest + slack):
            break
    distance = table.radius + isqrt(squared_distance) + 1 + len(coefficients) + 1
    return HahnCell(mean, coefficients, max(rest - slack, mpz(0)), rest + slack, distance)


def _times_root(value: mpz, top: mpz, bottom: mpz) -> mpz:
    """value times the square root of top / bottom, rounded towards 0."""
    size = isqrt(value**2 * top // bottom)
    return size if value > 0 else -size


def _squared_norms(law: Hypergeometric) -> Iterator[tuple[mpz, mpz]]:
    """The squared norms of the monic Hahn polynomials of order 1, 2, ..., each as a numerator and a denominator."""
    total, row, column = law
    product = mpz(1)
    for r in count():
        product *= (r + 1) * (row - r) * (total - row - r) * (column - r) * (total - column - r)
        yield product, _norm_denominator(total, r + 1)


@lru_cache(maxsize=256)
def _norm_denominator(total: int, order: int) -> mpz:
    return mpz(math.perm(total, 2 * order)) * math.perm(total - order + 1, order)


def _hahn_sums(law: Hypergeometric, start: int, values: list[mpz]) -> Iterator[tuple[mpz, mpz]]:
    """The sums of values[x - start] times the monic Hahn polynomials of order 1, 2, ..., as exact fractions."""
    total, row, column = law
    tails = list(accumulate(reversed(values)))
    shifted = [tails.pop()]  # entry j is the sum of the values times C(x - start, j)
    binomials = [mpz(1)]  # of `start`
    scaled = shifted[:]  # entry s is the sum with C(x, s), times the factors of the polynomial that need the margins
    for r in count():
        tails = list(accumulate(tails))
        shifted.append(tails.pop() if tails else mpz(0))
        binomials.append(binomials[-1] * (start - r) // (r + 1))
        factor = mpz((r - row) * (column - r))
        scaled = [value * factor for value in scaled]
        scaled.append(sum(map(mul, shifted, reversed(binomials))))  # Vandermonde's identity
        factors, denominator = _hahn_factors(total, r + 1)
        yield sum(map(mul, factors, scaled)), denominator


@lru_cache(maxsize=256)
def _hahn_factors(total: int, order: int) -> tuple[list[mpz], mpz]:
    """The factors of the polynomial's terms that all cells share, and the denominator that makes it monic."""
    factors = list(accumulate(((order - s) * (total - order + 1 - s) for s in range(order)), mul, initial=mpz(1)))
    return factors, factors[-1] // fac(order)
