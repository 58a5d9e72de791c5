"""The result type: a rounded value with its proved enclosure."""

import html
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import gmpy2
from gmpy2 import mpfr, mpq

from exactent.arithmetic.decimals import as_fraction, decimal_text
from exactent.arithmetic.formatting import format_known_digits
from exactent.arithmetic.interval import exact_mpfr
from exactent.arithmetic.plain_number import PlainNumber
from exactent.errors import printable

_UNDECIDED = "last digit undecided"


@dataclass(frozen=True, repr=False, eq=False)
class Certified(PlainNumber):
    """A real number that is proved to lie between `lower` and `upper`.

    `value` is that number rounded to `digits` significant digits. The bounds are closer than that, so the rounded
    value may lie just outside them. `correctly_rounded` is False where the enclosure holds a rounding tie or zero
    however far the precision was raised; `value` is then that tie rounded to even, or 0.

    It compares as `value` does. Arithmetic gives a plain number, which claims no proof. A format never shows more
    than the certified digits.

    >>> import exactent
    >>> m = exactent.mean("1,2,3", 10, digits=5)
    >>> m > 0.5, round(m, 2), f"{m:.12f}"
    (True, 0.9, '0.89...')
    """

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
        """`value` as a gmpy2 mpfr with enough bits for its digits, whatever the ambient precision."""
        nearest = gmpy2.context(precision=self._bits())
        ratio = mpq(as_fraction(self.value))
        return nearest.div(exact_mpfr(ratio.numerator), exact_mpfr(ratio.denominator))

    def to_mpf(self) -> Any:
        """`value` as an mpmath mpf with enough bits for its digits, whatever the ambient precision."""
        import mpmath

        return mpmath.mp.make_mpf(mpmath.libmp.from_str(format(self.value, "e"), self._bits(), "n"))

    def _bits(self) -> int:
        return 4 * self.digits + 64

    def __mpfr__(self) -> mpfr:
        return self.to_mpfr()

    def _mpmath_(self, precision: int, rounding: str) -> Any:
        return self.to_mpf()

    def to_dict(self) -> dict[str, str | bool]:
        """The value and the bounds as decimal strings, as the command line writes them in JSON."""
        texts = {name: decimal_text(getattr(self, name)) for name in ("value", "lower", "upper")}
        return {**texts, "correctly_rounded": self.correctly_rounded}

    def __str__(self) -> str:
        return decimal_text(self.value) + ("" if self.correctly_rounded else f" ({_UNDECIDED})")

    def __format__(self, spec: str) -> str:
        return format_known_digits(self.value, self.lower, self.upper, spec) if spec else str(self)

    def __repr__(self) -> str:
        remarks = ([] if self.correctly_rounded else [_UNDECIDED]) + list(map(printable, self.notices))
        return f"<Certified {'; '.join([decimal_text(self.value), *remarks])}>"

    def _repr_html_(self) -> str:
        bounds = f"proved to lie in [{decimal_text(self.lower)}, {decimal_text(self.upper)}]"
        return (
            f"<code>{self}</code><br><small>{html.escape('; '.join([bounds, *map(printable, self.notices)]))}</small>"
        )
