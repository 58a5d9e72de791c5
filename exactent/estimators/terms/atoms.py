"""The atoms: the functions of a count, such as ln x and psi(x), of which the named estimators are made.

Each can be evaluated at one count, in a table of counts, and as a Taylor series.

Each is 0 where its argument is not positive. There it always meets a factor that is 0.
"""

import math
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import accumulate
from typing import NamedTuple

from gmpy2 import iroot, mpq, mpz

from exactent.arithmetic.interval import Interval, Rational, log_of
from exactent.arithmetic.logarithms import LogTable
from exactent.arithmetic.polynomial import Polynomial, ceil_div
from exactent.arithmetic.special import digamma

_WHOLE_BITS = 16  # the bits of a logarithm before the point, and some to spare
_MOST_KEPT_LOGS = 2**15
_LARGEST_ROOT = 20  # up to this denominator, an integer root is faster than exp and log


class FixedTable(NamedTuple):
    """Values times 2^scale, each within `radius` of the truth."""

    values: list[mpz]
    radius: int

    @classmethod
    def of(cls, values: list[Interval], scale: int) -> "FixedTable":
        fixed = [value.to_fixed(scale) for value in values]
        return cls([middle for middle, _ in fixed], max(radius for _, radius in fixed))

    def coarsened(self, shift: int) -> "FixedTable":
        """With `shift` bits fewer after the point (rule COLUMN)."""
        return FixedTable([value >> shift for value in self.values], (self.radius >> shift) + 2)

    def squared(self) -> "FixedTable":
        """At twice the scale (rule COLUMN)."""
        radius = self.radius * (2 * max(map(abs, self.values)) + self.radius)
        return FixedTable([value * value for value in self.values], radius)


@dataclass(frozen=True)
class Atom:
    """The constant 1. A series is in t, where the count is centre + (centre - 2) t, and has `length` coefficients."""

    def at(self, x: int, bits: int) -> Interval:
        return Interval.of(1, bits)

    def table(self, xs: range, scale: int) -> FixedTable:
        return FixedTable([mpz(1) << scale] * len(xs), 0)

    def series(self, centre: int, length: int, scale: int) -> Polynomial:
        return Polynomial([mpz(1) << scale], 0, scale)

    def bound(self, n: int) -> Interval:
        """A bound on its size at the counts up to n, and on the norm of its whole series (rule TERM-BOUND)."""
        return Interval.of(1, 53)


@dataclass(frozen=True)
class Seen(Atom):
    """1 where the count is positive, which it is wherever the series is used."""

    def at(self, x: int, bits: int) -> Interval:
        return Interval.of(int(x > 0), bits)

    def table(self, xs: range, scale: int) -> FixedTable:
        return FixedTable([mpz(x > 0) << scale for x in xs], 0)


