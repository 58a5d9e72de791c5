"""A series with its dimension and delay, and the enclosures of its permutation entropy and its complexity."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from typing import Any

from gmpy2 import mpq

from exactent.arithmetic.interval import Interval, log_of
from exactent.estimators.special_formulas.nonadditive import shannon
from exactent.laws.bases import in_base
from exactent.laws.law import law_of_counts
from exactent.laws.tally import Tally
from exactent.verification.targets.ordinal.counting import Windows, count_patterns, ranks_by
from exactent.verification.verdict.claims import Case
from exactent.verification.verdict.values import Printed

PERMUTATION_ENTROPY, COMPLEXITY = "permutation_entropy", "complexity"

_ROUNDING = 3e-16  # times the largest logarithm that code may subtract


@dataclass(frozen=True, kw_only=True)
class SeriesCase(Case):
    """None in the `series` is a gap. `dtype` is that of a function's array."""

    series: tuple[Decimal | None, ...]
    dimension: int
    delay: int
    ties: str
    base: str
    label: str = field(compare=False)
    dtype: str = "float64"

    @property
    def windows(self) -> Windows:
        return Windows(self.dimension, self.delay)

    @property
    def has_gap(self) -> bool:
        return None in self.series

    @cached_property
    def counts(self) -> list[int]:
        return count_patterns(ranks_by(self.series), self.windows, self.ties)

    def columns(self) -> dict[str, Any]:
        return {"series": self.label, "dimension": self.dimension, "delay": self.delay}

    def enclose(self, quantities: Sequence[str], bits: int) -> list[Interval]:
        (quantity,), tally = quantities, tally_of_patterns(self.counts, math.factorial(self.dimension))
        if quantity == COMPLEXITY:
            return [complexity(tally, bits)]
        return [in_base(shannon(tally.shares(), bits), "mean", self.base, law_of_counts(tally.cells, ""))]

    def why_undefined(self, quantity: str) -> str:
        if self.counts:
            return ""
        return "every window holds a gap" if self.has_gap else "the series is shorter than one window"

    def convention_for(self, value: Printed | None) -> str:
        return "NaN passes for a series with gaps" if value is None and self.has_gap else ""

    def rounding_of_doubles(self) -> float:
        """The complexity of nearly even counts is a small difference of entropies."""
        return _ROUNDING * math.log(max(len(self.series), math.factorial(self.dimension), 30))


def tally_of_patterns(counts: Sequence[int], k: int) -> Tally:
    """The counts of the patterns that occur, among k cells."""
    empty = [(0, k - len(counts))] if k > len(counts) else []
    return Tally(sum(counts), max(k, len(counts)), empty + sorted(Counter(counts).items()))


def divergence(tally: Tally, bits: int) -> Interval:
    """The Jensen-Shannon divergence of the shares from the uniform law: H((P + U) / 2) - H(P) / 2 - H(U) / 2."""
    if len(tally.cells) == 1:  # the shares are uniform
        return Interval.of(0, bits)
    mixture = [((mpq(count, tally.n) + mpq(1, tally.k)) / 2, repeats) for count, repeats in tally.cells]
    return shannon(mixture, bits) - (shannon(tally.shares(), bits) + log_of(tally.k, bits)) / 2


def largest_divergence(k: int, bits: int) -> Interval:
    """That of a single pattern."""
    return divergence(tally_of_patterns([1], k), bits)


def complexity(tally: Tally, bits: int) -> Interval:
    """H / ln k, times the divergence as a share of its largest value."""
    normalized = shannon(tally.shares(), bits) / log_of(tally.k, bits)
    return normalized * divergence(tally, bits) / largest_divergence(tally.k, bits)
