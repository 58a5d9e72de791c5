"""Exact conversions between rationals and decimals, independent of the current `decimal` context."""

from decimal import MAX_EMAX, MAX_PREC, MIN_EMIN, ROUND_HALF_EVEN, Context, Decimal
from fractions import Fraction
from typing import Literal

from gmpy2 import mpq, mpz

from exactent.arithmetic.interval import Rational
from exactent.errors import LimitError

LONGEST_WRITTEN_OUT = 10**7  # digits


def wide_context(digits: int = MAX_PREC) -> Context:
    """A context with the widest range of exponents and no traps."""
    return Context(digits, ROUND_HALF_EVEN, MIN_EMIN, MAX_EMAX, clamp=0, flags=[], traps=[])


def round_to_place(value: Decimal, place: int) -> Decimal:
    """The nearest multiple of 10^place, with ties to even."""
    return wide_context().quantize(value, Decimal((0, (1,), place)))


def as_fraction(value: Decimal) -> Fraction:
    if abs(value.adjusted()) > LONGEST_WRITTEN_OUT:
        raise LimitError(f"{value:.0e} has too many digits for a fraction; use to_decimal() or to_mpf() instead")
    return Fraction(value)


def decimal_exponent(value: Rational) -> int:
    """floor(log10 |value|), for a rational other than zero."""
    size = abs(mpq(value))
    exponent = int(size.numerator.num_digits(10) - size.denominator.num_digits(10)) + 1  # never too small
    while size < mpq(10) ** exponent:
        exponent -= 1
    return exponent


def round_decimal(value: Rational, digits: int, direction: Literal["nearest", "down", "up"] = "nearest") -> Decimal:
    """A rational rounded to `digits` significant digits: to nearest (ties to even), or toward an infinity."""
    if value == 0:
        return Decimal(0)
    exponent = decimal_exponent(value) - digits + 1
    scaled = mpq(value) / mpq(10) ** exponent
    whole, rest = divmod(scaled.numerator, scaled.denominator)
    if direction == "nearest":
        whole += (2 * rest, whole % 2) > (scaled.denominator, 0)
    elif direction == "up":
        whole += rest > 0
    if abs(whole) == mpz(10) ** digits:
        whole, exponent = whole // 10, exponent + 1
    return Decimal(f"{whole}e{exponent}")


def decimal_text(value: Decimal) -> str:
    """Every digit of a decimal: positional where that is short, else with an exponent."""
    exponent = value.as_tuple().exponent
    plain = isinstance(exponent, int) and exponent <= 0 and value.adjusted() >= -4
    return format(value, "f" if plain else "e")
