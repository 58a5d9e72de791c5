"""The estimator of Nemenman, Shafee and Bialek, by quadrature. Its error is estimated, and not proved.

It averages dirichlet:A over A, with the prior that makes the expected entropy uniform. The integral is taken in
s = ln A. Doubles serve for a few digits (nsb_in_doubles.py). For more, or where doubles would lose too many, mpmath
integrates on pieces that double in length away from the posterior's peak.
"""

import math
from functools import cache
from typing import Any

from gmpy2 import mpq

from exactent.arithmetic.interval import Interval
from exactent.arithmetic.precision import bits_for
from exactent.errors import LimitError
from exactent.laws.tally import Tally
from exactent.progress import report_estimate

QUICK_DIGITS = 10  # doubles serve up to this many, which is the default
MAX_DIGITS = 50

_MAX_BITS = 400
_SECONDS_PER_COUNT = 3e-2  # in mpmath, for each distinct count, at few digits
_SPARE_BITS = 8  # of the guard bits in a request, doubles may lose this many
_LARGEST_N = 2**53  # for doubles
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
        """By a scan, and then a golden-section search down to about the peak's own `width`."""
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
    if bits > _MAX_BITS:
        raise LimitError(f"nsb is computed by numerical integration, and is limited to {MAX_DIGITS} digits")
    if bits <= bits_for(QUICK_DIGITS) and tally.n < _LARGEST_N:
        from exactent.estimators.special_formulas.nsb_in_doubles import estimate_nsb  # which loads NumPy

        value, error = estimate_nsb(tally) or (0.0, math.inf)
        if error <= math.ldexp(value, _SPARE_BITS - bits):
            return Interval.of(mpq(value), 64).widened(mpq(error))
    advice = f"ask for at most {QUICK_DIGITS} digits" if bits > bits_for(QUICK_DIGITS) else "ask for fewer digits"
    report_estimate(len(tally.cells) * _SECONDS_PER_COUNT * (1 + (bits / 200) ** 2), advice)
    return _in_mpmath(tally, bits)


def _in_mpmath(tally: Tally, bits: int) -> Interval:
    from mpmath import MPContext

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
