"""--flatten: one series from a table in which each row continues the one above, such as years by months."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from exactent.errors import InputError
from exactent.reading import names, packed
from exactent.reading.grid import Declared, check_cells
from exactent.reading.names import means
from exactent.reading.packed import Array
from exactent.reading.rows import is_year
from exactent.reading.table import SAMPLE_ROWS, Table
from exactent.reading.time_series.date_columns import DateColumns
from exactent.reading.time_series.spacing import NUMBERS
from exactent.reading.time_series.timeline import Timeline
from exactent.reading.totals import without_summary_columns

_MONTHS = 12
_JANUARY, _DECEMBER = r"(jan|jän|ene|gen)\w*|(m|month ?)?0?1", r"(dec|déc|dez|dic|des)\w*|(m|month ?)?12"
_OF_THE_WHOLE_ROW = rf"ann(ual)?|avg|ave|j d|d n|djf|mam|jja|son|min|max|{names.STATISTIC}"


def years_as_dates(table: Table, not_dates: Sequence[int]) -> DateColumns | None:
    """A first column of years, whatever its name."""
    if 0 in not_dates or 0 in table.excluded or table.width < 3 or table.options.index is False:
        return None
    years = table.cells(0, slice(SAMPLE_ROWS))
    if len(set(years)) < len(years) or not all(map(is_year, years)):
        return None
    return DateColumns([0], [], (NUMBERS,), is_partial=True)


def columns_to_flatten(table: Table, numeric: list[int], labels: list[int]) -> list[int]:
    """The twelve months where the header names them, or else every column of numbers that is no total."""
    if not numeric:
        raise InputError(f"{table.source} has no columns of numbers to flatten")
    if not table.is_literal and table.holds_text(0) and means(table.rows[0][0], _JANUARY) and len(numeric) > 1:
        raise InputError(
            f"{table.source} has a row for each month; --flatten needs a row for each year, so transpose it"
        )
    columns = [column for column in table.columns() if column not in labels]
    if months := _months(table, columns):
        for column in set(numeric) - set(months):
            table.record.leave_out_column(table.name(column), "not a month")
        return months
    kept = set(without_summary_columns(table, numeric, named_only=True))
    doubtful = [column for column in sorted(kept) if table.is_named(column, _OF_THE_WHOLE_ROW)]
    if not doubtful and len(kept) == _MONTHS + 1 and not table.is_literal:
        doubtful = [max(kept)]
    if doubtful:
        table.warn(
            f"{table.list_columns(doubtful)} was read as part of the series; "
            f"if it sums up its row, give --exclude {table.selector(doubtful[0])}"
        )
    # A column without any value still takes up its time.
    return [i for i in columns if i in kept or (numeric[0] < i < numeric[-1] and not table.sample(i))]


def _months(table: Table, columns: list[int]) -> list[int]:
    """Numbered columns are months only if there is no thirteenth."""
    for start, column in enumerate(columns[: len(columns) - _MONTHS + 1][:SAMPLE_ROWS]):
        months, after = columns[start : start + _MONTHS], columns[start + _MONTHS : start + _MONTHS + 1]
        if len(months) == _MONTHS and table.is_named(column, _JANUARY) and table.is_named(months[-1], _DECEMBER):
            is_longer = any(re.search(r"13$", table.name(i)) or table.is_named(i, _JANUARY) for i in after)
            return [] if is_longer or (start and table.name(columns[start - 1]).isdigit()) else months
    return []


def stacked(table: Table, columns: Sequence[int]) -> Table:
    """A table of one column, with these cells of each row in turn."""
    check_cells(len(table.rows) * len(columns))
    rows = packed.PackedRows([packed.pack([row[column] for row in table.rows for column in columns])])
    lines: Array = np.repeat(np.asarray(table.lines, np.int32), len(columns))
    return replace(table, header=[""], rows=rows, lines=lines, declared=Declared(), excluded=frozenset())


def _step_in_years(timeline: Timeline | None) -> int:
    """1 unless the rows are dated by years alone."""
    if timeline is None or not is_year(timeline.date_at(0)) or not (timeline.step or "").isdigit():
        return 1
    return min(int(timeline.step or 1), 1000)


class Flattened:
    """Where the stacked cells of a table stand in their series. An absent year is a whole row of missing values."""

    def __init__(
        self, table: Table, columns: Sequence[int], timeline: Timeline | None, values: Array, *, close: bool
    ) -> None:
        self._names, self._timeline = list(map(table.name, columns)), timeline
        self.is_dated = timeline is not None
        width, rows = len(columns), np.arange(len(table.rows), dtype=float)
        rows = rows if timeline is None else timeline.placed(rows)
        self._years_a_row = 1 if close or width != _MONTHS else _step_in_years(timeline)
        if self._years_a_row > 1:  # such as every other year
            spread = np.full(self._years_a_row * len(rows), np.nan)
            spread[:: self._years_a_row] = rows
            rows = spread
        check_cells(len(rows) * width)
        cells = (width * rows[:, None] + np.arange(width)).ravel()
        self._is_present = ~np.isnan(cells)
        self._cells = cells[self._is_present].astype(np.int64)
        # The months of the last year that are still to come are no missing values.
        known = np.flatnonzero(self._is_present)[~np.isnan(values[self._cells])]
        self._length = int(known[-1]) + 1 if len(known) else len(cells)

    def placed(self, values: Array) -> Array:
        placed = np.full(len(self._is_present), np.nan)
        placed[self._is_present] = values[self._cells]
        return placed[: self._length]

    def date_at(self, place: int) -> str:
        row, column = divmod(place, len(self._names))
        row, years_after = divmod(row, self._years_a_row)
        date = self._timeline.date_at(row) if self._timeline and not years_after else ""
        return f"{date} {self._names[column]}" if date else ""
