"""Expands a function of a count x and of n in powers of t = 1/n, while the share p = x/n stays fixed.

sympy's own `series` cannot tell which parts are exponentially small, and has no limit on its time.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from operator import add, mul
from typing import Any

import sympy

from exactent.errors import InputError, LimitError, quoted
from exactent.series.symbols import k, n, p, x

t = sympy.Symbol("t", positive=True)
log_n = sympy.Symbol("log_n", positive=True)

_SPARE_POWERS = (2, 6, 12)  # to be tried in turn, since leading terms may cancel
_MOST_PRODUCTS = 20_000
_LARGEST_EXPONENT = 30
_LARGEST_ROOT_OF_N = 12
_LARGEST_ROOT_OF_NUMBER = 1000  # sympy takes a number's factors out of a root, by raising them to the numerator


def no_series(cause: str) -> InputError:
    return InputError(f"the term has no series in powers of 1/n: {cause}. `exactent moments` has its exact moments")


def too_involved(cause: str) -> LimitError:
    return LimitError(f"the term's series is past a limit: {cause}")


class _AllCancelled(Exception):
    """None of the terms that were kept is left to lead."""


def multiplied_out(expression: Any) -> Any:
    """A sum of products. Unlike sympy's `expand`, it leaves a denominator in its factors."""
    if expression.is_Add:
        return sympy.Add(*map(multiplied_out, expression.args))
    if expression.is_Mul:
        return reduce(_distributed, map(multiplied_out, expression.args))
    if expression.is_Pow and expression.base.is_Add and expression.exp.is_Integer and expression.exp > 0:
        return reduce(_distributed, [multiplied_out(expression.base)] * int(expression.exp))
    return expression


def _distributed(left: Any, right: Any) -> Any:
    lefts, rights = sympy.Add.make_args(left), sympy.Add.make_args(right)
    _check_product(len(lefts), len(rights))
    return sympy.Add(*(a * b for a in lefts for b in rights))


def _check_product(left_terms: int, right_terms: int) -> None:
    if left_terms * right_terms > _MOST_PRODUCTS:
        raise too_involved(f"a product in it has more than {_MOST_PRODUCTS:,} terms; ask for a lower order")


def checked_power(base: Any, exponent: Any) -> Any:
    """base^exponent, unless sympy would take very long over it."""
    number = abs(base.as_coeff_Mul()[0])
    if exponent.is_Rational and abs(exponent) > _LARGEST_EXPONENT and (number != 1 or base.has(sympy.Add)):
        raise too_involved(f"an exponent may be at most {_LARGEST_EXPONENT} in size")
    if exponent.is_Rational and exponent.q > _LARGEST_ROOT_OF_NUMBER and number != 1:
        raise too_involved(f"the exponent of a number may have a denominator of at most {_LARGEST_ROOT_OF_NUMBER}")
    return base**exponent


@dataclass(frozen=True)
class Expansion:
    """The coefficients by power of t, which may be negative or a fraction. From the power `cut` on they are unknown."""

    terms: dict[Any, Any]
    cut: Any = sympy.oo

    @classmethod
    def collected(cls, terms: list[tuple[Any, Any]], cut: Any) -> Expansion:
        by_power = defaultdict(list)
        for power, coefficient in terms:
            if power < cut:
                by_power[sympy.Rational(power)].append(coefficient)
        totals = {power: multiplied_out(sympy.Add(*parts)) for power, parts in by_power.items()}
        return cls({power: total for power, total in totals.items() if total != 0}, cut)

    @classmethod
    def single(cls, coefficient: Any, power: Any = 0) -> Expansion:
        return cls.collected([(power, coefficient)], sympy.oo)

    def lowest(self) -> Any:
        return min(self.terms, default=self.cut)

    def size(self) -> int:
        return sum(len(sympy.Add.make_args(coefficient)) for coefficient in self.terms.values())

    def __add__(self, other: Expansion) -> Expansion:
        return Expansion.collected([*self.terms.items(), *other.terms.items()], min(self.cut, other.cut))

    def __mul__(self, other: Expansion) -> Expansion:
        _check_product(self.size(), other.size())
        products = [(i + j, a * b) for i, a in self.terms.items() for j, b in other.terms.items()]
        return Expansion.collected(products, min(self.cut + other.lowest(), other.cut + self.lowest()))

    def leading(self) -> tuple[Any, Any, Expansion]:
        """c, m and u, where this is c t^m (1 + u) and u tends to 0."""
        for power in sorted(self.terms):
            if (coefficient := sympy.factor(self.terms[power])) != 0:
                rest = [(j - power, value / coefficient) for j, value in self.terms.items() if j > power]
                return coefficient, power, Expansion.collected(rest, self.cut - power)
        raise _AllCancelled

    def put_into(self, coefficient: Callable[[int], Any], length: int) -> Expansion:
        """The sum of coefficient(j) u^j below t^length, where u is this expansion and tends to 0."""
        raised = Expansion.single(1)
        total = Expansion.single(coefficient(0))
        if not self.terms:
            return total + self
        for j in range(1, math.ceil(length / self.lowest())):
            raised = raised * self + Expansion({}, length)
            total += raised * Expansion.single(coefficient(j))
        return total + Expansion({}, length)


