"""A law and a sample size, with the enclosures of the moments there."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from exactent.accuracy.references import reference_values
from exactent.arithmetic.interval import Interval
from exactent.engines.plug_in import QUANTITIES, SHAPE, is_constant
from exactent.estimators.estimator import PLUG_IN, parse_estimator
from exactent.exact.entropy import estimator_notices
from exactent.exact.quantities import MomentProblem
from exactent.laws.bases import check_base
from exactent.laws.law import Law
from exactent.verification.verdict.claims import Case, unscaled

_CAN_VANISH = ("variance", "bias", "rmse")  # of some estimators, these fall like exp(-n p)


@dataclass(frozen=True)
class MomentCase(Case):
    """Without an estimator, the moments are the plug-in's."""

    law: Law
    n: int
    base: str

    def __post_init__(self) -> None:
        check_base(self.base, self.law if self.has_unit else None)

    @property
    def has_unit(self) -> bool:
        return self.estimator is None or self.estimator.has_unit

    def is_plug_in_moment(self, quantity: str) -> bool:
        return quantity in QUANTITIES and (self.estimator is None or self.estimator.is_plug_in)

    def columns(self) -> dict[str, Any]:
        return {"law": self.law.name, "n": self.n}

    def words_for(self, quantity: str) -> str:
        of = f"{self.estimator.name} under {self.law.name}" if self.estimator else self.law.name
        return f"the {quantity} of {of} at n = {self.n}"

    def method_of(self, quantity: str) -> str:
        if not self.is_plug_in_moment(quantity):
            return quantity
        return "shape" if quantity in SHAPE else "moments"

    def enclose(self, quantities: Sequence[str], bits: int) -> list[Interval]:
        if all(map(self.is_plug_in_moment, quantities)):
            return reference_values(self.law, self.n, quantities, bits, base=self.base)
        problem = MomentProblem(self.estimator or parse_estimator(PLUG_IN), self.law, self.n, self.base)
        return [unscaled(*value) for value in problem.enclose(quantities, bits)]

    def why_undefined(self, quantity: str) -> str:
        if self.estimator and self.n < self.estimator.record.least_n:
            return "there is no pair of observations"
        return "the variance is zero" if quantity in SHAPE and is_constant(self.law, self.n) else ""

    def may_be_zero(self, quantity: str) -> bool:
        return self.estimator is not None and self.estimator.is_custom

    def may_be_below_range(self, quantity: str) -> bool:
        return quantity in _CAN_VANISH and not self.is_plug_in_moment(quantity)

    def notices(self) -> Sequence[str]:
        return (*self.law.notices, *(estimator_notices(self.estimator, self.base) if self.estimator else ()))
