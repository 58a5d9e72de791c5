"""The central moments up to the fourth, by the cheaper of two routes."""

import math
from typing import NamedTuple

from gmpy2 import mpq

from exactent.arithmetic.cumulants import cumulants_from
from exactent.arithmetic.interval import Interval
from exactent.arithmetic.logarithms import LogTable
from exactent.engines.common.cells import Multinomial, whole_weights
from exactent.engines.common.convolution import Summand, convolution_seconds, convolved_moments
from exactent.engines.common.sizes import rough_sizes
from exactent.engines.shape.conditioning import conditioned_moments
from exactent.engines.shape.costs import LEAST_CONDITIONING_SECONDS
from exactent.engines.shape.plan import ConditioningPlan
from exactent.errors import LimitError
from exactent.estimators.terms.atoms import FixedTable
from exactent.laws.law import Law
from exactent.progress import report_estimate

MAX_SECONDS = 600  # by the routes' own estimates, which do not depend on the machine

_RATIO_GUARD_BITS = 4  # the skewness and the kurtosis are ratios of several moments
_ROUNDING_GUARD_BITS = 40  # the floors of all coefficients, and the deficits of windows
_INTERVAL_GUARD_BITS = 32  # the last steps, in intervals


class ShapeRoute(NamedTuple):
    """Conditioning if there is a `plan`, and otherwise convolution. Both work in fixed point at `scale`."""

    plan: ConditioningPlan | None
    scale: int
    seconds: float = 0.0


def enclose_shape(law: Law, n: int, bits: int) -> list[Interval]:
    """The second, third and fourth central moments of H in nats, for a shape of relative width about 2^-bits."""
    # The higher cumulants of S are rarely much below its variance.
    goal = math.ceil(bits + _RATIO_GUARD_BITS - rough_sizes(law, n)[1])
    cancelled_bits = 4 * (n * n.bit_length()).bit_length() + n.bit_length() // 2  # S^4, over the chance of the total
    scale = goal + cancelled_bits + law.support.bit_length() + _ROUNDING_GUARD_BITS
    sample, distance = whole_weights(law, n, scale)
    route = _cheaper_route(sample, goal=goal, scale=scale)
    if route.seconds > MAX_SECONDS:
        raise LimitError(
            f"the skewness and the kurtosis would take about {route.seconds / 60:,.0f} minutes here, and the limit is "
            f"{MAX_SECONDS // 60}: ask for fewer digits, or take a law with fewer distinct probabilities"
        )
    report_estimate(route.seconds, "ask for fewer digits")
    return central_moments(sample, distance, route)


def _cheaper_route(sample: Multinomial, *, goal: int, scale: int) -> ShapeRoute:
    convolution = ShapeRoute(None, scale, convolution_seconds(sample, highest=4, scale=scale))
    if convolution.seconds < LEAST_CONDITIONING_SECONDS:
        return convolution
    plan = ConditioningPlan(sample, goal)
    fine = max(scale + plan.weight_bits, *(step.bits for step in plan.steps))
    return min(convolution, ShapeRoute(plan, fine, plan.seconds()), key=lambda route: route.seconds)


def central_moments(sample: Multinomial, distance: mpq, route: ShapeRoute) -> list[Interval]:
    """The central moments under any law whose samples are within `distance` of these in total variation."""
    n, scale = sample.n, route.scale
    bits = scale + 4 * sample.largest_s().bit_length() + _INTERVAL_GUARD_BITS
    if route.plan:
        raw = conditioned_moments(route.plan, scale=scale, bits=bits).moments
    else:
        raw = moments_of_s(sample, scale=scale, bits=bits)
    _, second, third, fourth = cumulants_from(raw)
    central = {2: second, 3: third, 4: fourth + 3 * second**2}
    # Rule ROUNDED-SHAPE. H is -S / n plus a constant.
    return [x.widened(distance * sample.largest_s() ** r) / (-n) ** r for r, x in central.items()]


def moments_of_s(sample: Multinomial, *, scale: int, bits: int) -> list[Interval]:
    """E S^r for r = 1 to 4, by convolution."""
    if sample.count() == 1:  # only a rounded law has a single cell
        return [(Interval.of(sample.n, bits).log() * sample.n) ** r for r in range(1, 5)]
    return convolved_moments(sample, f_summand(sample, scale), highest=4, bits=bits)


def f_summand(sample: Multinomial, scale: int) -> Summand:
    """f(x) = x ln x, from logarithms that are too small by less than 2 units."""
    logs = LogTable(scale, sample.n)

    def table(counts: range) -> FixedTable:
        return FixedTable([x * logs[x] for x in counts], 2 * sample.n)

    return Summand(table, sample.largest_s(), scale)
