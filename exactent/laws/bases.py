"""The base of the logarithm."""

from typing import TypeAlias

from exactent.arithmetic.interval import Interval, log_of
from exactent.errors import InputError, require_choice
from exactent.laws.law import Law

BASES = ("e", "2", "10", "k")

BaseLike: TypeAlias = str | int


def check_base(base: BaseLike, law: Law | None = None) -> str:
    """The base as one of BASES."""
    name = require_choice("base", str(base).strip().lower(), BASES)
    if name == "k" and law is not None and law.k == 1:
        raise InputError("base k is undefined for a law of one cell, since ln k = 0")
    return name


def in_base(value: Interval, quantity: str, base: str, law: Law) -> Interval:
    """A quantity in nats, in another base. The skewness and the kurtosis have no unit."""
    power = {"mean": 1, "variance": 2}.get(quantity)
    if base == "e" or power is None:
        return value
    return value / log_of(law.k if base == "k" else int(base), value.bits) ** power
