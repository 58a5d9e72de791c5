"""Moments of phi(X) = X ln(X/n) - X for a Poisson count X of mean z lambda, expanded in w = (z - 1)/rho."""

import math
from dataclasses import dataclass
from itertools import accumulate, zip_longest
from operator import mul

from gmpy2 import fac, mpq, mpz

from exactent.arithmetic.cumulants import cumulants_from
from exactent.arithmetic.interval import Interval, log_of, rough_log2
from exactent.arithmetic.polynomial import Polynomial, ceil_div
from exactent.exact.weights import LogTable, poisson_window

LEAST_DEGREE = 8
_BOUND_BITS = 53


def chernoff_rate(expected: float, degree: int) -> float:
    """A good t < 3 for the bound on E (X - lambda)^(2 degree)."""
    root = math.sqrt(2 * degree / expected)
    return min(root / (1 + root / 4), 2.0)


@dataclass
class PoissonCells:
    """The expansions have `length` terms in fixed point at `logs.scale`; 0 < rho <= 1."""

    n: int
    rho: mpq
    length: int
    logs: LogTable

    def multiply(self, left: Polynomial, right: Polynomial) -> Polynomial:
        return (left * right).truncated(self.length)

    def _gain(self, expected: mpq) -> Interval:
        """The most that a function of L2 norm 1 adds to an expansion (rule CHARLIER)."""
        return (Interval.of(expected * self.rho**2, _BOUND_BITS).exp() * self.length).sqrt()

    def _in_w(self, values: list[mpz], factor: mpq) -> list[mpz]:
        """factor times coefficients of powers of z - 1, as coefficients of powers of w, rounded down."""
        top, bottom, scaled = factor.numerator, factor.denominator, []
        for value in values:
            scaled.append(value * top // bottom)
            top, bottom = top * self.rho.numerator, bottom * self.rho.denominator
        return scaled

    def by_window(self, expected: mpq, *, weight_bits: int) -> list[Polynomial]:
        """The four cumulants, from the counts that matter (rule POISSON-WINDOW)."""
        scale, logs = self.logs.scale, self.logs
        window = poisson_window(expected.numerator, expected.denominator, weight_bits)
        mass, far = sum(window.weights), max(window.stop, 4 * int(expected // 1) + 4, 32)
        size = far * (1 + max(self.n, far).bit_length())
        lost = Interval.of(mpq(window.deficit, mass), _BOUND_BITS)
        error = self._gain(expected) * (2 * lost.sqrt() + lost + (1 + lost) * mpq(65, 1 << scale))
        fine = scale + int((3 * len(window.weights) + expected * self.rho) * self.rho // 1) + 4 * size.bit_length() + 16
        shift = self._shift_expansion(window.start, expected, fine)
        phi = [x * (logs[x] - logs[self.n] - (1 << scale)) for x in range(window.stop - 1, window.start - 1, -1)]
        moments = []
        for r in range(1, 5):
            terms = [
                weight * (value**r >> (r - 1) * scale) for weight, value in zip(window.weights[::-1], phi, strict=True)
            ]
            at_one: list[mpz] = []
            while terms and len(at_one) < self.length:  # each pass divides by z - 1
                terms = list(accumulate(terms))
                at_one.append(terms.pop())
            expansion = Polynomial(self._in_w(at_one, mpq(1 << fine - scale, mass)), self.length, fine)
            moments.append(self.multiply(expansion, shift).coarsened(scale).widened(error * size**r))
        return cumulants_from(moments, self.multiply)

    def _shift_expansion(self, start: int, expected: mpq, scale: int) -> Polynomial:
        """z^start exp(-lambda (z - 1)), by the recurrence of z P' = (start - lambda z) P in whole numbers."""
        top, bottom = expected.numerator, expected.denominator
        before, here, divisor, values = mpz(0), mpz(1), mpz(1), []
        for j in range(self.length):
            values.append((here << scale) // divisor)
            before, here = here, ((start - j) * bottom - top) * here - j * top * bottom * before
            divisor *= (j + 1) * bottom
        return Polynomial(self._in_w(values, mpq(1)), 2 * self.length, scale)

    def by_taylor(self, expected: mpq, *, degree: int, bits: int) -> list[Polynomial]:
        """The four cumulants, from Taylor polynomials in U = X / lambda - 1 below `degree` (rule POISSON-TAYLOR)."""
        norm = sum(Interval.of(degree**2 / expected, _BOUND_BITS).exp().to_fixed(0))  # bounds each E U^a
        fine = max(bits, 0) + norm.bit_length() + 2 * degree.bit_length() + 2
        columns = self._power_moments(expected, degree, fine)
        log_p = log_of(expected / self.n, max(fine, self.logs.scale + int(max(rough_log2(expected), 0))) + 16)
        slope, slope_radius = log_p.to_fixed(fine)
        curve = [(mpz(1) << fine) // ((-1) ** a * a * (a - 1)) for a in range(2, degree)]
        power = base = Polynomial([mpz(0), slope, *curve], slope_radius + degree, fine)
        t = mpq(*chernoff_rate(float(expected), degree).as_integer_ratio())
        central = Interval.of(expected * t * t / (2 - 2 * t / 3), _BOUND_BITS).exp() * fac(2 * degree)
        error = 2 * self._gain(expected) * central.sqrt() / Interval.of(t * expected, _BOUND_BITS) ** degree
        moments = []
        for r in range(1, 5):
            power = (power * base).truncated(degree) if r > 1 else base
            factor = expected**r * mpq(1 << self.logs.scale, 1 << 2 * fine)
            values = self._in_w([sum(map(mul, power.coefficients, column)) for column in columns], factor)
            radius = norm * (power.norm() * degree**2 + (power.radius << fine))
            expansion = Polynomial(
                values, ceil_div(radius * factor.numerator, factor.denominator) + len(values), self.logs.scale
            )
            moments.append(expansion.widened(error * ((1 + abs(log_p)) * expected) ** r))
        first, *higher = cumulants_from(moments, self.multiply)
        return [first + Polynomial.constant((log_p - 1) * expected, self.logs.scale), *higher]

    def _power_moments(self, expected: mpq, degree: int, scale: int) -> list[tuple[mpz, ...]]:
        """Column j holds, for a < degree, the coefficient of (z - 1)^j in E U^a, rounded down."""
        top, bottom = expected.numerator, expected.denominator
        row = [mpz(1) << scale]
        rows = [row]
        for a in range(1, degree):
            slopes = [j * value for j, value in enumerate(row)]
            parts = zip([0, *row], [*slopes, 0], [*slopes[1:], 0, 0], strict=True)
            row = [shifted + (here + after) * bottom // top for shifted, here, after in parts][
                : self.length + degree - a
            ]
            rows.append(row)
        return list(zip_longest(*(row[: self.length] for row in rows), fillvalue=mpz(0)))
