"""An enclosure as a result with the digits asked for, or with as many as are certain."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from gmpy2 import mpq

from exactent.arithmetic.certified import Certified
from exactent.arithmetic.decimals import round_decimal, wide_context
from exactent.arithmetic.interval import Interval, directed_contexts, exact_mpfr
from exactent.arithmetic.precision import BOUND_DIGITS, round_enclosure

MORE_EFFORT = "more effort (--effort, or effort= in Python) may give more"
_TINY_BITS = 2**16  # below 2^-_TINY_BITS, a number is scaled before it is rounded
_LEAST_BITS = 2**29  # MPFR's exponents end soon after
_DIGITS_PER_BIT = 0.30103


def has_digits(enclosure: Interval, digits: int) -> bool:
    return round_enclosure(_scaled(enclosure)[0], digits) is not None


def with_certain_digits(
    enclosure: Interval, digits: int, notices: Iterable[str] = (), *, offer_effort: bool = False
) -> Certified:
    """For a number that is not negative. A shortfall is in the result's `digits`, and is its last notice."""
    scaled, exponent = _scaled(enclosure)
    result = round_enclosure(scaled, digits) or _fewer_digits(scaled, digits)
    ends = (result.value, result.lower, result.upper)
    value, lower, upper = (x.scaleb(exponent, wide_context()) if x else x for x in ends)
    notices = tuple(notices)
    if result.digits < digits:
        notices += (_shortfall(result.digits, digits, offer_effort),)
    return replace(result, value=value, lower=lower, upper=upper, notices=notices)


def _shortfall(certain: int, asked: int, offer_effort: bool) -> str:
    if certain:
        notice = f"only {certain} of the {asked} digits asked for {'is' if certain == 1 else 'are'} certain"
    else:
        notice = "no digit is certain, but the bounds are"
    return f"{notice}; {MORE_EFFORT}" if offer_effort else notice


def _scaled(enclosure: Interval) -> tuple[Interval, int]:
    """(x, e) with the number in x 10^e, where the ends of x are short as rationals."""
    (down, up), one = directed_contexts(enclosure.bits), exact_mpfr(1)
    upper, exponent = enclosure.upper, 0
    if 0 < upper < up.div_2exp(one, _TINY_BITS):
        upper = max(upper, up.div_2exp(one, _LEAST_BITS))
        exponent = int(int(upper.as_mantissa_exp()[1]) * _DIGITS_PER_BIT)
    lower = enclosure.lower if enclosure.lower > down.div_2exp(upper, _TINY_BITS) else exact_mpfr(0)
    return Interval(lower, upper, enclosure.bits) * Interval.of(10, enclosure.bits) ** -exponent, exponent


def _fewer_digits(enclosure: Interval, asked: int) -> Certified:
    """Rounding is monotone, so where both ends round alike, all between does."""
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
