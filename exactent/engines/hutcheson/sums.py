"""Hutcheson's sums for the mean and the variance, with the variance's misprint corrected.

With L(x) = ln(1 + x), X the count of a cell in n - 1 draws, and Y that in n - 2 draws:

    mean        ln n - sum of p E L(X)
    first sum   sum of p E L(X)^2, minus the square of the sum of p E L(X)
    second sum  sum over pairs of cells i < j of p_i p_j E (L(Y_i) - L(Y_j))^2
    variance    first sum - (n - 1)/n second sum
"""

from collections.abc import Iterator

from gmpy2 import mpq

from exactent.arithmetic.interval import Interval, log_of
from exactent.engines.common.cells import Multinomial, whole_weights
from exactent.engines.hutcheson import costs
from exactent.engines.hutcheson.expectations import CellFactor, Expectations
from exactent.laws.law import Law
from exactent.progress import report_estimate, report_progress


def check_hutcheson(law: Law, n: int, bits: int, count: int) -> None:
    """Refuse a computation that would exceed the limits on memory or time."""
    scale = costs.working_scale(law, n, bits, variance=count > 1)
    costs.check_limits(whole_weights(law, n, scale)[0], scale, variance=count > 1)


def enclose_hutcheson(law: Law, n: int, bits: int, count: int) -> list[Interval]:
    """The mean and, if `count` is 2, the variance, in nats, with a relative width of about 2^-bits."""
    variance = count > 1
    scale = costs.working_scale(law, n, bits, variance=variance)
    sample, distance = whole_weights(law, n, scale)
    report_estimate(costs.seconds(sample, scale, variance=variance), "use method 'auto'")
    return enclose_rounded(sample, distance, scale, variance=variance)


def enclose_rounded(sample: Multinomial, distance: mpq, scale: int, *, variance: bool) -> list[Interval]:
    """The moments under any law whose samples are within `distance` of this one's in total variation."""
    if sample.count() == 1:  # only a rounded law has a single cell
        moments = [Interval.of(0, 53) for _ in range(2 if variance else 1)]
    else:
        moments = _moments(sample, Expectations(sample, scale), variance=variance)
    # Rule ROUNDED-LAW: H lies between 0 and ln n, which is below the bit length of n.
    return [value.widened(distance * sample.n.bit_length() ** r) for r, value in enumerate(moments, 1)]


def _moments(sample: Multinomial, expectations: Expectations, *, variance: bool) -> list[Interval]:
    n, highest = sample.n, 2 if variance else 1
    sums = [Interval.of(0, expectations.bits) for _ in range(highest)]  # of p E L(X)^r
    for done, (weight, count) in enumerate(sample.cells):
        report_progress("cells", done, len(sample.cells))
        for r, value in enumerate(expectations.of_cell(weight, n - 1, highest)):
            sums[r] += value * mpq(weight * count, sample.total)
    mean = log_of(n, expectations.bits) - sums[0]
    if not variance:
        return [mean]
    first_sum = sums[1] - sums[0] ** 2
    return [mean, first_sum - _second_sum(sample, expectations) * mpq(n - 1, n)]


def _second_sum(sample: Multinomial, expectations: Expectations) -> Interval:
    """The second sum. Its square is expanded, so that only the cross term needs a sum over pairs."""
    total, pairs = Interval.of(0, expectations.bits), costs.distinct_pairs(sample)
    for weight, count in sample.cells:
        p = mpq(weight, sample.total)
        total += expectations.of_cell(weight, sample.n - 2, 2)[1] * (count * p * (1 - p))
    for done, (first, second, ways) in enumerate(_pairs(sample, expectations)):
        report_progress("pairs of cells", done, pairs)
        total -= expectations.of_pair(first, second) * mpq(2 * ways * first.weight * second.weight, sample.total**2)
    return total


def _pairs(sample: Multinomial, expectations: Expectations) -> Iterator[tuple[CellFactor, CellFactor, int]]:
    """Each pair of probabilities, with the number of pairs of cells that have it.

    Only one block of factors is in memory at a time. Each later cell is paired with the whole block, and then dropped.
    """
    for start in range(0, len(sample.cells), costs.BLOCK):
        block: list[tuple[CellFactor, int]] = []
        for weight, count in sample.cells[start:]:
            factor = expectations.factor(weight)
            for held, held_count in block:
                yield held, factor, held_count * count
            if len(block) < costs.BLOCK:
                block.append((factor, count))
                if count > 1:
                    yield factor, factor, count * (count - 1) // 2
