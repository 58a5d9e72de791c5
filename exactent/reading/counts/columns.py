"""Samples that lie in columns: each row is a cell, or with --tally an observation."""

from collections.abc import Sequence

from exactent.errors import InputError, LimitError, quoted
from exactent.laws.listed import MAX_LISTED
from exactent.reading import names
from exactent.reading.counts import long_tables, ranks
from exactent.reading.counts.entries import Counts, doubtful_cell, ends_with_sum, read_entries
from exactent.reading.grid import Caution
from exactent.reading.names import list_names, means, name_key
from exactent.reading.numerals import is_numeral
from exactent.reading.table import Table

_TALLY = "; for one row an observation, give --column NAME --tally"


def only_column(table: Table, options: str, by: int | None = None) -> int:
    if not table.options.tally:
        return table.only_value_column(options, [] if by is None else [by], _TALLY)
    others = [column for column in table.columns() if column != by]
    columns = [column for column in others if table.is_named(column, names.TAXON)] or others
    if len(columns) != 1:
        listed = list_names(list(map(table.name, others)))
        whole_lines = "; if each line is one name, give --delimiter tab" * (table.delimiter == " ")
        raise InputError(f"choose the column to tally with --column: {listed}{whole_lines}")
    return columns[0]


def count_column(table: Table, selector: str) -> int:
    column = table.column(selector)
    if table.options.tally:
        return column
    name, cells = quoted(table.name(column)), table.sample(column)
    if cells and not any(map(is_numeral, cells)):
        raise InputError(f"{name} of {table.source} holds text such as {quoted(cells[0])}, and not counts{_TALLY}")
    by_position = not table.columns_named(selector)
    if table.header and table.is_index(column) and (by_position or (column == 0 and table.is_named(0, names.LABEL))):
        raise InputError(f"{name} of {table.source} is an index, not counts; --no-index overrides this{_TALLY}")
    if table.is_named(column, names.TAXON) and table.options.index is not False:
        table.notices.append(Caution(f"the numbers in {name} were taken as counts; if they are codes, give --tally"))
    return column


def in_columns(table: Table, columns: Sequence[int]) -> list[Counts]:
    if columns:
        table = table.without_totals()
        _say_columns(table, columns)
    return [_column_counts(table, column) for column in columns]


def in_groups(table: Table, column: int, by: int) -> list[Counts]:
    table = table.without_totals()
    _say_columns(table, [column], f", for each {quoted(table.name(by))}")
    return [_column_counts(group, column, by)._replace(name=name) for name, group in table.groups(by).items()]


def _say_columns(table: Table, columns: Sequence[int], groups: str = "") -> None:
    if table.header or table.width > 1:
        what = "a tally of" if table.options.tally else "the counts in"
        table.say_read(f"{what} {list_names(list(map(table.name, columns)))}{groups}")


def _column_counts(table: Table, column: int, by: int | None = None) -> Counts:
    name = table.name(column)
    if table.options.tally:
        tally = long_tables.tally(table, column)
        return Counts(name, list(map(str, tally.values())), list(tally))
    if len(table.rows) > MAX_LISTED:
        raise LimitError(
            f"{table.source} has {len(table.rows):,} rows, and a listed law is limited to {MAX_LISTED:,} cells"
        )
    ranks.refuse_rank_column(table, column)
    naming = long_tables.naming_columns(table, column, by)
    table = _without_sum_rows(table, column, naming)
    long_tables.refuse_several_sites(table, column, naming)
    _warn_of_metadata(table, naming)
    advice = "; if it lies outside the table, give --skip or --until"
    entries = read_entries(table, name, table.cells(column), lambda index: f"line {table.lines[index]}", advice)
    return Counts(name, *ranks.leaves(table, *long_tables.summed(table, entries, column, naming, by)))


def _warn_of_metadata(table: Table, naming: Sequence[int]) -> None:
    """Rows that describe the samples stand above or below those of the species."""
    ends = [cell for i in naming for part in (slice(5), slice(-5, None)) for cell in table.cells(i, part)]
    for label in dict.fromkeys(ends):
        if means(label, f"{names.COVARIATE}|{names.SUMMARY}|{names.STATISTIC}"):
            table.notices.append(doubtful_cell(label))


def _without_sum_rows(table: Table, column: int, naming: Sequence[int]) -> Table:
    """Subtotals, and the row that a spreadsheet's AutoSum leaves without a label."""
    for label_column in naming:
        totals = {cell: int(means(cell, names.SUBTOTAL)) for cell in table.distinct(label_column)}
        if 0 < sum(totals.values()) < len(totals):
            kept, dropped = table.positions(label_column, totals)
            table.notices.append(
                f"the totals on line {table.lines[dropped[0]]}{' and later' * (len(dropped) > 1)} left out"
            )
            table = table.keep_rows(kept)
    unlabelled = (
        column and len(table.rows) > 1 and table.rows[-2][0] and name_key(table.rows[-1][0]) in ("", "n", "all")
    )
    if unlabelled and ends_with_sum(table.cells(column)):
        table.notices.append(f"the totals on line {table.lines[-1]} left out")
        return table.keep_rows(range(len(table.rows) - 1))
    return table
