"""Lets a result be used as a number. Anything computed from it is a plain number, with no proved bounds."""

import math
import numbers
import operator
from abc import ABC, abstractmethod
from collections.abc import Callable
from decimal import Decimal, localcontext
from typing import Any

from exactent.arithmetic.decimals import as_fraction, round_to_place, wide_context
from exactent.errors import LimitError

Operator = Callable[[Any, Any], Any]
_DIGITS_BEFORE_FLOAT = 60


class FloatRangeError(LimitError, OverflowError):
    """A number would become 0 or infinite as a float."""


def checked_float(value: Decimal) -> float:
    nearest = float(value)
    if value and abs(nearest) in (0, math.inf):
        raise FloatRangeError("the value lies beyond the range of floats; use to_decimal() or to_mpf() instead")
    return nearest


def _exact(operand: Any) -> Decimal | None:
    """A result, a whole number or a finite float, as a decimal."""
    if isinstance(operand, PlainNumber):
        return operand.value
    if isinstance(operand, numbers.Integral):
        return Decimal(int(operand))
    return Decimal.from_float(operand) if isinstance(operand, float) and math.isfinite(operand) else None


def _arithmetic(operation: Operator, *, in_decimals: bool = True) -> tuple[Operator, Operator]:
    """The method for a binary operator, and its reflected form, such as `__add__` and `__radd__`."""

    def forward(self: "PlainNumber", other: Any, operation: Operator = operation) -> Any:
        if in_decimals and (exact := _exact(other)) is not None:
            with localcontext(wide_context(_DIGITS_BEFORE_FLOAT)):
                result = operation(self.value, exact)
            if not result.is_finite():
                raise ZeroDivisionError("division by zero")
            return checked_float(result)
        if isinstance(other, PlainNumber):
            other = float(other)
        elif not isinstance(other, numbers.Number) and not hasattr(other, "__array__"):
            return NotImplemented
        return operation(self._like(other), other)

    return forward, lambda self, other: forward(self, other, lambda ours, theirs: operation(theirs, ours))


def _comparison(operation: Operator) -> Operator:
    def compare(self: "PlainNumber", other: Any) -> Any:
        if (exact := _exact(other)) is not None:
            return operation(self.value, exact)
        if isinstance(other, float):  # an infinity or a NaN: all finite numbers compare with it in the same way
            return operation(0.0, other)
        return operation(self._like(other), other) if isinstance(other, numbers.Number) else NotImplemented

    return compare


class PlainNumber(ABC):
    """Compares as its `value` does, exactly.

    With results, whole numbers and floats, +, -, * and / use every digit and give a float. With a Decimal,
    a Fraction, or a number of mpmath or gmpy2, they give that type.
    """

    value: Decimal

    @abstractmethod
    def to_mpf(self) -> Any: ...

    @abstractmethod
    def to_mpfr(self) -> Any: ...

    def _like(self, other: Any) -> Any:
        """`value`, converted to a type that keeps its digits in an operation with `other`."""
        if isinstance(other, Decimal):
            return self.value
        if isinstance(other, numbers.Rational) and not isinstance(other, numbers.Integral):
            return as_fraction(self.value)
        if hasattr(other, "_mpf_") and not hasattr(other, "precision"):
            return self.to_mpf()
        return self.to_mpfr() if type(other).__module__ == "gmpy2" else float(self)

    __add__, __radd__ = _arithmetic(operator.add)
    __sub__, __rsub__ = _arithmetic(operator.sub)
    __mul__, __rmul__ = _arithmetic(operator.mul)
    __truediv__, __rtruediv__ = _arithmetic(operator.truediv)
    __floordiv__, __rfloordiv__ = _arithmetic(operator.floordiv, in_decimals=False)
    __mod__, __rmod__ = _arithmetic(operator.mod, in_decimals=False)
    __pow__, __rpow__ = _arithmetic(operator.pow, in_decimals=False)
    __lt__ = _comparison(operator.lt)
    __le__ = _comparison(operator.le)
    __gt__ = _comparison(operator.gt)
    __ge__ = _comparison(operator.ge)

    def __eq__(self, other: object) -> Any:
        return _comparison(operator.eq)(self, other)

    def __hash__(self) -> int:
        return hash(self.value)

    def __float__(self) -> float:
        return checked_float(self.value)

    def __int__(self) -> int:
        return int(self.value)

    def __trunc__(self) -> int:
        return int(self)

    def __floor__(self) -> int:
        return math.floor(self.value)

    def __ceil__(self) -> int:
        return math.ceil(self.value)

    def __round__(self, ndigits: int | None = None) -> int | float:
        return round(self.value) if ndigits is None else checked_float(round_to_place(self.value, -ndigits))

    def __neg__(self) -> float:
        return -float(self)

    def __pos__(self) -> float:
        return float(self)

    def __abs__(self) -> float:
        return abs(float(self))

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Any:
        import numpy as np

        if dtype is None or np.dtype(dtype) != object:
            return np.array(float(self), dtype)
        holder = np.empty((), object)
        holder[()] = self
        return holder

    # On an array of results, a NumPy function such as `numpy.sqrt` calls the method of the same name.
    def sqrt(self) -> float:
        return math.sqrt(self)

    def log(self) -> float:
        return math.log(self)

    def log10(self) -> float:
        return math.log10(self)

    def exp(self) -> float:
        return math.exp(self)
