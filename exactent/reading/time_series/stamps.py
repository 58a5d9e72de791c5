"""Dates and times under one format, as whole numbers."""

import contextlib
import datetime
import functools
import re
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from exactent.errors import InputError, quoted
from exactent.reading import packed
from exactent.reading.packed import Array, Texts

SECOND = 10**6
DAY = 86_400 * SECOND
ISO = "%Y-%m-%d"
ELAPSED = "elapsed time"

_WIDTHS = {"Y": 4, "G": 4, "y": 2, "m": 2, "d": 2, "j": 3, "V": 2, "u": 1, "q": 1, "H": 2, "I": 2, "M": 2, "S": 2}
_ZONE = r"(?:Z|UTC|GMT|(?:UTC|GMT)?(?P<sign>[+-])(?P<zH>[0-9]{2}):?(?P<zM>[0-9]{2})?)"
_WORDS = {
    **dict.fromkeys("bB", r"(?P<b>[A-Za-z]{3})[A-Za-z]{0,6}\.?"),
    **dict.fromkeys("aAZ", "[A-Za-z]+"),
    "f": "(?P<f>[0-9]{1,6})(?P<nano>[0-9]{0,3})[0-9]*",
    "p": "(?P<p>[AaPp])[Mm]",
    "z": _ZONE,
    "%": "%",
}
_ANY_CLOCK = (
    r"(?P<H>[0-9]{1,2})(?::?(?P<M>[0-9]{1,2})(?::?(?P<S>[0-9]{1,2})"
    rf"(?:[.,]{_WORDS['f']})?)?)?"
    rf" ?(?:{_WORDS['p']})? ?{_ZONE}?"
)
_ELAPSED = (  # such as 49:30:00, 2 days 01:30:00, or 1:05.250 in minutes and seconds
    r"^(?:(?P<days>[0-9]{1,5}) days?,? )?(?P<a>[0-9]{1,6}):(?P<b>[0-5][0-9])(?::(?P<c>[0-5][0-9]))?"
    r"(?:[.,](?P<f>[0-9]{1,9}))?$"
)
_ONLY_FOR_STRPTIME = re.compile("%[UWwcx]")
_ABBREVIATIONS = {"%F": ISO, "%T": "%H:%M:%S", "%R": "%H:%M", "%D": "%m/%d/%y", "%e": "%d"}
_MONTHS = {name: number for number, name in enumerate(re.findall("...", "janfebmaraprmayjunjulaugsepoctnovdec"), 1)}
_FINITE_NUMBER = r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]{1,2})?"
_PART = 2**18  # fewer cells at a time than of values, as a stamp has many fields


class GivenFormat(str):
    """The user's own format. Whatever Python's strptime reads under it must be read too."""


class Times(NamedTuple):
    """`ticks` count months, microseconds, nanoseconds, or a plain number's `unit`. They mean nothing unless `valid`."""

    ticks: Array
    valid: Array
    unit: str | float


def spelled_out(form: str) -> str:
    """Without the abbreviations that C's strptime has."""
    return re.sub("%.", lambda piece: _ABBREVIATIONS.get(piece[0], piece[0]), form)


@functools.cache
def pattern(form: str) -> str:
    """A format of strptime as a regular expression. Any time of day may follow a format that has none, or be "%X"."""
    pieces = re.findall("%.|.", form, re.DOTALL)
    is_digits = [piece[1:] in _WIDTHS for piece in pieces]
    parts = []
    for i, piece in enumerate(pieces):
        if is_digits[i]:
            width = _WIDTHS[piece[1]]
            fixed = piece[1] in "YGy" or any(is_digits[max(i - 1, 0) : i] + is_digits[i + 1 : i + 2])
            parts.append(f"(?P<{piece[1]}>[0-9]{{{width if fixed else 1},{width}}})")
        elif piece == "%X":
            parts.append(_ANY_CLOCK)
        elif len(piece) == 2 and piece[1] not in _WORDS:
            known = " ".join(f"%{letter}" for letter in [*_WIDTHS, *_WORDS, *"UWwcx"])
            raise InputError(f"--date-format has {quoted(piece)}, which is not one of {known}")
        elif len(piece) == 2:
            parts.append(_WORDS[piece[1]])
        else:
            parts.append(" +" if piece == " " else re.escape(piece))
    whole = "".join(parts) + ("" if re.search("%[HIMSXfpz]", form) else f"(?:[ T_:,]+{_ANY_CLOCK})?")
    fields = re.findall(r"\(\?P<(\w+)>", whole)
    if len(set(fields)) < len(fields) or not any(is_digits + [piece == "%X" for piece in pieces]) or len(form) > 100:
        raise _repeated_field(form)
    return f"^{whole}$"


