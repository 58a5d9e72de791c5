"""Whether a series is white noise, by the entropy of its ordinal patterns."""

from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import dataclass, replace
from typing import Any, ClassVar, overload

import numpy as np

from exactent.arithmetic.numpy_errors import ignoring_numpy_errors
from exactent.errors import InputError, require_choice
from exactent.inference import limit_law
from exactent.inference.corrections import CORRECTIONS, choose_correction
from exactent.inference.p_values import as_double, p_value_relation, p_value_text
from exactent.inference.resampling import Resampling, check_resampling, resampled_p_value
from exactent.inference.shuffles import g_statistics, seconds_per_shuffle, shuffler
from exactent.notices import merge_notices
from exactent.ordinal.embedding import UNNAMED, Values, embed, every_series, every_setting, is_list
from exactent.ordinal.estimate import WINDOWS_PER_PATTERN
from exactent.ordinal.ordering import Frame
from exactent.ordinal.patterns import Patterns, seen_counts, series_length, window_counts
from exactent.ordinal.symbols import DROPPED
from exactent.progress import listening, report_estimate, report_progress
from exactent.reporting.reports import printable
from exactent.reporting.results import Tabular

WHITE_NOISE_METHODS = ("auto", "permutation", "limit")
WHITE_NOISE = "the values are independent and identically distributed"

_SHORT = 20_000  # values; by default a longer series is shuffled only where the limit distribution does not hold
_HARMLESS_TIES = 0.1  # t tied windows move G by about t^2 / n


@dataclass(frozen=True, repr=False)
class WhiteNoiseTest:
    """A test by `statistic`, G = 2n (ln k - H), which is large where the patterns are unevenly frequent.

    `method` says how `pvalue` was computed: "permutation" for shuffles of the values, or "limit" for the limit
    distribution of G. With `is_bound`, none of the `resamples` was as extreme as the series, and `pvalue` is an upper
    bound. `limit_pvalue` is from the limit distribution, or None with ties and past D = 6. `adjusted_pvalue` is
    corrected for the number of tests in the same call. No p-value is below 2.2e-308, but their logarithms have no such
    limit. They are simulated or approximate, so `proved` is False.
    """

    proved: ClassVar[bool] = False

    statistic: float
    log10_pvalue: float
    is_bound: bool
    resamples: int | None
    method: str
    log10_limit_pvalue: float | None
    patterns: Patterns
    notices: tuple[str, ...]
    null_hypothesis: str = WHITE_NOISE
    log10_adjusted_pvalue: float | None = None  # None in the pickles of release 0.2.0
    adjusted_is_bound: bool = False

    @property
    def pvalue(self) -> float:
        return as_double(self.log10_pvalue, self.resamples)

    @property
    def adjusted_pvalue(self) -> float:
        if self.log10_adjusted_pvalue is None:
            return self.pvalue
        return as_double(self.log10_adjusted_pvalue, self.resamples)

    @property
    def limit_pvalue(self) -> float | None:
        return None if self.log10_limit_pvalue is None else as_double(self.log10_limit_pvalue)

    def __repr__(self) -> str:
        how = f"{self.resamples} shuffles" if self.resamples else "the limit distribution"
        parts = [f"G = {self.statistic:.4f}, p {p_value_relation(self.log10_pvalue, self.is_bound)} by {how}"]
        if self.resamples and self.log10_limit_pvalue is not None:
            parts.append(f"{p_value_text(self.log10_limit_pvalue)} by the limit distribution")
        if self.log10_adjusted_pvalue is not None and self.log10_adjusted_pvalue != self.log10_pvalue:
            parts.append(f"adjusted p {p_value_relation(self.log10_adjusted_pvalue, self.adjusted_is_bound)}")
        parts.append(f"null hypothesis: {self.null_hypothesis}")
        return printable(f"<WhiteNoiseTest {'; '.join([*parts, *self.notices])}>")


class WhiteNoiseTests(list[WhiteNoiseTest]):
    """The test of each series, at each dimension, at each delay, in that order. `correction` is the one made."""

    proved: ClassVar[bool] = False
    correction = "holm"

    @property
    def pvalue(self) -> list[float]:
        return [test.pvalue for test in self]

    @property
    def adjusted_pvalue(self) -> list[float]:
        return [test.adjusted_pvalue for test in self]

    @property
    def notices(self) -> tuple[str, ...]:
        return merge_notices(*(test.notices for test in self))

    def to_pandas(self, *, numeric: bool = False) -> Any:
        """A row for each test, as `exactent test --against white-noise` writes it."""
        return Tabular(list(map(white_noise_row, self))).to_pandas(numeric=numeric)


