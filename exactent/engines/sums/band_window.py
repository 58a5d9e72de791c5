"""A band's expansions for any term, from its table on the likely counts at the band's centre (rule BAND-WINDOW).

The j-th derivative of E g(N) in p is n (n - 1) ... (n - j + 1) times the mean of the j-th difference of g, under
n - j draws.
"""

from operator import add

from gmpy2 import fac, mpq, mpz

from exactent.arithmetic.interval import Interval
from exactent.arithmetic.polynomial import Polynomial, correlate, leading_differences
from exactent.engines.common.bands import BOUND_BITS
from exactent.engines.common.windows import Window, binomial_window
from exactent.engines.sums.cell import SlidingTable
from exactent.engines.sums.plan import SumPlan, TermBand
from exactent.estimators.terms.atoms import FixedTable


def window_expansions(plan: SumPlan, step: TermBand, table: SlidingTable) -> list[Polynomial]:
    """The expansions of E g(N) and, if the variance is wanted, of E g(N)^2."""
    n, p = plan.sample.n, step.band.centre / plan.sample.n
    window = binomial_window(n - step.terms + 1, p.numerator, p.denominator, step.kernel_bits)
    values = table.over(window.start, window.stop + step.terms - 1).coarsened(plan.scale - step.scale)
    expansions = [_expansion(plan, step, window, values, plan.bound)]
    if plan.variance:
        expansions.append(_expansion(plan, step, window, values.squared().coarsened(step.scale), plan.bound**2))
    return expansions


def _expansion(plan: SumPlan, step: TermBand, window: Window, table: FixedTable, bound: Interval) -> Polynomial:
    """The expansion of the mean of a function whose absolute value is at most `bound`."""
    n, p, sigma, scale = plan.sample.n, step.band.centre / plan.sample.n, step.band.sigma, step.scale
    means, mass = _with_more_draws(leading_differences(correlate(window.weights, table.values)), p), sum(window.weights)
    coefficients, top, bottom = [], mpz(1), mass * p.denominator ** (step.terms - 1)
    for j, mean in enumerate(means):  # each times C(n, j) sigma^j
        coefficients.append(mean * top // bottom)
        top, bottom = top * (n - j) // (j + 1) * sigma.numerator, bottom * sigma.denominator

    # The three errors: of the table, of the window's weights, and of the powers of u that are left out.
    rounding = Interval.of(mpq(table.radius, 1 << scale), BOUND_BITS)
    size, lost = bound + rounding, Interval.of(mpq(window.deficit, mass), BOUND_BITS)
    from_weights = 2 * lost * size * Interval.of(2 * n * p * sigma, BOUND_BITS).exp()
    largest = Interval.of(mpq(max(map(abs, table.values)), 1 << scale), BOUND_BITS)
    omitted = (largest + lost.sqrt() * size) * omitted_factor(n, p, sigma, step.terms)
    error = rounding * plan.derivative_factor(step) + from_weights + omitted
    return Polynomial(coefficients, len(coefficients), scale).widened(error)


def _with_more_draws(means: list[mpz], p: mpq) -> list[mpz]:
    """Convert the means of the differences of each order j < J from n - J + 1 draws to n - j draws.

    Each result is multiplied by p^j, and by the (J - 1)-th power of p's denominator, which keeps it a whole number.
    """
    factor, scaled, finished = p.denominator ** (len(means) - 1), [], []
    for mean in means:
        scaled.append(mean * factor)
        factor = factor // p.denominator * p.numerator
    while scaled:  # one draw more adds p times the mean of the next difference; the highest order is then finished
        finished.append(scaled[-1])
        scaled = list(map(add, scaled, scaled[1:]))
    return finished[::-1]


def omitted_factor(n: int, p: mpq, sigma: mpq, terms: int) -> Interval:
    """The most that the powers of u from `terms` on add up to, for a function whose root mean square is 1."""
    if terms > n:
        return Interval.of(0, BOUND_BITS)
    growth = n * p * sigma**2 / (1 - p)
    enclosed = Interval.of(growth, BOUND_BITS)
    first: Interval = enclosed**terms / fac(terms)
    return (first * (2 if 2 * growth <= terms else enclosed.exp())).sqrt()
