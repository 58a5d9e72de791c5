"""A sample and a depth, with the enclosures of an estimator's moments over its subsamples."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from exactent.arithmetic.interval import Interval
from exactent.estimators.estimator import Estimator
from exactent.exact.entropy import estimator_notices
from exactent.exact.rarefaction.subsamples import SubsampleProblem
from exactent.laws.bases import check_base
from exactent.laws.law import Law
from exactent.verification.verdict.claims import Case, unscaled

QUANTITIES = ("mean", "variance", "standard_deviation")


@dataclass(frozen=True)
class SubsampleCase(Case):
    estimator: Estimator = field(kw_only=True)
    counts: Law
    n: int  # laws are equal if their counts are in proportion
    depth: int
    base: str
    listed: Sequence[int] = field(default=(), compare=False)

    def __post_init__(self) -> None:
        check_base(self.base, self.counts if self.estimator.has_unit else None)

    def columns(self) -> dict[str, Any]:
        return {"counts": self.counts.name, "depth": self.depth}

    def method_of(self, quantity: str) -> str:
        """The variance may be below the range of numbers where the mean is not."""
        return quantity

    def enclose(self, quantities: Sequence[str], bits: int) -> list[Interval]:
        values = SubsampleProblem(self.estimator, self.counts, self.depth, self.base).enclose(bits)
        return [unscaled(*values[QUANTITIES.index(name)]) for name in quantities]

    def why_undefined(self, quantity: str) -> str:
        if self.depth > self.n:
            return "the sample is smaller than the depth"
        return "there is no pair of observations" if self.depth < self.estimator.record.least_n else ""

    def may_be_zero(self, quantity: str) -> bool:
        return self.estimator.is_custom

    def may_be_below_range(self, quantity: str) -> bool:
        return quantity != "mean"

    def notices(self) -> Sequence[str]:
        return estimator_notices(self.estimator, self.base)
