"""The tolerances and lengths that the kernels aim for. Computed in floats; no bound depends on them."""

import math

from exactent.arithmetic.interval import rough_log2
from exactent.engines.common.cells import Goal, Multinomial
from exactent.engines.common.sizes import rough_sizes, sampled_variance
from exactent.laws.law import Law, weights_of

LEAST_BETA_COUNT = 3  # rule DIAGONAL-TAIL needs n p to be at least this

_SHARE_BITS = 3  # each of the several errors gets an eighth of the width
_STALL_NATS = 12  # the error of the Beta integrals levels off at exp(-n p) times a factor below exp of this
_LEAST_DRAW_BITS = 4  # so that some weight is left


def goal_for(law: Law, n: int, bits: int, *, variance: bool) -> Goal:
    """The goal for a relative width of about 2^-bits."""
    log_mean, log_variance = rough_sizes(law, n)
    mean_bits = math.ceil(bits + _SHARE_BITS - log_mean)
    if not variance:
        return Goal(mean_bits, 0, 0)
    variance_bits = math.ceil(bits + _SHARE_BITS - max(log_variance, sampled_variance(law, n)))
    return Goal(mean_bits, variance_bits, _covariance_orders(law, n, variance_bits))


def _covariance_orders(law: Law, n: int, bits: int) -> int:
    """The order at which the terms of the covariances are likely to have fallen to 2^-bits."""
    cells, total = weights_of(law)
    second = cells[-1 if cells[-1][1] > 1 else -2][0]
    log_pair = rough_log2(cells[-1][0]) + rough_log2(second) - 2 * rough_log2(total)
    log_binomial = math.log2(n)
    for r in range(2, n):
        log_binomial += math.log2((n - r + 1) / r)
        for_large_counts = 2 * math.log2(n / (r * (r - 1))) + 2 - log_binomial
        if min(for_large_counts, log_binomial + (r - 1) * log_pair + 1) < -bits:
            return r
    return n


def range_bits(n: int, goal: Goal) -> int:
    """The bits needed for a probability, whose error is multiplied by the range of S or by its square."""
    size = (n * n.bit_length()).bit_length()
    return max(goal.mean_bits + size, goal.variance_bits + 2 * size if goal.orders else 0)


def window_bits(sample: Multinomial, goal: Goal) -> int:
    """The bits of a window's weights. Its deficit is about the square of its length, and so of the bits."""
    wanted = range_bits(sample.n, goal)
    return max(wanted + sample.count().bit_length() + 2 * max(wanted, 0).bit_length(), 2)


def draw_bits(sample: Multinomial, goal: Goal) -> int:
    """The bits of a window, plus one per difference, plus those lost because the smallest total is less likely."""
    unlikely = sum(math.log2(sample.n / (sample.n - j)) for j in range(goal.orders))
    return max(window_bits(sample, goal) + goal.orders + math.ceil(unlikely), _LEAST_DRAW_BITS)


def logarithm_bits(n: int, goal: Goal) -> int:
    """The bits needed for E f(N) / (n p) and of the slope. The variance has n times the slope's square, twice."""
    n_bits = n.bit_length()
    return max(goal.mean_bits + n_bits, goal.variance_bits + n_bits + n_bits.bit_length() + 2 if goal.orders else 0)


def least_beta_count(n: int, goal: Goal) -> float:
    """The smallest n p at which the Beta integrals can meet the goal."""
    bits = max(goal.mean_bits, goal.variance_bits if goal.orders else goal.mean_bits) + n.bit_length()
    return max(math.log(2) * bits + _STALL_NATS, 2 * goal.orders, LEAST_BETA_COUNT)


def beta_guard(bits: int) -> int:
    """The bits lost to rounding in a sum of Beta integrals, which has fewer than `bits` terms."""
    return 2 * bits.bit_length() + 4


def beta_tolerances(band: Multinomial, goal: Goal, count: int) -> list[float]:
    """The bits needed for beta_2, beta_3, ... in a band of a sample of `count` cells, for each order that matters."""
    n, weight = band.n, band.cells[0][0]
    if not goal.orders:
        return []
    log_odds, expected = rough_log2(band.total - weight) - rough_log2(weight), n * weight // band.total
    in_variance = goal.variance_bits + _SHARE_BITS + math.log2(count) + 1
    in_covariances, tolerances = goal.variance_bits + _SHARE_BITS + 1.0, []
    for r in range(2, n + 1):
        if r > goal.orders and (in_variance < 0 or r >= expected):
            break
        # Errors enter through beta_r^2, and beta_r is about 1 / (r (r - 1)): order r takes a share 1 / r of the goal.
        tolerances.append(max(in_variance - math.log2(r - 1), in_covariances))
        step = math.log2((r + 1) / max(n - r, 1))
        in_variance, in_covariances = in_variance + step + log_odds, in_covariances + step
    return tolerances
