"""Polynomials in the falling factorials of a count, whose hypergeometric expectations are exact rationals."""

from collections.abc import Sequence
from itertools import count
from typing import NamedTuple

from gmpy2 import mpz

from exactent.estimators.terms.algebra import Term


class Falling(NamedTuple):
    """The sum over s of coefficients[s] x (x - 1) ... (x - s + 1), divided by `denominator`."""

    coefficients: list[mpz]
    denominator: mpz


def taylor_polynomial(term: Term, centre: int, length: int, scale: int) -> tuple[Falling, int]:
    """The first `length` terms of the series about `centre`, times 2^scale, and the radius of their coefficients."""
    series = term.series(centre, length, scale)
    return _in_falling_factorials(series.coefficients, centre), series.radius


def power_of_t(centre: int, exponent: int) -> Falling:
    return _in_falling_factorials([0] * exponent + [1], centre)


def _in_falling_factorials(in_t: Sequence[int], centre: int) -> Falling:
    """A polynomial in t = (x - centre) / (centre - 2), by Horner's rule. Exact."""
    coefficients, denominator = [mpz(in_t[-1])], mpz(1)
    for value in reversed(in_t[:-1]):
        denominator *= centre - 2
        # x - centre times falling factorial s is the next one, plus s - centre times itself.
        raised = [value * denominator, *coefficients]
        coefficients = [x + y * factor for x, y, factor in zip(raised, [*coefficients, 0], count(-centre))]
    return Falling(coefficients, denominator)


def hahn_coefficient(polynomial: Falling, total: int, row: int, column: int, order: int) -> tuple[mpz, mpz]:
    """The coefficient on a cell's monic Hahn polynomial, as a numerator and a denominator. Order 0 gives the mean."""
    coefficients = polynomial.coefficients[order : min(row, column) + 1]
    row, column, total = row - order, column - order, total - 2 * order
    top, bottom = coefficients[-1], mpz(1)
    for s in reversed(range(len(coefficients) - 1)):
        bottom *= (s + 1) * (total - s)
        top = coefficients[s] * bottom + top * ((order + s + 1) * (row - s) * (column - s))
    return top, bottom * polynomial.denominator
