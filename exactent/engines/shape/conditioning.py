"""The first four moments from independent Poisson cells, conditioned on their total. The cost does not grow with n."""

import math
from operator import mul
from typing import NamedTuple

from gmpy2 import mpq, mpz

from exactent.arithmetic.cumulants import conditioning_weights, moments_from
from exactent.arithmetic.interval import Interval
from exactent.arithmetic.logarithms import LogTable
from exactent.arithmetic.polynomial import Polynomial
from exactent.engines.common.bands import BOUND_BITS
from exactent.engines.shape.plan import ConditioningPlan, Step
from exactent.engines.shape.poisson_taylor import taylor_cumulants
from exactent.engines.shape.poisson_window import window_cumulants
from exactent.progress import report_progress

_LARGEST_COUNT_BITS = 64  # no count in a window is longer than n by this many bits


class Conditioned(NamedTuple):
    """E Z^r for r = 1 to 4, and the whole number C in Z = S - n ln n - n - C."""

    moments: list[Interval]
    centre: int


def conditioned_moments(plan: ConditioningPlan, *, scale: int, bits: int) -> Conditioned:
    """Rule CONDITIONING, in fixed point at `scale` and then in intervals of `bits` bits."""
    sample, n, length = plan.sample, plan.sample.n, plan.length
    logs, cumulants = LogTable(scale, n << _LARGEST_COUNT_BITS), [Polynomial([mpz(0)], 0, scale)] * 4
    # The cells are independent, so their cumulants add. Each is a polynomial in w, which moves the total's mean.
    for done, step in enumerate(plan.steps):
        report_progress("bands of cells", done, len(plan.steps))
        parts = step.band.summed(_shared_cumulants(step, n, logs), sample.part(step.start, step.stop))
        cumulants = [total + part for total, part in zip(cumulants, parts, strict=True)]
    # Subtracting a whole number near the mean keeps the moments small.
    centre = cumulants[0].coefficients[0] >> scale
    cumulants[0] += Polynomial([-centre << scale], 0, scale)
    expansions = moments_from(cumulants, lambda left, right: (left * right).truncated(length))
    moments = _at_fixed_total(expansions, n, rho=plan.rho, length=length, bits=bits)
    return Conditioned([x.widened(_omitted_terms(n, length, r, abs(centre))) for r, x in enumerate(moments, 1)], centre)


def _shared_cumulants(step: Step, n: int, logs: LogTable) -> list[Polynomial]:
    if step.by_taylor:
        return taylor_cumulants(step.band, n, degree=step.terms, bits=step.bits, scale=logs.scale)
    return window_cumulants(step.band, n, logs, terms=step.terms, bits=step.bits)


def _at_fixed_total(expansions: list[Polynomial], n: int, *, rho: mpq, length: int, bits: int) -> list[Interval]:
    """Substitute tau_j / (n rho)^j for w^j."""
    divisor = (n * rho).numerator ** (length - 1)
    weights = Polynomial.dilated(conditioning_weights(mpz(n), length), 1 / (n * rho), factor=divisor).coefficients
    largest = max(map(abs, weights))
    return [
        Interval.from_fixed(sum(map(mul, x.coefficients, weights)), x.radius * largest, x.scale, bits) / divisor
        for x in expansions
    ]


def _omitted_terms(n: int, length: int, r: int, centre: int) -> Interval:
    """30 (n + 5) (2r)! Q^r b_J, for 2 <= n and J = length."""
    norm, peak = (n + 8) * (n + 9 + n.bit_length()) + centre, min(length, n + 1)
    ratio = Interval.of(mpq(peak**2, n * length), BOUND_BITS)
    decay: Interval = ((ratio.log() + 1) * mpq(length, 2) - peak).exp()
    return decay * int(30 * (n + 5) * math.factorial(2 * r) * norm**r)
