"""The route for any k: a tail from the characteristic function (rules SANDWICH and WRAPPING)."""

import copy
import math
from typing import Any, NamedTuple

import numpy as np

from exactent.arithmetic.interval import Interval
from exactent.engines.tails.box import FINEST_UNIT, Box
from exactent.engines.tails.doubles import TURN_BITS, UNIT, exactly, moduli_bound, nearest_double, turns, unit_roots
from exactent.engines.tails.logsum import LogSum
from exactent.engines.tails.statistic import Tails
from exactent.engines.tails.tilting import Circle, Tilted

PERIOD = 1 << TURN_BITS  # of the coded sum Y
ROW = 128  # the number of frequencies is a multiple of this
MOST_FREQUENCIES = 2**22
_LEAST_DECAY = 2.0**-10  # over one period


class FourierPlan(NamedTuple):
    """Any plan that `is_valid` gives a proved enclosure. A tilt is per unit of Y, and a balance per count."""

    above: bool  # Y codes T for the upper tail, and -T for the lower
    unit: int  # of Y, as a multiple of the unit of the box's tables
    tilt: float
    balance: float
    steeper_tilt: float
    steeper_balance: float
    points: int  # on the circle
    balance_steps: tuple[float, float]  # one below zero and one above, to bound the totals that are aliased with n
    negligible: float

    def is_valid(self) -> bool:
        """Whether the proofs' conditions hold."""
        down, up = self.balance_steps
        return self.unit >= FINEST_UNIT and _LEAST_DECAY / PERIOD <= self.tilt < self.steeper_tilt and down < 0 < up


class Sandwich:
    """Trigonometric polynomials of degree count - 1 below and above exp(-decay y) / (1 - exp(-decay)) on [0, 1)."""

    def __init__(self, decay: Interval, count: int) -> None:
        ratio, slope = nearest_double((-decay / count).exp().lower), nearest_double(decay.lower) / (math.tau * count)
        gaps = 1 - ratio * unit_roots(count, count).conj()
        sums = gaps.conj() * (1 / (gaps.real * gaps.real + gaps.imag * gaps.imag))
        fejer, peak = np.arange(count, 0, -1) / count, float(sums[0].real)
        upper = (fejer * sums + 1j * slope * (sums - peak)) * (1 / count)
        # Each nonzero frequency also represents its negative.
        self.coefficients = np.array([upper - fejer / count, upper]) * np.append(1, np.full(count - 1, 2))
        self.error = 64 * UNIT * (peak + 1) * (peak * (1 + 2 * slope) + 1) / count  # of each


class Spectrum:
    """Bounds on one tail at every threshold. They are narrow near the plan's target, and `extend` narrows them more."""

    def __init__(self, box: Box, plan: FourierPlan) -> None:
        if not plan.is_valid():
            raise ArithmeticError(f"not a valid plan: {plan}")
        self.box, self.plan = box, plan
        codes = [window.codes(plan.unit) * (1 if plan.above else -1) for window in box.windows]
        tilted = Tilted(box, codes, plan.tilt, plan.balance)
        self.circle = Circle(tilted, plan.points)
        self._scale, self._decay = tilted.log_scale.exp(), exactly(plan.tilt) * PERIOD
        self._other_totals = sum(tilted.mass_beyond(self.circle.points, step) for step in plan.balance_steps)
        steeper = Tilted(box, codes, plan.steeper_tilt, plan.steeper_balance)
        mass, error = Circle(steeper, plan.points).values(np.zeros(1, np.int64), 0.0)
        self._steeper_mean = steeper.log_scale.exp() * (exactly(mass[0].real) + exactly(error[0]))
        self._wrapped_below = 1 / (self._decay.exp() - 1)
        self._wrapped_share = 1 / ((exactly(plan.steeper_tilt) * PERIOD - self._decay).exp() - 1)
        self._values, self._errors = np.zeros(0, complex), np.zeros(0)

    def __len__(self) -> int:
        return len(self._values)

    def extend(self, count: int) -> None:
        """Extend the spectrum to `count` frequencies in total."""
        values, errors = self.circle.values(np.arange(len(self), count), self.plan.negligible)
        self._values, self._errors = np.append(self._values, values), np.append(self._errors, errors)
        self._weigh()

    def cut_to(self, count: int) -> "Spectrum":
        """A copy with only the first `count` frequencies."""
        cut = copy.copy(self)
        cut._values, cut._errors = self._values[:count], self._errors[:count]
        cut._weigh()
        return cut

    def _weigh(self) -> None:
        """Multiplies the values by the sandwich's coefficients, and bounds the error of any sum of the products."""
        count = len(self)
        sandwich = Sandwich(self._decay, count)
        self._products = (sandwich.coefficients * self._values).reshape(2, -1, ROW)
        sizes = moduli_bound(sandwich.coefficients).max(axis=0) + sandwich.error
        own_rounding = sandwich.error + sizes * UNIT * (4 * (ROW + count // ROW) + 64)
        errors = sizes * self._errors + own_rounding * moduli_bound(self._values)
        self._error = exactly(float(errors.sum()) * (1 + 2.0**-20))  # which covers the rounding of this bound

    def tails(self, threshold: LogSum) -> Tails:
        low, high = self.box.band(threshold, self.plan.unit)
        possible, certain = (low, high) if self.plan.above else (-high, -low)
        most = self._wrapped_tail(possible, upper=True) - self._surely_wrapped_in(possible) + self.box.mass_outside
        least = self._wrapped_tail(certain, upper=False) - self._wrapped_in(certain)
        return Tails.from_tail(Interval(least.lower, most.upper, most.bits), self.plan.above)

    def polynomial_mean(self, start: int, upper: bool) -> Interval:
        """The mean of one side of the sandwich at (Y - start) / PERIOD, under the stored weights."""
        products: Any = self._products[int(upper)]
        phase = -start % PERIOD
        total = turns(phase * ROW % PERIOD * np.arange(len(products))) @ (products @ turns(phase * np.arange(ROW)))
        return exactly(total.real).widened(self._error)

    def _wrapped_tail(self, start: int, upper: bool) -> Interval:
        """One end is a bound on the sum over whole m of exp(m decay) P(Y >= start + m PERIOD)."""
        scaled = self.polynomial_mean(start, upper) * self._scale
        if not upper:
            scaled -= self._other_totals * (1 + self._wrapped_below)
        return scaled * (exactly(self.plan.tilt) * -start).exp()

    def _surely_wrapped_in(self, start: int) -> Interval:
        """A lower bound on the terms of that sum with m below 0. For the upper tail, Y is not negative."""
        if not self.plan.above or start > PERIOD:
            return exactly(0.0)
        return self._wrapped_below * (1 - self.box.mass_outside)

    def _wrapped_in(self, start: int) -> Interval:
        """A bound on the terms of that sum with m other than 0."""
        from_above = self._steeper_mean * (exactly(self.plan.steeper_tilt) * -start).exp() * self._wrapped_share
        return self._wrapped_below + from_above
