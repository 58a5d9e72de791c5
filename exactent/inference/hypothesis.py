"""Tests of whether two independent samples or series have the same entropy."""

import math
from dataclasses import dataclass
from typing import Any

from exactent.errors import InputError, quoted, require_choice
from exactent.inference.estimate import (
    COUNT_VARIANCES,
    COUNTS_DEFAULT,
    NOTABLE_BIAS,
    SERIES_DEFAULT,
    Estimate,
    estimate_entropy,
)
from exactent.inference.p_values import ALTERNATIVES, as_double, log10_p_value, p_value_text
from exactent.inference.patterns import Patterns, estimate_patterns, ordinal_patterns
from exactent.laws.law import Law, LawLike, as_law

_DEGENERATE = 0.1  # of the second-order term; an asymptotic variance below this is no estimate at all


@dataclass(frozen=True, repr=False)
class EntropyTest:
    """An approximate test. `df` is None for series, whose statistic is Normal and whose entropies are H / ln k.

    `pvalue` stops at the smallest normal double, 2.2e-308; `log10_pvalue` goes on.
    """

    statistic: float
    log10_pvalue: float
    df: float | None
    entropies: tuple[float, float]
    standard_error: float
    variance: str
    alternative: str
    notices: tuple[str, ...]

    @property
    def pvalue(self) -> float:
        return as_double(self.log10_pvalue)

    def __repr__(self) -> str:
        statistic = f"z = {self.statistic:.4f}" if self.df is None else f"t = {self.statistic:.4f}, df = {self.df:.2f}"
        summary = f"{statistic}, approximate p = {p_value_text(self.log10_pvalue)}"
        return f"<EntropyTest {'; '.join([summary, f'{self.alternative}, {self.variance} variance', *self.notices])}>"


def counts_test(
    x: LawLike,
    y: LawLike,
    *,
    alternative: str = "two-sided",
    variance: str = COUNTS_DEFAULT,
    mean_correction: bool = False,
) -> EntropyTest:
    """Hutcheson's t-test on two samples of counts.

    alternative: "two-sided", or "less" or "greater" for the entropy of `x` against that of `y`.
    variance: "asymptotic" as in the paper, "second-order" as in PAST, or "exact" at the observed proportions.
    mean_correction: take the paper's third-order bias out of each entropy.
    """
    check_count_variance(variance)
    samples = (estimate_entropy(whole_counts(sample), variance, mean_correction) for sample in (x, y))
    return compare_estimates(*samples, variance=variance, alternative=alternative, student=True)


def series_test(
    x: Any,
    y: Any,
    dimension: int = 3,
    *,
    alternative: str = "two-sided",
    variance: str = SERIES_DEFAULT,
    mean_correction: bool = False,
) -> EntropyTest:
    """The paper's test on H / ln k of the ordinal patterns of two series, with the options of `counts_test`.

    `x` and `y` are series, or results of `ordinal_patterns`, which bring their own dimension, delay and tie rule.
    The "serial" variance allows for the overlap of the windows; the others take the patterns as independent.
    """
    both = [
        s if isinstance(s, Patterns) else ordinal_patterns(s, dimension, name=name) for s, name in ((x, "x"), (y, "y"))
    ]
    estimates = (estimate_patterns(patterns, variance, mean_correction) for patterns in both)
    notices = (*both[0].notices, *both[1].notices)
    return compare_estimates(*estimates, variance=variance, alternative=alternative, student=False, notices=notices)


def check_count_variance(variance: str) -> None:
    if variance == "serial":
        raise InputError("the serial variance needs a series; counts have no order")
    require_choice("variance", variance, COUNT_VARIANCES)


def whole_counts(sample: LawLike) -> Law:
    law = as_law(sample, weights=True)
    if law.default_n is None:
        raise InputError(f"{quoted(law.name)} must hold whole counts: the test needs the size of the sample")
    return law


def compare_estimates(
    x: Estimate, y: Estimate, *, variance: str, alternative: str, student: bool, notices: tuple[str, ...] = ()
) -> EntropyTest:
    require_choice("alternative", alternative, ALTERNATIVES)
    total = x.variance + y.variance
    if x.curvature == y.curvature == 0:
        raise InputError("each sample holds one species or pattern: both entropies are 0, with no variance to test by")
    if variance == "asymptotic" and total < _DEGENERATE * (x.curvature + y.curvature):
        raise InputError("the counts are so even that the asymptotic variance vanishes: use second-order or exact")
    error = math.sqrt(total)
    statistic = (x.entropy - y.entropy) / error + 0.0
    df = 1 / ((x.variance / total) ** 2 / x.n + (y.variance / total) ** 2 / y.n) if student else None
    if x.curvature == 0 or y.curvature == 0:
        notices += ("one sample holds a single species or pattern, and its entropy of 0 is taken as known",)
    if any(0 < side.variance <= 2 * side.curvature or side.variance < side.curvature for side in (x, y)):
        notices += ("a sample is nearly uniform or very sparse: its entropy is not Normal, and the p-value is rough",)
    if abs(x.bias - y.bias) > NOTABLE_BIAS * error:
        notices += ("the biases differ by over half a standard error: consider --mean-correction",)
    log10_p = log10_p_value(statistic, df, alternative)
    return EntropyTest(statistic, log10_p, df, (x.entropy, y.entropy), error, variance, alternative, notices)
