"""A band's expansions for a named term at large expected counts, from its Taylor polynomial (rule BAND-TAYLOR).

The mean of a polynomial in the count is a polynomial in p, whose coefficients are those in the Krawtchouk basis.
"""

from gmpy2 import mpq, mpz

from exactent.arithmetic.interval import Interval
from exactent.arithmetic.polynomial import Polynomial, ceil_div
from exactent.engines.common.bands import BOUND_BITS
from exactent.engines.sums.plan import SumPlan, TermBand
from exactent.engines.sums.taylor import Basis, CountSpread
from exactent.estimators.terms.algebra import Term


def taylor_expansions(plan: SumPlan, step: TermBand, term: Term) -> list[Polynomial]:
    """The expansions of E g(N) and, if the variance is wanted, of E g(N)^2."""
    n, length, centre = plan.sample.n, step.terms, int(step.band.centre // 1)
    lowest, highest = (n * p for p in plan.probabilities(step))
    spread = CountSpread(centre, offset=max(highest - centre, centre - lowest), variance=highest * (1 - highest / n))
    norm, beyond = term.bound(centre), spread.beyond_one()
    signed = signed_factor(plan, step) if term.alternates else Interval.of(0, BOUND_BITS)
    basis = Basis(n, step.band.centre / n, centre, length)

    smooth = term.series(centre, length, step.kernel_bits)
    distance = norm * spread.moment(2 * length).sqrt() + plan.bound * beyond.sqrt()
    error = distance * plan.derivative_factor(step) + norm * signed
    expansions = [_in_u(basis.expand(smooth), n, basis.step * step.band.sigma).coarsened(step.scale).widened(error)]
    if plan.variance:
        square = smooth * smooth
        if term.alternates:  # the sign's square is 1
            factor = term.series(centre, length, step.kernel_bits, alternating=True)
            square += factor * factor
        error = norm**2 * (spread.moment(length) + signed) + plan.bound**2 * beyond
        expanded = basis.expand(square.truncated(length))
        expansions.append(_in_u(expanded, n, basis.step * step.band.sigma).coarsened(step.scale).widened(error))
    return expansions


def _in_u(expanded: Polynomial, n: int, ratio: mpq) -> Polynomial:
    """The mean of the r-th element of the basis is n (n - 1) ... (n - r + 1) (ratio u)^r."""
    coefficients, top, bottom, largest = [], mpz(1), mpz(1), 1
    for r, value in enumerate(expanded.coefficients):
        coefficients.append(value * top // bottom)
        largest = max(largest, ceil_div(top, bottom))
        top, bottom = top * ((n - r) * ratio.numerator), bottom * ratio.denominator
    return Polynomial(coefficients, expanded.radius * largest + len(coefficients), expanded.scale)


def signed_factor(plan: SumPlan, step: TermBand) -> Interval:
    """The most that (-1)^N times a polynomial in t of norm 1 adds to the expansion of any cell of the band."""
    n, length, centre, rho = plan.sample.n, step.terms, int(step.band.centre // 1), step.band.rho
    lowest, highest = plan.probabilities(step)
    growth = Interval.of((n * highest * (1 + rho) + centre + length) / (centre - 2), BOUND_BITS)
    exponent = -2 * lowest * (1 - rho) * max(n - length, 0) if rho <= 1 else 2 * highest * (rho - 1) * n
    logarithm: Interval = growth.log() * length + exponent
    return logarithm.exp()
