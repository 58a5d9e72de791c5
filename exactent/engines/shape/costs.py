"""Rough costs of conditioning in seconds, for choosing a method and refusing what is out of reach.

No bound depends on them. Each counts the operations of one kernel.
`python benchmarks/shape_cliffs.py` compares them with measured times.
"""

import math
from typing import NamedTuple

from exactent.engines.common import prices
from exactent.engines.common.windows import window_length

TINY = 1e-300  # stands for an expected count that is too small for a float
LEAST_CONDITIONING_SECONDS = 3e-3  # including planning; a faster convolution is used without comparing

_BAND_SECONDS = 6e-4  # the error terms of one band


class Work(NamedTuple):
    """A band of `distinct` probabilities, of whose sum `length` coefficients are wanted."""

    centre: float
    sigma: float
    distinct: int
    length: int
    bits: int


def window_seconds(work: Work, terms: int) -> float:
    """The time to find a band's cumulants from its likely counts."""
    bits, counts = work.bits, window_length(work.centre, work.bits) + terms
    values = counts * (prices.logarithm(bits) / 2 + 6 * prices.product(bits))
    differences = 2 * terms**2 * prices.step(2 * bits) + 16 * terms * prices.product(bits + 8 * terms)
    return values + 3 * prices.polynomial_product(counts, bits) + differences + _from_moments(work, terms)


def taylor_seconds(work: Work, degree: int) -> float:
    """The time to find a band's cumulants from Taylor polynomials."""
    bits = work.bits + 1.5 * degree**2 / work.centre
    terms = min(degree, work.length) if work.distinct == 1 else degree
    rows = degree * (degree + terms) / 4 * 7 * prices.step(2 * bits)
    expectations = 4 * terms * (degree * prices.step(bits) + (degree - terms / 2) * prices.product(bits))
    return rows + expectations + 3 * prices.polynomial_product(degree, bits) + _from_moments(work, terms)


def _from_moments(work: Work, terms: int) -> float:
    """The time for the cumulants of a band, and for their sum over its cells."""
    bits = work.bits
    if work.distinct == 1:
        return _BAND_SECONDS + 6 * prices.polynomial_product(terms, 1.5 * bits)
    kept = min(terms, 1 + bits / -math.log2(work.sigma)) if work.sigma < 1 else terms
    exact_bits = 3 * bits + 16 * kept
    shifts = kept * (3 * kept + 4 * min(kept, work.length)) * prices.step(exact_bits)
    substitution = shifts + 14 * kept * prices.product(exact_bits)
    power_sums = work.distinct * (kept + 4) * (prices.product(bits) + 2 * prices.step(bits))
    return _BAND_SECONDS + 6 * prices.polynomial_product(kept, 1.5 * bits) + substitution + power_sums


def conditioning_seconds(*, length: int, bits: int) -> float:
    """The time to go from the sum of the cumulants to the moments at a fixed total."""
    return _BAND_SECONDS + 6 * prices.polynomial_product(length, 1.5 * bits) + 2 * length * prices.product(8 * length)
