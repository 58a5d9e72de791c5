"""Enclosures of the digamma function and of the tail of the logarithm's series."""

import math

from gmpy2 import mpq

from exactent.arithmetic.interval import Interval, Rational, directed_contexts, log_of


def digamma(x: Interval) -> Interval:
    """psi of a positive interval, on which it increases."""
    down, up = directed_contexts(x.bits)
    return Interval(down.digamma(x.lower), up.digamma(x.upper), x.bits)


def log_miss(p: Rational, n: int, bits: int) -> Interval:
    """ln (1 - p)^n, for p < 1: the logarithm of the chance that n draws miss a cell."""
    return -Interval.of(mpq(p) / (1 - p), bits).log1p() * n


def lerch(p: mpq, n: int, bits: int) -> Interval:
    """The sum over j >= 0 of (1 - p)^j / (n + j), for 0 < p < 1 (rule LERCH)."""
    return lerch_far(p, n, bits, bits) if n * p > bits + 10 else lerch_near(p, n, bits, bits)


def lerch_far(p: mpq, n: int, goal: int, bits: int) -> Interval:
    """For large n p, by a series whose terms fall to about exp(-n p). It stops at a relative 2^-goal."""
    odds, term, total = Interval.of((1 - p) / p, bits), Interval.of(1, bits), Interval.of(0, bits)
    for j in range(1, goal + 2):
        total, term = total + term, term * odds * mpq(-j, n + j)
        if _is_below(term, goal):
            break
    return (total + term.hull(0)) / Interval.of(n * p, bits)


def lerch_near(p: mpq, n: int, goal: int, bits: int) -> Interval:
    """For small n p, by a binomial sum whose terms cancel. It stops at about a relative 2^-goal."""
    lost = math.ceil(min(-log_miss(p, n, 53).lower * 1.5, 1e6)) + n.bit_length()
    goal, bits = goal + lost, bits + 2 * lost
    chance = Interval.of(p, bits)
    total = -log_of(p, bits) - digamma(Interval.of(n, bits)) + digamma(Interval.of(1, bits))
    j, term = 1, chance * (n - 1)  # -C(n - 1, j) (-p)^j
    while not _is_below(term, goal):
        total, term, j = total + term / j, term * chance * mpq(j + 1 - n, j + 1), j + 1
    return (total + term.hull(0) / j) / log_miss(p, n, bits).exp()


def _is_below(value: Interval, bits: int) -> bool:
    return bool(directed_contexts(53)[1].mul_2exp(abs(value).upper, bits) < 1)
