"""The errors of the estimators that are not sums over cells, from multinomial samples in doubles."""

import math
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from exactent.estimators.estimator import Estimator
from exactent.estimators.on_counts import enclose_tally
from exactent.laws.law import Law, as_doubles
from exactent.laws.tally import Tally

_BLOCK_COUNTS = 2**20
_BITS = 50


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
    with np.errstate(all="ignore"):  # underflow to 0 is harmless here
        errors = np.concatenate([estimate(block) for block in blocks]) - truth
    rmse = math.sqrt(np.mean(errors**2))
    noise = float(np.std(errors**2, ddof=1)) / math.sqrt(samples) / (2 * rmse) if rmse else 0.0
    return SimulatedErrors(float(errors.mean()), float(errors.std(ddof=1)), rmse, noise)


def on_rows(estimator: Estimator, n: int, k: int) -> Callable[[Any], Any]:
    """The estimator as a function of an array of samples, one a row. Of the k cells, those left out are empty."""

    @cache
    def one_by_one(cells: tuple[tuple[int, int], ...]) -> float:
        empty = k - sum(repeats for _, repeats in cells)
        listed = [(0, empty), *cells] if empty else list(cells)
        return float(enclose_tally(estimator, Tally(n, k, listed), _BITS))

    def estimate(counts: Any) -> Any:
        if estimator.record.in_doubles is not None:
            return estimator.record.in_doubles(counts, n, k, estimator.parameter)
        tallies = (np.unique(row[row > 0], return_counts=True) for row in counts)
        return np.array([one_by_one(tuple(zip(xs.tolist(), cells.tolist(), strict=True))) for xs, cells in tallies])

    return estimate
