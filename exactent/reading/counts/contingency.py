"""Contingency tables: written out as rows and columns, listed cell by cell, or tallied from two columns of labels."""

import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from exactent.errors import InputError, quoted
from exactent.reading.counts.contingency_doubts import FEW_ROWS, TALLY_ADVICE, check_whole_table
from exactent.reading.counts.entries import EntryReader
from exactent.reading.counts.long_tables import label_key
from exactent.reading.counts.observations import Tallier
from exactent.reading.counts.selection import every_row, select_counts
from exactent.reading.names import list_names
from exactent.reading.numerals import is_numeral
from exactent.reading.record import counted
from exactent.reading.rows import is_run
from exactent.reading.table import Table
from exactent.reading.totals import without_summary_rows

_COUNT = r"counts?|n|freq(uency)?|abundance"


class ListedTable(NamedTuple):
    """Each listed cell's row number, column number and count. A cell may be listed more than once."""

    rows: list[int]
    columns: list[int]
    counts: Sequence[str | int]


class WholeTable(NamedTuple):
    """The counts row by row, and the labels of the rows and of the columns, as far as the file has them."""

    counts: list[list[str]]
    labels: tuple[Sequence[str], Sequence[str]]


def contingency_table(table: Table, selectors: Sequence[str]) -> ListedTable | WholeTable:
    """The cells that are listed or tallied, or else the whole table."""
    chosen = [table.column(selector) for selector in selectors]
    if len(set(chosen)) < len(chosen):
        raise InputError("the same column was chosen twice; choose two different columns")
    if table.options.tally:
        return _tallied(table, chosen or table.columns())
    if table.options.index is None and not table.options.plain and _has_numbered_columns(table):
        table = replace(table, options=replace(table.options, index=True))
    if (long_form := _long_form(table, chosen) or _long_form_by_pairs(table, chosen)) is not None:
        return _listed(table, *long_form)
    if not table.value_columns():
        raise InputError(f"{table.source} holds no counts; {TALLY_ADVICE}")
    samples = select_counts(table, selectors, []) if selectors else every_row(table)
    lines = [list(sample.entries) for sample in samples]  # type: ignore[arg-type]
    if len(lines[0]) == 1 or len(lines) == 1:
        table.warn(f"the table has a single row or column of counts; {TALLY_ADVICE}")
    if not (selectors or table.is_literal):
        check_whole_table(table, lines)
    labels = [sample.name for sample in samples], samples[0].labels
    if selectors:
        return WholeTable([list(row) for row in zip(*lines, strict=True)], labels[::-1])
    return WholeTable(lines, labels)


def _has_numbered_columns(table: Table) -> bool:
    """Whether the header is a name and then numbers, perhaps with a total. The first column then labels the rows."""
    first, *others = table.header or [""]
    numbered = others[:-1] if len(others) > 2 else others
    return len(others) > 1 and not is_numeral(first) and all(map(is_numeral, numbered))


def _numbers(table: Table, column: int, labels: Iterable[str]) -> dict[str, int]:
    """The number of each label's category."""
    key, categories = label_key(table, column), dict[str, int]()
    return {label: categories.setdefault(key(_plain_digits(label)), len(categories)) for label in labels}


def _plain_digits(label: str) -> str:
    """A cluster's number is the same in any script."""
    return unicodedata.normalize("NFKC", label) if label.isdecimal() else label


def _tallied(table: Table, columns: Sequence[int]) -> ListedTable:
    if len(columns) != 2:
        raise InputError("--tally pairs the labels in two columns: choose them with --column A --column B")
    table, tallier = without_summary_rows(table), Tallier(table)
    numbers = []
    for column, tally in zip(columns, tallier.read(table, columns, ["", ""]), strict=True):
        key = label_key(table, column)
        present = set(map(key, tally.labels))  # the others stand for no observation
        numbers.append(_numbers(table, column, (label for label in table.distinct(column) if key(label) in present)))
    listed, counts = ListedTable([], [], []), []
    for (first, second), count in Counter(zip(*map(table.cells, columns), strict=True)).items():
        if first in numbers[0] and second in numbers[1]:
            listed.rows.append(numbers[0][first])
            listed.columns.append(numbers[1][second])
            counts.append(count)
    tallier.report(columns, None).write_note(f"pairs of labels in {table.list_columns(columns)}", columns)
    if incomplete := len(table.rows) - sum(counts):
        table.warn(f"{counted(incomplete, 'row was', 'rows were')} left out, since a pair needs both of its labels")
    return listed._replace(counts=counts)


