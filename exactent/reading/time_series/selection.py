"""Chooses the series of a table, and reads each in the order of its dates."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from exactent.errors import InputError, quoted
from exactent.reading import names, packed
from exactent.reading.packed import Array
from exactent.reading.table import Table
from exactent.reading.time_series.changes import differences, log_returns
from exactent.reading.time_series.date_columns import DateColumns, find_dates
from exactent.reading.time_series.doubts import SeriesDoubts, refuse_settings
from exactent.reading.time_series.flatten import Flattened, columns_to_flatten, stacked, years_as_dates
from exactent.reading.time_series.timeline import Timeline, describe, disorder, make_timeline, notice_timelines
from exactent.reading.time_series.values import ColumnValues
from exactent.reading.totals import without_summary_rows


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
    flatten: bool = False
    difference: bool = False
    log_returns: bool = False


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
    table = without_summary_rows(table, of_series=True)
    if len(table.rows) == 1 and table.width > 1 and not (table.header or columns or table.excluded):
        table = replace(stacked(table, table.columns()), header=None)
    by = [] if options.by is None else [table.column(options.by)]
    if by:
        table = table.without_ungrouped(by[0])
    named = list(map(table.column, columns))
    dates = _dates(table, options, [*named, *by])
    labels = by + (dates.columns if dates else [])
    chosen = _value_columns(table, named, labels, options, is_dated=dates is not None)
    if set(by) & set(chosen):
        raise InputError("--by and --column name the same column")
    if not table.is_literal:
        refuse_settings(table, [*chosen, *labels])
    if dates is None:
        _check_without_dates(table, options, [*chosen, *labels])

    found, timelines, doubts = [], {}, SeriesDoubts(table)
    for label, group in (table.groups(by[0]) if by else {"": table}).items():
        if not (options.one_series or table.is_literal):
            doubts.refuse_several_series(group, [*chosen, *labels], dated=bool(dates) and not options.ignore_dates)
        timelines[label] = timeline = _timeline(group, dates, options)
        if options.flatten:
            found.append(_flattened_series(group, chosen, timeline, options, doubts, label or table.source))
            continue
        for column in chosen:
            values = ColumnValues(group, column, options.missing)
            doubts.inspect(group, column, values.doubles)
            found.append(_series(_name(table, column, label, len(chosen)), values, timeline, options))
    notice_timelines(table, timelines, close=options.gaps == "close")
    doubts.report()
    _write_note(table, chosen, by, dates, list(timelines.values()), options)
    return found


def _check(table: Table, columns: Sequence[str], options: SeriesOptions) -> None:
    if table.options.tally:
        raise InputError("--tally is for counts, and does not go with time series")
    if table.options.frequencies or table.options.cells is not None:
        raise InputError("--frequencies and --cells are for counts, and do not go with time series")
    if options.all_columns and (columns or options.flatten):
        raise InputError(f"give {'--column' if columns else '--flatten'} or --all-columns, not both")
    if options.ignore_dates and options.gaps == "close":
        raise InputError("--gaps close sorts the rows by date, and --ignore-dates does not: give one of them")
    if options.difference and options.log_returns:
        raise InputError("give --difference or --log-returns, not both")


def _dates(table: Table, options: SeriesOptions, not_dates: Sequence[int]) -> DateColumns | None:
    if table.options.plain and options.date is None and options.date_format is None:
        return None
    dates = find_dates(table, options.date, options.date_format, not_dates)
    if dates is None and options.flatten and not table.is_literal:
        return years_as_dates(table, not_dates)
    return dates


def _value_columns(
    table: Table, named: list[int], labels: list[int], options: SeriesOptions, *, is_dated: bool
) -> list[int]:
    if named:
        return named
    no_values = labels + [i for i in table.columns() if is_dated and table.is_named(i, names.DATE)]
    numeric = [column for column in table.value_columns() if column not in no_values]
    if options.flatten:
        return columns_to_flatten(table, numeric, no_values)
    if options.all_columns and numeric:
        table.warn_of_probable_indexes(no_values)
        return numeric
    choices = "--column or --all-columns; if each row continues the one above, as years of months do, give --flatten"
    return [table.only_value_column(choices, other_than=no_values)]


def _check_without_dates(table: Table, options: SeriesOptions, used: Sequence[int]) -> None:
    if options.date_format:
        raise InputError(f"no column of {table.source} has dates in that --date-format; name the column with --date")
    if options.gaps == "close" and set(table.label_columns()) - set(used):
        raise InputError(f"--gaps close needs dates, and none were found in {table.source}; name them with --date")
    if options.gaps == "close":
        table.notices.append("there are no dates, so --gaps close changes nothing")


def _timeline(table: Table, dates: DateColumns | None, options: SeriesOptions) -> Timeline | None:
    if dates is None:
        return None
    if not options.ignore_dates:
        is_demanded = options.date is not None or options.gaps == "close"
        return make_timeline(table, dates, close=options.gaps == "close", is_demanded=is_demanded)
    if how := disorder(table, dates):
        table.notices.append(f"the dates {how}, and the rows were taken as they stand; --gaps close sorts them")
    return None


def _name(table: Table, column: int, group: str, columns: int) -> str:
    if group and columns == 1:
        return group
    name = table.name(column) if table.header or table.width > 1 else table.source
    return f"{group} {name}".strip()


def _flattened_series(
    table: Table, columns: list[int], timeline: Timeline | None, options: SeriesOptions, doubts: SeriesDoubts, name: str
) -> Series:
    long = stacked(table, columns)
    values = ColumnValues(long, 0, options.missing)
    doubts.inspect(long, 0, values.doubles)
    places = Flattened(table, columns, timeline, values.doubles, close=options.gaps == "close")
    return _series(name, values, places, options)


def _series(name: str, values: ColumnValues, places: Timeline | Flattened | None, options: SeriesOptions) -> Series:
    date_at = places.date_at if places is not None and places.is_dated else None
    if not (options.difference or options.log_returns):
        return Series(name, places.placed(values.ordered()) if places else values.ordered(), date_at)

    # Neighbours in time need not be neighbours in the file, so it is the numbers of the rows that are placed.
    rows = np.where(np.isnan(values.doubles), np.nan, np.arange(len(values.doubles), dtype=float))
    rows = places.placed(rows) if places else rows
    changes = differences(values, rows) if options.difference else log_returns(values, rows)
    packed.release_memory()
    return Series(name, changes, None if date_at is None else lambda place: date_at(place + 1))


def _write_note(
    table: Table,
    chosen: list[int],
    by: list[int],
    dates: DateColumns | None,
    timelines: list[Timeline | None],
    options: SeriesOptions,
) -> None:
    what = table.list_columns(chosen) if table.header or table.width > 1 else "the values"
    if options.flatten:
        what += " of each row in turn"
    if options.difference or options.log_returns:
        what = f"the {'differences' if options.difference else 'log returns'} of {what}"
    if by:
        what += f", for each {quoted(table.name(by[0]))}"
    dated = [timeline for timeline in timelines if timeline]
    what += f", {describe(table, dated)}" if dated else ", in the order of the rows"
    if dates and options.ignore_dates:
        for column in dates.columns:
            table.record.leave_out_column(table.name(column), "--ignore-dates")
    if table.skips_lines and len(dated) < len(timelines):
        table.notices.append("empty rows were skipped, and windows run across them; write NA for a missing value")
    table.write_note(what, [*chosen, *by, *(column for timeline in dated for column in timeline.columns)])
