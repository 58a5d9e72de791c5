"""A table's dates or times, as places on an even grid."""

import calendar
import contextlib
import math
import re
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from datetime import UTC, datetime, timedelta
from itertools import pairwise, product, takewhile
from typing import Any

from gmpy2 import mpq

from exactent.errors import InputError, quoted
from exactent.laws.numbers import read_number
from exactent.reading.layout import name_key
from exactent.reading.numerals import plain_numeral
from exactent.reading.table import Table

_DATE_NAME = re.compile(r"(.* )?(date|datetime|timestamp|datum|fecha)( .*)?")
_DATE_LOOK = re.compile(r"[0-9]{4}([-/])[0-9]{1,2}\1[0-9]|[0-9]{1,2}([-/.])[0-9]{1,2}\2(19|20)[0-9]{2}")
_PARTS = ("year", "month", "day", "hour")
_DAYS = [
    *(f"%Y{gap}%m{gap}%d" for gap in "-/."),
    *(gap.join([*order, year]) for gap, order, year in product("/.-", (("%d", "%m"), ("%m", "%d")), ("%Y", "%y"))),
    *("%d-%b-%Y", "%d-%b-%y", "%d %b %Y", "%d %B %Y", "%b %d, %Y", "%B %d, %Y", "%Y-%m", "%Y/%m", "%b %Y", "%b-%y"),
    *("%Y-%b-%d", "%Y-%B-%d", "%Y-%b", "%Y-%B"),
]
_FORMATS = [day + time for time in ("", " %H", " %H:%M", " %H:%M:%S", " %I:%M %p", " %I:%M:%S %p") for day in _DAYS]


def date_columns(table: Table, given: str | None, values: Collection[int]) -> list[int]:
    """A date and perhaps a time; or else a year, month, day and hour, as far as the table has them."""
    if table.width == 1:
        return []
    keys = {name_key(name): i for i, name in enumerate(table.header or []) if i not in values}
    looks = [i for i, cell in enumerate(table.rows[0]) if _DATE_LOOK.match(cell)]
    dates = [table.column(given)] if given else looks + [i for key, i in keys.items() if _DATE_NAME.fullmatch(key)]
    clocks = [i for i, cell in enumerate(table.rows[0]) if re.match(r"[0-9]{1,2}:[0-9]{2}", cell)]
    if dates:
        return dates[:1] if ":" in table.rows[0][dates[0]] else dates[:1] + clocks[:1]
    parts = [keys[key] for key in takewhile(keys.__contains__, _PARTS)]
    return parts or [i for key, i in keys.items() if key == "time" and i not in clocks]


def is_partial(table: Table, columns: Sequence[int]) -> bool:
    """Whether the columns give only a year or a month, which several rows may rightly share."""
    return name_key(table.name(columns[-1])) in _PARTS[:2]


def date_cells(table: Table, columns: Sequence[int]) -> list[str]:
    if name_key(table.name(columns[0])) == _PARTS[0]:
        return [" ".join(["-".join(row[i] for i in columns[:3]), *(row[i] for i in columns[3:])]) for row in table.rows]
    return [" ".join(row[i] for i in columns) for row in table.rows]


def grid_places(cells: Sequence[str], lines: Sequence[int]) -> tuple[list[int], bool]:
    """Each cell's place, from 0, and whether the spacing is regular. If it is not, the places are only ranks."""
    readings = [_places(times) for times in _readings(cells, lines)]
    # Where day and month can be swapped, the reading that leaves the fewest holes is the one meant.
    readings.sort(key=lambda reading: (not reading[1], max(reading[0])))
    (places, regular), rivals = readings[0], readings[1:]
    if any(other != places and (max(other), even) == (max(places), regular) for other, even in rivals):
        raise InputError(f"line {lines[0]}: {quoted(cells[0])} could have the day or the month first; write YYYY-MM-DD")
    return places, regular


def _readings(cells: Sequence[str], lines: Sequence[int]) -> list[list[int]]:
    """The cells as whole numbers, under each format that reads them all."""
    furthest, found = 0, []

    def read_all(parse: Callable[..., Any], *arguments: str) -> list[Any]:
        nonlocal furthest
        values = []
        with contextlib.suppress(ValueError):
            for cell in cells:
                values.append(parse(cell, *arguments))
        furthest = max(furthest, len(values))
        return values if len(values) == len(cells) else []

    if moments := read_all(datetime.fromisoformat):
        return [_whole_times(moments)]
    for form in _FORMATS:
        if moments := read_all(datetime.strptime, form):
            found.append(_whole_times(moments))
    if not found and (numbers := read_all(_number)):
        unit = math.lcm(*{number.denominator for number in numbers})
        found.append([int(number * unit) for number in numbers])
    if not found:
        raise InputError(f"line {lines[furthest]}: {quoted(cells[furthest])} cannot be read as a date")
    return found


def _number(cell: str) -> mpq:
    numeral = plain_numeral(cell, ".") or plain_numeral(cell, ",") or ""
    return read_number(numeral.replace("/", "?")).value


def _whole_times(moments: list[datetime]) -> list[int]:
    """In months for monthly or yearly data, and else in microseconds."""
    same_day = len({(moment.day, moment.time()) for moment in moments}) == 1
    if same_day or all(moment.day == calendar.monthrange(moment.year, moment.month)[1] for moment in moments):
        return [12 * moment.year + moment.month for moment in moments]
    origin = datetime(1970, 1, 1, tzinfo=UTC)
    return [(x.replace(tzinfo=x.tzinfo or UTC) - origin) // timedelta(microseconds=1) for x in moments]


def _places(times: list[int]) -> tuple[list[int], bool]:
    distinct = sorted(set(times))
    gaps = Counter(after - before for before, after in pairwise(distinct))
    step = math.gcd(*gaps) or 1
    if 2 * gaps[step] >= gaps.total():
        return [(time - distinct[0]) // step for time in times], True
    ranks = {time: rank for rank, time in enumerate(distinct)}
    return [ranks[time] for time in times], False
