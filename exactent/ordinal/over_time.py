"""The entropy over time: a row for each stretch of a series, in time linear in its length.

Each stretch's counts are the last one's, with the patterns that entered and without those that left.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import repeat
from typing import Any

import numpy as np

from exactent.errors import InputError, LimitError, require_choice, require_whole
from exactent.estimators.records import Estimator
from exactent.ordinal import complexity, serial
from exactent.ordinal.estimate import (
    SERIES_DEFAULT,
    SERIES_VARIANCES,
    WINDOWS_PER_PATTERN,
    by_estimator,
    estimate_entropy,
    interval_remark,
    interval_with_bias,
    is_named,
    largest_bias,
    law_of_tally,
    normal_interval,
    normal_quantile,
)
from exactent.ordinal.symbols import DROPPED, SymbolSeries, places_of, tally
from exactent.progress import report_estimate, report_progress
from exactent.reporting.results import Tabular

MAX_ROWS = 1_000_000
MEASURES = ("entropy", "normalized_entropy", "lower", "upper", "complexity")

_DATES = ("first_date", "last_date")
_BATCH = 2**19  # numbers in the largest array of a batch of stretches
# Autocovariances need a pass over their stretch. These passes together read at most so many patterns:
_FREE_READS, _READS_PER_PATTERN = 2 * 10**7, 8
_SECONDS_PER_COUNT, _SECONDS_PER_LAW = 6e-8, {"exact": 5e-3, "nsb": 0.4}


@dataclass(frozen=True, repr=False)
class EntropyOverTime(Tabular):
    """A row for each stretch `series[start:stop]`. One whose every window holds a missing value has no entropy."""

    confidence: float
    variance: str | None
    mean_correction: bool

    def remarks(self) -> Sequence[str]:
        return [interval_remark(self.confidence, self.variance, self.mean_correction)]


def count_stretches(patterns: SymbolSeries, window: int, step: int) -> int:
    span = (patterns.dimension - 1) * patterns.delay + 1
    length = patterns.length
    if require_whole("the window", window, 1, 2**62) < span:
        raise InputError(f"a window of {window} values holds no pattern: at D = {patterns.dimension} one spans {span}")
    if window > length:
        raise InputError(f"{patterns.name} has {length} values, which is fewer than the window of {window}")
    return int(length - window) // require_whole("the step", step, 1, 2**62) + 1


def check_rows(count: int) -> None:
    if count > MAX_ROWS:
        raise LimitError(f"{count:,} windows are past the limit of {MAX_ROWS:,} rows: take a longer step")


def entropy_over_time(
    patterns: SymbolSeries,
    window: int,
    step: int,
    *,
    confidence: float,
    variance: str | None,
    mean_correction: bool,
    estimator: Estimator | None = None,
    date_at: Callable[[int], str] | None = None,
) -> EntropyOverTime:
    """`date_at` gives the date of a value by its place, or "" if it has none."""
    check_rows(count := count_stretches(patterns, window, step))
    normal_quantile(confidence)
    named, starts = is_named(variance, mean_correction), np.arange(count) * step
    kind = require_choice("variance", SERIES_DEFAULT if variance is None else variance, SERIES_VARIANCES)
    firsts = np.minimum(-(-starts // patterns.stride), len(patterns.symbols))
    ends = np.maximum((starts + window - 1 - (patterns.dimension - 1) * patterns.delay) // patterns.stride + 1, firsts)
    longest = max(int((ends - firsts).max()), 1)
    cells = min(patterns.distinct, max(2 * longest, math.isqrt(_BATCH * max(step // patterns.stride, 1))))
    every = math.ceil(count * longest / (_FREE_READS + _READS_PER_PATTERN * len(patterns.symbols)))
    size = max(min(_BATCH // cells, _BATCH * every // longest, _BATCH * patterns.stride // step), 1)
    per_row = cells * _SECONDS_PER_COUNT + named * _SECONDS_PER_LAW.get(kind, 1e-4) + mean_correction * 1e-3
    per_row += 0 if estimator is None else _SECONDS_PER_LAW.get(estimator.name, 1e-3)
    report_estimate(count * per_row, "take a longer step")
    rows: list[dict[str, Any]] = []
    fixed = {"series": patterns.name, "d": patterns.dimension, "delay": patterns.delay}
    fixed |= {"estimator": estimator.name} if estimator else {}
    dates = _dates(date_at, starts.tolist(), window) if date_at else repeat({})
    for done in range(0, count, size):
        report_progress("windows", done, count)
        batch = slice(done, done + size)
        stretches = _Stretches(patterns, firsts[batch], ends[batch], every)
        intervals = stretches.normal(confidence, kind, mean_correction) if named else stretches.with_bias(confidence)
        for row, counts in zip(stretches.rows(starts[batch], window, intervals), stretches.counts, strict=True):
            if estimator is not None:
                row |= by_estimator(estimator, law_of_tally(counts, patterns.k, "") if row["n"] else None)
            rows.append(fixed | next(dates) | row)
    return EntropyOverTime(rows, confidence, variance, mean_correction, notices=_notices(patterns, rows, named))


def _dates(date_at: Callable[[int], str], starts: Sequence[int], window: int) -> Iterator[dict[str, str | None]]:
    """The first and the last date that the file has in each stretch. Each gap is walked once from either side."""
    first, last, searched = 0, -1, 0
    for start in starts:
        first, stop = max(first, start), start + window
        while first < stop and not date_at(first):
            first += 1
        last = next((place for place in range(stop - 1, max(searched, start) - 1, -1) if date_at(place)), last)
        searched = stop
        yield {"first_date": date_at(first), "last_date": date_at(last)} if first < stop else dict.fromkeys(_DATES)


class _Stretches:
    """The counts of `symbols[first:end]`, for ascending `firsts` and `ends`, and what follows from them, in nats."""

    def __init__(self, patterns: SymbolSeries, firsts: Any, ends: Any, every: int) -> None:
        symbols = patterns.symbols[firsts[0] : ends[-1]]
        self.k, self.firsts, self.ends = patterns.k, firsts - firsts[0], ends - firsts[0]
        seen = tally(symbols, self.k)[0]
        self.places = places_of(symbols, seen) if len(seen) else np.full(len(symbols), DROPPED)
        self.counts = self._counts_before(self.ends, len(seen)) - self._counts_before(self.firsts, len(seen))
        self.used, self.seen = self.counts.sum(axis=1), np.count_nonzero(self.counts, axis=1)
        self.n = np.maximum(self.used, 1)
        self.shares = self.counts / self.n[:, None]
        logs = np.log(np.where(self.counts > 0, self.shares, 1.0))
        self.entropy = 0.0 - (self.shares * logs).sum(axis=1)
        surprise = -logs - self.entropy[:, None]
        self.first_order = (self.shares * surprise**2).sum(axis=1) / self.n
        self.curvature = np.maximum(self.seen - 1, 0) / (2.0 * self.n**2)
        self.serial, self.memory = self._dependence(patterns, surprise, every)

    def _counts_before(self, limits: Any, cells: int) -> Any:
        pieces = np.repeat(np.arange(len(limits)) * (cells + 1), np.diff(limits, prepend=0))
        counts = np.bincount(pieces + self.places[: limits[-1]] + 1, minlength=len(limits) * (cells + 1))
        return counts.reshape(len(limits), cells + 1)[:, 1:].cumsum(axis=0)

    def _dependence(self, patterns: SymbolSeries, surprise: Any, every: int) -> tuple[Any, Any]:
        """The serial variance and the memory: measured at every so many stretches, and in proportion between."""
        count, longest = len(self.n), max(int((self.ends - self.firsts).max()), 1)
        rows = np.unique(np.append(np.arange(0, count, every), count - 1))
        times = self.firsts[rows, None] + np.arange(longest)
        places = np.append(self.places, DROPPED)[np.where(times < self.ends[rows, None], times, -1)]
        centred = np.take_along_axis(np.pad(surprise[rows], ((0, 0), (0, 1))), places, axis=1)
        lags = serial.lags_to_sum(patterns.dimension, patterns.delay, patterns.stride, longest)
        autocovariances = serial.lag_sums(centred, lags) / self.n[rows].astype(float) ** 2
        variance = np.maximum(self.first_order[rows] + autocovariances[0], self.curvature[rows])
        memory = serial.evident_memory(variance, autocovariances, lags, self.n[rows])
        scale = self.first_order + self.curvature
        has_scale, own = scale[rows] > 0, np.where(scale[rows] > 0, scale[rows], 1.0)
        ratios = np.where(has_scale, variance / own, 1.0), memory / own
        serial_variance, memory = (scale * np.interp(np.arange(count), rows, ratio) for ratio in ratios)
        return serial_variance, memory

    def with_bias(self, confidence: float) -> Any:
        unit = math.log(self.k)
        variance = (self.serial + self.memory) / unit**2
        return np.array(interval_with_bias(self.entropy / unit, variance, self.seen, self.n, self.k, confidence))

    def normal(self, confidence: float, variance: str, mean_correction: bool) -> Any:
        intervals, autocovariances = np.zeros((2, len(self.n))), self.serial - self.first_order
        for row in np.flatnonzero(self.used):
            law = law_of_tally(self.counts[row], self.k, "")
            estimate = estimate_entropy(law, variance, mean_correction, float(autocovariances[row]))
            intervals[:, row] = normal_interval(estimate.normalized(self.k), confidence)
        return intervals

    def rows(self, starts: Any, window: int, intervals: Any) -> list[dict[str, Any]]:
        normalized = np.minimum(self.entropy / math.log(self.k), 1.0)
        complexities = complexity.complexity(self.shares, np.ones_like(self.shares), self.k)
        measures = np.array([self.entropy, normalized, *intervals, complexities], dtype=object)
        measures[:, self.used == 0] = None
        columns = [starts, starts + window, self.used, self.ends - self.firsts - self.used, *measures]
        names = ("start", "stop", "n", "dropped", *MEASURES)
        return [dict(zip(names, row, strict=True)) for row in zip(*(x.tolist() for x in columns), strict=True)]


def _notices(patterns: SymbolSeries, rows: Sequence[dict[str, Any]], named: bool) -> tuple[str, ...]:
    n, empty = max(max(row["n"] for row in rows), 1), sum(not row["n"] for row in rows)
    few = (
        f"{patterns.label}: a window has at most n = {n} patterns, which is small beside k = {patterns.k}, so the "
        f"intervals {'may miss' if named else 'are wide'}: the bias may reach {largest_bias(n, patterns.k):.2g}"
    )
    lost = f"{patterns.label}: {empty} windows hold no complete pattern, and have no entropy"
    return (*patterns.notices, *[few] * (n < WINDOWS_PER_PATTERN * patterns.k), *[lost] * bool(empty))
