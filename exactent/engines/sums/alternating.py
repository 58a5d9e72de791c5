"""What the parts (-1)^N A(N) of the Taylor cells add, beyond their mean squares (rule ALTERNATING).

An alternating sign averages out in a product with anything else. The exception is a pair of cells that hold nearly all
draws, because the parity of one count then nearly determines that of the other.
"""

from gmpy2 import mpq

from exactent.arithmetic.interval import Interval
from exactent.arithmetic.special import log_miss
from exactent.engines.sums.plan import SumPlan, largest_two, parity_margin
from exactent.engines.sums.taylor import Basis
from exactent.estimators.terms.algebra import Term


def product_bound(plan: SumPlan, size: Interval, length: int) -> Interval:
    """A bound on the mean of such a part, alone or times another part of the sum, and on products of such means."""
    sample = plan.sample
    n, least_centre = sample.n, sample.n * sample.cells[plan.split][0] // sample.total
    reach = Interval.of(mpq(2 * n + 2 * length, least_centre - 2), 53)
    decay = log_miss(2 * parity_margin(sample, plan.split), max(n - 2 * length, 0), 53)
    return size.hull(1) ** 2 * (decay + reach.log() * (2 * length)).exp()


def tied_product(plan: SumPlan, term: Term) -> Interval:
    """The mean of the product of the two largest cells' parts, where `product_bound` does not cover it; else 0."""
    sample, scale = plan.sample, plan.scale
    n, weights, total = sample.n, largest_two(sample), Interval.of(0, scale)
    rest = 1 - mpq(sum(weights), sample.total)
    if weights[1] < sample.cells[plan.split][0] or rest >= parity_margin(sample, plan.split):
        return total
    # Under probabilities that are larger by 1 / (1 - 2 rest), the signs drop out and two polynomials are left.
    coefficients = []
    for weight in weights:
        centre, length = int(n * weight // sample.total), plan.length(weight)
        basis = Basis(n, mpq(weight, sample.total) / (1 - 2 * rest), centre, length)
        expanded = basis.expand(term.series(centre, length, scale, alternating=True))
        coefficients.append(basis.coefficients(expanded, length, scale))
    binomial = (-1) ** (n % 2)  # (-1)^(n + r) C(n, r)
    for r, (first, second) in enumerate(zip(*coefficients, strict=False)):
        total += first * second * binomial
        binomial = -binomial * (n - r) // (r + 1)
    return total * log_miss(2 * rest, n, scale).exp()
