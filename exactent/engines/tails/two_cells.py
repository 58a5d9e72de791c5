"""The route for two cells: sums of binomial terms in interval arithmetic, for any tail and precision (rule RUNS)."""

from gmpy2 import mpq

from exactent.arithmetic.interval import Interval, directed_contexts, log_of
from exactent.arithmetic.roots import find_edge
from exactent.engines.tails.logsum import LogSum, log_factorial
from exactent.engines.tails.statistic import Statistic, Tails


class TwoCells:
    """An outcome is the count x of the rarer cell. Sums stop at a relative error of about 2^-bits."""

    def __init__(self, statistic: Statistic, bits: int) -> None:
        self._statistic, self._error_bits = statistic, bits
        self._means = statistic.cells[0][0], statistic.cells[-1][0]
        self._bits = bits + 2 * statistic.n.bit_length() + 16  # the logarithms are as large as n ln n, or n ln p

    def tails(self, threshold: LogSum) -> Tails:
        statistic, n, (first, second) = self._statistic, self._statistic.n, self._means

        def is_above(x: int) -> bool:
            return statistic.value([(first, x, 1), (second, n - x, 1)]).compare(threshold) >= 0

        # T falls up to the turning point, and rises after it.
        turn = int(first) if statistic.term.depends_on_mean else n // 2
        start = find_edge(-1, turn + 1, is_above)[1]
        stop = find_edge(n + 1, turn, is_above)[0]
        # The tail without the likeliest count is summed, since it may be small. The other is its complement.
        mode = int((n + 1) * first / n)
        if start <= mode < stop:
            return Tails.from_tail(self._run(range(start - 1, -1, -1)) + self._run(range(stop, n + 1)), above=True)
        between = range(start, stop) if mode < start else range(stop - 1, start - 1, -1)
        return Tails.from_tail(self._run(between), above=False)

    def _run(self, counts: range) -> Interval:
        """The mass of counts that lead away from the mode, so that the terms fall."""
        n, bits, (first, second) = self._statistic.n, self._bits, self._means
        total = Interval.of(0, bits)
        if not counts:
            return total
        x, up = counts[0], directed_contexts(bits)[1]
        log_ways = log_factorial(n, bits) - log_factorial(x, bits) - log_factorial(n - x, bits)
        term = (log_ways + log_of(first / n, bits) * x + log_of(second / n, bits) * (n - x)).exp()
        odds = Interval.of(first / second, bits) ** counts.step
        for done, x in enumerate(counts):
            left = len(counts) - done
            if not term.lower or up.mul_2exp(term.upper, self._error_bits + left.bit_length()) < total.upper:
                return total + (term * left).hull(0)
            total += term
            term *= odds * (mpq(n - x, x + 1) if counts.step > 0 else mpq(x, n - x + 1))
        return total
