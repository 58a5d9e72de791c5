"""A value that someone else computed, as they gave it: decimal text, or an exact number."""

import re
from decimal import Decimal
from numbers import Integral
from typing import Any, NamedTuple

from gmpy2 import mpq

from exactent.accuracy.lre import exact_value
from exactent.arithmetic.certified import Certified
from exactent.arithmetic.decimals import decimal_text, round_decimal
from exactent.arithmetic.numbers import parse_decimal, read_number
from exactent.arithmetic.precision import MAX_DIGITS
from exactent.errors import InputError

SKIP = "skip"
SHORT_NAMES = {"var": "variance", "skew": "skewness"}  # of quantities

_DOUBLE_DIGITS, _LONG_DOUBLE_DIGITS, _SPARE_DIGITS = 17, 22, 100
_MOST_EXACT_DIGITS = 60  # an exact fraction counts as no longer, so that its error is not looked for without end
_TRAILING_ZEROS = re.compile(r"(?:\.|(\.[0-9]*[1-9]))0*(?=e|$)")


class Exact(str):
    """The text that shows a number which was not given as text. What is judged is `value`, the number itself."""

    value: mpq


def exact_text(text: str, value: mpq) -> Exact:
    shown = Exact(text)
    shown.value = value
    return shown


class Printed(NamedTuple):
    """What rounds to `value` lies at most `half_unit` farther from 0, and at most `half_unit_below` nearer."""

    value: mpq
    digits: int
    half_unit: mpq = mpq(0)
    half_unit_below: mpq = mpq(0)

    def rounded_from(self) -> tuple[mpq, mpq]:
        inner, outer = self.half_unit_below, self.half_unit
        return (self.value - inner, self.value + outer) if self.value > 0 else (self.value - outer, self.value + inner)


def read_printed(text: str, *, rounded: bool) -> Printed | None:
    """None where the text is no finite number. Unless it is `rounded`, the text is the whole value."""
    try:
        if "/" in text:
            return Printed(read_number(text).value, len(text))
        value, last_place = parse_decimal(text)
    except InputError:
        return None
    unit = mpq(10) ** last_place
    figures = str(abs(value / unit).numerator)
    if isinstance(text, Exact):
        return Printed(text.value, min(len(figures), _MOST_EXACT_DIGITS))
    # Zero has no significant digit. Only in a fixed format, as 0.000, can it be the rounding of something small.
    if not rounded or (value == 0 and not re.fullmatch(r"[-+]?0?\.00+", text)):
        return Printed(value, len(figures))
    # With an exponent it is the digits that are counted, not the decimals: next below 1.0e-3 comes 9.9e-4.
    finer_below = "e" in text.lower() and figures.rstrip("0") == "1"
    return Printed(value, len(figures), unit / 2, unit / (20 if finer_below else 2))


def number_text(number: Any) -> str:
    """A Python number as text. A binary one means its exact value: 0.5 is no short value, and 0.1 is not 1/10."""
    if number is None:
        return ""
    if isinstance(number, str | Decimal | Certified):
        return str(getattr(number, "value", number)).strip()
    if getattr(number, "ndim", None) == 0:
        number = number[()]
    try:
        value = exact_value(number)
    except InputError:
        return str(number)
    if isinstance(number, float) or (hasattr(number, "dtype") and not isinstance(number, Integral)):
        digits = _LONG_DOUBLE_DIGITS if getattr(number, "itemsize", 8) > 8 else _DOUBLE_DIGITS
        return exact_text(decimal_text(round_decimal(value, digits)), value)
    text = decimal_text(round_decimal(value, min(value.numerator.num_digits() + _SPARE_DIGITS, MAX_DIGITS)))
    return exact_text(_TRAILING_ZEROS.sub(r"\1", text), value)
