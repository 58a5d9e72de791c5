"""Time series from the columns of a table: one for each group of rows, in the order of their dates."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from itertools import groupby, pairwise
from typing import Any, NamedTuple

from exactent.errors import InputError, LimitError, quoted
from exactent.files.dates import grid_places
from exactent.files.layout import name_key
from exactent.files.numerals import is_missing, is_numeral, plain_numeral
from exactent.files.table import Table, list_names
from exactent.laws.numbers import read_number

MAX_LENGTH = 50_000_000  # with the absent dates

_DATE_NAME = re.compile(r"(.* )?(date|datetime|timestamp|datum|fecha)( .*)?|time")
_GROUP_NAME = re.compile(
    r"(station|stn|site|city|location|sensor|subject|series|group|channel|element|variable)( ?(id|name|code))?|id|name"
)
_NOT_GROUPS = re.compile(r".*(attributes?|flags?|notes?|comments?|month|season|day)")
_USUAL_SENTINELS = (-9999, -999, Decimal("-999.9"), Decimal("-99.9"), Decimal("9999.9"))


@dataclass(frozen=True)
class SeriesOptions:
    by: str | None = None
    missing: Sequence[str] = ()
    date: str | None = None
    ignore_dates: bool = False
    one_series: bool = False


class Series(NamedTuple):
    """Exact numbers, with None for a missing one."""

    name: str
    values: list[Any]


def select_series(table: Table, columns: Sequence[str], options: SeriesOptions) -> list[Series]:
    """The named columns, or else the only one of numbers; for each group if `options.by` names a column."""
    table = table.without_totals()
    if len(table.rows) == 1 and table.width > 1 and not table.header and not columns:
        table = table.transposed()
    by = None if options.by is None else table.column(options.by)
    date = _date_column(table, options)
    chosen = [table.column(name) for name in columns] or [table.only_value_column("--column", other_than=(by, date))]
    if by is not None and by in chosen:
        raise InputError("--by and --column name the same column")
    found = []
    for label, group in ({"": table} if by is None else table.labelled_groups(by)).items():
        if not options.one_series:
            _refuse_several(group, [*chosen, date])
        places = None if date is None or date in chosen else _places(group, date, label)
        for column in chosen:
            name = table.name(column) if table.header or table.width > 1 else table.source
            name = label if label and len(chosen) == 1 else f"{label} {name}".strip()
            found.append(Series(name, _placed(_values(group, column, options.missing), places)))
    if table.width == 1 and table.lines[-1] - table.lines[0] >= len(table.lines):
        table.notices.append("blank lines were skipped; write NA for a missing value")
    return found


def _date_column(table: Table, options: SeriesOptions) -> int | None:
    if options.ignore_dates or options.date is not None:
        return None if options.ignore_dates else table.column(options.date or "")
    named = [i for i, name in enumerate(table.header or []) if _DATE_NAME.fullmatch(name_key(name))]
    dated = [i for i, cell in enumerate(table.rows[0]) if re.match(r"[0-9]{4}-[0-9]{2}-[0-9]{2}", cell)]
    return next(iter(dated + named), None) if table.width > 1 else None


def _refuse_several(table: Table, ignored: Sequence[int | None]) -> None:
    """A column marks several series if its name says so, or if it is text that comes in blocks or in turns."""
    keys = [name_key(table.name(column)) for column in range(table.width)]
    for column, key in enumerate(keys):
        if column in ignored or _NOT_GROUPS.fullmatch(key) or (key == "name" and "station" in keys):
            continue
        cells = [cell.casefold() for cell in table.cells(column) if cell]
        count = len(set(cells))
        if not 1 < count <= len(cells) / 2:
            continue
        in_order = count == sum(1 for _ in groupby(cells)) or cells[count:] == cells[:-count]
        if _GROUP_NAME.fullmatch(key) or (in_order and not any(is_numeral(x) or is_missing(x) for x in set(cells))):
            name = table.name(column) if table.header else column + 1
            raise InputError(
                f"{table.source} holds {count} series, by {quoted(name)} ({list_names(list(table.groups(column)))}): "
                f"give --by {name} or --where {name}=VALUE, or --one-series if they are one"
            )


def _places(table: Table, column: int, label: str) -> list[int]:
    cells, where = table.cells(column), f"{label}: " if label else ""
    try:
        places, regular = grid_places(cells, table.lines)
    except InputError as error:
        raise InputError(f"{table.source}, {error}; --ignore-dates takes the rows as they stand") from None
    first_line: dict[int, int] = {}
    for place, cell, line in zip(places, cells, table.lines, strict=True):
        if first_line.setdefault(place, line) != line:
            raise InputError(
                f"{table.source}: lines {first_line[place]} and {line} are both dated {quoted(cell)}. For several "
                "series give --by or --where; --ignore-dates takes the rows as they stand"
            )
    if max(places) >= MAX_LENGTH:
        raise LimitError(f"{table.source}: the dates span more than the limit of {MAX_LENGTH:,} steps")
    if any(after < before for before, after in pairwise(places)):
        table.notices.append(f"{where}the rows were out of order, and were sorted by {quoted(table.name(column))}")
    if not regular:
        table.notices.append(f"{where}the dates are unevenly spaced, and windows run across any gaps")
    elif absent := max(places) + 1 - len(places):
        table.notices.append(
            f"{where}{absent} absent dates were taken as missing values; --ignore-dates closes the gaps"
        )
    return places


def _placed(values: list[Any], places: list[int] | None) -> list[Any]:
    if places is None:
        return values
    placed = [None] * (max(places) + 1)
    for place, value in zip(places, values, strict=True):
        placed[place] = value
    return placed


def _exact(numeral: str) -> Any:
    return Fraction(*map(int, read_number(numeral).value.as_integer_ratio())) if "/" in numeral else Decimal(numeral)


def _values(table: Table, column: int, sentinels: Sequence[str]) -> list[Any]:
    cells = table.cells(column)
    numbers: dict[str, Any] = {}
    absent = set()
    for cell, numeral in [*((x, plain_numeral(x, ".")) for x in sentinels), *table.numerals(cells).items()]:
        try:
            value = None if numeral is None else _exact(numeral)
        except (InvalidOperation, InputError):
            value = None
        if cell in sentinels:
            absent.add(value)
        elif value is None and not is_missing(cell):
            raise InputError(
                f"{table.source}, line {table.lines[cells.index(cell)]}: {quoted(cell)} is not a number; "
                "if it marks a missing value, name it with --missing"
            )
        numbers[cell] = None if value in absent else value
    for value in set(_USUAL_SENTINELS).intersection(numbers.values()):
        table.notices.append(f"{value} was taken as a value; if it marks a missing one, give --missing {value}")
    return [numbers[cell] for cell in cells]
