"""An approximate confidence interval for the Renyi entropy of the population behind a sample. In nats and doubles.

It is a nearly unbiased estimate plus or minus the jackknife's standard error, with more room above for the species
that were not seen. Nothing here is proved: benchmarks/entropy_coverage.py measures how often it covers.
"""

import math
from functools import lru_cache
from statistics import NormalDist
from typing import NamedTuple

from exactent.arithmetic.interval import Interval
from exactent.arithmetic.special import digamma
from exactent.estimators.special_formulas.nonadditive import chao_wang_jost_unseen
from exactent.laws.tally import Tally

_BITS = 53
_ROUNDING = 1e-13  # covers what doubles lose in an estimate
_NEAR_ONE = 1e-3  # an order this close to 1 is taken for Shannon's
_HIGHEST_ORDER = 4  # the jackknife fails beyond it, where the largest count alone matters


class _Estimate(NamedTuple):
    """`correction` is the size of the least certain part of `value`."""

    value: float
    standard_error: float
    correction: float


def renyi_interval(tally: Tally, order: float, confidence: float) -> tuple[float, float]:
    """Order 1 is the Shannon entropy. The upper end is infinite where the sample cannot give one."""
    n, species = tally.n, tally.species()
    if order == 0 or n == 1:
        return math.log(species), math.inf
    if order > _HIGHEST_ORDER:  # the entropy falls with the order, and its product with 1 - 1/order rises
        lower, upper = renyi_interval(tally, _HIGHEST_ORDER, confidence)
        return lower * (1 - 1 / _HIGHEST_ORDER) / (1 - 1 / order), upper
    z, is_shannon = NormalDist().inv_cdf((1 + confidence) / 2), abs(order - 1) < _NEAR_ONE
    value, error, correction = _shannon(tally) if is_shannon else _renyi(tally, order)
    second_order = math.sqrt((species - 1) / 2) / n  # all that is left of the error where the counts are even
    margin = z * math.hypot(error, second_order) + _ROUNDING
    lower = max(value - margin - (0 if is_shannon else correction), 0.0)
    if species == n or order <= 1 - _NEAR_ONE:
        return lower, math.inf
    newcomer = max(math.log(n) + 1 - value, 1) / n  # what one draw of a new species would add
    upper = value + margin + correction + z * z / 2 * newcomer
    if not is_shannon and 2 * tally.cells_with(1) > n:  # the jackknife then falls short, and Shannon's is no smaller
        upper = max(upper, renyi_interval(tally, 1, confidence)[1])
    return lower, upper


def _spread(tally: Tally, changes: list[float]) -> tuple[float, float]:
    """The jackknife's mean change and standard error, from the change when a draw of each count is left out."""
    shares = [x * cells / tally.n for x, cells in tally.seen()]
    mean = math.fsum(share * change for share, change in zip(shares, changes, strict=True))
    squares = math.fsum(share * (change - mean) ** 2 for share, change in zip(shares, changes, strict=True))
    return mean, math.sqrt((tally.n - 1) * squares)


def _shannon(tally: Tally) -> _Estimate:
    """By Chao, Wang and Jost. A part of the changes that is the same for every count is left out."""
    n, ones, twos = tally.n, tally.cells_with(1), tally.cells_with(2)
    after = {1: (ones - 1, twos), 2: (ones + 1, twos - 1), 3: (ones, twos + 1)}
    changes = [(_psi(x) + (x > 1)) / (n - 1) + _unseen(n - 1, *after.get(x, (ones, twos))) for x, _ in tally.seen()]
    zhang, unseen = math.fsum(x * cells / n * (_psi(n) - _psi(x)) for x, cells in tally.seen()), _unseen(n, ones, twos)
    return _Estimate(zhang + unseen, _spread(tally, changes)[1], unseen)


def _renyi(tally: Tally, order: float) -> _Estimate:
    """By the jackknife."""
    n, powers = tally.n, [(x / tally.n) ** order for x, _ in tally.seen()]
    total = math.fsum(power * cells for power, (_, cells) in zip(powers, tally.seen(), strict=True))
    lost = [1.0 if x == 1 else -math.expm1(order * math.log1p(-1 / x)) for x, _ in tally.seen()]
    changes = [
        (math.log1p(-share * power / total) - order * math.log1p(-1 / n)) / (1 - order)
        for share, power in zip(lost, powers, strict=True)
    ]
    mean, error = _spread(tally, changes)
    return _Estimate(math.log(total) / (1 - order) - (n - 1) * mean, error, abs((n - 1) * mean))


@lru_cache(maxsize=4096)
def _psi(x: int) -> float:
    return float(digamma(Interval.of(x, _BITS)))


@lru_cache(maxsize=4096)
def _unseen(n: int, singletons: int, doubletons: int) -> float:
    return float(chao_wang_jost_unseen(Tally(n, 0, [(1, singletons), (2, doubletons)]), 30))
