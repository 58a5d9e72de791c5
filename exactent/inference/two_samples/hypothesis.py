"""Tests of whether two independent samples or series have the same entropy."""

import math
from dataclasses import dataclass, replace
from typing import Any, ClassVar, NamedTuple

from exactent.arithmetic.numpy_errors import ignoring_numpy_errors
from exactent.errors import InputError, require_choice
from exactent.inference.p_values import ALTERNATIVES, as_double, log10_p_value, p_value_relation
from exactent.inference.resampling import Resampling, check_resampling
from exactent.inference.two_samples.permutation import (
    obstacle,
    permutation_seconds,
    permutation_test,
    seconds_per_permutation,
)
from exactent.inference.two_samples.samples import ObservedSample, counts_sample, series_sample
from exactent.laws.law import LawLike
from exactent.notices import merge_notices
from exactent.ordinal.embedding import embed, series_values
from exactent.ordinal.estimate import COUNTS_DEFAULT, NOTABLE_BIAS, SERIES_DEFAULT, Estimate, is_named, largest_bias
from exactent.ordinal.patterns import Patterns, notices_of
from exactent.progress import report_estimate
from exactent.reporting.reports import printable

METHODS = ("auto", "normal", "permutation")
EQUAL_ENTROPIES = "equal entropies"
SAME_DISTRIBUTION = "both samples come from the same distribution"
SAME_UP_TO_LABELS = f"{SAME_DISTRIBUTION}, up to relabelling of the categories"
FEWER_RESAMPLES = "ask for fewer resamples, or for the normal method"

_NORMAL_IMPLIED = (
    "giving a variance or the mean correction selects the normal method, which may be unreliable for these samples: "
    "the default would use permutations"
)
_DEGENERATE = 0.1  # of the second-order term; an asymptotic variance below this is no estimate at all
# Where the Normal model holds its level. The study in docs/inference.md measures the choice as a whole.
_UNEVEN = 20  # the least variance, in second-order terms; two of them are noise, and make the test timid
_SMALL_BIAS = 0.25  # the largest difference of the biases, in standard errors: a level of 5.7%
_PER_CELL = 10  # the fewest observations for each cell seen
_SMALL_SKEWNESS = 0.02  # the largest squared skewness of an entropy
_SMALL_MEMORY = 0.2  # the largest share of the variance beyond the overlap: a level of 7%


@dataclass(frozen=True, repr=False)
class EntropyTest:
    """A test of two entropies. `df` is None for series, whose entropies are H / ln k.

    `method` says how the p-value was computed, "normal" or "permutation", and `null_hypothesis` what it tests. With
    `is_bound`, none of the `resamples` was as extreme as the data, and the p-value is an upper bound. `pvalue` is never
    below 2.2e-308; `log10_pvalue` has no such limit. The p-value is approximate, so `proved` is False.
    """

    proved: ClassVar[bool] = False

    statistic: float
    log10_pvalue: float
    df: float | None
    entropies: tuple[float, float]
    standard_error: float
    variance: str
    alternative: str
    notices: tuple[str, ...]
    method: str = "normal"
    null_hypothesis: str = EQUAL_ENTROPIES
    resamples: int | None = None
    is_bound: bool = False

    @property
    def pvalue(self) -> float:
        return as_double(self.log10_pvalue, self.resamples)

    def __repr__(self) -> str:
        statistic = f"z = {self.statistic:.4f}" if self.df is None else f"t = {self.statistic:.4f}, df = {self.df:.2f}"
        summary = f"{statistic}, approximate p {p_value_relation(self.log10_pvalue, self.is_bound)}"
        how = f"{self.resamples} resamples" if self.resamples else f"{self.variance} variance"
        method = f"{self.alternative}, {how}; {self.method} test; null hypothesis: {self.null_hypothesis}"
        return printable(f"<EntropyTest {'; '.join([summary, method, *self.notices])}>")


class Options(NamedTuple):
    """How two samples are compared. With `is_implied`, `method` is "normal" only because a variance was given."""

    variance: str
    alternative: str
    method: str
    resampling: Resampling
    is_implied: bool


