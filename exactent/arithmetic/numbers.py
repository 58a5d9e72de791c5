"""Users' numbers as exact rationals. Nothing passes through a float, and no text is evaluated."""

import numbers
import re
from decimal import Decimal
from typing import Any, NamedTuple

from gmpy2 import mpfr, mpq, mpz

from exactent.arithmetic.interval import exact_rational
from exactent.errors import InputError, LimitError, quoted

MAX_EXPONENT = 1000
MAX_NUMBER_LENGTH = 5000
_MAX_BITS = 4 * MAX_NUMBER_LENGTH
_LARGEST = mpq(10) ** MAX_EXPONENT
_SMALLEST = 1 / _LARGEST

_DIGITS = r"[0-9]+(?:_[0-9]+)*"
_DECIMAL = re.compile(rf"([+-]?)(?=\.?[0-9])({_DIGITS})?(?:\.({_DIGITS})?)?(?:[eE]([+-]?[0-9]+))?")
_DOUBLE_ROUNDING = mpq(1, 2**50)  # a few roundings to a double, as in counts / total


class Number(NamedTuple):
    """An exact value, and a bound on its distance from the number that it may have been rounded from."""

    value: mpq
    rounding: mpq


def parse_decimal(text: str) -> tuple[mpq, int]:
    """The value of decimal text, and the exponent of ten of its last printed digit."""
    if len(text) > MAX_NUMBER_LENGTH:
        raise LimitError(f"{quoted(text)} is longer than the limit of {MAX_NUMBER_LENGTH} characters for a number")
    match = _DECIMAL.fullmatch(text.strip().replace("\N{MINUS SIGN}", "-"))
    if match is None:
        raise InputError(f"{quoted(text)} is not a finite number")
    sign, whole, fraction, exponent = (part.replace("_", "") for part in match.groups(""))
    mantissa, last_place = mpz(whole + fraction), mpz(exponent.lstrip("+") or 0) - len(fraction)
    if abs(last_place) > MAX_EXPONENT + MAX_NUMBER_LENGTH:
        raise _out_of_range(text)
    return (-mantissa if sign == "-" else mantissa) * mpq(10) ** int(last_place), int(last_place)


def refuse_thousands(text: str, items: str) -> None:
    """Refuse thousands separators in a list, where 1,000 would be read as 1 and 0."""
    if re.search(r"[0-9],0[0-9]", text):
        raise InputError(f"commas separate the {items} in {quoted(text)}; write thousands as 1000 or 1_000")


def read_number(source: Any) -> Number:
    """An int, Fraction, Decimal, str, float, mpf, mpfr or mpq. A float means the decimal that it prints as."""
    number = _read(source)
    value = number.value
    if value and not _SMALLEST <= abs(value) <= _LARGEST:
        raise _out_of_range(source if isinstance(source, str) else "a number")
    if value.denominator.bit_length() > _MAX_BITS:
        raise LimitError(f"a number is longer than the limit of {MAX_NUMBER_LENGTH} digits")
    return number


def _read(source: Any) -> Number:
    if isinstance(source, str):
        return _read_text(source)
    if type(source) is int:
        return Number(mpq(source), mpq(0))
    if getattr(getattr(source, "dtype", None), "kind", None) in ("m", "M"):  # NumPy calls a duration an integer
        raise InputError(f"{quoted(source)} is a date or a duration, not a number")
    if isinstance(source, numbers.Rational) and not isinstance(source, bool):
        return Number(mpq(int(source.numerator), int(source.denominator)), mpq(0))
    if isinstance(source, mpfr) or hasattr(source, "_mpf_"):
        value = _read_binary(source)
        return Number(value, abs(value) * _DOUBLE_ROUNDING)
    if isinstance(source, float | Decimal):
        return _read_text(str(source))
    if isinstance(source, numbers.Real) and hasattr(source, "dtype"):  # NumPy's other floats
        value, rounding = _read_text(str(source))
        return Number(value, rounding + abs(value) / {2: 2**9, 4: 2**21}.get(source.dtype.itemsize, 2**60))
    raise InputError(f"{quoted(source)} is not a number")


def _read_text(text: str) -> Number:
    top, slash, bottom = text.partition("/")
    value, last_place = parse_decimal(top)
    if slash:
        divisor = parse_decimal(bottom)[0]
        if divisor == 0:
            raise InputError(f"{quoted(text)} divides by zero")
        return Number(value / divisor, mpq(0))
    half_unit = 0 if value.denominator == 1 else mpq(10) ** last_place / 2
    return Number(value, half_unit + abs(value) * _DOUBLE_ROUNDING)


def _read_binary(source: Any) -> mpq:
    if isinstance(source, mpfr):
        if not source.is_finite():
            raise InputError(f"{quoted(source)} is not a finite number")
        if abs(source.as_mantissa_exp()[1]) > 2 * _MAX_BITS:
            raise _out_of_range(source)
        return exact_rational(source)
    negative, mantissa, exponent, _ = source._mpf_
    if not mantissa and exponent:
        raise InputError(f"{quoted(source)} is not a finite number")
    if abs(exponent) > 2 * _MAX_BITS:
        raise _out_of_range("a number")
    return (-1 if negative else 1) * mpz(int(mantissa)) * mpq(2) ** int(exponent)


def _out_of_range(source: object) -> LimitError:
    return LimitError(f"{quoted(source)} is past the limit: numbers range from 1e-{MAX_EXPONENT} to 1e{MAX_EXPONENT}")
