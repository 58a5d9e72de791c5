"""The series as sympy expressions in n, k, H and S(j, i), and users' expressions in such symbols."""

from typing import Any

import sympy

from exactent.arithmetic.certified import Certified
from exactent.arithmetic.precision import DEFAULT_DIGITS, certify, check_digits
from exactent.laws.law import LawLike, as_law
from exactent.series.derivation import PowerSum, check_order, derive
from exactent.series.evaluation import enclose_coefficients

n, k, H, p = sympy.symbols("n k H p", positive=True)
S = sympy.Function("S")  # S(j, i) is the sum over the cells of p^-j (ln p)^i
cell_sum = sympy.Function("sum")  # of a term in p, over the cells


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
