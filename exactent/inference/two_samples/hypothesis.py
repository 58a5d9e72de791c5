"""Tests of whether two independent samples or series have the same entropy."""

import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from exactent.errors import InputError, require_choice
from exactent.inference.p_values import ALTERNATIVES, as_double, log10_p_value, p_value_relation
from exactent.inference.resampling import Resampling, check_resampling
from exactent.inference.two_samples.permutation import obstacle, permutation_seconds, permutation_test
from exactent.inference.two_samples.samples import ObservedSample, counts_sample, series_sample
from exactent.laws.law import LawLike
from exactent.ordinal.embedding import embed, series_values
from exactent.ordinal.estimate import COUNTS_DEFAULT, NOTABLE_BIAS, SERIES_DEFAULT, Estimate, is_named, largest_bias
from exactent.ordinal.patterns import Patterns, notices_of
from exactent.progress import report_estimate
from exactent.reporting.reports import printable

METHODS = ("auto", "normal", "permutation")
EQUAL_ENTROPIES, ONE_SOURCE, ONE_SHAPE = "equal entropies", "one source", "one source but for the order of its cells"
FEWER_RESAMPLES = "ask for fewer resamples, or for the normal method"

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

    `method` says whether the p-value is the "normal" model's or the "permutation" test's, and `null_hypothesis` what it
    tests. With `is_bound`, none of the `resamples` was as extreme as the data, and the p-value is an upper bound.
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
        method = f"{self.alternative}, {how}; {self.method} test of {self.null_hypothesis}"
        return printable(f"<EntropyTest {'; '.join([summary, method, *self.notices])}>")


class Options(NamedTuple):
    """How two samples are compared, with a named variance or mean correction taken into `method`."""

    variance: str
    alternative: str
    method: str
    resampling: Resampling


def check_options(
    *,
    of_counts: bool,
    variance: str | None,
    mean_correction: bool,
    alternative: str,
    method: str,
    resampling: Resampling,
) -> Options:
    if require_choice("method", method, METHODS) == "auto" and is_named(variance, mean_correction):
        method = "normal"
    require_choice("alternative", alternative, ALTERNATIVES)
    variance = variance or (COUNTS_DEFAULT if of_counts else SERIES_DEFAULT)
    return Options(variance, alternative, method, resampling)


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
        x: Counts. Those of `x` and `y` are paired by their keys or index where both have one, and else by place.
        y: The other sample.
        alternative: "two-sided", or "less" or "greater" for the entropy of `x` against that of `y`.
        variance: "asymptotic" as in the paper, "second-order" as in PAST (the default), or "exact".
        mean_correction: Take the paper's third-order bias out of each entropy.
        method: Whence the p-value: "normal" for Student's t, or "permutation". "auto" takes the first where it holds
            its level, and where `variance` or `mean_correction` is given.
        resamples: The number of permutations. By default up to 9999, and fewer once p is sure to exceed 0.05.
        seed: Of the permutations. The default is fixed.

    >>> import exactent
    >>> test = exactent.counts_test([480, 270, 90, 60], [400, 290, 130, 80])
    >>> print(f"{test.statistic:.3f}, {test.pvalue:.4f}, {test.method}")
    -3.9..., 0.0001, normal
    >>> exactent.counts_test([9, 8, 7, 6], [80, 70, 75, 75]).method
    'permutation'
    """
    choices: dict[str, Any] = {"alternative": alternative, "method": method}
    choices["resampling"] = check_resampling(resamples, seed)
    options = check_options(of_counts=True, variance=variance, mean_correction=mean_correction, **choices)
    first, second = (counts_sample(sample, variance, mean_correction) for sample in (x, y))
    return compare_samples(first, second, options)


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
    choices: dict[str, Any] = {"alternative": alternative, "method": method}
    choices["resampling"] = check_resampling(resamples, seed)
    options = check_options(of_counts=False, variance=variance, mean_correction=mean_correction, **choices)
    both = [
        s if isinstance(s, Patterns) else embed(series_values(s, None, name), dimension)
        for s, name in ((x, "x"), (y, "y"))
    ]
    first, second = (series_sample(patterns, variance, mean_correction) for patterns in both)
    test = compare_samples(first, second, options)
    return replace(test, notices=(*(x for side in both for x in notices_of(side, of_intervals=False)), *test.notices))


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


def compare_samples(x: ObservedSample, y: ObservedSample, options: Options) -> EntropyTest:
    test = _normal_test(x.estimate, y.estimate, options, student=x.patterns is None)
    if not wants_permutation(x, y, options.method):
        return test
    if reason := obstacle(x, y):
        if options.method == "permutation":
            raise InputError(reason)
        if x.patterns and y.patterns:
            notice = f"{reason}, so the p-value allows for the largest bias and errs on the high side"
            return replace(test, log10_pvalue=_log10_p_with_bias(x, y, options.alternative), notices=(notice,))
        return replace(test, notices=(*test.notices, f"the Normal model may miss its level, but {reason}"))
    report_estimate(permutation_seconds(x, y, options.resampling), FEWER_RESAMPLES)
    result, by_rank, notices = permutation_test(x, y, options.alternative, options.resampling)
    null = ONE_SHAPE if by_rank else ONE_SOURCE
    return replace(test, method="permutation", null_hypothesis=null, notices=notices, **result._asdict())


def _log10_p_with_bias(x: ObservedSample, y: ObservedSample, alternative: str) -> float:
    """Of two series, with each bias at the end of its range that speaks least against equal entropies."""
    error = math.sqrt(sum(side.estimate.variance + side.estimate.memory for side in (x, y)))

    def exceeds(high: Estimate, low: ObservedSample) -> float:
        most = low.estimate.entropy + float(largest_bias(low.estimate.n, low.law.k))
        return log10_p_value((min(high.entropy - high.bias, 1.0) - min(most, 1.0)) / error, None, "greater")

    tails = {"greater": exceeds(x.estimate, y), "less": exceeds(y.estimate, x)}
    return tails.get(alternative, min(min(tails.values()) + math.log10(2), 0.0))


def _normal_test(x: Estimate, y: Estimate, options: Options, *, student: bool) -> EntropyTest:
    variance, alternative, total, notices = options.variance, options.alternative, x.variance + y.variance, []
    if x.curvature == y.curvature == 0:
        raise InputError("each sample holds one species or pattern: both entropies are 0, with no variance to test by")
    if variance == "asymptotic" and total < _DEGENERATE * (x.curvature + y.curvature):
        raise InputError("the counts are so even that the asymptotic variance vanishes: use second-order or exact")
    error = math.sqrt(total)
    statistic = (x.entropy - y.entropy) / error + 0.0
    df = 1 / ((x.variance / total) ** 2 / x.n + (y.variance / total) ** 2 / y.n) if student else None
    if x.curvature == 0 or y.curvature == 0:
        notices.append("one sample holds a single species or pattern, and its entropy of 0 is taken as known")
    if any(0 < side.variance <= 2 * side.curvature or side.variance < side.curvature for side in (x, y)):
        notices.append("a sample is nearly uniform or very sparse: its entropy is not Normal, and the p-value is rough")
    if abs(x.bias - y.bias) > NOTABLE_BIAS * error:
        notices.append("the biases differ by over half a standard error: consider --mean-correction")
    log10_p = log10_p_value(statistic, df, alternative)
    return EntropyTest(statistic, log10_p, df, (x.entropy, y.entropy), error, variance, alternative, tuple(notices))
