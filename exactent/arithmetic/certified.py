"""The result types: a rounded value with bounds that are either proved or only estimated."""

import html
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, ClassVar

import gmpy2
from gmpy2 import mpfr, mpq

from exactent.arithmetic.decimals import as_fraction, decimal_text
from exactent.arithmetic.formatting import format_known_digits
from exactent.arithmetic.interval import exact_mpfr
from exactent.arithmetic.plain_number import PlainNumber
from exactent.arithmetic.public_name import public_name
from exactent.errors import printable

_UNDECIDED = "last digit undecided"
_DECIMALS = ("value", "lower", "upper")


@dataclass(frozen=True, repr=False, eq=False)
class RoundedValue(PlainNumber):
    """A number rounded to `digits` significant digits, with two bounds. `proved` says if the bounds are proved."""

    proved: ClassVar[bool]

    value: Decimal
    lower: Decimal
    upper: Decimal
    digits: int
    correctly_rounded: bool = True
    notices: tuple[str, ...] = ()

    def to_decimal(self) -> Decimal:
        """`value`, with all its digits."""
        return self.value

    def to_mpfr(self) -> mpfr:
        """`value` as a gmpy2 mpfr with enough bits for its digits, whatever the current precision."""
        nearest = gmpy2.context(precision=self._bits())
        ratio = mpq(as_fraction(self.value))
        return nearest.div(exact_mpfr(ratio.numerator), exact_mpfr(ratio.denominator))

    def to_mpf(self) -> Any:
        """`value` as an mpmath mpf with enough bits for its digits, whatever the current precision."""
        import mpmath

        return mpmath.mp.make_mpf(mpmath.libmp.from_str(format(self.value, "e"), self._bits(), "n"))

    def _bits(self) -> int:
        return 4 * self.digits + 64

    def __mpfr__(self) -> mpfr:
        return self.to_mpfr()

    def _mpmath_(self, precision: int, rounding: str) -> Any:
        return self.to_mpf()

    def to_dict(self) -> dict[str, Any]:
        """The value and the bounds as decimal strings, as the command line writes them in JSON."""
        texts = {name: decimal_text(getattr(self, name)) for name in _DECIMALS}
        return {**texts, "correctly_rounded": self.correctly_rounded}

    def __format__(self, spec: str) -> str:
        if not spec or not self.digits:
            return str(self)
        return format_known_digits(self.value, self.lower, self.upper, spec)

    def __getstate__(self) -> dict[str, Any]:
        """Pickle only plain data."""
        texts = {name: str(getattr(self, name)) for name in _DECIMALS}
        return vars(self) | texts | {"notices": tuple(map(str, self.notices))}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state | {name: Decimal(state[name]) for name in _DECIMALS})


@public_name
@dataclass(frozen=True, repr=False, eq=False)
class Certified(RoundedValue):
    """A real number that is proved to lie between `lower` and `upper`.

    `value` is that number rounded to `digits` significant digits. The bounds are more precise than `value`, so it may
    lie just outside them.

    `correctly_rounded` is False if the bounds still contained a rounding tie, or zero, at the highest precision tried.
    `value` is then that tie rounded to even, or 0. If no digit is certain, `digits` is 0, the result prints as its
    bounds, and `value` is the upper bound.

    Comparisons use `value`. Arithmetic gives a plain number, with no proved bounds. Formatting never shows more than
    the certified digits.

    >>> import exactent
    >>> m = exactent.mean("1,2,3", 10, digits=5)
    >>> m > 0.5, round(m, 2), f"{m:.12f}"
    (True, 0.9, '0.89...')
    """

    proved: ClassVar[bool] = True

    def to_dict(self) -> dict[str, Any]:
        """The value and the bounds as decimal strings, as the command line writes them in JSON."""
        texts = super().to_dict()
        return texts if self.digits else texts | {"value": None}

    def __str__(self) -> str:
        if not self.digits:
            return f"between {decimal_text(self.lower)} and {decimal_text(self.upper)}"
        if not self.correctly_rounded:
            return f"{decimal_text(self.value)} ({_UNDECIDED})"
        return decimal_text(self.value)

    def __repr__(self) -> str:
        parts = [decimal_text(self.value) if self.digits else str(self)]
        if self.digits and not self.correctly_rounded:
            parts.append(_UNDECIDED)
        return f"<Certified {'; '.join([*parts, *map(printable, self.notices)])}>"

    def _repr_html_(self) -> str:
        bounds = f"proved to lie in [{decimal_text(self.lower)}, {decimal_text(self.upper)}]"
        return (
            f"<code>{self}</code><br><small>{html.escape('; '.join([bounds, *map(printable, self.notices)]))}</small>"
        )


@dataclass(frozen=True, repr=False, eq=False)
class Unproved(RoundedValue):
    """A value with the fields of a `Certified`, whose digits and bounds are only estimated."""

    proved: ClassVar[bool] = False

    def to_dict(self) -> dict[str, Any]:
        return {**super().to_dict(), "correctly_rounded": False, "proved": False}

    def __str__(self) -> str:
        return f"{decimal_text(self.value)} (not proved)"

    def __repr__(self) -> str:
        return f"<Unproved {'; '.join([decimal_text(self.value), *map(printable, self.notices)])}>"

    def _repr_html_(self) -> str:
        return f"<code>{self}</code><br><small>{html.escape('; '.join(map(printable, self.notices)))}</small>"
