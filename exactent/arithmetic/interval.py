"""Real intervals with outward rounding by MPFR.

Every operation uses a private context, so gmpy2's current context is neither read nor changed.
"""

from __future__ import annotations

import math
from functools import lru_cache
from typing import Any, TypeAlias

import gmpy2
from gmpy2 import mpfr, mpq, mpz

Rational: TypeAlias = Any  # int, mpz, mpq or Fraction


@lru_cache(maxsize=256)
def directed_contexts(bits: int) -> tuple[Any, Any]:
    """The contexts that round down and up to `bits` bits."""
    return gmpy2.context(precision=bits, round=gmpy2.RoundDown), gmpy2.context(precision=bits, round=gmpy2.RoundUp)


_PLAIN = gmpy2.context()
_ZERO = mpfr(0, 2, _PLAIN)
# Adding to zero in a context of enough limbs is exact, and several times faster than mpfr's constructor.
_LIMB_BITS = 64
_ADD_IN_LIMBS = [gmpy2.context(precision=_LIMB_BITS * limbs).add for limbs in range(1, 17)]


def exact_mpfr(whole: int) -> mpfr:
    """A whole number as an mpfr, with no rounding."""
    bits = whole.bit_length()
    if bits < _LIMB_BITS * len(_ADD_IN_LIMBS):
        return _ADD_IN_LIMBS[bits // _LIMB_BITS](_ZERO, whole)
    return mpfr(whole, bits, _PLAIN)


def exact_rational(x: mpfr) -> mpq:
    """A finite mpfr as a rational, with no rounding."""
    return mpq(*x.as_integer_ratio())


def floor_scaled(x: mpfr, bits: int) -> mpz:
    """floor(x * 2^bits), with no other rounding."""
    mantissa, exponent = x.as_mantissa_exp()
    shift = exponent + bits
    return mantissa << shift if shift >= 0 else mantissa >> -shift


def rough_log2(x: Rational) -> float:
    """An estimate of log2 of a positive rational of any size, for choosing parameters."""
    return math.log2(int(x.numerator)) - math.log2(int(x.denominator))


class Interval:
    """A closed interval [lower, upper]. Results of operations contain every exact result, at the left operand's `bits`.

    The other operand may be an exact rational; floats are not accepted.
    """

    __slots__ = ("bits", "lower", "upper")

    def __init__(self, lower: mpfr, upper: mpfr, bits: int) -> None:
        if not lower <= upper:
            raise ArithmeticError(f"not an interval: [{lower}, {upper}]")
        self.lower, self.upper, self.bits = lower, upper, bits

    @classmethod
    def of(cls, value: Rational, bits: int) -> Interval:
        """The narrowest interval of `bits` bits around a rational."""
        down, up = directed_contexts(bits)
        numerator, denominator = exact_mpfr(value.numerator), exact_mpfr(value.denominator)
        return cls(down.div(numerator, denominator), up.div(numerator, denominator), bits)

    @classmethod
    def from_fixed(cls, middle: int, radius: int, scale: int, bits: int) -> Interval:
        """(middle +- radius) / 2^scale, for scale >= 0."""
        down, up = directed_contexts(bits)
        lower, upper = exact_mpfr(middle - radius), exact_mpfr(middle + radius)
        return cls(down.div_2exp(lower, int(scale)), up.div_2exp(upper, int(scale)), bits)

    @classmethod
    def from_ratio(cls, middle: int, radius: int, denominator: int, bits: int) -> Interval:
        """(middle +- radius) / denominator, for a positive denominator."""
        down, up = directed_contexts(bits)
        divisor = exact_mpfr(denominator)
        return cls(down.div(exact_mpfr(middle - radius), divisor), up.div(exact_mpfr(middle + radius), divisor), bits)

    def to_fixed(self, scale: int) -> tuple[mpz, mpz]:
        """Whole numbers (middle, radius) such that (middle +- radius) / 2^scale contains this interval."""
        middle = floor_scaled(self.lower, scale)
        return middle, floor_scaled(self.upper, scale) + 1 - middle

    def rational_ends(self) -> tuple[mpq, mpq]:
        return exact_rational(self.lower), exact_rational(self.upper)

    def __repr__(self) -> str:
        return f"[{self.lower:.20Dg}, {self.upper:.20Ug}]"

    def __float__(self) -> float:
        return float(_PLAIN.div_2exp(_PLAIN.add(self.lower, self.upper), 1))

    def _operand(self, other: Interval | Rational) -> Interval:
        return other if isinstance(other, Interval) else Interval.of(other, self.bits)

    def __add__(self, other: Interval | Rational) -> Interval:
        down, up = directed_contexts(self.bits)
        other = self._operand(other)
        return Interval(down.add(self.lower, other.lower), up.add(self.upper, other.upper), self.bits)

    __radd__ = __add__

    def __sub__(self, other: Interval | Rational) -> Interval:
        down, up = directed_contexts(self.bits)
        other = self._operand(other)
        return Interval(down.sub(self.lower, other.upper), up.sub(self.upper, other.lower), self.bits)

    def __rsub__(self, other: Rational) -> Interval:
        return self._operand(other) - self

    def __neg__(self) -> Interval:
        down, up = directed_contexts(self.bits)
        return Interval(down.minus(self.upper), up.minus(self.lower), self.bits)

    def __mul__(self, other: Interval | Rational) -> Interval:
        down, up = directed_contexts(self.bits)
        other = self._operand(other)
        if self.lower >= 0 and other.lower >= 0:
            return Interval(down.mul(self.lower, other.lower), up.mul(self.upper, other.upper), self.bits)
        if self.lower >= 0 >= other.upper:
            return Interval(down.mul(self.upper, other.lower), up.mul(self.lower, other.upper), self.bits)
        if other.lower >= 0 >= self.upper:
            return Interval(down.mul(self.lower, other.upper), up.mul(self.upper, other.lower), self.bits)
        return self._over_corners(other, down.mul, up.mul)

    __rmul__ = __mul__

    def __truediv__(self, other: Interval | Rational) -> Interval:
        down, up = directed_contexts(self.bits)
        other = self._operand(other)
        if self.lower >= 0 and other.lower > 0:
            return Interval(down.div(self.lower, other.upper), up.div(self.upper, other.lower), self.bits)
        if other.contains_zero():
            raise ZeroDivisionError("the divisor's interval contains zero")
        return self._over_corners(other, down.div, up.div)

    def __rtruediv__(self, other: Rational) -> Interval:
        return self._operand(other) / self

    def _over_corners(self, other: Interval, down: Any, up: Any) -> Interval:
        corners = [(x, y) for x in (self.lower, self.upper) for y in (other.lower, other.upper)]
        return Interval(min([down(x, y) for x, y in corners]), max([up(x, y) for x, y in corners]), self.bits)

    def __abs__(self) -> Interval:
        if self.lower >= 0:
            return self
        negated = -self
        return negated if self.upper <= 0 else Interval(exact_mpfr(0), max(self.upper, negated.upper), self.bits)

    def __pow__(self, exponent: int) -> Interval:
        if exponent < 0:
            return 1 / self**-exponent
        down, up = directed_contexts(self.bits)
        base, power = self if exponent % 2 else abs(self), exact_mpfr(exponent)
        return Interval(down.pow(base.lower, power), up.pow(base.upper, power), self.bits)

    def _increasing(self, function: str) -> Interval:
        down, up = directed_contexts(self.bits)
        return Interval(getattr(down, function)(self.lower), getattr(up, function)(self.upper), self.bits)

    def log(self) -> Interval:
        return self._increasing("log")

    def log1p(self) -> Interval:
        return self._increasing("log1p")

    def log10(self) -> Interval:
        return self._increasing("log10")

    def exp(self) -> Interval:
        return self._increasing("exp")

    def sqrt(self) -> Interval:
        """The square root of a quantity known to be non-negative."""
        return self.not_negative()._increasing("sqrt")

    def not_negative(self) -> Interval:
        """The part at or above zero, for a quantity known to lie there."""
        return self if self.lower > 0 else Interval(exact_mpfr(0), self.upper, self.bits)

    def hull(self, other: Interval | Rational) -> Interval:
        other = self._operand(other)
        return Interval(min(self.lower, other.lower), max(self.upper, other.upper), self.bits)

    def widened(self, error: Interval | Rational) -> Interval:
        """This interval plus or minus `error`."""
        error = self._operand(error)
        return self + error.hull(-error)

    def contains_zero(self) -> bool:
        return bool(self.lower <= 0 <= self.upper)

    def is_zero(self) -> bool:
        return bool(self.lower == 0 == self.upper)

    def width(self) -> mpfr:
        """An upper bound on upper - lower."""
        return directed_contexts(53)[1].sub(self.upper, self.lower)


def log_of(value: Rational, bits: int) -> Interval:
    """The natural logarithm of a positive rational."""
    return Interval.of(value, bits).log()
