"""Chooses the radius of a listing: just wide enough that the omitted mass is negligible relative to the tail."""

import math

from exactent.engines.tails import steering
from exactent.engines.tails.allowance import MOST_OUTCOMES, Allowance
from exactent.engines.tails.box import Box
from exactent.engines.tails.halves import OutOfReach
from exactent.engines.tails.listing import Listing, log_dropped_factor
from exactent.engines.tails.locating import Locator
from exactent.engines.tails.questions import QuantileQuestion, Question, TailQuestion, relative_width
from exactent.engines.tails.steering import GUARD_DIGITS, rarity
from exactent.engines.tails.terms import DEVIANCE

_MOST_WINDOWS = 64
_WIDEST_RADIUS = 650.0  # exp(-radius) has to be a double
_PAST_GUESS = 1.1  # the ratio of the radius to the estimated quantile of the deviance
_LOG_ROUNDING = math.log(5e-14)  # the absolute error of a tail that is found as 1 minus the other


class ListingSearch:
    """Keeps its last listing, for further questions."""

    def __init__(self, locator: Locator, allowance: Allowance) -> None:
        self._statistic, self._locator, self._most_outcomes = locator.statistic, locator, allowance.outcomes
        self._last: Listing | None = None
        self._too_long: list[tuple[float, float]] = []  # (radius, outcomes that it needs)

    def answer(self, question: Question, digits: int, outcomes: float) -> bool:
        """Aims at `digits`, with listings that try up to `outcomes`. True if the answer is then narrow enough."""
        if len(self._statistic.cells) > _MOST_WINDOWS:
            return False
        if isinstance(question, QuantileQuestion):
            return self._quantile(question, digits, outcomes)
        return self._tail(question, digits, outcomes)

    def _tail(self, question: TailQuestion, digits: int, outcomes: float) -> bool:
        if self._last is not None and question.ask(self._last):
            return True
        deviance = self._statistic.deviance_below(question.threshold)
        if deviance is None:
            return self._widen(question, digits, outcomes, may_complement=True)
        # A listing whose radius just exceeds this deviance contains the whole lower tail.
        listing = self._at_least(math.floor(2 * float(deviance)) / 2 + 0.75, outcomes, question)
        if listing is None:
            # For the other statistics, a smaller radius may still leave out little enough.
            is_needed = self._statistic.term is DEVIANCE
            return not is_needed and self._widen(question, digits, outcomes, may_complement=True)
        if question.ask(listing):
            return True
        # An upper tail that is too small to compute as 1 minus the lower one must be listed directly.
        return question.above and self._widen(question, digits, outcomes, may_complement=False)

    def _quantile(self, question: QuantileQuestion, digits: int, outcomes: float) -> bool:
        if self._statistic.term is DEVIANCE and not question.above:
            ladder, exponent = self._locator.locate(question)
            listing = self._at_least(math.ceil(_PAST_GUESS * ladder.threshold(exponent) + 1), outcomes, question)
            if listing is not None and question.ask(listing):
                return True
        return self._widen(question, digits, outcomes, may_complement=True)

    def _widen(self, question: Question, digits: int, outcomes: float, *, may_complement: bool) -> bool:
        """Try wider and wider listings, each for the latest estimate of the tail.

        The mass that a listing omits is at most 1 minus its own mass. That allows a smaller radius than rule DROPPED
        does, so it is tried first if `may_complement`.
        """
        ladder, exponent = self._locator.locate(question)
        log_tail = -rarity(exponent if ladder.above == question.above else 0.0)
        log_factor = float(log_dropped_factor(self._statistic))
        while True:
            if _has_a_size(question):
                log_tail = float(question.tail.log())
            log_error = log_tail - (digits + GUARD_DIGITS) * math.log(10)
            may_complement = may_complement and log_error > _LOG_ROUNDING
            radius = log_factor - log_error
            if may_complement:
                radius = min(radius, steering.usual_radius(self._statistic.k, math.exp(log_error)))
            listing = self._at_least(math.ceil(radius), outcomes, question)
            if listing is None:
                return False
            if question.ask(listing):
                return True
            if may_complement:
                may_complement = False
            elif _is_about(question, log_tail):
                return False  # the radius was sufficient, so the cause is rounding or an undecided tie
            else:
                log_tail = 1.5 * log_tail - 10

    def _at_least(self, radius: float, outcomes: float, question: Question) -> Listing | None:
        """A listing of this radius or more, if one is stored or can be built."""
        if self._last is not None and self._last.box.radius >= radius:
            return self._last
        if self._known_need(radius) <= outcomes:
            self._last = None  # two long ones would not fit in memory
            self._last = self.build(radius, outcomes)
            if self._last is not None:
                return self._last
        if self._most_outcomes < self._known_need(radius) <= MOST_OUTCOMES:
            question.effort_may_help = True
        return None

    def build(self, radius: float, outcomes: float) -> Listing | None:
        """A new listing, or None where it would be too long."""
        if self._known_need(radius) > outcomes:
            return None
        try:
            return Listing(Box(self._statistic, max(radius, 1.0)), outcomes, MOST_OUTCOMES / outcomes)
        except OutOfReach as error:
            self._too_long.append((radius, error.shortfall * outcomes))
            return None

    def _known_need(self, radius: float) -> float:
        """A known lower bound on the number of outcomes that a listing of this radius needs."""
        if radius > _WIDEST_RADIUS or len(self._statistic.cells) > _MOST_WINDOWS:
            return math.inf
        return max((need for failed, need in self._too_long if radius >= failed), default=0.0)


def _has_a_size(question: Question) -> bool:
    """Whether a tail that was asked for is known to within a factor of 10."""
    return isinstance(question, TailQuestion) and relative_width(question.tail) < 0.9


def _is_about(question: Question, log_tail: float) -> bool:
    """Whether the tail is no smaller than was estimated. For a quantile, the tail is known in advance."""
    if isinstance(question, QuantileQuestion):
        return True
    return _has_a_size(question) and question.tail.log().lower > log_tail - 1
