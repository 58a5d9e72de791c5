"""The first four moments from independent Poisson cells, conditioned on their total. The cost does not grow with n."""

from __future__ import annotations

import math
from typing import NamedTuple

from gmpy2 import mpq, mpz

from exactent.arithmetic.cumulants import conditioning_weights, moments_from
from exactent.arithmetic.interval import Interval
from exactent.arithmetic.polynomial import Polynomial
from exactent.exact.shape.plan import Plan
from exactent.exact.shape.poisson_cells import PoissonCells
from exactent.exact.weights import LogTable
from exactent.progress import report_progress


class Conditioned(NamedTuple):
    moments: list[Interval]
    centre: int


def conditioned_moments(plan: Plan, *, scale: int, bits: int) -> Conditioned:
    """E Z^r for r = 1 to 4, and the whole number C in Z = S - n ln n - n - C (rule CONDITIONING)."""
    sample, n, length = plan.sample, plan.sample.n, plan.length
    cells = PoissonCells(n, mpq(plan.reach, n), length, LogTable(scale, 2**64 * n))
    cumulants = [Polynomial([mpz(0)], 0, scale)] * 4
    for done, (weight, count) in enumerate(sample.cells):
        report_progress("cells", done, len(sample.cells))
        expected, (cell_bits, degree, _) = mpq(n * weight, sample.total), plan.cell(weight, count)
        if degree is None:
            own = cells.by_window(expected, weight_bits=2 * cell_bits + 3 * cell_bits.bit_length())
        else:
            own = cells.by_taylor(expected, degree=degree, bits=cell_bits)
        cumulants = [total + part * count for total, part in zip(cumulants, own, strict=True)]
    centre = cumulants[0].coefficients[0] >> scale
    cumulants[0] += Polynomial([-centre << scale], 0, scale)

    divisor = mpz(plan.reach) ** (length - 1)
    weights = [tau * divisor // mpz(plan.reach) ** j for j, tau in enumerate(conditioning_weights(mpz(n), length))]
    moments = []
    for r, expansion in enumerate(moments_from(cumulants, cells.multiply), 1):
        middle = sum(x * weight for x, weight in zip(expansion.coefficients, weights, strict=False))
        value = Interval.from_fixed(middle, expansion.radius * max(map(abs, weights)), scale, bits) / divisor
        moments.append(value.widened(_omitted_terms(n, length, r, abs(centre))))
    return Conditioned(moments, centre)


def _omitted_terms(n: int, length: int, r: int, centre: int) -> Interval:
    """30 n (2r)! Q^r (J / (e n))^(J/2), for 8 <= n and J = length <= n."""
    norm = (n + 8) * (n + 9 + n.bit_length()) + centre
    decay: Interval = ((Interval.of(mpq(length, n), 53).log() - 1) * mpq(length, 2)).exp()
    return decay * int(30 * n * math.factorial(2 * r) * norm**r)