def _long_form(table: Table, chosen: list[int]) -> tuple[list[int], int] | None:
    """The two columns of labels and the column of counts, where each row lists one cell."""
    values = [column for column in table.value_columns() if column not in chosen]
    named = [column for column in values if table.is_named(column, _COUNT)]
    if len(named or values) != 1 or table.options.plain:
        return None
    (counts,) = named or values
    labels = chosen or [column for column in table.columns() if column != counts]
    if len(labels) > 2 and not chosen and table.is_index(0):  # R and pandas write the rows' numbers first
        labels = [column for column in labels if column or table.holds_text(0)]
    if len(labels) == 2 and not set(labels) & set(table.value_columns()):
        if not (chosen or named) and is_run(table.cells(labels[0])) and len(table.rows) > FEW_ROWS:
            raise InputError(
                f"the rows of {table.source} are numbered, so they seem to be observations; {TALLY_ADVICE}"
            )
        return labels, counts
    # Listed cells share their rows and columns, so their labels repeat.
    repeating = [column for column in labels if len(table.distinct(column)) < len(table.rows)]
    if len(repeating) < 2 or (chosen and not named):
        return None
    if len(labels) > 2:
        raise InputError(
            f"the rows of {table.source} seem to list cells, with their counts in {table.list_columns([counts])}: "
            "choose the two labels with --column A --column B. "
            f"For a whole table, give --exclude {table.selector(counts)}"
        )
    return labels, counts


def _long_form_by_pairs(table: Table, chosen: list[int]) -> tuple[list[int], int] | None:
    """The same for three columns whose names say nothing, where the labels repeat but no pair of them does."""
    columns = table.columns()
    labels = chosen or columns[:2]
    if len(columns) != 3 or len(labels) != 2 or table.options.plain:
        return None
    (counts,) = set(columns) - set(labels)
    row_count = len(table.rows)
    first_labels, second_labels = (len(table.distinct(column)) for column in labels)
    if counts not in table.value_columns() or row_count in (first_labels, second_labels):
        return None
    if len(set(zip(*map(table.cells, labels), strict=True))) < row_count:
        return None
    if not set(labels) <= set(table.value_columns()):  # a whole table would not repeat the label of a row
        return labels, counts

    # All three columns hold numbers. The more of the possible pairs occur, the likelier that they are labels.
    possible_pairs = first_labels * second_labels
    if table.options.index is False or 2 * row_count < possible_pairs:
        return None
    if row_count < possible_pairs:
        table.warn("the three columns were read as counts; if each row is two labels and a count, give --index")
        return None
    table.warn(f"the numbers in {table.list_columns(labels)} were taken as labels; if they are counts, give --no-index")
    return labels, counts


def _listed(table: Table, labels: list[int], counts: int) -> ListedTable:
    table = without_summary_rows(table)
    places = []
    for column in labels:
        if "" in table.distinct(column):
            line = table.lines[table.rows_labelled(column, [""])[0]]
            name = quoted(table.name(column))
            raise InputError(f"{table.source}, line {line}: {name} is empty; write a label in every row")
        if doubtful := sorted(filter(table.is_missing, table.distinct(column))):
            table.warn(f"{list_names(doubtful)} was counted as a category; if it marks a missing value, give --exclude")
        places.append(list(map(_numbers(table, column, table.distinct(column)).__getitem__, table.cells(column))))
    reader = EntryReader(table, "")
    entries = reader.read(table.name(counts), list(table.cells(counts)), lambda row: f"line {table.lines[row]}")
    reader.report()
    what = f"the counts in {table.list_columns([counts])} of the pairs of labels in {table.list_columns(labels)}"
    table.write_note(what, [*labels, counts])
    return ListedTable(places[0], places[1], entries)
