"""The moments of a sum over one row, from a product of binomial cells (rule BINOMIAL-CELLS).

Keep each observation independently, with the same probability. Conditional on the number kept being the row's sum, the
kept observations are a sample without replacement.
"""

from gmpy2 import mpz

from exactent.arithmetic.interval import Interval
from exactent.arithmetic.polynomial import Polynomial, ceil_div
from exactent.engines.common.convolution import Group
from exactent.engines.common.windows import binomial_window
from exactent.engines.margins.steering import MarginPlan
from exactent.engines.margins.table import TermValues
from exactent.estimators.terms.algebra import CellTerm
from exactent.progress import report_progress


def convolved_row(plan: MarginPlan, term: CellTerm) -> tuple[Interval, Interval]:
    """The mean and the variance, for one row whose columns add up to the total.

    Raises ZeroDivisionError if the scale is too coarse to distinguish the probability of the row's sum from 0.
    """
    ((depth, _),), columns = plan.margins.rows, plan.margins.columns
    values = TermValues(term, depth, plan.scale)

    def product(first: int, stop: int) -> Group:
        if stop - first > 1:
            middle = (first + stop) // 2
            return product(first, middle).joined(product(middle, stop), depth)
        report_progress("cells", first, len(columns))
        size, repeats = columns[first]
        return binomial_cell(plan, size, values).repeated(repeats, depth)

    whole = product(0, len(columns))
    place = depth - whole.start
    if not 0 <= place < len(whole.powers[0].coefficients):
        raise ZeroDivisionError("the row's sum was not kept, so more bits are needed")
    mass, first, second = (
        Interval.from_fixed(power.coefficients[place], power.radius, plan.scale, plan.scale + 64)
        for power in whole.powers
    )
    mean = first / mass
    return mean, (second / mass - mean**2).not_negative()


def binomial_cell(plan: MarginPlan, size: int, values: TermValues) -> Group:
    """The probabilities of one cell's counts up to the depth, times the powers 0, 1 and 2 of its term."""
    depth, scale = plan.margins.rows[0][0], plan.scale
    window = binomial_window(size, depth, plan.margins.total, plan.weight_bits)
    table, mass = values.over(window.start, min(window.stop, depth + 1)), sum(window.weights)
    largest, powers = (plan.bound << scale) + table.radius, []
    for r in range(3):
        divisor = mpz(mass) << r * scale
        terms = [(weight * x**r << scale) // divisor for weight, x in zip(window.weights, table.values, strict=False)]
        from_window = 2 * window.deficit * largest**r
        from_table = r * table.radius * mass * largest ** max(r - 1, 0)
        powers.append(Polynomial(terms, ceil_div(from_window + from_table << scale, divisor) + len(terms), scale))
    return Group(window.start, powers)
