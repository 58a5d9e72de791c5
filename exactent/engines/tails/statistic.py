"""The sum over cells whose tails are wanted, and the pair of enclosures that every route gives."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, TypeAlias

from gmpy2 import mpq

from exactent.arithmetic.interval import Interval, Rational, log_of
from exactent.engines.tails.logsum import BITS, LogSum, log_factorial
from exactent.engines.tails.terms import DEVIANCE, ENTROPY, StatisticTerm
from exactent.laws.law import Law, distinct_probabilities, weights_of

Outcome: TypeAlias = Iterable[tuple[Rational, int, int]]  # (expected count, count, number of such cells)


class Tails(NamedTuple):
    """Enclosures of P(T < t) and of P(T >= t)."""

    below: Interval
    above: Interval

    @classmethod
    def from_tail(cls, tail: Interval, above: bool) -> Tails:
        """The other tail is the complement."""
        tails = cls(1 - tail, tail) if above else cls(tail, 1 - tail)
        return tails & UNKNOWN

    def __and__(self, other: Tails) -> Tails:
        pairs = zip(self, other, strict=True)
        return Tails(*(Interval(max(a.lower, b.lower), min(a.upper, b.upper), max(a.bits, b.bits)) for a, b in pairs))

    def side(self, above: bool) -> Interval:
        return self.above if above else self.below


UNKNOWN = Tails(*[Interval.of(0, BITS).hull(1)] * 2)


@dataclass(frozen=True)
class Statistic:
    """T, the sum of a term over the cells of a sample.

    The tables truncate each term at `cap`, if there is one. That does not change the tails at lower thresholds, and it
    stops an unbounded term, such as Pearson's in a rare cell, from swamping the others (rule TABLES).
    """

    law: Law
    n: int
    term: StatisticTerm
    cap: int | None = None

    @classmethod
    def of_entropy(cls, law: Law, n: int) -> Statistic:
        """For equal cells the deviance differs from the entropy's sum by a constant, and is easier to use."""
        return cls(law, n, DEVIANCE if len(weights_of(law)[0]) == 1 else ENTROPY)

    @cached_property
    def cells(self) -> list[tuple[Rational, int]]:
        """The distinct expected counts np in ascending order, each with its number of cells."""
        return [(self.n * p, repeats) for p, repeats in distinct_probabilities(self.law)]

    @property
    def k(self) -> int:
        return self.law.support

    @property
    def is_symmetric(self) -> bool:
        """Whether T is the same for every order of the counts."""
        return not self.term.depends_on_mean or len(self.cells) == 1

    def value(self, outcome: Outcome) -> LogSum:
        return LogSum.total(self.term.exact(mean, x) * repeats for mean, x, repeats in outcome if x and repeats)

    def deviance_below(self, threshold: LogSum) -> Interval | None:
        """Encloses an upper bound on the deviance of the outcomes with T below the threshold (rule CONTAINED)."""
        return self.term.deviance_below(abs(threshold.enclosure), self.cells)

    def symmetric_value(self, *counts: tuple[int, int]) -> LogSum:
        """T for a symmetric statistic, from pairs (count, number of such cells)."""
        return self.value((mpq(self.n, self.k), x, repeats) for x, repeats in counts)

    @cached_property
    def largest(self) -> LogSum:
        """T when all draws fall in the rarest cell. For the entropy's statistic, H = (largest - T) / n."""
        return self.value([(self.cells[0][0], self.n, 1)])

    @cached_property
    def least(self) -> LogSum:
        """A lower bound on T, which a symmetric statistic attains at the most even counts."""
        share, left = divmod(self.n, self.k)
        return self.symmetric_value((share, self.k - left), (share + 1, left)) if self.is_symmetric else LogSum()

    @cached_property
    def _second_largest(self) -> LogSum:
        return self.symmetric_value((self.n - 1, 1), (1, 1)) if self.is_symmetric else self.largest

    def at_the_ends(self, threshold: LogSum, bits: int) -> Tails | None:
        """The tails in closed form, if one of them is empty or contains only H = 0, or if n = 1 (rule ENDS)."""
        if threshold.compare(self.least) <= 0:
            return Tails.from_tail(Interval.of(1, bits), above=True)
        if threshold.compare(self.largest) > 0:
            return Tails.from_tail(Interval.of(0, bits), above=True)
        if threshold.compare(self._second_largest) > 0:
            return self.one_cell_only(bits)
        if self.n == 1:
            return self._one_draw(threshold, bits)
        return None

    def quantile_at_the_ends(self, level: Rational, bits: int) -> LogSum | None:
        """The largest t with P(T >= t) >= level, where it is proved to be an end of a symmetric T's range."""
        if level == 1 or min(self.n, self.k) == 1:
            return self.least
        if level <= self.one_cell_only(bits).above.lower:
            return self.largest
        if 1 - level < self.most_even_mass().lower:
            return self.least
        return None

    def _one_draw(self, threshold: LogSum, bits: int) -> Tails:
        """The rarer the cell that was drawn, the larger T is, so the rarest cells make up the upper tail."""
        cut = bisect_left(self.cells, True, key=lambda cell: self.value([(cell[0], 1, 1)]).compare(threshold) < 0)
        masses, zero = [Interval.of(p * repeats, bits) for p, repeats in self.cells], Interval.of(0, bits)
        return Tails(sum(masses[cut:], zero), sum(masses[:cut], zero)) & UNKNOWN

    def most_even_mass(self) -> Interval:
        """A lower bound on the probability of the most even counts, where a symmetric T is least (rule ENDS)."""
        share, left = divmod(self.n, self.k)
        log_mass = log_factorial(self.n)
        for mean, repeats in reversed(self.cells):  # the draws left over go to the likeliest cells, one to each
            fuller = min(left, repeats)
            left -= fuller
            log_mass += log_of(mean / self.n, BITS) * (share * repeats + fuller)
            log_mass -= log_factorial(share + 1) * fuller + log_factorial(share) * (repeats - fuller)
            log_mass += log_factorial(repeats) - log_factorial(fuller) - log_factorial(repeats - fuller)
        return log_mass.exp()

    def one_cell_only(self, bits: int) -> Tails:
        """`above` is the probability that all draws fall in one cell."""
        # 1 - p^n is about nq, so the bits must also cover the smallest q.
        bits += self.n.bit_length() + int(self.n / (self.n - self.cells[-1][0])).bit_length()
        floor = Interval.of(0, bits)
        powers = (Interval.of(mean / self.n, bits) ** self.n * repeats for mean, repeats in self.cells)
        return Tails.from_tail(sum(powers, floor), above=True)
