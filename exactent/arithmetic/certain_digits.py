"""An enclosure as a result with the digits asked for, or with as many as are certain."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from gmpy2 import mpq

from exactent.arithmetic.certified import Certified
from exactent.arithmetic.decimals import round_decimal
from exactent.arithmetic.interval import Interval
from exactent.arithmetic.precision import BOUND_DIGITS, round_enclosure
from exactent.arithmetic.scaled import Scaled, times_power_of_ten

MORE_EFFORT = "more effort (--effort, or effort= in Python) may give more"


def has_digits(enclosure: Interval, digits: int) -> bool:
    return round_enclosure(Scaled.shortened(enclosure).interval, digits) is not None


def with_certain_digits(
    enclosure: Interval, digits: int, notices: Iterable[str] = (), *, offer_effort: bool = False
) -> Certified:
    """Round an enclosure of a non-negative number.

    If fewer digits are certain than were asked for, the result's `digits` says how many, and so does its last notice.
    """
    scaled, exponent = Scaled.shortened(enclosure)
    result = round_enclosure(scaled, digits) or _fewer_digits(scaled, digits)
    notices = tuple(notices)
    if result.digits < digits:
        notices += (_shortfall(result.digits, digits, offer_effort),)
    return replace(times_power_of_ten(result, exponent), notices=notices)


def _shortfall(certain: int, asked: int, offer_effort: bool) -> str:
    if certain:
        notice = f"only {certain} of the {asked} digits asked for {'is' if certain == 1 else 'are'} certain"
    else:
        notice = "no digit is certain, but the bounds are"
    return f"{notice}; {MORE_EFFORT}" if offer_effort else notice


def _fewer_digits(enclosure: Interval, asked: int) -> Certified:
    """Rounding is monotone, so if both ends round to the same value, so does every number between them."""
    lower, upper = enclosure.rational_ends()
    resolved = len(str(upper // (upper - lower)))
    shown = min(resolved, asked) + BOUND_DIGITS
    bounds = round_decimal(lower, shown, "down"), round_decimal(upper, shown, "up")
    width = mpq(*bounds[1].as_integer_ratio()) - mpq(*bounds[0].as_integer_ratio())
    for digits in range(min(resolved, asked), 0, -1):
        value = round_decimal(lower, digits)
        if value == round_decimal(upper, digits) and width * 10**digits <= lower:
            return Certified(value, *bounds, digits)
    return Certified(bounds[1], *bounds, 0, False)


def as_texts(result: Certified) -> dict[str, Any]:
    """The value and the bounds as decimal strings. The value is None where no digit is certain."""
    return {name: text for name, text in result.to_dict().items() if name in ("value", "lower", "upper")}
