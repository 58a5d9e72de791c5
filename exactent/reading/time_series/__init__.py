"""Time series from the columns of a table: one for each group of rows, in the order of their dates.

`date_columns` finds the dates, `stamps` reads them under one format, and `spacing` chooses the format and the step.
`values` reads the numbers, and `doubts` looks for what would make them mislead.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from exactent.errors import InputError
from exactent.reading import names, packed
from exactent.reading.names import list_names
from exactent.reading.packed import Array
from exactent.reading.table import Table
from exactent.reading.time_series.date_columns import DateColumns, find_dates
from exactent.reading.time_series.doubts import refuse_settings, refuse_several_series, warn_of_failed_checks
from exactent.reading.time_series.timeline import Timeline, make_timeline, notice_disorder
from exactent.reading.time_series.values import ordered_values


@dataclass(frozen=True)
class SeriesOptions:
    by: str | None = None
    missing: Sequence[str] = ()
    date: str | None = None
    ignore_dates: bool = False
    one_series: bool = False
    all_columns: bool = False
    gaps: str = "keep"
    date_format: str | None = None


class Series(NamedTuple):
    """`values` compare as the file's numbers do, and are NaN where one is missing.

    `date_at(i)` is the date of values[i] as the file writes it, or "" if the file lacks that date.
    """

    name: str
    values: Array
    date_at: Callable[[int], str] | None = None


def select_series(table: Table, columns: Sequence[str], options: SeriesOptions) -> list[Series]:
    """The named columns, or else the only one of numbers; for each group if `options.by` names a column."""
    _check(table, columns, options)
    table = table.without_totals(or_statistics=True)
    if len(table.rows) == 1 and table.width > 1 and not table.header and not columns:
        rows = packed.PackedRows([packed.pack(table.rows[0])])
        lines: Array = np.full(table.width, table.lines[0], np.int32)
        table = replace(table, rows=rows, lines=lines)
    by = [] if options.by is None else [table.column(options.by)]
    named = list(map(table.column, columns))
    dates = find_dates(table, options.date, options.date_format, [*named, *by])
    labels = by + (dates.columns if dates else [])
    no_values = labels + [i for i in table.columns() if dates and table.is_named(i, names.DATE)]
    if options.all_columns:
        named = [column for column in table.value_columns() if column not in no_values]
    chosen = named or [table.only_value_column("--column", other_than=no_values)]
    refuse_settings(table, [*chosen, *labels])
    if set(by) & set(chosen):
        raise InputError("--by and --column name the same column")
    if dates is None and (options.date_format or options.gaps == "close"):
        if options.date_format:
            raise InputError(f"no column of {table.source} has dates in that --date-format; name it with --date")
        table.notices.append("no dates were found, so --gaps close has nothing to sort; --date names their column")

    found = []
    for label, group in (table.groups(by[0]) if by else {"": table}).items():
        if not options.one_series:
            refuse_several_series(group, [*chosen, *labels], dated=bool(dates) and not options.ignore_dates)
        where, earlier = f"{label}: " if label else "", len(table.notices)
        timeline = _timeline(group, dates, options, where)
        if table.header or table.width > 1:
            order = timeline.description(with_span=not by) if timeline else "in the order of the rows"
            table.say_read(f"{list_names(list(map(table.name, chosen)))}, {order}")
            table.notices.insert(earlier, table.notices.pop())
        if table.skips_lines and not timeline:
            table.notices.append("empty rows were skipped, and windows run across them; write NA for a missing value")
        for column in chosen:
            name = table.name(column) if table.header or table.width > 1 else table.source
            name = label if label and len(chosen) == 1 else f"{label} {name}".strip()
            values = ordered_values(group, column, options.missing)
            warn_of_failed_checks(group, column, where)
            found.append(Series(name, timeline.placed(values), timeline.date_at) if timeline else Series(name, values))
    return found


def _check(table: Table, columns: Sequence[str], options: SeriesOptions) -> None:
    if table.options.tally:
        raise InputError("--tally makes counts, and does not go with time series")
    if options.all_columns and columns:
        raise InputError("give --column or --all-columns, not both")
    if options.ignore_dates and options.gaps == "close":
        raise InputError("--gaps close sorts the rows by date, and --ignore-dates does not: give one of them")


def _timeline(table: Table, dates: DateColumns | None, options: SeriesOptions, where: str) -> Timeline | None:
    if dates and options.ignore_dates:
        notice_disorder(table, dates, where)
    elif dates:
        return make_timeline(table, dates, where, close=options.gaps == "close")
    return None
