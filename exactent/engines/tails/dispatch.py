"""Tries the routes in turn, until an answer is narrow enough or the allowed work is used up.

Work is measured by counting operations, never by the clock, so the same questions always take the same routes.
"""

import math
from collections.abc import Callable
from functools import cache, partial

from exactent.arithmetic.numpy_errors import ignoring_numpy_errors
from exactent.arithmetic.precision import UNDECIDED_DIGITS, bits_for
from exactent.engines.tails import lines, steering
from exactent.engines.tails.allowance import MOST_BINOMIAL_SECONDS, MOST_RATIONAL_SECONDS, Allowance
from exactent.engines.tails.collision_search import CollisionSearch
from exactent.engines.tails.fourier_search import FourierSearch
from exactent.engines.tails.halves import OutOfReach
from exactent.engines.tails.limits import MAX_CELLS, check_reach
from exactent.engines.tails.listing_search import ListingSearch
from exactent.engines.tails.locating import Location, Locator
from exactent.engines.tails.logsum import LogSum
from exactent.engines.tails.questions import QuantileQuestion, Question, TailQuestion, relative_width
from exactent.engines.tails.rationals import ExactMasses
from exactent.engines.tails.statistic import UNKNOWN, Statistic, Tails
from exactent.engines.tails.two_cells import TwoCells

_QUICK_SECONDS = 0.03  # if the rationals take no longer than this, no other route is worth starting
_SHORT_LISTING = 1e6  # outcomes
_QUICK_LISTING = 1e5  # few enough outcomes to evaluate at thousands of thresholds

_FEW_CELLS = 4  # the exact routes handle up to this many cells
_DIGITS_OF_DOUBLES = 12  # the most that a listing or the lines give
_DIGITS_OF_FOURIER = 3  # the Fourier route gives this many digits sooner than a long listing does
_FEWER_DIGITS = 5  # a listing's target when the digits asked for would need too long a listing
_ERROR_EVERYWHERE = 1e-8  # absolute
_DEPTH_EVERYWHERE = 28  # of a list of collisions with about that error
_LARGEST_STEERED = 10**12  # Pearson's statistic can exceed this threshold, above which floats cannot guide the search


