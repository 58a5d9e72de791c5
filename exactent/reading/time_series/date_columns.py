"""Finds the columns that date a table's rows, and joins them into one text."""

import re
from collections.abc import Collection
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pyarrow.compute as pc

from exactent.errors import InputError
from exactent.reading import names, packed
from exactent.reading.packed import Texts
from exactent.reading.table import SAMPLE_ROWS, Table
from exactent.reading.time_series.spacing import CENTURYLESS, COMPACT, FORMATS, NUMBERS, SPELLED, fits
from exactent.reading.time_series.stamps import ELAPSED, GivenFormat, read_times, spelled_out

_YEAR = r"year|yyyy|yy|yr|jahr|año|ano|année"
_MONTH, _DAY, _DAY_OF_YEAR = (
    r"month|mm|mo|mon|mn|monat|mes|mois",
    r"day|dd|dy|da|tag|día|dia|jour",
    r"doy|day of year|jday",
)
_CLOCK_PARTS = (r"hour|hh|hr|time|hhmm(ss)?|stunde|hora|heure", r"minutes?|min|mm|mn|mi", r"seconds?|sec|ss")
_CLOCK = re.compile(r"'?\[?(?:[0-9]+ days?,? )?[0-9]{1,6}:[0-9]{2}")
_PLAUSIBLE_STAMP = re.compile(r"(1[6-9]|2[01])[0-9]{4,15}(\.0+|[T _:-][0-9:]{4,8}Z?)?")
_CLOCK_NAME = r"t|stamp|clock|utc|gmt|hms|zeit|(.* )?time( .*)?"
_DATE_PART = re.compile(r"[0-9]{1,6}|[A-Za-z]+")
_FEWEST_STAMPS = 4  # fewer numbers pass for stamps by chance
_FEWEST_MISNAMED = 12  # and so many are needed under a name that says nothing of time
_PART_RANGES = (range(1600, 2200), range(1, 13), range(1, 32), range(25), range(60))


