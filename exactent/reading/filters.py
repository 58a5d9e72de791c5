"""--where and --exclude."""

from collections.abc import Collection, Iterable
from dataclasses import replace

from exactent.errors import InputError, quoted
from exactent.reading.grid import Caution
from exactent.reading.names import list_names, name_key
from exactent.reading.numerals import is_numeral
from exactent.reading.table import SAMPLE_ROWS, Table


def where(table: Table, conditions: Iterable[str]) -> Table:
    """The rows that meet every COLUMN=VALUE. Several values for one column are alternatives."""
    wanted: dict[int, set[str]] = {}
    for condition in conditions:
        name, equals, value = condition.partition("=")
        if not equals:
            raise InputError(f"--where takes COLUMN=VALUE, not {quoted(condition)}")
        column = table.column(name.strip())
        if not (labels := _labels_like(table, column, value)):
            raise InputError(f"no row has {quoted(condition)}; the values are {list_names(table.distinct(column))}")
        wanted.setdefault(column, set()).update(labels)
    for column, labels in wanted.items():
        _warn_of_unfilled(table, column, labels)
        table = _rows_with(table, column, labels, "no row meets all of the --where conditions")
    return replace(table, filtered=frozenset(wanted))


def _warn_of_unfilled(table: Table, column: int, labels: Collection[str]) -> None:
    """People write a label once, for all the rows down to the next."""
    written = [cell for cell in table.cells(column, slice(SAMPLE_ROWS)) if cell]
    is_sparse = "" in table.distinct(column) and len(set(written)) == len(written)
    if is_sparse and table.rows[0][column] and "" not in labels:
        message = f"the rows in which {quoted(table.name(column))} is empty were left out"
        table.notices.append(Caution(f"{message}; if a label stands for those below it, write it in each"))


def exclude(table: Table, selectors: Iterable[str]) -> Table:
    """Without these columns, or else without the rows of these labels. Commas may part several."""
    for selector in selectors:
        for name in [selector] if table.columns_named(selector) or _labelled(table, selector) else selector.split(","):
            table = _without(table, name.strip())
    return table


def _without(table: Table, name: str) -> Table:
    labelled = {} if table.columns_named(name) else _labelled(table, name)
    for column, labels in labelled.items():
        table = _rows_with(table, column, set(table.distinct(column)) - labels, "--exclude leaves no rows")
    if labelled:
        return table
    return replace(table, excluded=table.excluded.union(table.columns_named(name) or [table.column(name)]))


def _labelled(table: Table, name: str) -> dict[int, set[str]]:
    """The columns of text that have this label. A number is a position, and never a label."""
    columns = [] if is_numeral(name) or not name else sorted(set(table.columns()) - set(table.value_columns()))
    return {column: labels for column in columns if (labels := _labels_like(table, column, name))}


def _labels_like(table: Table, column: int, name: str) -> set[str]:
    key = name_key(name)
    return {label for label in table.distinct(column) if name_key(label) == key}


def _rows_with(table: Table, column: int, labels: Collection[str], if_none: str) -> Table:
    kept = table.positions(column, {cell: int(cell not in labels) for cell in table.distinct(column)})[0]
    if not len(kept):
        raise InputError(if_none)
    return table.keep_rows(kept)
