"""The estimator of Nemenman, Shafee and Bialek, by quadrature. Its error is estimated, and not proved.

It averages dirichlet:A over A, with the prior that makes the expected entropy uniform. The integral is taken in
s = ln A, on pieces that double in length away from the posterior's peak.
"""

import math
from functools import cache
from typing import Any

from gmpy2 import mpq

from exactent.arithmetic.interval import Interval
from exactent.errors import LimitError
from exactent.laws.tally import Tally

MAX_DIGITS = 50
_MAX_BITS = 400
_SCAN_STEP = 2
_GOLDEN = 0.381966


class _Posterior:
    """The weight of s and the entropy given s, in a private context with bits to spare for what cancels."""

    def __init__(self, tally: Tally, bits: int) -> None:
        from mpmath import MPContext

        self.tally, self.bits, self.mp = tally, bits + 10 + (tally.n * tally.k).bit_length(), MPContext()
        self.log_weight = cache(self._log_weight)

    def _strength(self, s: Any) -> Any:
        self.mp.prec = self.bits + max(int(1.5 * s), 0)
        return self.mp.exp(s)

    def _log_weight(self, s: Any) -> Any:
        mp, (n, k, _), a = self.mp, self.tally, self._strength(s)
        empty = mp.loggamma(a)
        evidence = sum((mp.loggamma(x + a) - empty) * count for x, count in self.tally.seen())
        prior = a * (k * mp.psi(1, k * a + 1) - mp.psi(1, a + 1))
        return evidence + mp.loggamma(k * a) - mp.loggamma(n + k * a) + mp.log(prior)

    def entropy(self, s: Any) -> Any:
        mp, (n, k, cells), a = self.mp, self.tally, self._strength(s)
        total = n + k * a
        return mp.digamma(total + 1) - sum((x + a) * mp.digamma(x + a + 1) * count for x, count in cells) / total

    def peak(self) -> float:
        n, k, _ = self.tally
        scanned = range(-math.ceil(math.log(n * k)) - 4, math.ceil(2 * math.log(n)) + 5, _SCAN_STEP)
        best = float(max(scanned, key=self.log_weight))
        low, high = best - _SCAN_STEP, best + _SCAN_STEP
        while self.log_weight(best) - min(self.log_weight(low), self.log_weight(high)) > 1 and high - low > 1e-12:
            trial = best + _GOLDEN * (high - best if high - best > best - low else low - best)
            if self.log_weight(trial) > self.log_weight(best):
                best, trial = trial, best
            low, high = (trial, high) if trial < best else (low, trial)
        self.width = high - low
        return best

    def breaks(self, depth: float) -> tuple[list[float], Any]:
        """The ends of the pieces, out to where the weight has fallen by exp(-depth), and the peak's log weight."""
        peak = self.peak()
        points, top = [peak], self.log_weight(peak)
        for sign in (-1, 1):
            point, step = peak, self.width
            while self.log_weight(point) > top - depth:
                point, step = point + sign * step, 2 * step
                points.append(point)
        return sorted(points), top


def nsb(tally: Tally, bits: int) -> Interval:
    """The value, widened by the quadrature's own estimate of its error."""
    from mpmath import MPContext

    if bits > _MAX_BITS:
        raise LimitError(f"nsb comes by quadrature, and is limited to {MAX_DIGITS} digits")
    posterior, mp = _Posterior(tally, bits), MPContext()
    mp.prec = bits + 4
    points, top = posterior.breaks(bits * math.log(2) + math.log(tally.n) + 5)
    unit = posterior.entropy(points[len(points) // 2])  # the quadrature's tolerance is absolute

    def integrand(s: Any) -> Any:
        """Both integrals at once, as the real and the imaginary part."""
        return mp.exp(posterior.log_weight(s) - top) / posterior.width * mp.mpc(1, posterior.entropy(s) / unit)

    both, error = mp.quad(integrand, points, method="gauss-legendre", error=True)
    mass, weighted, error, unit = (Interval.of(_rational(x), bits + 4) for x in (both.real, both.imag, error, unit))
    return weighted.widened(error) / mass.widened(error) * unit


def _rational(value: Any) -> mpq:
    return int(value.man) * mpq(2) ** int(value.exp)
