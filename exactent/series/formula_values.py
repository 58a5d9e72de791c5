"""Encloses a formula for a law and an n (rule FORMULA). Empty cells are left out."""

import contextlib
from collections.abc import Callable
from functools import lru_cache
from typing import TypeAlias

from gmpy2 import get_exp

from exactent.arithmetic.interval import Interval, directed_contexts
from exactent.errors import InputError, quoted
from exactent.formulas.parser import Formula, Node, number
from exactent.laws.law import Law, weights_of
from exactent.progress import report_estimate
from exactent.series.evaluation import law_sums

_SPARE_BITS = (32, 256, 2048, 8192)  # tried in turn, against cancellation
_WHOLE_BITS = 192  # every n is exact in this many
_SHARED_BITS = 64  # precisions are rounded up to a multiple, so that the sums' cache serves
_LARGEST_EXPONENT = 1_000_000
_LARGEST_SHARED_POWER = 1000
_STEP_SECONDS = 3e-6  # of one operation on one cell
_TOO_LARGE = f"its size is past the limit of 2^(+-{_LARGEST_EXPONENT})"

Term: TypeAlias = Interval | Callable[[Interval], Interval]  # a value, or a function of a cell's p


class _Undefined(Exception):
    """Some step has no value, whatever the precision."""


def enclose_formula(formula: Formula, law: Law, n: int, bits: int) -> Interval:
    """Of relative width 2^-bits, unless it cancels past the spare bits, as a formula whose value is 0 does."""
    value, cause = None, "a divisor, or the argument of a logarithm or root, cannot be told from 0"
    try:
        for spare in _SPARE_BITS:
            working = max(bits + spare, _WHOLE_BITS)
            with contextlib.suppress(ZeroDivisionError):
                value = _value(formula.tree, law, n, working + -working % _SHARED_BITS)
                if _is_narrow(value, bits):
                    break
    except _Undefined as error:
        value, cause = None, str(error)
    if value is not None and max(abs(get_exp(end)) for end in (value.lower, value.upper)) >= _LARGEST_EXPONENT:
        value, cause = None, _TOO_LARGE
    if value is None:
        raise InputError(f"{quoted(formula.text)} is undefined: {cause}")
    return value


def _is_narrow(value: Interval, bits: int) -> bool:
    width = value.width()
    return width == 0 or (not value.contains_zero() and get_exp(width) < get_exp(value.lower) - bits)


def _value(node: Node, law: Law, n: int, bits: int) -> Interval:
    value = _term(node, law, n, bits)
    assert isinstance(value, Interval)  # a Formula has p inside sums only
    return value


def _term(node: Node, law: Law, n: int, bits: int) -> Term:
    """All that does not depend on the cell is computed here, once."""
    if node.kind == "p":
        return lambda p: p
    if node.kind == "sum":
        return _cell_sum(node.parts[0], law, n if node.uses("n") else 0, bits)
    if node.kind == "S":
        return _power_sum(node, law, n, bits)
    if not node.parts:
        return _leaf(node, law, n, bits)
    operation, parts = _OPERATIONS[node.kind], [_term(part, law, n, bits) for part in node.parts]
    if not any(map(callable, parts)):
        return _finite(operation(*parts))
    return lambda p: _finite(operation(*[part(p) if callable(part) else part for part in parts]))


def _leaf(node: Node, law: Law, n: int, bits: int) -> Interval:
    if node.kind == "H":
        return -law_sums(law, bits)[-1, 1]
    if node.kind == "e":
        return Interval.of(1, bits).exp()
    if constant := {"pi": "const_pi", "EulerGamma": "const_euler"}.get(node.kind):
        lower, upper = (getattr(context, constant)() for context in directed_contexts(bits))
        return Interval(lower, upper, bits)
    return Interval.of({"n": n, "k": law.support}.get(node.kind, node.value), bits)


@lru_cache(maxsize=256)
def _cell_sum(node: Node, law: Law, n: int, bits: int) -> Interval:
    term = _term(node, law, n, bits)
    if not callable(term):
        return _finite(term * law.support)
    cells, total = weights_of(law)
    report_estimate(_STEP_SECONDS * _size(node) * len(cells), "try a law with fewer distinct probabilities")
    short_total = Interval.of(total, bits)
    return _finite(sum((term(weight / short_total) * count for weight, count in cells), Interval.of(0, bits)))


def _size(node: Node) -> int:
    return 1 + sum(map(_size, node.parts))


def _power_sum(node: Node, law: Law, n: int, bits: int) -> Interval:
    """S(j, i) is the sum of p^-j (ln p)^i. The series have those of small whole j and i at hand."""
    j, i = node.parts
    whole = all(x.kind == "number" and x.value.denominator == 1 for x in (j, i))
    if whole and i.value >= 0 and max(abs(j.value), i.value) <= _LARGEST_SHARED_POWER:
        return _finite(law_sums(law, bits)[int(j.value), int(i.value)])
    p = Node("p")
    term = Node("*", (Node("^", (p, Node("*", (number(-1), j)))), Node("^", (Node("log", (p,)), i))))
    return _value(Node("sum", (term,)), law, n, bits)


def _finite(value: Interval) -> Interval:
    if not (value.lower.is_finite() and value.upper.is_finite()):
        raise _Undefined(_TOO_LARGE)
    return value


def _log(value: Interval) -> Interval:
    if value.upper <= 0:
        raise _Undefined("it takes the logarithm, or a fractional power, of a number that is not positive")
    if value.lower <= 0:
        raise ZeroDivisionError  # more bits may settle the sign
    return value.log()


def _sqrt(value: Interval) -> Interval:
    if value.upper < 0:
        raise _Undefined("it takes the root of a negative number")
    if value.lower < 0:
        raise ZeroDivisionError
    return value.sqrt()


def _power(base: Interval, exponent: Interval) -> Interval:
    if base.is_zero() and exponent.upper < 0:
        raise _Undefined("it divides by zero")
    if exponent.lower == exponent.upper and exponent.lower.is_integer() and get_exp(exponent.lower) <= _WHOLE_BITS:
        return base ** int(exponent.lower)
    return base if base.is_zero() and exponent.lower > 0 else _finite(_log(base) * exponent).exp()


def _product(first: Interval, *rest: Interval) -> Interval:
    for factor in rest:
        first = _finite(first * factor)
    return first


_OPERATIONS: dict[str, Callable[..., Interval]] = {
    "+": lambda first, *rest: sum(rest, first),
    "*": _product,
    "^": _power,
    "log": _log,
    "exp": Interval.exp,
    "sqrt": _sqrt,
    "abs": abs,
}
