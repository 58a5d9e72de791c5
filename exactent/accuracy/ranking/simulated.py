"""The errors of the estimators that are no sums over cells, from multinomial samples in doubles.

The formulas here are those of nonadditive.py, on many samples at once; a test holds the two together.
"""

import math
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from exactent.arithmetic.interval import Interval
from exactent.arithmetic.special import digamma
from exactent.estimators.on_counts import enclose_tally
from exactent.estimators.records import Estimator
from exactent.estimators.special_formulas.nonadditive import chao_wang_jost_unseen
from exactent.laws.law import Law, as_doubles
from exactent.laws.tally import Tally

_BLOCK_COUNTS = 2**20
_BITS = 50
_SERIES_FROM = 100  # from here four terms give the digamma function in doubles


class SimulatedErrors(NamedTuple):
    bias: float
    standard_deviation: float
    rmse: float
    rmse_standard_error: float


def simulated_errors(
    estimator: Estimator, law: Law, n: int, truth: float, *, samples: int, seed: int
) -> SimulatedErrors:
    """In nats. A seed gives every estimator the same samples."""
    p, length = np.repeat(*as_doubles(law)), max(_BLOCK_COUNTS // law.support, 1)
    generator, estimate = np.random.default_rng([seed, n]), on_rows(estimator, n, law.k)
    blocks = (generator.multinomial(n, p, min(length, samples - start)) for start in range(0, samples, length))
    errors = np.concatenate([estimate(block) for block in blocks]) - truth
    rmse = math.sqrt(np.mean(errors**2))
    noise = float(np.std(errors**2, ddof=1)) / math.sqrt(samples) / (2 * rmse) if rmse else 0.0
    return SimulatedErrors(float(errors.mean()), float(errors.std(ddof=1)), rmse, noise)


def on_rows(estimator: Estimator, n: int, k: int) -> Callable[[Any], Any]:
    """The estimator as a function of an array of samples, one a row. Of the k cells, those left out are empty."""

    @cache
    def unseen(singletons: int, doubletons: int) -> float:
        return float(chao_wang_jost_unseen(Tally(n, k, [(1, singletons), (2, doubletons)]), _BITS))

    @cache
    def one_by_one(cells: tuple[tuple[int, int], ...]) -> float:
        empty = k - sum(repeats for _, repeats in cells)
        return float(enclose_tally(estimator, Tally(n, k, [(0, empty)] * (empty > 0) + list(cells)), _BITS))

    def estimate(counts: Any) -> Any:
        if estimator.family == "chao-shen":
            return _chao_shen(counts, n)
        if estimator.family == "shrinkage":
            return _shrinkage(counts, n, k)
        if estimator.family == "renyi":
            return _renyi(counts / n, float(estimator.parameter - 1))
        if estimator.family == "chao-wang-jost":
            zhang = (counts / n * (_digamma(np.array(n)) - _digamma(counts))).sum(axis=1)
            return zhang + list(map(unseen, *((counts == x).sum(axis=1).tolist() for x in (1, 2))))
        tallies = (np.unique(row[row > 0], return_counts=True) for row in counts)
        return np.array([one_by_one(tuple(zip(xs.tolist(), cells.tolist(), strict=True))) for xs, cells in tallies])

    return estimate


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


def _chao_shen(counts: Any, n: int) -> Any:
    p = counts / n * (1 - np.minimum((counts == 1).sum(axis=1, keepdims=True), n - 1) / n)
    seen = -np.expm1(n * np.log1p(-p, out=np.full_like(p, -np.inf), where=(p > 0) & (p < 1)))
    return -(p * _log(p) / seen).sum(axis=1)


def _shrinkage(counts: Any, n: int, k: int) -> Any:
    p, left_out = counts / n, k - counts.shape[1]
    noise, spread = (p * (1 - p)).sum(axis=1), (n - 1) * (((p - 1 / k) ** 2).sum(axis=1) + left_out / k**2)
    intensity = np.divide(noise, spread, out=np.ones_like(noise), where=spread > noise)
    shrunk = intensity[:, None] / k + (1 - intensity[:, None]) * p
    return -(shrunk * _log(shrunk)).sum(axis=1) - left_out * intensity / k * _log(intensity / k)


def _renyi(p: Any, shift: float) -> Any:
    """Of order 1 + shift, in a form that holds near order 1 and at high orders."""
    largest = p.max(axis=1, keepdims=True)
    return -np.log(largest[:, 0]) - np.log1p((p * np.expm1(shift * _log(p / largest))).sum(axis=1)) / shift