class DateColumns(NamedTuple):
    """A date, in one column or as a year, month and day; and a time of day, in one or as hour, minute and second."""

    day: list[int]
    clock: list[int]
    forms: tuple[str, ...] = FORMATS
    is_partial: bool = False  # a year, a month or a time of day, which several rows may rightly share

    @property
    def columns(self) -> list[int]:
        return self.day + self.clock

    def needed(self, table: Table) -> "DateColumns":
        """Without the time of day, where the dates tell the rows apart: it is then only the hour of the reading."""
        if self.day and self.clock and len(self._replace(clock=[]).texts(table).unique()) == len(table.rows):
            return self._replace(clock=[])
        return self

    def texts(self, table: Table) -> Texts:
        day, clock = ([_texts(table, i) for i in columns] for columns in (self.day, self.clock))
        if len(clock) == 1 and all(map(str.isdigit, table.sample(self.clock[0]))):  # H, HHMM or HHMMSS
            clock = [pc.utf8_lpad(clock[0], 2 * ((int(packed.lengths(clock[0]).max()) + 1) // 2), "0")]
        return _joined([*day, _joined(clock, ":")] if clock else day, " ")


def _texts(table: Table, column: int) -> Texts:
    texts = packed.column_texts(table.rows, column)
    if texts[0].as_py().startswith("'"):  # as PhysioNet quotes its times
        texts = pc.utf8_trim(texts, "'[]")
    return _whole(texts)


def _whole(texts: Texts) -> Texts:
    """Without the .0 of whole numbers that have passed through floats."""
    is_float = re.fullmatch(r"[0-9]+\.0+", texts[0].as_py()) and packed.matches(texts, r"[0-9]+\.0+").all()
    return pc.replace_substring_regex(texts, r"\.0+$", "") if is_float else texts


def _joined(columns: list[Texts], separator: str) -> Texts:
    return columns[0] if len(columns) == 1 else pc.binary_join_element_wise(*columns, packed.pack([separator])[0])


def find_dates(table: Table, given: str | None, form: str | None, values: Collection[int]) -> DateColumns | None:
    """`given` names a column, or several with commas between them. The columns `values` are no dates."""
    if table.width == 1 and given is None:
        return None
    free = [column for column in table.columns() if column not in values]
    form = GivenFormat(spelled_out(form)) if form else None
    if given is None:
        dates = _detected(table, free, None if form == "%s" else form)
    else:
        columns = list(map(table.column, [given] if table.columns_named(given) else map(str.strip, given.split(","))))
        if table.width == 1 or set(columns) & set(values):
            raise InputError(f"--date names {table.list_columns(columns)}, which holds the values or their groups")
        dates = _named(table, columns, free, form)
    if dates is None or form is None:
        return dates
    if re.search("%[HIXc]", form):  # the format covers the time of day too
        dates = DateColumns(dates.columns, [])
    return dates._replace(forms=(NUMBERS if form == "%s" else form,), is_partial=False)


def _named(table: Table, columns: list[int], free: list[int], form: str | None) -> DateColumns:
    first = table.rows[0][columns[0]]
    if len(columns) == 1:
        return (
            _clock_alone(table, columns[0], is_named=True)
            if _CLOCK.match(first)
            else _with_clock(table, columns[0], free)
        )
    if form:
        return DateColumns(columns, [])
    return _in_parts(table, columns[:3], columns[3:]) if len(first) <= 4 else DateColumns(columns[:1], columns[1:])


def _detected(table: Table, free: list[int], form: str | None) -> DateColumns | None:
    """In turn: a column of dates; a year and its parts; a time of day; short stamps; parts without names."""
    first = table.rows[0]
    merits = {}
    for column in free[:SAMPLE_ROWS]:
        cell, is_named = first[column][:100].strip("'[]"), table.is_named(column, names.DATE)
        looks = fits(cell, form) if form else _is_spelled_date(cell) or _holds_stamps(table, column, free)
        if looks or (is_named and not _CLOCK.match(cell)):
            merits[column] = (len(table.sample(column)) > 1, looks, is_named)
    if merits:
        return _with_clock(table, max(merits, key=merits.__getitem__), free)
    if _parts(table, free, [_YEAR]):
        day = _parts(table, free, [_YEAR, _MONTH, _DAY])
        if len(day) == 1 and len(by_number := _parts(table, free, [_YEAR, f"{_DAY_OF_YEAR}|day"])) == 2:
            return DateColumns(by_number, _clock_parts(table, free, by_number), ("%Y %j", "%y %j"), is_partial=True)
        return _in_parts(table, day, _clock_parts(table, free, day) if len(day) == 3 else [])
    if clocks := [column for column in free if _CLOCK.match(first[column])]:
        return _clock_alone(table, clocks[0], is_named=False)
    times = [i for i in free if table.is_named(i, r"time|hhmm(ss)?")]
    times = times or [i for i in free[:1] if _holds_short_stamps(table, i)]
    if times:
        return DateColumns(times[:1], [])
    parts = [] if table.header else _unnamed_parts(table, free)
    return _in_parts(table, parts[:3], parts[3:]) if parts else None


def _unnamed_parts(table: Table, free: list[int]) -> list[int]:
    """Without a header: a year and as many of month, day, hour and minute as it takes for the rows to ascend."""
    for start in free[:3] if len(table.rows) >= _FEWEST_MISNAMED else []:
        fields: list[list[int]] = []
        for column, allowed in zip(range(start, table.width - 1), _PART_RANGES, strict=False):
            cells = table.cells(column, slice(SAMPLE_ROWS))
            if column not in free or not all(re.fullmatch("[0-9]{1,4}", x) and int(x) in allowed for x in cells):
                break
            fields.append(list(map(int, cells)))
            if all(before < after for before, after in pairwise(zip(*fields, strict=True))):
                return list(range(start, column + 1))
    return []


def _is_spelled_date(cell: str) -> bool:
    could_be = len(cell) > 5 and re.search(r"[0-9][-/ A-Za-z]|[-/ ][0-9]{2}|\.[0-9]+\.", cell)
    forms = [form for form in SPELLED if fits(cell, form)] if could_be else []
    return any(read_times(packed.pack([cell]), form).valid.all() for form in forms)


def _holds_stamps(table: Table, column: int, free: list[int]) -> bool:
    """Whether the digits of a column are dates, whatever its name."""
    if not _PLAUSIBLE_STAMP.fullmatch(table.rows[0][column]) or table.is_named(column, f"{names.SERIES}|{names.VALUE}"):
        return False
    cells = table.sample(column)
    if len(cells) < _FEWEST_STAMPS and not (len(cells[0]) >= 8 and len(table.rows) >= _FEWEST_STAMPS):
        return False
    texts = _whole(packed.pack(cells))
    valid = (read_times(texts, form).valid for form in COMPACT if fits(texts[0].as_py(), form))
    return any(len(cells) - mask.sum() <= len(cells) // 10 for mask in valid)


def _holds_short_stamps(table: Table, column: int) -> bool:
    """Whether a first column holds such stamps as HHMMSS or YYMMDD, which run one way."""
    cells = table.cells(column, slice(SAMPLE_ROWS))
    is_misnamed = table.header and table.header[column] and not table.is_named(column, _CLOCK_NAME)
    if len(cells) < (_FEWEST_MISNAMED if is_misnamed else _FEWEST_STAMPS):
        return False
    if not all(re.fullmatch(r"[0-9]{5,10}(\.0+)?", cell) for cell in cells) or set(table.value_columns()) <= {column}:
        return False
    if table.is_named(column, f"{names.SERIES}|{names.VALUE}"):
        return False
    readings = (read_times(_whole(packed.pack(cells)), form) for form in CENTURYLESS)
    return any(x.valid.all() and abs(np.sign(np.diff(x.ticks)).sum()) == len(cells) - 1 for x in readings)


def _clock_alone(table: Table, column: int, *, is_named: bool) -> DateColumns:
    """Times of day, or else elapsed times. Unless the user names them, those must run one way, as lap times do not."""
    texts = _texts(table, column)
    has_no_hours = packed.matches(texts[:SAMPLE_ROWS], r"[0-9]+:[0-9]{2}[.,][0-9]+").any()
    if not has_no_hours and read_times(texts, "%X").valid.all():
        return DateColumns([], [column], ("%X",), is_partial=True)
    elapsed = read_times(texts, ELAPSED)
    steps = np.sign(np.diff(elapsed.ticks))
    # The times of several series may start afresh with each.
    runs_one_way = abs(steps.sum()) >= 0.8 * len(steps) or table.is_named(column, "elapsed( time)?")
    is_elapsed = elapsed.valid.mean() > 0.5 and (is_named or runs_one_way)
    return DateColumns([], [column], (ELAPSED if is_elapsed else "%X",), is_partial=True)


def _with_clock(table: Table, column: int, free: list[int]) -> DateColumns:
    first = table.rows[0]
    if ":" in first[column] or (first[column].isdigit() and len(first[column]) > 8):
        return DateColumns([column], [])
    clocks = [i for i in free if i != column and _CLOCK.match(first[i])][:1] or _clock_parts(table, free, [column])
    beside = column + 1
    if not (clocks or table.header) and beside in free and re.fullmatch("[0-9]{6}", first[beside]):
        is_clock = read_times(packed.pack(table.sample(beside)), "%H%M%S").valid.all()
        clocks = [beside] if is_clock else []
    return DateColumns([column], clocks)


def _in_parts(table: Table, day: list[int], clock: list[int]) -> DateColumns:
    rest = [" ".join(parts[: len(day) - 1]) for parts in (("%m", "%d"), ("%b", "%d"))]
    forms = tuple(f"{year} {x}" for year in ("%Y", "%y") for x in rest) if len(day) > 1 else (NUMBERS, "%y")
    return DateColumns(day, clock, forms, is_partial=len(day) < 3)


def _clock_parts(table: Table, free: list[int], day: list[int]) -> list[int]:
    return _parts(table, [column for column in free if column not in day], list(_CLOCK_PARTS))


def _parts(table: Table, free: list[int], kinds: list[str]) -> list[int]:
    """A column of each kind in turn, as far as the table has them. An abbreviation, as mm, must hold small numbers."""
    found: list[int] = []
    for kind in kinds:
        named = [i for i in free if i not in found and table.is_named(i, kind)]
        named = [i for i in named if len(table.name(i)) > 3 or all(map(_DATE_PART.fullmatch, table.sample(i)))]
        if not named:
            break
        found.append(named[0])
    return found
