"""The enclosures of an estimator's moments over the subsamples of one sample at one depth."""

import math
from dataclasses import dataclass
from functools import cached_property, partial

from exactent.arithmetic.certified import Certified
from exactent.arithmetic.interval import Interval
from exactent.arithmetic.scaled import Scaled, certify_scaled, root_mean_square
from exactent.engines.margins.missed import expected_missed, log_missed
from exactent.engines.margins.moments import MarginSum
from exactent.engines.margins.steering import MarginGoal
from exactent.engines.margins.table import FixedMargins
from exactent.errors import InputError, LimitError
from exactent.estimators.estimator import MAX_CUSTOM_N, Estimator
from exactent.estimators.on_counts import enclose_tally
from exactent.estimators.special_formulas.missed import richness_variance
from exactent.exact.entropy import is_richness
from exactent.laws.bases import check_base, in_base
from exactent.laws.law import Law
from exactent.laws.tally import Tally, tally_of

_CHEAPER = "ask for fewer digits, or for a smaller depth"


@dataclass(frozen=True)
class SubsampleProblem:
    """`law` is a sample of whole counts, and `estimator` a sum over cells."""

    estimator: Estimator
    law: Law
    depth: int
    base: str = "e"

    def __post_init__(self) -> None:
        if self.depth > self._tally.n:
            raise InputError("the sample has fewer observations than the depth")
        self.estimator.check_size(self.depth)
        check_base(self.base, self.law if self.estimator.has_unit else None)
        if self.estimator.is_custom and self.depth > MAX_CUSTOM_N:
            raise LimitError(f"a term of your own is limited to a depth of {MAX_CUSTOM_N:,}")

    @cached_property
    def _tally(self) -> Tally:
        return tally_of(self.law)

    def certified(self, digits: int) -> list[Certified]:
        """The mean, the variance and the standard deviation."""
        return certify_scaled(self.enclose, digits, [self.estimator.is_custom] * 3)

    def enclose(self, bits: int) -> list[Scaled]:
        """Enclosures of the same three, of relative width about 2^-bits."""
        mean, variance = self._in_nats(bits)
        if self.estimator.has_unit:
            mean = in_base(mean, "mean", self.base, self.law)
            variance = Scaled(in_base(variance.interval, "variance", self.base, self.law), variance.exponent)
        return [Scaled(mean), variance, root_mean_square(Scaled(Interval.of(0, bits)), variance)]

    def _in_nats(self, bits: int) -> tuple[Interval, Scaled]:
        zero, (total, k, _), counts = Scaled(Interval.of(0, bits)), self._tally, self._tally.seen()
        if (outcome := self._only_outcome()) is not None:
            return enclose_tally(self.estimator, outcome, bits), zero

        if is_richness(self.estimator):  # rule SUBSAMPLE-MISSED
            species = Interval.of(self.law.support, bits + self.law.support.bit_length())
            if counts[0][0] + self.depth > total:
                return species, zero
            rarity = -float(log_missed(total, counts[0][0], self.depth, 8)) / math.log(2)
            if rarity > bits + self.law.support.bit_length():
                missed = expected_missed(total, counts, self.depth, bits)
                return species - missed.at(0), richness_variance(missed)
            goal = MarginGoal(bits, 0, max(rarity, -math.log2(min(self._changes(), 1))) / 2 + 1)
        else:
            goal = self._entropy_goal(bits)

        term = partial(self.estimator.term, self.depth, k)
        row = FixedMargins(total, [(self.depth, 1)], counts)
        mean, variance = MarginSum(row, term, self.depth, goal).enclose(_CHEAPER)
        if empty := k - self.law.support:
            mean += term(mean.bits + empty.bit_length()).at(0, mean.bits + empty.bit_length()) * empty
        return mean, Scaled(variance)

    def _only_outcome(self) -> Tally | None:
        """The counts of every subsample, where all have the same but for their order (rule CONSTANT)."""
        (total, k, _), counts, depth = self._tally, self._tally.seen(), self.depth
        largest, species = counts[-1][0], self.law.support
        if depth == total:
            return self._tally
        if depth == 1 or species == 1:
            seen = [(depth, 1)]
        elif largest == 1:
            seen = [(1, depth)]
        elif depth == total - 1 and len(counts) == 1:
            seen = [(largest - 1, 1), (largest, species - 1)]
        else:
            return None
        empty = k - sum(repeats for _, repeats in seen)
        return Tally(depth, k, [(0, empty), *seen] if empty else seen)

    # Estimates that choose the first precision. No bound rests on them.

    def _outside_largest(self) -> float:
        """The expected number of observations in a subsample that are not of the commonest species."""
        return self.depth * (self._tally.n - self._tally.cells[-1][0]) / self._tally.n

    def _changes(self) -> float:
        """About how many counts vary in a way that matters. It may be rare that any repeats, or is not the largest."""
        total, depth = self._tally.n, self.depth
        repeats = sum(min(x * (x - 1) * depth**2 / total**2, 1) * cells for x, cells in self._tally.cells)
        return min(self._outside_largest(), repeats) * ((total - depth) / total)

    def _entropy_goal(self, bits: int) -> MarginGoal:
        """Each change moves an entropy by about 1/depth, and uneven common species add the usual term in 1/depth."""
        total, depth = self._tally.n, self.depth
        logs = [(x * cells / total, math.log1p(x * depth / total)) for x, cells in self._tally.seen()]
        centre = sum(share * log for share, log in logs)
        uneven = sum(share * (log - centre) ** 2 for share, log in logs) * (depth * (total - depth) / total)
        changes = self._changes() if self._changes() < 1 else self._changes() + uneven
        flatness = self.estimator.record.flatness
        flatter = flatness(self.law, depth, self.estimator.parameter) if flatness else 0
        mean_bits = math.log2(depth / self._outside_largest())
        return MarginGoal(bits, mean_bits, math.log2(depth) - math.log2(changes) / 2 + flatter + 1)
