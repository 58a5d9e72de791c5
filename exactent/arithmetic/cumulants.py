"""Moments from cumulants and back, in any ring: intervals, polynomials or symbols. Lists start at order 1."""

import math
import operator
from collections.abc import Callable, Sequence
from typing import Any


def moments_from(cumulants: Sequence[Any], multiply: Callable[[Any, Any], Any] = operator.mul) -> list[Any]:
    moments: list[Any] = []
    for r, value in enumerate(cumulants):
        products = (multiply(cumulants[i], moments[r - 1 - i]) * math.comb(r, i) for i in range(r))
        moments.append(sum(products, value))
    return moments


def cumulants_from(moments: Sequence[Any], multiply: Callable[[Any, Any], Any] = operator.mul) -> list[Any]:
    cumulants: list[Any] = []
    for r, value in enumerate(moments):
        products = (multiply(cumulants[i], moments[r - 1 - i]) * -math.comb(r, i) for i in range(r))
        cumulants.append(sum(products, value))
    return cumulants


def conditioning_weights(n: Any, length: int) -> list[Any]:
    """The weights tau_j for j < length. Conditioning a Poisson total on n replaces (z - 1)^j by tau_j / n^j."""
    weights = [n**0, n * 0]
    for j in range(1, length - 1):
        weights.append((weights[j] + weights[j - 1] * n) * -j)
    return weights[:length]
