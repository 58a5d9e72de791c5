"""A value that someone else computed, as they gave it: decimal text, or an exact number."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import groupby
from numbers import Integral
from typing import Any, NamedTuple

from gmpy2 import mpq

from exactent.accuracy.lre import exact_value
from exactent.arithmetic.certified import Certified
from exactent.arithmetic.decimals import decimal_text, round_decimal
from exactent.arithmetic.numbers import parse_decimal, read_number
from exactent.arithmetic.precision import MAX_DIGITS
from exactent.engines.plug_in import QUANTITIES
from exactent.errors import InputError
from exactent.estimators.records import PLUG_IN, Estimator
from exactent.laws.law import Law

SKIP = "skip"
ENTROPY = "entropy"  # the quantity of an estimator's value on counts
SHORT_NAMES = {"var": "variance", "skew": "skewness"}
_DOUBLE_DIGITS, _SPARE_DIGITS = 17, 100
_LONGEST_LABEL = 60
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


@dataclass(frozen=True)
class Claim:
    """`text` is empty where no value was given, and `failure` then says what went wrong, if anything did.

    Unless `rounded` is set, the text is the whole value, and gets no credit for being right as far as it goes.
    For the quantity ENTROPY, `law` holds the counts.
    """

    law: Law
    n: int
    quantity: str
    text: str
    base: str = "e"
    failure: str = ""
    level: str = ""
    rounded: bool = True
    estimator: Estimator | None = None

    @property
    def is_plug_in_moment(self) -> bool:
        return self.quantity in QUANTITIES and (self.estimator is None or self.estimator.family == PLUG_IN)

    def setting(self) -> dict[str, Any]:
        """The columns that say which value this is."""
        return {
            **({"level": self.level} if self.level else {}),
            **{"counts" if self.quantity == ENTROPY else "law": self.law.name, "n": self.n},
            **({"estimator": self.estimator.name} if self.estimator else {}),
            "quantity": self.quantity,
        }

    def printed(self) -> Printed | None:
        """None where the text is no finite number."""
        try:
            if "/" in self.text:
                return Printed(read_number(self.text).value, len(self.text))
            value, last_place = parse_decimal(self.text)
        except InputError:
            return None
        unit = mpq(10) ** last_place
        figures = str(abs(value / unit).numerator)
        if isinstance(self.text, Exact):
            return Printed(self.text.value, len(figures))
        # Zero has no significant digit. Only in a fixed format, as 0.000, can it be the rounding of something small.
        if not self.rounded or (value == 0 and not re.fullmatch(r"[-+]?0?\.00+", self.text)):
            return Printed(value, len(figures))
        # With an exponent it is the digits that are counted, not the decimals: next below 1.0e-3 comes 9.9e-4.
        finer_below = "e" in self.text.lower() and figures.rstrip("0") == "1"
        return Printed(value, len(figures), unit / 2, unit / (20 if finer_below else 2))


def counts_label(counts: Sequence[Any]) -> str:
    """Counts in a short line, where 2(x20) stands for twenty 2s."""
    runs = [(str(count), len(list(run))) for count, run in groupby(counts)]
    label = ",".join(f"{count}(x{times})" if times > 4 else ",".join([count] * times) for count, times in runs)
    return label if len(label) <= _LONGEST_LABEL else f"{label[:20].rpartition(',')[0]},... ({len(counts)} cells)"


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
        digits = _DOUBLE_DIGITS + 5 * (getattr(number, "itemsize", 8) > 8)
        return exact_text(decimal_text(round_decimal(value, digits)), value)
    text = decimal_text(round_decimal(value, min(value.numerator.num_digits() + _SPARE_DIGITS, MAX_DIGITS)))
    return exact_text(_TRAILING_ZEROS.sub(r"\1", text), value)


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
