"""The likely counts of each Poisson cell, with exact tables on them (rules BOX and TABLES)."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from gmpy2 import mpq

from exactent.arithmetic.interval import Interval, Rational, directed_contexts, floor_scaled, log_of, rough_log2
from exactent.engines.tails.logsum import BITS, LogSum, log_factorial
from exactent.engines.tails.statistic import Statistic
from exactent.engines.tails.terms import FINE, Columns, StatisticTerm

FINEST_UNIT = 1 << (FINE - 60)  # of codes


def _fine(value: Interval) -> int:
    return int(floor_scaled(value.lower, FINE))


@lru_cache(maxsize=2**18)
def _fine_log(x: int) -> int:
    return int(floor_scaled(directed_contexts(BITS)[0].log(x), FINE)) if x else 0


def log_poisson(x: int, mean: Rational) -> Interval:
    return log_of(mean, BITS) * x - log_factorial(x) - Interval.of(mean, BITS)


def likely_counts(mean: Rational, n: int, radius: float) -> range:
    """The counts whose deviance is about `radius` or less, and always the two around the mean.

    They may exceed n, so that the cells' total is spread on both sides of n.
    """
    mode, rough, log_mean = int(mean), int(mean * 2**64) / 2**64, rough_log2(mean) * math.log(2)

    def is_far(x: int) -> bool:
        return x * (math.log(x or 1) - log_mean - 1) + rough > radius + 1e-3

    first = bisect_left(range(mode), True, key=lambda x: not is_far(x))
    return range(first, bisect_left(range(2 * n + 1), True, mode + 2, key=is_far))


class CellTables:
    """One cell's tables on `counts`: the deviance x ln(x / mean) - x + mean, the term of T, and ln Poisson(x)."""

    def __init__(
        self, mean: Rational, repeats: int, counts: range, term: StatisticTerm, cap: int | None = None
    ) -> None:
        self.mean, self.repeats, self.counts = mean, repeats, counts
        x, logs = np.array(counts, object), np.array([_fine_log(x) for x in counts], object)
        log_ratios = logs - _fine(log_of(mean, BITS))
        self.deviances = x * (log_ratios - (1 << FINE)) + _fine(Interval.of(mean, BITS))
        self.log_weights = _fine(log_poisson(counts[0], mean)) + log_ratios[0] - np.cumsum(log_ratios)
        terms = term.table(Columns(mean, x, logs, self.deviances, self.log_weights))
        if cap is not None:
            terms = np.where(terms > cap << FINE, np.array(cap << FINE, object), terms)
        self.least_term: int = terms.min()
        self.terms = terms - self.least_term

    def codes(self, unit: int) -> Any:
        """The terms in whole multiples of `unit`, which is at least FINEST_UNIT. Each is off by less than one."""
        return ((self.terms + unit // 2) // unit).astype(np.int64)

    def deviance_outside(self, n: int) -> list[Interval]:
        """The deviances at the nearest counts outside the window that a sample can have."""
        edges = [x for x in (self.counts.start - 1, self.counts.stop) if 0 <= x <= n]
        return [log_of(mpq(x or 1) / self.mean, BITS) * x - x + self.mean for x in edges]


class Tables:
    """A window of counts for each distinct cell, with its tables.

    Counts are stored as offsets from the start of their window, and these offsets add up to `draws`. Terms are stored
    as offsets from their minimum.
    """

    def __init__(self, statistic: Statistic, windows: Sequence[range]) -> None:
        n, self.statistic = statistic.n, statistic
        self.windows = [
            CellTables(mean, repeats, counts, statistic.term, statistic.cap)
            for (mean, repeats), counts in zip(statistic.cells, windows, strict=True)
        ]
        self.draws = n - sum(window.counts.start * window.repeats for window in self.windows)
        self.least_sum = mpq(sum(window.least_term * window.repeats for window in self.windows), 1 << FINE)
        self.log_condition = log_poisson(n, n)  # of the event that the cells total n

    def band(self, threshold: LogSum, unit: int) -> tuple[int, int]:
        """(low, high): if the codes sum to low or less, T < threshold; if they sum to high or more, T > threshold."""
        if self.statistic.cap is not None and threshold.enclosure.upper >= self.statistic.cap:
            raise ArithmeticError("the tables are cut off below the threshold")
        position = (threshold.enclosure - self.least_sum) * mpq(1 << FINE, unit)
        margin = self.statistic.k
        return int(floor_scaled(position.lower, 0)) - margin, int(floor_scaled(position.upper, 0)) + 1 + margin


class Box(Tables):
    """The likely counts. Every count outside its window has a deviance of at least `radius`."""

    def __init__(self, statistic: Statistic, radius: float) -> None:
        super().__init__(statistic, [likely_counts(mean, statistic.n, radius) for mean, _ in statistic.cells])
        outside = [_fine(edge) for window in self.windows for edge in window.deviance_outside(statistic.n)]
        self.radius = mpq(min([int(radius * 2**FINE), *outside]), 1 << FINE)

    @cached_property
    def mass_outside(self) -> Interval:
        """A bound on the probability that some count leaves its window."""
        return Interval.of(-self.radius, BITS).exp() * (2 * self.statistic.k)


def as_doubles(table: Any) -> Any:
    """A table converted to doubles, with each entry rounded once."""
    return table.astype(float) * 2.0**-FINE
