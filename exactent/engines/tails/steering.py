"""Floating-point heuristics that choose radii, tilts and periods, and estimate costs. No bound depends on them."""

import math
from collections.abc import Iterator
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from exactent.arithmetic.interval import rough_log2
from exactent.arithmetic.roots import find_edge
from exactent.engines.tails.box import FINEST_UNIT, Box, as_doubles, likely_counts
from exactent.engines.tails.fourier import PERIOD, FourierPlan
from exactent.engines.tails.statistic import Statistic
from exactent.engines.tails.terms import FINE
from exactent.laws.law import weights_of

GUARD_DIGITS = 1.5  # extra digits to aim for, so that few enclosures contain a rounding boundary

_TOLERANCE = 3e-6  # at an effort of 1
_LEAST_TOLERANCE = 1e-10
_BAND = 2.0  # one plan covers thresholds over this many standard deviations
_PAST_BAND = 1.05
_MOST_RUNGS = 300
_STEEPEST = 2.0**14  # times the first rung's tilt
_NEWTON_STEPS = 60
_LOOKAHEAD = 5.5  # standard deviations past a band, where the tilt that bounds the wrapped mass is sought
_TOTAL_STEPS = (1.0, 3.0, 5.5)  # in inverse standard deviations of the total


def rational_seconds(statistic: Statistic, most: float) -> float:
    """About how long the route in rationals takes, or infinity if that is above `most`."""
    n, total = statistic.n, weights_of(statistic.law)[1]
    bits = n * (math.log2(n) + total.numerator.bit_length() + abs(rough_log2(statistic.cells[0][0] / n)))
    step = 1e-6 * (1 + (bits / 4000) ** 1.5)
    if not statistic.is_symmetric or total.denominator != 1:  # fractions are slower than whole numbers
        step *= 4
    if (20 + statistic.k) * n * step > most:
        return math.inf
    states, steps = [1] + [0] * n, 0.0  # by the draws used
    for cells in range(1, statistic.k):
        steps += sum(count * (n - used) for used, count in enumerate(states))
        if cells > 1:
            steps += n * n
        if steps * step > most:
            return math.inf
        if statistic.is_symmetric:  # partitions
            for used in range(cells, n + 1):
                states[used] += states[used - cells]
        else:
            states = list(accumulate(states))
    steps += 3 * sum(states)
    return steps * step if steps * step <= most else math.inf


def tolerance_for(digits: int, effort: float) -> float:
    """The fraction of a tail allowed for the errors that more frequencies cannot remove."""
    wanted = 10.0 ** -min(digits + GUARD_DIGITS, 20)
    return max(wanted, _TOLERANCE / max(effort, 1) ** 2, _LEAST_TOLERANCE)


def box_size(statistic: Statistic, radius: float) -> int:
    return sum(len(likely_counts(mean, statistic.n, radius)) for mean, _ in statistic.cells)


def usual_radius(k: int, mass: float) -> float:
    """The deviance that is exceeded with about this probability, by its chi-square limit."""
    shape, radius = (k - 1) / 2, k - math.log(mass)
    for _ in range(20):
        radius = max((shape - 1) * math.log(radius) - math.lgamma(shape) - math.log(mass) + 1, shape)
    return radius


class Rung(NamedTuple):
    """The Poisson cells under a tilt, with the balance that keeps their mean total at n."""

    tilt: float
    balance: float
    log_mean: float  # of exp(tilt Y)
    mean: float  # of Y
    variance: float  # of Y, given the total
    total_variance: float
    slope: float  # of Y against the total

    @property
    def exponent(self) -> float:
        """About -ln P(Y >= mean)."""
        return self.tilt * self.mean - self.log_mean


