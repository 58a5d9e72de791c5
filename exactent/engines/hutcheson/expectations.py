"""The expectations in Hutcheson's sums, each truncated to a window of likely counts. L(x) stands for ln(1 + x).

One binomial or trinomial weight of each window is computed in log space, and the others follow from ratios. No term is
negative, and every factor is rounded down. So each computed sum is a lower bound, and only the shortfall needs to be
bounded.
"""

from operator import mul
from typing import NamedTuple

from gmpy2 import mpq, mpz

from exactent.arithmetic.interval import Interval, log_of
from exactent.arithmetic.logarithms import LogTable
from exactent.arithmetic.polynomial import convolve
from exactent.arithmetic.special import log_factorial
from exactent.engines.common.cells import Multinomial
from exactent.engines.common.windows import binomial_window, poisson_weights

_MOST_KEPT_LOGS = 2**19
_INTERVAL_GUARD_BITS = 16


class CellFactor(NamedTuple):
    """One cell's factor in the terms of a pair: its Poisson weights times L, on the window of its likely counts."""

    weight: mpz
    counts: range
    values: list[mpz]
    shortfall: int  # the largest rounding error of any weight, in units of the last place
    log_peak: Interval  # ln(mean^mode / mode!), the number that the weights are relative to
    outside: mpq  # a bound on the chance of a count outside the window


class Expectations:
    """The expectations for a sample of at least two cells, in fixed point at `scale`."""

    def __init__(self, sample: Multinomial, scale: int) -> None:
        self._n, self._total, self._scale = sample.n, sample.total, scale
        self.bits = scale + 2 * sample.n.bit_length() + _INTERVAL_GUARD_BITS  # ln n! has nearly this many more
        self._largest = sample.n.bit_length()  # above ln n, and so above every L
        self._logs = LogTable(scale, sample.n)
        self._pair_draws = sample.n - 2
        self._log_pair_total = self._log_peak(sample.total)

    def of_cell(self, weight: mpz, draws: int, highest: int) -> list[Interval]:
        """E L(X)^r for r = 1 to `highest`, where X is the cell's count in fewer than n draws (rule HUTCHESON-CELL)."""
        scale, largest = self._scale, self._largest
        window = binomial_window(draws, weight, self._total, scale)
        mode = window.start + window.weights.index(1 << scale)
        peak = self._log_binomial(draws, mode, mpq(weight, self._total)).exp()
        logs, mass = self._logs_at(range(window.start, window.stop)), sum(window.weights)
        terms, found = window.weights, []
        for r in range(1, highest + 1):
            terms = list(map(mul, terms, logs))
            from_weights = window.deficit * largest**r << scale
            from_logs = mass * 2 * r * largest ** (r - 1)
            found.append(peak * self._from_below(sum(terms), from_weights + from_logs << (r - 1) * scale, r + 1))
        return found

    def factor(self, weight: mpz) -> CellFactor:
        """The cell's factor in the terms of a pair, for n - 2 draws."""
        scale, draws = self._scale, self._pair_draws
        window = binomial_window(draws, weight, self._total, scale)
        counts = range(window.start, window.stop)
        weights, shortfall = self._poisson(weight, counts)
        values = [x >> scale for x in map(mul, weights, self._logs_at(counts))]
        outside = mpq(window.deficit, sum(window.weights))
        return CellFactor(weight, counts, values, shortfall, self._log_peak(weight), outside)

    def of_pair(self, first: CellFactor, second: CellFactor) -> Interval:
        """E L(X) L(Y), for the counts of two cells in n - 2 draws (rule HUTCHESON-PAIR).

        The trinomial weight of (x, y) is a product of three Poisson weights: of x, of y, and of the draws left.
        """
        largest, rest_weight = self._largest, self._total - first.weight - second.weight
        # The first two factors, summed over each value of x + y. As that rises, the draws left fall.
        by_sum = convolve(first.values, second.values)
        most_left = self._pair_draws - first.counts.start - second.counts.start
        left = range(max(most_left - len(by_sum) + 1, 0), most_left + 1)
        rest, rest_shortfall = self._poisson(rest_weight, left)
        total = sum(map(mul, by_sum, reversed(rest)))

        each_term = largest**2 * (first.shortfall + second.shortfall + rest_shortfall) + 6 * largest
        lacking = len(first.counts) * len(second.counts) * each_term << 2 * self._scale
        peak = (first.log_peak + second.log_peak + self._log_peak(rest_weight) - self._log_pair_total).exp()
        outside = Interval.of((first.outside + second.outside) * largest**2, self.bits)
        return peak * self._from_below(total, lacking, 3) + outside.hull(0)

    def _poisson(self, weight: mpz, counts: range) -> tuple[list[mpz], int]:
        """The Poisson weights of a cell in n - 2 draws, and their largest error in the last place."""
        numerator = self._pair_draws * weight
        mode = int(numerator // self._total)
        shortfall = max(mode - counts.start, counts.stop - 1 - mode)
        return poisson_weights(numerator, self._total, self._scale, counts), shortfall

    def _log_peak(self, weight: mpz) -> Interval:
        mean = mpq(self._pair_draws * weight, self._total)
        mode = int(mean // 1)
        if not mode:
            return Interval.of(0, self.bits)
        return log_of(mean, self.bits) * mode - log_factorial(mode, self.bits)

    def _log_binomial(self, draws: int, x: int, p: mpq) -> Interval:
        """ln P(X = x), for X ~ Bin(draws, p)."""
        bits = self.bits
        ways = log_factorial(draws, bits) - log_factorial(x, bits) - log_factorial(draws - x, bits)
        return ways + log_of(p, bits) * x + log_of(1 - p, bits) * (draws - x)

    def _logs_at(self, counts: range) -> list[mpz]:
        if len(self._logs) > _MOST_KEPT_LOGS:
            self._logs = LogTable(self._scale, self._n)
        return [self._logs[1 + x] for x in counts]

    def _from_below(self, total: int, lacking: int, factors: int) -> Interval:
        """The interval from `total` to `total + lacking`, in units of a product of `factors` fixed-point numbers."""
        return Interval.from_fixed(2 * total + lacking, lacking, factors * self._scale + 1, self.bits)
