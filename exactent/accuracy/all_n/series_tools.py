"""Taylor's formula with Lagrange's remainder, for a small function y of n (rule COMPOSITION).

In each, `reach` holds every value of y, and the last coefficient holds that of the remainder at every n.
"""

from collections.abc import Sequence

from gmpy2 import mpq

from exactent.arithmetic.interval import Interval
from exactent.formulas.operations import FunctionOfN, Value


def polynomial_in(y: FunctionOfN, coefficients: Sequence[Value]) -> FunctionOfN:
    """By Horner's rule, for two or more coefficients from the constant up."""
    total = y * coefficients[-1]
    for coefficient in reversed(coefficients[1:-1]):
        total = (total + coefficient) * y
    result: FunctionOfN = total + coefficients[0]
    return result


def whole_power(base: FunctionOfN, exponent: int) -> FunctionOfN:
    """For an exponent of at least 1."""
    result = base
    for digit in bin(exponent)[3:]:
        result = result * result
        if digit == "1":
            result = result * base
    return result


def real_power(base: Interval, exponent: mpq) -> Interval:
    """The base has to be positive, unless the exponent is whole."""
    return base ** int(exponent) if exponent.denominator == 1 else (base.log() * exponent).exp()


def power_near_one(y: FunctionOfN, reach: Interval, exponent: mpq, terms: int) -> FunctionOfN:
    """(1 + y)^exponent."""
    binomials = [mpq(1)]
    for j in range(terms):
        binomials.append(binomials[-1] * (exponent - j) / (j + 1))
    last = real_power(1 + reach.hull(0), exponent - terms) * binomials.pop()
    return polynomial_in(y, [*binomials, last])


def log_near_one(y: FunctionOfN, reach: Interval, terms: int) -> FunctionOfN:
    """ln(1 + y)."""
    coefficients = [mpq(0), *(mpq((-1) ** (j + 1), j) for j in range(1, terms + 1))]
    last = (1 + reach.hull(0)) ** -terms * coefficients.pop()
    return polynomial_in(y, [*coefficients, last])


def exp_near_zero(y: FunctionOfN, reach: Interval, terms: int) -> FunctionOfN:
    coefficients = [mpq(1)]
    for j in range(1, terms + 1):
        coefficients.append(coefficients[-1] / j)
    last = reach.hull(0).exp() * coefficients.pop()
    return polynomial_in(y, [*coefficients, last])
