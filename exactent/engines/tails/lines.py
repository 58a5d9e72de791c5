"""The route for a few cells at any depth in the tail: sums of binomial terms in doubles (rule RUNS).

A *line* holds the outcomes that agree in all cells but the two likeliest. Along it the masses are binomial, and T falls
and then rises. So each tail is a few *runs* of counts on each line, which lead away from the line's mode.
"""

import math
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq

from exactent.arithmetic.interval import Interval, directed_contexts, exact_mpfr
from exactent.engines.tails.box import FINEST_UNIT, Tables, as_doubles
from exactent.engines.tails.doubles import UNIT, exactly, nearest_double
from exactent.engines.tails.halves import OutOfReach, ranges
from exactent.engines.tails.logsum import BITS, LogSum
from exactent.engines.tails.statistic import Statistic, Tails
from exactent.engines.tails.terms import FINE

DEPTH = 70  # terms below exp(-DEPTH) of the largest are left out
ROUNDINGS_PER_STEP = 5  # the odds, a product, a quotient, the next term and the sum
_MOST_SETTLED = 50_000
_LEAST_ODDS = mpq(1, 10**200)  # of any two cells, so that no term underflows and the logarithms stay short
_CODE_BITS = 62
_SECONDS_PER_ENTRY = 7e-6
_SECONDS_PER_LINE = 2e-6
_SECONDS_PER_COPY = 3e-9
_MOST_CELLS = 1000  # rule RUNS
_MOST_FIXED_COUNTS = 2.5e8  # 1 GB, which is held twice while it is copied


def predicted_seconds(statistic: Statistic) -> float:
    n, k = statistic.n, statistic.k
    log_lines = math.lgamma(n + k - 1) - math.lgamma(n + 1) - math.lgamma(k - 1) if k < 10**6 else math.inf
    lines = math.exp(min(log_lines, 600))
    if k > _MOST_CELLS or lines * (k - 2) > _MOST_FIXED_COUNTS:
        return math.inf
    copies = lines * (k - 2) ** 2 / (n + 2)  # each cell that is added copies the counts of those before it
    return _SECONDS_PER_ENTRY * n * len(statistic.cells) + _SECONDS_PER_LINE * lines + _SECONDS_PER_COPY * copies


class Runs(NamedTuple):
    """Each has a line, and the counts from `first` to `last` of the line's first free cell, by steps of `step`."""

    lines: Any
    first: Any
    last: Any
    step: int

    def where(self, kept: Any) -> "Runs":
        return Runs(self.lines[kept], self.first[kept], self.last[kept], self.step)


