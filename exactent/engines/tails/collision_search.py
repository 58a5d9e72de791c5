"""Chooses the depth of a list of collisions: deep enough that the omitted mass is negligible relative to the tail."""

import math
from functools import cache, partial

from exactent.arithmetic.roots import find_edge
from exactent.engines.tails.allowance import MOST_PATTERNS, Allowance
from exactent.engines.tails.collisions import Collisions, predicted_patterns
from exactent.engines.tails.halves import OutOfReach
from exactent.engines.tails.questions import QuantileQuestion, Question, relative_width
from exactent.engines.tails.statistic import Statistic
from exactent.engines.tails.steering import GUARD_DIGITS

_LEAST_DEPTH = 20
_MOST_DEPTH = 1500
_LOG_USUAL_TAIL = -5.0  # the first guess
_LEEWAY = 2  # for a list that turns out longer than predicted


class CollisionSearch:
    """Keeps its deepest list, for further questions."""

    def __init__(self, statistic: Statistic, allowance: Allowance) -> None:
        self._statistic, self._allowed = statistic, allowance.patterns
        self._patterns = cache(partial(predicted_patterns, statistic.n, statistic.k))
        self._last: Collisions | None = None
        self._too_deep = _MOST_DEPTH + 1

    @property
    def applies(self) -> bool:
        return len(self._statistic.cells) == 1 and self._statistic.n <= self._statistic.k

    def answer(self, question: Question, digits: int, *, settle_for_less: bool = False) -> bool:
        """Returns True if the answer is then narrow enough.

        If the depth needed is out of reach, nothing is listed, unless `settle_for_less` is set: then the deepest list
        allowed is used.
        """
        if not self.applies:
            return False
        if self._last is not None and question.ask(self._last):
            return True
        while True:
            depth = self._depth_for(question, digits)
            if not self._is_allowed(depth):
                if self._allowed < MOST_PATTERNS and self._may_gain(question, depth):
                    question.effort_may_help = True
                if not settle_for_less or not self._is_allowed(_LEAST_DEPTH):
                    return False
                deepest = self.to_depth(find_edge(_LEAST_DEPTH, depth, self._is_allowed)[0])
                return deepest is not None and question.ask(deepest)
            was_sized = self._last is not None and _log_tail(question) is not None
            if (collisions := self.to_depth(depth)) is not None and question.ask(collisions):
                return True
            if collisions is not None and was_sized:
                return False  # the depth was sufficient, so the cause is an undecided tie

    def to_depth(self, depth: int) -> Collisions | None:
        """A list of this depth or more, if one is stored or can be built."""
        if self._last is not None and self._last.depth >= depth:
            return self._last
        if not self.applies or not self._is_allowed(depth):
            return None
        try:
            self._last = Collisions(self._statistic, depth, _LEEWAY * self._allowed)
        except OutOfReach:
            self._too_deep = depth
            return None
        return self._last

    def _depth_for(self, question: Question, digits: int) -> int:
        """The depth for the latest estimate of the tail. It always exceeds that of the last list, which fell short."""
        last_depth = self._last.depth if self._last is not None else 0
        log_tail = _log_tail(question)
        if log_tail is None:
            log_tail = min(_LOG_USUAL_TAIL, -last_depth)
        depth = min(math.ceil((digits + GUARD_DIGITS) * math.log(10) - log_tail), _MOST_DEPTH)
        # About as many patterns lie just past the depth as within it.
        return math.ceil(max(depth + math.log(self._patterns(depth) + 1), last_depth + 3))

    def _is_allowed(self, depth: int) -> bool:
        return depth < self._too_deep and self._patterns(depth) <= self._allowed

    def _may_gain(self, question: Question, depth: int) -> bool:
        """Whether the longest list that any effort allows reaches the tail at all."""
        log_tail = _log_tail(question)
        reaching = depth if log_tail is None else min(depth, math.ceil(_LEAST_DEPTH - log_tail))
        return reaching <= _MOST_DEPTH and self._patterns(reaching) <= MOST_PATTERNS


def _log_tail(question: Question) -> float | None:
    """ln of the tail if it is known to within a factor of 10, and otherwise None."""
    if isinstance(question, QuantileQuestion):
        return question.log_tail
    return float(question.tail.log()) if relative_width(question.tail) < 0.9 and question.tail.upper else None
