"""The route without rounding: every value of T with its probability, as rationals (rule RATIONALS)."""

import operator
from bisect import bisect_left
from collections import defaultdict
from functools import cache
from itertools import accumulate

from gmpy2 import mpq, mpz

from exactent.arithmetic.interval import Interval, Rational
from exactent.engines.tails.logsum import LogSum
from exactent.engines.tails.statistic import Statistic, Tails
from exactent.laws.law import weights_of
from exactent.progress import report_progress


class ExactMasses:
    """The exact probability of each value of T. Outcomes with the same key have the same T, and are merged by cell."""

    def __init__(self, statistic: Statistic, bits: int) -> None:
        masses = _masses(statistic)
        keys, total = sorted(masses), weights_of(statistic.law)[1]
        self._value = cache(lambda index: statistic.term.value_of_key(keys[index], statistic.n, total))
        self._before = [0, *accumulate(masses[key] for key in keys)]
        self._bits = bits

    def tails(self, threshold: LogSum) -> Tails:
        first = bisect_left(range(len(self._before) - 1), 0, key=lambda index: self._value(index).compare(threshold))
        below = mpq(self._before[first]) / self._before[-1]
        return Tails(Interval.of(below, self._bits), Interval.of(1 - below, self._bits))

    def last_with_above(self, level: Rational) -> LogSum:
        """The largest t with P(T >= t) >= level, for a level above 0."""
        whole = self._before[-1]
        return self._value(bisect_left(self._before, True, key=lambda mass: whole - mass < level * whole) - 1)


def _masses(statistic: Statistic) -> dict[Rational, Rational]:
    """For each key, a mass in proportion to its probability."""
    n, term = statistic.n, statistic.term
    join = operator.add if term.keys_add else operator.mul
    by_draws_left: list[dict[Rational, Rational]] = [defaultdict(int) for _ in range(n + 1)]
    by_draws_left[n][term.key(1, 0)] = mpz(1)
    done = 0
    for weight, repeats in weights_of(statistic.law)[0]:
        powers, keys = [weight**x for x in range(n + 1)], [term.key(weight, x) for x in range(n + 1)]
        for _ in range(repeats):
            done += 1
            # An empty cell changes nothing, so the tables are extended in place. Each is read before it is added to.
            for left in range(1, n + 1):
                masses, ways = by_draws_left[left], mpz(1)
                if not masses:
                    continue
                for x in range(1, left + 1) if done < statistic.k else [left]:
                    ways = ways * (left - x + 1) // x if x < left else mpz(1)
                    merged, own_key, share = by_draws_left[left - x], keys[x], ways * powers[x]
                    for key, mass in masses.items():
                        merged[join(key, own_key)] += mass * share
            report_progress("exact masses", done, statistic.k)
    return by_draws_left[0]
