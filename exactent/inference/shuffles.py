"""The statistic G = 2n (ln k - H) of a series, and of random permutations of its values."""

import math
from typing import Any

import numpy as np

from exactent.inference.resampling import NullSampler
from exactent.ordinal.embedding import Values
from exactent.ordinal.patterns import Patterns, series_length
from exactent.ordinal.symbols import DROPPED, encode, tally

_BATCH = 2**15  # values at a time
_SECONDS_PER_VALUE = 3e-8


def g_statistics(counts: Any, patterns: Patterns) -> Any:
    """G for each row of counts."""
    ratios = np.where(counts > 0, counts * (patterns.k / patterns.n), 1.0)
    return np.maximum(2 * (counts * np.log(ratios)).sum(axis=1), 0.0)


def seconds_per_shuffle(patterns: Patterns) -> float:
    return series_length(patterns) * _SECONDS_PER_VALUE


def shuffler(series: Values, patterns: Patterns, ties: str, rng: np.random.Generator) -> NullSampler:
    """The gaps stay where they are. A batch of shuffles is laid end to end, and encoded as one series."""
    length = len(series.values)
    present = slice(length) if series.absent is None else np.flatnonzero(~series.absent)
    kept = patterns.symbols != DROPPED if patterns.dropped else slice(None)
    values, span = series.values[present], (patterns.dimension - 1) * patterns.delay

    def draw(count: int) -> Any:
        rows = np.zeros(count * length + span, values.dtype)
        rows[:-span].reshape(count, length)[:, present] = rng.permuted(np.tile(values, (count, 1)), axis=1)
        symbols, _ = encode(rows, None, patterns.dimension, patterns.delay, 1, ties == "later")
        symbols = symbols.reshape(count, length)[:, : length - span : patterns.stride][:, kept]
        return g_statistics(_row_counts(symbols, patterns.k), patterns)

    return NullSampler(draw, math.ceil(_BATCH / length), seconds_per_shuffle(patterns))


def _row_counts(symbols: Any, k: int) -> Any:
    """For each row the counts of its symbols, in any order and with any number of zeros."""
    rows, n = symbols.shape
    if rows == 1:
        return tally(symbols[0], k)[1][None]
    if k > n:  # number each row's own symbols
        ordered = np.sort(symbols, axis=1)
        symbols, k = (np.diff(ordered, axis=1, prepend=ordered[:, :1]) != 0).cumsum(axis=1), n
    return np.bincount((symbols + np.arange(rows)[:, None] * k).ravel(), minlength=rows * k).reshape(rows, k)
