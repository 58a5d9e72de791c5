"""Samples of counts or probabilities from the columns or rows of a table."""

from collections.abc import Sequence

from exactent.errors import InputError
from exactent.reading import names
from exactent.reading.counts.columns import count_column, in_columns, in_groups, only_column
from exactent.reading.counts.entries import Counts
from exactent.reading.counts.rows import find_row, in_rows
from exactent.reading.table import Table

__all__ = ["Counts", "every_column", "every_row", "samples_to_compare", "select_counts"]


def select_counts(
    table: Table, columns: Sequence[str], rows: Sequence[str], *, offer_all: bool = False
) -> list[Counts]:
    """The named columns and rows, or else the table's only sample. `offer_all`: the command can take every sample."""
    if columns or rows:
        found = in_columns(table, [count_column(table, selector) for selector in columns])
        return found + in_rows(table, [find_row(table, selector) for selector in rows])
    if len(table.rows) == 1 and not table.options.tally and len(table.value_columns()) > 1:
        return [in_rows(table, [0])[0]._replace(name=table.source)]
    choices = "--column, or a row with --row" + ", or take --all-rows or --all-columns" * offer_all
    [counts] = in_columns(table, [only_column(table, choices)])
    return [counts if table.header else counts._replace(name=table.source)]


def every_row(table: Table) -> list[Counts]:
    table = table.without_totals(or_statistics=True)
    return in_rows(table, range(len(table.rows)))


def every_column(table: Table) -> list[Counts]:
    found = table.columns() if table.options.tally else table.value_columns()
    columns = [column for column in found if not table.is_named(column, names.TOTAL)]
    return in_columns(table, columns or [only_column(table, "--column")])


def samples_to_compare(table: Table, columns: Sequence[str], rows: Sequence[str], by: str | None) -> list[Counts]:
    """As `select_counts`; but a table of two samples needs no names, and `by` names a column that groups the rows."""
    if by is None:
        found = table.value_columns() if table.header and not (columns or rows or table.options.tally) else []
        return in_columns(table, found) if len(found) == 2 else select_counts(table, columns, rows)
    if rows or len(columns) > 1:
        raise InputError("with --by, the counts are in one --column")
    labels = table.column(by)
    column = count_column(table, columns[0]) if columns else only_column(table, "--column", labels)
    return in_groups(table, column, labels)
