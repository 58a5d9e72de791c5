"""The central moments up to the fourth, by the cheaper of two routes."""

import math

from gmpy2 import mpq

from exactent.arithmetic.cumulants import cumulants_from
from exactent.arithmetic.interval import Interval
from exactent.errors import LimitError
from exactent.exact.cells import Sample, whole_weights
from exactent.exact.shape.conditioning import conditioned_moments
from exactent.exact.shape.convolution import convolved_moments
from exactent.exact.shape.costs import convolution_seconds
from exactent.exact.shape.plan import Plan
from exactent.exact.variance.dispatch import rough_sizes
from exactent.laws.law import Law, weights_of

MAX_DISTINCT = 100_000
MAX_SECONDS = 600  # by the routes' own estimates, which do not depend on the machine

_RATIO_GUARD_BITS = 4  # the skewness and the kurtosis are ratios of several moments
_ROUNDING_GUARD_BITS = 40  # the floors of all coefficients, and the deficits of windows
_INTERVAL_GUARD_BITS = 32  # the last steps, in intervals


def enclose_shape(law: Law, n: int, bits: int) -> list[Interval]:
    """The second, third and fourth central moments of H in nats, for a shape of relative width about 2^-bits."""
    if len(weights_of(law)[0]) > MAX_DISTINCT:
        raise LimitError(f"the skewness and the kurtosis are limited to {MAX_DISTINCT:,} distinct probabilities")
    # The higher cumulants of S are rarely much below its variance.
    goal = math.ceil(bits + _RATIO_GUARD_BITS - rough_sizes(law, n)[1])
    scale = (
        goal
        + 4 * (n * n.bit_length()).bit_length()
        + law.support.bit_length()
        + n.bit_length() // 2
        + _ROUNDING_GUARD_BITS
    )
    sample, distance = whole_weights(law, n, scale)
    plan, seconds = Plan.for_goal(sample, goal), convolution_seconds(sample, scale)
    if plan is not None and plan.seconds() < seconds:
        seconds, scale = plan.seconds(), scale + plan.length
    else:
        plan = None
    if seconds > MAX_SECONDS:
        raise LimitError(
            f"the skewness and the kurtosis would take about {seconds / 60:,.0f} minutes here, and the limit is "
            f"{MAX_SECONDS // 60}: ask for fewer digits, or take a law with fewer distinct probabilities"
        )
    return central_moments(sample, distance, plan=plan, scale=scale)


def central_moments(sample: Sample, distance: mpq, *, plan: Plan | None, scale: int) -> list[Interval]:
    """By conditioning where there is a plan for it, and else by convolution."""
    n, bits = sample.n, scale + 4 * sample.largest_s().bit_length() + _INTERVAL_GUARD_BITS
    raw, centre = (
        conditioned_moments(plan, scale=scale, bits=bits)
        if plan
        else (convolved_moments(sample, scale=scale, bits=bits), 0)
    )
    # Rule ROUNDED-LAW: the variable, which is -n H plus a constant, is at most `largest` in size.
    largest = sample.largest_s() + n + abs(centre)
    _, second, third, fourth = cumulants_from([x.widened(2 * distance * largest**r) for r, x in enumerate(raw, 1)])
    return [second / n**2, -third / n**3, (fourth + 3 * second**2) / n**4]
