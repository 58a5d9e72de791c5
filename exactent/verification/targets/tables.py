"""What tables of moments and tables of counts share."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sized
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from exactent.engines.plug_in import QUANTITIES
from exactent.errors import InputError
from exactent.laws.bases import check_base
from exactent.laws.law import Law
from exactent.laws.listed import list_entries
from exactent.reading.grid import ReadOptions
from exactent.reading.layout import name_key
from exactent.reading.table import Table, list_names
from exactent.verification.verdict.claims import ENTROPY, Exact, number_text

COUNTS = "counts"
COLUMN_NAMES = ("law", "n", "quantity", "value", *QUANTITIES, COUNTS, ENTROPY)
_BASE_NAMES = {"nats": "e", "bits": "2", "2.0": "2", "10.0": "10"}


def table_of(records: Any) -> Table:
    """A pandas frame, or mappings from column names to values."""
    records = _records_of(records) if hasattr(records, "columns") else records
    rows = list(records) if isinstance(records, Iterable) else []
    if not rows or not all(isinstance(row, Mapping) for row in rows):
        raise InputError("results are a path, a pandas frame, or a list of mappings with the columns' names as keys")
    names = list(dict.fromkeys(name for row in rows for name in row))
    cells = [[_cell(name, row.get(name)) for name in names] for row in rows]
    lines = list(range(1, len(rows) + 1))
    return Table("the results", list(map(str, names)), cells, lines, None, ReadOptions(decimal="."), [])


def _records_of(frame: Any) -> list[dict[Any, Any]]:
    """Unlike pandas' own `to_dict`, this keeps a long double whole."""
    columns = {name: [None if str(x) == "<NA>" else x for x in column.array] for name, column in frame.items()}
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _cell(name: Any, value: Any) -> str:
    if name == "law" and not isinstance(value, str | None):
        return ",".join(map(str, Law(value).probabilities()))
    if isinstance(value, Iterable) and not isinstance(value, str) and getattr(value, "ndim", 1) != 0:
        if isinstance(value, Sized) and len(value) == 1 and not isinstance(value, Mapping):
            return _cell(name, next(iter(value)))  # a lone float keeps its binary value
        return " ".join(map(str, list_entries(value)))
    return str(value) if name in ("n", "base") and value is not None else number_text(value)


@contextmanager
def located(table: Table, line: int) -> Iterator[None]:
    """Errors in the block name this line."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{table.source}, line {line}: {error}") from None


def named_cells(table: Table, name: str) -> list[str]:
    return table.cells(table.column(name)) if table.columns_named(name) else [""] * len(table.lines)


def value_texts(table: Table, columns: Collection[int], listing: Collection[int]) -> dict[int, list[str]]:
    """The cells of `columns` as plain numerals. A list such as 9,1 in `listing` is no sign of a decimal comma."""
    rest = replace(table, rows=[[cell for i, cell in enumerate(row) if i not in listing] for row in table.rows])
    cells = {column: table.cells(column) for column in columns}
    plain = rest.numerals([cell for column in cells.values() for cell in column])
    return {i: [x if isinstance(x, Exact) else plain[x] or x for x in column] for i, column in cells.items()}


def row_base(cell: str, base: str, law: Law | None) -> str:
    return check_base(_BASE_NAMES.get(cell.lower(), cell) or base, law)


def note_unread(table: Table, read: Collection[int], setting: Collection[str], advice: str) -> None:
    names = (table.name(i) for i in table.value_columns() if i not in read)
    if unread := [name for name in names if name_key(name) not in setting]:
        table.notices.append(f"not checked: {list_names(unread)}; {advice}")


def note_unused(table: Table, supplied: Mapping[str, bool]) -> None:
    for name in (name for name, given in supplied.items() if given and all(named_cells(table, name))):
        table.notices.append(f"the {name} that was given is not used: {table.source} has its own in every row")
