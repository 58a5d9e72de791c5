"""A value that someone else computed, as the decimal text that they gave."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, NamedTuple

from gmpy2 import mpq

from exactent.arithmetic.certified import Certified
from exactent.arithmetic.decimals import decimal_text, round_decimal
from exactent.arithmetic.precision import MAX_DIGITS
from exactent.errors import InputError
from exactent.laws.law import Law
from exactent.laws.numbers import parse_decimal, read_number

SKIP = "skip"
SHORT_NAMES = {"var": "variance", "skew": "skewness"}
_DOUBLE_DIGITS, _SPARE_DIGITS = 17, 100


class Printed(NamedTuple):
    """`half_unit` is how far rounding to the printed digits can have moved the value."""

    value: mpq
    half_unit: mpq
    digits: int


@dataclass(frozen=True)
class Claim:
    """`text` is empty where no value was given, and `failure` then says what went wrong, if anything did.

    Unless `rounded` is set, the text is the whole value, and gets no credit for being right as far as it goes.
    """

    law: Law
    n: int
    quantity: str
    text: str
    base: str = "e"
    failure: str = ""
    level: str = ""
    rounded: bool = True

    def printed(self) -> Printed | None:
        """None where the text is no finite number."""
        try:
            if "/" in self.text:
                return Printed(read_number(self.text).value, mpq(0), len(self.text))
            value, last_place = parse_decimal(self.text)
        except InputError:
            return None
        unit = mpq(10) ** last_place
        # Zero has no significant digit. Only in a fixed format, as 0.000, can it be the rounding of something small.
        rounded = self.rounded and (value != 0 or re.fullmatch(r"[-+]?0?\.00+", self.text))
        return Printed(value, unit / 2 if rounded else mpq(0), len(str(abs(value / unit).numerator)))


def number_text(number: Any) -> str:
    """A Python number as text. A binary number is written out in full, so that 0.5 does not pass for a short value."""
    if number is None:
        return ""
    if isinstance(number, str | Decimal | Certified):
        return str(getattr(number, "value", number)).strip()
    if getattr(number, "ndim", None) == 0:
        number = number[()]
    try:
        value = read_number(number).value
    except InputError:
        return str(number)
    if isinstance(number, float) or hasattr(number, "dtype"):
        digits = _DOUBLE_DIGITS + 5 * (getattr(number, "itemsize", 8) > 8)
    else:
        digits = min(value.numerator.num_digits() + _SPARE_DIGITS, MAX_DIGITS)
    return decimal_text(round_decimal(value, digits))


def result_texts(result: Any, quantities: Sequence[str]) -> list[str]:
    """What a user's function returned: a number, a sequence, or a mapping or object with the quantities' names."""
    if result is None or result is NotImplemented:
        return [SKIP]
    if isinstance(result, tuple | list) or getattr(result, "ndim", None):
        return [number_text(value) or SKIP for value in result]
    named = result if isinstance(result, Mapping) else getattr(result, "__dict__", {})
    named = {SHORT_NAMES.get(name, name): value for name, value in named.items()}
    texts = [number_text(named.get(name)) or SKIP for name in quantities]
    while texts and texts[-1] == SKIP:
        texts.pop()
    return texts or [number_text(result)]