def white_noise_row(test: WhiteNoiseTest) -> dict[str, Any]:
    return window_counts(test.patterns) | {
        "normalized_entropy": test.patterns.normalized_entropy,
        "statistic": test.statistic,
        "p_value": test.pvalue,
        "p_adjusted": test.adjusted_pvalue,
        "p_limit": test.limit_pvalue,
        "log10_p_value": test.log10_pvalue,
        "log10_p_adjusted": test.log10_adjusted_pvalue,
        "log10_p_limit": test.log10_limit_pvalue,
        "method": test.method,
        "null_hypothesis": test.null_hypothesis,
        "resamples": test.resamples,
        "is_bound": test.is_bound,
        "note": "; ".join(test.notices),
        "adjusted_is_bound": test.adjusted_is_bound,
    }


@overload
def white_noise_test(
    x: Frame,
    dimension: int | Sequence[int] = ...,
    *,
    delay: int | Sequence[int] = ...,
    stride: int = ...,
    ties: str = ...,
    missing: Any = ...,
    method: str = ...,
    resamples: int | None = ...,
    seed: int | None = ...,
    axis: int | None = ...,
    correction: str = ...,
) -> WhiteNoiseTests: ...


@overload
def white_noise_test(
    x: Any,
    dimension: int = ...,
    *,
    delay: int = ...,
    stride: int = ...,
    ties: str = ...,
    missing: Any = ...,
    method: str = ...,
    resamples: int | None = ...,
    seed: int | None = ...,
) -> WhiteNoiseTest: ...


@overload
def white_noise_test(
    x: Any,
    dimension: int | Sequence[int] = ...,
    *,
    delay: int | Sequence[int] = ...,
    stride: int = ...,
    ties: str = ...,
    missing: Any = ...,
    method: str = ...,
    resamples: int | None = ...,
    seed: int | None = ...,
    axis: int | None = ...,
    correction: str = ...,
) -> WhiteNoiseTests: ...


def white_noise_test(
    x: Any,
    dimension: Any = 3,
    *,
    delay: Any = 1,
    stride: int = 1,
    ties: str = "earlier",
    missing: Any = None,
    method: str = "auto",
    resamples: int | None = None,
    seed: int | None = None,
    axis: int | None = None,
    correction: str = "auto",
) -> WhiteNoiseTest | WhiteNoiseTests:
    """Whether the values of a series are independent and identically distributed, by the entropy of its patterns.

    Several series, dimensions or delays give a list of results, which has `pvalue`, `adjusted_pvalue`, `notices` and
    `to_pandas()`.

    Args:
        x: A series; or several, as a DataFrame or a 2-D array. `dimension`, `delay`, `stride`, `ties`, `missing` and
            `axis` are as for `ordinal_patterns`.
        method: "permutation" shuffles the values, which gives the exact level at any length, with ties and gaps.
            "limit" uses the limit distribution of the statistic, which is quick and can give very small p-values, but
            needs D <= 6, no ties and n >= 100 k. "auto" uses it where these hold, the series has over 20,000 values
            and `resamples` is not given, and otherwise shuffles.
        resamples: The number of shuffles. By default up to 9999, and fewer for a long series or a large p-value.
        seed: The seed of the shuffles. The default is fixed, so results repeat.
        correction: For several tests: "holm", "bonferroni", "max-t" or "none". "auto" takes Holm's, or max-T where
            Holm's could not reject with so few shuffles.

    >>> import exactent, numpy
    >>> noise = numpy.random.default_rng(1).normal(size=1000)
    >>> exactent.white_noise_test(noise, 3).pvalue > 0.05
    True
    >>> exactent.white_noise_test(noise.cumsum(), 3, resamples=999)
    <WhiteNoiseTest G = ..., p < 0.001 by 999 shuffles; ...e-... by the limit distribution; null hypothesis: ...>
    >>> [p < 0.05 for p in exactent.white_noise_test([noise, noise.cumsum()], axis=1).adjusted_pvalue]
    [False, True]
    """
    if isinstance(x, Patterns):
        raise InputError("the test shuffles the values, so it needs the series itself and not its patterns")
    require_choice("method", method, WHITE_NOISE_METHODS)
    require_choice("correction", correction, CORRECTIONS)
    resampling, settings = check_resampling(resamples, seed), every_setting(dimension, delay)
    series, is_table = every_series(x, missing, UNNAMED, axis)
    work = [(values, embed(values, d, lag, stride, ties)) for values in series for d, lag in settings]
    tests = against_white_noise(work, ties, method, resampling, correction)
    return tests if is_table or is_list(dimension) or is_list(delay) else tests[0]


