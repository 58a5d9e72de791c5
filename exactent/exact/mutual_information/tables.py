"""A contingency table from an array, nested lists, a DataFrame or a sparse matrix, which stays sparse."""

import re
from typing import Any

import numpy as np

from exactent.arithmetic.numbers import read_number
from exactent.errors import InputError, quoted
from exactent.exact.mutual_information.contingency import Contingency, contingency_of, summable
from exactent.exact.pandas_index import check_label_columns

_EXACT_FLOATS = 2**53
_TOTAL = re.compile(r"all|sums?|(grand |row |column )?totals?", re.IGNORECASE)
_LABELS = "for two columns of labels, use --tally, or mutual_information(x, y) in Python"
_FEW_ROWS, _MANY_ROWS = 5, 50


def read_table(table: Any, labels: tuple[Any, Any] = ((), ())) -> tuple[Contingency, tuple[str, ...]]:
    """The table, and the notices of reading it. `labels` name its rows and columns, unless it does so itself."""
    if hasattr(table, "columns") and hasattr(table, "sparse"):  # a DataFrame whose columns are all sparse
        if any(dtype.fill_value != 0 for dtype in table.dtypes):
            raise InputError("a sparse DataFrame of counts needs the fill value 0")
        table = table.sparse.to_coo()
    if hasattr(table, "tocoo"):
        return _from_sparse(table), ()
    label_notices = check_label_columns(table)
    entries = _as_array(table)
    counts = _whole_numbers(entries.ravel()).reshape(entries.shape)
    counts, notices = _without_totals(counts, *((table.index, table.columns) if hasattr(table, "iloc") else labels))
    notices += label_notices
    if _has_totals(counts) and _has_totals(counts.T):
        notices.append("the last row and column are the sums of the others; if they are totals, leave them out")
    if _looks_like_labels(counts):
        notices.append(f"the two columns were read as counts; {_LABELS}")
    rows, columns = np.nonzero(counts)
    return contingency_of(rows, columns, counts[rows, columns]), tuple(notices)


def _looks_like_labels(counts: Any) -> bool:
    """Two columns of many rows, or of numbers that could number clusters."""
    rows, columns = counts.shape
    return bool(columns == 2 and rows > _FEW_ROWS and (rows > _MANY_ROWS or counts.max() <= rows))


def _as_array(table: Any) -> Any:
    if np.ma.is_masked(table):
        raise InputError("the table has masked entries; fill them with 0 where nothing was observed")
    if isinstance(table, np.ndarray):
        entries = np.asarray(table)
    elif hasattr(table, "iloc") and table.ndim == 2 and len(set(table.dtypes)) == 1:
        entries = table.to_numpy()
    elif hasattr(table, "iloc"):  # a common type could round long whole numbers
        entries = table.astype(object).to_numpy()
    else:
        try:
            entries = np.array(table, dtype=object)
        except ValueError:
            raise InputError("the rows of the table differ in length") from None
    if entries.ndim == 1 and len(entries) and all(isinstance(row, list | tuple | np.ndarray) for row in entries):
        raise InputError("the rows of the table differ in length")
    if entries.ndim != 2:
        raise InputError(f"a contingency table has 2 dimensions, and this has {entries.ndim}; {_LABELS}")
    return entries


def _whole_numbers(entries: Any) -> Any:
    """A flat array of counts, in a type whose sums cannot overflow."""
    kind = entries.dtype.kind
    if kind in "iu" and entries.min(initial=0) >= 0:
        return summable(entries)
    if kind == "f" and np.all((entries >= 0) & (entries == np.floor(entries)) & (entries < np.float64(_EXACT_FLOATS))):
        return summable(entries.astype(np.int64))
    keys = list(zip(map(type, entries), entries, strict=True))  # the type keeps True apart from 1
    try:
        counts = {key: _count(key[1]) for key in dict.fromkeys(keys)}
    except TypeError:
        raise InputError("the entries of a contingency table must be single whole numbers") from None
    return summable(np.array([counts[key] for key in keys], dtype=object))


def _count(entry: Any) -> int:
    try:
        value = read_number(entry).value
    except InputError as error:
        raise type(error)(f"{error}, so it is not a count in a contingency table; {_LABELS}") from None
    if value < 0:
        raise InputError(f"the table has a negative count: {quoted(entry)}")
    if value.denominator != 1:
        raise InputError(
            f"the table has a count that is not whole: {quoted(entry)}. Random pairing needs the numbers of "
            "observations, and not proportions or weights"
        )
    return int(value)


def _from_sparse(matrix: Any) -> Contingency:
    if matrix.ndim != 2:
        raise InputError(f"a contingency table has 2 dimensions, and this has {matrix.ndim}; {_LABELS}")
    entries = matrix.tocoo()
    return read_listed(entries.row, entries.col, entries.data)


def read_listed(rows: Any, columns: Any, counts: Any) -> Contingency:
    """From counts at numbered rows and columns. A cell that is listed several times gets their sum."""
    counts = _whole_numbers(counts if isinstance(counts, np.ndarray) else np.array(counts, dtype=object))
    order = np.lexsort((columns, rows))
    order = order[counts[order] > 0]
    rows, columns = np.asarray(rows)[order], np.asarray(columns)[order]
    is_first = np.ones(len(order), dtype=bool)
    is_first[1:] = (rows[1:] != rows[:-1]) | (columns[1:] != columns[:-1])
    starts = np.flatnonzero(is_first)
    sums = np.add.reduceat(counts[order], starts) if len(starts) else counts[order]
    return contingency_of(rows[starts], columns[starts], sums)


def _has_totals(counts: Any) -> bool:
    """Whether the last of at least three rows is the sum of the others."""
    return len(counts) > 2 and bool(np.all(counts[:-1].sum(axis=0) == counts[-1]))


def _without_totals(counts: Any, rows: Any, columns: Any) -> tuple[Any, list[str]]:
    """Without a last row or column that is named as a total and is one, as from crosstab(margins=True)."""
    notices = []
    for what, labels in (("row", rows), ("column", columns)):
        is_named = len(labels) == len(counts) > 1 and _TOTAL.fullmatch(str(labels[-1]).strip())
        if is_named and np.all(counts[:-1].sum(axis=0) == counts[-1]):
            counts = counts[:-1]
            notices.append(f"left out the {what} {quoted(labels[-1])}, which is the sum of the others")
        counts = counts.T
    return counts, notices
