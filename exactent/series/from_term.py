"""Derives the series of the mean and the variance of any sum over cells from its term, in sympy.

docs/series.md explains the steps, and notebooks/4-series.ipynb shows each one.
"""

from functools import cache, lru_cache
from math import factorial
from typing import Any

import sympy
from sympy.polys.ring_series import rs_exp, rs_log

from exactent.errors import quoted
from exactent.estimators.estimator import Estimator
from exactent.series.large_n import expand_in_t, log_n, multiplied_out, no_series, too_involved
from exactent.series.symbolic_terms import term_parts
from exactent.series.symbols import k, n, p, sum_of

q = sympy.Symbol("q", positive=True)  # the probability of a second cell

# Polynomials in t = 1/n, U and V, where the counts of the two cells are n p (1 + U) and n q (1 + V).
# Their coefficients are sympy expressions.
RING, T, U, V = sympy.ring("t U V", sympy.EXRAW)
# For generating functions in a and b. The power of z is the degree in both.
_, _Z, _A, _B, _P, _Q, _N = sympy.ring([*sympy.symbols("z a b"), p, q, n], sympy.QQ)

_MOST_TERMS = {"mean": 1000, "variance": 250}  # of a Taylor polynomial; these take about twenty seconds


@lru_cache(maxsize=64)
def derive_from_term(estimator: Estimator, quantity: str, order: int) -> tuple[Any, ...]:
    """The coefficients of n^0 to n^-order."""
    # A user's term is taken one order further, which shows that the rest is O(n^-(order + 1)).
    return _coefficients(estimator, quantity, order + 1 if estimator.is_custom else order)[: order + 1]


def _coefficients(estimator: Estimator, quantity: str, order: int) -> tuple[Any, ...]:
    smooth, alternating = (taylor(part, order) for part in term_parts(estimator))
    size = sum(len(sympy.Add.make_args(value)) for part in (smooth, alternating) for value in part.values())
    if size > _MOST_TERMS[quantity]:
        raise too_involved(f"its Taylor polynomial has more than {_MOST_TERMS[quantity]} terms; ask for a lower order")
    if quantity == "mean":  # a sign that alternates averages out
        series = over_cells(expectation(smooth, order))
    else:
        deviation = smooth - expectation(smooth, order)
        series = over_cells(expectation(deviation**2 + alternating**2, order)) + over_pairs(deviation, order)
        # So does a product of two cells' signs, unless they hold all draws: then it is (-1)^n.
        tied = RING({power: value.xreplace({k: 2}) for power, value in over_pairs(alternating, order).items()})
        series += tied.mul_ground((-1) ** n * sympy.KroneckerDelta(k, 2))
    coefficients = tuple(multiplied_out(series.coeff(T**power)) for power in range(order + 1))
    if any(coefficient.has(log_n) for coefficient in coefficients):
        raise no_series(f"ln n is left in its {quantity}")
    return coefficients


def taylor(term: Any, order: int) -> Any:
    """The term at the count n p (1 + U). As U is of size sqrt(t), that is enough of it for moments through t^order."""
    polynomial = RING.zero
    for power, function in expand_in_t(term, order).items():
        if power < 0 or not power.is_Integer:
            raise no_series(f"it has a part that goes as {quoted(n**-power)}")
        for i in range(2 * (order - power) + 1):
            polynomial += (T ** int(power) * U**i).mul_ground(multiplied_out(function * p**i / factorial(i)))
            function = multiplied_out(function.diff(p))
    return polynomial


def expectation(polynomial: Any, order: int) -> Any:
    """The mean of a polynomial in U and V, through t^order."""
    parts: list[list[Any]] = [[] for _ in range(order + 1)]
    for (power, i, j), coefficient in polynomial.items():
        if 2 * power + i + j <= 2 * order:
            for more, value in central_moment(i, j).items():
                if power + more <= order:
                    parts[power + more].append(multiplied_out(coefficient * value))
    return RING({(power, 0, 0): sympy.Add(*terms) for power, terms in enumerate(parts)})


@cache
def central_moment(i: int, j: int) -> dict[int, Any]:
    """E U^i V^j, by power of t."""
    moment = _generating_function(i + j, two_cells=j > 0).coeff_wrt(_A, i).coeff_wrt(_B, j)
    factor = factorial(i) * factorial(j) / (p**i * q**j)
    return {
        i + j - power: multiplied_out(moment.coeff_wrt(_N, power).as_expr() * factor)
        for power in range((i + j) // 2 + 1)
    }


@cache
def _generating_function(degree: int, *, two_cells: bool) -> Any:
    """The terms of this degree in a and b of E exp(a n p U + b n q V), for trinomial or else binomial counts."""
    length = degree + 2
    one_draw, mean = 1 + _P * (rs_exp(_A * _Z, _Z, length) - 1), _P * _A * _Z
    if two_cells:
        one_draw, mean = one_draw + _Q * (rs_exp(_B * _Z, _Z, length) - 1), mean + _Q * _B * _Z
    return rs_exp(_N * (rs_log(one_draw, _Z, length) - mean), _Z, length).coeff_wrt(_Z, degree)


def over_cells(series: Any) -> Any:
    """The sum over the cells of a series whose coefficients are functions of p."""
    return RING({power: _summed(coefficient, p) for power, coefficient in series.items()})


def over_pairs(polynomial: Any, order: int) -> Any:
    """The mean of the product of two cells' polynomials, summed over the ordered pairs of distinct cells.

    That is the sum over p and then over q, less the pairs in which q is p.
    """
    other = RING({(power, 0, i): value.xreplace({p: q}) for (power, i, _), value in polynomial.items()})
    pair = expectation(polynomial * other, order)
    diagonal = RING({power: value.xreplace({q: p}) for power, value in pair.items()})
    return RING({power: _summed(_summed(value, p), q) for power, value in pair.items()}) - over_cells(diagonal)


def _summed(expression: Any, probability: Any) -> Any:
    total = []
    for product in sympy.Add.make_args(expression):
        constant, function = product.as_independent(probability, as_Add=False)
        total.append(constant * sum_of(function.xreplace({probability: p})))
    return sympy.Add(*total)
