"""Sums of logarithms of rationals, whose sign is decided exactly (rule TIES)."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import gmpy2
from gmpy2 import mpq, mpz

from exactent.arithmetic.interval import Interval, Rational, directed_contexts, exact_mpfr, log_of
from exactent.arithmetic.precision import refine
from exactent.laws.listed import exact_sum

BITS = 160


def log_factorial(x: int, bits: int = BITS) -> Interval:
    (down, up), argument = directed_contexts(bits), exact_mpfr(x + 1)
    return Interval(down.lngamma(argument), up.lngamma(argument), bits)


@dataclass(frozen=True)
class LogSum:
    """constant + the sum of c ln(a) over the pairs (c, a) of `terms`, and of c ln(x!) over those of `factorials`.

    All are rational, each a is positive, and each x is whole.
    """

    terms: tuple[tuple[Rational, Rational], ...] = ()
    constant: Rational = 0
    factorials: tuple[tuple[Rational, int], ...] = ()

    @classmethod
    def of(cls, value: float) -> LogSum:
        return cls((), mpq(*value.as_integer_ratio()))

    @classmethod
    def total(cls, parts: Iterable[LogSum]) -> LogSum:
        listed = list(parts)
        terms = tuple(pair for part in listed for pair in part.terms)
        factorials = tuple(pair for part in listed for pair in part.factorials)
        return cls(terms, exact_sum([part.constant for part in listed]), factorials)

    def __add__(self, other: LogSum) -> LogSum:
        return LogSum(self.terms + other.terms, self.constant + other.constant, self.factorials + other.factorials)

    def __mul__(self, factor: Rational) -> LogSum:
        terms, factorials = (tuple((c * factor, a) for c, a in pairs) for pairs in (self.terms, self.factorials))
        return LogSum(terms, self.constant * factor, factorials)

    def __sub__(self, other: LogSum) -> LogSum:
        return self + other * -1

    def enclose(self, bits: int) -> Interval:
        total = sum((log_of(a, bits) * c for c, a in self.terms), Interval.of(self.constant, bits))
        return sum((log_factorial(x, bits) * c for c, x in self.factorials), total)

    def enclose_relative(self, bits: int) -> Interval:
        """An enclosure with a relative width of 2^-bits, however much cancellation there is."""
        if not self.compare(LogSum()):
            return Interval.of(0, bits)

        def attempt(working_bits: int) -> Interval | None:
            found = self.enclose(working_bits)
            return found if (abs(found) / 2**bits).lower >= found.width() else None

        return refine(attempt, bits + BITS)

    @cached_property
    def enclosure(self) -> Interval:
        return self.enclose(BITS)

    def __float__(self) -> float:
        return float(self.enclosure)

    def is_zero(self) -> bool:
        return self.constant == 0 and not _over_coprime_numbers(self.terms + _as_products(self.factorials))

    def compare(self, other: LogSum) -> int:
        """The sign of self - other."""
        if sign := _sign(self.enclosure - other.enclosure):
            return sign
        difference = self - other
        return 0 if difference.is_zero() else refine(lambda bits: _sign(difference.enclose(bits)), 2 * BITS)


def _sign(enclosure: Interval) -> int | None:
    return None if enclosure.contains_zero() else 1 if enclosure.lower > 0 else -1


def _as_products(factorials: tuple[tuple[Rational, int], ...]) -> tuple[tuple[Rational, Rational], ...]:
    """Rewrite the sum as logarithms of the products between neighbouring x. Most cancel and are never computed."""
    by_argument: dict[int, Rational] = defaultdict(int)
    for c, x in factorials:
        by_argument[x] += c
    terms, coefficient = [], 0
    for x, smaller in pairwise([*sorted(by_argument, reverse=True), 0]):
        coefficient += by_argument[x]
        if coefficient:
            terms.append((coefficient, gmpy2.comb(x, x - smaller) * gmpy2.fac(x - smaller)))
    return tuple(terms)


def _over_coprime_numbers(terms: tuple[tuple[Rational, Rational], ...]) -> dict[mpz, Rational]:
    """The same sum as {a: c}, with whole a > 1 that share no factor, and no c of zero."""
    pending = [pair for c, a in terms for pair in ((c, mpz(a.numerator)), (-c, mpz(a.denominator)))]
    coprime: dict[mpz, Rational] = {}
    while pending:
        c, a = pending.pop()
        if c == 0 or a == 1:
            continue
        b = next((b for b in coprime if gmpy2.gcd(a, b) > 1), None)
        if b is None:
            coprime[a] = c
            continue
        d, common = coprime.pop(b), gmpy2.gcd(a, b)
        (a, in_a), (b, in_b) = gmpy2.remove(a, common), gmpy2.remove(b, common)
        pending += [(c, a), (d, b), (c * in_a + d * in_b, common)]
    return coprime
