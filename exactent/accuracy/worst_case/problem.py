"""What is asked at one n, and the error of one law."""

from dataclasses import dataclass

from gmpy2 import mpq

from exactent.accuracy.worst_case.target import ENTROPY, Target
from exactent.arithmetic.interval import Interval
from exactent.arithmetic.precision import refine
from exactent.estimators.estimator import Estimator
from exactent.exact.quantities import MomentProblem
from exactent.laws.law import Law, distinct_probabilities

MAX_N = MAX_K = 10**18
# An error that so many bits do not tell from 0 is given up.
_MOST_BITS, _MOST_CUSTOM_BITS = 2000, 400


@dataclass(frozen=True)
class WorstCaseProblem:
    """The largest size of the estimator's mean less the target, over the laws on k cells with every p >= `least`."""

    k: int
    n: int
    estimator: Estimator
    target: Target = ENTROPY
    least: mpq = mpq(0)  # noqa: RUF009

    @property
    def most(self) -> mpq:
        """The largest p that a cell can have."""
        return 1 - (self.k - 1) * self.least

    def error_size(self, law: Law, good_bits: int) -> Interval:
        """For one law, by the engine of `moments`. Its relative width is 2^-good_bits, unless it is nearly 0."""
        most_bits = _MOST_CUSTOM_BITS if self.estimator.is_custom else _MOST_BITS

        def attempt(bits: int) -> Interval | None:
            error = MomentProblem(self.estimator, law, self.n).enclose(["mean"], bits)[0].interval
            for p, count in distinct_probabilities(law):
                error -= Interval.of(count, bits + 32) * self.target.at(p, self.n, self.k, bits + 32)
            size = abs(error)
            is_narrow = (size * mpq(1, 2**good_bits)).lower >= size.width()
            return size if is_narrow or bits > most_bits else None

        return refine(attempt, good_bits + self.n.bit_length() + 16)
