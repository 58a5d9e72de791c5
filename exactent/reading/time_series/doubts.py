"""Signs that a column is not the one series it is taken for: sentinels, failed checks, settings, several series."""

import re
from collections.abc import Collection

import numpy as np

from exactent.errors import InputError, quoted
from exactent.reading import names, packed
from exactent.reading.grid import Caution
from exactent.reading.names import list_names, name_key
from exactent.reading.numerals import is_missing, is_numeral
from exactent.reading.packed import Array
from exactent.reading.rows import is_data
from exactent.reading.table import SAMPLE_ROWS, Table

_NINES = [float("9" * whole + "." + "9" * decimals) for whole in range(2, 8) for decimals in range(3)]
_FILL_VALUES = [9.99, 9.999, 777, 888, 6999, 7777, 7999, 8888, 9998, 32767, 32768, 65535, 2**31 - 1, 2**31, 1e20]
_SENTINELS = np.array([sign * value for value in (*_NINES, *_FILL_VALUES) for sign in (1, -1)])
_HUGE = 1e30  # as the fill values of netCDF and the largest floats are, to however many digits
_ALWAYS = (-9999, -999, -999.9, -99.9, -99.99, 9999, 9999.9)  # the others must lie well outside the rest

_FAILED = "[DGIKLMNORSTWXZ]"  # GHCN-Daily's quality flags; each names a check that the value failed
_NOT_SERIES = r".*(attributes?|flags?|notes?|comments?|status|quality|year|month|season|day|hour)"


def warn_of_sentinels(table: Table, values: Array) -> None:
    parts = [values[part] for part in packed.parts(len(values))]
    suspects = {x for part in parts for x in np.unique(part[np.isin(part, _SENTINELS)]).tolist()}
    huge = {x for part in parts for x in np.unique(part[(abs(part) >= _HUGE) & np.isfinite(part)])[:3].tolist()}
    if len(huge) <= 2:
        suspects |= huge
    if not suspects:
        return
    low, high = np.inf, -np.inf
    for part in parts:
        rest = part[np.isfinite(part) & ~np.isin(part, list(suspects))]
        low, high = float(rest.min(initial=low)), float(rest.max(initial=high))
    for value in sorted(suspects):
        if value in _ALWAYS or max(low - value, value - high) > (high - low) / 2:
            text = repr(value).removesuffix(".0")
            table.notices.append(
                Caution(f"{text} was taken as a value; if it marks a missing one, give --missing {text}")
            )


def warn_of_failed_checks(table: Table, column: int, label: str) -> None:
    """NOAA puts the flags in NAME_ATTRIBUTES or in Q_FLAG; without a header, they follow the element and its value."""
    flags = [(i, rf"[A-Z ]?,{_FAILED},[^,].*") for i in table.columns_named(f"{table.name(column)}_attributes")]
    flags += [(i, _FAILED) for i in table.columns() if table.is_named(i, r"q(uality)? ?flag")]
    if (
        not table.header
        and 0 < column < table.width - 2
        and re.fullmatch("[A-Z][A-Z0-9]{3}", table.rows[0][column - 1])
    ):
        flags.append((column + 2, _FAILED))
    for flag_column, pattern in flags:
        failed = np.flatnonzero(packed.matches(packed.column_texts(table.rows, flag_column), pattern))
        if len(failed):
            count = "1 value" if len(failed) == 1 else f"{len(failed)} values"
            table.notices.append(
                Caution(
                    f"{label}{count} of {quoted(table.name(column))} failed a quality check, first on line "
                    f"{table.lines[failed[0]]}, and {'was' if len(failed) == 1 else 'were'} kept; "
                    f"--where can choose rows by {quoted(table.name(flag_column))}"
                )
            )


def refuse_settings(table: Table, ignored: Collection[int]) -> None:
    """An instrument's settings, as "Gain,2", pass for rows; but their names stand in a column of numbers."""
    cells = [] if 0 in ignored or 0 in table.excluded else table.cells(0, slice(SAMPLE_ROWS))
    count = next((i for i, cell in enumerate(cells) if not cell or is_data(cell)), 0)
    if 0 < count < len(cells) / 2 and all(map(is_numeral, cells[count:])):
        raise InputError(
            f"{table.source}, line {table.lines[0]}: {quoted(cells[0])} stands above numbers, as a setting does; "
            f"give --skip {table.lines[count] - 1} to start below, or --exclude 1 if it only labels its row"
        )


def refuse_several_series(table: Table, ignored: Collection[int], *, dated: bool) -> None:
    """A column marks several series if its name says so, or if it is text that comes in blocks or in turns."""
    has_station = bool(table.columns_named("station"))
    for column in table.columns():
        if column in ignored or table.is_named(column, _NOT_SERIES + "|name" * has_station):
            continue
        named = table.is_named(column, names.SERIES)
        if not named and len(set(table.cells(column, slice(4 * SAMPLE_ROWS)))) > 2 * SAMPLE_ROWS:
            continue
        labels, in_order = _labels(table, column)
        name = table.name(column) if table.header else column + 1
        is_text = not any(is_numeral(label) or is_missing(label) for label in labels)
        is_flag = dated and all(len(label) < 3 for label in labels)
        if labels and (named or (in_order and is_text and not is_flag)):
            raise InputError(
                f"{table.source} holds {len(labels)} series, by {quoted(name)} ({list_names(labels)}): "
                f"give --by {name} or --where {name}=VALUE, or --one-series if they are one"
            )
        if in_order and (is_text or not dated):
            table.notices.append(f"the rows were read as one series; if {quoted(name)} parts several, give --by {name}")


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
