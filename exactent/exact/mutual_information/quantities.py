"""The enclosures of a table's mutual information and its moments, and the cases in which one is exact or undefined.

With S the sum of x ln x over the cells, the mutual information is (S - A - B) / N + ln N, where A and B are the same
sums over the margins. Only S depends on the pairing.
"""

import math
from functools import cache, cached_property

from exactent.arithmetic.certified import Certified
from exactent.arithmetic.interval import Interval, log_of
from exactent.arithmetic.logarithms import LogTable
from exactent.arithmetic.precision import bits_for, certify
from exactent.engines.margins.blocks import enclose_mean
from exactent.engines.margins.moments import MarginSum
from exactent.engines.margins.steering import MarginGoal
from exactent.engines.margins.table import X_LOG_X, FixedMargins, Margin, lines
from exactent.engines.margins.ties import MAX_DECIDED_COUNT, equals_mean
from exactent.exact.mutual_information.contingency import Contingency

AVERAGE_METHODS = ("min", "geometric", "arithmetic", "max")

_CHEAPER = "ask for fewer digits, or leave out the variance"
_EXCESS_BITS = 40  # more for the cheap side of the standardized value, so that the variance is computed once


class InformationProblem:
    """One table. `bits` is the relative precision to aim at."""

    def __init__(self, table: Contingency, base: str, average_method: str) -> None:
        self._table, self._base, self._average_method = table, base, average_method
        # The engine is quicker with the longer margin as its columns.
        self._margins = FixedMargins(table.total, *sorted([table.rows, table.columns], key=len))

    # The exact cases (rules CONSTANT and ADJUSTED).

    @cached_property
    def is_constant(self) -> bool:
        """Whether every pairing has the same mutual information."""
        total, rows, columns = self._margins
        for one, other in ((rows, columns), (columns, rows)):
            if one in ([(total, 1)], [(1, total)]):
                return True
            if one == [(1, 1), (total - 1, 1)] and len(other) == 1:
                return True
        return False

    def _single_clusters(self) -> int:
        return sum(lines(margin) == 1 for margin in (self._table.rows, self._table.columns))

    def _reaches_average(self) -> bool:
        """Whether the mutual information equals the average of the two entropies."""
        cells = lines(self._table.counts)
        determined = [lines(margin) == cells for margin in (self._table.rows, self._table.columns)]
        if self._average_method == "min":
            return any(determined)
        return all(determined) or (self._average_method == "geometric" and self._single_clusters() > 0)

    def conventional_adjusted(self) -> int | None:
        """scikit-learn's value, where the adjusted one is 0/0."""
        if not (self.is_constant and self._reaches_average()):
            return None
        return 0 if self._single_clusters() == 1 else 1

    @cached_property
    def _is_tied(self) -> bool:
        """Whether the observed value is known to equal the expected one."""
        return self._can_decide_tie() and equals_mean(self._margins, self._table.counts)

    def _can_decide_tie(self) -> bool:
        return self._margins.largest_count() <= MAX_DECIDED_COUNT

    # The certified values.

    def certified_means(self, digits: int) -> list[Certified]:
        """The observed, the expected and the adjusted value."""
        return certify(self.enclose_means, digits, may_be_zero=[False, False, not self._can_decide_tie()])

    def certified_spread(self, digits: int) -> tuple[Certified, Certified | None]:
        """The variance, and the standardized value where that is not 0."""
        if self.is_constant:
            return certify(lambda bits: [Interval.of(0, bits)], digits)[0], None
        variance_of_sum = cache(lambda bits: self._sum(bits).enclose(_CHEAPER)[1])

        def variance(bits: int) -> list[Interval]:
            return [variance_of_sum(bits) / self._divisor(bits) ** 2]

        def standardized(bits: int) -> list[Interval]:
            excess = self._excess(bits + _EXCESS_BITS)
            return [excess if excess.is_zero() else excess / variance_of_sum(bits).sqrt()]

        return certify(variance, digits)[0], certify(standardized, digits, may_be_zero=[not self._can_decide_tie()])[0]

    def variance_seconds(self, digits: int) -> float:
        """An estimate."""
        return 0.0 if self.is_constant else self._sum(bits_for(digits)).seconds

    # The enclosures.

    def enclose_means(self, bits: int) -> list[Interval]:
        """The observed, the expected and the adjusted value."""
        table, goal = self._table, self._goal(bits)
        whole, cells, rows, columns = (
            sum_of_x_log_x(margin, table.total, goal)
            for margin in ([(table.total, 1)], table.counts, table.rows, table.columns)
        )
        # These are N times the values in nats.
        observed = Interval.of(0, bits) if table.is_independent else cells + whole - rows - columns
        excess = self._excess(bits)
        expected = observed - excess
        if (conventional := self.conventional_adjusted()) is not None:
            adjusted = Interval.of(conventional, bits)
        elif self._reaches_average():
            adjusted = Interval.of(1, bits)
        elif excess.is_zero():
            adjusted = excess
        else:
            adjusted = excess / (_average(whole - rows, whole - columns, self._average_method) - expected)
        return [observed / self._divisor(bits), expected / self._divisor(bits), adjusted]

    def _excess(self, bits: int) -> Interval:
        """S less its mean."""
        if self.is_constant:
            return Interval.of(0, bits)
        goal = self._goal(bits)
        excess = sum_of_x_log_x(self._table.counts, self._table.total, goal) - enclose_mean(self._margins, goal)
        return Interval.of(0, bits) if excess.contains_zero() and self._is_tied else excess

    def _sum(self, bits: int) -> MarginSum:
        deviation_bits = 1 - self._log_variance() / 2
        goal = MarginGoal(bits, deviation_bits, deviation_bits)
        return MarginSum(self._margins, lambda _: X_LOG_X, self._margins.largest_count(), goal)

    def _divisor(self, bits: int) -> Interval:
        total = Interval.of(self._table.total, bits + 16)
        return total if self._base == "e" else total * log_of(int(self._base), bits + 16)

    def _goal(self, bits: int) -> int:
        return bits + math.ceil(max(-self._log_variance(), 0)) + 6

    def _log_variance(self) -> float:
        """An estimate of log2 of the variance of S. No bound rests on it."""
        if self.is_constant:
            return 0.0
        total, rows, columns = self._margins
        # It is about the degrees of freedom, unless few cells hold a pair, or the largest row and column hold all.
        pairs = math.prod(sum(x * (x - 1) * repeats for x, repeats in margin) / total for margin in (rows, columns))
        outside = (total - rows[-1][0]) * (total - columns[-1][0]) / total
        return math.log2(min(pairs, outside, (lines(rows) - 1) * (lines(columns) - 1)))


def sum_of_x_log_x(counts: Margin, total: int, goal: int) -> Interval:
    """For counts that add up to `total`. Each logarithm is short by less than 2 units (rule LOGARITHMS)."""
    scale = goal + total.bit_length() + 2
    logs = LogTable(scale, total)
    short = sum(x * repeats * logs.once(x) for x, repeats in counts)
    return Interval.from_fixed(short + total, total, scale, scale + total.bit_length() + 16)


def _average(first: Interval, second: Interval, method: str) -> Interval:
    if method == "arithmetic":
        return (first + second) / 2
    if method == "geometric":
        return (first * second).sqrt()
    choose = min if method == "min" else max
    return Interval(choose(first.lower, second.lower), choose(first.upper, second.upper), first.bits)
