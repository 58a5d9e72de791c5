"""Whether a series is white noise, by the entropy of its ordinal patterns."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from exactent.errors import InputError, require_choice
from exactent.inference import limit_law
from exactent.inference.p_values import as_double, p_value_relation, p_value_text
from exactent.inference.resampling import Resampled, Resampling, check_resampling, resampled_p_value
from exactent.ordinal.embedding import UNNAMED, Values, embed, series_values
from exactent.ordinal.estimate import WINDOWS_PER_PATTERN
from exactent.ordinal.patterns import Patterns, seen_counts, series_length
from exactent.ordinal.symbols import DROPPED, encode, tally
from exactent.progress import report_estimate
from exactent.reporting.reports import printable

WHITE_NOISE_METHODS = ("auto", "permutation", "limit")
WHITE_NOISE = "independent values of one law"
FEWER_SHUFFLES = "ask for fewer resamples"

_BATCH = 2**15  # values at a time
_SHORT = 20_000  # values; by default a longer series is shuffled only where the limit law does not hold
_HARMLESS_TIES = 0.1  # t tied windows move G by about t^2 / n
_SECONDS_PER_VALUE = 3e-8


@dataclass(frozen=True, repr=False)
class WhiteNoiseTest:
    """A test by `statistic`, G = 2n (ln k - H), which is large where the patterns are uneven.

    `pvalue` is that of `method`: "permutation" for shuffles of the values, or "limit" for the limit law of G. With
    `is_bound`, none of the `resamples` was as extreme as the series, and it is an upper bound. `limit_pvalue` is the
    limit law's, or None with ties and past D = 6. Both stop at 2.2e-308, and their logarithms go on.
    """

    statistic: float
    log10_pvalue: float
    is_bound: bool
    resamples: int | None
    method: str
    log10_limit_pvalue: float | None
    patterns: Patterns
    notices: tuple[str, ...]
    null_hypothesis: str = WHITE_NOISE

    @property
    def pvalue(self) -> float:
        return as_double(self.log10_pvalue, self.resamples)

    @property
    def limit_pvalue(self) -> float | None:
        return None if self.log10_limit_pvalue is None else as_double(self.log10_limit_pvalue)

    def __repr__(self) -> str:
        how = f"{self.resamples} shuffles" if self.resamples else "the limit law"
        parts = [f"G = {self.statistic:.4f}, p {p_value_relation(self.log10_pvalue, self.is_bound)} by {how}"]
        if self.resamples and self.log10_limit_pvalue is not None:
            parts.append(f"{p_value_text(self.log10_limit_pvalue)} by the limit law")
        return printable(f"<WhiteNoiseTest {'; '.join([*parts, f'of {self.null_hypothesis}', *self.notices])}>")


def white_noise_test(
    x: Any,
    dimension: int = 3,
    *,
    delay: int = 1,
    stride: int = 1,
    ties: str = "earlier",
    missing: Any = None,
    method: str = "auto",
    resamples: int | None = None,
    seed: int | None = None,
) -> WhiteNoiseTest:
    """Whether the values of a series are independent draws from one law, by the entropy of its ordinal patterns.

    Args:
        x: The series. `dimension`, `delay`, `stride`, `ties` and `missing` are as for `ordinal_patterns`.
        method: "permutation" shuffles the values, which gives the exact level at any length, with ties and gaps.
            "limit" takes the limit law, which reaches far tails at once, but needs D <= 6, no ties and n >= 100 k.
            "auto" shuffles, unless the series has over 20,000 values, the limit law holds and `resamples` is not given.
        resamples: The number of shuffles. By default up to 9999, and fewer for a long series or a large p-value.
        seed: Of the shuffles. The default is fixed.

    >>> import exactent, numpy
    >>> noise = numpy.random.default_rng(1).normal(size=1000)
    >>> exactent.white_noise_test(noise, 3).pvalue > 0.05
    True
    >>> exactent.white_noise_test(noise.cumsum(), 3, resamples=999)
    <WhiteNoiseTest G = ..., p < 0.001 by 999 shuffles; ...e-... by the limit law; of independent values of one law>
    """
    if isinstance(x, Patterns):
        raise InputError("the test shuffles the values, so it needs the series itself and not its patterns")
    require_choice("method", method, WHITE_NOISE_METHODS)
    resampling, series = check_resampling(resamples, seed), series_values(x, missing, UNNAMED)
    return against_white_noise(series, embed(series, dimension, delay, stride, ties), ties, method, resampling)


def against_white_noise(
    series: Values, patterns: Patterns, ties: str, method: str, resampling: Resampling
) -> WhiteNoiseTest:
    statistic, reason = float(_statistics(seen_counts(patterns)[None], patterns)[0]), _no_limit_law(patterns)
    if reason and method == "limit":
        raise InputError(f"{patterns.label}: {reason}; the permutation method needs no such law")
    notices, limit = list(series.notices), None
    if reason:
        notices.append(f"{reason}, so only the shuffles give a p-value")
    else:
        limit = limit_law.log10_tail(limit_law.weights(patterns.dimension, _overlap_shares(patterns)), statistic)
        if patterns.n < WINDOWS_PER_PATTERN * patterns.k:
            notices.append("n is below 100 k, so the limit law's p-value may be far too small")
    if limit is not None and not shuffles_for(patterns, method, resampling):
        return WhiteNoiseTest(statistic, limit, False, None, "limit", limit, patterns, tuple(notices))
    report_estimate(shuffling_seconds(patterns, method, resampling), FEWER_SHUFFLES)
    result = _shuffled(series, patterns, ties, statistic, shuffles_for(patterns, method, resampling), resampling)
    return WhiteNoiseTest(statistic, *result, "permutation", limit, patterns, tuple(notices))


def _no_limit_law(patterns: Patterns) -> str | None:
    if patterns.dimension > limit_law.MAX_LIMIT_DIMENSION:
        return f"the limit law is known up to D = {limit_law.MAX_LIMIT_DIMENSION}"
    return "the limit law does not hold with ties" if patterns.tied**2 > _HARMLESS_TIES * patterns.n else None


def shuffles_for(patterns: Patterns, method: str, resampling: Resampling) -> int:
    """At most how many, or 0 where the limit law serves."""
    length, holds = (
        series_length(patterns),
        not _no_limit_law(patterns) and patterns.n >= WINDOWS_PER_PATTERN * patterns.k,
    )
    if method == "limit" or (method == "auto" and holds and length > _SHORT and not resampling.resamples):
        return 0
    return resampling.most(length * _SECONDS_PER_VALUE)


def shuffling_seconds(patterns: Patterns, method: str, resampling: Resampling) -> float:
    return shuffles_for(patterns, method, resampling) * series_length(patterns) * _SECONDS_PER_VALUE


def _overlap_shares(patterns: Patterns) -> tuple[float, ...]:
    """For 1 to D - 1 delays, the share of the windows whose fellow that much later is counted. The ends are ignored."""
    shares, kept = [], patterns.symbols != DROPPED if patterns.dropped else None
    for delays in range(1, patterns.dimension):
        lag, off_stride = divmod(delays * patterns.delay, patterns.stride)
        share = 1 if kept is None else np.count_nonzero(kept[lag:] & kept[: max(len(kept) - lag, 0)]) / patterns.n
        shares.append(0 if off_stride else share)
    return tuple(shares)


def _statistics(counts: Any, patterns: Patterns) -> Any:
    """G for each row of counts."""
    ratios = np.where(counts > 0, counts * (patterns.k / patterns.n), 1.0)
    return np.maximum(2 * (counts * np.log(ratios)).sum(axis=1), 0.0)


def _shuffled(
    series: Values, patterns: Patterns, ties: str, statistic: float, resamples: int, resampling: Resampling
) -> Resampled:
    """The gaps stay where they are. A batch of shuffles is laid end to end, and encoded as one series."""
    rng, length = np.random.default_rng(resampling.seed), len(series.values)
    present = slice(length) if series.absent is None else np.flatnonzero(~series.absent)
    kept = patterns.symbols != DROPPED if patterns.dropped else slice(None)
    values, span = series.values[present], (patterns.dimension - 1) * patterns.delay

    def draw(count: int) -> Any:
        rows = np.zeros(count * length + span, values.dtype)
        rows[:-span].reshape(count, length)[:, present] = rng.permuted(np.tile(values, (count, 1)), axis=1)
        symbols, _ = encode(rows, None, patterns.dimension, patterns.delay, 1, ties == "later")
        symbols = symbols.reshape(count, length)[:, : length - span : patterns.stride][:, kept]
        return _statistics(_row_counts(symbols, patterns.k), patterns)

    early = resampling.resamples is None
    return resampled_p_value(
        statistic, draw, "greater", resamples, batch=math.ceil(_BATCH / length), may_end_early=early
    )


def _row_counts(symbols: Any, k: int) -> Any:
    """For each row the counts of its symbols, in any order and with any number of zeros."""
    rows, n = symbols.shape
    if rows == 1:
        return tally(symbols[0], k)[1][None]
    if k > n:  # number each row's own symbols
        ordered = np.sort(symbols, axis=1)
        symbols, k = (np.diff(ordered, axis=1, prepend=ordered[:, :1]) != 0).cumsum(axis=1), n
    return np.bincount((symbols + np.arange(rows)[:, None] * k).ravel(), minlength=rows * k).reshape(rows, k)
