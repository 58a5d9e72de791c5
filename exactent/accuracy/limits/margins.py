"""By how many digits an approximation passes or misses a target, at each n that a search asks for."""

import time
from typing import Any

import numpy as np

from exactent.accuracy.approximations.callables import ROUNDED, by_quantity, doubles_of
from exactent.accuracy.approximations.candidates import Candidate, approximants_of, takes_doubles
from exactent.accuracy.lre import UNDECIDED_WIDTH, exact_value, relative_error
from exactent.accuracy.references import reference_values
from exactent.arithmetic.interval import Interval
from exactent.arithmetic.precision import bits_for, refine
from exactent.errors import InputError
from exactent.laws.law import Law
from exactent.laws.sizes import MAX_SIZE
from exactent.progress import listening, report_estimate
from exactent.running.grid import point_seconds
from exactent.running.tasks import EstimatesOnly, describe

SPARE_DIGITS = 6  # margins are resolved this far, and capped here

_USUAL_SIZES = 150  # that a search asks for
_SIZES_AHEAD = 40  # at the pace of the moment, since small n cost more than large ones
_CHEAPER = "compare a few sizes, and search no further"
_JIGGLES, _JIGGLED_FROM_N, _JIGGLE_PARTS = 9, 1000, 50  # n moves by one part in so many
_JAGGED = 0.1  # an error is noise if this share of it does not follow n smoothly
_LAST_BITS = 2.0**-50  # a double cannot be expected to come closer


class _NoValue(Exception):
    """The approximation has none at this n."""


class Margins(dict[int, float]):
    """LRE - target by n. Where that is not negative, the target is proved to be met.

    Where it is negative the target is proved to be missed, unless that n is in `errors` or `undecided`.
    """

    def __init__(self, law: Law, candidate: Candidate, quantity: str, target: Any) -> None:
        self.law, self.candidate, self.quantity, self.target = law, candidate, quantity, target
        self.errors: dict[int, str] = {}  # where the approximation gave no value
        self.undecided: set[int] = set()
        self.rounded = False  # whether a function that was given mpmath numbers fell back on doubles
        self._last_seconds = 0.0
        report_estimate(_USUAL_SIZES * point_seconds(law), _CHEAPER)

    def __missing__(self, n: int) -> float:
        start = time.monotonic()
        try:
            with listening(EstimatesOnly()):
                self[n] = self._measure(n)
        except _NoValue as error:
            self[n], self.errors[n] = -np.inf, str(error)
        seconds = time.monotonic() - start
        report_estimate(_SIZES_AHEAD * min(seconds, self._last_seconds), _CHEAPER)  # one slow n may be filling a cache
        self._last_seconds = seconds
        return self[n]

    def _measure(self, n: int) -> float:
        found = self._guarded(approximants_of, self.candidate, self.law, n, [self.quantity])
        if self.quantity not in found:
            raise InputError(f"the approximation gave no value for the {self.quantity}")
        self.rounded |= found[self.quantity].note == ROUNDED

        def attempt(bits: int) -> float | None:
            value = self._guarded(found[self.quantity].enclose, bits)
            error = relative_error(value, reference_values(self.law, n, [self.quantity], bits)[0])
            if error.is_zero():
                return SPARE_DIGITS
            margin = -error.log10() - self.target
            if margin.lower >= 0:
                return min(float(margin.lower), SPARE_DIGITS)
            if margin.upper >= 0:
                if margin.width() > UNDECIDED_WIDTH:
                    return None
                self.undecided.add(n)
            return min(float(margin.upper), -1e-300)

        return refine(attempt, bits_for(int(self.target) + 1 + SPARE_DIGITS))

    def _guarded(self, function: Any, *arguments: Any) -> Any:
        """A user's approximation that raises at some n has failed there, and the search goes on."""
        try:
            return function(*arguments)
        except Exception as error:
            if isinstance(self.candidate, str):
                raise
            raise _NoValue(describe(error)) from None

    def failure_text(self, n: int) -> str:
        """What is proved at an n that does not pass, for a sentence about the LRE."""
        if n in self.errors:
            return f"there is no value at n = {n} ({self.errors[n]})"
        return f"{'not told from' if n in self.undecided else 'below'} it at n = {n}"

    def is_rounding(self, n: int) -> bool:
        """Whether the error at n looks like that of doubles: it jumps as p moves in its last bits, and n a little."""
        if not takes_doubles(self.candidate) or n in self.errors:
            return False
        p, generator = doubles_of(self.law), np.random.default_rng(0)
        step = (n >= _JIGGLED_FROM_N) * (n // _JIGGLE_PARTS) * (1 if 2 * n < MAX_SIZE else -1)
        try:
            jiggled = (p * (1 + np.spacing(1.0) * generator.integers(-2, 3, len(p))) for _ in range(_JIGGLES))
            errors = np.array([self._signed_error(near, n + index * step) for index, near in enumerate(jiggled)])
        except _NoValue:
            return False
        size = np.abs(errors).max()
        return bool(size < _LAST_BITS or np.abs(np.diff(errors, 2)).max() > _JAGGED * size)

    def _signed_error(self, p: Any, n: int) -> float:
        def value() -> Any:
            return exact_value(by_quantity(self.candidate(p, n), [self.quantity])[self.quantity])  # type: ignore[operator]

        bits = bits_for(int(self.target) + 1 + SPARE_DIGITS)
        with listening(None):
            (reference,) = reference_values(self.law, n, [self.quantity], bits)
        difference = Interval.of(self._guarded(value), bits) - reference
        return float(difference if reference.contains_zero() else difference / reference)
