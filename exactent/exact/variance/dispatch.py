"""The mean and the variance at a cost that does not grow with n and is linear in the distinct probabilities."""

import math
from bisect import bisect_left
from itertools import chain

from gmpy2 import mpq, mpz

from exactent.arithmetic.interval import Interval, log_of
from exactent.exact.cells import CellSums, Goal, Sample, whole_weights
from exactent.exact.variance.beta_integrals import beta_sums
from exactent.exact.variance.steering import covariance_orders, least_expected_count, rough_sizes
from exactent.exact.variance.windows import window_sums
from exactent.laws.law import Law
from exactent.progress import report_progress

__all__ = ["enclose_auto", "enclose_sample", "rough_sizes"]


def enclose_auto(law: Law, n: int, bits: int, count: int) -> list[Interval]:
    """The first `count` of the mean and the variance, in nats, with a relative width of about 2^-bits."""
    log_mean, log_variance = rough_sizes(law, n)
    mean_bits, variance_bits = math.ceil(bits + 3 - log_mean), math.ceil(bits + 3 - log_variance)
    goal = Goal(mean_bits, variance_bits, covariance_orders(law, n, variance_bits) if count > 1 else 0)
    size = (n * n.bit_length()).bit_length()
    law_bits = max(mean_bits + size, variance_bits + 2 * size if goal.orders else 0, bits)
    sample, distance = whole_weights(law, n, law_bits)
    threshold = mpq(math.ceil(least_expected_count(goal, n, law.support)) * sample.total, n)
    split = bisect_left(sample.cells, threshold, key=lambda cell: cell[0])
    return enclose_sample(sample, distance, goal, split=split, bits=law_bits + law.support.bit_length() + 24)


def enclose_sample(sample: Sample, distance: mpq, goal: Goal, *, split: int, bits: int) -> list[Interval]:
    """The moments of H, with windows for the cells before `split` and Beta integrals for the others."""
    n, zero, log_n = sample.n, Interval.of(0, bits), log_of(sample.n, bits)
    sums, done = CellSums(zero, zero, [], []), 0
    if sample.count() == 1:  # only a rounded law has a single cell, and then S = n ln n
        sums.mean = log_n * n
    else:
        kernels = window_sums(sample.part(0, split), goal, bits), beta_sums(sample.part(split), goal, bits)
        for part, covered in chain(*kernels):
            sums, done = sums + part if done else part, done + covered
            report_progress("cells", done, len(sample.cells))
    # Rule ROUNDED-LAW: S lies between 0 and largest_s.
    mean = log_n - sums.mean.widened(distance * sample.largest_s()) / n
    if not goal.orders:
        return [mean]
    variance = (sums.variance + _covariances(sums, n, bits)).widened(distance * sample.largest_s() ** 2)
    return [mean, variance / n**2]


def _covariances(sums: CellSums, n: int, bits: int) -> Interval:
    """The sum of Cov(f(N_i), f(N_j)) over all i != j, from at least two orders (rule COVARIANCE)."""
    total, binomial = Interval.of(0, bits), mpz(1)
    for r, (coefficient, square) in enumerate(zip(sums.coefficients, sums.squares, strict=True), 1):
        binomial = -binomial * (n - r + 1) // r  # (-1)^r C(n, r)
        term = (coefficient**2 - square) * binomial
        # The expansion envelops its sum: its last term and all that follow add up to between 0 and that term.
        total += term.hull(0) if r == len(sums.coefficients) and r < n else term
    return total
