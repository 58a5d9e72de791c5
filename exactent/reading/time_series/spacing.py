"""Chooses the format of a column of dates, and places the dates on an even grid."""

import re
from itertools import product
from typing import NamedTuple

import numpy as np

from exactent.errors import InputError, quoted
from exactent.reading import packed
from exactent.reading.packed import Array, Texts
from exactent.reading.record import counted
from exactent.reading.time_series.stamps import (
    DAY,
    ELAPSED,
    SECOND,
    GivenFormat,
    Times,
    pattern,
    read_numbers,
    read_times,
)

NUMBERS = "numbers"
COMPACT = (
    *("%Y%m%d", "%Y%m", "%Y%j", "%Y%m%d%H", "%Y%m%d%H%M", "%Y%m%d%H%M%S", "%Y%m%d%H%M%S%f"),
    *("%Y%j%H", "%Y%j%H%M"),
)
# Digits that pass for these are as likely to be plain numbers.
CENTURYLESS = ("%y%m%d", "%H%M%S", "%y%m%d%H", "%y%m%d%H%M")
_WEAKLY_COMPACT = (*CENTURYLESS, "%H%M", "%G%V", "%m%d%Y", "%d%m%Y", "%Y.%m")
SPELLED = (
    *(f"%Y{gap}%m{gap}%d" for gap in "-/."),
    *(gap.join([*order, year]) for gap, order, year in product("/.-", (("%d", "%m"), ("%m", "%d")), ("%Y", "%y"))),
    *("%d-%b-%Y", "%d-%b-%y", "%d %b %Y", "%d %b %y", "%d%b%Y", "%d/%b/%Y", "%b %d, %Y", "%b %d %Y", "%Y-%b-%d"),
    *("%a %d %b %Y", "%a, %d %b %Y", "%a %b %d %Y", "%a, %b %d, %Y", "%Y%m%d%H:%M"),
    *("%Y-%m", "%Y/%m", "%m/%Y", "%YM%m", "%b %Y", "%b-%Y", "%b-%y", "%Y-%b", "%Y %b"),
    *("%YQ%q", "%Y-Q%q", "%Y Q%q", "Q%q %Y", "%G-W%V", "%G-W%V-%u", "%Y-%j"),
    *("%a %b %d %H:%M:%S %Y", "%a %b %d %H:%M:%S %Z %Y", "%y-%m-%d", "%y/%m/%d"),
)
FORMATS = (*SPELLED, *COMPACT, NUMBERS, *_WEAKLY_COMPACT)
_SAMPLE = 1000
_DECISIVE = 3  # a reading is dismissed if it leaves so many times the holes of another
_UNITS = {"day": DAY, "hour": 3600 * SECOND, "minute": 60 * SECOND, "second": SECOND, "millisecond": 1000}
_NANOSECOND_UNITS = {name: 1000 * size for name, size in _UNITS.items()} | {"microsecond": 1000}


class Unreadable(InputError):
    """The cell in row `row` is at fault."""

    def __init__(self, message: str, row: int) -> None:
        super().__init__(message)
        self.row = row


class Spacing(NamedTuple):
    """Each cell's place from 0, and the `step` in words. Without a step the dates are uneven, and places are ranks."""

    form: str
    places: Array
    step: str | None
    holes: float

    def ranks(self) -> Array:
        return np.searchsorted(np.unique(self.places), self.places)


def fits(cell: str, form: str) -> bool:
    """Whether the cell has the look of a format, though the calendar may lack its day."""
    if form in (NUMBERS, ELAPSED):
        return True
    if isinstance(form, GivenFormat):
        return bool(read_times(packed.pack([cell]), form).valid.all())
    if form in FORMATS and not set(re.sub("%.", "", form)) <= set(cell):  # spares compiling most patterns
        return False
    return re.match(pattern(form), cell.zfill(len(form)) if form[:2] == "%H" else cell) is not None


