"""Dates and times under one format, as whole numbers."""

import contextlib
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

_WIDTHS = {"Y": 4, "G": 4, "y": 2, "m": 2, "d": 2, "j": 3, "V": 2, "u": 1, "q": 1, "H": 2, "I": 2, "M": 2, "S": 2}
_ZONE = r"(?:Z|UTC|GMT|(?:UTC|GMT)?(?P<sign>[+-])(?P<zH>[0-9]{2}):?(?P<zM>[0-9]{2})?)"
_WORDS = {
    **dict.fromkeys("bB", r"(?P<b>[A-Za-z]{3})[A-Za-z]{0,6}\.?"),
    **dict.fromkeys("aAZ", "[A-Za-z]+"),
    "f": "(?P<f>[0-9]{1,6})[0-9]*",
    "p": "(?P<p>[AaPp])[Mm]",
    "z": _ZONE,
    "%": "%",
}
_ANY_CLOCK = (
    r"(?P<H>[0-9]{1,2})(?::?(?P<M>[0-9]{1,2})(?::?(?P<S>[0-9]{1,2})"
    rf"(?:[.,]{_WORDS['f']})?)?)?"
    rf" ?(?:{_WORDS['p']})? ?{_ZONE}?"
)
_ABBREVIATIONS = {"%F": ISO, "%T": "%H:%M:%S", "%R": "%H:%M", "%D": "%m/%d/%y", "%e": "%d"}
_MONTHS = {name: number for number, name in enumerate(re.findall("...", "janfebmaraprmayjunjulaugsepoctnovdec"), 1)}
_FINITE_NUMBER = r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]{1,2})?"
_PART = 2**18  # fewer cells at a time than of values, as a stamp has many fields


class Times(NamedTuple):
    """`ticks` count months, or else microseconds; or for plain numbers, `unit`. They mean nothing where not `valid`."""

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
            known = " ".join(f"%{letter}" for letter in [*_WIDTHS, *_WORDS])
            raise InputError(f"--date-format has {quoted(piece)}, which is none of {known}")
        else:
            parts.append(_WORDS[piece[1]] if len(piece) == 2 else " +" if piece == " " else re.escape(piece))
    whole = "".join(parts) + ("" if re.search("%[HIMSXfpz]", form) else f"(?:[ T_:,]+{_ANY_CLOCK})?")
    fields = re.findall(r"\(\?P<(\w+)>", whole)
    if len(set(fields)) < len(fields) or not any(is_digits + [piece == "%X" for piece in pieces]) or len(form) > 100:
        raise InputError(f"--date-format must name each field once, as %d/%m/%Y does; it is {quoted(form)}")
    return f"^{whole}$"


def read_times(texts: Texts, form: str) -> Times:
    if form == ISO and (ticks := _iso_ticks(texts)) is not None:
        return _coarsest(ticks, 0, np.ones(len(texts), bool))
    if re.fullmatch("%[Hymd](%[a-zA-Z])*", form):  # a number loses its leading zeros
        texts = pc.utf8_lpad(texts, sum(_WIDTHS.get(letter, 0) for letter in form), "0")
    if form == "%Y.%m" and pc.any(pc.match_substring(texts, ".0")).as_py():  # and October's last one
        texts = pc.utf8_rpad(texts, 7, "0")
    parts = [_fields(texts[part], form) for part in packed.parts(len(texts), _PART)]
    fields = {name: np.concatenate([part.pop(name) for part in parts]) for name in list(parts[0])}
    valid = fields["valid"]
    if not set("YGymbdj") & set(fields):
        running = _unwrapped(fields["clock"], DAY)
        return Times(fields["clock"] if running is None else running, valid, "microsecond")
    days = _days(fields, valid)
    return _coarsest(days * DAY + fields["clock"], fields["offset"].astype(np.int64) * 60 * SECOND, valid)


def _iso_ticks(texts: Texts) -> Array | None:
    """pyarrow's own parser is ten times quicker than a regular expression. A zone that all cells share is dropped."""
    zone = re.search(r"(?<=:[0-9]{2})(?:\.[0-9]+)?(Z|[+-][0-9:]{4,5})$", texts[0].as_py())
    if zone and pc.all(pc.ends_with(texts, zone[1])).as_py():
        texts = pc.utf8_slice_codeunits(texts, 0, -len(zone[1]))
    for unit, per_microsecond in (("us", 1), ("ns", 1000)):
        with contextlib.suppress(pa.ArrowInvalid):
            return packed.to_numpy(texts.cast(pa.timestamp(unit)), np.int64) // per_microsecond
    return None


def _fields(texts: Texts, form: str) -> dict[str, Array]:
    """The date's fields, the time of day as `clock`, the zone's `offset` in minutes, and which cells are `valid`."""
    found = pc.extract_regex(texts, pattern(form))
    text = {field.name: found.field(field.name) for field in found.type}

    def number(name: str) -> Array:
        digits = pc.utf8_rpad(text[name], 6, "0") if name == "f" else pc.utf8_lpad(text[name], 1, "0")
        return packed.to_numpy(digits, np.int32)

    def coded(name: str, codes: dict[str, int]) -> Array:
        cells, positions = packed.encode(text[name])
        return np.array([codes.get(cell.lower(), 0) for cell in cells], np.int32)[positions]

    fields = {name: number(name) for name in text if name not in ("b", "p", "sign")}
    fields |= {"m": coded("b", _MONTHS)} if "b" in text else {}
    zero = np.zeros(len(texts), np.int32)
    hour, minute, second, fraction = (fields.pop(name, zero) for name in ("I" if "I" in text else "H", "M", "S", "f"))
    valid = packed.to_numpy(found.is_valid(), bool) & (minute < 60) & (second < 60)
    valid &= hour * 3600 + minute * 60 + second <= 86_400
    if "p" in text:
        half = coded("p", {"a": 1, "p": 2})
        valid, hour = valid & ((half == 0) | (hour <= 12)), np.where(half, hour % 12 + 12 * (half - 1), hour)
    offset = coded("sign", {"+": 1, "-": -1}) * (60 * fields.pop("zH") + fields.pop("zM")) if "sign" in text else zero
    clock = (hour * 3600 + minute * 60 + second).astype(np.int64) * SECOND + fraction
    narrow = {name: x.astype(np.int16) for name, x in (fields | {"offset": offset}).items()}
    return narrow | {"clock": clock, "valid": valid}


def _days(fields: dict[str, Array], valid: Array) -> Array:
    """Since 1970. Days that the calendar lacks are struck from `valid`."""
    year: Array = _full_years(fields["y"]) if "y" in fields else fields.get("Y", fields.get("G", np.int16(2000)))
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
