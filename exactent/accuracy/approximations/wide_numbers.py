"""The mpmath numbers that a user's function is given, made so that code written for NumPy runs on them unchanged."""

from collections.abc import Callable
from contextvars import ContextVar
from typing import Any

import mpmath

_OPERATORS = "add radd sub rsub mul rmul truediv rtruediv pow rpow neg pos abs"
_FUNCTIONS: dict[str, Callable[[Any], Any]] = {  # NumPy looks for these as methods; `exp` hides an mpf's exponent
    **{name: getattr(mpmath, name) for name in ("log", "log10", "log1p", "exp", "expm1", "sqrt", "cbrt")},
    "log2": lambda x: mpmath.log(x, 2),
    "exp2": lambda x: mpmath.power(2, x),
}

lost_digits: ContextVar[bool] = ContextVar("exactent_lost_digits", default=False)


class Wide(mpmath.mpf):  # type: ignore[misc]
    """An mpf that sets `lost_digits` when it is rounded to a double, as `math.log` does silently."""

    __slots__ = ()

    def __float__(self) -> float:
        double: float = super().__float__()
        if double != self:
            lost_digits.set(True)
        return double

    def __index__(self) -> int:
        """For `range(n)`."""
        if not mpmath.isint(self):
            raise TypeError(f"{mpmath.nstr(self)} is not a whole number")
        return int(self)


def _staying_wide(function: Callable[..., Any]) -> Callable[..., Any]:
    def method(*operands: Any) -> Any:
        result = function(*(mpmath.mpmathify(x) if isinstance(x, Wide) else x for x in operands))
        return Wide(result) if isinstance(result, mpmath.mpf) else result

    return method


for _name, _function in (
    _FUNCTIONS | {f"__{x}__": getattr(mpmath.mpf, f"__{x}__") for x in _OPERATORS.split()}
).items():
    setattr(Wide, _name, _staying_wide(_function))
