"""What the dependence between patterns adds to the variance of the entropy.

To first order, H is the mean of the surprisals -ln p(pattern), so its variance includes their autocovariances. The
serial variance includes those at the lags where windows overlap. Those at longer lags come from the memory of the
source itself.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

_MEMORIES = (4, 8, 16, 32, 64)  # lags past the overlap, in delays
_PATTERNS_PER_LAG = 50  # a sum over more lags than n / 50 is mostly noise
_EVIDENT = 2.0  # standard errors


def lags_to_sum(dimension: int, delay: int, stride: int, n: int) -> list[int]:
    """The last lag at which windows overlap, followed by the longer lags that are tested for memory."""
    overlap, unit = (dimension - 1) * delay // stride, max(delay // stride, 1)
    return [overlap, *(overlap + unit * m for m in _MEMORIES if unit * m * _PATTERNS_PER_LAG <= n)]


def lag_sums(centred: Any, lags: Sequence[int], starts: int | None = None) -> Any:
    """For each L of `lags`, twice the sum of c[t] c[u] over t < u <= t + L, with t < `starts`. On the last axis."""
    head, running = centred[..., :starts], np.cumsum(centred, axis=-1)
    length, sums = head.shape[-1], []
    for lag in lags:
        ahead = running[..., lag : lag + length]
        beyond = head[..., ahead.shape[-1] :].sum(axis=-1) * running[..., -1]
        sums.append(_dot(head[..., : ahead.shape[-1]], ahead) + beyond)
    return 2 * (np.array(sums) - _dot(head, running[..., :length]))


def _dot(x: Any, y: Any) -> Any:
    return np.einsum("...i,...i->...", x, y)


def evident_memory(variance: Any, autocovariances: Any, lags: Sequence[int], n: Any) -> Any:
    """The largest significant addition to the serial `variance` from summing up to a longer lag.

    Without memory, the sum over m more lags has a standard error of 2 sqrt(m / n) times the variance (Bartlett).
    """
    memory = np.zeros_like(variance)
    for lag, total in zip(lags[1:], autocovariances[1:], strict=True):
        excess, noise = total - autocovariances[0], 2 * variance * np.sqrt((lag - lags[0]) / n)
        memory = np.maximum(memory, np.where(excess > _EVIDENT * noise, excess, 0.0))
    return memory
