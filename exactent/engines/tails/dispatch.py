"""Tries the routes in turn, until an answer is narrow enough or the work allowed is done.

Work is counted and never timed, so the same questions always take the same routes.
"""

import math
from collections.abc import Callable
from functools import cached_property

from exactent.arithmetic.interval import Interval, Rational
from exactent.arithmetic.numpy_errors import ignoring_numpy_errors
from exactent.arithmetic.precision import UNDECIDED_DIGITS, bits_for
from exactent.engines.tails import steering
from exactent.engines.tails.fourier_search import FourierSearch
from exactent.engines.tails.limits import check_reach
from exactent.engines.tails.listing_search import ListingSearch
from exactent.engines.tails.locating import Location, Locator
from exactent.engines.tails.logsum import LogSum
from exactent.engines.tails.questions import Enough, QuantileQuestion, Question, TailQuestion, relative_width
from exactent.engines.tails.rationals import Atoms
from exactent.engines.tails.statistic import UNKNOWN, Statistic, Tails

# The route in rationals, in microseconds.
_QUICK_RATIONALS = 3e4  # no other route is worth starting
_SLOW_RATIONALS = 3e6  # allowed at an effort of 1
_MOST_RATIONALS = 1.5e7  # more would take too much memory

# The listing, in outcomes tried. A million take about 0.1 s.
_SHORT_LISTING = 1e6
LONG_LISTING = 3.6e7
_QUICK_LISTING = 1e5  # few enough to be asked about thousands of thresholds

_DIGITS_OF_DOUBLES = 12  # the most that a listing gives
_DIGITS_OF_FOURIER = 3  # it gives these sooner than a long listing does
_FEWER_DIGITS = 5  # what a listing aims at, where the digits asked for need too long a one
_ERROR_EVERYWHERE = 1e-8  # absolute


class TailSolver:
    """Keeps what each route has built, for further questions.

    `effort` multiplies the work allowed, and `most_listed` caps the outcomes that a listing may try.
    """

    def __init__(self, statistic: Statistic, digits: int, effort: float, most_listed: float = LONG_LISTING) -> None:
        check_reach(statistic.law, statistic.n)
        self.statistic, self.digits = statistic, digits
        self.bits = bits_for(digits + UNDECIDED_DIGITS)
        self._most_rationals = min(_SLOW_RATIONALS * effort * math.sqrt(most_listed / LONG_LISTING), _MOST_RATIONALS)
        self._atoms: Atoms | None = None
        self._locator = Locator(statistic, steering.tolerance_for(digits, effort))
        self._listings = ListingSearch(self._locator, most_listed)
        self._fourier = FourierSearch(self._locator, effort)

    @ignoring_numpy_errors
    def tail(self, threshold: LogSum, above: bool, enough: Enough, known: Tails = UNKNOWN) -> Interval:
        """P(T >= threshold) if `above`, else P(T < threshold). The work stops at an enclosure that is `enough`."""
        if (tails := self.statistic.at_the_ends(threshold, self.bits)) is not None:
            return tails.side(above)
        question = TailQuestion(threshold, above, enough, known)
        self._answer(question)
        return question.tail

    @ignoring_numpy_errors
    def quantile(self, level: Rational, enough: Enough) -> LogSum | Interval:
        """The largest t with P(T >= t) >= level, exactly or enclosed. T has to be symmetric."""
        if (end := self.statistic.quantile_at_the_ends(level, self.bits)) is not None:
            return end
        if self._prefers_rationals():
            return self._rationals().last_with_above(level)
        question = QuantileQuestion(self.statistic, level, enough)
        question.aim(*self._locator.locate(question))
        self._answer(question)
        if question.atom is not None:
            return question.atom
        ladder, bracket = self._locator.ladder(question.above), question.bracket
        if not enough(bracket) and bracket.lower < ladder.centre < bracket.upper:
            self._fourier.answer(question, Location(ladder, 0.0))  # a steep tilt proves nothing further in
        return question.bracket

    @ignoring_numpy_errors
    def everywhere(self) -> Callable[[LogSum], Tails]:
        """A function that is quick at each threshold, and whose tails have small absolute errors."""
        if self._prefers_rationals():
            return self._rationals().tails
        radius = steering.usual_radius(self.statistic.k, _ERROR_EVERYWHERE)
        if (listing := self._listings.build(radius, _QUICK_LISTING)) is not None:
            return listing.tails
        if self._can_afford_rationals():
            return self._rationals().tails
        self._fourier.prepare_centre()
        return self._fourier.tails_from_centre

    def seconds_per_band(self) -> float:
        """About how long a question takes where none like it was asked before, if no exact route answers it."""
        if min(self.statistic.n, self.statistic.k) == 1 or self._can_afford_rationals():
            return 0.0
        return self._fourier.seconds_per_band()

    def _answer(self, question: Question) -> None:
        """The routes, from the cheapest that may be enough. Each narrows what the question already knows."""
        if self._prefers_rationals():
            question.ask(self._rationals())
            return
        digits = min(self.digits, _DIGITS_OF_DOUBLES)
        if digits <= _DIGITS_OF_FOURIER:
            if self._listings.answer(question, digits, _SHORT_LISTING):
                return
            if self._fourier.answer(question):
                return
        if self._listings.answer(question, digits, LONG_LISTING):
            return
        if self._can_afford_rationals():
            question.ask(self._rationals())
            return
        # The digits asked for are out of reach. What is left gives up to about five.
        if _is_rough(question):
            self._listings.answer(question, min(digits, _FEWER_DIGITS), LONG_LISTING / 4)
        if _is_rough(question):
            self._fourier.answer(question)

    def _prefers_rationals(self) -> bool:
        if self._atoms is not None or self._cost_of_rationals <= _QUICK_RATIONALS:
            return True
        return self.digits > _DIGITS_OF_DOUBLES and self._can_afford_rationals()

    def _can_afford_rationals(self) -> bool:
        return math.isfinite(self._cost_of_rationals)

    @cached_property
    def _cost_of_rationals(self) -> float:
        """In microseconds, or infinity if that is more than is allowed."""
        return steering.rational_steps(self.statistic, max(self._most_rationals, _QUICK_RATIONALS))

    def _rationals(self) -> Atoms:
        if self._atoms is None:
            self._atoms = Atoms(self.statistic, self.bits)
        return self._atoms


def _is_rough(question: Question) -> bool:
    return relative_width(question.tail) > 10.0**-_FEWER_DIGITS
