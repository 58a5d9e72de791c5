"""Chooses the samples of a table: by name, all of them, or the only one."""

from collections.abc import Sequence

from exactent.errors import InputError
from exactent.reading.counts.columns import count_column, in_columns, in_groups, only_column, sample_columns
from exactent.reading.counts.entries import Counts, with_cells
from exactent.reading.counts.rows import find_row, in_rows
from exactent.reading.table import Table
from exactent.reading.totals import without_summary_rows


def select_counts(
    table: Table, columns: Sequence[str], rows: Sequence[str], *, offer_all: bool = False
) -> list[Counts]:
    """The named columns and rows, or else the table's only sample. `offer_all`: the command can take every sample."""
    if columns or rows:
        samples = []
        if columns:
            samples += in_columns(table, [count_column(table, selector) for selector in columns])
        if rows:
            chosen = [find_row(table, selector) for selector in rows]
            samples += in_rows(table, chosen, also_columns=bool(columns))
    elif _is_one_row_of_counts(table):
        samples = [in_rows(table, [0])[0]._replace(name=table.source)]
    else:
        choices = "--column, or a row with --row"
        if offer_all:
            choices += ", or take --all-rows or --all-columns"
        [counts] = in_columns(table, [only_column(table, choices)])
        samples = [counts if table.header else counts._replace(name=table.source)]
    return _with_stated_cells(table, samples)


def _is_one_row_of_counts(table: Table) -> bool:
    if table.options.tally or (table.options.frequencies and not all(map(str.isdigit, (table.header or [""])[1:]))):
        return False
    is_one_frequency = table.options.frequencies and not table.header
    return len(table.rows) == 1 and len(table.value_columns()) > 1 and not is_one_frequency


def every_row(table: Table) -> list[Counts]:
    table = without_summary_rows(table)
    return _with_stated_cells(table, in_rows(table, range(len(table.rows))))


def every_column(table: Table) -> list[Counts]:
    columns = sample_columns(table) or [only_column(table, "--column")]
    return _with_stated_cells(table, in_columns(table, columns))


def samples_to_compare(table: Table, columns: Sequence[str], rows: Sequence[str], by: str | None) -> list[Counts]:
    """As `select_counts`; but a table of two samples needs no names, and `by` names a column that groups the rows."""
    if by is None:
        is_unchosen = table.header and not (columns or rows or table.options.tally)
        if is_unchosen and len(found := sample_columns(table)) == 2:
            return _with_stated_cells(table, in_columns(table, found))
        return select_counts(table, columns, rows)
    if rows or len(columns) > 1:
        raise InputError("with --by, the counts are in one --column")
    labels = table.column(by)
    column = count_column(table, columns[0]) if columns else only_column(table, "--column", labels)
    return _with_stated_cells(table, in_groups(table, column, labels))


def _with_stated_cells(table: Table, samples: list[Counts]) -> list[Counts]:
    return [with_cells(sample, table.options.cells) for sample in samples]
