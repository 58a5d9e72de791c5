"""A function of n from some n on, as a sum of terms c n^a (ln n)^b (rule ASYMPTOTIC)."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import TypeAlias

from gmpy2 import mpq
from mpmath import bernfrac

from exactent.accuracy.all_n import series_tools
from exactent.arithmetic.interval import Interval, floor_scaled, log_of
from exactent.arithmetic.special import digamma
from exactent.formulas.operations import FunctionOfN, Operations, Value, as_interval, is_exact, signs_of

Order: TypeAlias = tuple[mpq, mpq]  # (a, b) stands for n^a (ln n)^b; tuples compare as these grow

LEAST_START = 16  # ln n exceeds 1 from here on

_CONSTANT: Order = (mpq(0), mpq(0))
_LOG: Order = (mpq(0), mpq(1))
_KEPT_TERMS = 12
_SERIES_TERMS = 8
_STEEPEST_DECAY = 1000  # what falls faster than any power is given this one
_LARGEST_SQUARED_POWER = 1000


@dataclass(frozen=True)
class LongRange:
    """The n from `first` to `last`, or to infinity where that is None."""

    first: int
    last: int | None
    bits: int

    def identity(self) -> Asymptotic:
        return Asymptotic({(mpq(1), mpq(0)): mpq(1)}, self)


@lru_cache(maxsize=4096)
def _falling_bounds(order: Order, over: LongRange) -> Interval:
    """The values over the range of n^a (ln n)^b, which tends to 0."""
    (a, b), bits = order, over.bits

    def at(n: int) -> Interval:
        log_n = log_of(n, bits)
        exponent: Interval = log_n * a + log_n.log() * b
        return exponent.exp()

    values = at(over.first).hull(0 if over.last is None else at(over.last))
    if b > 0 and (log_of(over.first, bits) * -a).lower < b:  # it rises at first, up to ln n = -b/a
        values = values.hull(((log_of(-b / a, bits) - 1) * b).exp())
    return values


def _ratio(order: Order, other: Order) -> Order:
    return order[0] - other[0], order[1] - other[1]


class Asymptotic(FunctionOfN):
    """Each coefficient is exact, or an Interval that may stand for another of its points at each n."""

    def __init__(self, terms: dict[Order, Value], over: LongRange) -> None:
        self.over, self._do = over, Operations(over.bits)
        orders = sorted((order for order, value in terms.items() if signs_of(value) != {0}), reverse=True)
        self.terms = {order: terms[order] for order in orders[:_KEPT_TERMS]}
        for order in orders[_KEPT_TERMS:]:  # the smallest terms join the last one that is kept
            last = orders[_KEPT_TERMS - 1]
            self.terms[last] = _falling_bounds(_ratio(order, last), over) * terms[order] + self.terms[last]

    def _of(self, value: Value, order: Order = _CONSTANT) -> Asymptotic:
        return value if isinstance(value, Asymptotic) else Asymptotic({order: value}, self.over)

    def __add__(self, other: Value) -> Asymptotic:
        terms = dict(self.terms)
        for order, value in self._of(other).terms.items():
            terms[order] = self._do.add(terms[order], value) if order in terms else value
        return Asymptotic(terms, self.over)

    def __mul__(self, other: Value) -> Asymptotic:
        terms: dict[Order, Value] = {}
        for (c, d), right in self._of(other).terms.items():
            for (a, b), left in self.terms.items():
                order, product = (a + c, b + d), self._do.multiply(left, right)
                terms[order] = self._do.add(terms[order], product) if order in terms else product
        return Asymptotic(terms, self.over)

    def _relative_to(self, order: Order) -> Interval:
        """Holds the function's quotient by n^a (ln n)^b, for an order that none of its terms exceeds."""
        total = Interval.of(0, self.over.bits)
        for own, value in self.terms.items():
            total += value if own == order else _falling_bounds(_ratio(own, order), self.over) * value
        return total

    @cached_property
    def _leading(self) -> Order:
        return max(self.terms, default=_CONSTANT)

    def signs(self) -> set[int]:
        return signs_of(self._relative_to(self._leading))

    def bounds(self) -> Interval:
        """Holds every value. ZeroDivisionError where the function may grow."""
        if self._leading > _CONSTANT:
            raise ZeroDivisionError("the function has no bound")
        return self._relative_to(_CONSTANT)

    def _around_leading(self) -> tuple[Value, Asymptotic, Interval]:
        """(c, y, the reach of y), where this is its leading term, with the coefficient c, times 1 + y."""
        leading = self.terms.get(self._leading, mpq(0))
        if 0 in signs_of(leading):
            raise ZeroDivisionError("the leading term may vanish")
        inverse = 1 / leading
        rest = {
            _ratio(order, self._leading): self._do.multiply(value, inverse)
            for order, value in self.terms.items()
            if order != self._leading
        }
        y = Asymptotic(rest, self.over)
        if y.bounds().lower <= -1:
            raise ZeroDivisionError("the leading term does not lead yet")
        return leading, y, y.bounds()

    def power(self, exponent: mpq) -> FunctionOfN:
        if exponent == 0:
            return self._of(mpq(1))
        if exponent.denominator == 1 and 0 < exponent <= _LARGEST_SQUARED_POWER:
            return series_tools.whole_power(self, int(exponent))
        leading, y, reach = self._around_leading()
        order = self._leading[0] * exponent, self._leading[1] * exponent
        factor = self._of(self._do.power(leading, exponent), order)
        return series_tools.power_near_one(y, reach, exponent, _SERIES_TERMS) * factor

    def log(self) -> FunctionOfN:
        leading, y, reach = self._around_leading()
        a, b = self._leading
        log_log = Interval.of(0, self.over.bits).hull(1) * b  # 0 <= ln ln n <= sqrt(ln n)
        growing = Asymptotic({_LOG: a, (mpq(0), mpq(1, 2)): log_log, _CONSTANT: self._do.log(leading)}, self.over)
        return series_tools.log_near_one(y, reach, _SERIES_TERMS) + growing

    def exp(self) -> FunctionOfN:
        growing = Asymptotic({order: x for order, x in self.terms.items() if order > _CONSTANT}, self.over)
        y = Asymptotic({order: x for order, x in self.terms.items() if order < _CONSTANT}, self.over)
        if list(growing.terms) in ([], [_LOG]) and is_exact(power := growing.terms.get(_LOG, mpq(0))):
            factor = self._of(self._do.exp(self.terms.get(_CONSTANT, mpq(0))), (power, mpq(0)))
            return series_tools.exp_near_zero(y, y.bounds(), _SERIES_TERMS) * factor
        return self._exp_from_above()

    def _exp_from_above(self) -> Asymptotic:
        """Where this is at most c ln n, its exponential lies between 0 and n^c."""
        order, bits = max(self._leading, _LOG), self.over.bits
        slope = self._relative_to(order)
        if order > _LOG:
            if slope.upper >= 0:
                raise ZeroDivisionError("the function may outgrow every power")
            slowest = _falling_bounds(_ratio(_LOG, order), self.over).upper
            slope = slope / Interval(slowest, slowest, bits)  # from here on only its upper end is a bound
        if slope.upper > _STEEPEST_DECAY:
            raise ZeroDivisionError("the function may outgrow every power")
        power = (
            mpq(-_STEEPEST_DECAY) if slope.upper < -_STEEPEST_DECAY else mpq(floor_scaled(slope.upper, 10) + 1, 1024)
        )
        at_start = ((slope - power) * log_of(self.over.first, bits)).exp()
        return self._of(at_start.hull(0), (power, mpq(0)))

    def digamma(self) -> FunctionOfN:
        if self._leading <= _CONSTANT:
            values = self.bounds()
            if values.lower <= 0:
                raise ZeroDivisionError("the argument may reach 0")
            return self._of(digamma(values))
        # The error of Stirling's series lies between 0 and the first term that is left out.
        inverse = self.power(mpq(-1))
        series: list[Value] = [mpq(0), *(-mpq(*bernfrac(2 * j)) / (2 * j) for j in range(1, _SERIES_TERMS // 2 + 1))]
        series[-1] = as_interval(series[-1], self.over.bits).hull(0)
        leading: FunctionOfN = self.log() + inverse * mpq(-1, 2)
        return leading + series_tools.polynomial_in(inverse * inverse, series)
