"""The distribution that G = 2n (ln k - H) tends to for white noise: a weighted sum of chi-square variables.

To second order G is k / n times the sum of the squared deviations of the counts from n / k. These tend to a Normal
vector with covariance n C, so the weights are the eigenvalues of k C. docs/mathematics/white-noise.md derives C.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from exactent.ordinal.symbols import ranks_of

MAX_LIMIT_DIMENSION = 6

_RAY = np.exp(3j * np.pi / 8)  # between 60 and 90 degrees, each factor of the integrand only falls
_STEP = 0.1  # of the trapezoid rule in the logarithm of the distance, which then errs by about exp(-pi^2 / 4 step)
_DISTANCES = np.exp(np.arange(-28, 12, _STEP))


@lru_cache(maxsize=16)
def joint_orders(dimension: int, lag: int) -> Any:
    """Of the orders of D + `lag` values, how many start with each pattern (row) and end with each (column).

    The two windows must order their shared values alike. These divide the line into gaps, and in each gap the values of
    the first window alone and those of the second alone interleave freely.
    """
    ranks = ranks_of(np.arange(math.factorial(dimension)), dimension).astype(np.int64)
    first, second = ranks[:, lag:], ranks[:, : dimension - lag]
    orders = (np.argsort(first)[:, None] == np.argsort(second)[None]).all(axis=-1).astype(np.int64)
    gaps = (np.diff(np.sort(shared), prepend=-1, append=dimension).T - 1 for shared in (first, second))
    interleavings = np.array([[math.comb(a + b, a) for b in range(lag + 1)] for a in range(lag + 1)])
    for in_first, in_second in zip(*gaps, strict=True):
        orders *= interleavings[in_first[:, None], in_second]
    return orders


def covariance(dimension: int, shares: Sequence[float]) -> tuple[Any, int]:
    """C as numerators and their one denominator, which are exact where `shares` are whole.

    `shares[lag - 1]` is the share of the windows for which the window `lag` delays later is counted too.
    """
    k = math.factorial(dimension)
    denominator = math.lcm(k * k, math.factorial(2 * dimension - 1))
    independent = denominator // (k * k)
    numerators = np.eye(k, dtype=np.int64) * (denominator // k) - independent
    for lag, share in enumerate(shares, 1):
        joint = joint_orders(dimension, lag) * (denominator // math.factorial(dimension + lag))
        numerators = numerators + share * (joint + joint.T - 2 * independent)
    return numerators, denominator


@lru_cache(maxsize=16)
def weights(dimension: int, shares: tuple[float, ...]) -> Any:
    numerators, denominator = covariance(dimension, shares)
    values = np.linalg.eigvalsh(numerators * (math.factorial(dimension) / denominator))
    return values[values > 1e-9]


def log10_tail(weights: Any, x: float) -> float:
    """Of P(sum of weights times chi-squares > x), with its relative accuracy however small it is.

    With M the moment generating function, the integral of M(s) exp(-s x) / (2 pi i s) upward through a real s > 0 is
    that tail, and through s < 0 it is the tail less 1. The path is two rays from the integrand's saddle point.
    """
    if x <= 1e-30:
        return 0.0
    upper = x > weights.sum()
    low, high = (0.0, 0.5 / weights.max()) if upper else (-(len(weights) + 2) / x, 0.0)
    for _ in range(60):
        saddle = (low + high) / 2
        slopes = weights / (1 - 2 * weights * saddle)
        low, high = (saddle, high) if slopes.sum() < x + 1 / saddle else (low, saddle)
    steps = _RAY * _DISTANCES / math.sqrt(2 * slopes @ slopes + 1 / saddle**2)
    exponents = -np.log(1 - 2 * np.outer(steps, slopes)).sum(axis=1) / 2 - steps * x
    integral = (np.exp(exponents) * steps / (1 + steps / saddle)).imag.sum() * _STEP / math.pi
    logarithm = float(-np.log1p(-2 * weights * saddle).sum() / 2 - saddle * x + math.log(integral / abs(saddle)))
    return (logarithm if upper else math.log1p(-math.exp(logarithm))) / math.log(10) + 0.0
