"""The relative error and its negative decimal logarithm, certified in every digit that is printed (rule LRE)."""

import contextlib
import numbers
from typing import Any, NamedTuple

from gmpy2 import mpq, mpz

from exactent.arithmetic.decimals import decimal_text, round_decimal
from exactent.arithmetic.interval import Interval
from exactent.arithmetic.numbers import read_number
from exactent.errors import InputError, quoted

MOST_DIGITS = 200
RE_DIGITS = 4
LRE_DECIMALS = 3
UNDECIDED_WIDTH = mpq(1, 10**200)  # an error enclosed this narrowly, in relative terms, is followed no further

_QUICK_BITS = 40  # the logarithm is first taken to this many


class Accuracy(NamedTuple):
    """With `at_least` the error could not be told from 0, and with `tied` from a boundary between two roundings.

    In both cases `re` comes from an upper bound of the error, and `lre` and `lre_integer` from a lower one of the LRE.
    """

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


def exact_value(number: Any) -> mpq:
    """A number that is a result. Unlike one in a law, a float means its exact binary value."""
    number = number[()] if getattr(number, "ndim", None) == 0 else getattr(number, "value", number)
    if isinstance(number, numbers.Real) and (isinstance(number, float) or hasattr(number, "dtype")):
        with contextlib.suppress(AttributeError, OverflowError, ValueError):  # whole, or not finite
            return mpq(*number.as_integer_ratio())  # type: ignore[attr-defined]
    return read_number(number).value


def relative_error(value: Interval, reference: Interval) -> Interval:
    """The absolute error where the reference is proved to be 0. ZeroDivisionError asks for a narrower reference."""
    return abs(value if reference.is_zero() else value / reference - 1)


def caveats(accuracy: Accuracy) -> list[str]:
    """What a row must say where no precision settled it."""
    found = []
    if accuracy.at_least:
        found.append("the LRE is at least this")
    if accuracy.tied:
        found.append("the LRE is too near a rounding boundary to round with certainty, so the lower value is shown")
    return found


def settle_accuracy(error: Interval, most_digits: int) -> Accuracy | None:
    """The accuracy of a relative error, or None where its enclosure has to be narrower."""
    lower, upper = error.rational_ends()
    if lower == 0:
        bound = Accuracy("0" if upper == 0 else f"1e-{most_digits}", float(most_digits), most_digits, True)
        return bound if upper == 0 or (upper < 1 and upper * mpz(10) ** most_digits <= 1) else None
    re = round_decimal(upper, RE_DIGITS)
    settled, hopeless = re == round_decimal(lower, RE_DIGITS), upper - lower <= UNDECIDED_WIDTH * lower
    if not (settled or hopeless):
        return None
    least, most = _printed_ends(error, _QUICK_BITS)
    if least != most:
        least, most = _printed_ends(error, error.bits)
    if least != most and not hopeless:
        return None
    return Accuracy(decimal_text(re), least[0] / 10**LRE_DECIMALS, least[1], tied=not settled or least != most)


def _printed_ends(error: Interval, bits: int) -> list[tuple[int, int]]:
    """For the least and the largest LRE: its rounding, in units of the last decimal, and its floor."""
    ends = (-Interval(error.lower, error.upper, bits).log10()).rational_ends()
    return [(int((2 * lre * 10**LRE_DECIMALS + 1) // 2), int(lre // 1)) for lre in ends]