def space_dates(texts: Texts, forms: tuple[str, ...], *, order_only: bool) -> Spacing:
    """Of several formats that read every cell, the one that leaves far fewer holes than the others is the one meant."""
    first = texts[0].as_py()
    spacings: list[Spacing] = []
    near_misses: list[tuple[str, Array]] = []  # formats that fail on some cell, and which cells they read
    for form in [form for form in forms if fits(first[:100], form)] or forms[:1]:
        if form in (NUMBERS, *_WEAKLY_COMPACT) and any(x.form in COMPACT and x.step and not x.holes for x in spacings):
            continue  # nothing could beat compact stamps without a gap
        if (times := _read(texts, form)).valid.all():
            spacings.append(_spacing(form, times))
        else:
            near_misses.append((form, times.valid))
    if any(x.form in COMPACT for x in spacings):
        spacings = [x for x in spacings if x.form != NUMBERS]
    spacings.sort(key=lambda x: (x.step is None, x.holes))

    # The format that reads furthest names the cell at fault.
    for form, valid in sorted(near_misses, key=lambda miss: -int(np.argmin(miss[1]))):
        if not spacings or (_is_mistyped_stamp(texts, form, valid) and spacings[0].holes > len(texts) // 10):
            row = int(np.argmin(valid))
            like = f" like {form}" if row or len(forms) == 1 else ""
            raise Unreadable(f"{quoted(texts[row].as_py())} cannot be read as a date{like}; see --date-format", row)
    best, *rivals = spacings
    for rival in rivals:
        if _is_far_better(best, rival):
            continue
        if not np.array_equal(*((x.ranks() if order_only else x.places) for x in (best, rival))):
            raise Unreadable(f"{quoted(first)} could be {best.form} or {rival.form}: give --date-format", 0)
    return best


def _is_mistyped_stamp(texts: Texts, form: str, valid: Array) -> bool:
    """Compact stamps with a typo, or with years below months, can still be read as numbers, with false gaps."""
    first, faulty = texts[0].as_py(), texts[int(np.argmin(valid))].as_py()
    is_rare = len(valid) - valid.sum() <= max(1, len(valid) // 20)
    return form in COMPACT and "1" < first < "22" and (is_rare or len(faulty) != len(first))


def _is_far_better(best: Spacing, rival: Spacing) -> bool:
    if best.step is None:
        return False
    if rival.step is None and (not best.holes or (best.form in COMPACT and rival.form in _WEAKLY_COMPACT)):
        return True
    return rival.holes > _DECISIVE * best.holes


def _read(texts: Texts, form: str) -> Times:
    """A format that fails on much of a sample of a long column is not tried on the rest."""

    def read(cells: Texts) -> Times:
        return read_numbers(cells) if form == NUMBERS else read_times(cells, form)

    if len(texts) > 10 * _SAMPLE:
        chosen = np.linspace(0, len(texts) - 1, _SAMPLE).astype(np.int64)
        sample = read(texts.take(packed.to_arrow(chosen)))
        if sample.valid.mean() < 0.9:
            valid = np.repeat(sample.valid, np.diff(chosen, append=len(texts)))
            return sample._replace(valid=valid)
    return read(texts)


def _spacing(form: str, times: Times) -> Spacing:
    ticks = times.ticks
    gaps = np.diff(ticks)
    if not (gaps > 0).all():
        gaps = np.diff(np.unique(ticks))
    step = int(np.gcd.reduce(gaps)) or 1
    if times.unit != "rank" and 2 * np.count_nonzero(gaps == step) >= len(gaps):
        places = (ticks - ticks.min()) // step
        return Spacing(form, places, _step_text(step, times.unit), int(places.max()) - len(gaps))
    holes = float(abs(np.ptp(ticks) / np.median(gaps) - len(gaps))) if len(gaps) else 0
    return Spacing(form, np.searchsorted(np.unique(ticks), ticks), None, holes)


def _step_text(step: int, unit: str | float) -> str:
    if isinstance(unit, float):
        return f"{step * unit:.12g}"
    larger = {"month": {"year": 12}, "microsecond": _UNITS, "nanosecond": _NANOSECOND_UNITS}[unit]
    for name, size in larger.items():
        if step % size == 0:
            step, unit = step // size, name
            break
    return counted(step, unit)
