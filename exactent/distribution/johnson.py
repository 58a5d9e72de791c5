"""Johnson's system: increasing functions of a Normal variable, one for each possible skewness and kurtosis."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from exactent.arithmetic.numpy_errors import ignoring_numpy_errors
from exactent.arithmetic.roots import solve_increasing
from exactent.distribution.families import Normal

_GRID = np.linspace(-24, 24, 2401)  # the trapezoid rule converges exponentially on these smooth integrands
_ROOT_WEIGHTS = (np.exp(-(_GRID**2) / 2) / np.exp(-(_GRID**2) / 2).sum()) ** 0.25
_STEEPEST = {True: 20.0, False: 3.5}  # for the bounded and the unbounded curves; the grid cannot resolve steeper ones
_FLATTEST = 1e-7  # below this, doubles cannot tell the curve from a Normal one
_TOLERANCE = 1e-6


def _curve(z: Any, steepness: float, balance: float, bounded: bool) -> Any:
    """S_B or S_U, written so that nothing cancels near the Normal. A balance of 1 is symmetric, and 0 lognormal."""
    growth = np.expm1(steepness * z)
    return growth / (1 + balance * (growth + 1)) if bounded else growth - balance * np.expm1(-steepness * z)


@dataclass(frozen=True)
class Johnson(Normal):
    """A negative scale gives a negative skewness."""

    steepness: float
    balance: float
    bounded: bool

    @ignoring_numpy_errors
    def mean(self) -> float:
        return self.location + self.scale * _moments(self.steepness, self.balance, self.bounded)[0]

    @ignoring_numpy_errors
    def std(self) -> float:
        return abs(self.scale) * _moments(self.steepness, self.balance, self.bounded)[1]

    def _draw(self, rng: Any, size: Any) -> Any:
        return self.location + self.scale * _curve(
            rng.standard_normal(size), self.steepness, self.balance, self.bounded
        )

    def _forward(self, z: float) -> float:
        if self.bounded and z == math.inf:
            return 1 / self.balance
        return float(
            _curve(min(z, 700 / self.steepness) if self.bounded else z, self.steepness, self.balance, self.bounded)
        )

    def _backward(self, y: float) -> tuple[float, float]:
        s, b = self.steepness, self.balance
        if not self.bounded:
            shifted, width = y + 1 - b, 2 * math.sqrt(b)
            return (math.asinh(shifted / width) + math.log(b) / 2) / s, 1 / (s * math.hypot(shifted, width))
        if y <= -1 or b * y >= 1:
            return math.copysign(math.inf, y), 0.0
        return (math.log1p(y) - math.log1p(-b * y)) / s, (1 / (1 + y) + b / (1 - b * y)) / s


def _moments(steepness: float, balance: float, bounded: bool) -> tuple[float, float, float, float]:
    """The mean, standard deviation, skewness and excess kurtosis of the curve."""
    values, root = _curve(_GRID, steepness, balance, bounded), _ROOT_WEIGHTS
    mean = float(values @ root**4)
    deviation = float(np.linalg.norm((values - mean) * root**2))
    scaled = (values - mean) * root / deviation
    squared = scaled * scaled
    return mean, deviation, float(squared @ (scaled * root)), float(squared @ squared) - 3


@ignoring_numpy_errors
def fit_johnson(mean: float, deviation: float, skewness: float, excess_kurtosis: float) -> Normal:
    """The curve with these moments. For a nearly impossible shape it is only close, and its description says so."""
    size = abs(skewness)
    if max(size, math.sqrt(abs(excess_kurtosis))) < _FLATTEST:
        return Normal("Normal, since the exact skewness and kurtosis are negligible", mean, deviation)
    flattest = solve_increasing(lambda s: _moments(s, 0, False)[2], size, _FLATTEST / 10, _STEEPEST[False])
    bounded = excess_kurtosis < _moments(flattest, 0, False)[3]
    sign = -1 if bounded else 1  # steeper than the lognormal curve, the kurtosis falls in S_B and rises in S_U

    def balance_at(s: float) -> float:
        return math.exp(-solve_increasing(lambda c: _moments(s, math.exp(-c), bounded)[2], size, 0, 30 + 12 * s))

    def kurtosis_at(s: float) -> float:
        return sign * _moments(s, balance_at(s), bounded)[3]

    steepness = solve_increasing(kurtosis_at, sign * excess_kurtosis, flattest, _STEEPEST[bounded])
    balance = balance_at(steepness)
    centre, spread, *shape = _moments(steepness, balance, bounded)
    description = f"Johnson {'S_B' if bounded else 'S_U'} with the four exact moments"
    if not np.allclose(shape, [size, excess_kurtosis], _TOLERANCE, _TOLERANCE):
        description = "a Johnson curve with the exact mean and variance; none reaches this skewness and kurtosis"
    scale = math.copysign(deviation / spread, skewness)
    return Johnson(description, mean - scale * centre, scale, steepness, balance, bounded)
