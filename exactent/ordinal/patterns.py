"""The ordinal patterns of a series, with their entropy and its interval."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from exactent.arithmetic.numpy_errors import ignoring_numpy_errors
from exactent.errors import require_choice
from exactent.laws.law import Law
from exactent.notices import merge_notices
from exactent.ordinal import complexity, serial
from exactent.ordinal.estimate import (
    SERIES_DEFAULT,
    SERIES_VARIANCES,
    WINDOWS_PER_PATTERN,
    Estimate,
    IntervalOptions,
    estimate_entropy,
    interval_with_bias,
    is_named,
    largest_bias,
    law_of_tally,
    normal_interval,
)
from exactent.ordinal.interval_columns import with_both_names
from exactent.ordinal.over_time import EntropyOverTime, entropy_over_time
from exactent.ordinal.symbols import SymbolSeries, patterns_of, places_of
from exactent.reporting.reports import printable
from exactent.reporting.results import Tabular

FULLY_LISTED = 8  # up to this dimension, a histogram lists the patterns that never occur as well

_FREQUENT_TIES = 0.1
_CHUNK = 2**16  # surprisals at a time, so that a long series needs no full array of doubles


@dataclass(frozen=True, repr=False, eq=False)
class Patterns:
    """The ordinal patterns of `n` windows of a series.

    A window is D values of the series, and its pattern is their order. `tied` of the `n` windows contain a tie, and
    `dropped` further windows were left out because they contain a missing value. `symbols` numbers each window's
    pattern from 0 to k - 1, with -1 for a dropped window.

    Any function that takes counts also takes this object. Its own statistics are computed in floating point, so
    `proved` is False; `exactent.entropy(patterns)` gives the certified entropy.
    """

    proved: ClassVar[bool] = False

    name: str
    dimension: int
    delay: int
    stride: int
    symbols: Any
    tied: int
    _seen: Any
    _counts: Any
    _length: int = 0  # of the series
    _index_notices: tuple[str, ...] = ()

    @property
    def k(self) -> int:
        return math.factorial(self.dimension)

    @property
    def n(self) -> int:
        return int(self._counts.sum())

    @property
    def dropped(self) -> int:
        return len(self.symbols) - self.n

    @cached_property
    def law(self) -> Law:
        return law_of_tally(self._counts, self.k, self.name)

    @cached_property
    def counts(self) -> dict[tuple[int, ...], int]:
        """The count of each pattern. The key (2, 0, 1) stands for x[2] < x[0] < x[1]."""
        patterns, counts = histogram(self)
        return dict(zip(map(tuple, patterns.tolist()), counts.tolist(), strict=True))

    @property
    def entropy(self) -> float:
        """The permutation entropy, in nats."""
        return float(complexity.entropy(*complexity.as_arrays(self.law)))

    @property
    def normalized_entropy(self) -> float:
        return min(self.entropy / math.log(self.k), 1.0)

    @property
    def complexity(self) -> float:
        return float(complexity.complexity(*complexity.as_arrays(self.law), self.k))

    @property
    def label(self) -> str:
        """The name of these patterns in notices."""
        label = f"{self.name}, D = {self.dimension}"
        return f"{label}, delay {self.delay}" if self.delay > 1 else label

    @property
    def notices(self) -> tuple[str, ...]:
        """Warnings of too few windows, a wide interval, frequent ties, and a pandas index that is out of order."""
        return notices_of(self, of_intervals=True)

    @ignoring_numpy_errors
    def confidence_interval(
        self, confidence: float = 0.95, *, variance: str | None = None, mean_correction: bool = False
    ) -> tuple[float, float]:
        """An approximate confidence interval for H / ln k of the process behind the series, clipped to [0, 1].

        The default allows for the bias of the estimate, so it may lie wholly above `normalized_entropy`.

        Args:
            confidence: The confidence level.
            variance: "asymptotic", "second-order", "exact" or "serial". Giving any of them selects the plain Normal
                interval, which does not allow for the bias.
            mean_correction: Use the plain Normal interval, with the third-order bias subtracted from its centre.

        >>> import exactent
        >>> lower, upper = exactent.ordinal_patterns([4, 7, 9, 10, 6, 11, 3] * 100).confidence_interval()
        >>> print(f"{lower:.3f} to {upper:.3f}")
        0.693 to 0.736
        """
        x = estimate_patterns(self, variance, mean_correction)
        if is_named(variance, mean_correction):
            return normal_interval(x, confidence)
        lower, upper = interval_with_bias(x.entropy, x.variance + x.memory, x.seen, x.n, self.k, confidence)
        return float(lower), float(upper)

    @ignoring_numpy_errors
    def over_time(
        self,
        window: int,
        step: int | None = None,
        *,
        confidence: float = 0.95,
        variance: str | None = None,
        mean_correction: bool = False,
    ) -> EntropyOverTime:
        """The entropy, its interval and the complexity in each segment `series[start:stop]`.

        Args:
            window: The length of a segment, in values. It is much longer than the D values of one pattern.
            step: The number of values from one start to the next. By default the segments do not overlap.
            confidence: As in `confidence_interval`. The same holds for `variance` and `mean_correction`.

        >>> import exactent
        >>> rows = exactent.ordinal_patterns([1, 2, 3, 4, 5, 6, 1, 9, 2, 8, 3, 7]).over_time(6)
        >>> [(row["start"], row["stop"], round(row["normalized_entropy"], 3)) for row in rows]
        [(0, 6, 0.0), (6, 12, 0.387)]
        """
        options = IntervalOptions(confidence, variance, mean_correction)
        return entropy_over_time(symbol_series(self), window, window if step is None else step, options)

    @cached_property
    def _lag_sums(self) -> tuple[list[int], Any]:
        """Lags, and the sum of the surprisal's autocovariances up to each lag, scaled as in the variance."""
        lags = serial.lags_to_sum(self.dimension, self.delay, self.stride, self.n)
        # The last entry is for dropped windows.
        surprise = np.append(-np.log(self._counts / self.n) - self.entropy, 0.0)
        length, sums = max(_CHUNK, lags[-1], int(self._seen[-1]) + 1 if self.k < len(self.symbols) else 0), 0.0
        for first in range(0, len(self.symbols), length):
            centred = surprise[places_of(self.symbols[first : first + length + lags[-1]], self._seen)]
            sums += serial.lag_sums(centred, lags, length)
        return lags, sums / self.n**2

    def __repr__(self) -> str:
        windows = f"{self.n} windows used, {self.dropped} dropped, {self.tied} tied"
        summary = f"{self.label}: {windows}; H / ln k = {self.normalized_entropy:.6f}"
        return printable(f"<Patterns of {'; '.join([summary, *self.notices])}>")