@dataclass(frozen=True)
class Log(Atom):
    """ln(x + shift), for a shift of at least -1."""

    shift: int

    def at(self, x: int, bits: int) -> Interval:
        return log_of(max(x + self.shift, 1), bits)

    def table(self, xs: range, scale: int) -> FixedTable:
        largest = xs.stop + self.shift
        logs = _small_logs(scale) if largest < _MOST_KEPT_LOGS else LogTable(scale, largest)
        return FixedTable([logs[max(x + self.shift, 0)] for x in xs], 2)

    def series(self, centre: int, length: int, scale: int) -> Polynomial:
        first, radius = self.at(centre, scale + _WHOLE_BITS).to_fixed(scale)
        rest = [-((-1) ** j << scale) // j for j in range(1, length)]
        return _in_t([first, *rest], radius + length, centre, self.shift, scale)

    def bound(self, n: int) -> Interval:
        return 3 * self.at(max(n, 2), 53)


@dataclass(frozen=True)
class Digamma(Atom):
    """psi((x + shift) / step), for a shift of at least 0."""

    shift: Rational
    step: int = 1

    def at(self, x: int, bits: int) -> Interval:
        argument = mpq(x + self.shift) / self.step
        return digamma(Interval.of(argument, bits)) if argument else Interval.of(0, bits)

    def table(self, xs: range, scale: int) -> FixedTable:
        if xs.start + self.shift == 0:  # the pole
            rest = self.table(xs[1:], scale) if len(xs) > 1 else FixedTable([], 0)
            return FixedTable([mpz(0), *rest.values], rest.radius)
        values, radius = FixedTable.of([self.at(x, scale + _WHOLE_BITS) for x in xs[: self.step]], scale)
        # psi(z + 1) = psi(z) + 1/z gives each later value from the one `step` counts before it.
        top, bottom = mpq(self.shift).numerator, mpq(self.shift).denominator
        unit = self.step * bottom << scale
        for i, x in enumerate(xs[: -self.step]):
            values.append(values[i] + unit // (x * bottom + top))
        return FixedTable(values, radius + len(xs))

    def series(self, centre: int, length: int, scale: int) -> Polynomial:
        first, radius = self.at(centre, scale + _WHOLE_BITS).to_fixed(scale)
        sizes, error = scaled_zetas(mpq(centre + self.shift) / self.step, length, scale)
        rest = [size if j % 2 else -size for j, size in enumerate(sizes, 1)]
        return _in_t([first, *rest], radius + length * error, centre, self.shift, scale)

    def bound(self, n: int) -> Interval:
        sizes = [abs(self.at(x, 53)) for x in (0, 1, max(n, 2))]
        return 3 * sizes[0].hull(sizes[1]).hull(sizes[2])


@dataclass(frozen=True)
class Power(Atom):
    """(x / n)^exponent, for a positive exponent."""

    exponent: mpq
    n: int

    def at(self, x: int, bits: int) -> Interval:
        return (log_of(mpq(x, self.n), bits) * self.exponent).exp() if x else Interval.of(0, bits)

    def table(self, xs: range, scale: int) -> FixedTable:
        power, root = self.exponent.numerator, int(self.exponent.denominator)
        if root > _LARGEST_ROOT:
            return FixedTable.of([self.at(x, scale + _WHOLE_BITS) for x in xs], scale)
        divisor = mpz(self.n) ** power
        return FixedTable([iroot((x**power << scale * root) // divisor, root)[0] for x in xs], 1)

    def series(self, centre: int, length: int, scale: int) -> Polynomial:
        first, radius = self.at(centre, scale + _WHOLE_BITS).to_fixed(scale)
        binomials = accumulate(range(length - 1), lambda b, j: b * (self.exponent - j) / (j + 1), initial=mpq(1))
        values = [first * b.numerator // b.denominator for b in binomials]
        return _in_t(values, radius * self._binomial_norm() + length, centre, 0, scale)

    def bound(self, n: int) -> Interval:
        return Interval.of(self._binomial_norm(), 53)

    def _binomial_norm(self) -> int:
        return 2 << int(self.exponent // 1)


def _in_t(coefficients: list[mpz], radius: int, centre: int, shift: Rational, scale: int) -> Polynomial:
    """A series in (x - centre) / (centre + shift), which is t times a ratio below 1, as a series in t."""
    ratio = mpq(centre - 2) / (centre + shift)
    top, bottom = ratio.numerator, ratio.denominator
    scaled = [value * top**j // bottom**j for j, value in enumerate(coefficients)]
    return Polynomial(scaled, radius + len(scaled), scale)


def scaled_zetas(z: mpq, length: int, scale: int) -> tuple[list[mpz], int]:
    """z^j zeta(j + 1, z) times 2^scale for 1 <= j < length, and the error of each (rule DIGAMMA-SERIES)."""
    # The terms of Euler and Maclaurin, until the first one left out is a unit at the largest j, or ceases to fall.
    terms: list[mpq] = []
    least = math.inf
    while True:
        i = len(terms) + 1
        term, growth = _bernoulli(2 * i) / (2 * i * z ** (2 * i)), math.comb(length + 2 * i, length)
        remainder = ceil_div(abs(term.numerator) * growth << scale, term.denominator)
        if remainder <= 1 or remainder >= least:
            break
        terms.append(term)
        least = remainder
    # Term i enters each j times a coefficient of (1 - y)^-2i. A running sum divides by 1 - y.
    guard = (growth * i).bit_length()
    sums = [mpz(0)] * length
    for term in reversed(terms):  # Horner's rule in 1 / (1 - y)^2
        sums[0] += (term.numerator << scale + guard) // term.denominator
        sums = list(accumulate(accumulate(sums)))
    half = (z.denominator << scale) // (2 * z.numerator)
    return [(mpz(1) << scale) // j + half + (sums[j] >> guard) for j in range(1, length)], remainder + 4


@lru_cache(maxsize=1)
def _small_logs(scale: int) -> LogTable:
    """Kept from one window to the next, whose counts have many factors in common."""
    return LogTable(scale, _MOST_KEPT_LOGS)


@cache
def _bernoulli(index: int) -> mpq:
    from mpmath import bernfrac

    return mpq(*bernfrac(index))
