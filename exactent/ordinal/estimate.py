"""The entropy of an observed sample, with estimates of its variance and bias."""

import math
import sys
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpz

from exactent.arithmetic.precision import bits_for, certify
from exactent.engines.plug_in import enclose
from exactent.errors import require_choice, require_level
from exactent.estimators.estimator import Estimator
from exactent.exact.entropy import enclose_value, is_richness, value_digits
from exactent.laws.law import Law, law_of_counts, sample_size
from exactent.ordinal.complexity import as_arrays, entropy

COUNT_VARIANCES = ("asymptotic", "second-order", "exact")
SERIES_VARIANCES = (*COUNT_VARIANCES, "serial")
COUNTS_DEFAULT = "second-order"  # keeps its nominal level as well as "exact" does, and is cheaper
SERIES_DEFAULT = "serial"
NOTABLE_BIAS = 0.5  # standard errors; this much turns a 5% test into an 8% one
WINDOWS_PER_PATTERN = 100  # from this n / k on, approximations are good

_BITS, _DIGITS = 60, 15
_MOST_LEAN = 0.25  # as a fraction of the margin; near the uniform law, Wilson's full shift would triple the width


class Estimate(NamedTuple):
    """A sample's entropy, of `n` observations in `seen` cells.

    `bias` is the bias that remains in `entropy`. `curvature` is the variance's second-order term, (k - 1) / 2n^2.
    `memory` is the extra variance from serial dependence beyond the overlap of the windows; `variance` excludes it.
    """

    entropy: float
    variance: float
    bias: float
    curvature: float
    n: int
    seen: int
    memory: float = 0.0

    def normalized(self, k: int) -> "Estimate":
        unit = math.log(k)
        squares = {name: getattr(self, name) / unit**2 for name in ("variance", "curvature", "memory")}
        return self._replace(entropy=self.entropy / unit, bias=self.bias / unit, **squares)


def is_named(variance: str | None, mean_correction: bool) -> bool:
    """Whether a variance or the mean correction was given, which selects the plain Normal model."""
    return variance is not None or mean_correction


class IntervalOptions(NamedTuple):
    """Which confidence interval a series gets. The fields are the arguments of `Patterns.confidence_interval`."""

    confidence: float
    variance: str | None
    mean_correction: bool

    @property
    def is_plain(self) -> bool:
        """Whether it is the plain Normal interval, and not the default that allows for the bias."""
        return is_named(self.variance, self.mean_correction)

    @property
    def variance_used(self) -> str:
        return SERIES_DEFAULT if self.variance is None else self.variance

    def check(self) -> None:
        normal_quantile(self.confidence)
        require_choice("variance", self.variance_used, SERIES_VARIANCES)

    def remark(self) -> str:
        start = f"The {100 * self.confidence:g}% confidence interval for H / ln k is approximate"
        if not self.is_plain:
            return f"{start}, and allows for the bias."
        plain = f"{start}: the plain Normal interval, with the {self.variance_used} variance"
        return (
            f"{plain} and the mean correction." if self.mean_correction else f"{plain} and no allowance for the bias."
        )


def normal_quantile(confidence: float) -> float:
    return NormalDist().inv_cdf((1 + require_level("the confidence level", confidence)) / 2)


def normal_interval(estimate: Estimate, confidence: float) -> tuple[float, float]:
    """The Normal model's interval for a normalized entropy, clipped to [0, 1]."""
    margin = normal_quantile(confidence) * math.sqrt(estimate.variance)
    lower, upper = (min(max(estimate.entropy + sign * margin, 0.0), 1.0) for sign in (-1, 1))
    return lower, upper


def largest_bias(n: Any, k: int) -> Any:
    """For any law on k cells, H / ln k exceeds the mean of its plug-in estimate by at most this."""
    return np.log1p((k - 1.0) / n) / math.log(k)


def interval_with_bias(entropy: Any, variance: Any, seen: Any, n: Any, k: int, confidence: float) -> tuple[Any, Any]:
    """The interval for H / ln k, for one sample or for arrays of samples.

    The lower end allows for the bias estimated from the cells seen, and the upper end for the largest possible bias.
    The variance falls toward 0 and 1, as a proportion's does, so the interval is shifted toward 1/2 like Wilson's.
    """
    margin = normal_quantile(confidence) * np.sqrt(variance)
    lean = margin**2 * (0.5 - entropy) / np.maximum(entropy * (1 - entropy), sys.float_info.epsilon)
    lean = np.clip(lean, -_MOST_LEAN * margin, _MOST_LEAN * margin)
    least = np.minimum(entropy + (seen - 1) / (2 * n * math.log(k)), 1.0)
    return np.maximum(least + lean - margin, 0.0), np.minimum(entropy + largest_bias(n, k) + lean + margin, 1.0)


def law_of_tally(counts: Any, k: int, name: str) -> Law:
    """The law of k cells, of which those not in the array `counts` are empty."""
    values, repeats = np.unique(counts, return_counts=True)
    cells = [(mpz(0), k - len(counts)), *zip(map(mpz, values.tolist()), repeats.tolist(), strict=True)]
    return law_of_counts(cells, name)


def estimate_entropy(counts: Law, variance: str, mean_correction: bool, autocovariances: float = 0.0) -> Estimate:
    """The estimate in nats. Everything is evaluated at the observed proportions, with k the number of cells seen."""
    n, (p, cells) = sample_size(counts, None), as_arrays(counts)
    observed, bias = float(entropy(p, cells)), -(counts.support - 1) / (2 * n)
    # Perfectly even counts must give exactly 0, and not the rounding error of a difference.
    first_order = float((cells * p) @ (np.log(p) + observed) ** 2) / n if len(p) > 1 else 0.0
    curvature = -bias / n
    if variance == "exact":
        spread = float(certify(lambda bits: enclose(counts, n, ["variance"], bits), _DIGITS)[0])
    elif variance == "serial":
        spread = max(first_order + autocovariances, curvature)  # the truncated sum alone can be negative
    elif variance == "second-order":
        spread = first_order + curvature
    else:
        spread = first_order
    if mean_correction:
        from exactent.series.evaluation import enclose_partial_sum  # needs sympy

        observed, bias = 2 * observed - float(enclose_partial_sum(counts, n, "mean", 3, _BITS)), 0.0
    return Estimate(observed, spread, bias, curvature, n, counts.support)


def by_estimator(estimator: Estimator, counts: Law | None) -> dict[str, Any]:
    """The entries of a row that change with the estimator.

    The interval applies only to Shannon's entropy, and only values in nats are normalized.
    """
    row: dict[str, Any] = {"estimator": estimator.name}
    if counts is not None:
        value = float(enclose_value(estimator, counts, bits_for(value_digits(estimator, None, _DIGITS))))
        row |= {"entropy": value, "normalized_entropy": value / math.log(counts.k) if estimator.has_unit else None}
        if is_richness(estimator):
            row["entropy"] = counts.support
    return row if estimator.is_shannon else row | {"lower": None, "upper": None}
