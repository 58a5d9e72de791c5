"""Arrays of doubles with proved errors (rule DOUBLES).

Only +, -, * and / are used, and tables from MPFR: NumPy's exp, log, sin and FFT do not guarantee their accuracy.
"""

import math
from functools import lru_cache
from typing import Any

import gmpy2
import numpy as np
from gmpy2 import mpq

from exactent.arithmetic.interval import Interval
from exactent.engines.tails.logsum import BITS

UNIT = 2.0**-53  # the relative error of one rounding
EXP_FLOOR = -64.0
EXP_ERROR = 2.0**-36  # relative
TURN_BITS = 30

_SQUARINGS, _TAYLOR_DEGREE = 12, 7
_NEAREST = gmpy2.context(precision=BITS)


def exactly(value: float) -> Interval:
    return Interval.of(mpq(*value.as_integer_ratio()), BITS)


def nearest_double(value: Any) -> float:
    """The double nearest to an mpfr, whatever the current rounding mode."""
    numerator, denominator = value.as_integer_ratio()
    return int(numerator) / int(denominator)


def exp(exponents: Any) -> Any:
    """exp(max(x, EXP_FLOOR)) for x <= 0, within EXP_ERROR."""
    small = np.maximum(exponents, EXP_FLOOR) * 2.0**-_SQUARINGS
    result = np.ones_like(small)
    for degree in range(_TAYLOR_DEGREE, 0, -1):
        result = 1 + result * small / degree
    for _ in range(_SQUARINGS):
        result *= result
    return result


def _roots_from_mpfr(count: int, step: int, order: int) -> Any:
    turn = _NEAREST.div(_NEAREST.mul(_NEAREST.const_pi(), 2 * step), order)
    pairs = (_NEAREST.sin_cos(_NEAREST.mul(turn, index)) for index in range(count))
    return np.array([complex(nearest_double(cosine), nearest_double(sine)) for sine, cosine in pairs])


@lru_cache(maxsize=8)
def unit_roots(order: int, count: int) -> Any:
    """exp(2 pi i j / order) for j < count, each within 6 UNIT."""
    side = math.isqrt(count) + 1
    return np.outer(_roots_from_mpfr(side, side, order), _roots_from_mpfr(side, 1, order)).ravel()[:count]


def turns(phases: Any) -> Any:
    """exp(2 pi i phases / 2^TURN_BITS) for whole numbers, each within 16 UNIT."""
    half = TURN_BITS // 2
    coarse, fine, mask = unit_roots(1 << half, 1 << half), unit_roots(1 << TURN_BITS, 1 << half), (1 << half) - 1
    result = coarse.take((phases >> half) & mask)
    result *= fine.take(phases & mask)
    return result


def moduli_bound(values: Any) -> Any:
    """|re| + |im|, which needs no square root."""
    return np.abs(values.real) + np.abs(values.imag)


def accumulate_in_place(values: Any) -> None:
    """Running sums, in which a term passes through at most `len(values).bit_length()` roundings."""
    step = 1
    while step < len(values):
        values[step:] = values[step:] + values[:-step]
        step *= 2


def sum_by_halves(values: Any) -> float:
    """A sum in which a term passes through at most `len(values).bit_length()` roundings. It overwrites `values`."""
    while len(values) > 1:
        half = len(values) // 2
        values[:half] += values[-half:]
        values = values[:-half]
    return float(values.sum())
