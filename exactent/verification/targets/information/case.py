"""A contingency table, with the enclosures of its expected and its adjusted mutual information."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from exactent.arithmetic.interval import Interval
from exactent.exact.mutual_information.contingency import Contingency
from exactent.exact.mutual_information.quantities import InformationProblem
from exactent.verification.verdict.claims import Case
from exactent.verification.verdict.values import Printed

Counts: TypeAlias = Sequence[Sequence[int]]

EXPECTED, ADJUSTED = "expected_mutual_information", "adjusted_mutual_information"

_ROUNDING = 1e-15  # of the adjusted value, which is a difference of numbers of about 1


@dataclass(frozen=True)
class TableCase(Case):
    """`table` holds all that the values depend on."""

    table: Contingency = field(hash=False)
    total: int
    quantity: str
    base: str
    average_method: str
    label: str = field(compare=False)
    listed: Counts = field(default=(), compare=False)

    def problem(self) -> InformationProblem:
        return InformationProblem(self.table, self.base, self.average_method)

    def columns(self) -> dict[str, Any]:
        return {"table": self.label, "n": self.total}

    def enclose(self, quantities: Sequence[str], bits: int) -> list[Interval]:
        _, expected, adjusted = self.problem().enclose_means(bits)
        return [expected if self.quantity == EXPECTED else adjusted]

    def why_undefined(self, quantity: str) -> str:
        is_0_over_0 = self.quantity == ADJUSTED and self.problem().conventional_adjusted() is not None
        return "it is 0/0; by convention it is 0, 1 or NaN" if is_0_over_0 else ""

    def convention_for(self, value: Printed | None) -> str:
        is_usual = value is None or value.value in (0, 1)
        return "the value is 0/0, for which 0, 1 and NaN pass" if is_usual and self.why_undefined(ADJUSTED) else ""

    def may_be_zero(self, quantity: str) -> bool:
        return quantity == ADJUSTED

    def rounding_of_doubles(self) -> float:
        return _ROUNDING if self.quantity == ADJUSTED else 0.0
