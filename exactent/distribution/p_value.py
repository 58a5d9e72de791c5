"""The exact p-value of one sample, by any of the three statistics."""

from collections import Counter
from collections.abc import Hashable
from typing import NamedTuple

import gmpy2
from gmpy2 import mpq

from exactent.arithmetic.certain_digits import has_digits
from exactent.arithmetic.interval import Interval, Rational, floor_scaled
from exactent.arithmetic.precision import UNDECIDED_DIGITS, bits_for
from exactent.distribution.nearby import NearbyFitQuestion, nearby_bits, statistic_doubt, true_probability
from exactent.distribution.pairing import PairedSample
from exactent.engines.tails.allowance import Allowance
from exactent.engines.tails.dispatch import TailSolver
from exactent.engines.tails.listing import log_dropped_factor
from exactent.engines.tails.logsum import BITS, LogSum, log_factorial
from exactent.engines.tails.questions import TailQuestion
from exactent.engines.tails.statistic import Statistic, Tails
from exactent.engines.tails.terms import DEVIANCE, IMPROBABILITY, PEARSON, StatisticTerm
from exactent.laws.law import is_rational, weights_of
from exactent.laws.listed import exact_sum

_FINEST_LATTICE_BITS = 128


class PValue(NamedTuple):
    enclosure: Interval
    effort_may_help: bool


class Observation:
    """A sample that is possible under its law.

    Computations use `sample.law.rational`; results hold for the true law.
    """

    def __init__(self, sample: PairedSample, digits: int) -> None:
        self._sample, self._law, self._n, self._digits = sample, sample.law.rational, sample.n, digits
        self._is_exact = is_rational(sample.law.law)
        self._bits = bits_for(digits + UNDECIDED_DIGITS)
        cells = [(cell, repeats) for cell, repeats in sample.cells.items() if cell.weight]
        total = exact_sum([cell.weight * repeats for cell, repeats in cells])
        self._outcome = [(self._n * mpq(cell.weight) / total, cell.observed, repeats) for cell, repeats in cells]

    def _value(self, term: StatisticTerm) -> LogSum:
        return Statistic(self._law, self._n, term).value(self._outcome)

    def _doubt(self, value: LogSum) -> Rational:
        return 0 if self._is_exact else statistic_doubt(value, self._n, nearby_bits(self._digits))

    def _under_true_law(self, probability: Interval) -> Interval:
        return probability if self._is_exact else true_probability(probability, self._n, nearby_bits(self._digits))

    def half_statistic(self, term: StatisticTerm) -> Interval:
        """Half of G, or of Pearson's statistic."""
        value = self._value(term)
        return value.enclose_relative(self._bits + BITS).widened(self._doubt(value)).not_negative()

    def probability(self) -> Interval:
        """The probability of the observed counts."""
        return self._under_true_law(self._log_mass().exp())

    def _log_mass(self) -> Interval:
        n = self._n
        return (LogSum(((-n, n),), n, ((1, n),)) - self._value(IMPROBABILITY)).enclose(self._bits + 64)

    def _tied_mass(self) -> Interval:
        """The probability of the observed counts and all their permutations among cells known to be equally likely."""
        log_mass, bits = self._log_mass(), self._bits + 64
        sizes: Counter[Hashable] = Counter()
        for cell, repeats in self._sample.cells.items():
            sizes[cell.identity] += repeats
            if repeats > 1:
                log_mass -= log_factorial(repeats, bits)
        return sum((log_factorial(size, bits) for size in sizes.values() if size > 1), log_mass).exp()

    def p_value(self, term: StatisticTerm, allowance: Allowance) -> PValue:
        value, tied = self._value(term), self._tied_mass()
        cap = None
        if term is PEARSON:
            cap = int(floor_scaled((value.enclosure * (1 + mpq(1, 2**100))).upper, 0)) + 2
        statistic = Statistic(self._law, self._n, term, cap)
        most = _most_mass_from(statistic, value.enclosure - self._doubt(value))
        known = Tails.from_tail(Interval(tied.lower, most.upper, self._bits), above=True)

        def enough(tail: Interval) -> bool:
            return has_digits(self._under_true_law(tail), self._digits)

        question: TailQuestion
        if self._is_exact:
            question = TailQuestion(value - LogSum((), half_gap(statistic)), True, enough, known)
        else:
            question = NearbyFitQuestion(value, self._doubt(value), tied, enough, known)
        TailSolver(statistic, self._digits, allowance).answer_tail(question)
        return PValue(self._under_true_law(question.tail), question.effort_may_help and not question.is_answered)


def _most_mass_from(statistic: Statistic, threshold: Interval) -> Interval:
    """An interval whose upper end bounds P(T >= threshold), however far out in the tail (rule ROUGH-BOUNDS)."""
    n, k = statistic.n, statistic.k
    if not threshold.lower > 0:
        return Interval.of(1, BITS)
    if statistic.term is DEVIANCE:
        return (log_dropped_factor(statistic) - threshold).exp()
    if statistic.term is PEARSON:
        return Interval.of(mpq(k - 1, 2), BITS) / threshold
    log_outcomes = log_factorial(n + k - 1) - log_factorial(n) - log_factorial(k - 1)
    return (log_outcomes + LogSum(((-n, n),), n, ((1, n),)).enclosure - threshold).exp()


def half_gap(statistic: Statistic) -> Rational:
    """Half the spacing of the values of Pearson's T, or 0 where that is not used (rule LATTICE).

    The values are evenly spaced, so no outcome ties with a threshold between two of them.
    """
    cells, total = weights_of(statistic.law)
    if statistic.term is not PEARSON or any(weight.denominator != 1 for weight, _ in cells):
        return 0
    common = 1
    for weight, _ in cells:
        common = gmpy2.lcm(common, int(weight))
        if common.bit_length() > _FINEST_LATTICE_BITS:
            return 0
    steps = 2 if all(common // weight % 2 for weight, _ in cells) else 1
    return mpq(steps * total, 4 * statistic.n * common)
