"""A cell of large variance: its term is replaced by a Taylor polynomial, whose moments are finite sums."""

import math
from typing import NamedTuple

from gmpy2 import mpq, mpz

from exactent.arithmetic.interval import Interval
from exactent.arithmetic.polynomial import Polynomial, ceil_div
from exactent.engines.sums.cell import Cell
from exactent.engines.sums.plan import SumPlan, chernoff_slope
from exactent.estimators.terms.algebra import Term


class Basis:
    """The polynomials K_r(x) / h^r of Bin(n, p), for r < length, where t = (x - centre) / h (rule KRAWTCHOUK-HORNER).

    Multiplying the r-th by t gives the next, plus same[r] / divisor of itself, plus back[r] / divisor of the previous.
    """

    def __init__(self, n: int, p: mpq, centre: int, length: int) -> None:
        weight, total, h = p.numerator, p.denominator, centre - 2
        self.step, self.divisor = p / h, (h * total) ** 2
        self.same = [(n * weight - centre * total + r * (total - 2 * weight)) * h * total for r in range(length)]
        self.back = [r * (n - r + 1) * weight * (total - weight) for r in range(length + 1)]

    def expand(self, polynomial: Polynomial) -> Polynomial:
        """The coefficients, in this basis, of a polynomial in t."""
        divisor, zero, radius = self.divisor, mpz(0), polynomial.radius
        growth = divisor + max(map(abs, self.same)) + max(map(abs, self.back))
        *lower, top = polynomial.coefficients
        values, back = [top], self.back[1:]
        for coefficient in reversed(lower):
            # Times t, plus the coefficient: each element gains from the one below it, itself and the one above it.
            columns = zip([coefficient, *values], self.same, values, back, [*values[1:], zero], strict=False)
            values = [below + (a * here + b * above) // divisor for below, a, here, b, above in columns] + values[-1:]
            radius = ceil_div(radius * growth, divisor) + len(values)
        return Polynomial(values, radius, polynomial.scale)

    def variance(self, expanded: Polynomial, bits: int) -> Interval:
        """The sum over r >= 1 of the squared coefficient times back[1] ... back[r] / divisor^r."""
        low = high = mpz(0)
        for r in reversed(range(1, len(expanded.coefficients))):
            size = abs(expanded.coefficients[r])
            low = (low + max(size - expanded.radius, 0) ** 2) * self.back[r] // self.divisor
            high = ceil_div((high + (size + expanded.radius) ** 2) * self.back[r], self.divisor)
        return Interval.from_fixed(low + high, high - low, 2 * expanded.scale + 1, bits)

    def coefficients(self, expanded: Polynomial, orders: int, bits: int) -> list[Interval]:
        """The coefficients e_0 to e_orders, without those past the degree, which are 0."""
        factor, step, found = Interval.of(1, bits), Interval.of(self.step, bits), []
        for r, value in enumerate(expanded.coefficients[: orders + 1], 1):
            found.append(Interval.from_fixed(value, expanded.radius, expanded.scale, bits) * factor)
            factor *= step * r
        return found


def taylor_cell(plan: SumPlan, weight: mpz, term: Term, length: int, orders: int) -> Cell:
    """F is P + (-1)^x A, for the Taylor polynomials of the term's two parts (rule TAYLOR).

    Only the mean square of the second part is included here. Rule ALTERNATING covers the rest of its contribution.
    """
    n, p, scale = plan.sample.n, mpq(weight, plan.sample.total), plan.scale
    centre = int(n * p // 1)
    basis = Basis(n, p, centre, length)
    smooth = basis.expand(term.series(centre, length, scale))
    mean, *coefficients = basis.coefficients(smooth, orders, scale)
    variance = distance = Interval.of(0, scale)
    if plan.variance:
        variance = basis.variance(smooth, scale)
        distance = 2 * plan.bound * moment_bound(n, p, 2 * length).sqrt()
        if term.alternates:
            factor = basis.expand(term.series(centre, length, scale, alternating=True))
            variance += basis.variance(factor, scale) + basis.coefficients(factor, 0, scale)[0] ** 2
    mean = mean.widened(2 * plan.bound * moment_bound(n, p, length))
    return Cell(mean, variance, coefficients, orders + 1 >= len(smooth.coefficients), distance, plan.bound)


class CountSpread(NamedTuple):
    """Any binomial count N whose mean is within `offset` of `centre`, and whose variance is at most `variance`.

    The bounds are for t = (N - centre) / (centre - 2) (rule TAYLOR).
    """

    centre: int
    offset: mpq
    variance: mpq

    def moment(self, power: int) -> Interval:
        """A bound on E |t|^power."""
        slope = mpq(chernoff_slope(power, int(self.variance // 1) + 1, float(self.offset)))
        size = Interval.of(power / (slope * (self.centre - 2)), 64)
        bound: Interval = 2 * (self._log_exponential_moment(slope) - power).exp() * size**power
        return bound

    def beyond_one(self) -> Interval:
        """A bound on the chance that |t| > 1."""
        slope = mpq(math.log1p(max(self.centre - 2 - self.offset, 0) / self.variance))
        bound: Interval = 2 * (self._log_exponential_moment(slope) - slope * (self.centre - 2)).exp()
        return bound

    def _log_exponential_moment(self, slope: mpq) -> Interval:
        """Twice its exponential bounds E exp(slope |N - centre|), by Bennett's inequality."""
        theta = Interval.of(slope, 64 + self.centre.bit_length())
        exponent: Interval = theta * self.offset + (theta.exp() - 1 - theta) * self.variance
        return exponent


def moment_bound(n: int, p: mpq, power: int) -> Interval:
    """A bound on E |t|^power for one cell, whose centre is n p rounded down."""
    return CountSpread(int(n * p // 1), offset=mpq(1), variance=n * p * (1 - p)).moment(power)