class Ladder:
    """Increasingly steep tilts toward one tail, which give saddlepoint estimates. Y is T or -T, minus a constant."""

    def __init__(self, box: Box, above: bool) -> None:
        self.box, self.above, self._sign = box, above, 1 if above else -1
        lengths = [len(window.counts) for window in box.windows]
        self._lengths, self._starts = np.array(lengths), np.cumsum([0, *lengths[:-1]])
        self._repeats = np.array([window.repeats for window in box.windows])
        self._counts = np.concatenate([np.arange(length, dtype=float) for length in lengths])
        self._terms = self._sign * as_doubles(np.concatenate([window.terms for window in box.windows]))
        self._logs = as_doubles(np.concatenate([window.log_weights for window in box.windows]))
        self._rungs = [self._balanced(0.0, 0.0)]
        self._origin: float = int(box.least_sum * 2**FINE) / 2**FINE
        self.centre = self._origin + self._sign * self._rungs[0].mean
        self.deviation = math.sqrt(self._rungs[0].variance)

    def _measure(self, tilt: float, balance: float) -> tuple[Rung, float]:
        """The rung, and by how much its mean total exceeds n."""
        exponents = self._logs + tilt * self._terms + balance * self._counts
        tops = np.maximum.reduceat(exponents, self._starts)
        weights = np.exp(np.maximum(exponents - np.repeat(tops, self._lengths), -500))
        sums = np.add.reduceat(weights, self._starts)
        means = [np.add.reduceat(weights * x, self._starts) / sums for x in (self._counts, self._terms)]
        x, y = self._counts - np.repeat(means[0], self._lengths), self._terms - np.repeat(means[1], self._lengths)
        weights *= np.repeat(self._repeats / sums, self._lengths)
        spread = max(float(weights * x @ x), 1e-100)
        slope, excess = float(weights * x @ y) / spread, float(self._repeats @ means[0]) - self.box.draws
        log_mean = float(self._repeats @ (tops + np.log(sums))) - balance * self.box.draws
        mean, variance = float(self._repeats @ means[1]) - slope * excess, float(weights @ (y - slope * x) ** 2)
        return Rung(tilt, balance, log_mean, mean, max(variance, 1e-100), spread, slope), excess

    def _balanced(self, tilt: float, balance: float) -> Rung:
        low, high, reach = -math.inf, math.inf, 1.0
        for _ in range(_NEWTON_STEPS):
            rung, excess = self._measure(tilt, balance)
            if excess**2 <= 0.01 * rung.total_variance + 1e-12:
                break
            low, high = (low, balance) if excess > 0 else (balance, high)
            balance -= min(max(excess / rung.total_variance, -reach), reach)
            balance, reach = balance if low < balance < high else (low + high) / 2, 2 * reach
        return rung

    def _climb(self) -> Iterator[Rung]:
        """The rungs with a tilt, about a standard deviation apart, until Y can grow no more."""
        for index in range(1, _MOST_RUNGS):
            if index == len(self._rungs):
                last = self._rungs[-1]
                if index > 2 and last.tilt > _STEEPEST * self._rungs[1].tilt:
                    return
                stride = 0.7 + 0.04 * math.sqrt(2 * max(last.exponent, 0))
                step = min(stride / math.sqrt(last.variance), 2 * last.tilt or 1e3)
                for _ in range(20):
                    rung = self._balanced(last.tilt + step, last.balance - step * last.slope)
                    if step * (rung.mean - last.mean) <= 3 * stride**2:
                        break
                    step /= 2
                self._rungs.append(rung)
            yield self._rungs[index]

    def _up_to(self, exponent: float) -> list[Rung]:
        rungs: list[Rung] = []
        for rung in self._climb():
            rungs.append(rung)
            if rung.exponent >= exponent and len(rungs) > 1:
                break
        return rungs

    def exponent(self, threshold: float) -> float:
        """Chernoff's estimate of -ln of the tail. The search stops at the box's radius."""
        y, best = self._sign * (threshold - self._origin), 0.0
        for rung in self._climb():
            best = max(best, rung.tilt * y - rung.log_mean)
            if rung.mean >= y or best > self.box.radius:
                break
        return best

    def _position(self, exponent: float) -> float:
        reached = min((rung.log_mean + exponent) / rung.tilt for rung in self._up_to(exponent))
        return reached if exponent else self._rungs[0].mean

    def threshold(self, exponent: float) -> float:
        """The inverse of `exponent`."""
        return self._origin + self._sign * self._position(exponent)

    def plan(self, band: int, tolerance: float) -> FourierPlan:
        """A plan for a band of thresholds.

        The errors that more frequencies cannot remove are `tolerance` of the tail.
        """
        rungs = self._up_to((_BAND * (band + 1) + _LOOKAHEAD) ** 2 / 2)
        highest = max(max(rung.exponent for rung in rungs), 0.0)
        ends = [(exponent := min(band_exponent(x), highest), self._position(exponent)) for x in (band - 1, band)]

        def waste(rung: Rung) -> float:
            """The logarithm of the factor by which the tilted mass exceeds the tail."""
            return max(rung.log_mean - rung.tilt * y + rarity(exponent) for exponent, y in ends)

        def period(rung: Rung, steeper: Rung) -> float:
            """A period long enough that the mass wrapping around from either side is negligible or known."""
            from_below = (rarity(ends[1][0]) - math.log(tolerance)) / rung.tilt
            if self.above:  # Y is not negative, so from a period below the thresholds all of the mass wraps
                from_below = min(from_below, max(_PAST_BAND * ends[1][1], 1 / rung.tilt))
            return max(from_below, (max(waste(steeper), 0) - math.log(tolerance)) / (steeper.tilt - rung.tilt))

        def log_cost(pair: tuple[Rung, Rung]) -> float:
            """The width grows with the period, the work of a frequency with the windows, and rounding with waste."""
            log_work = 0.75 * math.log1p(pair[0].total_variance)
            return math.log(period(*pair)) + log_work + float(np.logaddexp(0, waste(pair[0]) - 7))

        pairs = [(rung, steeper) for index, rung in enumerate(rungs) for steeper in rungs[index + 1 :]]
        if self.above and band == 0:
            gentle = self._balanced(rungs[0].tilt / 3, rungs[0].balance / 3)
            pairs += [(gentle, steeper) for steeper in rungs]
        rung, steeper = min(pairs, key=log_cost)
        length = min(period(rung, steeper), 2**19 / rung.tilt)
        unit = max(int(length * 2**FINE / PERIOD), FINEST_UNIT)
        share = tolerance * math.exp(-min(waste(rung), 20)) / math.sqrt(1 + math.tau * rung.total_variance)
        (below, down), (beyond, up) = (self._far_totals(rung, sign, share) for sign in (-1, 1))
        return FourierPlan(
            above=self.above,
            unit=unit,
            tilt=rung.tilt * unit / 2**FINE,
            balance=rung.balance,
            steeper_tilt=steeper.tilt * unit / 2**FINE,
            steeper_balance=steeper.balance,
            points=math.ceil(min(max(below, beyond, 2), 30 * math.sqrt(self.box.statistic.n) + 200)),
            balance_steps=(down, up),
            negligible=share / 4,
        )

    def _far_totals(self, rung: Rung, sign: int, share: float) -> tuple[float, float]:
        """The distance from n beyond which the totals have this share of the mass, and the balance step to prove it."""
        steps = [sign * x / math.sqrt(1 + rung.total_variance) for x in _TOTAL_STEPS]
        gains = [self._measure(rung.tilt, rung.balance + step)[0].log_mean - rung.log_mean for step in steps]
        return min(((gain - math.log(share)) / abs(step), step) for gain, step in zip(gains, steps, strict=True))


def rarity(exponent: float) -> float:
    """An estimate of -ln of a tail, from Chernoff's exponent."""
    return exponent + math.log(2 + math.sqrt(4 * math.pi * exponent))


def exponent_of(wanted: float) -> float:
    """The inverse of `rarity`."""
    return find_edge(-1, 64 * math.ceil(wanted), lambda x: rarity(x / 64) < wanted)[1] / 64


def band_of(exponent: float) -> int:
    return int(math.sqrt(2 * exponent) / _BAND)


def band_exponent(band: int) -> float:
    """The exponent at the band's far end."""
    return (_BAND * (band + 1)) ** 2 / 2
