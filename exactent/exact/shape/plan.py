"""The lengths, precisions and methods of conditioning. They steer, and no bound rests on them."""

from __future__ import annotations

import math
from bisect import bisect_left
from dataclasses import dataclass
from typing import NamedTuple

from exactent.exact.cells import Sample
from exactent.exact.shape.costs import taylor_seconds, window_seconds
from exactent.exact.shape.poisson_cells import LEAST_DEGREE, chernoff_rate

_LONGEST_EXPANSION = 100_000
_LARGEST_DEGREE = 20_000
_CELLS_TIMED = 40
_OMITTED_FACTOR_NATS = 16  # covers ln(30 * 8!) in the bound on the omitted terms
_CUMULANT_GUARD_BITS = 6  # covers the coefficients in going from moments to cumulants and back


class CellPlan(NamedTuple):
    bits: int  # the relative accuracy
    degree: int | None  # of the Taylor polynomials, or None for a window
    seconds: float


@dataclass(frozen=True)
class Plan:
    """`length` terms of the expansion, for an error of 2^-goal in the fourth moment."""

    sample: Sample
    goal: int
    length: int

    @classmethod
    def for_goal(cls, sample: Sample, goal: int) -> Plan | None:
        """None where n is too small for the expansion to get that far."""
        n = sample.n
        wanted = goal * math.log(2) + 9 * math.log(n + 16) + _OMITTED_FACTOR_NATS
        lengths = range(2, min(n, _LONGEST_EXPANSION) + 1)
        index = bisect_left(lengths, True, key=lambda j: j / 2 * (1 + math.log(n / j)) > wanted)
        return cls(sample, goal, lengths[index]) if n >= 8 and index < len(lengths) else None

    @property
    def reach(self) -> int:
        """n rho, chosen so that no weight of the expansion is much above 1."""
        return max(math.isqrt(self.sample.n * self.length // 3), 1)

    def cell(self, weight: int, count: int) -> CellPlan:
        n, length = self.sample.n, self.length
        expected = int(n * weight) / int(self.sample.total)
        size = (4 * expected + 4 * max(self.goal, 8)) * n.bit_length()
        spread = max(size, self.reach * n.bit_length())
        gain = expected * (self.reach / n) ** 2 + math.log2(length * count * len(self.sample.cells))
        bits = max(math.ceil(self.goal + math.log2(size * spread**3) + gain + _CUMULANT_GUARD_BITS), 2)
        plans = [CellPlan(bits, None, window_seconds(expected, length=length, bits=bits))]
        if (degree := _taylor_degree(expected, bits)) is not None:
            plans.append(CellPlan(bits, degree, taylor_seconds(degree, length=length, bits=bits)))
        return min(plans, key=lambda plan: plan.seconds)

    def seconds(self) -> float:
        cells = self.sample.cells
        timed = cells[:: max(len(cells) // _CELLS_TIMED, 1)]
        return sum(self.cell(*cell).seconds for cell in timed) * len(cells) / len(timed)


def _taylor_degree(expected: float, bits: float) -> int | None:
    """The degree at which the Taylor remainder is likely to fall to 2^-bits, or None where it stalls before."""

    def enough(m: int) -> bool:
        t = chernoff_rate(expected, m)
        nats = (math.lgamma(2 * m + 1) + expected * t * t / (2 - 2 * t / 3)) / 2 - m * math.log(t * expected)
        return nats < -bits * math.log(2)

    degrees = range(LEAST_DEGREE, int(min(expected / 3, _LARGEST_DEGREE)))
    index = bisect_left(degrees, True, key=enough)
    return degrees[index] if index < len(degrees) else None
