"""Tries the routes in turn, until an answer is narrow enough or the work allowed is done.

Work is counted and never timed, so the same questions always take the same routes.
"""

import math
from collections.abc import Callable
from functools import cached_property
from typing import TypeAlias

from exactent.arithmetic.interval import Interval, Rational
from exactent.arithmetic.numpy_errors import ignoring_numpy_errors
from exactent.arithmetic.precision import UNDECIDED_DIGITS, bits_for
from exactent.engines.tails import steering
from exactent.engines.tails.box import Box
from exactent.engines.tails.fourier import MOST_FREQUENCIES, ROW, Spectrum
from exactent.engines.tails.halves import Budget, OutOfReach
from exactent.engines.tails.listing import Listing, log_dropped_factor
from exactent.engines.tails.logsum import LogSum
from exactent.engines.tails.questions import Enough, QuantileQuestion, TailQuestion, relative_width
from exactent.engines.tails.rationals import Atoms
from exactent.engines.tails.statistic import UNKNOWN, Statistic, Tails
from exactent.engines.tails.steering import Ladder, band_exponent, band_of, rarity
from exactent.errors import LimitError
from exactent.laws.law import Law, weights_of
from exactent.progress import report_estimate, report_progress

MAX_N, MAX_CELLS, MAX_DISTINCT = 10**7, 10**5, 10**4
MAX_SPREAD = 2 * 10**6  # the distinct probabilities times the root of n

_QUICK_RATIONALS, _SLOW_RATIONALS = 3e4, 3e6  # microseconds
_MOST_RATIONALS = 1.5e7  # more would pass the limit on memory
_DIGITS_OF_DOUBLES = 12
_DIGITS_OF_FOURIER = 3  # up to these, it goes before a long listing
_FEWER_DIGITS = 5  # what a listing aims at, where the digits asked for need too long a one
_GUARD_DIGITS = 1.5  # so that few enclosures hold a boundary between two roundings
SHORT_LISTING, LONG_LISTING = 1e6, 3.6e7  # outcomes tried
_HELD_SHARE = 0.45  # of those, at one step
_MOST_LISTED_WINDOWS = 64
_PAST_GUESS = 1.1  # a listing's radius over the guess at a quantile of the deviance
_WIDEST_LISTING = 650.0  # exp(-radius) has to be a double
_COMPLEMENT_FROM = 5e-14  # an error that 1 less the other tail can meet
_FIRST_RADIUS, _RADIUS_GROWTH, _WIDEST_BOX = 32.0, 1.5, 2500.0
_MOST_STEERING = 1e7  # entries of a box times the root of its radius
_TOLERANCE, _LEAST_TOLERANCE = 3e-6, 1e-10  # for the relative errors that no frequency removes
_WORK_PER_SECOND = 8e8
_FOURIER_SECONDS = (0.7, 0.1, 4.0)  # at least, for each cell, and at most
_USEFUL_WIDTH, _OVERTIME = 0.005, 6  # a wider enclosure gets this many times the work
_BODY_ERROR, _BODY_LISTING = 1e-8, 1e5  # absolute; and outcomes, few enough for thousands of thresholds

Question: TypeAlias = TailQuestion | QuantileQuestion


def check_reach(law: Law, n: int) -> None:
    distinct = len(weights_of(law)[0])
    limits = {
        f"n = {MAX_N:,}": n > MAX_N,
        f"{MAX_CELLS:,} cells": law.support > MAX_CELLS,
        f"{MAX_DISTINCT:,} distinct probabilities": distinct > MAX_DISTINCT,
        f"{MAX_SPREAD:,} for the number of distinct probabilities times sqrt(n)": distinct**2 * n > MAX_SPREAD**2,
    }
    if min(n, law.support) > 1 and (passed := next((text for text, is_past in limits.items() if is_past), None)):
        raise LimitError(
            f"the certified distribution is limited to {passed}. Past that, the entropy has the four-moment model, "
            "which is not certified: exactent.models(law, n)['four-moment']"
        )


