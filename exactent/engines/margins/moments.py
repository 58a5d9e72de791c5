"""The mean and the variance of a sum over the cells of a table with fixed margins, by the cheaper of two routes."""

from collections.abc import Callable

from exactent.arithmetic.interval import Interval
from exactent.engines.margins.convolution import convolved_row
from exactent.engines.margins.expansion import expanded_moments
from exactent.engines.margins.steering import (
    MarginGoal,
    MarginPlan,
    check_seconds,
    convolution_seconds,
    expansion_seconds,
)
from exactent.engines.margins.table import FixedMargins, whole_bound
from exactent.estimators.terms.algebra import CellTerm

_ROUGH_BITS = 128
_CONSTANT_BITS = 16  # the bits that a term's constants have before the point


class MarginSum:
    """A term's sum over the cells, with an estimate of the `seconds` that its moments take.

    `term` takes a number of bits, and gives a term of the counts up to `n`. No listed line may hold the whole total.
    """

    def __init__(self, margins: FixedMargins, term: Callable[[int], CellTerm], n: int, goal: MarginGoal) -> None:
        rough = term(_ROUGH_BITS)
        self._term, self._plan = term, MarginPlan.of(margins, rough, whole_bound(rough, n), goal)
        expanding, convolving = expansion_seconds(self._plan), convolution_seconds(self._plan)
        self._route = convolved_row if convolving < expanding else expanded_moments
        self.seconds = min(expanding, convolving)

    def enclose(self, cheaper: str) -> tuple[Interval, Interval]:
        """The mean and the variance. `cheaper` is the advice given if the work is long or is refused."""
        check_seconds(self.seconds, "the variance", cheaper)
        plan = self._plan
        return self._route(plan, self._term(plan.scale + plan.bound.bit_length() + _CONSTANT_BITS))
