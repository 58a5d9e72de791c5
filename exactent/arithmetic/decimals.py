"""Exact conversions between rationals and decimals, free of the ambient `decimal` context."""

from decimal import Decimal
from typing import Literal

from gmpy2 import mpq, mpz

from exactent.arithmetic.interval import Rational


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
