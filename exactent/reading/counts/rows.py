"""Samples that lie in rows: each column of numbers is a cell, unless it is about the sample."""

import re
from collections import Counter
from collections.abc import Sequence

from exactent.errors import InputError, quoted
from exactent.reading import names
from exactent.reading.counts import ranks
from exactent.reading.counts.entries import Counts, doubtful_cell, read_entries
from exactent.reading.grid import Caution, span_text
from exactent.reading.names import list_names, name_key
from exactent.reading.numerals import is_numeral
from exactent.reading.rows import is_data
from exactent.reading.table import Table

_FAILED_FORMULA = re.compile(r"#[A-Z/0]+[!?]|=.+")
_CHECKED_ROWS = 20
_RICHNESS_ROWS = 5  # in fewer, a small count can match the number of species by chance


def find_row(table: Table, selector: str) -> int:
    """By its label in any column that holds no counts, or else by its position."""
    columns, key = _label_columns(table), name_key(selector)
    found = [[i for i, label in enumerate(table.cells(column)) if name_key(label) == key] for column in columns]
    if selector.isdigit():  # a month or a replicate that several rows share must not hide a position
        found = [rows for rows in found if len(rows) == 1 or (rows and not 0 < int(selector[:9]) <= len(table.rows))]
    named = min(filter(None, found), key=len, default=[])
    listed = f"the rows are {list_names(table.cells(columns[0]))}" if columns else "the rows have no names"
    return table.select("row", selector, named, len(table.rows), listed)


def _label_columns(table: Table) -> list[int]:
    """Those that tell the most rows apart come first, and of equals those of text."""
    columns = sorted(set(range(table.width)) - set(table.value_columns()))
    return sorted(columns, key=lambda i: (i in table.excluded, -len(table.distinct(i)), is_numeral(table.rows[0][i])))


def in_rows(table: Table, indices: Sequence[int]) -> list[Counts]:
    if not indices:
        return []
    if table.options.tally:
        raise InputError("--tally counts the labels in a --column, and does not go with samples in rows")
    columns, label = _cell_columns(table), next(iter(_label_columns(table)), None)
    if table.header:
        columns = _without_summaries(table, columns)
        _warn_of_repeats(table, columns)
        lines = span_text(min(table.lines[i] for i in indices), max(table.lines[i] for i in indices))
        taken = f"{len(columns)} columns as cells ({list_names(list(map(table.name, columns)))})"
        table.notices.append(f"read {lines} of {table.source}: {taken}; --exclude leaves out any that is none")
    return [_row_counts(table, index, columns, label) for index in indices]


def _cell_columns(table: Table) -> list[int]:
    if table.is_index(0) and not table.header and table.options.index is None and 0 not in table.excluded:
        raise InputError(f"the first column of {table.source} could be an index or counts: give --index or --no-index")
    numeric = table.value_columns()
    if not numeric:
        raise InputError(f"{table.source} holds no numbers")
    failed = (i for i in table.columns() if _FAILED_FORMULA.fullmatch(table.rows[0][i]))
    # With one row, no other shows that a mistyped number is one. Under a header, the first cell is its label.
    slips = (i for i in table.columns() if len(table.rows) == 1 and _is_slip(table.rows[0][i]))
    numeric = sorted({*numeric, *(i for i in (*failed, *slips) if not table.is_index(i) and (i or not table.header))})
    columns, is_numeric = [], set(numeric)
    for column in (column for column in table.columns() if column >= numeric[0]):
        if column not in is_numeric and table.is_index(column):
            table.notices.append(f"{quoted(table.name(column))} was taken for an index and left out")
        elif not table.header:
            columns += [column] * (column <= numeric[-1])  # text amid bare numbers is a slip, to be reported
        elif _is_cell(table, column, column in is_numeric, amid=column < numeric[-1]):
            columns.append(column)
    return columns


def _is_slip(cell: str) -> bool:
    return is_data(cell) and re.fullmatch(r"[^-/:]*[0-9][^-/:]*", cell) is not None


def _without_summaries(table: Table, columns: list[int]) -> list[int]:
    """Whatever its name, an outer column may hold the sum of each row's counts, or the number of its species."""
    if len(columns) < 4 or table.options.index is False:
        return columns
    cells = {tuple(map(table.rows[i].__getitem__, columns)) for i in range(min(len(table.rows), _CHECKED_ROWS))}
    if len(cells) < 2 or not all(re.fullmatch("[0-9]{0,30}", cell) for row in cells for cell in set(row)):
        return columns
    rows = [[int(cell or 0) for cell in row] for row in cells]
    for end in (0, -1):
        name, rest = table.name(columns[end]), slice(1, None) if end == 0 else slice(-1)
        is_sum = all(row[end] == sum(row[rest]) for row in rows) and all(row[end] > max(row[rest]) for row in rows[:2])
        is_richness = all(row[end] in (sum(map(bool, row[rest])), len(row) - 1) for row in rows)
        if is_sum or (is_richness and len(rows) >= _RICHNESS_ROWS):
            what = "the sum" if is_sum else "the number"
            table.notices.append(f"{quoted(name)} is {what} of the other counts, and was left out; --no-index keeps it")
            return _without_summaries(table, columns[rest])
        if is_richness:
            table.notices.append(doubtful_cell(name))
    return columns


def _warn_of_repeats(table: Table, columns: list[int]) -> None:
    if repeated := [name for name, count in Counter(map(table.name, columns)).items() if count > 1]:
        table.notices.append(Caution(f"several columns are named {list_names(repeated)}; each was taken as a cell"))


def _is_cell(table: Table, column: int, is_numeric: bool, *, amid: bool) -> bool:
    name = quoted(table.name(column))
    if table.is_named(column, names.TOTAL):
        table.notices.append(f"the totals in {name} left out")
    elif table.is_named(column, names.SUMMARY):
        table.notices.append(f"{name} was taken for a summary of the sample, and left out")
    elif is_numeric:
        if table.is_named(column, names.COVARIATE):
            table.notices.append(doubtful_cell(table.name(column)))
        return True
    elif (cells := table.sample(column)) and (amid or cells[0][:1].isdigit()):
        table.notices.append(f"{name} holds no plain numbers, and was left out")
    return False


def _row_counts(table: Table, index: int, columns: list[int], label: int | None) -> Counts:
    row = table.rows[index]
    name = row[label] if label is not None and row[label] else str(index + 1)
    name = f"row {name}" if is_numeral(name) else name
    entries = read_entries(
        table,
        name,
        [row[column] for column in columns],
        lambda cell: f"line {table.lines[index]}, {table.name(columns[cell])}",
        "; --exclude leaves out a column",
    )
    labels = list(map(table.name, columns[: len(entries)])) if table.header else []
    return Counts(name, *ranks.leaves(table, entries, labels))