class TailSolver:
    """Keeps what each route has built, for further questions."""

    def __init__(self, statistic: Statistic, digits: int, allowance: Allowance) -> None:
        check_reach(statistic.law, statistic.n)
        self.statistic, self.digits, self._allowance = statistic, digits, allowance
        self.bits = bits_for(digits + UNDECIDED_DIGITS)
        self._rational_seconds = cache(partial(steering.rational_seconds, statistic))
        self._exact_masses: ExactMasses | None = None
        self._lines = cache(partial(lines.Lines, statistic))
        self._collisions = CollisionSearch(statistic, allowance)
        self._locator = Locator(statistic, steering.tolerance_for(digits, allowance.effort))
        self._listings = ListingSearch(self._locator, allowance)
        self._fourier = FourierSearch(self._locator, allowance)

    @ignoring_numpy_errors
    def answer_tail(self, question: TailQuestion) -> None:
        """Narrow `question.tail` until it is narrow enough, or the allowed work is used up."""
        ends = _ClosedForms(self.statistic, self.bits)
        question.ask(ends)
        if ends.has_missed:
            self._answer(question)

    @ignoring_numpy_errors
    def answer_quantile(self, question: QuantileQuestion) -> None:
        """Finds `question.value`, or else narrows `question.bracket`. T has to be symmetric."""
        question.value = self.statistic.quantile_at_the_ends(question.level, self.bits)
        if question.value is not None:
            return
        self._answer(question)
        if question.is_answered or self.statistic.k > MAX_CELLS:
            return
        ladder, bracket = self._locator.ladder(question.above), question.bracket
        if bracket.lower < ladder.centre < bracket.upper:
            self._fourier.answer(question, Location(ladder, 0.0))  # a steep tilt proves nothing nearer the centre

    @ignoring_numpy_errors
    def everywhere(self) -> Callable[[LogSum], Tails]:
        """A function that is quick at each threshold, and whose tails have small absolute errors."""
        if self._prefers_rationals():
            return self._rationals().tails
        if (collisions := self._collisions.to_depth(_DEPTH_EVERYWHERE)) is not None:
            return collisions.tails
        if self.statistic.k > MAX_CELLS:
            return lambda _: UNKNOWN
        radius = steering.usual_radius(self.statistic.k, _ERROR_EVERYWHERE)
        if (listing := self._listings.build(radius, _QUICK_LISTING)) is not None:
            return listing.tails
        if self._can_afford_rationals():
            return self._rationals().tails
        self._fourier.prepare_centre()
        return self._fourier.tails_from_centre

    def seconds_per_band(self) -> float:
        """About how long a question takes where none like it was asked before. Only the Fourier route is slow."""
        n, k = self.statistic.n, self.statistic.k
        if n == 1 or k <= _FEW_CELLS or k > MAX_CELLS or self._prefers_rationals():
            return 0.0
        return self._fourier.seconds_per_band()

    def _answer(self, question: Question) -> None:
        """Try the routes, cheapest first. Each narrows the bounds that the question already has."""
        k, outcomes = self.statistic.k, self._allowance.outcomes
        if self._prefers_rationals():
            question.ask(self._rationals())
            return
        if self._collisions.answer(question, self.digits, settle_for_less=k > MAX_CELLS) or k > MAX_CELLS:
            return
        if isinstance(question, QuantileQuestion):
            question.aim(*self._locator.locate(question))
        elif question.threshold.enclosure.upper > _LARGEST_STEERED:
            self._answer_at_any_depth(question)
            return
        digits = min(self.digits, _DIGITS_OF_DOUBLES)
        if digits <= _DIGITS_OF_FOURIER:
            if self._listings.answer(question, digits, min(_SHORT_LISTING, outcomes)):
                return
            if self._fourier.answer(question, most_seconds=self._seconds_at_any_depth() / 2):
                return
        if self._listings.answer(question, digits, outcomes) or self._answer_at_any_depth(question):
            return
        # The digits asked for are out of reach. The remaining routes give up to about five.
        if _is_rough(question):
            self._collisions.answer(question, min(digits, _FEWER_DIGITS))
        if _is_rough(question):
            self._listings.answer(question, min(digits, _FEWER_DIGITS), outcomes / 4)
        if _is_rough(question):
            self._fourier.answer(question)

    def _answer_at_any_depth(self, question: Question) -> bool:
        """The routes whose cost does not depend on the tail's size. True if nothing is left to try."""
        statistic, allowance = self.statistic, self._allowance
        if statistic.k == 2 and question.ask(TwoCells(statistic, self.bits)):
            return True
        if self._can_afford_rationals():
            question.ask(self._rationals())
            question.effort_may_help = False
            return True
        if self._rational_seconds(MOST_RATIONAL_SECONDS) < math.inf:
            question.effort_may_help = True
        if statistic.k == 2 or isinstance(question, QuantileQuestion) or relative_width(question.tail) < 1e-12:
            return False
        if (seconds := lines.predicted_seconds(statistic)) > allowance.binomial_seconds:
            question.effort_may_help |= seconds <= MOST_BINOMIAL_SECONDS
            return False
        try:
            return question.ask(self._lines())
        except OutOfReach:
            return False

    def _seconds_at_any_depth(self) -> float:
        """The predicted time of the cheapest of those routes, or infinity where none is allowed."""
        if self.statistic.k == 2:
            return 0.0
        seconds = lines.predicted_seconds(self.statistic)
        if seconds > self._allowance.binomial_seconds:
            seconds = math.inf
        return min(seconds, self._rational_seconds(self._allowance.rational_seconds))

    def _prefers_rationals(self) -> bool:
        if self._exact_masses is not None or self._rational_seconds(_QUICK_SECONDS) < math.inf:
            return True
        return self.digits > _DIGITS_OF_DOUBLES and self._can_afford_rationals()

    def _can_afford_rationals(self) -> bool:
        return self._rational_seconds(self._allowance.rational_seconds) < math.inf

    def _rationals(self) -> ExactMasses:
        if self._exact_masses is None:
            self._exact_masses = ExactMasses(self.statistic, self.bits)
        return self._exact_masses


class _ClosedForms:
    """Rule ENDS as a route. It notes whether it was asked about a threshold for which it has no closed form."""

    def __init__(self, statistic: Statistic, bits: int) -> None:
        self._statistic, self._bits, self.has_missed = statistic, bits, False

    def tails(self, threshold: LogSum) -> Tails:
        tails = self._statistic.at_the_ends(threshold, self._bits)
        if tails is None:
            self.has_missed = True
            return UNKNOWN
        return tails


def _is_rough(question: Question) -> bool:
    return not question.is_answered and relative_width(question.tail) > 10.0**-_FEWER_DIGITS