class TailSolver:
    """Keeps what each route has built, for further questions.

    `effort` multiplies the work allowed, and `most_listed` caps the outcomes that a listing may try.
    """

    def __init__(self, statistic: Statistic, digits: int, effort: float, most_listed: float = LONG_LISTING) -> None:
        check_reach(statistic.law, statistic.n)
        self.statistic, self.digits, self._effort, self._most_listed = statistic, digits, effort, most_listed
        self.bits = bits_for(digits + UNDECIDED_DIGITS)
        wanted = 10.0 ** -min(digits + _GUARD_DIGITS, 20)
        self._tolerance = max(wanted, _TOLERANCE / max(effort, 1) ** 2, _LEAST_TOLERANCE)
        self._listing: Listing | None = None
        self._too_long: list[tuple[float, float]] = []  # (radius, outcomes allowed)
        self._boxes: dict[int, Box] = {}
        self._ladders: dict[tuple[int, bool], Ladder] = {}
        self._spectra: dict[tuple[int, bool], Spectrum] = {}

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
        statistic = self.statistic
        if level == 1 or min(statistic.n, statistic.k) == 1:
            return statistic.least
        if level <= statistic.one_cell_only(self.bits).above.lower:
            return statistic.largest
        if 1 - level < statistic.most_even_mass().lower:
            return statistic.least
        question = QuantileQuestion(statistic, level, enough)
        if not self._prefers_atoms:
            question.aim(*self._locate(question))
        self._answer(question)
        if question.atom is None and not enough(question.bracket) and self._spans_the_centre(question):
            self._transform(question, self._ladder(question.above), 0.0)  # a steep tilt proves nothing further in
        return question.bracket if question.atom is None else question.atom

    def _spans_the_centre(self, question: QuantileQuestion) -> bool:
        ladder, bracket = self._ladder(question.above), question.bracket
        return bool(bracket.lower < ladder.centre < bracket.upper)

    @ignoring_numpy_errors
    def everywhere(self) -> Callable[[LogSum], Tails]:
        """A function that is quick at each threshold, and whose tails have small absolute errors."""
        if self._prefers_atoms:
            return self._atoms.tails
        radius = steering.usual_radius(self.statistic.k, _BODY_ERROR)
        if (listing := self._new_listing(radius, _BODY_LISTING)) is not None:
            return listing.tails
        if self._can_have_atoms:
            return self._atoms.tails
        centre = self._ladder(True).centre
        for above in (False, True):
            ladder = self._ladder(above)
            question = TailQuestion(LogSum.of(ladder.threshold(0.5)), above, lambda _: False)
            self._transform(question, ladder, 0.0)
        return lambda threshold: self._spectra[0, float(threshold) >= centre].tails(threshold)

    def _answer(self, question: Question) -> None:
        digits = min(self.digits, _DIGITS_OF_DOUBLES)

        def transform() -> bool:
            return self._transform(question, *self._locate(question))

        if self._prefers_atoms:
            question.ask(self._atoms)
            return
        if digits <= _DIGITS_OF_FOURIER and (self._list(question, digits, SHORT_LISTING) or transform()):
            return
        if self._list(question, digits, LONG_LISTING):
            return
        if self._can_have_atoms:
            question.ask(self._atoms)
        elif relative_width(question.tail) > 10.0**-_FEWER_DIGITS:
            self._list(question, min(digits, _FEWER_DIGITS), LONG_LISTING / 4)
            if relative_width(question.tail) > 10.0**-_FEWER_DIGITS:
                transform()

    @cached_property
    def _rational_steps(self) -> float:
        share = self._most_listed / LONG_LISTING
        most = min(_SLOW_RATIONALS * self._effort * math.sqrt(share), _MOST_RATIONALS)
        return steering.rational_steps(self.statistic, max(most, _QUICK_RATIONALS))

    @property
    def _can_have_atoms(self) -> bool:
        return math.isfinite(self._rational_steps)

    @property
    def _prefers_atoms(self) -> bool:
        is_ready = "_atoms" in vars(self) or self._rational_steps <= _QUICK_RATIONALS
        return is_ready or (self._can_have_atoms and self.digits > _DIGITS_OF_DOUBLES)

    @cached_property
    def _atoms(self) -> Atoms:
        return Atoms(self.statistic, self.bits)

    def _ladder(self, above: bool, exponent: float = 0.0) -> Ladder:
        """One whose box holds the band of this exponent, or else the widest that is allowed."""
        needed = rarity(band_exponent(band_of(exponent))) + math.log(2 * self.statistic.k / self._tolerance)
        tier = min(max(math.ceil(math.log(needed / _FIRST_RADIUS, _RADIUS_GROWTH)), 0), self._last_tier)
        if tier not in self._boxes:
            self._boxes[tier] = Box(self.statistic, _FIRST_RADIUS * _RADIUS_GROWTH**tier)
        if (tier, above) not in self._ladders:
            self._ladders[tier, above] = Ladder(self._boxes[tier], above)
        return self._ladders[tier, above]

    @cached_property
    def _last_tier(self) -> int:
        growth = _MOST_STEERING / (steering.box_size(self.statistic, _FIRST_RADIUS) * math.sqrt(_FIRST_RADIUS))
        return max(int(math.log(min(growth, _WIDEST_BOX / _FIRST_RADIUS), _RADIUS_GROWTH)), 1)

    def _locate(self, question: Question) -> tuple[Ladder, float]:
        """The ladder toward the smaller tail, and that tail's exponent."""
        if isinstance(question, QuantileQuestion):
            exponent = steering.exponent_of(-question.log_tail)
            ladder = self._ladder(question.above, exponent)
            return ladder, min(exponent, float(ladder.box.radius))
        threshold = float(question.threshold)
        above = threshold >= self._ladder(True).centre
        ladder = self._ladder(above)
        while True:
            exponent = min(ladder.exponent(threshold), float(ladder.box.radius))
            wider = self._ladder(above, exponent)
            if wider.box.radius <= ladder.box.radius:
                return ladder, exponent
            ladder = wider

    def _list(self, question: Question, digits: int, outcomes: float) -> bool:
        """Ever wider listings, until what they drop is nothing beside the tail."""
        statistic = self.statistic
        if len(statistic.cells) > _MOST_LISTED_WINDOWS:
            return False
        is_tail = isinstance(question, TailQuestion)
        if is_tail and self._listing is not None and question.ask(self._listing):
            return True
        may_complement = True
        if isinstance(question, TailQuestion) and statistic.is_deviance:  # all that is dropped then lies above
            if (listing := self._listing_of(math.floor(2 * float(question.threshold)) / 2 + 0.75, outcomes)) is None:
                return False
            if (is_done := question.ask(listing)) or not question.above:
                return is_done
            may_complement = False
        ladder, exponent = self._locate(question)
        if statistic.is_deviance and not is_tail and not question.above:
            listing = self._listing_of(math.ceil(_PAST_GUESS * ladder.threshold(exponent) + 1), outcomes)
            if listing is not None and question.ask(listing):
                return True
        log_tail = -rarity(exponent if ladder.above == question.above else 0.0)
        log_factor = float(log_dropped_factor(statistic))
        while True:
            if is_tail and relative_width(question.tail) < 0.9:
                log_tail = float(question.tail.log())
            log_error = log_tail - (digits + _GUARD_DIGITS) * math.log(10)
            radius = log_factor - log_error
            if may_complement := may_complement and log_error > math.log(_COMPLEMENT_FROM):
                radius = min(radius, steering.usual_radius(statistic.k, math.exp(log_error)))
            if (listing := self._listing_of(math.ceil(radius), outcomes)) is None:
                return False
            if question.ask(listing):
                return True
            was_right = not is_tail or (
                relative_width(question.tail) < 0.9 and question.tail.log().lower > log_tail - 1
            )
            if was_right and not may_complement:
                return False
            may_complement, log_tail = False, log_tail if may_complement else 1.5 * log_tail - 10

    def _listing_of(self, radius: float, outcomes: float) -> Listing | None:
        """One of this radius or more, if it is at hand or can be made."""
        if self._listing is not None and self._listing.box.radius >= radius:
            return self._listing
        if not self._is_hopeless(radius, outcomes):
            self._listing = None  # two long ones would not fit in memory
            self._listing = self._new_listing(radius, outcomes)
            return self._listing
        return None

    def _is_hopeless(self, radius: float, outcomes: float) -> bool:
        outcomes = min(outcomes, self._most_listed)
        return radius > _WIDEST_LISTING or any(radius >= r and outcomes <= most for r, most in self._too_long)

    def _new_listing(self, radius: float, outcomes: float) -> Listing | None:
        outcomes = min(outcomes, self._most_listed)
        if len(self.statistic.cells) > _MOST_LISTED_WINDOWS or self._is_hopeless(radius, outcomes):
            return None
        try:
            return Listing(Box(self.statistic, max(radius, 1.0)), Budget(outcomes, outcomes * _HELD_SHARE))
        except OutOfReach:
            self._too_long.append((radius, outcomes))
            return None

    def _transform(self, question: Question, ladder: Ladder, exponent: float) -> bool:
        """Ever more frequencies, until the work allowed is done."""
        key = band_of(exponent), ladder.above
        if key not in self._spectra:
            self._spectra[key] = Spectrum(ladder.box, ladder.plan(key[0], self._tolerance))
            self._spectra[key].extend(ROW)
        spectrum, (least, per_cell, most) = self._spectra[key], _FOURIER_SECONDS
        seconds = min(max(least, per_cell * self.statistic.k), most) * self._effort
        while not question.ask(spectrum):
            is_useful = relative_width(question.tail) <= _USEFUL_WIDTH
            share = seconds * _WORK_PER_SECOND * (1 if is_useful else _OVERTIME) / spectrum.circle.work
            if share < 1.1 or len(spectrum) == MOST_FREQUENCIES or exponent >= ladder.box.radius:
                return False
            report_estimate(seconds, "ask for less effort")
            report_progress("frequencies", int(100 / share), 100)
            spectrum.extend(min(math.ceil(len(spectrum) * min(share, 2) / ROW) * ROW, MOST_FREQUENCIES))
        return True
