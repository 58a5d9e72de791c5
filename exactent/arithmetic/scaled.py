"""Enclosures with a separate power of ten, for quantities such as exp(-n p) that lie below MPFR's range."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from gmpy2 import mpq

from exactent.arithmetic.certified import Certified
from exactent.arithmetic.interval import Interval, directed_contexts, exact_mpfr, log_of
from exactent.arithmetic.precision import certify

_TINY_BITS = 2**16  # below 2^-_TINY_BITS, a number has too many digits to write as a rational
_LEAST_BITS = 2**29  # close to the limit of MPFR's exponent range
_DIGITS_PER_BIT = 0.30103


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

    @classmethod
    def shortened(cls, enclosure: Interval) -> "Scaled":
        """Rescale an enclosure of a non-negative number, so that its ends are short rationals however small it is."""
        (down, up), one = directed_contexts(enclosure.bits), exact_mpfr(1)
        upper, exponent = enclosure.upper, 0
        if 0 < upper < up.div_2exp(one, _TINY_BITS):
            upper = max(upper, up.div_2exp(one, _LEAST_BITS))
            exponent = int(int(upper.as_mantissa_exp()[1]) * _DIGITS_PER_BIT)
        lower = enclosure.lower if enclosure.lower > down.div_2exp(upper, _TINY_BITS) else exact_mpfr(0)
        return cls(Interval(lower, upper, enclosure.bits) * Interval.of(10, enclosure.bits) ** -exponent, exponent)

    def at(self, exponent: int) -> Interval:
        """The interval rescaled to the power of ten `exponent`, which must be at least `self.exponent`."""
        return self.interval * (log_of(10, self.interval.bits) * (self.exponent - exponent)).exp()


def root_mean_square(bias: Scaled, variance: Scaled) -> Scaled:
    """sqrt(bias^2 + variance), scaled by the larger of the two powers of ten."""
    if variance.interval.is_zero():
        return Scaled(abs(bias.interval), bias.exponent)
    exponent = -(-variance.exponent // 2)
    if bias.interval.is_zero():
        return Scaled(variance.at(2 * exponent).sqrt(), exponent)
    exponent = max(bias.exponent, exponent)
    return Scaled((variance.at(2 * exponent) + bias.at(exponent) ** 2).sqrt(), exponent)


def certify_scaled(enclose: Callable[[int], Sequence[Scaled]], digits: int, may_be_zero: list[bool]) -> list[Certified]:
    """Like `certify`, for scaled enclosures: certify the intervals, then restore their powers of ten."""
    exponents: list[int] = []

    def intervals(bits: int) -> list[Interval]:
        enclosures = enclose(bits)
        exponents[:] = [exponent for _, exponent in enclosures]
        return [interval for interval, _ in enclosures]

    results = certify(intervals, digits, may_be_zero=may_be_zero)
    return [times_power_of_ten(result, exponent) for result, exponent in zip(results, exponents, strict=True)]


def times_power_of_ten(result: Certified, exponent: int) -> Certified:
    """The same digits and bounds, times 10^exponent. Exact."""
    if not exponent:
        return result
    value, lower, upper = (_shifted(x, exponent) for x in (result.value, result.lower, result.upper))
    return replace(result, value=value, lower=lower, upper=upper)


def _shifted(value: Decimal, places: int) -> Decimal:
    sign, digits, exponent = value.as_tuple()
    return Decimal((sign, digits, int(exponent) + places)) if value else value
