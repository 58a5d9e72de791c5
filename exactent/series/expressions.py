"""The series as sympy expressions in n, k, H and S(j, i), and users' expressions in such symbols."""

from typing import Any

import sympy
from gmpy2 import mpq

from exactent.arithmetic.certified import Certified
from exactent.arithmetic.numbers import read_number
from exactent.arithmetic.precision import DEFAULT_DIGITS, certify, check_digits
from exactent.errors import InputError, quoted
from exactent.formulas.parser import Formula, Node, number
from exactent.laws.law import LawLike, as_law
from exactent.series.derivation import PowerSum, check_order, derive
from exactent.series.evaluation import enclose_coefficients

n, k, H, p = sympy.symbols("n k H p", positive=True)
S = sympy.Function("S")  # S(j, i) is the sum over the cells of p^-j (ln p)^i
cell_sum = sympy.Function("sum")  # of a term in p, over the cells

_CONSTANTS = {sympy.pi: "pi", sympy.E: "e", sympy.EulerGamma: "EulerGamma"}
_KINDS = {"Add": "+", "Mul": "*", "Pow": "^", "Abs": "abs", "log": "log", "exp": "exp", "sum": "sum", "S": "S"}


def _symbol(name: PowerSum) -> Any:
    return {(0, 0): k, (-1, 1): -H}.get(name, S(*name))


def terms(quantity: str, order: int) -> list[Any]:
    """The coefficients of n^0 to n^-order for "mean", "variance", "third_cumulant" or "fourth_cumulant".

    >>> import exactent
    >>> exactent.series.terms("mean", 2)
    [H, 1/2 - k/2, 1/12 - S(1, 0)/12]
    """
    return [
        sympy.Add(*(sympy.Mul(sympy.Rational(str(factor)), *map(_symbol, names)) for factor, names in coefficient))
        for coefficient in derive(quantity, check_order(quantity, order))
    ]


def expansion(quantity: str, order: int) -> Any:
    """The series through n^-order, in nats, as one sympy expression.

    >>> import exactent
    >>> exactent.series.expansion("variance", 1)
    (-H**2 + S(-1, 2))/n
    """
    return sympy.Add(*(term / n**power for power, term in enumerate(terms(quantity, order))))


def coefficients(quantity: str, order: int, law: LawLike, *, digits: int = DEFAULT_DIGITS) -> list[Certified]:
    """The certified values of `terms` for a law.

    >>> import exactent
    >>> [str(x) for x in exactent.series.coefficients("mean", 2, "uniform:4", digits=5)]
    ['1.3863', '-1.5000', '-1.2500']
    """
    order, law = check_order(quantity, order), as_law(law)
    return certify(
        lambda bits: enclose_coefficients(law, quantity, order, bits),
        check_digits(digits),
        may_be_zero=[True] * (order + 1),
    )


def formula_of(expression: Any) -> Formula:
    """A sympy expression as a formula, if it holds only what one may."""
    return Formula(str(expression), _tree(expression))


def _tree(node: Any) -> Node:
    if node.is_Symbol and node.name in ("n", "k", "H", "p"):
        return Node(node.name)
    if node in _CONSTANTS:
        return Node(_CONSTANTS[node])
    if node.is_Rational:
        return number(mpq(node.p, node.q))
    if node.is_Float:  # one that came from a float means the decimal that it prints as
        return number(read_number(float(node) if node._prec == 53 else node).value)
    kind = _KINDS.get(node.func.__name__)
    if kind is None or (node.is_Function and len(node.args) != 1 + (kind == "S")):
        raise InputError(
            f"cannot enclose {quoted(node)}: use n, k, H, S(j, i), sum of a term in p, powers, log and exp, "
            "or pass a callable"
        )
    return Node(kind, tuple(map(_tree, node.args)))
