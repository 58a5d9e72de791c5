"""The entropy over time: a row for each segment of a series."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import repeat
from typing import Any, ClassVar

import numpy as np

from exactent.errors import InputError, LimitError, require_whole
from exactent.estimators.estimator import Estimator
from exactent.ordinal.estimate import WINDOWS_PER_PATTERN, IntervalOptions, by_estimator, largest_bias, law_of_tally
from exactent.ordinal.interval_columns import IntervalTable, with_both_names
from exactent.ordinal.segments import Segments
from exactent.ordinal.symbols import SymbolSeries
from exactent.progress import report_estimate, report_progress

MAX_ROWS = 1_000_000

_DATES = ("first_date", "last_date")
_BATCH = 2**19  # numbers in the largest array of a batch of segments
# Autocovariances need a pass over their segment. These constants limit the total number of patterns read.
_FREE_READS, _READS_PER_PATTERN = 2 * 10**7, 8
_SECONDS_PER_COUNT, _PLAIN_INTERVAL_SECONDS, _EXACT_VARIANCE_SECONDS = 6e-8, 1e-4, 5e-3
_MEAN_CORRECTION_SECONDS, _ESTIMATOR_SECONDS, _QUADRATURE_SECONDS = 1e-3, 1e-3, 5e-3


@dataclass(frozen=True, repr=False)
class EntropyOverTime(IntervalTable):
    """A row for each segment `series[start:stop]`.

    `ci_lower` and `ci_upper` are the confidence interval for `normalized_entropy`; `lower` and `upper` hold the same
    values. A segment has no entropy if every window in it contains a missing value.
    """

    proved: ClassVar[bool] = False

    confidence: float
    variance: str | None
    mean_correction: bool

    def remarks(self) -> Sequence[str]:
        return [IntervalOptions(self.confidence, self.variance, self.mean_correction).remark()]


def count_segments(series: SymbolSeries, length: int, step: int) -> int:
    span = (series.dimension - 1) * series.delay + 1
    if require_whole("the length of a segment", length, 1, 2**62) < span:
        raise InputError(
            f"a segment of {length} values is too short: at D = {series.dimension} one pattern spans {span}"
        )
    if length > series.length:
        raise InputError(f"{series.name} has {series.length} values, which is fewer than one segment of {length}")
    return int(series.length - length) // require_whole("the step", step, 1, 2**62) + 1


def check_rows(count: int) -> None:
    if count > MAX_ROWS:
        raise LimitError(f"{count:,} segments exceed the limit of {MAX_ROWS:,} rows: take a longer step")


def entropy_over_time(
    series: SymbolSeries,
    length: int,
    step: int,
    options: IntervalOptions,
    estimator: Estimator | None = None,
    date_at: Callable[[int], str] | None = None,
) -> EntropyOverTime:
    """For segments of `length` values. `date_at` gives the date of a value by its position, or "" if it has none."""
    check_rows(count := count_segments(series, length, step))
    options.check()
    # The windows that lie wholly inside each segment are symbols[first:end].
    starts, span = np.arange(count) * step, (series.dimension - 1) * series.delay + 1
    firsts = np.minimum(-(-starts // series.stride), len(series.symbols))
    ends = np.maximum((starts + length - span) // series.stride + 1, firsts)

    # A batch of `size` segments sees about `cells` different patterns, and no array of it exceeds _BATCH.
    longest = max(int((ends - firsts).max()), 1)
    cells = min(series.distinct, max(2 * longest, math.isqrt(_BATCH * max(step // series.stride, 1))))
    every = math.ceil(count * longest / (_FREE_READS + _READS_PER_PATTERN * len(series.symbols)))
    size = max(min(_BATCH // cells, _BATCH * every // longest, _BATCH * series.stride // step), 1)
    report_estimate(count * _seconds_per_row(cells, options, estimator), "take a longer step")

    rows: list[dict[str, Any]] = []
    fixed = {"series": series.name, "d": series.dimension, "delay": series.delay}
    if estimator is not None:
        fixed["estimator"] = estimator.name
    dates = _dates(date_at, starts.tolist(), length) if date_at else repeat({})
    for done in range(0, count, size):
        report_progress("segments", done, count)
        batch = slice(done, done + size)
        segments = Segments(series, firsts[batch], ends[batch], every)
        for row, counts in zip(segments.rows(starts[batch], length, options), segments.counts, strict=True):
            if estimator is not None:
                row |= by_estimator(estimator, law_of_tally(counts, series.k, "") if row["n"] else None)
            rows.append(with_both_names(fixed | next(dates) | row))
    return EntropyOverTime(rows, *options, notices=_notices(series, rows, options))


def _seconds_per_row(cells: int, options: IntervalOptions, estimator: Estimator | None) -> float:
    seconds = cells * _SECONDS_PER_COUNT
    if options.is_plain:
        seconds += _EXACT_VARIANCE_SECONDS if options.variance == "exact" else _PLAIN_INTERVAL_SECONDS
    if options.mean_correction:
        seconds += _MEAN_CORRECTION_SECONDS
    if estimator is not None:
        seconds += _ESTIMATOR_SECONDS if estimator.is_proved else _QUADRATURE_SECONDS
    return seconds


def _dates(date_at: Callable[[int], str], starts: Sequence[int], length: int) -> Iterator[dict[str, str | None]]:
    """The first and last date that the file has in each segment. Each gap is scanned once from each side."""
    first, last, searched = 0, -1, 0
    for start in starts:
        first, stop = max(first, start), start + length
        while first < stop and not date_at(first):
            first += 1
        last = next((place for place in range(stop - 1, max(searched, start) - 1, -1) if date_at(place)), last)
        searched = stop
        yield {"first_date": date_at(first), "last_date": date_at(last)} if first < stop else dict.fromkeys(_DATES)


def _notices(series: SymbolSeries, rows: Sequence[dict[str, Any]], options: IntervalOptions) -> tuple[str, ...]:
    notices, n = list(series.notices), max(max(row["n"] for row in rows), 1)
    if n < WINDOWS_PER_PATTERN * series.k:
        effect = "may miss the true value" if options.is_plain else "are wide"
        notices.append(
            f"{series.label}: a segment has at most n = {n} windows, which is few for k = {series.k} patterns, so the "
            f"intervals {effect}: the bias may reach {largest_bias(n, series.k):.2g}"
        )
    if empty := sum(not row["n"] for row in rows):
        notices.append(
            f"{series.label}: {empty} segments have no entropy, because every window in them contains a missing value"
        )
    return tuple(notices)
