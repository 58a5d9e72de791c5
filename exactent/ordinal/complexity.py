"""The entropy and the Jensen-Shannon statistical complexity in doubles, and the boundaries of their plane.

A law is given as an array of probabilities and an array of the number of cells with each, along the last axis.
"""

import math
from typing import Any

import numpy as np

from exactent.laws.law import Law, as_doubles

_BOUNDARY_POINTS = 400


def as_arrays(law: Law) -> tuple[Any, Any]:
    p, cells = as_doubles(law)
    return np.array(p), np.array(cells, dtype=float)


def _x_log_ratio(x: Any, y: Any) -> Any:
    return x * np.log(np.where(x > 0, x / y, 1.0))


def entropy(p: Any, cells: Any) -> Any:
    return 0.0 - (cells * _x_log_ratio(p, 1.0)).sum(axis=-1)


def complexity(p: Any, cells: Any, k: int) -> Any:
    """H / ln k times the divergence from the uniform law, relative to its maximum. Cells not listed are empty."""

    def divergence(p: Any, cells: Any) -> Any:
        middle = (p + 1 / k) / 2
        filled = (cells * (_x_log_ratio(p, middle) + _x_log_ratio(1 / k, middle))).sum(axis=-1)
        return np.maximum(filled + (1 - cells.sum(axis=-1) / k) * math.log(2), 0)

    return entropy(p, cells) / math.log(k) * divergence(p, cells) / divergence(np.ones(1), np.ones(1))


def boundaries(k: int) -> list[tuple[Any, Any]]:
    """H / ln k and the complexity along the lower and upper curves. On both, all non-empty cells but one are equal."""
    steps = np.linspace(0, 1, _BOUNDARY_POINTS)
    filled = k**steps  # on the upper curve the unequal cell is the smallest, and fills up before the next one starts
    equal = np.minimum(np.floor(filled), float(k - 1))
    curves = []
    for odd, others in ((1 - steps * (1 - 1 / k), np.full_like(steps, k - 1)), ((filled - equal) / filled, equal)):
        p, cells = np.stack([odd, (1 - odd) / others], axis=-1), np.stack([np.ones_like(odd), others], axis=-1)
        curves.append((entropy(p, cells) / math.log(k), complexity(p, cells, k)))
    return curves