def read_times(texts: Texts, form: str) -> Times:
    if form == ELAPSED:
        return _read_elapsed(texts)
    if not isinstance(form, GivenFormat):
        return _read_by_pattern(texts, form)
    if _ONLY_FOR_STRPTIME.search(form.replace("%%", "")):
        return _read_by_strptime(texts, form)
    times = _read_by_pattern(texts, form)
    if times.valid.all() or ("%H" in form and "%p" in form):  # strptime would ignore the PM of 1:00 PM
        return times
    slowly = _read_by_strptime(texts, form)
    return slowly if slowly.valid.sum() > times.valid.sum() else times


def _read_by_pattern(texts: Texts, form: str) -> Times:
    if form == ISO and (times := _read_iso(texts)) is not None:
        return times
    if re.fullmatch("%[Hymd](%[a-zA-Z])*", form):  # a number loses its leading zeros
        texts = pc.utf8_lpad(texts, sum(_WIDTHS.get(letter, 0) for letter in form), "0")
    if form == "%Y.%m" and pc.any(pc.match_substring(texts, ".0")).as_py():  # and October's last one
        texts = pc.utf8_rpad(texts, 7, "0")
    parts = [_fields(texts[part], form) for part in packed.parts(len(texts), _PART)]
    fields = {name: np.concatenate([part.pop(name) for part in parts]) for name in list(parts[0])}
    valid, offset = fields["valid"], fields["offset"].astype(np.int64) * 60 * SECOND
    if set("YGymbdj") & set(fields):
        local = _days(fields, valid) * DAY + fields["clock"]
        if not fields["nano"].any():
            return _coarsest(local, offset, valid)
        return _with_nanoseconds(local - offset, fields["nano"], valid)
    return _with_nanoseconds(_past_midnight(fields["clock"] - offset), fields["nano"], valid)


def _past_midnight(clock: Array) -> Array:
    running = _unwrapped(clock, DAY)
    return clock if running is None else running


def _with_nanoseconds(microseconds: Array, nanoseconds: Array, valid: Array) -> Times:
    """64 bits hold 292 years of nanoseconds. Over a longer span only the order of the stamps is kept."""
    if not nanoseconds.any():
        return Times(microseconds, valid, "microsecond")
    since_first = microseconds - microseconds.min()
    if since_first.max() < 2**62 // 1000:
        return Times(1000 * since_first + nanoseconds, valid, "nanosecond")
    return Times(1000 * np.searchsorted(np.unique(microseconds), microseconds) + nanoseconds, valid, "rank")


def _read_by_strptime(texts: Texts, form: str) -> Times:
    """Far slower than a pattern, but it takes every spelling that Python does, such as 1/ 5/2024."""
    cells, positions = packed.encode(texts)
    ticks, offsets, valid = np.zeros(len(cells), np.int64), np.zeros(len(cells), np.int64), np.zeros(len(cells), bool)
    microsecond, epoch = datetime.timedelta(microseconds=1), datetime.datetime(1970, 1, 1)
    for index, cell in enumerate(cells):
        try:
            moment = datetime.datetime.strptime(cell, form)
        except re.error:
            raise _repeated_field(form) from None
        except (ValueError, OverflowError):
            break  # one cell is enough to refuse the column
        ticks[index], valid[index] = (moment.replace(tzinfo=None) - epoch) // microsecond, True
        offsets[index] = (moment.utcoffset() or datetime.timedelta()) // microsecond
    if not re.search("%[YGymbBdjUWcx]", form):
        return Times(_past_midnight((ticks - offsets)[positions]), valid[positions], "microsecond")
    return _coarsest(ticks[positions], offsets[positions], valid[positions])


