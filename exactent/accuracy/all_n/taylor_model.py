"""A function of n over a short range, as a polynomial with a bound on its error (rule TAYLOR-MODEL)."""

from __future__ import annotations

import math
from functools import cached_property

from gmpy2 import get_exp, mpq, mpz

from exactent.accuracy.all_n import series_tools
from exactent.arithmetic.interval import Interval, directed_contexts, exact_mpfr
from exactent.arithmetic.polynomial import Polynomial, taylor_shift
from exactent.arithmetic.special import digamma
from exactent.estimators.terms.atoms import scaled_zetas
from exactent.formulas.operations import FunctionOfN, Value, as_interval, signs_of

_WIDEST_RATIO = 1 / 3  # of a function's variation to its central value, for a series around that value
_WIDEST_EXPONENT = 4  # of the variation of the argument of exp
_LARGEST_EXPONENT = 2**29  # MPFR's exponents end soon after
_LARGEST_SQUARED_POWER = 64


class TaylorModel(FunctionOfN):
    """The range of n is mapped to -1 <= u <= 1. There the function is 2^exponent (P(u) +- radius).

    P has whole coefficients, of about `bits` bits in all. Where a series would converge slowly, a function gives the
    constant model of its range.
    """

    def __init__(self, coefficients: list[mpz], radius: int, exponent: int, bits: int) -> None:
        polynomial = Polynomial(coefficients, radius, 0)
        excess = (polynomial.norm() + radius).bit_length() - bits
        if excess > 0:
            polynomial, exponent = polynomial.coarsened(-excess), exponent + excess
        polynomial = polynomial.trimmed()
        self.coefficients, self.radius = polynomial.coefficients, polynomial.radius
        self.exponent, self.bits = int(exponent), bits

    @classmethod
    def identity(cls, first: int, last: int, bits: int) -> TaylorModel:
        """n itself, from `first` to `last`."""
        return cls([mpz(first + last), mpz(last - first)], 0, -1, bits)

    @classmethod
    def constant(cls, value: Value, bits: int) -> TaylorModel:
        interval = as_interval(value, bits)
        if not (interval.lower.is_finite() and interval.upper.is_finite()):
            raise ZeroDivisionError("the range is too wide")
        if interval.is_zero():
            return cls([mpz(0)], 0, 0, bits)
        scale = bits - get_exp(abs(interval).upper)
        lower, width = interval.to_fixed(scale)
        return cls([2 * lower + width], width, -scale - 1, bits)

    def _model(self, other: Value) -> TaylorModel:
        return other if isinstance(other, TaylorModel) else TaylorModel.constant(other, self.bits)

    def _size(self) -> int:
        return int(sum(map(abs, self.coefficients)) + self.radius)

    def _at_exponent(self, exponent: int) -> Polynomial:
        shift = self.exponent - exponent
        if shift >= 0:
            return Polynomial([x << shift for x in self.coefficients], self.radius << shift, 0)
        shift = min(-shift, self.bits + 64)  # a longer shift would leave nothing either
        return Polynomial(self.coefficients, self.radius, shift).coarsened(0)

    def __add__(self, other: Value) -> TaylorModel:
        other = self._model(other)
        if not (self._size() and other._size()):
            return self if self._size() else other
        exponent = max(x.exponent + x._size().bit_length() for x in (self, other)) - self.bits
        total = self._at_exponent(exponent) + other._at_exponent(exponent)
        return TaylorModel(total.coefficients, total.radius, exponent, self.bits)

    def __mul__(self, other: Value) -> TaylorModel:
        other = self._model(other)
        left, right = Polynomial(self.coefficients, self.radius, 0), Polynomial(other.coefficients, other.radius, 0)
        radius = left.norm() * right.radius + right.norm() * left.radius + left.radius * right.radius
        return TaylorModel(
            left.times(right.coefficients).coefficients, radius, self.exponent + other.exponent, self.bits
        )

    def part(self, middle: int, half_width: int, denominator: int) -> TaylorModel:
        """The model over (middle +- half_width) / denominator, which lies within -1 <= u <= 1."""
        total = Polynomial([mpz(0)], 0, 0)
        for coefficient in reversed(self.coefficients):
            total = total.times([middle, half_width], denominator) + Polynomial([coefficient], 0, 0)
        return TaylorModel(total.coefficients, total.radius + self.radius, self.exponent, self.bits)

    def with_bits(self, bits: int) -> TaylorModel:
        return TaylorModel(self.coefficients, self.radius, self.exponent, bits)

    def _interval(self, lower: int, upper: int) -> Interval:
        if self.exponent > _LARGEST_EXPONENT:
            raise ZeroDivisionError("the range is too wide")
        down, up = directed_contexts(self.bits)
        ends = exact_mpfr(lower), exact_mpfr(upper)
        if self.exponent >= 0:
            return Interval(down.mul_2exp(ends[0], self.exponent), up.mul_2exp(ends[1], self.exponent), self.bits)
        shift = min(-self.exponent, 4 * _LARGEST_EXPONENT)  # past the smallest number, a longer shift changes nothing
        return Interval(down.div_2exp(ends[0], shift), up.div_2exp(ends[1], shift), self.bits)

    @cached_property
    def _ends(self) -> tuple[int, int]:
        """A polynomial lies between the least and the largest of its coefficients in Bernstein's basis."""
        length = len(self.coefficients)
        around_one = taylor_shift(self.coefficients, length)
        in_unit_range = [value * (-2) ** j for j, value in enumerate(around_one)]  # u = 1 - 2v, with 0 <= v <= 1
        scaled = taylor_shift(in_unit_range[::-1], length)
        binomials = [math.comb(length - 1, j) for j in range(length)]
        quotients = [value // binomial for value, binomial in zip(scaled, binomials, strict=True)]
        rounding = 1 if length > 2 else 0
        return min(quotients) - self.radius, max(quotients) + rounding + self.radius

    def bounds(self) -> Interval:
        """Holds every value."""
        return self._interval(*self._ends)

    def signs(self) -> set[int]:
        lower, upper = self._ends
        return signs_of(Interval(exact_mpfr(lower), exact_mpfr(upper), self.bits))

    def _split(self) -> tuple[Interval, TaylorModel, Interval]:
        """The value in the middle of the range, the rest, and the rest's reach."""
        middle, rest = self.coefficients[0], [mpz(0), *self.coefficients[1:]]
        size = sum(map(abs, rest)) + self.radius
        variation = TaylorModel(rest, self.radius, self.exponent, self.bits)
        return self._interval(middle, middle), variation, self._interval(-size, size)

    def _around_middle(self) -> tuple[Interval, TaylorModel, Interval, int] | None:
        """(c, y, the reach of y, the terms that a series in y needs), where this is c (1 + y) and y is small."""
        middle, rest, reach = self._split()
        if len(self.coefficients) == 1 or middle.contains_zero():
            return None
        ratio = float(abs(reach / middle).upper)
        if ratio > _WIDEST_RATIO:
            return None
        gain = -math.log2(max(ratio / (1 - ratio), 1e-300))
        return middle, rest * (1 / middle), reach / middle, math.ceil(self.bits / gain) + 1

    def power(self, exponent: mpq) -> FunctionOfN:
        if exponent == 0:
            return self._model(mpq(1))
        if exponent.denominator == 1 and 0 < exponent <= _LARGEST_SQUARED_POWER:
            return series_tools.whole_power(self, int(exponent))
        if exponent.denominator == 1 and -_LARGEST_SQUARED_POWER <= exponent < -1:
            return series_tools.whole_power(self.power(mpq(-1)), -int(exponent))
        parts = self._around_middle()
        if parts is None or (abs(parts[2]) * abs(exponent)).upper > 1:
            return self._model(series_tools.real_power(self.bounds(), exponent))
        middle, y, reach, terms = parts
        return series_tools.power_near_one(y, reach, exponent, terms) * series_tools.real_power(middle, exponent)

    def log(self) -> FunctionOfN:
        if (parts := self._around_middle()) is None:
            return self._model(self.bounds().log())
        middle, y, reach, terms = parts
        return series_tools.log_near_one(y, reach, terms) + middle.log()

    def exp(self) -> FunctionOfN:
        middle, rest, reach = self._split()
        if len(self.coefficients) == 1 or reach.upper > _WIDEST_EXPONENT:
            return self._model(self.bounds().exp())
        terms, log_size, log_reach = 1, 0.0, math.log2(max(float(reach.upper), 1e-300))
        while (log_size := log_size + log_reach - math.log2(terms)) > -self.bits:
            terms += 1
        return series_tools.exp_near_zero(rest, reach, terms) * middle.exp()

    def digamma(self) -> FunctionOfN:
        parts = self._around_middle()
        if parts is None or abs(self.exponent) > 20 * self.bits:
            return self._model(digamma(self.bounds()))
        middle, y, reach, terms = parts
        sizes = _zetas(self.coefficients[0] * mpq(2) ** self.exponent, terms, self.bits)
        sizes[-1] *= (1 + reach) ** -(terms + 1)
        signed = [size if j % 2 else -size for j, size in enumerate(sizes, 1)]
        return series_tools.polynomial_in(y, [digamma(middle), *signed])


def _zetas(z: mpq, count: int, bits: int) -> list[Interval]:
    """z^j zeta(j + 1, z) for j = 1 to `count`. The first terms of each sum are added one by one where z is small."""
    shift = max(bits // 4 + count // 2 - int(z), 0)
    values, error = scaled_zetas(z + shift, count + 1, bits)
    shrink = Interval.of(z / (z + shift), bits)
    sizes = [Interval.from_fixed(value, error, bits, bits) * shrink**j for j, value in enumerate(values, 1)]
    for i in range(shift):
        term, ratio = Interval.of(1 / (z + i), bits), Interval.of(z / (z + i), bits)
        for j in range(count):
            term *= ratio
            sizes[j] += term
    return sizes
