"""The operations of a formula on its three kinds of value (rule FORMULA).

A value stays an exact rational for as long as it can, and is otherwise an Interval. A proof over a range of n uses a
third kind, which encloses a function of n. If the enclosures are too wide for an operation, it raises
ZeroDivisionError, as an Interval does. More bits, or a shorter range, may then succeed.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, TypeAlias

from gmpy2 import iroot, mpq

from exactent.arithmetic.interval import Interval, directed_contexts, exact_rational, floor_scaled
from exactent.arithmetic.special import digamma

Value: TypeAlias = Any  # an mpq, an Interval or a FunctionOfN

LARGEST_EXPONENT = 1_000_000
TOO_LARGE = f"its size is past the limit of 2^(+-{LARGEST_EXPONENT})"

_EXACT_BITS = 4096  # a rational that grows longer becomes an interval
_LARGEST_WHOLE_POWER = 2**192  # every n is below it
_LARGEST_EXACT_ROOT = 64
_LARGEST_EXACT_HARMONIC = 64


class Undefined(ArithmeticError):
    """There is no real value, whatever the precision."""


class Pole(Undefined):
    """The value is infinite, as 1/x is at 0."""


class LogarithmicPole(Undefined):
    """A logarithm is undefined. It diverges more slowly than any power, so a factor of 0 makes the product 0."""


class FunctionOfN(ABC):
    """An enclosure of a function at every n of a range.

    The other operand of + and * may be any value. If it is an Interval, it may stand for a different point at each n.
    """

    @abstractmethod
    def __add__(self, other: Value) -> FunctionOfN: ...

    @abstractmethod
    def __mul__(self, other: Value) -> FunctionOfN: ...

    @abstractmethod
    def power(self, exponent: mpq) -> FunctionOfN:
        """Unless the exponent is whole, the function has to be positive."""

    @abstractmethod
    def log(self) -> FunctionOfN: ...

    @abstractmethod
    def exp(self) -> FunctionOfN: ...

    @abstractmethod
    def digamma(self) -> FunctionOfN: ...

    @abstractmethod
    def signs(self) -> set[int]:
        """The signs (-1, 0, 1) that the function's values may have."""


def is_exact(value: Value) -> bool:
    return not isinstance(value, Interval | FunctionOfN)


def as_interval(value: Value, bits: int) -> Interval:
    return value if isinstance(value, Interval) else Interval.of(value, bits)


def signs_of(value: Value) -> set[int]:
    """The signs (-1, 0, 1) that a value may have."""
    if isinstance(value, FunctionOfN):
        return value.signs()
    lower, upper = (value, value) if is_exact(value) else (value.lower, value.upper)
    found = {0} if lower <= 0 <= upper else set()
    if lower < 0:
        found.add(-1)
    if upper > 0:
        found.add(1)
    return found


