"""Finds the mistakes that values fit far better than they fit the truth."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

from gmpy2 import mpq

from exactent.arithmetic.interval import Interval
from exactent.arithmetic.numbers import parse_decimal
from exactent.errors import InputError
from exactent.verification.diagnosis.mistakes import BITS, KnownMistakes, Mistakes
from exactent.verification.verdict.claims import Claim
from exactent.verification.verdict.values import Printed
from exactent.verification.verdict.verdicts import CORRECT, Row

_DOUBLE_ROUNDING = mpq(1, 2**50)
_SLACK = mpq(1, 10**6)  # a mistake's own rounding errors, as a share of the error that it explains
_SUMMING, _MOST_SLACK = mpq(1, 10**9), mpq(1, 100)  # where that error is small: as a share of the value, and of it
_LOOSEST_FIT = mpq(1, 10)  # the odds that noise fits one value
_CHANCE = 1e-3  # and that it fits all that do
_FURTHER_CHANCE = 1e-5  # the same for the few values that a first finding leaves over


class JudgedNumber:
    """A number that was judged, beside what each mistake would give in its case."""

    def __init__(self, claim: Claim[Any], printed: Printed, row: Row, known: KnownMistakes[Any]) -> None:
        self.claim, self._printed, self._known = claim, printed, known
        self._truth, self._passed = parse_decimal(row["reference"])[0], row["verdict"] == CORRECT
        self._error = abs(self._truth - printed.value)

    @cached_property
    def _misses(self) -> dict[Mistakes, mpq]:
        """How far the value lies from each candidate. Several may have one name, and then the nearest counts."""
        truth = Interval.of(self._truth, BITS).widened(self._truth * _DOUBLE_ROUNDING)
        try:
            candidates = list(self._known.candidates(self.claim, truth, passed=self._passed))
        except InputError:  # past a limit
            return {}
        misses: dict[Mistakes, mpq] = {}
        for mistakes, value in candidates:
            if mistakes:
                miss = abs(value - self._printed.value).rational_ends()[0]
                misses[mistakes] = min(miss, misses.get(mistakes, miss))
        return misses

    @cached_property
    def odds(self) -> dict[Mistakes, float | None]:
        """For each candidate, the odds that noise would fit it as well as this value does, or None if that does not.

        It is empty where the value is too short, or too near the truth, to tell.
        """
        size, error = abs(self._printed.value), self._error
        rounding = size * _DOUBLE_ROUNDING + mpq(self.claim.case.rounding_of_doubles())
        resolution = self._printed.half_unit + rounding + error * _SLACK
        if not error or resolution > error * _LOOSEST_FIT:
            return {}
        allowed = resolution + min(size * _SUMMING, error * _MOST_SLACK)
        return {
            mistakes: float(max(miss, resolution) / error) if miss <= allowed else None
            for mistakes, miss in self._misses.items()
        }

    def fits(self, mistakes: Mistakes) -> bool:
        return self.odds.get(mistakes) is not None

    def refutes(self, mistakes: Mistakes) -> bool:
        """Whether the value lies far nearer to the truth than to what the mistakes would give."""
        doubt = self._error + self._printed.half_unit + mpq(self.claim.case.rounding_of_doubles())
        return bool(self._misses.get(mistakes, 0) * _LOOSEST_FIT > doubt)


class Fit(NamedTuple):
    mistakes: Mistakes
    values: list[JudgedNumber]


def find_fits(suspects: Sequence[JudgedNumber], witnesses: Sequence[JudgedNumber]) -> list[Fit]:
    """The mistakes that fit the most suspects, then those that fit the most of the rest, and so on.

    The `witnesses` are right values, which may speak against a mistake.
    """
    fits: list[Fit] = []
    while fit := _best_fit(suspects, witnesses, _FURTHER_CHANCE if fits else _CHANCE):
        fits.append(fit)
        suspects = [value for value in suspects if value not in fit.values]
    return fits


def _best_fit(suspects: Sequence[JudgedNumber], witnesses: Sequence[JudgedNumber], chance: float) -> Fit | None:
    """The candidate that fits most often, and then the simplest. It must fit half of the values that can test it."""
    fitting = {mistakes: None for value in suspects for mistakes in value.odds if value.fits(mistakes)}
    fits = [Fit(mistakes, [value for value in suspects if value.fits(mistakes)]) for mistakes in fitting]
    for fit in sorted(fits, key=lambda fit: (-len(fit.values), len(fit.mistakes))):
        tested = sum(fit.mistakes in value.odds for value in suspects)
        odds = math.prod(value.odds[fit.mistakes] or 0.0 for value in fit.values)
        if 2 * len(fit.values) < tested or odds > chance:
            continue
        if sum(value.refutes(fit.mistakes) for value in witnesses) < len(fit.values):
            return fit
    return None
