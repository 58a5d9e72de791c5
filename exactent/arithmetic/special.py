"""Enclosures of the digamma function, of ln x!, and of the tail of the logarithm's series."""

import math
from functools import lru_cache

from gmpy2 import fac, mpq

from exactent.arithmetic.interval import Interval, Rational, directed_contexts, exact_mpfr, log_of
from exactent.arithmetic.polynomial import ceil_div

_EXACT_FACTORIALS_PER_BIT = 8


def digamma(x: Interval) -> Interval:
    """psi of a positive interval, on which it increases."""
    down, up = directed_contexts(x.bits)
    return Interval(down.digamma(x.lower), up.digamma(x.upper), x.bits)


@lru_cache(maxsize=64)
def log_factorial(x: int, bits: int) -> Interval:
    """ln x!, for whole x >= 0."""
    if x <= _EXACT_FACTORIALS_PER_BIT * bits:  # for small x, MPFR's ln Gamma is slower
        return log_of(fac(x), bits)
    down, up = directed_contexts(bits)
    return Interval(down.lngamma(exact_mpfr(x + 1)), up.lngamma(exact_mpfr(x + 1)), bits)


def log_miss(p: Rational, n: int, bits: int) -> Interval:
    """ln (1 - p)^n, for p < 1: the log probability that a cell is empty after n draws."""
    return -Interval.of(mpq(p) / (1 - p), bits).log1p() * n


def lerch_bits(n: int, goal: int) -> int:
    """The precision that `lerch` needs in its odds, since its terms may cancel."""
    return 4 * goal + 2 * n.bit_length() + 48


def lerch(odds: Interval, n: int, goal: int) -> Interval:
    """The sum over j >= 0 of (1 - p)^j / (n + j), for odds p / (1 - p), to about a relative 2^-goal (rule LERCH)."""
    decay = (odds.log1p() * n).upper
    if decay > goal + 10:
        return lerch_far(odds, n, goal)
    return lerch_near(odds, n, goal + math.ceil(1.5 * float(decay)) + n.bit_length())


def lerch_far(odds: Interval, n: int, goal: int) -> Interval:
    """For large n p, by a series whose terms fall to about exp(-n p). It stops at a term below 2^-goal."""
    ratio, term, total = 1 / odds, Interval.of(1, odds.bits), Interval.of(0, odds.bits)
    for j in range(1, goal + 2):
        total, term = total + term, term * ratio * mpq(-j, n + j)
        if _is_below(term, goal):
            break
    return (total + term.hull(0)) * (1 + ratio) / n


def lerch_near(odds: Interval, n: int, goal: int) -> Interval:
    """For small n p, by a binomial sum whose terms cancel. It stops at a term below 2^-goal."""
    p, scale = 1 / (1 + 1 / odds), max(odds.bits, goal) + n.bit_length()
    p_low, p_radius = p.to_fixed(scale)
    # C(n - 1, j) p^j, and the alternating sum of C(n - 1, j) p^j / j, each rounded down and up in fixed point.
    j, low, high = 1, p_low * (n - 1), (p_low + p_radius) * (n - 1)
    sum_low = sum_high = 0
    while high >> scale - goal:
        down, up = low // j, ceil_div(high, j)
        sum_low, sum_high = (sum_low + down, sum_high + up) if j % 2 else (sum_low - up, sum_high - down)
        low = low * p_low * (n - 1 - j) // (j + 1 << scale)
        high = ceil_div(high * (p_low + p_radius) * (n - 1 - j), j + 1 << scale)
        j += 1
    # The remainder of the series lies between 0 and its first term.
    sum_low, sum_high = (sum_low, sum_high + high) if j % 2 else (sum_low - high, sum_high)
    series = Interval.from_fixed(sum_low + sum_high, sum_high - sum_low, scale + 1, odds.bits)
    return (series - p.log() - _harmonic(n - 1, odds.bits)) * (odds.log1p() * n).exp()


@lru_cache(maxsize=4)
def _harmonic(n: int, bits: int) -> Interval:
    return digamma(Interval.of(n + 1, bits)) - digamma(Interval.of(1, bits))


def _is_below(value: Interval, bits: int) -> bool:
    return bool(directed_contexts(53)[1].mul_2exp(abs(value).upper, bits) < 1)
