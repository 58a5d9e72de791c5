"""The samples in a table: the rows or the columns of a 2-D array or a DataFrame."""

import numbers
from typing import Any

from gmpy2 import mpz

from exactent.errors import InputError, quoted
from exactent.laws.law import Law, as_law, law_of_counts
from exactent.laws.listed import MAX_LISTED

ROWS, COLUMNS = 1, 0  # the axis along which a sample's categories run, where the samples are rows or columns

_LARGEST_EXACT = 2**53
_LONG = 100  # from this many entries on, NumPy counts an array's values; a shorter one keeps its name as a list


def check_axis(axis: object) -> int:
    """ROWS or COLUMNS."""
    if isinstance(axis, bool) or not isinstance(axis, numbers.Integral) or not -2 <= int(axis) < 2:
        raise InputError(f"axis is 1 where each row is a sample, and 0 where each column is, not {quoted(axis)}")
    return int(axis) % 2


def is_table(data: Any) -> bool:
    """Whether it is a 2-D array, a DataFrame, or a list of sequences."""
    if isinstance(data, list | tuple):
        return bool(data) and all(isinstance(row, list | tuple) or getattr(row, "ndim", 0) == 1 for row in data)
    return bool(getattr(data, "ndim", 1) == 2)


def split_table(table: Any, axis: int) -> list[tuple[str, Any]]:
    """Each sample with its name: its label in a DataFrame, and otherwise its position from 1."""
    if hasattr(table, "iloc"):
        if axis == COLUMNS:
            return [(str(name), column.to_numpy()) for name, column in table.items()]
        # One array would turn whole numbers into floats where the columns differ in type.
        rows = table.to_numpy() if len(set(table.dtypes)) == 1 else table.itertuples(index=False, name=None)
        return list(zip(map(str, table.index), rows, strict=False))
    if hasattr(table, "toarray"):
        raise InputError("a sparse matrix is not read: pass its toarray()")
    if axis == COLUMNS and isinstance(table, list | tuple):
        if len(set(map(len, table))) > 1:
            raise InputError("axis=0 takes each column as a sample, and needs rows of one length")
        table = zip(*table, strict=True)
    elif axis == COLUMNS:
        table = table.T
    return [(str(place), sample) for place, sample in enumerate(table, 1)]


def sample_law(source: Any) -> Law:
    """As `Law(source, weights=True)`, and many times quicker for a long array of counts."""
    if type(source).__name__ == "ndarray" and source.ndim == 1 and _LONG <= len(source) <= MAX_LISTED:
        import numpy as np

        if source.dtype.kind in "iu" or source.dtype == np.float64:
            values, repeats = (x.tolist() for x in np.unique(source, return_counts=True))
            if values[0] >= 0 and 0 < values[-1] < _LARGEST_EXACT and all(x == int(x) for x in values):
                return law_of_counts(list(zip(map(mpz, values), repeats, strict=True)), f"{len(source)} cells")
    return as_law(source, weights=True)