@ignoring_numpy_errors
def against_white_noise(
    work: Sequence[tuple[Values, Patterns]], ties: str, method: str, resampling: Resampling, correction: str
) -> WhiteNoiseTests:
    """Test each series by its patterns, and correct for the number of tests."""
    shuffled = [_needs_shuffles(patterns, method, resampling) for _, patterns in work]
    costs = [seconds_per_shuffle(patterns) for (_, patterns), needs in zip(work, shuffled, strict=True) if needs]
    chosen = choose_correction(correction, "greater", resampling, len(work), costs)
    report_estimate(sum(chosen.resampling.most(cost) * cost for cost in costs), "ask for fewer resamples")

    tests, evidence = [], []
    for done, (series, patterns) in enumerate(work):
        report_progress("tests", done, len(work))
        with listening(None) if len(work) > 1 else nullcontext():
            test, statistics = _one_test(series, patterns, ties, chosen.resampling_of(done) if shuffled[done] else None)
        tests.append(test)
        # The cube root of a sum of chi-squares is nearly Normal (Wilson and Hilferty), so all dimensions share a scale.
        roots = None if statistics is None else np.cbrt(statistics)
        evidence.append(chosen.evidence(test.log10_pvalue, test.is_bound, roots))

    results = WhiteNoiseTests()
    results.correction = chosen.method
    for test, adjusted in zip(tests, chosen.adjust(evidence), strict=True):
        results.append(replace(test, log10_adjusted_pvalue=adjusted.log10_pvalue, adjusted_is_bound=adjusted.is_bound))
    return results


def _one_test(
    series: Values, patterns: Patterns, ties: str, resampling: Resampling | None
) -> tuple[WhiteNoiseTest, Any]:
    """The test, and the `statistics` of its shuffles where these were kept. Without `resampling` there are none."""
    statistic = float(g_statistics(seen_counts(patterns)[None], patterns)[0])
    notices, limit = list(series.notices), None
    if reason := _why_no_limit(patterns):
        notices.append(f"{reason}, so only the shuffles give a p-value")
    else:
        limit = limit_law.log10_tail(limit_law.weights(patterns.dimension, _overlap_shares(patterns)), statistic)
        if patterns.n < WINDOWS_PER_PATTERN * patterns.k:
            notices.append("n is below 100 k, so the p-value from the limit distribution may be far too small")
    if resampling is None:
        assert limit is not None
        return WhiteNoiseTest(statistic, limit, False, None, "limit", limit, patterns, tuple(notices)), None
    null = shuffler(series, patterns, ties, resampling.generator())
    log10_pvalue, is_bound, resamples, statistics = resampled_p_value(statistic, null, "greater", resampling)
    test = WhiteNoiseTest(statistic, log10_pvalue, is_bound, resamples, "permutation", limit, patterns, tuple(notices))
    return test, statistics


def _why_no_limit(patterns: Patterns) -> str | None:
    if patterns.dimension > limit_law.MAX_LIMIT_DIMENSION:
        return f"the limit distribution is available only up to D = {limit_law.MAX_LIMIT_DIMENSION}"
    if patterns.tied**2 > _HARMLESS_TIES * patterns.n:
        return "the limit distribution does not hold with ties"
    return None


def _needs_shuffles(patterns: Patterns, method: str, resampling: Resampling) -> bool:
    reason = _why_no_limit(patterns)
    if method == "limit":
        if reason:
            raise InputError(f"{patterns.label}: {reason}; use the permutation method")
        return False
    if method == "permutation" or resampling.resamples or reason:
        return True
    return patterns.n < WINDOWS_PER_PATTERN * patterns.k or series_length(patterns) <= _SHORT


def _overlap_shares(patterns: Patterns) -> tuple[float, ...]:
    """For 1 to D - 1 delays, the share of the windows for which the window that much later is counted too.

    The ends of the series are ignored.
    """
    shares, kept = [], patterns.symbols != DROPPED if patterns.dropped else None
    for delays in range(1, patterns.dimension):
        lag, off_stride = divmod(delays * patterns.delay, patterns.stride)
        share = 1 if kept is None else np.count_nonzero(kept[lag:] & kept[: max(len(kept) - lag, 0)]) / patterns.n
        shares.append(0 if off_stride else share)
    return tuple(shares)
