"""Signs that a column is not the one series it is taken for: sentinels, failed checks, settings, several series."""

import re
from collections.abc import Collection

import numpy as np

from exactent.errors import InputError, quoted
from exactent.reading import names, packed
from exactent.reading.names import list_names, name_key
from exactent.reading.numerals import is_missing, is_numeral
from exactent.reading.packed import Array
from exactent.reading.record import counted
from exactent.reading.rows import is_data
from exactent.reading.table import SAMPLE_ROWS, Table

_NINES = [float("9" * whole + "." + "9" * decimals) for whole in range(2, 8) for decimals in range(3)]
_FILL_VALUES = [9.99, 9.999, 777, 888, 6999, 7777, 7999, 8888, 9998, 32767, 32768, 65535, 2**31 - 1, 2**31, 1e20]
_SENTINELS = np.array([sign * value for value in (*_NINES, *_FILL_VALUES) for sign in (1, -1)])
_HUGE = 1e30  # as the fill values of netCDF and the largest floats are, to however many digits
_ALWAYS = (-9999, -999, -999.9, -99.9, -99.99, 9999, 9999.9)  # the others must lie well outside the rest

_FAILED = "[DGIKLMNORSTWXZ]"  # GHCN-Daily's quality flags; each names a check that the value failed
_NOT_SERIES = r".*(attributes?|flags?|notes?|comments?|status|quality|year|month|season|day|hour)"


class SeriesDoubts:
    """Collects the doubts about all the series of a table, and then says each kind once."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self._sentinels: set[float] = set()
        self._failed: list[int] = []  # the lines of values that failed a check
        self._failed_columns: dict[int, int] = {}  # each with the column of its flags
        self._separating: dict[int, None] = {}  # columns that may separate several series

    def inspect(self, part: Table, column: int, values: Array) -> None:
        if self._table.is_literal:
            return
        self._sentinels.update(_likely_sentinels(values))
        for flag_column, pattern in _flag_columns(part, column):
            failed = np.flatnonzero(packed.matches(packed.column_texts(part.rows, flag_column), pattern))
            if len(failed):
                self._failed += packed.lines_at(part.lines, failed.tolist()).tolist()
                self._failed_columns[column] = flag_column

    def refuse_several_series(self, part: Table, ignored: Collection[int], *, dated: bool) -> None:
        """A column marks several series if its name says so, or if it is text that comes in blocks or in turns."""
        not_series = f"{_NOT_SERIES}|name" if part.columns_named("station") else _NOT_SERIES
        for column in sorted(set(part.columns()) - set(ignored)):
            named = part.is_named(column, names.SERIES)
            is_varied = not named and len(set(part.cells(column, slice(4 * SAMPLE_ROWS)))) > 2 * SAMPLE_ROWS
            if is_varied or part.is_named(column, not_series):
                continue
            labels, in_order = _labels(part, column)
            is_text = not any(is_numeral(label) or is_missing(label) for label in labels)
            is_flag = dated and all(len(label) < 3 for label in labels)
            if labels and (named or (in_order and is_text and not is_flag)):
                name = part.selector(column)
                raise InputError(
                    f"{part.source} holds {len(labels)} series, by {quoted(part.name(column))} ({list_names(labels)}): "
                    f"give --by {name} or --where {name}=VALUE, or --one-series if they are one"
                )
            if in_order and (is_text or not dated):
                self._separating[column] = None

    def report(self) -> None:
        table = self._table
        if separating := list(self._separating):
            table.notices.append(
                f"the rows were read as one series; if {table.list_columns(separating)} separates several, "
                f"give --by {table.selector(separating[0])}"
            )
        if texts := [repr(value).removesuffix(".0") for value in sorted(self._sentinels)]:
            options = " ".join(f"--missing {text}" for text in texts)
            if len(texts) == 1:
                table.warn(f"{texts[0]} was taken as a value; if it marks a missing one, give {options}")
            else:
                table.warn(f"{', '.join(texts)} were taken as values; if they mark missing ones, give {options}")
        if self._failed:
            table.warn(
                f"{counted(len(self._failed), 'value')} of {table.list_columns(list(self._failed_columns))} failed a "
                f"quality check, first on line {min(self._failed)}, and {'was' if len(self._failed) == 1 else 'were'} "
                f"kept; --where can choose rows by {table.list_columns(list(self._failed_columns.values()))}"
            )


def _likely_sentinels(values: Array) -> list[float]:
    parts = [values[part] for part in packed.parts(len(values))]
    suspects = {x for part in parts for x in np.unique(part[np.isin(part, _SENTINELS)]).tolist()}
    huge = {x for part in parts for x in np.unique(part[(abs(part) >= _HUGE) & np.isfinite(part)])[:3].tolist()}
    if len(huge) <= 2:  # more would be the series' own scale
        suspects |= huge
    if not suspects:
        return []
    low, high = np.inf, -np.inf
    for part in parts:
        rest = part[np.isfinite(part) & ~np.isin(part, list(suspects))]
        low, high = float(rest.min(initial=low)), float(rest.max(initial=high))
    return [value for value in suspects if value in _ALWAYS or max(low - value, value - high) > (high - low) / 2]


def _flag_columns(table: Table, column: int) -> list[tuple[int, str]]:
    """NOAA's columns of flags, each with the pattern of a failed check.

    They are named NAME_ATTRIBUTES or Q_FLAG; without a header, they follow the element and its value.
    """
    flags = [(i, rf"[A-Z ]?,{_FAILED},[^,].*") for i in table.columns_named(f"{table.name(column)}_attributes")]
    flags += [(i, _FAILED) for i in table.columns() if table.is_named(i, r"q(uality)? ?flag")]
    has_room = not table.header and 0 < column < table.width - 2
    if has_room and re.fullmatch("[A-Z][A-Z0-9]{3}", table.rows[0][column - 1]):
        flags.append((column + 2, _FAILED))
    return flags


def refuse_settings(table: Table, ignored: Collection[int]) -> None:
    """An instrument's settings, as "Gain,2", pass for rows; but their names stand in a column of numbers."""
    cells = [] if 0 in ignored or 0 in table.excluded else table.cells(0, slice(SAMPLE_ROWS))
    count = next((i for i, cell in enumerate(cells) if not cell or is_data(cell)), 0)
    if 0 < count < len(cells) / 2 and all(map(is_numeral, cells[count:])):
        raise InputError(
            f"{table.source}, line {table.lines[0]}: {quoted(cells[0])} stands above numbers, as a setting does; "
            f"give --skip {table.lines[count] - 1} to start below, or --exclude 1 if it only labels its row"
        )


def _labels(table: Table, column: int) -> tuple[list[str], bool]:
    """A column's labels, if it has several and they repeat; and whether they come in blocks or in turns."""
    cells, codes = packed.encode(packed.column_texts(table.rows, column))
    if len(cells) > len(codes) // 2 + SAMPLE_ROWS:
        return [], False
    first: dict[str, int] = {}
    same_as = [first.setdefault(name_key(cell), i) if cell else -1 for i, cell in enumerate(cells)]
    codes = np.array(same_as, np.int32)[codes]
    codes, count = codes[codes >= 0], len(first)
    if not 1 < count <= len(codes) / 2:
        return [], False
    in_order = np.count_nonzero(np.diff(codes)) == count - 1 or np.array_equal(codes[count:], codes[:-count])
    return [cells[i] for i in first.values()], bool(in_order)