def expand_in_t(term: Any, order: int) -> dict[Any, Any]:
    """The coefficients of a function of x and n through t^order, by power. They are functions of p, k and `log_n`."""
    for spare in _SPARE_POWERS:
        try:
            found = _expand(_at_fixed_share(term), order + 1 + spare)
        except _AllCancelled:
            continue
        if found.cut > order:
            return {power: coefficient for power, coefficient in found.terms.items() if power <= order}
    raise no_series("it divides by, or takes the logarithm of, something smaller than every power of 1/n")


def eventual_sign(expression: Any) -> int | None:
    """The sign that a function of x and n takes as n grows, if that is the same for every share and every k >= 2."""
    if expression == 0:
        return 0
    for spare in _SPARE_POWERS:
        try:
            return _sign(_expand(_at_fixed_share(expression), spare).leading()[0])
        except _AllCancelled:
            continue
    return None


def _at_fixed_share(expression: Any) -> Any:
    return expression.xreplace({x: p / t, n: 1 / t})


def _sign(coefficient: Any) -> int | None:
    if coefficient.is_polynomial(log_n) and coefficient.has(log_n):
        coefficient = sympy.Poly(coefficient, log_n).LC()
    odds, more_cells = sympy.Dummy(positive=True), sympy.Dummy(nonnegative=True)
    anywhere = coefficient.xreplace({p: odds / (1 + odds), k: 2 + more_cells})
    anywhere = sympy.factor(anywhere.replace(sympy.log, _split_log))
    if anywhere.is_positive:
        return 1
    return -1 if anywhere.is_negative else None


def _split_log(argument: Any) -> Any:
    return sympy.expand_log(sympy.log(sympy.factor(argument)))


def _expand(node: Any, length: int) -> Expansion:
    """Each infinite series is cut `length` powers after its first."""
    if node == t:
        return Expansion.single(1, 1)
    if node.is_Add or node.is_Mul:
        return reduce(add if node.is_Add else mul, [_expand(part, length) for part in node.args])
    if not node.has(t, p):
        return Expansion.single(node)
    if node == p:
        return Expansion.single(p)
    if node.is_Pow and node.exp.has(t, p):
        return _exp(_expand(node.exp, length) * _log(_expand(node.base, length), length), length)
    if node.is_Pow:
        return _power(_expand(node.base, length), node.exp, length)
    functions = {sympy.log: _log, sympy.exp: _exp, sympy.polygamma: _digamma}
    if node.func not in functions:
        raise no_series(f"{quoted(node.xreplace({t: 1 / n}))} is not smooth in the share p = x/n")
    return functions[node.func](_expand(node.args[-1], length), length)


def _away_from_zero(expansion: Expansion) -> tuple[Any, Any, Expansion]:
    """Its `leading` parts, for a function that is not smooth at 0."""
    coefficient, power, rest = expansion.leading()
    if coefficient.has(p) and _sign(coefficient) is None:
        raise no_series(f"it is not smooth where {quoted(coefficient)} is 0, which it may be at some share p = x/n")
    return coefficient, power, rest


def _power(base: Expansion, exponent: Any, length: int) -> Expansion:
    if exponent.is_Integer and 0 < exponent <= _LARGEST_EXPONENT:
        return reduce(mul, [base] * int(exponent))
    coefficient, power, rest = _away_from_zero(base)
    if not (power * exponent * math.lcm(*range(1, _LARGEST_ROOT_OF_N + 1))).is_Integer:
        raise no_series(f"it has n to the power {quoted(-power * exponent)}")
    first = Expansion.single(checked_power(coefficient, exponent), power * exponent)
    return first * rest.put_into(lambda j: sympy.ff(exponent, j) / math.factorial(j), length)


def _log(argument: Expansion, length: int) -> Expansion:
    coefficient, power, rest = _away_from_zero(argument)
    first = _split_log(coefficient) - power * log_n
    return rest.put_into(lambda j: sympy.Rational((-1) ** (j + 1), j) if j else first, length)


def _exp(argument: Expansion, length: int) -> Expansion:
    if argument.lowest() < 0 or argument.cut <= 0:
        coefficient, power, _ = argument.leading()
        if power >= 0 or _sign(coefficient) != -1:
            raise no_series("it may grow exponentially with n")
        return Expansion({})  # smaller than every power of t
    constant = argument.terms.get(0, sympy.Integer(0))
    if constant.has(log_n):
        raise no_series("it has n to a power that is not fixed")
    rest = argument + Expansion.single(-constant)
    return rest.put_into(lambda j: sympy.exp(constant) / math.factorial(j), length)


def _digamma(argument: Expansion, length: int) -> Expansion:
    """psi(z) is ln z less the sum of B_j / (j z^j), in Bernoulli's numbers with B_1 = 1/2."""
    if argument.leading()[1] >= 0:
        raise no_series("it takes the digamma function of something that does not grow with n")
    reciprocal = _power(argument, sympy.Integer(-1), length)
    return _log(argument, length) + reciprocal.put_into(lambda j: -sympy.bernoulli(j) / j if j else 0, length)