def check_options(
    variance: str | None, mean_correction: bool, alternative: str, method: str, resampling: Resampling, *, default: str
) -> Options:
    """`default` is the variance to use where none is given."""
    require_choice("alternative", alternative, ALTERNATIVES)
    is_implied = require_choice("method", method, METHODS) == "auto" and is_named(variance, mean_correction)
    return Options(variance or default, alternative, "normal" if is_implied else method, resampling, is_implied)


@ignoring_numpy_errors
def counts_test(
    x: LawLike,
    y: LawLike,
    *,
    alternative: str = "two-sided",
    variance: str | None = None,
    mean_correction: bool = False,
    method: str = "auto",
    resamples: int | None = None,
    seed: int | None = None,
) -> EntropyTest:
    """Whether two samples of counts differ in entropy, by Hutcheson's t.

    Args:
        x: Counts. Categories of `x` and `y` are matched by their keys or index where both have one, and otherwise by
            position. An unnamed index 0, 1, 2, ... counts as none.
        y: The other sample.
        alternative: "two-sided", or "less" or "greater" for the entropy of `x` against that of `y`.
        variance: "asymptotic", "second-order" or "exact". The statistic uses "second-order" by default. Giving any of
            them, even that one, also selects the "normal" method, which can change the p-value.
        mean_correction: Subtract its third-order bias from each entropy. This too selects the "normal" method.
        method: How the p-value is computed: "normal" for Student's t, or "permutation". "auto" takes "normal" where
            that is reliable, or where `variance` or `mean_correction` is given.
        resamples: The number of permutations. By default up to 9999, and fewer once p is sure to exceed 0.05.
        seed: The seed of the permutations. The default is fixed, so results repeat.

    >>> import exactent
    >>> test = exactent.counts_test([480, 270, 90, 60], [400, 290, 130, 80])
    >>> print(f"{test.statistic:.3f}, {test.pvalue:.4f}, {test.method}")
    -3.9..., 0.0001, normal
    >>> exactent.counts_test([9, 8, 7, 6], [80, 70, 75, 75]).method
    'permutation'
    """
    resampling = check_resampling(resamples, seed)
    options = check_options(variance, mean_correction, alternative, method, resampling, default=COUNTS_DEFAULT)
    first, second = (counts_sample(sample, variance, mean_correction) for sample in (x, y))
    return compare_samples(first, second, options)[0]


@ignoring_numpy_errors
def series_test(
    x: Any,
    y: Any,
    dimension: int = 3,
    *,
    alternative: str = "two-sided",
    variance: str | None = None,
    mean_correction: bool = False,
    method: str = "auto",
    resamples: int | None = None,
    seed: int | None = None,
) -> EntropyTest:
    """Whether the ordinal patterns of two series differ in H / ln k, with the options of `counts_test`.

    `x` and `y` are series, or results of `ordinal_patterns`, which bring their own dimension, delay and tie rule.
    The default variance, "serial", allows for the overlap of the windows; the others take the patterns as independent.

    >>> import exactent, numpy
    >>> noise = numpy.random.default_rng(1).normal(size=2000)
    >>> test = exactent.series_test(noise[:1000], noise[1000:].cumsum(), 5, resamples=999)
    >>> test.method, round(test.pvalue, 6), test.is_bound
    ('permutation', 0.002, True)
    """
    resampling = check_resampling(resamples, seed)
    options = check_options(variance, mean_correction, alternative, method, resampling, default=SERIES_DEFAULT)
    both = [
        series if isinstance(series, Patterns) else embed(series_values(series, None, name), dimension)
        for series, name in ((x, "x"), (y, "y"))
    ]
    first, second = (series_sample(patterns, variance, mean_correction) for patterns in both)
    test = compare_samples(first, second, options)[0]
    of_series = (notices_of(patterns, of_intervals=False) for patterns in both)
    return replace(test, notices=merge_notices(*of_series, test.notices))


def wants_permutation(x: ObservedSample, y: ObservedSample, method: str) -> bool:
    return method == "permutation" or (method == "auto" and not _normal_holds(x, y))


def _normal_holds(x: ObservedSample, y: ObservedSample) -> bool:
    first, second = x.estimate, y.estimate
    variance = first.variance + second.variance
    return (
        variance >= _UNEVEN * (first.curvature + second.curvature)
        and abs(first.bias - second.bias) <= _SMALL_BIAS * math.sqrt(variance)
        and first.memory + second.memory <= _SMALL_MEMORY * variance
        and all(side.seen > 1 and side.n >= _PER_CELL * side.seen for side in (first, second))
        and max(x.squared_skewness, y.squared_skewness) <= _SMALL_SKEWNESS
    )