class Lines:
    """Every outcome, for three cells or more."""

    def __init__(self, statistic: Statistic) -> None:
        n, self._statistic = statistic.n, statistic
        self._tables = Tables(statistic, [range(n + 1)] * len(statistic.cells))
        self._windows = [window for window in self._tables.windows for _ in range(window.repeats)]
        first, second = (window.mean for window in self._windows[-2:])
        if self._windows[0].mean / second < _LEAST_ODDS:
            raise OutOfReach
        top, bottom = int(first.numerator * second.denominator), int(first.denominator * second.numerator)
        self._odds = {1: top / bottom, -1: bottom / top}  # by the direction of a step
        widest = sum(window.terms.max() for window in self._windows)
        self._unit = max(1 << max(widest.bit_length() + 1 - _CODE_BITS, 0), FINEST_UNIT)
        self._codes = [window.codes(self._unit) for window in self._windows]
        self._logs = [as_doubles(window.log_weights) for window in self._windows]
        # For each line: the counts of the fixed cells, the sum of their codes, and the draws left for the free two.
        self._fixed: list[Any] = []
        self._fixed_codes, self._left = np.zeros(1, np.int64), np.full(1, n, np.int64)
        for codes in self._codes[:-2]:
            parents, counts = ranges(self._left + 1)
            self._fixed = [*(column[parents] for column in self._fixed), counts]
            self._fixed_codes, self._left = self._fixed_codes[parents] + codes[counts], self._left[parents] - counts
        share = first / (first + second)
        expected = (np.arange(n + 2).astype(object) * int(share.numerator) // int(share.denominator)).astype(np.int64)
        self._modes = expected[self._left + 1]
        self._turns = expected[self._left] if statistic.term.depends_on_mean else self._left // 2

    def tails(self, threshold: LogSum) -> Tails:
        """Sum the tail whose largest term is smaller. The other tail is its complement."""
        # On each line, T is below the threshold from `start` up to, but not including, `stop`.
        start = self._edges(threshold, np.full_like(self._left, -1), self._turns + 1) + 1
        stop = self._edges(threshold, self._left + 1, self._turns)
        below = self._runs(start, stop - 1)
        above = self._runs(np.zeros_like(start), start - 1) + self._runs(stop, self._left)
        peaks = [max(self._rough_logs(runs).max(initial=-np.inf) for runs in tail) for tail in (below, above)]
        is_above = bool(peaks[1] < peaks[0])
        return Tails.from_tail(self._mass(above if is_above else below, float(min(peaks))), is_above)

    def _edges(self, threshold: LogSum, holding: Any, failing: Any) -> Any:
        """`roots.find_edge` on all lines at once: the count nearest to `failing` where T reaches the threshold."""
        low, high = (min(max(code, -1), 1 << _CODE_BITS) for code in self._tables.band(threshold, self._unit))
        holding, failing, settled = holding.copy(), failing.copy(), 0
        reaches = cache(lambda counts: self._value(counts).compare(threshold) >= 0)
        while len(lines := np.flatnonzero(abs(holding - failing) > 1)):
            middle = (holding[lines] + failing[lines]) // 2
            codes = self._fixed_codes[lines] + self._codes[-2][middle] + self._codes[-1][self._left[lines] - middle]
            is_above, near = codes >= high, np.flatnonzero((low < codes) & (codes < high))
            if (settled := settled + len(near)) > _MOST_SETTLED:
                raise OutOfReach
            columns = [column.tolist() for column in self._counts(lines[near], middle[near])]
            is_above[near] = [reaches(counts) for counts in zip(*columns, strict=True)]
            holding[lines[is_above]], failing[lines[~is_above]] = middle[is_above], middle[~is_above]
        return holding

    def _counts(self, lines: Any, x: Any) -> list[Any]:
        """The count of each cell on these lines, when the first free cell holds x."""
        return [*(column[lines] for column in self._fixed), x, self._left[lines] - x]

    def _value(self, counts: tuple[int, ...]) -> LogSum:
        return self._statistic.value((window.mean, x, 1) for window, x in zip(self._windows, counts, strict=True))

    def _runs(self, least: Any, most: Any) -> list[Runs]:
        """The counts from `least` to `most` on each line, split at its mode."""
        lines = np.arange(len(least))
        upward = Runs(lines, np.maximum(least, self._modes), most, 1)
        downward = Runs(lines, np.minimum(most, self._modes - 1), least, -1)
        return [upward.where(upward.first <= most), downward.where(downward.first >= least)]

    def _rough_logs(self, runs: Runs) -> Any:
        """The logarithm of each run's first and largest term, to within 1/4."""
        return sum(logs[x] for logs, x in zip(self._logs, self._counts(runs.lines, runs.first), strict=True))

    def _mass(self, tail: list[Runs], peak: float) -> Interval:
        """The mass of a tail. Terms are scaled by exp(-origin), where exp(origin) is about the largest term."""
        number, n = sum(len(runs.lines) for runs in tail), self._statistic.n
        if not number:
            return Interval.of(0, BITS)
        origin, steps = math.floor(peak), 0
        sums: list[float] = []
        for runs in tail:
            found, length = self._sums(runs.where(self._rough_logs(runs) > origin - DEPTH), origin)
            sums, steps = sums + found, max(steps, length)
        rounding = Interval.of(1, BITS).widened(exactly(UNIT) * (ROUNDINGS_PER_STEP * steps + 4))
        left_out = Interval.of(1 - DEPTH, BITS).exp() * (number * (n + 1))
        return (exactly(math.fsum(sums)) * rounding + left_out.hull(0)) * (origin - self._tables.log_condition).exp()

    def _sums(self, runs: Runs, origin: int) -> tuple[list[float], int]:
        """The sum of each run until its terms are negligible, and the largest number of steps that a run took."""
        counts, down = self._counts(runs.lines, runs.first), directed_contexts(80)[0]
        logs: Any = sum(window.log_weights[x] for window, x in zip(self._windows, counts, strict=True)) - (
            origin << FINE
        )
        terms = np.array([nearest_double(down.exp(down.div_2exp(exact_mpfr(log), FINE))) for log in logs])
        # A step moves one draw from the giving cell to the taking one.
        taking, giving = (x.astype(float) for x in counts[-2:][:: runs.step])
        odds = self._odds[runs.step]
        lengths, totals, sums, steps = abs(runs.last - runs.first) + 1, np.zeros(len(terms)), [], 0
        while len(terms):
            totals += terms
            terms, steps = terms * (odds * giving / (taking + 1)), steps + 1
            taking, giving = taking + 1, giving - 1
            goes_on = (lengths > steps) & (terms > math.exp(-DEPTH))
            if not goes_on.all():
                sums += totals[~goes_on].tolist()
                terms, totals, taking, giving, lengths = (x[goes_on] for x in (terms, totals, taking, giving, lengths))
        return sums, steps
