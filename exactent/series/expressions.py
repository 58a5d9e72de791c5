"""The series as sympy expressions in n, k, H and S(j, i), and the enclosure of any such expression."""

import contextlib
import math
from typing import Any

import sympy
from gmpy2 import get_exp, mpq

from exactent.arithmetic.certified import Certified
from exactent.arithmetic.interval import Interval, directed_contexts
from exactent.arithmetic.precision import DEFAULT_DIGITS, certify, check_digits
from exactent.errors import InputError, LimitError, quoted
from exactent.laws.law import Law, LawLike, as_law
from exactent.laws.numbers import read_number
from exactent.series.derivation import PowerSum, check_order, derive
from exactent.series.evaluation import LawSums, enclose_coefficients

n, k, H = sympy.symbols("n k H", positive=True)
S = sympy.Function("S")  # S(j, i) is the sum over the cells of p^-j (ln p)^i

_LARGEST_POWER = 1000
_LARGEST_EXPONENT = 1_000_000


class _Undefined(InputError):
    """An expression has no usable value at this law and n."""


def _symbol(name: PowerSum) -> Any:
    return {(0, 0): k, (-1, 1): -H}.get(name, S(*name))


def terms(quantity: str, order: int) -> list[Any]:
    """The coefficients of n^0 to n^-order for "mean", "variance", "third_cumulant" or "fourth_cumulant"."""
    return [
        sympy.Add(*(sympy.Mul(sympy.Rational(str(factor)), *map(_symbol, names)) for factor, names in coefficient))
        for coefficient in derive(quantity, check_order(quantity, order))
    ]


def expansion(quantity: str, order: int) -> Any:
    """The series through n^-order, in nats, as one sympy expression."""
    return sympy.Add(*(term / n**power for power, term in enumerate(terms(quantity, order))))


def coefficients(quantity: str, order: int, law: LawLike, *, digits: int = DEFAULT_DIGITS) -> list[Certified]:
    """The certified values of `terms` for a law."""
    order, law = check_order(quantity, order), as_law(law)
    return certify(
        lambda bits: enclose_coefficients(law, quantity, order, bits),
        check_digits(digits),
        may_be_zero=[True] * (order + 1),
    )


def enclose_expression(expression: Any, law: Law, size: int, bits: int) -> Interval:
    """An expression built from numbers, n, k, H, S(j, i), sums, products, powers, log and exp."""
    sums = LawSums(law, bits)
    known = {"n": Interval.of(size, sums.bits), "k": Interval.of(law.support, sums.bits), "H": -sums[-1, 1]}

    def enclose(node: Any) -> Interval:
        if node.is_Symbol and node.name in known:
            return known[node.name]
        if node.is_Rational:
            return Interval.of(mpq(node.p, node.q), sums.bits)
        if node.is_Float:  # one that came from a float means the decimal that it prints as
            return Interval.of(read_number(float(node) if node._prec == 53 else node).value, sums.bits)
        if node.is_Add or node.is_Mul:
            first, *rest = map(enclose, node.args)
            return sum(rest, first) if node.is_Add else math.prod(rest, start=first)
        if node.is_Pow and node.exp.is_Integer:
            return enclose(node.base) ** _small_whole(node.exp)
        if node.is_Pow:
            return (logarithm(node.base) * enclose(node.exp)).exp()
        if (
            node.func.__name__ == "S"
            and len(node.args) == 2
            and all(x.is_Integer for x in node.args)
            and node.args[1] >= 0
        ):
            return sums[_small_whole(node.args[0]), _small_whole(node.args[1])]
        if node.func == sympy.log:
            return logarithm(node.args[0])
        if node.func == sympy.exp or node == sympy.E:
            return enclose(node.as_base_exp()[1]).exp()
        if node in (sympy.pi, sympy.EulerGamma):
            name = "const_pi" if node == sympy.pi else "const_euler"
            down, up = directed_contexts(sums.bits)
            return Interval(getattr(down, name)(), getattr(up, name)(), sums.bits)
        raise InputError(
            f"cannot enclose {quoted(node)}: use n, k, H, S(j, i), powers, log and exp, or pass a callable"
        )

    def logarithm(node: Any) -> Interval:
        value = enclose(node)
        if value.upper <= 0:
            raise _Undefined(f"{quoted(node)} is not positive, so its logarithm or power is undefined")
        if value.lower <= 0:
            raise ZeroDivisionError  # more bits may settle the sign
        return value.log()

    value = enclose(expression)
    if not all(end.is_finite() and abs(get_exp(end)) < _LARGEST_EXPONENT for end in (value.lower, value.upper)):
        raise _Undefined(f"the size of {quoted(expression)} is past the limit of 2^(+-{_LARGEST_EXPONENT})")
    return value


def check_expression(expression: Any) -> None:
    """Refuse one that holds something which cannot be enclosed. It may still be undefined at some law or n."""
    with contextlib.suppress(_Undefined, ZeroDivisionError):
        enclose_expression(expression, Law("linear:6"), 1000, 64)


def _small_whole(number: Any) -> int:
    if abs(number) > _LARGEST_POWER:
        raise LimitError(f"whole powers in an expression are limited to {_LARGEST_POWER}")
    return int(number)
