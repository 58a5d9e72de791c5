"""The estimator of nsb.py in doubles, with an estimate of its error.

The weight of s = ln A is smooth and dies away on both sides, so the trapezoid rule converges quickly. Each formula is
arranged to lose little to cancellation, and what it does lose is counted in the error.
"""

import math
import sys
from typing import Any

import numpy as np

from exactent.arithmetic.numpy_errors import ignoring_numpy_errors
from exactent.laws.tally import Tally

_EPSILON = sys.float_info.epsilon
_SERIES_FROM = 12  # from here the asymptotic series below are good to the last bit
_BERNOULLI = (1 / 6, -1 / 30, 1 / 42, -1 / 30, 5 / 66, -691 / 2730, 7 / 6)  # B_2, B_4, ...
_SMALL_RATIO, _RATIO_TERMS = 1 / 16, 13  # (1 + u) ln(1 + u) - u is summed as a series for u below this
_DEPTH = 36  # the weight is followed until it has fallen by exp(-_DEPTH) / n
_FIRST_STEPS, _MOST_STEPS, _MOST_ZOOMS = 64, 2**13, 12
_CONVERGED = 1e-13
_LARGEST_NOISE = 0.01  # of a log weight; past this its effect on the result cannot be estimated
_BATCH = 2**16  # nodes times distinct counts at a time


def _series(z: Any, divisors: list[int]) -> Any:
    """The sum over j >= 1 of B_2j / (divisors[j - 1] z^2j)."""
    inverse_square, total = (1 / z) ** 2, 0.0
    for number, divisor in zip(reversed(_BERNOULLI), reversed(divisors), strict=True):
        total = (total + number / divisor) * inverse_square
    return total


def _raised(z: Any, step: Any) -> tuple[Any, Any]:
    """Each small z moved up by _SERIES_FROM, with the sum of step(z), step(z + 1), ... on the way."""
    is_small, sums = z < _SERIES_FROM, np.zeros_like(z)
    sums[is_small] = step(z[is_small][:, None] + np.arange(_SERIES_FROM)).sum(axis=1)
    return np.where(is_small, z + _SERIES_FROM, z), sums


def _digamma_less_log(z: Any) -> Any:
    high, sums = _raised(z, np.reciprocal)
    return np.log(high / z) - 0.5 / high - _series(high, [2, 4, 6, 8, 10, 12, 14]) - sums


def _digamma(z: Any) -> Any:
    return np.log(z) + _digamma_less_log(z)


def _trigamma(z: Any) -> Any:
    high, sums = _raised(z, lambda x: 1 / x**2)
    return (1 + 0.5 / high + _series(high, [1] * 7)) / high + sums


def _stirling_error(z: Any) -> Any:
    """ln Gamma(z) less (z - 1/2) ln z - z + ln(2 pi) / 2."""
    high, sums = _raised(z, lambda x: (x + 0.5) * np.log1p(1 / x) - 1)
    return high * _series(high, [2 * j * (2 * j - 1) for j in range(1, 8)]) + sums


def _log_rising(a: Any, x: Any) -> Any:
    """ln of a (a + 1) ... (a + x - 1) / a^x, which tends to 0 as a grows."""
    u = x / a
    logarithm = np.log1p(u)
    main, is_small = (1 + u) * logarithm - u, u < _SMALL_RATIO
    small, series = u[is_small], 0.0
    for j in range(_RATIO_TERMS + 1, 1, -1):
        series = 1 / (j * (j - 1)) - small * series
    main[is_small] = series * small**2
    return a * main - logarithm / 2 + _stirling_error(a + x) - _stirling_error(a)


def _log_factor_of_weak_prior(a: Any, x: Any) -> Any:
    """ln Gamma(x + a) - ln Gamma(a), less what does not depend on a. It is small where a is."""
    x = np.atleast_1d(x)
    return a * np.log(x / a) + a + np.log(a) / 2 - _stirling_error(a) + _log_rising(x, a)


def _prior(a: Any, k: float) -> Any:
    """The derivative in ln a of the expected entropy, psi(k a + 1) - psi(a + 1)."""

    def shortfall(z: Any) -> Any:
        """1 - z psi'(z + 1), for large z."""
        return 0.5 / z - _series(z, [1] * 7)

    direct = k * a * _trigamma(k * a + 1) - a * _trigamma(a + 1)
    return np.where(a < _SERIES_FROM, direct, shortfall(a) - shortfall(k * a))


