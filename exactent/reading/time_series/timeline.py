"""Where each row of a table stands in its series, by its date."""

import contextlib
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from exactent.errors import InputError, LimitError, quoted
from exactent.reading.names import list_names
from exactent.reading.packed import Array, Texts
from exactent.reading.record import counted
from exactent.reading.table import Table
from exactent.reading.time_series.date_columns import DateColumns
from exactent.reading.time_series.spacing import NUMBERS, Unreadable, space_dates

MAX_LENGTH = 50_000_000  # with the absent dates

_AS_THEY_STAND = "--ignore-dates takes the rows as they stand"


@dataclass(frozen=True)
class Timeline:
    """`places` ascend. `order` gives the row at each, and is None where the rows are in order."""

    columns: list[int]
    texts: Texts
    form: str
    step: str | None  # None where the dates are unevenly spaced
    absent: int  # the number of dates that the file lacks
    places: Array
    order: Array | None
    is_dated = True

    def placed(self, values: Array) -> Array:
        values = values if self.order is None else values[self.order]
        if self.places[-1] < len(values):
            return values
        placed = np.full(self.places[-1] + 1, np.nan)
        placed[self.places] = values
        return placed

    def date_at(self, place: int) -> str:
        rank = min(int(np.searchsorted(self.places, place)), len(self.places) - 1)
        row = rank if self.order is None else int(self.order[rank])
        return str(self.texts[row].as_py()) if self.places[rank] == place else ""


def make_timeline(table: Table, dates: DateColumns, *, close: bool, is_demanded: bool) -> Timeline | None:
    """None where what looked like dates cannot order the rows. That is an error if an option demands dates."""
    dates = dates.needed(table)
    texts = dates.texts(table)
    if dates.is_partial and not is_demanded and len(texts.unique()) < len(texts):
        return None
    try:
        spacing = space_dates(texts, dates.forms, order_only=close)
    except Unreadable as error:
        if not (dates.day or is_demanded):  # what looked like a time of day is a measured duration
            return None
        raise InputError(f"{table.source}, line {table.lines[error.row]}: {error}; {_AS_THEY_STAND}") from None
    places, order = spacing.places, None
    if not (places[1:] > places[:-1]).all():
        order = np.argsort(places, kind="stable")
        places = places[order]
        _refuse_repeats(table, texts, places, order)
    absent = 0 if spacing.step is None else int(spacing.holes)
    if absent and not close and absent + len(places) > MAX_LENGTH:
        raise LimitError(
            f"{table.source}: the dates span more than the limit of {MAX_LENGTH:,} steps; see --gaps close"
        )
    places = np.arange(len(places)) if close else places
    return Timeline(dates.columns, texts, spacing.form, spacing.step, absent, places, order)


def _refuse_repeats(table: Table, texts: Texts, places: Array, order: Array) -> None:
    for rank in np.flatnonzero(places[1:] == places[:-1])[:1]:
        first, second = int(order[rank]), int(order[rank + 1])
        raise InputError(
            f"{table.source}: lines {table.lines[first]} and {table.lines[second]} are both dated "
            f"{quoted(texts[second].as_py())}. For several series give --by or --where; {_AS_THEY_STAND}"
        )


def describe(table: Table, timelines: Sequence[Timeline]) -> str:
    """For the note: the columns, formats and steps of the dates, and their span if there is one series."""
    first = timelines[0]
    text = f"dated by {table.list_columns(first.columns)}"
    if forms := list(dict.fromkeys(timeline.form for timeline in timelines if timeline.form != NUMBERS)):
        text += f" ({' or '.join(forms)})"
    if len(timelines) == 1:
        text += f" from {quoted(first.date_at(0))} to {quoted(first.date_at(first.places[-1]))}"
    steps = list(dict.fromkeys(timeline.step for timeline in timelines if timeline.step))
    return f"{text}, in steps of {' or '.join(steps[:5])}" if steps else f"{text}, unevenly"


def notice_timelines(table: Table, timelines: dict[str, Timeline | None], *, close: bool) -> None:
    """Say once for all groups which were sorted, and which have gaps."""

    def say(groups: list[str], notice: str) -> None:
        if groups:
            table.notices.append(f"in {list_names(groups)}: {notice}" if any(groups) else notice)

    dated = {label: timeline for label, timeline in timelines.items() if timeline}
    say([x for x in dated if dated[x].order is not None], "the rows were out of order, and were sorted by date")
    say([x for x in dated if not dated[x].step], "the dates are unevenly spaced, and windows run across any gaps")
    absent = counted(sum(timeline.absent for timeline in dated.values()), "absent date")
    with_gaps = [label for label, timeline in dated.items() if timeline.absent]
    if close:
        say(with_gaps, f"the gaps of {absent} were closed, and windows run across them")
    else:
        say(with_gaps, f"{absent} taken as missing; --gaps close closes the gaps, as trading days need")


def disorder(table: Table, dates: DateColumns) -> str:
    """What is wrong with the order of rows that are taken as they stand. Dates that cannot be read are no fault."""
    with contextlib.suppress(Unreadable):
        steps = np.diff(space_dates(dates.texts(table), dates.forms, order_only=True).places)
        if (steps < 0).any() and not dates.is_partial:
            return "run backwards" if (steps <= 0).all() else "are out of order"
    return ""
