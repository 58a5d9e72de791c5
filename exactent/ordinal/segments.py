"""The entropy, its variance and the complexity in many segments of a series at once.

A segment's counts are the difference of two cumulative counts, so the time is linear in the length of the series.
"""

import math
from typing import Any

import numpy as np

from exactent.ordinal import complexity, serial
from exactent.ordinal.estimate import (
    IntervalOptions,
    estimate_entropy,
    interval_with_bias,
    law_of_tally,
    normal_interval,
)
from exactent.ordinal.symbols import DROPPED, SymbolSeries, places_of, tally

MEASURES = ("entropy", "normalized_entropy", "lower", "upper", "complexity")


class Segments:
    """The counts of `symbols[first:end]`, for ascending `firsts` and `ends`, and their statistics in nats.

    The dependence between patterns is measured at one segment in `every`.
    """

    def __init__(self, series: SymbolSeries, firsts: Any, ends: Any, every: int) -> None:
        symbols = series.symbols[firsts[0] : ends[-1]]
        self.k, self.firsts, self.ends = series.k, firsts - firsts[0], ends - firsts[0]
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
        self.serial, self.memory = self._dependence(series, surprise, every)

    def _counts_before(self, limits: Any, cells: int) -> Any:
        pieces = np.repeat(np.arange(len(limits)) * (cells + 1), np.diff(limits, prepend=0))
        counts = np.bincount(pieces + self.places[: limits[-1]] + 1, minlength=len(limits) * (cells + 1))
        return counts.reshape(len(limits), cells + 1)[:, 1:].cumsum(axis=0)

    def _dependence(self, series: SymbolSeries, surprise: Any, every: int) -> tuple[Any, Any]:
        """The serial variance and the memory: measured at some segments, and interpolated between them."""
        count, longest = len(self.n), max(int((self.ends - self.firsts).max()), 1)
        rows = np.unique(np.append(np.arange(0, count, every), count - 1))
        times = self.firsts[rows, None] + np.arange(longest)
        places = np.append(self.places, DROPPED)[np.where(times < self.ends[rows, None], times, -1)]
        centred = np.take_along_axis(np.pad(surprise[rows], ((0, 0), (0, 1))), places, axis=1)
        lags = serial.lags_to_sum(series.dimension, series.delay, series.stride, longest)
        autocovariances = serial.lag_sums(centred, lags) / self.n[rows].astype(float) ** 2
        variance = np.maximum(self.first_order[rows] + autocovariances[0], self.curvature[rows])
        memory = serial.evident_memory(variance, autocovariances, lags, self.n[rows])
        scale = self.first_order + self.curvature
        has_scale, own = scale[rows] > 0, np.where(scale[rows] > 0, scale[rows], 1.0)
        ratios = np.where(has_scale, variance / own, 1.0), memory / own
        serial_variance, memory = (scale * np.interp(np.arange(count), rows, ratio) for ratio in ratios)
        return serial_variance, memory

    def _intervals(self, options: IntervalOptions) -> Any:
        """The lower ends and the upper ends, for H / ln k."""
        if not options.is_plain:
            unit = math.log(self.k)
            variance = (self.serial + self.memory) / unit**2
            return interval_with_bias(self.entropy / unit, variance, self.seen, self.n, self.k, options.confidence)
        intervals, autocovariances = np.zeros((2, len(self.n))), self.serial - self.first_order
        for row in np.flatnonzero(self.used):
            law = law_of_tally(self.counts[row], self.k, "")
            estimate = estimate_entropy(
                law, options.variance_used, options.mean_correction, float(autocovariances[row])
            )
            intervals[:, row] = normal_interval(estimate.normalized(self.k), options.confidence)
        return intervals

    def rows(self, starts: Any, length: int, options: IntervalOptions) -> list[dict[str, Any]]:
        """The segments begin at the values `starts`, and hold `length` values each."""
        normalized = np.minimum(self.entropy / math.log(self.k), 1.0)
        complexities = complexity.complexity(self.shares, np.ones_like(self.shares), self.k)
        measures = np.array([self.entropy, normalized, *self._intervals(options), complexities], dtype=object)
        measures[:, self.used == 0] = None
        columns = [starts, starts + length, self.used, self.ends - self.firsts - self.used, *measures]
        names = ("start", "stop", "n", "dropped", *MEASURES)
        return [dict(zip(names, row, strict=True)) for row in zip(*(x.tolist() for x in columns), strict=True)]
