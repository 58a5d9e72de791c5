"""The cumulants of phi(X) = X ln(X/n) - X over a band, from the counts that matter (rule POISSON-WINDOW)."""

from itertools import accumulate
from operator import mul

from gmpy2 import fac, mpq, mpz

from exactent.arithmetic.cumulants import cumulants_from
from exactent.arithmetic.interval import Interval
from exactent.arithmetic.logarithms import LogTable
from exactent.arithmetic.polynomial import Polynomial, correlate, leading_differences
from exactent.engines.common.bands import BOUND_BITS
from exactent.engines.common.windows import Window, poisson_window
from exactent.engines.shape.bands import PoissonBand


def window_cumulants(band: PoissonBand, n: int, logs: LogTable, *, terms: int, bits: int) -> list[Polynomial]:
    """The four cumulants, from `terms` powers of u. A band without spread needs `band.length` of them."""
    return cumulants_from(window_moments(band, n, logs, terms=terms, bits=bits), band.multiply)


def window_moments(band: PoissonBand, n: int, logs: LogTable, *, terms: int, bits: int) -> list[Polynomial]:
    """The coefficient of u^j in E F(X) is (centre sigma)^j / j! times the j-th difference of i -> E F(X + i)."""
    scale, window = logs.scale, poisson_window(band.centre.numerator, band.centre.denominator, bits)
    size = _largest_phi(_tail_start(band, window), n, terms=terms)
    error = _relative_error(band, window, terms=terms, scale=scale)
    # (terms - 1)! / j!, which is whole; `unit` divides by the first of them again.
    over_factorials = list(accumulate(range(terms - 1, 0, -1), mul, initial=mpz(1)))[::-1]
    unit = mpq(1, over_factorials[0] * sum(window.weights) << scale)
    power = phi = [x * (logs[x] - logs[n] - (1 << scale)) for x in range(window.start, window.stop + terms - 1)]
    moments = []
    for r in range(1, 5):
        power = [value >> scale for value in map(mul, power, phi)] if r > 1 else phi
        values = list(map(mul, leading_differences(correlate(window.weights, power)), over_factorials))
        moment = Polynomial.dilated(values, band.centre * band.sigma, factor=unit, scale=scale)
        moments.append(band.shortened(moment.widened(error * size**r)))
    return moments


def _tail_start(band: PoissonBand, window: Window) -> int:
    """A count past the window, from which the probabilities fall fourfold per step and phi grows by under 4%."""
    return max(window.stop, 4 * int(band.centre // 1) + 4, 32)


def _largest_phi(tail_start: int, n: int, *, terms: int) -> int:
    """B, which bounds |phi| on all counts that matter."""
    far = tail_start + terms
    return far * max(n, far).bit_length()


def _relative_error(band: PoissonBand, window: Window, *, terms: int, scale: int) -> Interval:
    """The error of the r-th moment, divided by B^r."""
    each = mpq(3 * window.deficit, sum(window.weights)) + mpq(16, 1 << scale)
    error: Interval = Interval.of(2 * band.centre * band.sigma, BOUND_BITS).exp() * each
    if band.spread:
        growth = Interval.of(band.centre * band.sigma**2, BOUND_BITS)
        error += (2 * growth.exp() * growth**terms / fac(terms)).sqrt()
    return error