def compare_samples(x: ObservedSample, y: ObservedSample, options: Options) -> tuple[EntropyTest, Any]:
    """The test, and the `statistics` of its resamples where these were kept."""
    test = _without_p_value(x.estimate, y.estimate, options, student=x.patterns is None)
    if not wants_permutation(x, y, options.method):
        return _by_normal_model(test, x, y, options), None
    if reason := obstacle(x, y):
        if options.method == "permutation":
            raise InputError(reason)
        if x.patterns and y.patterns:
            notice = f"{reason}, so the p-value allows for the largest possible bias and is conservative"
            return replace(test, log10_pvalue=_log10_p_with_bias(x, y, options.alternative), notices=(notice,)), None
        test = _by_normal_model(test, x, y, options)
        return replace(test, notices=(*test.notices, f"the normal method may be unreliable here, but {reason}")), None
    report_estimate(permutation_seconds(seconds_per_permutation(x, y), options.resampling), FEWER_RESAMPLES)
    result, by_rank, notices = permutation_test(x, y, options.alternative, options.resampling)
    test = replace(
        test,
        method="permutation",
        null_hypothesis=SAME_UP_TO_LABELS if by_rank else SAME_DISTRIBUTION,
        log10_pvalue=result.log10_pvalue,
        is_bound=result.is_bound,
        resamples=result.resamples,
        notices=notices,
    )
    return test, result.statistics


def _log10_p_with_bias(x: ObservedSample, y: ObservedSample, alternative: str) -> float:
    """Of two series, with each bias at the end of its range that speaks least against equal entropies."""
    error = math.sqrt(sum(side.estimate.variance + side.estimate.memory for side in (x, y)))

    def exceeds(high: Estimate, low: ObservedSample) -> float:
        most = low.estimate.entropy + float(largest_bias(low.estimate.n, low.law.k))
        return log10_p_value((min(high.entropy - high.bias, 1.0) - min(most, 1.0)) / error, None, "greater")

    tails = {"greater": exceeds(x.estimate, y), "less": exceeds(y.estimate, x)}
    return tails.get(alternative, min(min(tails.values()) + math.log10(2), 0.0))


def _without_p_value(x: Estimate, y: Estimate, options: Options, *, student: bool) -> EntropyTest:
    """The statistic and its degrees of freedom, which every method shows."""
    total = x.variance + y.variance
    if x.curvature == y.curvature == 0:
        raise InputError(
            "each sample holds one species or pattern: both entropies are 0, so there is no variance and no test"
        )
    if options.variance == "asymptotic" and total < _DEGENERATE * (x.curvature + y.curvature):
        raise InputError("the counts are so even that the asymptotic variance vanishes: use second-order or exact")
    error = math.sqrt(total)
    statistic = (x.entropy - y.entropy) / error + 0.0
    df = 1 / ((x.variance / total) ** 2 / x.n + (y.variance / total) ** 2 / y.n) if student else None
    return EntropyTest(
        statistic, math.nan, df, (x.entropy, y.entropy), error, options.variance, options.alternative, ()
    )


def _by_normal_model(test: EntropyTest, x: ObservedSample, y: ObservedSample, options: Options) -> EntropyTest:
    sides, notices = (x.estimate, y.estimate), []
    if any(side.curvature == 0 for side in sides):
        notices.append("one sample holds a single species or pattern, and its entropy of 0 is taken as known")
    if any(0 < side.variance <= 2 * side.curvature or side.variance < side.curvature for side in sides):
        notices.append("a sample is nearly uniform or very sparse: its entropy is not Normal, and the p-value is rough")
    if abs(x.estimate.bias - y.estimate.bias) > NOTABLE_BIAS * test.standard_error:
        notices.append("the biases differ by over half a standard error: consider --mean-correction")
    if options.is_implied and not _normal_holds(x, y) and not obstacle(x, y):
        notices.append(_NORMAL_IMPLIED)
    return replace(test, log10_pvalue=log10_p_value(test.statistic, test.df, test.alternative), notices=tuple(notices))
