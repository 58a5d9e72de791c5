"""The first four moments from independent Poisson cells, conditioned on their total. The cost does not grow with n."""

from __future__ import annotations

import math
from bisect import bisect_left
from dataclasses import dataclass

from gmpy2 import mpq, mpz

from exactent.arithmetic.cumulants import conditioning_weights, moments_from
from exactent.arithmetic.interval import Interval
from exactent.arithmetic.polynomial import Polynomial
from exactent.exact.cells import Sample
from exactent.exact.shape.poisson_cells import PoissonCells, taylor_degree
from exactent.exact.weights import LogTable, window_length
from exactent.progress import report_progress

_LONGEST_SERIES = 100_000
_CELLS_TIMED = 40


@dataclass(frozen=True)
class Plan:
    """`length` terms of the series, for an error of 2^-goal in the fourth moment. It steers, and bounds nothing."""

    sample: Sample
    goal: int
    length: int

    @classmethod
    def for_goal(cls, sample: Sample, goal: int) -> Plan | None:
        """None where n is too small for the series to get that far."""
        n = sample.n
        wanted = goal * math.log(2) + 9 * math.log(n + 16) + 16
        lengths = range(2, min(n, _LONGEST_SERIES) + 1)
        index = bisect_left(lengths, True, key=lambda j: j / 2 * (1 + math.log(n / j)) > wanted)
        return cls(sample, goal, lengths[index]) if n >= 8 and index < len(lengths) else None

    @property
    def reach(self) -> int:
        """n rho, chosen so that no weight of the series is much above 1."""
        return max(math.isqrt(self.sample.n * self.length // 3), 1)

    def cell(self, weight: int, count: int) -> tuple[int, int | None, float]:
        """A cell's relative accuracy in bits, its Taylor degree or None for a window, and a rough cost in seconds."""
        n, length = self.sample.n, self.length
        expected = int(n * weight) / int(self.sample.total)
        size = (4 * expected + 4 * max(self.goal, 8)) * n.bit_length()
        spread = max(size, self.reach * n.bit_length())
        gain = expected * (self.reach / n) ** 2 + math.log2(length * count * len(self.sample.cells))
        bits = max(math.ceil(self.goal + math.log2(size * spread**3) + gain + 6), 2)
        products = 6 * length * (2e-6 + 1e-10 * bits * math.log2(length * bits) ** 2)
        by_window = window_length(expected, 2 * bits) * (4 * length * (6e-8 + 6e-11 * bits) + 4e-6 + 3e-11 * bits**2)
        degree = taylor_degree(expected, bits)
        if degree is not None:
            multiplication = 1e-7 + 1e-11 * bits**1.5
            by_taylor = degree * (degree * (2e-7 + 2e-10 * bits) + 3 * min(degree, length) * multiplication)
            if by_taylor < by_window:
                return bits, degree, by_taylor + products
        return bits, None, by_window + 3 * products

    def seconds(self) -> float:
        """A rough cost, for choosing a route and refusing what is out of reach."""
        cells = self.sample.cells
        timed = cells[:: max(len(cells) // _CELLS_TIMED, 1)]
        return sum(self.cell(*cell)[2] for cell in timed) * len(cells) / len(timed)


def conditioned_moments(plan: Plan, scale: int, bits: int) -> tuple[list[Interval], int]:
    """E Z^r for r = 1 to 4, and the whole number C in Z = S - n ln n - n - C (rule CONDITIONING)."""
    sample, n, length = plan.sample, plan.sample.n, plan.length
    cells = PoissonCells(n, mpq(plan.reach, n), length, LogTable(scale, 2**64 * n))
    cumulants = [Polynomial([mpz(0)], 0, scale)] * 4
    for done, (weight, count) in enumerate(sample.cells):
        report_progress("cells", done, len(sample.cells))
        expected, (cell_bits, degree, _) = mpq(n * weight, sample.total), plan.cell(weight, count)
        if degree is None:
            own = cells.by_window(expected, 2 * cell_bits + 3 * cell_bits.bit_length())
        else:
            own = cells.by_taylor(expected, degree, cell_bits)
        cumulants = [total + part * count for total, part in zip(cumulants, own, strict=True)]
    centre = cumulants[0].coefficients[0] >> scale
    cumulants[0] += Polynomial([-centre << scale], 0, scale)

    divisor = mpz(plan.reach) ** (length - 1)
    weights = [tau * divisor // mpz(plan.reach) ** j for j, tau in enumerate(conditioning_weights(mpz(n), length))]
    moments = []
    for r, series in enumerate(moments_from(cumulants, cells.multiply), 1):
        middle = sum(x * weight for x, weight in zip(series.coefficients, weights, strict=False))
        value = Interval.from_fixed(middle, series.radius * max(map(abs, weights)), scale, bits) / divisor
        moments.append(value.widened(_omitted_terms(n, length, r, abs(centre))))
    return moments, centre


def _omitted_terms(n: int, length: int, r: int, centre: int) -> Interval:
    """30 n (2r)! Q^r (J / (e n))^(J/2), for 8 <= n and J = length <= n."""
    norm = (n + 8) * (n + 9 + n.bit_length()) + centre
    decay: Interval = ((Interval.of(mpq(length, n), 53).log() - 1) * mpq(length, 2)).exp()
    return decay * int(30 * n * math.factorial(2 * r) * norm**r)
