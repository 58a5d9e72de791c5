"""Models of the kernels' time in seconds. They are used to choose methods and to warn of long runs.

Each counts its kernel's steps (additions, and products or quotients by short numbers) and its long products.
`sharing` is the number of cells among which the shared work is divided.
"""

import math

from exactent.engines.common import prices
from exactent.engines.common.windows import window_length

LEAST_CONVOLVED_ORDERS = 40  # from here one long multiplication is faster than a sum of products for each order
# Packing rows saves calls but wastes limbs. It is worthwhile for short numbers, if this many windows share a count.
MOST_PACKED_BITS, LEAST_OVERLAP = 640, 6
BAND_SECONDS = 2e-4  # to plan a band of nodes and bound its error

_ORDER = 1.5e-5  # the sums of one order over a batch of cells, and their bounds
_NODE = 3e-5  # one node's share of finding a band's nodes, where they are few
_TABULATED_SHARE = 0.4  # of a logarithm's time, on average in a table
_PACKED_SHARE = 0.5  # of a product's time, for each of the rows that are packed
_TAPERED_SHARE = 0.7  # of the full length, for the terms of the Beta integrals on average
_POWERS_PER_NODE = 5  # narrower bands need fewer nodes and powers, but more bands; this ratio of times is optimal


def window_seconds(expected: float, *, orders: int, bits: int, sharing: float) -> float:
    """The time for one cell by windows."""
    rows, step, product = orders + 2 if orders else 1, prices.step(bits), prices.product(bits)
    packed = sharing > LEAST_OVERLAP and bits < MOST_PACKED_BITS
    own = 6 * step + rows * product * (_PACKED_SHARE if packed else 1)
    shared = 6 * rows * step + _TABULATED_SHARE * prices.logarithm(bits)
    return window_length(expected, bits) * (own + shared / sharing) + rows * (4 * product + _ORDER / sharing)


def draw_seconds(expected: float, *, orders: int, bits: int, sharing: float) -> float:
    """The time for one cell by differences in the number of draws."""
    bits += orders
    step, product = prices.step(bits), prices.product(bits)
    counts = window_length(expected, bits)
    convolved = prices.polynomial_product(counts, bits) / counts
    correlation = orders * product if orders < LEAST_CONVOLVED_ORDERS else convolved
    per_count = 22 * step + 5 * product + _TABULATED_SHARE * prices.logarithm(bits) / sharing + correlation
    return counts * per_count + orders * (orders / 2 * step + 30 * product + _ORDER / sharing)


def beta_seconds(expected: float, *, orders: int, bits: int, sharing: float) -> float:
    """The time for one cell by Beta integrals."""
    length = 1.0
    for _ in range(3):  # m terms leave about (m / (e n p))^m
        length = min(bits / math.log2(math.e * expected / length), expected)
    terms, short = length * length / 2 if orders else length, _TAPERED_SHARE * bits
    own = prices.logarithm(bits) + length * (20 if orders else 4) * prices.product(bits) + terms * prices.product(short)
    shared = terms * (6 * prices.step(short) + prices.product(short)) + length * length / 2 * prices.step(bits)
    return own + (shared + _ORDER * (4 + (length if orders else 0))) / sharing


def best_band_entries(cell_seconds: float, bits: int) -> int:
    """The most entries that a band should have, where a kernel takes `cell_seconds` for each node."""
    return math.ceil(_POWERS_PER_NODE * (cell_seconds + _NODE) / _power(bits))


def band_seconds(*, entries: int, nodes: int, bits: int) -> float:
    """The time to find the nodes of a band."""
    return BAND_SECONDS + nodes * (entries * _power(bits) + 6 * nodes * prices.step(bits + 3 * nodes))


def _power(bits: int) -> float:
    """The time for one power of one cell in a band."""
    return prices.step(bits) + prices.product(bits)
