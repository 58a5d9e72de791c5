"""Counts and a law, with the enclosure of the exact p-value."""

import math
import sys
from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from typing import Any

from gmpy2 import mpq

from exactent.arithmetic.interval import Interval
from exactent.arithmetic.precision import MAX_DIGITS
from exactent.distribution.fit import FitTest, fit_test
from exactent.distribution.pairing import read_law
from exactent.verification.targets.cells import counts_label
from exactent.verification.verdict.claims import Case, NoNarrower

P_VALUE = "p_value"
DOUBLE_DIGITS = 17

_SMALLEST = Decimal("1e-7000")  # below every number that can be read


@dataclass(frozen=True)
class FitCase(Case):
    """`law` is the text of a family, or the probabilities or weights as texts."""

    counts: tuple[int, ...]
    law: str | tuple[str, ...]
    statistic: str
    label: str = field(compare=False)
    of_law: tuple[str, ...] = field(default=(), compare=False)  # notices

    def test(self, digits: int) -> FitTest:
        return fit_test(self.counts, self.law, statistic=self.statistic, digits=digits, weights=True)

    @cached_property
    def probabilities(self) -> list[float]:
        weights = read_law(self.law, weights=True, digits=DOUBLE_DIGITS).cells.values
        total = sum(weights)
        return [float(mpq(weight) / total) for weight in weights]

    def columns(self) -> dict[str, Any]:
        law = self.law if isinstance(self.law, str) else counts_label(self.law)
        return {"counts": self.label, "probabilities": law, "statistic": self.statistic}

    def enclose(self, quantities: Sequence[str], bits: int) -> list[Interval]:
        digits = min(math.ceil(bits * math.log10(2)), MAX_DIGITS)
        p_value = self.test(digits).p_value
        if 0 < p_value.upper < _SMALLEST:
            raise NoNarrower(Interval.of(0, bits).hull(mpq(*_SMALLEST.as_integer_ratio())))
        lower, upper = (mpq(*end.as_integer_ratio()) for end in (p_value.lower, p_value.upper))
        enclosure = Interval.of(lower, bits + 16).hull(upper)
        if (upper - lower) * 10 ** (digits - 1) > upper:
            raise NoNarrower(enclosure)
        return [enclosure]

    def rounding_of_doubles(self) -> float:
        """A smaller p-value underflows."""
        return sys.float_info.min

    def notices(self) -> Sequence[str]:
        return self.of_law
