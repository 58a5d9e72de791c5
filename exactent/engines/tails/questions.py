"""The questions that a route can answer: a tail, or a quantile (rule QUANTILES). Each keeps its proved bounds."""

import math
from collections.abc import Callable
from typing import Protocol, TypeAlias

import numpy as np
from gmpy2 import mpq

from exactent.arithmetic.interval import Interval, Rational, rough_log2
from exactent.engines.tails.collisions import Collisions
from exactent.engines.tails.listing import Listing
from exactent.engines.tails.logsum import BITS, LogSum
from exactent.engines.tails.rationals import ExactMasses
from exactent.engines.tails.statistic import UNKNOWN, Statistic, Tails
from exactent.engines.tails.steering import Ladder

Enough: TypeAlias = Callable[[Interval], bool]

_MOST_BISECTIONS = 50
_SLACK = 30  # bisection ends within this fraction of the bracket
_PAIRS_TO_SORT = 2**19


class Route(Protocol):
    def tails(self, threshold: LogSum) -> Tails: ...


def relative_width(enclosure: Interval) -> float:
    """The relative width, from 0 to 1, of an enclosure of a probability. It only guides choices."""
    lower, upper = (Interval(end, end, 53) for end in (enclosure.lower, enclosure.upper))
    return 1 - float(lower / upper) if enclosure.upper else 0.0


class TailQuestion:
    """P(T >= threshold) if `above`, else P(T < threshold)."""

    def __init__(self, threshold: LogSum, above: bool, enough: Enough, known: Tails = UNKNOWN) -> None:
        self.threshold, self.above, self._enough, self._known = threshold, above, enough, known
        self.effort_may_help = False  # set by a route that could do better with more effort

    @property
    def tail(self) -> Interval:
        return self._known.side(self.above)

    @property
    def is_answered(self) -> bool:
        return self._enough(self.tail)

    def ask(self, route: Route) -> bool:
        """Narrow the answer with this route, and return whether it is now narrow enough."""
        self._known &= self._tails_by(route)
        return self.is_answered

    def _tails_by(self, route: Route) -> Tails:
        return route.tails(self.threshold)


class QuantileQuestion:
    """The largest t with P(T >= t) >= level. `tail` is the smaller of the two tails, as it is known near that t."""

    def __init__(self, statistic: Statistic, level: Rational, enough: Enough) -> None:
        self.level, self._enough, self.above = level, enough, bool(2 * level <= 1)
        self.log_tail = rough_log2(min(level, 1 - level)) * math.log(2) if 0 < level < 1 else -math.inf
        self.tail = UNKNOWN.above
        self._low = statistic.least.enclosure.rational_ends()[0]
        self._high = statistic.largest.enclosure.rational_ends()[1]
        self._guess, self._stride = self._low, self._high - self._low
        self.value: LogSum | None = None  # where it is known exactly
        self.effort_may_help = False

    def aim(self, ladder: Ladder, exponent: float) -> None:
        """Set the starting point of the search."""
        self._guess, self._stride = _exact(ladder.threshold(exponent)), _exact(ladder.deviation / 8 + 2.0**-20)

    @property
    def threshold(self) -> LogSum:
        """A point near the quantile."""
        return LogSum((), (self._low + self._high) / 2)

    @property
    def is_answered(self) -> bool:
        return self.value is not None or self._enough(self.bracket)

    @property
    def bracket(self) -> Interval:
        return Interval.of(self._low, BITS).hull(self._high)

    def ask(self, route: Route) -> bool:
        """Narrow the answer with this route, and return whether it is now narrow enough."""
        if isinstance(route, ExactMasses):
            self.value = route.last_with_above(self.level)
            return True
        if isinstance(route, Collisions):
            guess = route.guess_quantile(self.level)
            if guess is not None and route.is_quantile(guess, self.level):
                self.value = guess
                return True
            if guess is not None:
                self._walk_out(route, guess.enclosure.rational_ends()[0], mpq(1, 2**40), growth=16)
        elif isinstance(route, Listing):
            code = _crossing(route, self._guess, self._stride, self.log_tail, self.above)
            centre = route.value_of(code)
            self._walk_out(route, centre, route.value_of(code + 2 * route.box.statistic.k + 2) - centre, growth=16)
        else:
            self._walk_out(route, min(max(self._guess, self._low), self._high), self._stride, growth=2)
            self._bisect(route)
        return self.is_answered

    def _probe(self, route: Route, point: Rational) -> int:
        """-1 if the point is proved to be at most the quantile, 1 if it is proved to exceed it, and otherwise 0."""
        below, above = tails = route.tails(LogSum((), point))
        self.tail = tails.side(self.above)
        if above.lower >= self.level or below.upper <= 1 - self.level:
            self._low = max(self._low, point)
            return -1
        if above.upper < self.level or below.lower > 1 - self.level:
            self._high = min(self._high, point)
            return 1
        return 0

    def _walk_out(self, route: Route, centre: Rational, first_step: Rational, growth: int) -> None:
        """Take growing steps to each side of `centre`, until a point is proved to lie on that side of the quantile."""
        step = first_step
        while centre - step > self._low and self._probe(route, centre - step) != -1:
            step *= growth
        step = first_step
        while centre + step < self._high and self._probe(route, centre + step) != 1:
            step *= growth

    def _bisect(self, route: Route) -> None:
        """Move each end inward, toward the points that the route cannot decide."""
        for side in (-1, 1):
            proved, unproved = (self._low, self._high) if side < 0 else (self._high, self._low)
            for _ in range(_MOST_BISECTIONS):
                middle = (proved + unproved) / 2
                if self._probe(route, middle) == side:
                    proved = middle
                else:
                    unproved = middle
                if _SLACK * abs(proved - unproved) < self._high - self._low:
                    break


