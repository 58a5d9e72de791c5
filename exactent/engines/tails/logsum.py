"""Sums of logarithms of rationals, whose sign is decided exactly (rule TIES)."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import gmpy2
from gmpy2 import mpq, mpz

from exactent.arithmetic.interval import Interval, Rational, directed_contexts, exact_mpfr, log_of
from exactent.arithmetic.precision import refine

BITS = 160


def log_factorial(x: int, bits: int = BITS) -> Interval:
    (down, up), argument = directed_contexts(bits), exact_mpfr(x + 1)
    return Interval(down.lngamma(argument), up.lngamma(argument), bits)


@dataclass(frozen=True)
class LogSum:
    """constant + the sum of c ln(a) over the pairs (c, a) of `terms`. All are rational, and each a is positive."""

    terms: tuple[tuple[Rational, Rational], ...] = ()
    constant: Rational = 0

    @classmethod
    def of(cls, value: float) -> LogSum:
        return cls((), mpq(*value.as_integer_ratio()))

    def __add__(self, other: LogSum) -> LogSum:
        return LogSum(self.terms + other.terms, self.constant + other.constant)

    def __mul__(self, factor: Rational) -> LogSum:
        return LogSum(tuple((c * factor, a) for c, a in self.terms), self.constant * factor)

    def __sub__(self, other: LogSum) -> LogSum:
        return self + other * -1

    def enclose(self, bits: int) -> Interval:
        return sum((log_of(a, bits) * c for c, a in self.terms), Interval.of(self.constant, bits))

    def enclose_relative(self, bits: int) -> Interval:
        """With a relative width of 2^-bits, however much cancels."""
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
        return self.constant == 0 and not _over_coprime_numbers(self.terms)

    def compare(self, other: LogSum) -> int:
        """The sign of self - other."""
        if sign := _sign(self.enclosure - other.enclosure):
            return sign
        difference = self - other
        return 0 if difference.is_zero() else refine(lambda bits: _sign(difference.enclose(bits)), 2 * BITS)


def _sign(enclosure: Interval) -> int | None:
    return None if enclosure.contains_zero() else 1 if enclosure.lower > 0 else -1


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
