"""The series as sympy expressions in n, k, H and S(j, i), and their coefficients' values for a law."""

from typing import Any

import sympy

from exactent.arithmetic.certified import Certified
from exactent.arithmetic.precision import DEFAULT_DIGITS, certify, check_digits
from exactent.estimators.estimator import PLUG_IN, EstimatorLike, parse_estimator
from exactent.laws.law import LawLike, as_law
from exactent.series.derivation import Monomial, check_order, derive
from exactent.series.evaluation import enclose_coefficients
from exactent.series.from_term import derive_from_term
from exactent.series.symbols import H as H
from exactent.series.symbols import S as S
from exactent.series.symbols import cell_sum as cell_sum
from exactent.series.symbols import k as k
from exactent.series.symbols import n as n
from exactent.series.symbols import p as p
from exactent.series.symbols import power_sum


def terms(quantity: str, order: int, *, estimator: EstimatorLike = PLUG_IN) -> list[Any]:
    """The coefficients of n^0 to n^-order for "mean", "variance", "third_cumulant" or "fourth_cumulant".

    For the mean and the variance, `estimator` may be any sum over cells: a name, or a term as text or in sympy.

    >>> import exactent
    >>> exactent.series.terms("mean", 2)
    [H, 1/2 - k/2, 1/12 - S(1, 0)/12]
    >>> exactent.series.terms("mean", 2, estimator="jackknife")
    [H, 0, S(1, 0)/12 - 1/12]
    """
    chosen = parse_estimator(estimator)
    order = check_order(quantity, order, chosen)
    if not chosen.is_plug_in:
        return list(derive_from_term(chosen, quantity, order))
    return [sympy.Add(*map(_product, coefficient)) for coefficient in derive(quantity, order)]


def _product(monomial: Monomial) -> Any:
    return sympy.Mul(sympy.Rational(str(monomial.factor)), *(power_sum(*name) for name in monomial.sums))


def expansion(quantity: str, order: int, *, estimator: EstimatorLike = PLUG_IN) -> Any:
    """The series through n^-order, in nats, as one sympy expression.

    >>> import exactent
    >>> exactent.series.expansion("variance", 1)
    (-H**2 + S(-1, 2))/n
    """
    return sympy.Add(*(term / n**power for power, term in enumerate(terms(quantity, order, estimator=estimator))))


def coefficients(
    quantity: str, order: int, law: LawLike, *, digits: int = DEFAULT_DIGITS, estimator: EstimatorLike = PLUG_IN
) -> list[Certified]:
    """The certified values of `terms` for a law.

    >>> import exactent
    >>> [str(x) for x in exactent.series.coefficients("mean", 2, "uniform:4", digits=5)]
    ['1.3863', '-1.5000', '-1.2500']
    """
    chosen = parse_estimator(estimator)
    order, law = check_order(quantity, order, chosen), as_law(law)
    return certify(
        lambda bits: enclose_coefficients(law, quantity, order, bits, chosen),
        check_digits(digits),
        may_be_zero=[True] * (order + 1),
    )
