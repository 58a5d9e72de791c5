"""Time series from the columns of a table: one for each group of rows, in the order of their dates."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import Any, NamedTuple

import numpy as np

from exactent.errors import InputError, LimitError, quoted
from exactent.reading.dates import date_cells, date_columns, grid_places, is_partial
from exactent.reading.layout import name_key
from exactent.reading.numerals import is_missing, is_numeral
from exactent.reading.series_values import ordered_values
from exactent.reading.table import Table, list_names

MAX_LENGTH = 50_000_000  # with the absent dates

_GROUP_NAME = re.compile(
    r"(station|stn|sta|site|city|location|sensor|subject|series|group|channel|element|variable)"
    r"( ?(id|name|code|number|no|nr))?|(.* )?id|name|usaf|wban"
)
_NOT_GROUPS = re.compile(r".*(attributes?|flags?|notes?|comments?|year|month|season|day|hour)")


@dataclass(frozen=True)
class SeriesOptions:
    by: str | None = None
    missing: Sequence[str] = ()
    date: str | None = None
    ignore_dates: bool = False
    one_series: bool = False
    all_columns: bool = False


class Series(NamedTuple):
    """`values` compare as the file's numbers do, and are NaN where one is missing."""

    name: str
    values: Any


def select_series(table: Table, columns: Sequence[str], options: SeriesOptions) -> list[Series]:
    """The named columns, or else the only one of numbers; for each group if `options.by` names a column."""
    table = table.without_totals()
    if len(table.rows) == 1 and table.width > 1 and not table.header and not columns:
        table = table.transposed()
    by = None if options.by is None else table.column(options.by)
    named = list(map(table.column, columns))
    dates = [] if options.ignore_dates else date_columns(table, options.date, named)
    labels = dates if by is None else [by, *dates]
    if options.all_columns and named:
        raise InputError("give --column or --all-columns, not both")
    if options.all_columns:
        named = [column for column in table.value_columns() if column not in labels]
    chosen = named or [table.only_value_column("--column", other_than=labels)]
    if by is not None and by in chosen:
        raise InputError("--by and --column name the same column")
    found = []
    for label, group in ({"": table} if by is None else table.labelled_groups(by)).items():
        if not options.one_series:
            _refuse_several(group, [*chosen, *dates])
        places = _places(group, dates, label) if dates else None
        for column in chosen:
            name = table.name(column) if table.header or table.width > 1 else table.source
            name = label if label and len(chosen) == 1 else f"{label} {name}".strip()
            found.append(Series(name, _placed(ordered_values(group, column, options.missing), places)))
    if table.skips_lines and not dates:
        table.notices.append("empty rows were skipped, and windows run across them; write NA for a missing value")
    return found


def _refuse_several(table: Table, ignored: Sequence[int]) -> None:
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
        name, is_text = table.name(column) if table.header else column + 1, not any(map(is_numeral, set(cells)))
        if _GROUP_NAME.fullmatch(key) or (in_order and is_text and not any(map(is_missing, set(cells)))):
            raise InputError(
                f"{table.source} holds {count} series, by {quoted(name)} ({list_names(list(table.groups(column)))}): "
                f"give --by {name} or --where {name}=VALUE, or --one-series if they are one"
            )
        if in_order:
            table.notices.append(f"the rows were read as one series; if {quoted(name)} parts several, give --by {name}")


def _places(table: Table, columns: Sequence[int], label: str) -> list[int] | None:
    cells, where = date_cells(table, columns), f"{label}: " if label else ""
    if is_partial(table, columns) and len(set(cells)) < len(cells):
        return None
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
        table.notices.append(
            f"{where}the rows were out of order, and were sorted by {list_names(list(map(table.name, columns)))}"
        )
    if not regular:
        table.notices.append(f"{where}the dates are unevenly spaced, and windows run across any gaps")
    elif absent := max(places) + 1 - len(places):
        table.notices.append(
            f"{where}{absent} absent dates were taken as missing values; --ignore-dates closes the gaps"
        )
    return places


def _placed(values: Any, places: list[int] | None) -> Any:
    if places is None:
        return values
    placed = np.full(max(places) + 1, np.nan)
    placed[places] = values
    return placed
