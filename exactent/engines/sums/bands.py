"""A band of cells of neighbouring probabilities, which share the expansions of E g(N) and E g(N)^2 in p.

Everything else about a cell follows from those two polynomials, and the sums over the cells follow from their power
sums (rule TERM-BAND). One of two kernels finds the polynomials: `band_window` for any term, or `band_taylor`.
"""

from collections.abc import Iterator
from operator import mul

from gmpy2 import mpq, mpz

from exactent.arithmetic.interval import Interval
from exactent.arithmetic.polynomial import Polynomial, convolve
from exactent.engines.common.bands import Band, PowerSums
from exactent.engines.common.cells import CellSums, Multinomial


def band_sums(part: Multinomial, band: Band, expansions: list[Polynomial], *, orders: int, bits: int) -> CellSums:
    """The band's sums, from the expansions in u of E g(N) and, if `orders` is not 0, of E g(N)^2."""
    mean = expansions[0].trimmed()
    polynomials = [mean]
    if orders:
        polynomials.append((expansions[1] + mean * mean * -1).trimmed())
        for derivative in _derivatives(mean, band, orders):
            polynomials += [derivative, _squared(derivative)]
    terms = max(len(polynomial.coefficients) for polynomial in polynomials)
    largest = max(polynomial.norm() // (polynomial.radius + 1) for polynomial in polynomials)
    sums = band.power_sums(part, band.sigma, terms=terms, bits=(4 * terms * largest).bit_length())
    count = part.count()
    found = CellSums(_summed(mean, sums, count, mpq(1), bits), Interval.of(0, bits), [], [])
    if orders:
        found.variance = _summed(polynomials[1], sums, count, mpq(1), bits)
    factor = mpq(1)  # rho^r C(n, r), by which the r-th derivative exceeds e_r
    for r in range(1, orders + 1):
        factor *= band.rho * (part.n - r + 1) / r
        found.coefficients.append(_summed(polynomials[2 * r], sums, count, factor, bits))
        found.squares.append(_summed(polynomials[2 * r + 1], sums, count, factor**2, bits))
    return found


def _derivatives(mean: Polynomial, band: Band, orders: int) -> Iterator[Polynomial]:
    """For r = 1 to `orders`, the coefficient of w^r in a cell's mean, as a polynomial in the cell's u.

    That is (rho y)^r / r! times the r-th derivative in y. The recurrence is exact, and each result is rounded once.
    """
    top, bottom = band.sigma.numerator, band.sigma.denominator
    exact, unit = mean.coefficients, mpq(1)
    for r in range(orders):
        # top (y d/dy - r), where y d/dy = (1/sigma + u) d/du
        pairs = enumerate(zip(exact, [*exact[1:], mpz(0)], strict=True))
        exact = [here * ((j - r) * top) + after * ((j + 1) * bottom) for j, (here, after) in pairs]
        unit *= band.rho / ((r + 1) * top)
        numerator, denominator = unit.numerator, unit.denominator
        rounded = [value * numerator // denominator for value in exact]
        yield Polynomial(rounded, mean.radius + len(rounded), mean.scale).trimmed()


def _squared(polynomial: Polynomial) -> Polynomial:
    """The square at twice the scale, so that it stays accurate for a small polynomial."""
    values, radius = polynomial.coefficients, polynomial.radius * (2 * polynomial.norm() + polynomial.radius)
    return Polynomial(convolve(values, values), radius, 2 * polynomial.scale).trimmed()


def _summed(polynomial: Polynomial, sums: PowerSums, count: int, divisor: mpq, bits: int) -> Interval:
    """The sum of a polynomial's values at the cells, divided by `divisor`."""
    middle = sum(map(mul, polynomial.coefficients, sums.values))
    radius = polynomial.norm() * sums.error + (count * polynomial.radius << sums.scale)
    denominator = divisor.numerator << polynomial.scale + sums.scale
    return Interval.from_ratio(middle * divisor.denominator, radius * divisor.denominator, denominator, bits)
