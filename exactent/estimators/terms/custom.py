"""A user's term: a sympy expression in the count, n and k, which is interpreted in exact and interval arithmetic."""

import contextlib
from collections.abc import Callable
from functools import lru_cache, reduce
from operator import add, mul
from typing import Any, TypeAlias

import sympy
from gmpy2 import mpq

from exactent.arithmetic.interval import Interval
from exactent.arithmetic.numbers import read_number
from exactent.arithmetic.special import digamma
from exactent.errors import InputError, LimitError, quoted
from exactent.estimators.terms.atoms import FixedTable

Value: TypeAlias = Any  # an exact rational, or an Interval
Compiled: TypeAlias = Callable[[Value], Value]

FUNCTIONS = "powers, log, exp, digamma, harmonic, Abs, Min, Max, Mod, KroneckerDelta and Piecewise"
_MAX_NODES = 300
_MAX_RANGES = 20_000
_MAX_SIZE = 10**300
_LARGEST_EXACT_POWER = 16
_BOUND_BITS = 256


class _Undefined(ArithmeticError):
    """The expression has no real value at this count, or may have none in this range of counts."""


class _Pole(_Undefined):
    """A logarithm or a digamma is undefined, which a factor of exactly 0 overrides, as in x ln x."""


def check_expression(expression: Any) -> None:
    if not isinstance(expression, sympy.Expr):
        raise InputError(f"a term of one's own is a sympy expression, not {type(expression).__name__}")
    if sum(1 for _ in zip(sympy.preorder_traversal(expression), range(_MAX_NODES + 1), strict=False)) > _MAX_NODES:
        raise LimitError(f"a term is limited to {_MAX_NODES} operations and operands")
    others = sorted({str(symbol) for symbol in expression.free_symbols} - {"n", "k"})
    if not others:
        raise InputError("the term has no symbol for the count; n is the number of draws, and k that of cells")
    if len(others) > 1:
        raise InputError(f"a term has one symbol for the count, beside n and k; this has {quoted(', '.join(others))}")


class CustomTerm:
    def __init__(self, expression: Any, n: int, k: int, bits: int) -> None:
        self._expression, self._known, self._bits = expression, {"n": mpq(n), "k": mpq(k)}, bits
        self._value = self._compile(expression)

    def at(self, x: int, bits: int) -> Interval:
        try:
            return self._interval(self._value(mpq(x)))
        except ArithmeticError:
            raise InputError(f"the term has no real value at the count {x}; Piecewise can give it one") from None

    def table(self, xs: range, scale: int) -> FixedTable:
        return FixedTable.of([self.at(x, self._bits) for x in xs], scale)

    def bound(self, n: int) -> Interval:
        return _bound(self._expression, n, int(self._known["k"]))

    def over(self, first: int, last: int) -> Interval:
        """An enclosure of the values at these counts. ArithmeticError where the range is too wide to tell."""
        return self._interval(self._value(Interval.of(first, self._bits).hull(last)))

    def _interval(self, value: Value) -> Interval:
        return value if isinstance(value, Interval) else Interval.of(value, self._bits)

    def _compile(self, node: Any) -> Compiled:
        function = self._compile_varying(node)
        if {str(symbol) for symbol in node.free_symbols} - set(self._known):
            return function
        constant = lru_cache(maxsize=1)(lambda: function(mpq(0)))
        return lambda x: constant()

    def _compile_varying(self, node: Any) -> Compiled:
        if node.is_Symbol:
            return lambda x: self._known.get(node.name, x)
        if node.is_Rational or node.is_Float:
            number = mpq(node.p, node.q) if node.is_Rational else read_number(str(node)).value
            return lambda x: number
        if node is sympy.EulerGamma:
            return lambda x: -digamma(self._interval(1))
        if node is sympy.E:
            return lambda x: self._interval(1).exp()
        if node is sympy.pi:
            return lambda x: digamma(self._interval(mpq(3, 4))) - digamma(self._interval(mpq(1, 4)))
        if isinstance(node, sympy.Piecewise):
            branches = [(self._condition(condition), self._compile(value)) for value, condition in node.args]
            return lambda x: self._piecewise(branches, x)
        operation, operands = self._operation(node), [self._compile(operand) for operand in node.args]
        if node.is_Mul or isinstance(node, sympy.log | sympy.polygamma):
            return lambda x: operation(operands, x)
        return lambda x: operation(*[operand(x) for operand in operands])

    def _operation(self, node: Any) -> Callable[..., Value]:
        def digamma_of(z: Value) -> Interval:
            return digamma(self._positive(z))

        operations: dict[tuple[type, int | None], Callable[..., Value]] = {
            (sympy.Add, None): lambda *terms: reduce(add, terms),
            (sympy.Mul, None): _product,
            (sympy.Pow, 2): lambda base, exponent: self._power(base, exponent, node.exp),
            (sympy.log, 1): lambda operands, x: self._positive(_within_pole(operands[0], x)).log(),
            (sympy.exp, 1): lambda z: self._interval(z).exp(),
            (sympy.harmonic, 1): lambda z: digamma_of(z + 1) - digamma_of(1),
            (sympy.Abs, 1): abs,
            (sympy.Min, None): lambda *values: self._extreme(min, values),
            (sympy.Max, None): lambda *values: self._extreme(max, values),
            (sympy.Mod, 2): lambda a, b: a % b if _are_exact(a, b) else self._positive(b).hull(0),
            (sympy.KroneckerDelta, 2): lambda a, b: self._indicator(_compare("==", a - b)),
        }
        if isinstance(node, sympy.polygamma) and node.args[0] == 0:
            return lambda operands, x: digamma_of(_within_pole(operands[1], x))
        found = operations.get((node.func, None)) or operations.get((node.func, len(node.args)))
        if found is None:
            raise InputError(f"a term may use arithmetic, {FUNCTIONS}, but not {quoted(node)}")
        return found

    def _positive(self, value: Value) -> Interval:
        if (interval := self._interval(value)).lower <= 0:
            raise _Pole
        return interval

    def _power(self, base: Value, exponent: Value, written: Any) -> Value:
        if _are_exact(exponent) and exponent.denominator == 1:
            exact = _are_exact(base) and (abs(exponent) <= _LARGEST_EXACT_POWER or base == 0)
            return (base if exact else self._interval(base)) ** int(exponent)
        if _are_exact(base) and base == 0 and self._interval(exponent).lower > 0:
            return base
        signed = self._interval(base).upper < 0 and _is_whole(written)
        size = abs(self._interval(base)) if signed else self._interval(base)
        if size.lower <= 0:
            raise _Undefined
        power = (size.log() * exponent).exp()
        return power.hull(-power) if signed else power

    def _extreme(self, choose: Callable[..., Any], values: tuple[Value, ...]) -> Value:
        if _are_exact(*values):
            return choose(values)
        intervals = [self._interval(value) for value in values]
        return Interval(choose(x.lower for x in intervals), choose(x.upper for x in intervals), self._bits)

    def _indicator(self, holds: bool | None) -> Value:
        return self._interval(0).hull(1) if holds is None else mpq(int(holds))

    def _condition(self, node: Any) -> Callable[[Value], bool | None]:
        """True, False, or None where the enclosures cannot tell."""
        if node is sympy.true:
            return lambda x: True
        if isinstance(node, sympy.And | sympy.Or):
            parts, decisive = [self._condition(part) for part in node.args], isinstance(node, sympy.Or)
            return lambda x: next(value for value in (decisive, None, not decisive) if value in [f(x) for f in parts])
        if not isinstance(node, sympy.Rel):
            raise InputError(f"a condition in a term is a comparison, or several joined by & or |, not {quoted(node)}")
        left, right = self._compile(node.lhs), self._compile(node.rhs)
        return lambda x: _compare(node.rel_op, left(x) - right(x))

    def _piecewise(self, branches: list[tuple[Callable[[Value], bool | None], Compiled]], x: Value) -> Value:
        possible = []
        for condition, value in branches:
            holds = condition(x)
            if holds is not False:
                possible.append(value(x))
            if holds:
                return reduce(lambda a, b: self._interval(a).hull(b), possible)
        raise _Undefined