class _PosteriorInDoubles:
    """Functions of an array of s = ln A."""

    def __init__(self, tally: Tally) -> None:
        self.n, self.k = float(tally.n), float(tally.k)
        self.counts, self.repeats = np.array(tally.cells, dtype=float).T

    def _batches(self, s: Any) -> list[Any]:
        return np.array_split(np.exp(s), min(math.ceil(len(s) * len(self.counts) / _BATCH), len(s)))

    def log_weight(self, s: Any, highest: float) -> tuple[Any, Any]:
        """Up to a constant, and about how far rounding has moved it. `highest` is the end of the range of s in use.

        The evidence is a product of Gamma(x + a) / Gamma(a). Taking out of it what does not depend on a keeps the
        terms small, and what that is depends on whether the prior or the data weigh more.
        """
        factor = _log_factor_of_weak_prior if self.k * math.exp(highest) < self.n else _log_rising
        a, seen = np.exp(s), self.counts > 0
        parts, sizes = [], []
        for part in self._batches(s):
            terms = factor(part[:, None], self.counts[seen])
            parts.append(terms @ self.repeats[seen])
            sizes.append((np.abs(terms) + 1) @ self.repeats[seen])
        of_total = factor(self.k * a, self.n)
        noise = 2 * _EPSILON * (np.concatenate(sizes) + np.abs(of_total) + _DEPTH)
        return np.concatenate(parts) - of_total + np.log(_prior(a, self.k)), noise

    def entropy(self, s: Any) -> tuple[Any, Any]:
        """The value of dirichlet:A, and about how far rounding has moved it."""
        a, top = np.exp(s), self.counts[-1]
        totals, repeats = self.n + self.k * a, self.repeats.copy()
        repeats[-1] -= 1  # one cell of the largest count is taken by itself, as it may hold nearly everything
        parts = []
        for part in self._batches(s):
            pseudocounts = part[:, None] + self.counts
            parts.append((pseudocounts * _digamma(pseudocounts + 1) * repeats).sum(axis=1))
        rest, own, largest = self.n - top + (self.k - 1) * a, top + a + 1, _digamma(totals + 1)
        gap = np.log1p(rest / own) + _digamma_less_log(totals + 1) - _digamma_less_log(own)  # psi(total + 1) - psi(own)
        value = ((top + a) * gap + rest * largest - np.concatenate(parts)) / totals
        return value, 4 * _EPSILON * (rest / totals * (largest + 1) + value + _SERIES_FROM / own)

    def support(self) -> tuple[float, float]:
        """The range of s outside which the weight is negligible. Each pass looks closer at what the last one kept."""
        depth = _DEPTH + math.log(self.n)
        low, high = -math.log(self.k) - depth - 10, 2 * math.log(self.n) + depth + 10
        for _ in range(_MOST_ZOOMS):
            s = np.linspace(low, high, _FIRST_STEPS + 1)
            log_weight, noise = self.log_weight(s, high)
            kept = np.flatnonzero(log_weight + noise > (log_weight - noise).max() - depth)
            first, last = max(kept[0] - 1, 0), min(kept[-1] + 1, _FIRST_STEPS)
            low, high = s[first], s[last]
            if last - first > _FIRST_STEPS // 2:
                break
        return low, high


@ignoring_numpy_errors
def estimate_nsb(tally: Tally) -> tuple[float, float] | None:
    """The value and an estimate of its error, or None where doubles cannot give them. For k > 1 and n below 2^53."""
    posterior = _PosteriorInDoubles(tally)
    (low, high), steps = posterior.support(), _FIRST_STEPS
    s, nodes, previous = np.linspace(low, high, steps + 1), np.empty((4, 0)), math.inf
    while steps <= _MOST_STEPS:
        nodes = np.hstack([nodes, [*posterior.log_weight(s, high), *posterior.entropy(s)]])
        log_weight, weight_noise, entropy, entropy_noise = nodes
        weight = np.exp(log_weight - log_weight.max())
        weight /= weight.sum()
        if weight @ weight_noise > _LARGEST_NOISE:
            return None
        value = float(weight @ entropy)
        rounding = float(weight @ (weight_noise * np.abs(entropy - value) + entropy_noise))
        if (change := abs(value - previous)) <= _CONVERGED * value + rounding:
            return value, change + rounding
        s = low + (high - low) * (np.arange(steps) + 0.5) / steps  # the midpoints of the nodes so far
        previous, steps = value, 2 * steps
    return None
