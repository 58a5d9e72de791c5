"""The mean and the variance of an estimator that is a sum over cells, by the cheaper of two routes."""

from dataclasses import replace

from gmpy2 import mpq

from exactent.arithmetic.interval import Interval, floor_scaled
from exactent.engines.common.cells import whole_weights
from exactent.engines.common.convolution import Summand, convolution_seconds, convolved_moments
from exactent.engines.sums import plan as plans
from exactent.engines.sums.band_plan import with_bands
from exactent.engines.sums.cell import SlidingTable
from exactent.engines.sums.expansion import expanded_moments
from exactent.engines.sums.plan import SumPlan, Tolerance
from exactent.errors import LimitError
from exactent.estimators.estimator import Estimator
from exactent.estimators.terms.algebra import CellTerm, Term
from exactent.laws.law import Law
from exactent.progress import report_estimate

MAX_SECONDS = 7200  # by the routes' own estimates, which do not depend on the machine
_CHEAPER = "ask for fewer digits, or take a law with fewer distinct probabilities"
_NAMED_ENTRY_SECONDS, _USERS_ENTRY_SECONDS = 3e-6, 3e-5  # one count of a term's table, at few bits
_ROUGH_BITS = 128
_CONSTANT_BITS = 16  # the bits that a term's constants have before the point


def enclose_sum(estimator: Estimator, law: Law, n: int, tolerance: Tolerance) -> list[Interval]:
    """The mean, and the variance if the tolerance includes one, for a law of at least two positive cells."""
    rough = estimator.term(n, law.k, _ROUGH_BITS)
    bound = rough.bound(n)
    # Rounding the law moves the variance by its distance times the square of the sum's range.
    range_bits = plans.size_bits(bound) + min(n, law.k).bit_length() + 2
    sample, distance = whole_weights(law, n, max(tolerance.mean, tolerance.variance or 0, 1) + 2 * range_bits + 2)
    plan, convolves = _cheaper_route(plans.plan_for(sample, bound, tolerance), rough, tolerance)
    term = estimator.term(n, law.k, plan.scale + law.k.bit_length() + _CONSTANT_BITS)
    return enclose_planned(plan, term, convolves=convolves, k=law.k, distance=distance)


def enclose_planned(plan: SumPlan, term: CellTerm, *, convolves: bool, k: int, distance: mpq) -> list[Interval]:
    """The moments under a law of k cells, whose samples are within `distance` of the plan's (rule ROUNDED-SUM)."""
    sample = plan.sample
    if sample.count() == 1:  # only a rounded law has a single cell
        moments = [term.at(sample.n, plan.scale), Interval.of(0, plan.scale)]
    elif convolves:
        mean, square = convolved_moments(sample, term_summand(plan, term), highest=2, bits=plan.scale)
        moments = [mean, square - mean**2]
    else:
        moments = expanded_moments(plan, term)
    of_empty_cells = term.at(0, plan.scale + k.bit_length()) * (k - sample.count())
    sum_range = 4 * min(sample.n, k) * plan.bound
    mean = (moments[0] + of_empty_cells).widened(sum_range * distance)
    if not plan.variance:
        return [mean]
    return [mean, moments[1].widened(sum_range**2 * distance)]


def term_summand(plan: SumPlan, term: CellTerm) -> Summand:
    table, size = SlidingTable(term, plan.scale), int(floor_scaled(plan.bound.upper, 0)) + 1
    return Summand(lambda counts: table.over(counts.start, counts.stop), size, plan.scale)


def _cheaper_route(windows: SumPlan, term: CellTerm, tolerance: Tolerance) -> tuple[SumPlan, bool]:
    """The plan to follow and whether it uses convolution, starting from the plan with a window for every cell."""
    if windows.sample.count() == 1:
        return windows, False
    plan, entry_seconds = windows, _USERS_ENTRY_SECONDS
    if isinstance(term, Term):
        plan, entry_seconds = plans.with_taylor_cells(windows, alternates=term.alternates), _NAMED_ENTRY_SECONDS
    entry_seconds *= 1 + (windows.scale / 400) ** 1.6
    plan, seconds = with_bands(plan, term, tolerance)
    seconds += plans.table_seconds(plan, entry_seconds)

    convolves = False
    if plan.variance:  # the mean alone needs no pairs of cells, so the expansion is always the cheaper
        convolving = convolution_seconds(windows.sample, highest=2, scale=windows.scale)
        convolving += plans.table_seconds(windows, entry_seconds)
        convolves = convolving < seconds
    if convolves:
        plan, seconds = replace(windows, scale=windows.scale + windows.sample.count().bit_length()), convolving

    if seconds > MAX_SECONDS:
        raise LimitError(
            f"these moments would take about {seconds / 3600:,.0f} hours, and the limit is {MAX_SECONDS // 3600}: "
            + _CHEAPER
        )
    report_estimate(seconds, _CHEAPER)
    return plan, convolves
