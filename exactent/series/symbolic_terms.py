"""An estimator's term as a sympy expression in x, n and k, for counts that grow in proportion to n."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import sympy

from exactent.errors import quoted
from exactent.estimators.estimator import MAX_CUSTOM_N, Estimator
from exactent.estimators.terms.setting import Setting
from exactent.formulas.tree import COMPARISONS, Node
from exactent.series.large_n import checked_power, eventual_sign, no_series
from exactent.series.symbols import k, n, x

_TRIAL_CELLS = 1009
_LEAVES = {"x": x, "n": n, "k": k, "pi": sympy.pi, "e": sympy.E, "EulerGamma": sympy.EulerGamma}
_PLAIN = {"+": sympy.Add, "*": sympy.Mul, "log": sympy.log, "exp": sympy.exp}
_unevaluated_digamma = sympy.Function("digamma")  # sympy would write psi(1e9) out as a fraction


@dataclass(frozen=True)
class SympySetting(Setting):
    """Gives a named term at the counts of one parity. A count of 0 is exponentially rare, so the cell is seen."""

    is_odd: bool = False

    @property
    def x(self) -> Any:
        return x

    @property
    def sign(self) -> Any:
        return -1 if self.is_odd else 1

    @property
    def seen(self) -> Any:
        return sympy.Integer(1)

    def log_x(self, shift: int = 0) -> Any:
        return sympy.log(x + shift)

    def psi_x(self, shift: Any = 0, over: int = 1) -> Any:
        return sympy.digamma((x + shift) / over)

    def share_to(self, exponent: Any) -> Any:
        return (x / n) ** exponent

    def log(self, value: Any) -> Any:
        return sympy.log(value)

    def psi(self, value: Any) -> Any:
        return sympy.digamma(value)


@lru_cache(maxsize=32)
def term_parts(estimator: Estimator) -> tuple[Any, Any]:
    """g and a, where the term is g + (-1)^x a."""
    if estimator.is_custom:  # refuses a term that has no value at some count, or grows exponentially at rare ones
        estimator.term(MAX_CUSTOM_N, _TRIAL_CELLS, 128).bound(MAX_CUSTOM_N)
    even, odd = _term(estimator, is_odd=False), _term(estimator, is_odd=True)
    if even == odd:
        return even, sympy.Integer(0)
    return (even + odd) / 2, (even - odd) / 2


def _term(estimator: Estimator, *, is_odd: bool) -> Any:
    if estimator.record.term is None:
        return _from_tree(estimator.parameter.tree, is_odd)
    parameter = None if estimator.parameter is None else sympy.Rational(str(estimator.parameter))
    return estimator.record.term(SympySetting(n, k, parameter, bits=0, is_odd=is_odd))


def _from_tree(node: Node, is_odd: bool) -> Any:
    """A user's term, with each condition decided as it is for large n."""
    kind = node.kind
    if not node.parts:
        return sympy.Rational(str(node.value)) if kind == "number" else _LEAVES[kind]
    if kind == "piecewise":
        for value, condition in zip(node.parts[::2], node.parts[1::2], strict=True):
            if _from_tree(condition, is_odd):
                return _from_tree(value, is_odd)
        raise no_series("no condition of Piecewise holds for large n")
    parts = [_from_tree(part, is_odd) for part in node.parts]
    if kind in _PLAIN:
        return _PLAIN[kind](*parts)
    if kind == "^":
        return _power(parts[0], parts[1], is_odd)
    if kind == "mod":
        return _mod(parts[0], parts[1], is_odd)
    if kind == "digamma":
        return _digamma(parts[0])
    if kind == "harmonic":
        return _digamma(parts[0] + 1) + sympy.EulerGamma
    return _decided(node, parts)


def _decided(node: Node, parts: list[Any]) -> Any:
    """The value of a condition, or of abs, min or max."""
    if node.kind in ("and", "or"):
        return min(parts) if node.kind == "and" else max(parts)
    if node.kind in COMPARISONS:
        sign = _sign(parts[0] - parts[1], f"the condition {quoted(node.value)}")
        return sympy.Integer(bool(sympy.Rel(sign, 0, node.kind)))
    if node.kind == "abs":
        return parts[0] * _sign(parts[0], "abs")
    chosen = parts[0]
    for part in parts[1:]:
        if _sign(part - chosen, node.kind) == (1 if node.kind == "max" else -1):
            chosen = part
    return chosen


def _sign(expression: Any, what: str) -> int:
    sign = eventual_sign(expression)
    if sign is None:
        raise no_series(f"which way {what} goes for large n may depend on the law")
    return sign


def _power(base: Any, exponent: Any, is_odd: bool) -> Any:
    if base.is_negative and not exponent.is_number:
        return (-1) ** _parity(exponent, is_odd) * checked_power(-base, exponent)
    return checked_power(base, exponent)


def _mod(value: Any, divisor: Any, is_odd: bool) -> Any:
    if value.is_Rational and divisor.is_Rational:
        return value % divisor
    if divisor != 2:
        raise no_series("of the remainders, only mod(x, 2) can be expanded")
    return _parity(value, is_odd)


def _parity(whole: Any, is_odd: bool) -> Any:
    """Of a polynomial in x with whole coefficients."""
    polynomial = whole.as_poly(x)
    if polynomial is None or not polynomial.domain.is_ZZ:
        raise no_series(f"it depends on whether {quoted(whole)} is even, and only the parity of x can be expanded")
    return polynomial.eval(int(is_odd)) % 2


def _digamma(argument: Any) -> Any:
    return sympy.digamma(argument) if argument.has(x, n) else _unevaluated_digamma(argument)
