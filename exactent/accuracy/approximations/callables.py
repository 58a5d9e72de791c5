"""Approximations that are users' functions `f(p, n)`, called with doubles or with mpmath numbers."""

import threading
from collections.abc import Callable, Mapping, Sequence
from functools import cache, partial
from typing import Any

import mpmath
import numpy as np
from gmpy2 import mpq

from exactent.accuracy.approximations.wide_numbers import Wide, lost_digits
from exactent.accuracy.lre import MOST_DIGITS, exact_value
from exactent.arithmetic.interval import Interval
from exactent.errors import LimitError
from exactent.laws.law import Law, as_doubles, rounded_probabilities
from exactent.laws.listed import MAX_LISTED
from exactent.series.approximations import Approximant

ROUNDED = "the function rounded to doubles on the way"

_SPARE_BITS = (192, 448, 960, 1984)  # the precision rises until two values agree
_SHARED_BITS = 128  # precisions are rounded up to a multiple, so that fewer calls serve
_MPMATH = threading.RLock()  # all threads share its precision


def _listed(law: Law, distinct: Sequence[Any], counts: Sequence[int]) -> Any:
    if law.support > MAX_LISTED:
        raise LimitError(f"the law has {law.support:,} cells, and at most {MAX_LISTED:,} can be listed")
    return np.repeat(np.array(distinct), counts)


def doubles_of(law: Law) -> Any:
    """The positive probabilities in ascending order, as a function is given them."""
    return _listed(law, *as_doubles(law))


def by_quantity(result: Any, quantities: Sequence[str]) -> dict[str, Any]:
    """What a function returned: a mapping, a sequence in the order of `quantities`, or one number for the first."""
    if not isinstance(result, Mapping):
        values = result if isinstance(result, tuple | list) or np.ndim(result) else [result]
        result = dict(zip(quantities, values, strict=False))
    return {name: result[name] for name in quantities if name in result}


def in_doubles(function: Callable[..., Any], law: Law, n: int, quantities: Sequence[str]) -> dict[str, Approximant]:
    results = by_quantity(function(doubles_of(law), n), quantities)
    return {name: Approximant(partial(_around, exact_value(value))) for name, value in results.items()}


def _around(value: mpq, bits: int) -> Interval:
    return Interval.of(value, bits + 16)


def in_mpmath(function: Callable[..., Any], law: Law, n: int, quantities: Sequence[str]) -> dict[str, Approximant]:
    """What is enclosed is the number that the function returns. That this is its formula's value is not proved."""

    @cache
    def results(precision: int) -> dict[str, Any]:
        with _MPMATH, mpmath.workprec(precision):
            cells = rounded_probabilities(law, 2 * precision)
            distinct = [Wide(mpmath.fdiv(int(x.numerator), int(x.denominator))) for x, _ in cells]
            p = _listed(law, distinct, [count for _, count in cells])
            lost_digits.set(False)
            return by_quantity(function(p, Wide(n)), quantities)

    def enclose(quantity: str, bits: int) -> Interval:
        value = None
        for spare in _SPARE_BITS:
            before, value = value, exact_value(results(bits + -bits % _SHARED_BITS + spare)[quantity])
            if before is not None and abs(value - before) * 2**bits < abs(value):
                break
        return _around(value, bits)

    first = results(_SHARED_BITS + _SPARE_BITS[0])
    notes = {name: ROUNDED if lost_digits.get() or isinstance(x, float) else "" for name, x in first.items()}
    return {name: Approximant(partial(enclose, name), note, MOST_DIGITS + 1) for name, note in notes.items()}
