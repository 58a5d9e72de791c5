"""The one evaluator of formulas (rule FORMULA). It turns a tree into a function of one of its symbols."""

from collections.abc import Callable, Sequence
from functools import cache, partial, reduce
from typing import TypeAlias

from gmpy2 import mpq

from exactent.errors import quoted
from exactent.formulas.operations import LogarithmicPole, Operations, Pole, Undefined, Value, is_exact, signs_of
from exactent.formulas.tree import COMPARISONS, CONDITIONS, CONSTANTS, Node

Function: TypeAlias = Callable[[Value], Value]

SPARE_BITS = (32, 256, 2048, 8192)  # extra precision, tried in turn to overcome cancellation

_SIGNS_THAT_PASS = {"<": {-1}, "<=": {-1, 0}, ">": {1}, ">=": {0, 1}, "==": {0}, "!=": {-1, 1}}


class UndecidedStep(ZeroDivisionError):
    """The enclosures are too wide to decide a condition or a remainder. More bits may decide it."""


def failure_text(error: ArithmeticError) -> str:
    """Why an evaluation gave no value."""
    if isinstance(error, Undefined | UndecidedStep):
        return str(error)
    return "a divisor, or the argument of a logarithm or root, cannot be told from 0"


class Evaluator:
    """`leaf` gives the value of a symbol, and of a sum over the cells.

    With `over_range`, some symbol stands for many whole numbers at once. A condition may then be true for some and
    false for others, and the result encloses both outcomes.
    """

    def __init__(self, leaf: Callable[[Node], Value], bits: int, *, over_range: bool = False) -> None:
        self._leaf, self._over_range, self._do = leaf, over_range, Operations(bits)

    def value(self, node: Node) -> Value:
        return self.function(node, "")(None)

    def function(self, node: Node, variable: str) -> Function:
        """The node's value as a function of one symbol. What does not depend on that symbol is computed once."""
        if node.kind == variable:
            return lambda at: at
        if node.kind == "number":
            return lambda at: node.value
        function = self._operation(node, variable)
        if not variable or node.uses(variable):
            return function
        once = cache(partial(function, None))  # on first use, as it may lie in a branch that is never taken
        return lambda at: once()

    def _operation(self, node: Node, variable: str) -> Function:
        kind, do = node.kind, self._do
        if kind in CONSTANTS:
            return lambda at: do.constant(kind)
        if not node.parts or kind in ("sum", "S"):
            return lambda at: self._leaf(node)
        parts = [self.function(part, variable) for part in node.parts]
        if kind == "+":
            return lambda at: reduce(do.add, _values(parts, at))
        if kind == "*":
            return partial(self._product, parts, [_is_switch(part) for part in node.parts])
        if kind == "^":
            return partial(self._power, parts, _is_whole(node.parts[1]))
        if kind == "log":
            return partial(self._log, parts[0])
        if kind == "abs":
            return lambda at: do.abs(parts[0](at))
        if kind == "piecewise":
            return partial(self._piecewise, parts)
        if kind in ("and", "or"):
            return partial(self._connective, parts, kind == "or")
        combine = self._combination(node)
        return lambda at: combine(*[_defined(part, at) for part in parts])

    def _combination(self, node: Node) -> Callable[..., Value]:
        """The operations that need a value from each of their parts."""
        if node.kind in COMPARISONS:
            return partial(self._compare, node)
        if node.kind in ("min", "max"):
            extreme = partial(self._do.extreme, min if node.kind == "min" else max)
            return lambda *values: reduce(extreme, values)
        if node.kind == "mod":
            return self._mod
        return {"exp": self._do.exp, "digamma": self._do.digamma, "harmonic": self._do.harmonic}[node.kind]

    def _product(self, factors: Sequence[Function], switches: Sequence[bool], at: Value) -> Value:
        """A factor of 0 cancels an infinite logarithm, as in x ln x. Only a false condition cancels a pole."""
        values, failures = [], []
        for factor, is_switch in zip(factors, switches, strict=True):
            try:
                values.append(factor(at))
            except (Undefined, ZeroDivisionError) as failure:
                failures.append(failure)
                continue
            if is_switch and _is_zero(values[-1]):
                return mpq(0)
        if not failures:
            return reduce(self._do.multiply, values)
        worst = max(failures, key=_gravity)
        if isinstance(worst, LogarithmicPole) and any(map(_is_zero, values)):
            return mpq(0)
        raise worst

    def _power(self, parts: Sequence[Function], is_whole: bool, at: Value) -> Value:
        exponent = _defined(parts[1], at)
        return self._do.power(parts[0](at), exponent, is_whole=is_whole)

    def _log(self, argument: Function, at: Value) -> Value:
        try:
            return self._do.log(argument(at))
        except Pole as pole:  # as in ln(n/x)
            raise LogarithmicPole(*pole.args) from None

    def _compare(self, node: Node, left: Value, right: Value) -> Value:
        signs, passing = signs_of(self._do.subtract(left, right)), _SIGNS_THAT_PASS[node.kind]
        if signs <= passing or not signs & passing:
            return mpq(signs <= passing)
        if not self._over_range:
            raise UndecidedStep(f"the two sides of the condition {quoted(node.value)} cannot be told apart")
        return self._do.either(mpq(0), mpq(1))

    def _connective(self, conditions: Sequence[Function], decisive: bool, at: Value) -> Value:
        """The first condition that is true decides an "or", and the first that is false an "and"."""
        result = mpq(not decisive)
        for condition in conditions:
            holds = _defined(condition, at)
            if not is_exact(holds):
                result = holds
            elif holds == decisive:
                return holds
        return result

    def _mod(self, value: Value, divisor: Value) -> Value:
        if (remainder := self._do.mod(value, divisor)) is not None:
            return remainder
        if not self._over_range:
            raise UndecidedStep("the quotient in mod cannot be distinguished from a whole number")
        return self._do.either(mpq(0), divisor)

    def _piecewise(self, parts: Sequence[Function], at: Value) -> Value:
        possible = []
        for value, condition in zip(parts[::2], parts[1::2], strict=True):
            holds = _defined(condition, at)
            if _is_zero(holds):
                continue
            possible.append(_defined(value, at))
            if is_exact(holds):
                return reduce(self._do.either, possible)
        raise Undefined("no condition of Piecewise holds")


