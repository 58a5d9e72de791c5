"""The base of the logarithm."""

import math
import numbers
from typing import Any, TypeAlias

from exactent.arithmetic.interval import Interval, log_of
from exactent.errors import InputError, require_choice
from exactent.laws.law import Law

BASES = ("e", "2", "10", "k")

BaseLike: TypeAlias = str | int | float

_BY_VALUE: dict[Any, str] = {math.e: "e", 2: "2", 10: "10"}


def check_base(base: BaseLike, law: Law | None = None) -> str:
    """The base as one of BASES."""
    if isinstance(base, numbers.Real):  # as math.e and 2.0 are
        base = _BY_VALUE.get(base, str(base))
    name = require_choice("base", str(base).strip().lower(), BASES)
    if name == "k" and law is not None and law.k == 1:
        raise InputError("base k is undefined for a law of one cell, since ln k = 0")
    return name


def in_base(value: Interval, quantity: str, base: str, law: Law) -> Interval:
    """A quantity in nats, in another base. The skewness and the kurtosis have no unit."""
    power = {"variance": 2, "skewness": 0, "excess_kurtosis": 0}.get(quantity, 1)
    if base == "e" or power == 0:
        return value
    return value / log_of(law.k if base == "k" else int(base), value.bits) ** power
