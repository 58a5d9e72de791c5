"""Tails under a law with irrational probabilities, from those of a rational one near it (rule NEARBY-TAILS)."""

from gmpy2 import mpq

from exactent.arithmetic.interval import Interval, Rational
from exactent.arithmetic.precision import UNDECIDED_DIGITS, bits_for
from exactent.engines.tails.logsum import LogSum
from exactent.engines.tails.questions import Enough, Route, TailQuestion, relative_width
from exactent.engines.tails.statistic import Tails
from exactent.laws.law import sample_factor

_LEAST_BITS = 256
_SETTLED_WIDTH = 0.01
_BITS_OF_N = 24  # tails are limited to n <= 1e7


def nearby_bits(digits: int) -> int:
    """Each probability of the rational law is within a factor exp(2^-bits) of the true one."""
    return max(bits_for(digits + UNDECIDED_DIGITS // 2) + _BITS_OF_N, _LEAST_BITS)


def true_probability(nearby: Interval, n: int, bits: int) -> Interval:
    """An event's true probability, from its probability under the rational law.

    The same factor bounds the change in its complement, so a probability of 1 stays 1.
    """
    factor = sample_factor(n, bits)
    return (Tails.from_tail(factor * nearby, above=True) & Tails.from_tail(factor * (1 - nearby), above=False)).above


def nearby_levels(level: Rational, n: int, bits: int) -> tuple[Rational, Rational]:
    """Two levels at which the rational law's quantiles bracket the true law's quantile at `level`."""
    least, most = sample_factor(n, bits).rational_ends()
    if 2 * level <= 1:
        return level * least, level * most
    return 1 - (1 - level) * most, 1 - (1 - level) * least


def statistic_doubt(observed: LogSum, n: int, bits: int) -> Rational:
    """A margin around the observed T, outside which the rational law and the true law agree.

    An outcome whose T under the rational law is further than this from the observed T lies on the same side of it under
    the true law. The margin also bounds the change in the observed T itself.
    """
    return (observed.enclosure.rational_ends()[1] + n) * mpq(4, 1 << bits)


class NearbyFitQuestion(TailQuestion):
    """The probability, under the rational law, of the outcomes whose true T is at least the observed one.

    Outcomes within `doubt` of the observed T may lie on either side, except the known ties, whose probability is
    `tied`.
    """

    def __init__(self, observed: LogSum, doubt: Rational, tied: Interval, enough: Enough, known: Tails) -> None:
        super().__init__(observed, True, enough, known)
        self._doubt, self._tied = LogSum((), doubt), tied
        self._is_settled = False

    @property
    def is_answered(self) -> bool:
        return self._is_settled or super().is_answered

    def _tails_by(self, route: Route) -> Tails:
        least = route.tails(self.threshold + self._doubt).above + self._tied
        most = route.tails(self.threshold - self._doubt).above
        # If undecided ties account for nearly all of the width, no other method can do better.
        ties = most - least
        self._is_settled |= ties.lower > 0 and relative_width(ties) < _SETTLED_WIDTH
        return Tails.from_tail(Interval(least.lower, most.upper, most.bits), above=True)
