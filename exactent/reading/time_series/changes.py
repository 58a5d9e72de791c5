"""--difference and --log-returns, as doubles that compare exactly as the changes of the file's decimals do.

In doubles 0.3 - 0.2 is less than 0.2 - 0.1, which would turn a tie into a pattern. So each change is computed exactly
and rounded once. Patterns need only the order, which the logarithm keeps, so log returns are left as ratios.
"""

import math
import operator
from collections.abc import Callable

import numpy as np
from gmpy2 import mpq

from exactent.errors import InputError, quoted
from exactent.progress import report_estimate
from exactent.reading import packed
from exactent.reading.packed import Array
from exactent.reading.time_series.values import ColumnValues, shared_doubles, untied

# Unequal ratios of whole numbers below this differ by more than 2^-50 of their size, and so round to different doubles.
_SAFE_FOR_RATIOS = 2**25
_PART = 2**16
_SECONDS_A_VALUE = 4e-6


def differences(values: ColumnValues, rows: Array) -> Array:
    """`rows` has the row of the value at each step, or NaN. A change across a missing value is missing."""
    if (wholes := values.as_whole_numbers()) is not None:
        return _changes(rows, lambda before, after: wholes[after] - wholes[before])  # exact below 2^53
    return _exact_changes(values, rows, operator.sub)


def log_returns(values: ColumnValues, rows: Array) -> Array:
    """As `differences`."""
    doubtful = np.flatnonzero(values.doubles <= 0)  # a tiny price may have become 0
    for part in packed.parts(len(doubtful), _PART):
        for row, price in zip(doubtful[part].tolist(), values.rationals(doubtful[part]), strict=True):
            if price <= 0:
                raise InputError(
                    f"{values.place(row)}: {quoted(values.text(row))} is not positive, so it has no log return; "
                    "if it marks a missing value, name it with --missing, or else use --difference"
                )
    wholes = values.as_whole_numbers()
    if wholes is not None and wholes.max(initial=0) < _SAFE_FOR_RATIOS:
        return _changes(rows, lambda before, after: wholes[after] / wholes[before])
    return _exact_changes(values, rows, operator.truediv)


def _changes(rows: Array, change: Callable[[Array, Array], Array]) -> Array:
    is_known = ~np.isnan(rows[:-1] + rows[1:])
    changes = np.full(len(is_known), np.nan)
    changes[is_known] = change(rows[:-1][is_known].astype(np.int64), rows[1:][is_known].astype(np.int64))
    return changes


def _exact_changes(values: ColumnValues, rows: Array, operation: Callable[[mpq, mpq], mpq]) -> Array:
    """In rationals. Rounding never reverses an order, so only the changes that share a double are compared exactly."""
    report_estimate(len(rows) * _SECONDS_A_VALUE, "round the values to 7 digits")

    def exact(before: Array, after: Array) -> list[mpq]:
        needed, positions = np.unique(np.concatenate([after, before]), return_inverse=True)
        numbers = list(map(values.rationals(needed).__getitem__, positions.tolist()))
        return list(map(operation, numbers[: len(after)], numbers[len(after) :]))

    def ordered(before: Array, after: Array) -> Array:
        doubles = np.zeros(len(after))
        for part in packed.parts(len(after), _PART):
            doubles[part] = list(map(_rounded, exact(before[part], after[part])))
        tied = shared_doubles(doubles)[0]
        numbers: dict[mpq, int] = {}
        before, after = before[tied], after[tied]
        ties = (number for part in packed.parts(len(after), _PART) for number in exact(before[part], after[part]))
        positions = np.fromiter((numbers.setdefault(number, len(numbers)) for number in ties), np.int64)
        return untied(doubles, tied, list(numbers), positions)

    return _changes(rows, ordered)


def _rounded(number: mpq) -> float:
    """Python's division of integers is correctly rounded, whatever gmpy2's context."""
    try:
        return int(number.numerator) / int(number.denominator)
    except OverflowError:
        return math.inf if number > 0 else -math.inf