def _are_exact(*values: Value) -> bool:
    return not any(isinstance(value, Interval) for value in values)


@lru_cache(maxsize=64)
def _is_whole(node: Any) -> bool:
    return bool(node.xreplace({symbol: sympy.Dummy(integer=True) for symbol in node.free_symbols}).is_integer)


def _within_pole(operand: Compiled, x: Value) -> Value:
    try:
        return operand(x)
    except ArithmeticError:
        raise _Pole from None


def _product(factors: list[Compiled], x: Value) -> Value:
    values = []
    for factor in factors:
        with contextlib.suppress(_Pole):
            values.append(factor(x))
    if any(_are_exact(value) and value == 0 for value in values):
        return mpq(0)
    if len(values) < len(factors):
        raise _Pole
    return reduce(mul, values)


def _compare(relation: str, difference: Value) -> bool | None:
    lower, upper = (difference, difference) if _are_exact(difference) else (difference.lower, difference.upper)
    signs = {sign for sign, possible in (("<", lower < 0), ("=", lower <= 0 <= upper), (">", upper > 0)) if possible}
    allowed = set("<>" if relation == "!=" else relation)
    return True if signs <= allowed else None if signs & allowed else False


@lru_cache(maxsize=16)
def _bound(expression: Any, n: int, k: int) -> Interval:
    """The largest size at the counts up to n, from ranges that are halved until each has a finite enclosure."""
    term = CustomTerm(expression, n, k, _BOUND_BITS)
    largest = Interval.of(0, 53)
    ranges = [(0, 0), *((2**j, min(2 ** (j + 1) - 1, n)) for j in range(n.bit_length()))][::-1]
    for _ in range(_MAX_RANGES):
        first, last = ranges.pop()
        size = None
        with contextlib.suppress(ArithmeticError):
            size = abs(term.at(first, _BOUND_BITS) if first == last else term.over(first, last))
        if size is not None and size.upper <= _MAX_SIZE:
            largest += size
        elif first == last:
            raise LimitError(f"the term is past the limit of 1e300 in size at the count {first}")
        else:
            ranges += [((first + last) // 2 + 1, last), (first, (first + last) // 2)]
        if not ranges:
            return largest
    raise LimitError("the term could not be bounded over the counts up to n; write it so that less cancels")
