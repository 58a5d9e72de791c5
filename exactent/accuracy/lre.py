"""The relative error and its negative decimal logarithm, certified in every digit that is printed (rule LRE)."""

from typing import Any, NamedTuple

from gmpy2 import mpq

from exactent.arithmetic.decimals import decimal_text, round_decimal
from exactent.arithmetic.interval import Interval
from exactent.errors import InputError, quoted
from exactent.laws.numbers import read_number

MOST_DIGITS = 200
RE_DIGITS = 4
LRE_DECIMALS = 3
_ZERO = 1e-200  # an enclosure this narrow that still holds 0 is taken for it
_TIE = mpq(1, 10**200)  # an enclosure this narrow that still cannot be rounded is taken for a tie


class Accuracy(NamedTuple):
    """Where `at_least` is set the error could not be told from 0: `re` is an upper bound, and `lre` a lower one."""

    re: str
    lre: float
    lre_integer: int
    at_least: bool = False
    tied: bool = False


def read_lre(value: Any) -> Any:
    """A number of digits as an exact rational, of at most the 15 significant digits that reports print."""
    digits = read_number(value).value
    if not 0 <= digits <= MOST_DIGITS:
        raise InputError(f"an LRE to reach must lie between 0 and {MOST_DIGITS}, not {quoted(value)}")
    return mpq(*round_decimal(digits, 15).as_integer_ratio())


def relative_error(value: Interval, reference: Interval, *, may_be_zero: bool = False) -> Interval:
    """The absolute error where the reference is 0. A skewness or kurtosis `may_be_zero` without being enclosed as 0."""
    if reference.is_zero() or (may_be_zero and reference.contains_zero() and reference.width() < _ZERO):
        return abs(value - reference)
    if reference.contains_zero():
        raise ZeroDivisionError  # more bits will tell
    return Interval.of(1, reference.bits) if value.is_zero() else abs(value - reference) / abs(reference)


def caveats(accuracy: Accuracy, reference: Interval) -> list[str]:
    """What a row must say where no precision settled it."""
    return [
        *["the LRE is at least this"] * accuracy.at_least,
        *["the error lies on a rounding boundary"] * accuracy.tied,
        *["the reference is taken for 0"] * (reference.contains_zero() and not reference.is_zero()),
    ]


def settle_accuracy(error: Interval, most_digits: int) -> Accuracy | None:
    """The accuracy of a relative error, or None where its enclosure has to be narrower."""
    lower, upper = error.rational_ends()
    if lower == 0:
        bound = Accuracy("0" if upper == 0 else f"1e-{most_digits}", float(most_digits), most_digits, True)
        return bound if upper * 10**most_digits <= 1 else None
    least, most = (-error.log10()).rational_ends()
    ends = [
        (round_decimal(size, RE_DIGITS), (2 * lre * 10**LRE_DECIMALS + 1) // 2, lre // 1)
        for size, lre in ((upper, least), (lower, most))
    ]
    if ends[0] != ends[1] and upper - lower > _TIE * lower:
        return None
    re, scaled, whole = ends[1]
    return Accuracy(decimal_text(re), int(scaled) / 10**LRE_DECIMALS, int(whole), tied=ends[0] != ends[1])