class PatternsList(list[Patterns]):
    """A list of `Patterns`, ordered by series, then by dimension, then by delay."""

    proved: ClassVar[bool] = False

    @property
    def notices(self) -> tuple[str, ...]:
        return merge_notices(*(patterns.notices for patterns in self))

    def to_pandas(self, *, numeric: bool = False) -> Any:
        """A DataFrame with a row for each result, as `exactent patterns --summary` writes it."""
        return Tabular([summary_row(x, x.confidence_interval()) for x in self]).to_pandas(numeric=numeric)


def notices_of(patterns: Patterns, *, of_intervals: bool) -> tuple[str, ...]:
    label, notices = patterns.label, []
    if patterns.n < (enough := WINDOWS_PER_PATTERN * patterns.k):
        notices.append(f"{label}: n = {patterns.n} is below 100 k = {enough}, so the approximations are rough")
        bias = largest_bias(patterns.n, patterns.k)
        if of_intervals and bias**2 > estimate_patterns(patterns, "second-order").variance:
            notices.append(f"{label}: the interval is wide, as n is small beside k and the bias may reach {bias:.2g}")
    return (*notices, *_data_notices(patterns))


def _data_notices(patterns: Patterns) -> tuple[str, ...]:
    if patterns.tied <= _FREQUENT_TIES * patterns.n:
        return patterns._index_notices
    ties = f"{patterns.label}: {patterns.tied / patterns.n:.0%} of the windows hold a tie, so the tie rule matters"
    return (ties, *patterns._index_notices)


def seen_symbols(patterns: Patterns) -> Any:
    """The symbols that occur, in ascending order."""
    return patterns._seen


def seen_counts(patterns: Patterns) -> Any:
    """The count of each of the `seen_symbols`."""
    return patterns._counts


def series_length(patterns: Patterns) -> int:
    """The number of values in the series. Pickles of release 0.1.0 lack it, and get the smallest possible number."""
    span = (patterns.dimension - 1) * patterns.delay + 1
    return patterns._length or (len(patterns.symbols) - 1) * patterns.stride + span


def symbol_series(patterns: Patterns) -> SymbolSeries:
    return SymbolSeries(
        name=patterns.name,
        label=patterns.label,
        dimension=patterns.dimension,
        delay=patterns.delay,
        stride=patterns.stride,
        symbols=patterns.symbols,
        distinct=len(patterns._seen),
        length=series_length(patterns),
        notices=_data_notices(patterns),
    )


def window_counts(patterns: Patterns) -> dict[str, Any]:
    row = {"series": patterns.name, "d": patterns.dimension}
    return row | {name: getattr(patterns, name) for name in ("delay", "k", "n", "dropped", "tied")}


def summary_row(patterns: Patterns, interval: tuple[float, float]) -> dict[str, Any]:
    row = window_counts(patterns) | {"entropy": patterns.entropy, "normalized_entropy": patterns.normalized_entropy}
    return with_both_names(row | {"lower": interval[0], "upper": interval[1], "complexity": patterns.complexity})


def histogram(patterns: Patterns) -> tuple[Any, Any]:
    """The patterns as rows of positions, in lexicographic order, and their counts."""
    symbols, counts = patterns._seen, patterns._counts
    if patterns.dimension <= FULLY_LISTED:
        symbols, counts = np.arange(patterns.k), np.zeros(patterns.k, np.int64)
        counts[patterns._seen] = patterns._counts
    positions = patterns_of(symbols, patterns.dimension)
    order = np.lexsort(positions.T[::-1])
    return positions[order], counts[order]


def estimate_patterns(patterns: Patterns, variance: str | None = None, mean_correction: bool = False) -> Estimate:
    """The estimate of H / ln k, with its variance and bias."""
    variance = require_choice("variance", SERIES_DEFAULT if variance is None else variance, SERIES_VARIANCES)
    if variance != "serial":
        return estimate_entropy(patterns.law, variance, mean_correction).normalized(patterns.k)
    lags, autocovariances = patterns._lag_sums
    estimate = estimate_entropy(patterns.law, variance, mean_correction, float(autocovariances[0]))
    memory = serial.evident_memory(estimate.variance, autocovariances, lags, patterns.n)
    return estimate._replace(memory=float(memory)).normalized(patterns.k)