def _repeated_field(form: str) -> InputError:
    return InputError(f"--date-format must name each field once, as %d/%m/%Y does; it is {quoted(form)}")


def _read_elapsed(texts: Texts) -> Times:
    found = pc.extract_regex(texts, _ELAPSED)
    days, a, b, c = (packed.to_numpy(pc.utf8_lpad(found.field(x), 1, "0"), np.int64) for x in ("days", "a", "b", "c"))
    nanoseconds = packed.to_numpy(pc.utf8_rpad(found.field("f"), 9, "0"), np.int64)
    valid, has_seconds = packed.to_numpy(found.is_valid(), bool), packed.lengths(found.field("c")) > 0
    # Two fields are minutes and seconds if any has decimals, or if the hours come only later.
    are_minutes = has_seconds.any() or packed.lengths(found.field("f")).any()
    seconds = np.where(~has_seconds & are_minutes, 60 * a + b, 3600 * a + 60 * b + c)
    return _with_nanoseconds(days * DAY + seconds * SECOND + nanoseconds // 1000, nanoseconds % 1000, valid)


def _read_iso(texts: Texts) -> Times | None:
    """pyarrow's own parser is ten times quicker than a regular expression. A zone that all cells share is dropped."""
    zone = re.search(r"(?<=:[0-9]{2})(?:\.[0-9]+)?(Z|[+-][0-9:]{4,5})$", texts[0].as_py())
    if zone and pc.all(pc.ends_with(texts, zone[1])).as_py():
        texts = pc.utf8_slice_codeunits(texts, 0, -len(zone[1]))
    valid = np.ones(len(texts), bool)
    with contextlib.suppress(pa.ArrowInvalid):
        return _coarsest(packed.to_numpy(texts.cast(pa.timestamp("us")), np.int64), 0, valid)
    with contextlib.suppress(pa.ArrowInvalid):
        ticks, nanoseconds = np.divmod(packed.to_numpy(texts.cast(pa.timestamp("ns")), np.int64), 1000)
        return _with_nanoseconds(ticks, nanoseconds, valid) if nanoseconds.any() else _coarsest(ticks, 0, valid)
    return None


def _fields(texts: Texts, form: str) -> dict[str, Array]:
    """The date's fields, the time of day as `clock` and `nano`, the zone's `offset` in minutes, and what is `valid`."""
    found = pc.extract_regex(texts, pattern(form))
    text = {field.name: found.field(field.name) for field in found.type}
    zero = np.zeros(len(texts), np.int32)

    @functools.cache
    def number(name: str, decimals: int = 0) -> Array:
        if name not in text or not len(packed.characters(text[name])):
            return zero
        digits = pc.utf8_rpad(text[name], decimals, "0") if decimals else pc.utf8_lpad(text[name], 1, "0")
        return packed.to_numpy(digits, np.int32)

    def coded(name: str, codes: dict[str, int]) -> Array:
        if name not in text:
            return zero
        cells, positions = packed.encode(text[name])
        return np.array([codes.get(cell.lower(), 0) for cell in cells], np.int32)[positions]

    valid = packed.to_numpy(found.is_valid(), bool).copy()
    half = coded("p", {"a": 1, "p": 2})  # 0 without AM or PM
    if "I" in text:  # without %p it is the morning, as for strptime
        valid &= (number("I") >= 1) & (number("I") <= 12)
        hour = number("I") % 12 + 12 * (half == 2)
    elif "%p" in form:  # strptime ignores it beside %H, so it must not contradict the hour
        hour = number("H")
        valid &= (hour >= 12) == (half == 2)
    else:
        valid &= (half == 0) | (number("H") <= 12)
        hour = np.where(half, number("H") % 12 + 12 * (half - 1), number("H"))
    minute, second = number("M"), number("S")
    seconds = hour * 3600 + minute * 60 + second
    valid &= (minute < 60) & (second < 60) & (seconds <= 86_400)

    fields = {name: number(name) for name in "YGymdjVuq" if name in text}
    if "b" in text:
        fields["m"] = coded("b", _MONTHS)
    fields["offset"] = coded("sign", {"+": 1, "-": -1}) * (60 * number("zH") + number("zM"))
    fields["nano"] = number("nano", 3)
    narrow = {name: values.astype(np.int16) for name, values in fields.items()}
    return narrow | {"clock": seconds.astype(np.int64) * SECOND + number("f", 6), "valid": valid}


def _days(fields: dict[str, Array], valid: Array) -> Array:
    """Since 1970. Days that the calendar lacks are struck from `valid`."""
    year: Array = _full_years(fields["y"]) if "y" in fields else fields.get("Y", fields.get("G"))
    if year is None:  # any year will do that has all the days
        has_leap_day = np.any((fields.get("m", 0) == 2) & (fields.get("d", 0) == 29)) or np.any(
            fields.get("j", 0) == 366
        )
        year = np.int16(1904 if has_leap_day else 1900)
    january = 12 * (year.astype(np.int64) - 1970)
    if "V" in fields:  # week 1 holds 4 January, and 1 January 1970 was a Thursday
        first, end = (day - (day + 3) % 7 for day in (_first_day(january) + 3, _first_day(january + 12) + 3))
        day = 7 * (fields["V"] - 1) + fields.get("u", 1)
    elif "j" in fields:
        first, end, day = _first_day(january), _first_day(january + 12), fields["j"]
    else:
        month = 3 * fields["q"] - 2 if "q" in fields else fields.get("m", np.int16(1))
        first, end, day = _first_day(january + month - 1), _first_day(january + month), fields.get("d", 1)
        valid &= (month >= 1) & (month <= 12)
    valid &= (day >= 1) & (first + day <= end)
    return first + day - 1


def _first_day(months: Array) -> Array:
    return months.astype("M8[M]").astype("M8[D]").astype(np.int64)


def _full_years(years: Array) -> Array:
    """Two digits are put in the centuries that keep the years together, so that the last is from 1969 to 2068."""
    running = _unwrapped(years.astype(np.int64), 100)
    if running is None:
        years = years.astype(np.int64)
        distinct = np.unique(years)
        earliest = distinct[np.argmax(np.diff(distinct, prepend=distinct[-1] - 100))]
        running = np.where(years < earliest, years + 100, years)
    return running + (2068 - running.max()) // 100 * 100


def _unwrapped(values: Array, period: int) -> Array | None:
    """Readings of a dial that comes round, as a clock does at midnight. None unless they then run one way."""
    steps = (np.diff(values) + period // 2) % period - period // 2
    return values[0] + np.append(0, np.cumsum(steps)) if (steps >= 0).all() or (steps <= 0).all() else None


def _coarsest(local: Array, offset: Array | int, valid: Array) -> Times:
    """Months are of unequal lengths, and so are days where the clocks change. Such series go by the calendar."""
    if not all(np.ptp(ticks % DAY) == 0 for ticks in (local[:100], local)):
        return Times(local - offset, valid, "microsecond")
    days = local // DAY
    months = days.astype("M8[D]").astype("M8[M]").astype(np.int64)
    if np.ptp(days - _first_day(months)) == 0 or np.array_equal(days + 1, _first_day(months + 1)):
        return Times(months, valid, "month")
    return Times(local, valid, "microsecond")


def read_numbers(texts: Texts) -> Times:
    """Times that are plain numbers, in units of their last decimal. Where doubles cannot hold that, they are ranks."""
    with contextlib.suppress(ValueError):
        ticks = packed.to_numpy(texts, np.int64)
        if np.abs(ticks.astype(float)).max() < 2**62:
            return Times(ticks, np.ones(len(texts), bool), 1.0)
    texts = pc.replace_substring(texts, ",", ".")
    valid = packed.matches(texts, _FINITE_NUMBER) & (packed.lengths(texts) < 99)
    numbers = np.zeros(len(texts))
    numbers[valid] = packed.to_numpy(packed.select(texts, valid), np.float64)
    largest = np.abs(numbers).max()
    for scale in (10.0**decimals for decimals in range(19) if largest * 10.0**decimals < 1e14):
        if all(
            np.abs(x * scale - np.rint(x * scale)).max() <= 1e-15 * largest * scale for x in (numbers[:100], numbers)
        ):
            return Times(np.rint(numbers * scale).astype(np.int64), valid, 1 / scale)
    return Times(np.searchsorted(np.unique(numbers), numbers), valid, "rank")
