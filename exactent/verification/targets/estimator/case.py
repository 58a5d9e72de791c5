"""A sample of counts, with the enclosure of an estimator's value on it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from exactent.arithmetic.interval import Interval
from exactent.estimators.estimator import Estimator
from exactent.exact.entropy import NOT_PROVED, enclose_value, estimator_notices
from exactent.laws.bases import check_base
from exactent.laws.law import Law, sample_size
from exactent.verification.verdict.claims import Case

ENTROPY = "entropy"  # the one quantity

_LEAST_ROUNDING = 1e-15
_LOG_ROUNDING = 3e-16  # times ln n: two or three roundings of a number of that size
_NEAREST_ORDER = 1e-3  # an order nearer to 1 than this is allowed no further error


@dataclass(frozen=True)
class CountsCase(Case):
    """`listed` has the counts in their order, which a `Law` forgets. `dtype` is that of a function's array."""

    estimator: Estimator = field(kw_only=True)
    counts: Law
    base: str
    listed: Sequence[Any] = field(default=(), compare=False)
    dtype: str = "int64"
    n: int = field(init=False)  # laws are equal if their counts are in proportion

    def __post_init__(self) -> None:
        check_base(self.base, self.counts if self.estimator.has_unit else None)
        object.__setattr__(self, "n", sample_size(self.counts, None))

    def columns(self) -> dict[str, Any]:
        return {"counts": self.counts.name, "n": self.n}

    def words_for(self, quantity: str) -> str:
        return f"{self.estimator.name} on the counts {self.counts.name}"

    def enclose(self, quantities: Sequence[str], bits: int) -> list[Interval]:
        return [enclose_value(self.estimator, self.counts, bits, self.base)]

    def why_undefined(self, quantity: str) -> str:
        return "there is no pair of observations" if self.n < self.estimator.record.least_n else ""

    def may_be_zero(self, quantity: str) -> bool:
        return self.estimator.is_custom

    def rounding_of_doubles(self) -> float:
        """A share near 1 is rounded by 1e-16, and many formulas subtract numbers of the size of ln n."""
        error, order = max(_LEAST_ROUNDING, _LOG_ROUNDING * math.log(self.n)), self.estimator.order
        if 0 < abs(order - 1) < 1:  # the definition divides by 1 - Q
            error /= max(float(abs(order - 1)), _NEAREST_ORDER)
        if self.estimator.has_unit and self.base in ("2", "k"):
            error /= math.log(2)
        return error

    def notices(self) -> Sequence[str]:
        notices = estimator_notices(self.estimator, self.base)
        return notices if self.is_proved else (*notices, NOT_PROVED)
