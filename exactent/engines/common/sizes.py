"""Rough sizes of the moments, from which the engines choose their precision."""

import math

from exactent.arithmetic.interval import rough_log2
from exactent.laws.law import Law, weights_of


def rough_sizes(law: Law, n: int) -> tuple[float, float]:
    """log2 of low estimates of n E H and of Var S. They steer the precision, and no bound rests on them."""
    cells, total = weights_of(law)
    log_n, log_total = math.log2(n), rough_log2(total)
    log_largest = rough_log2(cells[-1][0]) - log_total
    log_rest = rough_log2(total - cells[-1][0]) - log_total if log_largest > -1 else -1.0
    # A count contributes a variance of about 1, or of the chance of a repeat or of a rare cell where that is smaller.
    repeats = max(2 * (log_n + log_largest), 2 * log_n - math.log2(law.support))
    return log_n + log_rest - 1, min(0.0, log_n + log_rest, repeats) - 2
