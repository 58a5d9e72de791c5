"""The precision of Hutcheson's sums, their time and memory, and their limits. No bound depends on these estimates."""

import math

from exactent.engines.common import prices
from exactent.engines.common.cells import Multinomial
from exactent.engines.common.sizes import rough_sizes
from exactent.engines.common.windows import window_length
from exactent.errors import LimitError
from exactent.laws.law import Law

MAX_SECONDS = 30 * 86_400  # by the estimate here, which does not depend on the machine
MAX_BYTES = 2 * 10**9
BLOCK = 16  # the cells whose factors are held at once

_GUARD_BITS = 8
_SAMPLED_CELLS = 50
_BYTES_PER_NUMBER = 80  # beyond its digits
_LISTS_FOR_A_CELL, _LISTS_FOR_A_PAIR = 10, 24  # window-length lists held at once, not counting the block
_LOGARITHMS_PER_PEAK = 30  # the time of one weight in log space


def working_scale(law: Law, n: int, bits: int, *, variance: bool) -> int:
    """The bits after the point. The sums are near ln n or its square, and cancel to a much smaller result."""
    log_mean, log_variance = rough_sizes(law, n)
    wanted = bits + math.log2(n) - log_mean
    if variance:
        wanted = max(wanted, bits + 2 * math.log2(n) - log_variance)
    # A window loses about its length times the bits, and the loss is multiplied by the square of ln n.
    length = window_length(n / 4, max(wanted, 1))
    return math.ceil(wanted + math.log2(length * max(wanted, 1) * n.bit_length() ** 2)) + _GUARD_BITS


def distinct_pairs(sample: Multinomial) -> int:
    """The number of pairs of probabilities that two cells can have."""
    return math.comb(len(sample.cells), 2) + sum(count > 1 for _, count in sample.cells)


def seconds(sample: Multinomial, scale: int, *, variance: bool) -> float:
    lengths = _sampled_lengths(sample, scale)
    length, cells = sum(lengths) / len(lengths), len(sample.cells)
    # A weight comes from its neighbour by a product and a quotient, with numbers as long as the law's total.
    each_count = 3 * prices.step(scale) + 2 * prices.product(min(sample.total.bit_length(), scale))
    peak = _LOGARITHMS_PER_PEAK * prices.logarithm(scale)
    window = length * (each_count + prices.product(scale)) + peak
    largest_count = int(sample.n * sample.cells[-1][0] // sample.total) + length
    logarithms = min(cells * length, largest_count) * prices.logarithm(scale)
    if not variance:
        return cells * window + logarithms
    pair = prices.polynomial_product(length, scale) / 2 + 2 * length * each_count + peak
    return 4 * cells * window + 2 * logarithms + distinct_pairs(sample) * (pair + 2 * window / BLOCK)


def check_limits(sample: Multinomial, scale: int, *, variance: bool) -> None:
    lists = _LISTS_FOR_A_PAIR + min(len(sample.cells), BLOCK) if variance else _LISTS_FOR_A_CELL
    memory = max(_sampled_lengths(sample, scale)) * lists * (_BYTES_PER_NUMBER + scale / 8)
    if memory > MAX_BYTES:
        raise LimitError(
            f"Hutcheson's sums for n = {sample.n} would need about {memory / 1e9:.3g} GB of memory, and the limit is "
            f"{MAX_BYTES / 1e9:g}; use method 'auto'"
        )
    if (estimate := seconds(sample, scale, variance=variance)) > MAX_SECONDS:
        raise LimitError(
            f"Hutcheson's sums for n = {sample.n} and {len(sample.cells):,} distinct probabilities would take about "
            f"{estimate / 86_400:,.0f} days, and the limit is {MAX_SECONDS // 86_400}; use method 'auto'"
        )


def _sampled_lengths(sample: Multinomial, scale: int) -> list[float]:
    """The lengths of some cells' windows, among them the largest cell's."""
    n, total, stride = sample.n, int(sample.total), len(sample.cells) // _SAMPLED_CELLS + 1
    variances = (n * int(weight) * (total - int(weight)) / total**2 for weight, _ in sample.cells[::-stride])
    return [min(window_length(variance, scale), n) for variance in variances]
