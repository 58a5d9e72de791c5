"""The input of one case, as a function and a program get it."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple


class Array(NamedTuple):
    """What becomes a NumPy array just before the call."""

    values: Sequence[Any]
    dtype: str


class Call(NamedTuple):
    """A function gets the `arguments`, and a program the `numbers`."""

    arguments: Sequence[Array | int]
    numbers: Sequence[float]


def numbers_text(numbers: Sequence[float]) -> str:
    """A double is the shortest decimal that reads back as itself. More languages read NaN than nan."""
    return " ".join("NaN" if math.isnan(number) else repr(number) for number in numbers)
