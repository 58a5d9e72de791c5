"""The one precision loop, and the rounding of enclosures to certified decimals."""

import contextlib
import math
from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import TypeVar

from gmpy2 import mpq

from exactent.arithmetic.certified import Certified
from exactent.arithmetic.decimals import round_decimal
from exactent.arithmetic.interval import Interval
from exactent.errors import LimitError, require_whole

DEFAULT_DIGITS = 30
MAX_DIGITS = 2000
MAX_BITS = 40_000
GUARD_BITS = 10
BOUND_DIGITS = 3  # the bounds carry this many digits more than the value
UNDECIDED_DIGITS = 60  # a tie or zero still enclosed after this many extra digits is reported as undecided

T = TypeVar("T")


def check_digits(digits: object) -> int:
    return require_whole("digits", digits, 1, MAX_DIGITS)


def bits_for(digits: int) -> int:
    return math.ceil(digits * math.log2(10)) + GUARD_BITS


def refine(attempt: Callable[[int], T | None], bits: int) -> T:
    """Call `attempt` with more and more bits until it returns something other than None.

    An attempt that divides by an interval containing zero is also repeated with more bits.
    """
    step = 32
    while bits <= MAX_BITS:
        with contextlib.suppress(ZeroDivisionError):
            if (result := attempt(bits)) is not None:
                return result
        bits, step = bits + step, 2 * step
    raise LimitError(f"the result is still undecided at the precision limit of {MAX_BITS} bits")


def round_enclosure(enclosure: Interval, digits: int, *, may_be_zero: bool = False) -> Certified | None:
    """The certified decimal of an enclosure, or None if the enclosure is too wide."""
    lower, upper = enclosure.rational_ends()
    width, target = upper - lower, mpq(10) ** -digits
    hopeless = target / 10**UNDECIDED_DIGITS
    bounds = round_decimal(lower, digits + BOUND_DIGITS, "down"), round_decimal(upper, digits + BOUND_DIGITS, "up")
    if lower <= 0 <= upper:
        settled = width == 0 or (may_be_zero and width <= hopeless)
        return Certified(Decimal(0), *bounds, digits, width == 0) if settled else None
    size = min(abs(lower), abs(upper))
    # Half of the relative width is left for rounding the bounds outward, which takes at most a fiftieth.
    if 2 * width > target * size:
        return None
    below, above = round_decimal(lower, digits), round_decimal(upper, digits)
    if below == above:  # rounding is monotone, so every number between the ends rounds to this value
        return Certified(below, *bounds, digits)
    if width > hopeless * size:
        return None
    tie = (mpq(*below.as_integer_ratio()) + mpq(*above.as_integer_ratio())) / 2
    return Certified(round_decimal(tie, digits), *bounds, digits, False)


def certify(
    enclose: Callable[[int], Sequence[Interval]], digits: int, *, may_be_zero: Sequence[bool] = ()
) -> list[Certified]:
    """Certified decimals of quantities that `enclose(bits)` encloses with a relative width of about 2^-bits.

    `may_be_zero` says for each whether it can be exactly 0.
    """

    def attempt(bits: int) -> list[Certified] | None:
        enclosures = enclose(bits)
        pairs = zip(enclosures, may_be_zero or [False] * len(enclosures), strict=True)
        rounded = [round_enclosure(enclosure, digits, may_be_zero=flag) for enclosure, flag in pairs]
        return None if None in rounded else [result for result in rounded if result is not None]

    return refine(attempt, bits_for(digits))
