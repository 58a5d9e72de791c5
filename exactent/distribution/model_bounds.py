"""Enclosures of the models' distribution functions (rule MODELS). A model's parameters are the doubles it holds."""

from gmpy2 import mpq

from exactent.arithmetic.interval import Interval, Rational, directed_contexts
from exactent.distribution.families import Model, Normal, ReflectedChiSquare
from exactent.distribution.johnson import Johnson

_SHORT_BITS = 56
_BITS = 128
_SERIES_ERROR = 2.0**-50


def _exact(value: float) -> Rational:
    return mpq(*value.as_integer_ratio())


def enclose_model_cdf(model: Model, x: Rational) -> Interval:
    if isinstance(model, ReflectedChiSquare):
        half = (_exact(model.top) - x) / (2 * _exact(model.scale))
        return chi_square_above(model.df, Interval.of(max(half, 0), _BITS))
    assert isinstance(model, Normal)
    y, sign = (x - _exact(model.location)) / _exact(model.scale), 1 if model.scale > 0 else -1
    if not isinstance(model, Johnson):
        return _normal_cdf(Interval.of(y * sign, _BITS))
    balance = _exact(model.balance)
    if not model.bounded:
        shifted = y + 1 - balance
        larger = (Interval.of(shifted**2 + 4 * balance, _BITS).sqrt() + abs(shifted)) / 2
        growth = larger if shifted >= 0 else balance / larger
    elif y > -1 and balance * y < 1:
        growth = Interval.of((1 + y) / (1 - balance * y), _BITS)
    else:
        return Interval.of(int(y * sign > 0), _BITS)
    return _normal_cdf(growth.log() * sign / _exact(model.steepness))


def _erfc(x: Interval) -> Interval:
    down, up = directed_contexts(64)
    if abs(x).upper < 2:  # MPFR's erfc hangs at a point that it cannot distinguish from sqrt(3)
        x = Interval.of(0, _SHORT_BITS) + x
    return Interval(down.erfc(x.upper), up.erfc(x.lower), _BITS)


def _normal_cdf(z: Interval) -> Interval:
    return _erfc(-z / Interval.of(2, _BITS).sqrt()) / 2


def chi_square_above(df: int, half: Interval, error: float = _SERIES_ERROR) -> Interval:
    """P(X > 2 half) for a chi-square X, with a relative error of about `error`. `half` is exactly 0, or positive."""
    if half.is_zero() or not df:
        return Interval.of(int(half.is_zero()), _BITS)
    (down, up), a = directed_contexts(_BITS), mpq(df, 2)
    log_gamma = Interval(down.lngamma(df / 2), up.lngamma(df / 2), _BITS)
    total, term = Interval.of(0, _BITS), (half.log() * a - half - log_gamma).exp()
    if half.upper < a:
        term, shape = term / a, a + 1
        while term.upper > error:
            total, term, shape = total + term, term * half / shape, shape + 1
        below: Interval = total + (term / (1 - half / shape)).hull(0)
        return 1 - below
    term, shape = term / half, a - 1
    while shape >= 0 and term.upper > up.mul(total.upper, error):
        total, term, shape = total + term, term * shape / half, shape - 1
    rest = (term * (shape + 1)).hull(0) if shape >= 0 else 0
    total += rest
    return total + _erfc(half.sqrt()) if df % 2 else total
