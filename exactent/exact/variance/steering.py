"""How far to take each expansion, and where each kernel starts. All is in floats, and no bound rests on it."""

import math

from exactent.arithmetic.interval import rough_log2
from exactent.exact.cells import Goal
from exactent.laws.law import Law, weights_of


def least_expected_count(goal: Goal, n: int, count: int) -> float:
    """The n p from which the sums can meet the goal: they stall near exp(-n p), the variance's near exp(-n p / 4)."""
    nats = math.log(2) * (goal.mean_bits + n.bit_length()) + 8
    if goal.orders:
        diagonal = 4 * (math.log(2) * (goal.variance_bits + count.bit_length()) + 4)
        nats = max(nats, math.log(2) * (goal.variance_bits + n.bit_length()) + 24, diagonal, 2 * goal.orders)
    return max(nats, 3)


def rough_sizes(law: Law, n: int) -> tuple[float, float]:
    """log2 of low estimates of n E H and of Var S. They steer the precision, and no bound rests on them."""
    cells, total = weights_of(law)
    log_n, log_total = math.log2(n), rough_log2(total)
    log_largest = rough_log2(cells[-1][0]) - log_total
    log_rest = rough_log2(total - cells[-1][0]) - log_total if log_largest > -1 else -1.0
    # A count contributes a variance of about 1, or of the chance of a repeat or of a rare cell where that is smaller.
    repeats = max(2 * (log_n + log_largest), 2 * log_n - math.log2(law.support))
    return log_n + log_rest - 1, min(0.0, log_n + log_rest, repeats) - 2


def covariance_orders(law: Law, n: int, bits: int) -> int:
    """The order at which the covariance expansion is likely to have fallen to 2^-bits."""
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