def _is_zero(value: Value) -> bool:
    return is_exact(value) and value == 0


def _gravity(failure: ArithmeticError) -> int:
    """Rank a failure. The most severe of several is reported, so that a logarithm cannot hide a pole."""
    gravities: dict[type, int] = {LogarithmicPole: 0, Pole: 1, Undefined: 3}
    return gravities.get(type(failure), 2)  # an undecided failure may turn out to be any of these


def _values(parts: Sequence[Function], at: Value) -> list[Value]:
    values, failures = [], []
    for part in parts:
        try:
            values.append(part(at))
        except (Undefined, ZeroDivisionError) as failure:
            failures.append(failure)
    if failures:
        raise max(failures, key=_gravity)
    return values


def _defined(part: Function, at: Value) -> Value:
    """Treat any pole as undefined, for an operation that may strengthen it, as exp does to a logarithmic pole."""
    try:
        return part(at)
    except (Pole, LogarithmicPole) as pole:
        raise Undefined(*pole.args) from None


def _is_switch(node: Node) -> bool:
    """Whether it is made of conditions and numbers alone, as 1 - KroneckerDelta(x, 0) is."""

    def is_stepwise(part: Node) -> bool:
        if part.kind in ("+", "*", "piecewise"):
            return all(map(is_stepwise, part.parts))
        return part.kind in CONDITIONS or part.kind == "number"

    return is_stepwise(node) and any(node.uses(kind) for kind in CONDITIONS)


def _is_whole(node: Node) -> bool:
    """Whether it is a whole number for every count, n, k and cell number."""
    if node.kind == "number":
        return bool(node.value.denominator == 1)
    if node.kind == "^":
        return _is_whole(node.parts[0]) and node.parts[1].kind == "number" and _is_count(node.parts[1].value)
    if node.kind in ("+", "*", "abs", "min", "max", "mod"):
        return all(map(_is_whole, node.parts))
    return node.kind in ("x", "n", "k", "i", *CONDITIONS)


def _is_count(value: mpq) -> bool:
    return bool(value >= 0 and value.denominator == 1)