class Operations:
    """The operations at one precision."""

    def __init__(self, bits: int) -> None:
        self.bits = bits

    def constant(self, name: str) -> Interval:
        if name == "e":
            return Interval.of(1, self.bits).exp()
        method = "const_pi" if name == "pi" else "const_euler"
        lower, upper = (getattr(context, method)() for context in directed_contexts(self.bits))
        return Interval(lower, upper, self.bits)

    def _checked(self, value: Value) -> Value:
        if isinstance(value, Interval):
            if not (value.lower.is_finite() and value.upper.is_finite()):
                raise Undefined(TOO_LARGE)
        elif not isinstance(value, FunctionOfN) and _length(value) > _EXACT_BITS:
            return Interval.of(value, self.bits)
        return value

    def add(self, left: Value, right: Value) -> Value:
        return self._checked(right + left if isinstance(right, FunctionOfN) else left + right)

    def multiply(self, left: Value, right: Value) -> Value:
        if (is_exact(left) and left == 0) or (is_exact(right) and right == 0):
            return mpq(0)
        return self._checked(right * left if isinstance(right, FunctionOfN) else left * right)

    def subtract(self, left: Value, right: Value) -> Value:
        return self.add(left, self.multiply(right, mpq(-1)))

    def log(self, value: Value) -> Value:
        signs = signs_of(value)
        if 1 not in signs:
            raise LogarithmicPole("it takes the logarithm of a number that is not positive")
        if signs != {1}:
            raise ZeroDivisionError
        if is_exact(value):
            return mpq(0) if value == 1 else Interval.of(value, self.bits).log()
        return value.log()

    def exp(self, value: Value) -> Value:
        if is_exact(value):
            return mpq(1) if value == 0 else self._checked(Interval.of(value, self.bits).exp())
        return self._checked(value.exp())

    def digamma(self, value: Value) -> Value:
        signs = signs_of(value)
        if signs == {0}:
            raise Pole("it takes the digamma function of 0")
        if signs == {-1}:
            raise Undefined("it takes the digamma function of a negative number")
        if signs != {1}:
            raise ZeroDivisionError
        return value.digamma() if isinstance(value, FunctionOfN) else digamma(as_interval(value, self.bits))

    def harmonic(self, value: Value) -> Value:
        if is_exact(value) and value.denominator == 1 and 0 <= value <= _LARGEST_EXACT_HARMONIC:
            return sum((mpq(1, j) for j in range(1, int(value) + 1)), mpq(0))
        return self.add(self.digamma(self.add(value, mpq(1))), self.constant("EulerGamma"))

    def abs(self, value: Value) -> Value:
        if not isinstance(value, FunctionOfN):
            return abs(value)
        signs = value.signs()
        if -1 not in signs:
            return value
        return value * mpq(-1) if 1 not in signs else value * Interval.of(-1, self.bits).hull(1)

    def either(self, first: Value, second: Value) -> Value:
        """An enclosure of both values and of everything between them."""
        if isinstance(first, FunctionOfN) or isinstance(second, FunctionOfN):
            difference = self.subtract(second, first)
            return self.add(first, difference * Interval.of(0, self.bits).hull(1))
        if is_exact(first) and is_exact(second) and first == second:
            return first
        return as_interval(first, self.bits).hull(second)

    def extreme(self, choose: Callable[..., Any], first: Value, second: Value) -> Value:
        """The smaller of two values if `choose` is `min`, and the larger if it is `max`."""
        signs, wanted = signs_of(self.subtract(first, second)), choose(-1, 1)
        if -wanted not in signs:
            return first
        if wanted not in signs:
            return second
        if isinstance(first, FunctionOfN) or isinstance(second, FunctionOfN):
            return self.either(first, second)
        one, other = as_interval(first, self.bits), as_interval(second, self.bits)
        return Interval(choose(one.lower, other.lower), choose(one.upper, other.upper), self.bits)

    def mod(self, value: Value, divisor: Value) -> Value | None:
        """The remainder, with the sign of the divisor; None if the enclosures do not determine the quotient."""
        quotient = self.multiply(value, self.power(divisor, mpq(-1)))
        if isinstance(quotient, FunctionOfN):
            return None
        if not is_exact(quotient) and abs(quotient).upper > _LARGEST_WHOLE_POWER:
            return None
        whole = quotient // 1 if is_exact(quotient) else floor_scaled(quotient.lower, 0)
        if not is_exact(quotient) and whole != floor_scaled(quotient.upper, 0):
            return None
        return self.subtract(value, self.multiply(divisor, mpq(whole)))

    def power(self, base: Value, exponent: Value, *, is_whole: bool = False) -> Value:
        """`is_whole` says that an exponent which is not exact is a whole number, so that the base may be negative."""
        if isinstance(exponent, Interval) and exponent.lower == exponent.upper and abs(exponent).upper < 2**64:
            exponent = exact_rational(exponent.lower) if exponent.lower.is_integer() else exponent
        signs = signs_of(base)
        if signs == {0}:
            return self._power_of_zero(exponent)
        if is_exact(exponent) and exponent.denominator == 1 and abs(exponent) < _LARGEST_WHOLE_POWER:
            return self._whole_power(base, int(exponent))
        if signs == {-1}:
            if not is_whole:
                raise Undefined("it takes a root or a fractional power of a negative number")
            size = self.power(self.abs(base), exponent)
            return self.either(size, self.multiply(size, mpq(-1)))
        if signs == {0, 1} and isinstance(base, Interval) and signs_of(exponent) == {1}:
            return self.either(mpq(0), self.power(Interval(base.upper, base.upper, self.bits), exponent))
        if signs != {1}:
            raise ZeroDivisionError
        if is_exact(exponent):
            if isinstance(base, FunctionOfN):
                return base.power(exponent)
            if is_exact(base) and (root := _exact_root(base, int(exponent.denominator))) is not None:
                return self._whole_power(root, int(exponent.numerator))
            if exponent == mpq(1, 2):
                return as_interval(base, self.bits).sqrt()
        return self.exp(self.multiply(self.log(base), exponent))

    def _power_of_zero(self, exponent: Value) -> Value:
        signs = signs_of(exponent)
        if signs == {-1}:
            raise Pole("it divides by zero")
        if len(signs) > 1:
            raise ZeroDivisionError
        return mpq(signs == {0})

    def _whole_power(self, base: Value, exponent: int) -> Value:
        if isinstance(base, FunctionOfN):
            return base.power(mpq(exponent))
        if is_exact(base) and abs(base) == 1:
            return base ** (exponent % 2)
        if is_exact(base) and _length(base) * abs(exponent) <= _EXACT_BITS:
            return base**exponent
        interval = as_interval(base, self.bits)
        return self._checked(interval**exponent if exponent >= 0 else (1 / interval) ** -exponent)


def _length(value: mpq) -> int:
    return int(value.numerator.bit_length() + value.denominator.bit_length())


def _exact_root(value: mpq, degree: int) -> mpq | None:
    """The root of a positive rational, where that is rational."""
    if degree > _LARGEST_EXACT_ROOT:
        return value if value == 1 else None
    (top, top_is_exact), (bottom, bottom_is_exact) = iroot(value.numerator, degree), iroot(value.denominator, degree)
    return mpq(top, bottom) if top_is_exact and bottom_is_exact else None
