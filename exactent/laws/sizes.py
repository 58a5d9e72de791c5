"""Whole numbers as users type them: sample sizes and numbers of cells."""

import re
from typing import Any, TypeAlias

from gmpy2 import mpq

from exactent.errors import InputError, LimitError, quoted
from exactent.laws.numbers import read_number

MAX_SIZE_EXPONENT = 50
MAX_SIZE = 10**MAX_SIZE_EXPONENT

SizeLike: TypeAlias = int | float | str

_POWER = re.compile(r"([0-9]+)(?:\^|\*\*)([0-9]+)")


def parse_size(source: Any, what: str = "n", *, k: int | None = None) -> int:
    """A positive whole number such as 72e6, 10^18 or 1_000. Where `k` is given, 1000k means 1000 times k."""
    too_large = LimitError(f"{what} = {quoted(source)} is past the limit of 1e{MAX_SIZE_EXPONENT}")
    try:
        value = _read_size(source, k)
    except LimitError:
        raise too_large from None
    except InputError:
        value = mpq(0)
    if value < 1 or value.denominator != 1:
        forms = "600, 72e6, 10^18 or 1_000" if k is None else "600, 72e6, 10^18, 1_000 or 1000k"
        raise InputError(f"{what} must be a positive whole number such as {forms}, not {quoted(source)}")
    if value > MAX_SIZE:
        raise too_large
    return int(value)


def _read_size(source: Any, k: int | None) -> mpq:
    if not isinstance(source, str):
        return read_number(source).value
    text, factor = source.strip(), 1
    if k is not None and text[-1:] in ("k", "K"):
        text, factor = text[:-1].rstrip() or "1", k
    power = _POWER.fullmatch(text)
    if power is None:
        return read_number(text).value * factor
    base, exponent = (int(read_number(part).value) for part in power.groups())
    if base > 1 and exponent * (base.bit_length() - 1) > MAX_SIZE.bit_length():
        raise LimitError
    return mpq(base ** (exponent if base > 1 else min(exponent, 1)) * factor)