Question: TypeAlias = TailQuestion | QuantileQuestion


def _exact(value: float) -> Rational:
    return mpq(*value.as_integer_ratio())


def _crossing(listing: Listing, guess: Rational, stride: Rational, log_mass: float, above: bool) -> int:
    """The code at which the listed tail crosses exp(`log_mass`). No bound depends on it."""
    seen: dict[int, tuple[float, int]] = {}

    def excess(code: int) -> float:
        """It rises with the code, and is about linear."""
        if code not in seen:
            seen[code] = listing.rough_tail(code, above)
        return (math.log(max(seen[code][0], 1e-300)) - log_mass) * (-1 if above else 1)

    low = high = min(max(listing.code_of(guess), 0), listing.codes)
    step = max(listing.code_of(guess + stride) - listing.code_of(guess), 1)
    # Step outward from the guess, until the crossing lies between the ends.
    while excess(low) > 0 and low > 0:
        low, high, step = max(low - step, 0), low, 3 * step
    while excess(high) <= 0 and high < listing.codes:
        low, high, step = high, min(high + step, listing.codes), 3 * step
    # The Illinois method: interpolate between the ends, and keep halving the weight of an end that does not move.
    low_pull, high_pull, last_moved = 1.0, 1.0, ""
    while high - low > 1 and seen[high][1] - seen[low][1] > _PAIRS_TO_SORT:
        short, over = -excess(low) * low_pull, excess(high) * high_pull
        share = min(max(short / (short + over), 1e-3), 1 - 1e-3) if short + over > 0 else 0.5
        middle = min(max(low + int((high - low) * share), low + 1), high - 1)
        if excess(middle) > 0:
            if last_moved == "high":
                low_pull /= 2
            high, high_pull, last_moved = middle, 1.0, "high"
        else:
            if last_moved == "low":
                high_pull /= 2
            low, low_pull, last_moved = middle, 1.0, "low"
    if high - low <= 1:
        return low
    # Few pairs are left between the ends, so they are sorted and their masses added up.
    codes, masses = listing.sums_between(low, high)
    order = np.argsort(codes)[:: -1 if above else 1]
    passed = np.searchsorted(np.cumsum(masses[order]), math.exp(log_mass) - seen[high if above else low][0])
    return int(codes[order[min(int(passed), len(order) - 1)]]) if len(order) else low
