"""A contingency table, as far as its mutual information depends on it."""

from collections import Counter
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from exactent.engines.margins.table import Margin, lines
from exactent.errors import InputError, LimitError
from exactent.laws.sizes import MAX_SIZE, MAX_SIZE_EXPONENT

_SHORT = 2**62  # sums below this fit NumPy's integers


class Contingency(NamedTuple):
    """The distinct positive row sums, column sums and counts, each with how often it occurs. Plain data alone."""

    total: int
    rows: Margin
    columns: Margin
    counts: Margin
    is_independent: bool  # whether each count is its row's sum times its column's, over the total


def contingency_of(rows: Any, columns: Any, counts: Any) -> Contingency:
    """From arrays of each cell's row number, column number and positive count. No cell may be listed twice."""
    if not len(counts):
        raise InputError("the table holds no observation")
    counts = summable(counts)
    total = int(counts.sum())
    if total > MAX_SIZE:
        raise LimitError(f"the table's total is past the limit of 1e{MAX_SIZE_EXPONENT}")
    (rows, row_sums), (columns, column_sums) = _sums(rows, counts), _sums(columns, counts)
    row_margin, column_margin = _distinct(row_sums), _distinct(column_sums)
    is_independent = len(counts) == lines(row_margin) * lines(column_margin) and all(
        int(count) * total == int(row_sums[row]) * int(column_sums[column])
        for row, column, count in zip(rows, columns, counts, strict=True)
    )
    return Contingency(total, row_margin, column_margin, _distinct(counts), is_independent)


def summable(counts: Any) -> Any:
    """Whole numbers in a type whose sums cannot overflow."""
    fits = int(counts.max(initial=0)) * len(counts) < _SHORT
    return counts.astype(np.int64 if fits else object, copy=False)


def _sums(places: Any, counts: Any) -> tuple[Any, Any]:
    """The places, renumbered if there are far more of them than counts, and the sum at each."""
    if int(places.max()) > 4 * len(places):
        places = np.unique(places, return_inverse=True)[1]
    sums = np.zeros(int(places.max()) + 1, dtype=counts.dtype)
    np.add.at(sums, places, counts)
    return places, sums


def _distinct(values: Any) -> Margin:
    pairs: Iterable[tuple[int, int]]
    if values.dtype == object:
        pairs = sorted(Counter(map(int, values)).items())
    elif int(values.max()) <= len(values):
        repeats = np.bincount(values)
        pairs = zip(np.flatnonzero(repeats).tolist(), repeats[repeats > 0].tolist(), strict=True)
    else:
        pairs = zip(*(part.tolist() for part in np.unique(values, return_counts=True)), strict=True)
    return [(value, repeats) for value, repeats in pairs if value]
