"""A crude but explicit bound on what the plug-in's series leaves out (rule REMAINDER)."""

import math
from functools import cache, lru_cache

from gmpy2 import mpq

from exactent.arithmetic.interval import Interval, floor_scaled
from exactent.formulas.operations import as_interval
from exactent.laws.law import Law, enclose_probabilities
from exactent.series.evaluation import law_sums

_BITS = 64


def remainder_constant(law: Law, quantity: str, order: int, first: int) -> Interval:
    """C, such that the error after n^-order is at most C / n^(order + 1) at every n from `first` on.

    The quantity is the "mean", or the "variance" with an order of at least 1.
    """
    smallest, spread = _extremes(law)
    weights = _mean_weights(order) if quantity == "mean" else _variance_weights(order, spread)
    ratio, total = 1 / (smallest * first), Interval.of(0, _BITS)
    for weight in reversed(weights):
        total = total * ratio + weight
    return total * law_sums(law, _BITS)[order, 0]


@lru_cache(maxsize=8)
def _extremes(law: Law) -> tuple[Interval, int]:
    """The smallest probability, and a whole number that is at least ln(largest / smallest)."""
    cells = enclose_probabilities(law, _BITS)
    smallest, largest = (as_interval(cells[place][0], _BITS) for place in (0, -1))
    return smallest, int(floor_scaled((largest / smallest).log().upper, 0)) + 1


@cache
def _cumulant_bound(order: int) -> int:
    """The sum over the partitions of `order` things of (blocks - 1)!."""
    return sum(
        (-1) ** (blocks - i) * math.comb(blocks - 1, i - 1) * i ** (order - 1)
        for blocks in range(1, order + 1)
        for i in range(1, blocks + 1)
    )


@cache
def _moment_bound(order: int) -> list[int]:
    """M_order, by power of 1/(n p): the moment whose cumulants of order i >= 2 are their bounds."""
    if order == 0:
        return [1]
    total = [0] * order
    for i in range(2, order + 1):
        factor = math.comb(order - 1, i - 1) * _cumulant_bound(i)
        for power, value in enumerate(_moment_bound(order - i), i - 1):
            total[power] += factor * value
    return total


def _past_order(order: int, multiples: dict[int, mpq]) -> list[mpq]:
    """The coefficients past `order` in a sum of multiples of the M_s."""
    total = [mpq(0)] * max(multiples)
    for s in range(max(multiples) + 1):  # in ascending order, so that the recursion stays shallow
        for power, value in enumerate(_moment_bound(s)):
            total[power] += multiples.get(s, 0) * value
    return total[order + 1 :]


@cache
def _mean_weights(order: int) -> list[mpq]:
    degree = 2 * order + 1
    multiples = {a: mpq(1, a * (a - 1)) for a in range(2, degree + 1)}
    return _past_order(order, multiples | {degree + 1: mpq(1, degree)})


@cache
def _variance_weights(order: int, spread: int) -> list[mpq]:
    degree = 2 * order
    sizes = {1: mpq(spread), **{a: mpq(1, a * (a - 1)) for a in range(2, degree + 1)}, degree + 1: mpq(1, degree)}
    multiples = dict.fromkeys(range(2 * degree + 3), mpq(0))
    for a, first in sizes.items():
        for b, second in sizes.items():
            size = 2 * first * second  # the 2 is for which of the two cells is the smaller
            if max(a, b) <= degree:
                multiples[a + b] += size
            else:  # with Taylor's remainder, twice an absolute moment bounds the covariance
                odd = (a + b) % 2
                multiples[a + b - odd] += size
                multiples[a + b + odd] += size
    return _past_order(order, multiples)
