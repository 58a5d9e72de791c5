"""An approximate confidence interval for the Renyi entropy of the population behind a sample. In nats and doubles.

It is a nearly unbiased estimate plus or minus the jackknife's standard error, with more room above for the species
that were not seen. Nothing here is proved: benchmarks/entropy_coverage.py measures how often it covers.
"""

import math
from functools import lru_cache
from operator import itemgetter, mul
from statistics import NormalDist
from typing import NamedTuple

from exactent.arithmetic.interval import Interval
from exactent.arithmetic.special import digamma
from exactent.laws.tally import Tally

_BITS = 53
_SERIES_FROM = 100  # from here the asymptotic series gives the digamma function in doubles
_STEP, _LARGEST_T, _NEGLIGIBLE = 0.3, 40.0, 1e-13  # of the trapezoid rule in `_unseen`
_SHRINK = math.exp(-_STEP)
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
    n, seen = tally.n, tally.seen()
    species = sum(map(itemgetter(1), seen))
    if order == 0 or n == 1:
        return math.log(species), math.inf
    if order > _HIGHEST_ORDER:  # the entropy falls with the order, and its product with 1 - 1/order rises
        lower, upper = renyi_interval(tally, _HIGHEST_ORDER, confidence)
        return lower * (1 - 1 / _HIGHEST_ORDER) / (1 - 1 / order), upper
    z, is_shannon = NormalDist().inv_cdf((1 + confidence) / 2), abs(order - 1) < _NEAR_ONE
    value, error, correction = _shannon(n, seen) if is_shannon else _renyi(n, seen, order)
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


def _spread(shares: list[float], changes: list[float], n: int) -> tuple[float, float]:
    """The jackknife's mean change and standard error, from the change when a draw of each count is left out."""
    mean = math.fsum(map(mul, shares, changes))
    squares = math.fsum(map(mul, shares, [(change - mean) ** 2 for change in changes]))
    return mean, math.sqrt((n - 1) * squares)


def _shannon(n: int, seen: list[tuple[int, int]]) -> _Estimate:
    """By Chao, Wang and Jost. A part of the changes that is the same for every count is left out."""
    rare = dict(seen[:2])
    ones, twos = rare.get(1, 0), rare.get(2, 0)
    shares, digammas = [x * cells / n for x, cells in seen], [_psi(x) for x, _ in seen]
    # Leaving out a draw changes the numbers of singletons and doubletons only if its count is at most 3.
    after = {1: (ones - 1, twos), 2: (ones + 1, twos - 1), 3: (ones, twos + 1)}
    unchanged = _unseen(n - 1, ones, twos)
    changes = [(psi + 1) / (n - 1) + unchanged for psi in digammas]
    for place, (x, _) in enumerate(seen[:3]):
        if x in after:
            changes[place] = (_psi(x) + (x > 1)) / (n - 1) + _unseen(n - 1, *after[x])
    largest = _psi(n)
    zhang, unseen = math.fsum(map(mul, shares, [largest - psi for psi in digammas])), _unseen(n, ones, twos)
    return _Estimate(zhang + unseen, _spread(shares, changes, n)[1], unseen)


def _renyi(n: int, seen: list[tuple[int, int]], order: float) -> _Estimate:
    """By the jackknife."""
    powers = [(x / n) ** order for x, _ in seen]
    total = math.fsum(power * cells for power, (_, cells) in zip(powers, seen, strict=True))
    lost = [1.0 if x == 1 else -math.expm1(order * math.log1p(-1 / x)) for x, _ in seen]
    changes = [
        (math.log1p(-share * power / total) - order * math.log1p(-1 / n)) / (1 - order)
        for share, power in zip(lost, powers, strict=True)
    ]
    mean, error = _spread([x * cells / n for x, cells in seen], changes, n)
    return _Estimate(math.log(total) / (1 - order) - (n - 1) * mean, error, abs((n - 1) * mean))


@lru_cache(maxsize=2**16)
def _psi(x: int) -> float:
    if x < _SERIES_FROM:
        return float(digamma(Interval.of(x, _BITS)))
    inverse_square = 1 / x**2
    return math.log(x) - 0.5 / x - inverse_square * (1 / 12 - inverse_square * (1 / 120 - inverse_square / 252))


@lru_cache(maxsize=4096)
def _unseen(n: int, singletons: int, doubletons: int) -> float:
    """What Chao, Wang and Jost add for the unseen species: singletons / n times the sum of q^(j + 1) / (n + j).

    That sum over j >= 0 is q / n times the integral of exp(-t) / (1 - q exp(-t/n)) over t > 0. In ln t the integrand
    is smooth and dies away on both sides, so the trapezoid rule gives about 12 digits.
    """
    if doubletons:
        part, rest = 2 * doubletons, (n - 1) * singletons
    else:
        part, rest = 2, (n - 1) * max(singletons - 1, 0)
    if not rest:
        return 0.0
    p, q = part / (part + rest), rest / (part + rest)
    t, smallest, integral = _LARGEST_T, _NEGLIGIBLE * min(n * p, 1), 0.0
    while t > smallest:
        integral += t * math.exp(-t) / (p - q * math.expm1(-t / n))
        t *= _SHRINK
    return singletons / n * q / n * _STEP * integral
