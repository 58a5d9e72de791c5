"""The entropy of an observed sample, with estimates of its variance and bias."""

import math
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from exactent.errors import require_level
from exactent.exact.moments import enclose
from exactent.inference.complexity import as_arrays, entropy
from exactent.laws.law import Law, sample_size

COUNT_VARIANCES = ("asymptotic", "second-order", "exact")
SERIES_VARIANCES = (*COUNT_VARIANCES, "serial")
COUNTS_DEFAULT = "second-order"  # holds its level as well as "exact" does: see docs/inference.md
SERIES_DEFAULT = "serial"
NOTABLE_BIAS = 0.5  # standard errors; this much turns a 5% test into an 8% one

_BITS = 60


class Estimate(NamedTuple):
    """`bias` is what is left of it in `entropy`. `curvature` is the variance's second-order term, (k - 1) / 2n^2."""

    entropy: float
    variance: float
    bias: float
    curvature: float
    n: int

    def normalized(self, k: int) -> "Estimate":
        unit = math.log(k)
        return Estimate(
            self.entropy / unit, self.variance / unit**2, self.bias / unit, self.curvature / unit**2, self.n
        )

    def unit_interval(self, confidence: float) -> tuple[float, float]:
        """The Normal model's confidence interval for a normalized entropy, cut to [0, 1]."""
        z = NormalDist().inv_cdf((1 + require_level("the confidence level", confidence)) / 2)
        lower, upper = (min(max(self.entropy + sign * z * math.sqrt(self.variance), 0.0), 1.0) for sign in (-1, 1))
        return lower, upper


def estimate_entropy(counts: Law, variance: str, mean_correction: bool, autocovariances: float = 0.0) -> Estimate:
    """All at the observed proportions, with k the number of cells that were seen. In nats."""
    n, (p, cells) = sample_size(counts, None), as_arrays(counts)
    observed, bias = float(entropy(p, cells)), -(counts.support - 1) / (2 * n)
    # Perfectly even counts must give exactly 0, and not the rounding error of a difference.
    first_order = float((cells * p) @ (np.log(p) + observed) ** 2) / n if len(p) > 1 else 0.0
    curvature = -bias / n
    if variance == "exact":
        spread = float(enclose(counts, n, ["variance"], _BITS)[0])
    elif variance == "serial":
        spread = max(first_order + autocovariances, curvature)  # the truncated sum alone can be negative
    else:
        spread = first_order + curvature * (variance == "second-order")
    if mean_correction:
        from exactent.series.evaluation import enclose_partial_sum  # needs sympy

        observed, bias = 2 * observed - float(enclose_partial_sum(counts, n, "mean", 3, _BITS)), 0.0
    return Estimate(observed, spread, bias, curvature, n)
