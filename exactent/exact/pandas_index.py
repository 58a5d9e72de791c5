"""What labels the rows of a Series or a DataFrame: its index, or by mistake one of its columns."""

from typing import Any

from exactent.errors import InputError, quoted

_SAVED_INDEX = "Unnamed: 0"  # what read_csv calls the index that to_csv wrote


def has_labels(index: Any) -> bool:
    """An index counts as labels unless it is unnamed and 0, 1, 2, ..."""
    if any(name is not None for name in index.names):
        return True
    return index.dtype.kind not in "iu" or index.hasnans or index.tolist() != list(range(len(index)))


def check_label_columns(table: Any) -> tuple[str, ...]:
    """For a table whose columns are categories: an error or a notice, if its first column seems to label the rows."""
    if not hasattr(table, "iloc") or table.ndim != 2 or table.shape[1] < 2:
        return ()
    from exactent.reading import names  # only a DataFrame waits for it

    name = str(table.columns[0])
    if name == _SAVED_INDEX:
        raise InputError(
            f"the column {quoted(name)} is an index that was saved to a file, and not a category; "
            "read the file with index_col=0, or drop or rename the column"
        )
    # LABEL also matches an empty name and "no", which in a DataFrame are more often categories.
    is_usual_label = names.means(name, f"{names.LABEL}|{names.SITE}") and not names.means(name, "|no")
    if is_usual_label and not has_labels(table.index):
        return (f"the column {quoted(name)} was counted as a category; if it labels the rows, make it the index",)
    return ()
