"""When the index of a Series or a DataFrame names its rows."""

from typing import Any


def has_labels(index: Any) -> bool:
    """An index counts as labels unless it is unnamed and 0, 1, 2, ..."""
    if any(name is not None for name in index.names):
        return True
    return index.dtype.kind not in "iu" or index.hasnans or index.tolist() != list(range(len(index)))
