"""Bandt-Pompe symbols. A window's symbol is the lexicographic index of its ranks, or -1 where it is dropped."""

import math
from typing import Any, NamedTuple

import numpy as np

MAX_DIMENSION = 20  # 20! fits in 63 bits
DROPPED = -1

_CHUNK = 2**16  # windows at a time, so that the work stays in the cache
_MOST_BINS = math.factorial(10)


class SymbolSeries(NamedTuple):
    """The symbols of a series of `length` values, in order of time. `distinct` is how many different ones occur."""

    name: str
    label: str
    dimension: int
    delay: int
    stride: int
    symbols: Any
    distinct: int
    length: int
    notices: tuple[str, ...]

    @property
    def k(self) -> int:
        return math.factorial(self.dimension)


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
    """Lehmer digit m counts the lower values among the next m. Overlapping windows share their comparisons."""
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


def places_of(symbols: Any, seen: Any) -> Any:
    """Each symbol's index in `seen`, or -1 where it is dropped."""
    if seen[-1] > len(symbols):
        return np.where(symbols == DROPPED, DROPPED, np.searchsorted(seen, symbols))
    table = np.full(int(seen[-1]) + 2, DROPPED)
    table[seen] = np.arange(len(seen))
    return table[symbols]


def ranks_of(symbols: Any, dimension: int) -> Any:
    """A row for each symbol, with the rank of each value in the window."""
    ranks = np.zeros((len(symbols), dimension), np.int8)
    for position in reversed(range(dimension - 1)):
        later = dimension - 1 - position
        ranks[:, position] = symbols.astype(np.int64) // math.factorial(later) % (later + 1)
        ranks[:, position + 1 :] += ranks[:, position + 1 :] >= ranks[:, position, None]
    return ranks


def patterns_of(symbols: Any, dimension: int) -> Any:
    """A row for each symbol: the positions in the window, from that of the lowest value to that of the highest."""
    ranks = ranks_of(symbols, dimension)
    positions, rows = np.empty_like(ranks), np.arange(len(ranks))
    for position in range(dimension):
        positions[rows, ranks[:, position]] = position
    return positions
