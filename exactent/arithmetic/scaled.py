"""Enclosures with a power of ten kept apart, for quantities such as exp(-n p) that lie below MPFR's range."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from gmpy2 import mpq

from exactent.arithmetic.certified import Certified
from exactent.arithmetic.interval import Interval, log_of
from exactent.arithmetic.precision import certify


class Scaled(NamedTuple):
    """`interval` times 10^exponent."""

    interval: Interval
    exponent: int = 0

    @classmethod
    def of(cls, result: Certified, bits: int) -> "Scaled":
        """The proved bounds of a result."""
        exponent = result.upper.adjusted()
        lower, upper = (mpq(*_shifted(end, -exponent).as_integer_ratio()) for end in (result.lower, result.upper))
        return cls(Interval.of(lower, bits + 16).hull(upper), exponent)

    def at(self, exponent: int) -> Interval:
        """The interval that goes with an exponent that is no smaller."""
        return self.interval * (log_of(10, self.interval.bits) * (self.exponent - exponent)).exp()


def root_mean_square(bias: Scaled, variance: Scaled) -> Scaled:
    if variance.interval.is_zero():
        return Scaled(abs(bias.interval), bias.exponent)
    half = -(-variance.exponent // 2)
    exponent = half if bias.interval.is_zero() else max(bias.exponent, half)
    square = variance.at(2 * exponent) + (0 if bias.interval.is_zero() else bias.at(exponent) ** 2)
    return Scaled(square.sqrt(), exponent)


def certify_scaled(enclose: Callable[[int], Sequence[Scaled]], digits: int, may_be_zero: list[bool]) -> list[Certified]:
    """As `certify`."""
    exponents: list[int] = []

    def intervals(bits: int) -> list[Interval]:
        enclosures = enclose(bits)
        exponents[:] = [exponent for _, exponent in enclosures]
        return [interval for interval, _ in enclosures]

    results = certify(intervals, digits, may_be_zero=may_be_zero)
    if not any(exponents):
        return results
    return [
        replace(x, value=_shifted(x.value, shift), lower=_shifted(x.lower, shift), upper=_shifted(x.upper, shift))
        for x, shift in zip(results, exponents, strict=True)
    ]


def _shifted(value: Decimal, places: int) -> Decimal:
    sign, digits, exponent = value.as_tuple()
    return Decimal((sign, digits, int(exponent) + places)) if value else value
