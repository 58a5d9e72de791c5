"""The mean and the variance of H from the kernels' sums over the cells."""

from collections.abc import Sequence

from gmpy2 import mpq, mpz

from exactent.arithmetic.interval import Interval, log_of
from exactent.engines.common.cells import CellSums, Goal, Multinomial, whole_weights
from exactent.engines.variance.plan import plan_bands, plan_kernels
from exactent.engines.variance.quadrature import QuadratureBand, replace_bands
from exactent.engines.variance.steering import goal_for, range_bits
from exactent.laws.law import Law
from exactent.progress import report_estimate, report_progress

_INTERVAL_GUARD_BITS = 24  # for the roundings of the sums over batches and orders


def enclose_auto(law: Law, n: int, bits: int, count: int) -> list[Interval]:
    """The mean and, if `count` is 2, the variance, in nats, with a relative width of about 2^-bits."""
    goal = goal_for(law, n, bits, variance=count > 1)
    law_bits = max(range_bits(n, goal), bits)
    sample, distance = whole_weights(law, n, law_bits)
    bands, seconds = plan_bands(sample, goal)
    report_estimate(seconds, "ask for fewer digits")
    interval_bits = law_bits + law.support.bit_length() + _INTERVAL_GUARD_BITS
    return enclose_sample(sample, distance, goal, bands=bands, bits=interval_bits)


def enclose_sample(
    sample: Multinomial, distance: mpq, goal: Goal, *, bands: Sequence[QuadratureBand], bits: int
) -> list[Interval]:
    """The moments of H for any law whose samples are within `distance` of this one's in total variation."""
    n, log_n = sample.n, log_of(sample.n, bits)
    if len(sample.cells) == 1 == sample.count():  # only a rounded law has a single cell, and then S = n ln n
        sums = CellSums(log_n * n, Interval.of(0, bits), [], [])
    elif bands:
        nodes, errors = replace_bands(sample, goal, bands)
        sums = _cell_sums(nodes, goal, bits) + errors
    else:
        sums = _cell_sums(sample, goal, bits)
    # Rule ROUNDED-LAW: S lies between 0 and largest_s.
    mean = log_n - sums.mean.widened(distance * sample.largest_s()) / n
    if not goal.orders:
        return [mean]
    variance = (sums.variance + _covariances(sums, n, bits)).widened(distance * sample.largest_s() ** 2)
    return [mean, variance / n**2]


def _cell_sums(sample: Multinomial, goal: Goal, bits: int) -> CellSums:
    sums: CellSums | None = None
    done = 0
    for kernel, cells in plan_kernels(sample, goal):
        for part, covered in kernel(cells, goal, bits):
            sums = part if sums is None else sums + part
            done += covered
            report_progress("cells", done, len(sample.cells))
    assert sums is not None
    return sums


def _covariances(sums: CellSums, n: int, bits: int) -> Interval:
    """The sum of Cov(f(N_i), f(N_j)) over all i != j, from at least two orders (rule COVARIANCE)."""
    total, binomial = Interval.of(0, bits), mpz(1)
    for r, (coefficient, square) in enumerate(zip(sums.coefficients, sums.squares, strict=True), 1):
        binomial = -binomial * (n - r + 1) // r  # (-1)^r C(n, r)
        term = (coefficient**2 - square) * binomial
        # The last term and all that follow add up to between 0 and that term.
        total += term.hull(0) if r == len(sums.coefficients) and r < n else term
    return total
