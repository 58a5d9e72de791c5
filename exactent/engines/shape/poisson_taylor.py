"""The cumulants of phi(X) = X ln(X/n) - X over a band, from polynomials in U = X / centre - 1 (rule POISSON-TAYLOR)."""

import math
from operator import mul
from typing import NamedTuple

from gmpy2 import fac, mpq, mpz

from exactent.arithmetic.cumulants import cumulants_from
from exactent.arithmetic.interval import Interval, log_of, rough_log2
from exactent.arithmetic.polynomial import Polynomial
from exactent.engines.common.bands import BOUND_BITS
from exactent.engines.shape.bands import PoissonBand

LEAST_DEGREE = 8
_LOG_GUARD_BITS = 16  # the whole part of ln p, and the rounding of its product with the centre


class PowerMoments(NamedTuple):
    """Column j holds, for each a >= j, the coefficient of (y - 1)^j in E U^a times 2^scale.

    Each E U^a has a norm of at most `norm`, and errors of at most `error` units in all.
    """

    columns: list[list[mpz]]
    norm: int
    error: int
    scale: int

    def expectation(self, polynomial: Polynomial, sigma: mpq, *, factor: mpq, scale: int) -> Polynomial:
        """`factor` times the expectation of a polynomial in U, in powers of u = (y - 1) / sigma for sigma <= 1."""
        values = [sum(map(mul, polynomial.coefficients[j:], column)) for j, column in enumerate(self.columns)]
        unit = factor / (1 << self.scale + polynomial.scale)
        error = polynomial.norm() * self.error + (polynomial.radius * self.norm << self.scale)
        return Polynomial.dilated(values, sigma, factor=unit, scale=scale).widened(
            Interval.of(error * unit, BOUND_BITS)
        )


def taylor_cumulants(band: PoissonBand, n: int, *, degree: int, bits: int, scale: int) -> list[Polynomial]:
    """The four cumulants at `scale`, from the powers of U below `degree`, with a relative accuracy of `bits`."""
    log_p = log_of(band.centre / n, max(bits, scale + int(max(rough_log2(band.centre), 0))) + _LOG_GUARD_BITS)
    first, *higher = cumulants_from(taylor_moments(band, log_p, degree=degree, bits=bits, scale=scale), band.multiply)
    return [first + Polynomial.constant((log_p - 1) * band.centre, scale), *higher]


def taylor_moments(band: PoissonBand, log_p: Interval, *, degree: int, bits: int, scale: int) -> list[Polynomial]:
    """The moments of centre (g(U) + U ln p), which is phi minus a constant."""
    assert band.sigma <= 1
    assert degree >= LEAST_DEGREE
    table, remainder = _power_moments(band, degree=degree, bits=bits), _remainder(band, degree)
    power = base = _centred_phi(log_p, degree=degree, scale=bits + 2 * degree.bit_length() + table.norm.bit_length())
    moments = []
    for r in range(1, 5):
        power = (power * base).truncated(degree) if r > 1 else base
        moment = table.expectation(power, band.sigma, factor=band.centre**r, scale=scale)
        moments.append(band.shortened(moment.widened(remainder * ((1 + abs(log_p)) * band.centre) ** r)))
    return moments


def chernoff_rate(centre: float, spread: float, degree: int) -> float:
    """A good t < 3 for the bound on E U^(2 degree). Any other would be as valid."""
    offset = centre * spread
    best = 4 * degree / (offset + math.sqrt(offset**2 + 8 * degree * (centre + offset)))
    return min(best / (1 + best / 4), 2.0)


def _remainder(band: PoissonBand, degree: int) -> Interval:
    """The most that a function below 2 |U|^degree in size adds to the expansion of any cell of the band."""
    t = mpq(*chernoff_rate(float(band.centre), float(band.spread), degree).as_integer_ratio())
    largest = band.centre * (1 + band.spread)
    exponent = t * band.centre * band.spread + largest * t * t / (2 - 2 * t / 3) + largest * band.rho**2
    root: Interval = (Interval.of(exponent, BOUND_BITS).exp() * fac(2 * degree)).sqrt()
    return 2 * root / Interval.of(t * band.centre, BOUND_BITS) ** degree


def _centred_phi(log_p: Interval, *, degree: int, scale: int) -> Polynomial:
    """g(U) + U ln p, truncated to the powers below `degree`."""
    slope, slope_radius = log_p.to_fixed(scale)
    curve = [(mpz(1) << scale) // ((-1) ** a * a * (a - 1)) for a in range(2, degree)]
    return Polynomial([mpz(0), slope, *curve], slope_radius + len(curve), scale)


def _power_moments(band: PoissonBand, *, degree: int, bits: int) -> PowerMoments:
    top, bottom = band.centre.numerator, band.centre.denominator
    norm = sum(Interval.of(degree**2 / band.centre, BOUND_BITS).exp().to_fixed(0))
    error = norm * degree**2
    scale, terms = bits + error.bit_length(), degree if band.spread else band.length
    rows = [[mpz(1) << scale]]
    for a in range(1, degree):  # T_a = (y - 1) T + y T' / centre, for T = T_(a-1) in powers of y - 1
        row = rows[-1]
        slopes = [j * value for j, value in enumerate(row)]
        parts = zip([0, *row], [*slopes, 0], [*slopes[1:], 0, 0], strict=True)
        rows.append([shifted + (here + after) * bottom // top for shifted, here, after in parts][: terms + degree - a])
    return PowerMoments([[row[j] for row in rows[j:]] for j in range(min(terms, degree))], norm, error, scale)
