"""Where each row of a table stands in its series, by its date."""

import contextlib
from dataclasses import dataclass

import numpy as np

from exactent.errors import InputError, LimitError, quoted
from exactent.reading.names import list_names
from exactent.reading.packed import Array, Texts
from exactent.reading.table import Table
from exactent.reading.time_series.date_columns import DateColumns
from exactent.reading.time_series.spacing import NUMBERS, Spacing, Unreadable, space_dates

MAX_LENGTH = 50_000_000  # with the absent dates

_AS_THEY_STAND = "--ignore-dates takes the rows as they stand"


@dataclass(frozen=True)
class Timeline:
    """`places` ascend. `order` gives the row at each, and is None where the rows are in order."""

    names: str
    texts: Texts
    form: str
    step: str | None
    places: Array
    order: Array | None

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

    def description(self, *, with_span: bool) -> str:
        span = f" from {quoted(self.date_at(0))} to {quoted(self.date_at(self.places[-1]))}" if with_span else ""
        form = "" if self.form == NUMBERS else f" ({self.form})"
        return f"dated by {self.names}{form}{span}, {f'in steps of {self.step}' if self.step else 'unevenly'}"


def make_timeline(table: Table, dates: DateColumns, where: str, *, close: bool) -> Timeline | None:
    """None where the dates are partial and do not tell the rows apart. `where` starts each notice."""
    dates = dates.needed(table)
    texts = dates.texts(table)
    if dates.is_partial and len(texts.unique()) < len(texts):
        return None
    try:
        spacing = space_dates(texts, dates.forms, order_only=close)
    except Unreadable as error:
        if not dates.day:  # what looked like a time of day is a duration
            return None
        raise InputError(f"{table.source}, line {table.lines[error.row]}: {error}; {_AS_THEY_STAND}") from None
    places, order = spacing.places, None
    names = list_names(list(map(table.name, dates.columns)))
    if not (places[1:] > places[:-1]).all():
        order = np.argsort(places, kind="stable")
        places = places[order]
        _refuse_repeats(table, texts, places, order)
        table.notices.append(f"{where}the rows were out of order, and were sorted by {names}")
    _notice_gaps(table, spacing, where, close=close)
    places = np.arange(len(places)) if close else places
    return Timeline(names, texts, spacing.form, spacing.step, places, order)


def _refuse_repeats(table: Table, texts: Texts, places: Array, order: Array) -> None:
    for rank in np.flatnonzero(places[1:] == places[:-1])[:1]:
        first, second = int(order[rank]), int(order[rank + 1])
        raise InputError(
            f"{table.source}: lines {table.lines[first]} and {table.lines[second]} are both dated "
            f"{quoted(texts[second].as_py())}. For several series give --by or --where; {_AS_THEY_STAND}"
        )


def _notice_gaps(table: Table, spacing: Spacing, where: str, *, close: bool) -> None:
    absent = f"{spacing.holes} absent date{'s' * (spacing.holes != 1)}"
    if spacing.step is None:
        table.notices.append(f"{where}the dates are unevenly spaced, and windows run across any gaps")
    elif spacing.holes and close:
        table.notices.append(f"{where}the gaps of {absent} were closed, and windows run across them")
    elif spacing.holes + len(spacing.places) > MAX_LENGTH and spacing.holes:
        raise LimitError(
            f"{table.source}: the dates span more than the limit of {MAX_LENGTH:,} steps; see --gaps close"
        )
    elif spacing.holes:
        table.notices.append(f"{where}{absent} taken as missing; --gaps close closes the gaps, as trading days need")


def notice_disorder(table: Table, dates: DateColumns, where: str) -> None:
    """For rows that are taken as they stand. Dates that cannot be read are then no fault."""
    with contextlib.suppress(Unreadable):
        steps = np.diff(space_dates(dates.texts(table), dates.forms, order_only=True).places)
        if (steps < 0).any() and not dates.is_partial:
            how = "run backwards" if (steps <= 0).all() else "are out of order"
            table.notices.append(
                f"{where}the dates {how}, and the rows were taken as they stand; --gaps close sorts them"
            )
