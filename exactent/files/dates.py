"""A column of dates or times, as places on an even grid."""

import calendar
import contextlib
import math
from collections import Counter
from collections.abc import Callable, Sequence
from datetime import UTC, datetime, timedelta
from fractions import Fraction
from itertools import pairwise, product
from typing import Any

from exactent.errors import InputError, quoted
from exactent.files.numerals import plain_numeral
from exactent.laws.numbers import read_number

_DAYS = [
    *(f"%Y{gap}%m{gap}%d" for gap in "-/."),
    *(gap.join([*order, year]) for gap, order, year in product("/.-", (("%d", "%m"), ("%m", "%d")), ("%Y", "%y"))),
    *("%d-%b-%Y", "%d-%b-%y", "%d %b %Y", "%d %B %Y", "%b %d, %Y", "%B %d, %Y", "%Y-%m", "%Y/%m", "%b %Y", "%b-%y"),
]
_FORMATS = [day + time for time in ("", " %H:%M", " %H:%M:%S", " %I:%M %p", " %I:%M:%S %p") for day in _DAYS]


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


def _number(cell: str) -> Fraction:
    numeral = plain_numeral(cell, ".") or plain_numeral(cell, ",") or ""
    return Fraction(*map(int, read_number(numeral.replace("/", "?")).value.as_integer_ratio()))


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
