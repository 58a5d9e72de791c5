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


def nats_per_unit(base: str, law: Law, bits: int) -> Interval:
    """The natural logarithm of the base: divide a mean in nats by it, and a variance by its square."""
    return Interval.of(1, bits) if base == "e" else log_of(law.k if base == "k" else int(base), bits)
