"""Samples of counts or probabilities from the columns or rows of a table."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from exactent.errors import InputError, quoted
from exactent.laws.law import Law
from exactent.reading.layout import name_key, names_labels, names_total
from exactent.reading.numerals import is_missing, is_numeral
from exactent.reading.table import Table, list_names


class Counts(NamedTuple):
    """A sample's cells in the order of its file. `labels` names each, and is empty where the file does not."""

    name: str
    entries: list[str]
    labels: Sequence[str] = ()

    def law(self, *, weights: bool = False) -> Law:
        return Law(self.entries, weights=weights, name=self.name)


def select_counts(table: Table, columns: Sequence[str], rows: Sequence[str]) -> list[Counts]:
    """The named columns and rows, or else the table's only sample."""
    if columns or rows:
        in_columns = [column_counts(table, _count_column(table, selector)) for selector in columns]
        return in_columns + [_row_counts(table, _find_row(table, selector)) for selector in rows]
    if len(table.rows) == 1 and len(table.value_columns()) > 1:
        return [_row_counts(table, 0)._replace(name=table.source)]
    counts = column_counts(table, table.only_value_column("--column, or a row with --row"))
    return [counts if table.header else counts._replace(name=table.source)]


def every_row(table: Table) -> list[Counts]:
    table = table.without_totals()
    return [_row_counts(table, index) for index in range(len(table.rows))]


def every_column(table: Table) -> list[Counts]:
    columns = [i for i in table.value_columns() if not names_total(table.name(i))]
    return [column_counts(table, column) for column in columns or [table.only_value_column("--column")]]


def samples_to_compare(table: Table, columns: Sequence[str], rows: Sequence[str], by: str | None) -> list[Counts]:
    """As `select_counts`; but a table of two samples needs no names, and `by` names a column that groups the rows."""
    if by is None:
        found = table.value_columns() if table.header and not columns and not rows else []
        return [column_counts(table, i) for i in found] if len(found) == 2 else select_counts(table, columns, rows)
    if rows or len(columns) > 1:
        raise InputError("with --by, the counts are in one --column")
    labels = table.column(by)
    column = _count_column(table, columns[0]) if columns else table.only_value_column("--column", other_than=[labels])
    return [
        column_counts(group, column)._replace(name=name)
        for name, group in table.without_totals().labelled_groups(labels).items()
    ]


def _count_column(table: Table, selector: str) -> int:
    column = table.column(selector)
    by_position = not table.columns_named(selector)
    if table.header and table.is_index(column) and (by_position or (column == 0 and names_labels(table.header[0]))):
        raise InputError(
            f"{quoted(table.name(column))} of {table.source} is an index, not counts; --no-index overrides this"
        )
    return column


def column_counts(table: Table, column: int) -> Counts:
    table = table.without_totals()
    cells, places = table.cells(column), [f"line {line}" for line in table.lines]
    # A spreadsheet's AutoSum leaves its row without a label.
    if column and _ends_with_sum(cells) and table.rows[-2][0] and name_key(table.rows[-1][0]) in ("", "n", "all"):
        table.notices.append(f"the totals on {places.pop()} left out")
        cells.pop()
    counts, label = _counts(table, table.name(column), cells, places), _label_column(table)
    return counts if label is None else counts._replace(labels=table.cells(label)[: len(counts.entries)])


def _ends_with_sum(cells: list[str]) -> bool:
    if len(cells) < 3 or not all(re.fullmatch(r"[0-9]{0,30}", cell) for cell in cells):
        return False
    *counts, last = (int(cell or 0) for cell in cells)
    return last == sum(counts) > max(counts)


def _label_column(table: Table) -> int | None:
    values = set(table.value_columns())
    return next((column for column in range(table.width) if column not in values), None)


def _find_row(table: Table, selector: str) -> int:
    column = _label_column(table)
    labels = [] if column is None else table.cells(column)
    named = [index for index, label in enumerate(labels) if name_key(label) == name_key(selector)]
    listed = f"the rows are {list_names(labels)}" if labels else "the rows have no names"
    return table.select("row", selector, named, len(table.rows), listed)


def _row_counts(table: Table, index: int) -> Counts:
    if table.is_index(0) and not table.header and table.options.index is None:
        raise InputError(f"the first column of {table.source} could be an index or counts: give --index or --no-index")
    columns = table.value_columns()
    if columns and names_total(table.name(columns[-1])):
        table.notices.append(f"the totals in {quoted(table.name(columns.pop()))} left out")
    if not columns:
        raise InputError(f"{table.source} holds no numbers")
    for column in range(columns[0], table.width):
        if table.is_index(column):
            table.notices.append(f"{quoted(table.name(column))} was taken for an index and left out")
        elif column not in columns and column < columns[-1] and not table.header:
            columns = sorted([*columns, column])  # text amid bare numbers is a slip, to be reported
        elif column not in columns and table.rows[index][column][:1].isdigit() and not names_total(table.name(column)):
            table.notices.append(f"{quoted(table.name(column))} holds no plain numbers, and was left out")
    row, label = table.rows[index], _label_column(table)
    name = row[label] if label is not None and row[label] else str(index + 1)
    places = [f"line {table.lines[index]}, {table.name(column)}" for column in columns]
    counts = _counts(table, f"row {name}" if is_numeral(name) else name, [row[column] for column in columns], places)
    return counts._replace(labels=list(map(table.name, columns))[: len(counts.entries)] if table.header else ())


def _counts(table: Table, name: str, cells: list[str], places: list[str]) -> Counts:
    """Missing cells at the end make a shorter sample. An empty cell before that is a count of zero."""
    while cells and is_missing(cells[-1]):
        if cells.pop():
            table.notices.append(f"{places[len(cells)]} is missing, and {quoted(name)} was taken to end before it")
    if len(cells) > 3 and _ends_with_sum(cells):
        table.notices.append(f"{places[len(cells) - 1]} is the sum of the other counts; if it is a total, remove it")
    if "" in cells:
        table.notices.append(f"{cells.count('')} empty cells of {quoted(name)} were taken as zeros")
    numerals = table.numerals(cells) | {"": "0"}
    for cell, place in zip(cells, places, strict=False):
        numeral = numerals[cell]
        if numeral is None or (numeral.startswith("-") and numeral.strip("-0.")):
            raise InputError(f"{table.source}, {place}: {quoted(cell)} is {'negative' if numeral else 'not a number'}")
    return Counts(name, [numerals[cell] or "" for cell in cells])
