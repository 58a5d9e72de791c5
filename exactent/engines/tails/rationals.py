"""The route without rounding: every value of T with its probability, as rationals (rule RATIONALS)."""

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


class Atoms:
    """T is the logarithm of a product, plus a constant. Outcomes with one product are merged, cell by cell."""

    def __init__(self, statistic: Statistic, bits: int) -> None:
        n, (cells, total) = statistic.n, weights_of(statistic.law)
        masses = _masses([weight for weight, repeats in cells for _ in range(repeats)], n, statistic.is_symmetric)
        products = sorted(masses)
        shift = ((n, mpq(statistic.k if statistic.is_symmetric else total) / n),) if statistic.is_deviance else ()
        self._value = cache(lambda index: LogSum(((1, products[index]), *shift)))
        self._before = [0, *accumulate(masses[product] for product in products)]
        self._bits = bits

    def tails(self, threshold: LogSum) -> Tails:
        first = bisect_left(range(len(self._before) - 1), 0, key=lambda index: self._value(index).compare(threshold))
        below = mpq(self._before[first]) / self._before[-1]
        return Tails(Interval.of(below, self._bits), Interval.of(1 - below, self._bits))

    def last_with_above(self, level: Rational) -> LogSum:
        """The largest t with P(T >= t) >= level, for a level above 0."""
        whole = self._before[-1]
        return self._value(bisect_left(self._before, True, key=lambda mass: whole - mass < level * whole) - 1)


def _masses(weights: list[Rational], n: int, is_symmetric: bool) -> dict[Rational, Rational]:
    """For each product of x^x, or of (x / weight)^x, a mass in proportion to its probability."""
    states: dict[int, dict[Rational, Rational]] = {n: {mpz(1): mpz(1)}}  # by the number of draws left
    self_powers = [mpz(x) ** x for x in range(n + 1)]
    for done, weight in enumerate(weights, 1):
        powers = [weight**x for x in range(n + 1)]
        factors = self_powers if is_symmetric else [mpq(a) / b for a, b in zip(self_powers, powers, strict=True)]
        following: dict[int, dict[Rational, Rational]] = defaultdict(lambda: defaultdict(int))
        for left, masses in states.items():
            ways = mpz(1)
            for x in range(left + 1) if done < len(weights) else [left]:
                merged, factor, share = following[left - x], factors[x], ways * powers[x]
                for product, mass in masses.items():
                    merged[product * factor] += mass * share
                ways = ways * (left - x) // (x + 1)
        states = following
        report_progress("exact masses", done, len(weights))
    return states[0]
