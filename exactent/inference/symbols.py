"""Bandt-Pompe symbols. A window's symbol is the lexicographic index of its ranks, or -1 where it is dropped."""

import math
from typing import Any

import numpy as np

MAX_DIMENSION = 20  # 20! fits in 63 bits
DROPPED = -1

_CHUNK = 2**16  # windows at a time, so that the work stays in the cache
_MOST_BINS = math.factorial(10)


def encode(values: Any, absent: Any, dimension: int, delay: int, stride: int, later_lower: bool) -> tuple[Any, int]:
    """The symbol of every `stride`-th window, and the number of kept windows that hold a tie."""
    span = (dimension - 1) * delay
    symbols = np.empty(len(range(0, len(values) - span, stride)), np.min_scalar_type(-math.factorial(dimension)))
    length, tied = max(max(_CHUNK, span) // stride, 1), 0
    for first in range(0, len(symbols), length):
        codes = symbols[first : first + length]
        part = slice(first * stride, (first + len(codes) - 1) * stride + span + 1)
        has_tie = _encode_chunk(values[part], codes, dimension, delay, stride, later_lower)
        if absent is not None:
            holes = [absent[part][offset::stride][: len(codes)] for offset in range(0, span + 1, delay)]
            dropped = np.logical_or.reduce(holes)
            codes[dropped], has_tie[dropped] = DROPPED, False
        tied += int(np.count_nonzero(has_tie))
    return symbols, tied


def _encode_chunk(values: Any, codes: Any, dimension: int, delay: int, stride: int, later_lower: bool) -> Any:
    """Lehmer digit m counts the lower values among the next m. Each comparison serves every window that holds it."""
    above = np.greater_equal if later_lower else np.greater
    lower, equal = np.zeros(len(values), np.int8), np.zeros(len(values), bool)
    has_tie = np.zeros(len(codes), bool)
    codes[:] = 0
    for m in range(1, dimension):
        here, ahead = values[: -m * delay], values[m * delay :]
        lower, equal = lower[: len(here)], equal[: len(here)]
        lower += above(here, ahead).view(np.int8)
        equal |= here == ahead
        position = slice((dimension - 1 - m) * delay, None, stride)
        codes += np.multiply(lower[position], math.factorial(m), dtype=codes.dtype)
        has_tie |= equal[position]
    return has_tie


def tally(symbols: Any, k: int) -> tuple[Any, Any]:
    """The symbols that occur, ascending, and their counts."""
    if k > min(_MOST_BINS, 100 * len(symbols)):
        return np.unique(symbols[symbols != DROPPED], return_counts=True)
    counts, length = np.zeros(k + 1, np.int64), max(_CHUNK, k)
    for first in range(0, len(symbols), length):
        counts += np.bincount(symbols[first : first + length] + 1, minlength=k + 1)
    seen = np.flatnonzero(counts[1:])
    return seen, counts[1:][seen]


def pattern_of(symbol: int, dimension: int) -> tuple[int, ...]:
    """The positions in the window, from that of the lowest value to that of the highest."""
    unused, positions = list(range(dimension)), [0] * dimension
    for position in range(dimension):
        digit, symbol = divmod(symbol, math.factorial(dimension - 1 - position))
        positions[unused.pop(digit)] = position
    return tuple(positions)
