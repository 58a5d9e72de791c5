"""Statistics of a sorted sample, computed without copying it."""

import heapq
import math
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import Polynomial

from exactent.distribution.families import Model

_CHUNK = 2**16
_DISTANCE_TOLERANCE = 1e-7


class SimulatedValue(NamedTuple):
    value: float
    lower: float
    upper: float


def estimate_moments(values: Any, confidence: float) -> dict[str, SimulatedValue | None]:
    """Distribution-free large-sample intervals: from order statistics for the median, else by the delta method."""
    count, z = len(values), NormalDist().inv_cdf((1 + confidence) / 2)
    rank = max(math.floor((count - z * math.sqrt(count)) / 2) - 1, 0)
    middle = float(values[count // 2] + values[(count - 1) // 2]) / 2
    median = SimulatedValue(middle, float(values[rank]), float(values[count - 1 - rank]))
    if values[0] == values[-1]:
        constant = {"mean": median, "median": median, "standard_deviation": SimulatedValue(0.0, 0.0, 0.0)}
        return {**constant, "skewness": None, "excess_kurtosis": None}
    chunks = [values[start : start + _CHUNK] for start in range(0, count, _CHUNK)]
    mean = middle + math.fsum(float((chunk - middle).sum()) for chunk in chunks) / count
    central = np.sum([np.vander(chunk - mean, 9, increasing=True).sum(axis=0) for chunk in chunks], axis=0) / count
    deviation = math.sqrt(central[2])
    standard = central / deviation ** np.arange(9)

    def around(value: float, influence: Any) -> SimulatedValue:
        squared = (influence**2).coef
        margin = z * math.sqrt(max(float(squared @ standard[: len(squared)]), 0) / count)
        return SimulatedValue(value, value - margin, value + margin)

    x, skewness, kurtosis = Polynomial([0, 1]), float(standard[3]), float(standard[4])
    return {
        "mean": around(mean, deviation * x),
        "median": median,
        "standard_deviation": around(deviation * math.sqrt(count / (count - 1)), deviation * (x**2 - 1) / 2),
        "skewness": around(skewness, x**3 - 3 * x - skewness * (3 * x**2 - 1) / 2),
        "excess_kurtosis": around(kurtosis - 3, x**4 - 4 * skewness * x - kurtosis * (2 * x**2 - 1)),
    }


def kolmogorov_distance(values: Any, model: Model) -> float:
    """The largest gap between the two distribution functions. Ranges that cannot contain it are not evaluated."""
    count, last = len(values), len(values) - 1
    low, high = float(model.cdf(values[0])), float(model.cdf(values[last]))
    largest = max(low, 1 / count - low, high - last / count, 1 - high)
    stretches = [(-1.0, 0, last, low, high)]
    while stretches and -stretches[0][0] > largest + _DISTANCE_TOLERANCE:
        _, first, last, low, high = heapq.heappop(stretches)
        middle = (first + last) // 2
        level = float(model.cdf(values[middle]))
        largest = max(largest, level - middle / count, (middle + 1) / count - level)
        for i, j, at_i, at_j in ((first, middle, low, level), (middle, last, level, high)):
            if j - i > 1:
                heapq.heappush(stretches, (-max(j / count - at_i, at_j - (i + 1) / count), i, j, at_i, at_j))
    return largest


def tail_shares(values: Any, model: Model, tail: float) -> tuple[float, float]:
    """The fractions of the sample below the model's `tail` quantile, and above its 1 - `tail` quantile."""
    below = int(np.searchsorted(values, model.ppf(tail), "left"))
    above = len(values) - int(np.searchsorted(values, model.ppf(1 - tail), "right"))
    return below / len(values), above / len(values)
