"""Rough sizes of the moments, from which the engines choose their precision."""

import math

from exactent.arithmetic.interval import rough_log2
from exactent.laws.law import Law, weights_of

_SAMPLED_CELLS = 16  # the number of cells used to estimate the variance
_SLOPE_NOISE = 1e-9  # slopes closer than this may differ only by rounding


def rough_sizes(law: Law, n: int) -> tuple[float, float]:
    """log2 of low estimates of n E H and of Var S. They set the precision; no bound depends on them."""
    cells, total = weights_of(law)
    log_n, log_total = math.log2(n), rough_log2(total)
    log_largest = rough_log2(cells[-1][0]) - log_total
    log_rest = rough_log2(total - cells[-1][0]) - log_total if log_largest > -1 else -1.0
    # A count adds a variance of about 1, or the probability of a repeat or of a rare cell if that is smaller.
    repeats = max(2 * (log_n + log_largest), 2 * log_n - math.log2(law.support))
    return log_n + log_rest - 1, min(0.0, log_n + log_rest, repeats) - 2


def sampled_variance(law: Law, n: int) -> float:
    """log2 of a closer low estimate of Var S, from a few cells that also represent their larger neighbours.

    A Poisson cell adds n p times its slope's squared distance from the mean slope, and up to 1/2 for its curvature.
    """
    cells, total = weights_of(law)
    stride, log_scale = len(cells) // _SAMPLED_CELLS + 1, math.log2(n) - rough_log2(total)
    # Every stride-th entry from the largest down, with the cells that it stands for.
    expected = [2 ** (rough_log2(weight) + log_scale) for weight, _ in cells[::-stride]]
    counts = [cells[-1][1], *(count + stride - 1 for _, count in cells[-1 - stride :: -stride])]

    masses, slopes = [c * x for c, x in zip(counts, expected, strict=True)], list(map(math.log1p, expected))
    centre = sum(m * s for m, s in zip(masses, slopes, strict=True)) / (sum(masses) or 1)
    spread = sum(m * (s - centre) ** 2 for m, s in zip(masses, slopes, strict=True) if abs(s - centre) > _SLOPE_NOISE)

    counts[0] -= 1  # fixing the total removes one cell's curvature
    curvature = sum(c * (x / (1 + x)) ** 2 for c, x in zip(counts, expected, strict=True)) / 2
    return math.log2(spread + curvature) - 1 if spread + curvature > 1e-300 else -math.inf
