"""The estimators of nonadditive.py in doubles, on an array with a sample in each row. A test holds the two together.

Of the k cells, those that the array leaves out are empty.
"""

import math
from functools import cache, lru_cache
from typing import Any

import numpy as np

from exactent.arithmetic.interval import Interval
from exactent.arithmetic.special import digamma
from exactent.estimators.special_formulas.nonadditive import chao_wang_jost_unseen
from exactent.laws.tally import Tally

_BITS = 50
_SERIES_FROM = 100  # from here four terms give the digamma function in doubles


def _log(p: Any) -> Any:
    """0 at 0."""
    return np.log(p, out=np.zeros_like(p), where=p > 0)


@cache
def _small_digammas() -> Any:
    return np.array([0.0, *(float(digamma(Interval.of(x, _BITS + 10))) for x in range(1, _SERIES_FROM + 1))])


def _digamma(counts: Any) -> Any:
    x = np.maximum(counts, _SERIES_FROM).astype(float)
    series = np.log(x) - 1 / (2 * x) - 1 / (12 * x**2) + 1 / (120 * x**4)
    return np.where(counts > _SERIES_FROM, series, _small_digammas()[np.minimum(counts, _SERIES_FROM)])


def chao_shen(counts: Any, n: int, k: int, parameter: None) -> Any:
    p = counts / n * (1 - np.minimum((counts == 1).sum(axis=1, keepdims=True), n - 1) / n)
    seen = -np.expm1(n * np.log1p(-p, out=np.full_like(p, -np.inf), where=(p > 0) & (p < 1)))
    return -(p * _log(p) / seen).sum(axis=1)


def shrinkage(counts: Any, n: int, k: int, parameter: None) -> Any:
    p, left_out = counts / n, k - counts.shape[1]
    noise, spread = (p * (1 - p)).sum(axis=1), (n - 1) * (((p - 1 / k) ** 2).sum(axis=1) + left_out / k**2)
    intensity = np.divide(noise, spread, out=np.ones_like(noise), where=spread > noise)
    shrunk = intensity[:, None] / k + (1 - intensity[:, None]) * p
    return -(shrunk * _log(shrunk)).sum(axis=1) - left_out * intensity / k * _log(intensity / k)


@lru_cache(maxsize=4096)
def _unseen(n: int, singletons: int, doubletons: int) -> float:
    return float(chao_wang_jost_unseen(Tally(n, 0, [(1, singletons), (2, doubletons)]), _BITS))


def chao_wang_jost(counts: Any, n: int, k: int, parameter: None) -> Any:
    zhang = (counts / n * (_digamma(np.array(n)) - _digamma(counts))).sum(axis=1)
    singletons, doubletons = ((counts == x).sum(axis=1).tolist() for x in (1, 2))
    return zhang + [_unseen(n, *pair) for pair in zip(singletons, doubletons, strict=True)]


def renyi(counts: Any, n: int, k: int, order: Any) -> Any:
    p = counts / n
    largest = p.max(axis=1, keepdims=True)
    if order == 0:
        return np.log((counts > 0).sum(axis=1))
    if order == 1:
        return -(p * _log(p)).sum(axis=1)
    if order == math.inf:
        return -np.log(largest[:, 0])
    shift = float(order - 1)  # this form holds near order 1, and at high orders
    return -np.log(largest[:, 0]) - np.log1p((p * np.expm1(shift * _log(p / largest))).sum(axis=1)) / shift


def hill(counts: Any, n: int, k: int, order: Any) -> Any:
    return np.exp(renyi(counts, n, k, order))
