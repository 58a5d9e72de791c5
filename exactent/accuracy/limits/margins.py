"""By how many digits an approximation passes or misses a target, at each n that a search asks for."""

import math
import time
from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from exactent.accuracy.approximations.callables import ROUNDED, by_quantity, doubles_of
from exactent.accuracy.approximations.candidates import Candidate, approximants_of, takes_doubles
from exactent.accuracy.lre import UNDECIDED_WIDTH, exact_value, relative_error
from exactent.accuracy.references import largest_size, reference_values
from exactent.accuracy.search import Margins
from exactent.arithmetic.interval import Interval, rough_log2
from exactent.arithmetic.precision import bits_for, refine
from exactent.arithmetic.roots import find_edge
from exactent.engines.plug_in import SHAPE
from exactent.errors import InputError
from exactent.estimators.estimator import Estimator
from exactent.laws.law import Law, rough_law, weights_of
from exactent.progress import listening, report_estimate
from exactent.running.tasks import EstimatesOnly, describe
from exactent.series.approximations import MOMENTS_IN, optimal_order

SPARE_DIGITS = 6  # margins are resolved this far, and capped here

CHEAPER = "check a few sizes with `exactent compare`"

_SERIES_REGIME = 1000  # from this n p in every cell, the error follows its first terms
_FINEST_STEP, _STEP, _WIDEST_STEP = 0.01, 0.1, 0.5  # in decades
_SIZES_AHEAD = 40  # at the pace of the moment, since small n cost more than large ones
_JIGGLES, _JIGGLED_FROM_N, _JIGGLE_PARTS = 9, 1000, 50  # n moves by one part in so many
_JAGGED = 0.1  # an error is noise if this share of it does not follow n smoothly
_HOPELESS_BITS = 8000  # a formula whose enclosure is still wide then has lost its digits to underflow
_LAST_BITS = 2.0**-50  # a double cannot be expected to come closer


class _NoValue(Exception):
    """The approximation has none at this n."""


class LreMargins(Margins):
    """LRE - target by n. Where that is not negative, the target is proved to be met.

    Where it is negative the target is proved to be missed, unless that n is in `errors` or `undecided`.
    """

    consecutive, nearby, dip_parts = 32, 8, 10**6

    def __init__(self, law: Law, candidate: Candidate, quantity: str, target: Any, estimator: Estimator) -> None:
        self.law, self.candidate, self.quantity, self.target = law, candidate, quantity, target
        self.estimator = estimator
        self.least = max(2 if quantity in SHAPE else 1, estimator.record.least_n)
        self.top = largest_size(law, quantity, estimator)
        self.errors: dict[int, str] = {}  # where the approximation gave no value
        self.undecided: set[int] = set()
        self.rounded = False  # whether a function that was given mpmath numbers fell back on doubles
        self._last_seconds = 0.0
        cells, total = weights_of(rough_law(law))
        self._log_smallest = (rough_log2(cells[0][0]) - rough_log2(total)) * math.log10(2)

    def step(self, n: int, margin: float) -> float:
        # An error of 10^-d rarely grows by more than d + 5 decades in a decade of n. The optimal one is like exp(-c n).
        slope = float(self.target) * (3 if self.candidate == "optimal" else 1) + 5
        follows_series = math.log10(n) + self._log_smallest > math.log10(_SERIES_REGIME) + _WIDEST_STEP
        return min(max(margin / slope, _FINEST_STEP), _WIDEST_STEP if follows_series else _STEP)

    def other_suspects(self, low: int, high: int) -> Iterator[int]:
        """The optimal LRE is a sawtooth, with a tooth wherever the order changes. These are the two sides of each."""
        if self.candidate != "optimal":
            return
        for left, right in reversed(list(pairwise(sorted(n for n in self if low <= n <= high)))):
            while min(self[left], self[right]) < SPARE_DIGITS and self._orders(right) != self._orders(left):
                first, right = find_edge(right, left, partial(self._has_orders, self._orders(right)))
                yield from (first, right)

    def _orders(self, n: int) -> list[int]:
        return [optimal_order(self.law, n, moment, self.estimator)[0] for moment in MOMENTS_IN[self.quantity]]

    def _has_orders(self, orders: list[int], n: int) -> bool:
        return self._orders(n) == orders

    def measure(self, n: int) -> float:
        start = time.monotonic()
        try:
            with listening(EstimatesOnly()):
                margin = self._certified_margin(n)
        except _NoValue as error:
            margin, self.errors[n] = -math.inf, str(error)
        seconds = time.monotonic() - start
        report_estimate(_SIZES_AHEAD * min(seconds, self._last_seconds), CHEAPER)  # one slow n may be filling a cache
        self._last_seconds = seconds
        return margin

    def _reference(self, n: int, bits: int) -> Interval:
        return reference_values(self.law, n, [self.quantity], bits, estimator=self.estimator)[0]

    def _certified_margin(self, n: int) -> float:
        found = self._guarded(approximants_of, self.candidate, self.law, n, [self.quantity], self.estimator)
        if self.quantity not in found:
            raise InputError(f"the approximation gave no value for the {self.quantity}")
        self.rounded |= found[self.quantity].note == ROUNDED

        def attempt(bits: int) -> float | None:
            value = self._guarded(found[self.quantity].enclose, bits)
            error = relative_error(value, self._reference(n, bits))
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

        def settled(bits: int) -> float | None:
            if (margin := attempt(bits)) is not None or bits < _HOPELESS_BITS:
                return margin
            self.undecided.add(n)
            return -1e-300

        return refine(settled, bits_for(int(self.target) + 1 + SPARE_DIGITS))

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
            return f"no value could be computed at n = {n} ({self.errors[n]})"
        if n in self.undecided:
            return f"too close to it to decide at n = {n}"
        return f"below it at n = {n}"

    def is_rounding(self, n: int) -> bool:
        """Whether the error at n looks like that of doubles: it jumps as p moves in its last bits, and n a little."""
        if not takes_doubles(self.candidate) or n in self.errors:
            return False
        p, generator = doubles_of(self.law), np.random.default_rng(0)
        step = n // _JIGGLE_PARTS if n >= _JIGGLED_FROM_N else 0
        if 2 * n >= self.top:
            step = -step
        try:
            jiggled = (p * (1 + np.spacing(1.0) * generator.integers(-2, 3, len(p))) for _ in range(_JIGGLES))
            errors = np.array([self._signed_error(near, n + index * step) for index, near in enumerate(jiggled)])
        except _NoValue:
            return False
        with np.errstate(all="ignore"):
            size = np.abs(errors).max()
            return bool(size < _LAST_BITS or np.abs(np.diff(errors, 2)).max() > _JAGGED * size)

    def _signed_error(self, p: Any, n: int) -> float:
        def value() -> Any:
            return exact_value(by_quantity(self.candidate(p, n), [self.quantity])[self.quantity])  # type: ignore[operator]

        bits = bits_for(int(self.target) + 1 + SPARE_DIGITS)
        with listening(None):
            reference = self._reference(n, bits)
        difference = Interval.of(self._guarded(value), bits) - reference
        return float(difference if reference.contains_zero() else difference / reference)
