"""Rough costs in seconds, for choosing among methods and refusing what is out of reach. No bound rests on them.

Each counts the operations of one kernel. `python benchmarks/shape_cliffs.py` compares them with the clock.
"""

import math
from typing import NamedTuple

from exactent.engines.common.cells import Multinomial
from exactent.engines.common.windows import window_length

TINY = 1e-300  # stands for an expected count that is too small for a float
LEAST_CONDITIONING_SECONDS = 3e-3  # with its planning; a convolution that is quicker needs no rival

_BAND_SECONDS = 6e-4  # the error terms of one band
_JOIN_SECONDS = 1.5e-4  # a join of two groups, however short
_CELL_SECONDS = 4e-5  # the window of a cell, however short
_BRANCHES_TIMED = 64  # of the tree of a convolution; the others are taken to cost the same


class Work(NamedTuple):
    """A band of `distinct` probabilities, of whose sum `length` coefficients are wanted."""

    centre: float
    sigma: float
    distinct: int
    length: int
    bits: int


def _addition(bits: float) -> float:
    return 5e-8 + 2e-11 * bits


def _multiplication(bits: float) -> float:
    return 8e-8 + 4e-12 * math.pow(bits, 1.6)


def _logarithm(bits: float) -> float:
    return 6e-6 + 8e-9 * bits + 2.6e-12 * bits**2


def _polynomial_product(length: float, bits: float) -> float:
    return 1e-5 + length * (1.2e-6 + 3.2e-11 * bits * math.log2(length * bits + 1) ** 2)


def window_seconds(work: Work, terms: int) -> float:
    """A band's cumulants from its likely counts."""
    bits, counts = work.bits, window_length(work.centre, work.bits) + terms
    values = counts * (_logarithm(bits) / 2 + 6 * _multiplication(bits))
    differences = 2 * terms**2 * _addition(2 * bits) + 16 * terms * _multiplication(bits + 8 * terms)
    return values + 3 * _polynomial_product(counts, bits) + differences + _from_moments(work, terms)


def taylor_seconds(work: Work, degree: int) -> float:
    """A band's cumulants from Taylor polynomials."""
    bits = work.bits + 1.5 * degree**2 / work.centre
    terms = min(degree, work.length) if work.distinct == 1 else degree
    rows = degree * (degree + terms) / 4 * 7 * _addition(2 * bits)
    expectations = 4 * terms * (degree * _addition(bits) + (degree - terms / 2) * _multiplication(bits))
    return rows + expectations + 3 * _polynomial_product(degree, bits) + _from_moments(work, terms)


def _from_moments(work: Work, terms: int) -> float:
    """The cumulants of a band, and their sum over its cells."""
    bits = work.bits
    if work.distinct == 1:
        return _BAND_SECONDS + 6 * _polynomial_product(terms, 1.5 * bits)
    kept = min(terms, 1 + bits / -math.log2(work.sigma)) if work.sigma < 1 else terms
    exact_bits = 3 * bits + 16 * kept
    shifts = kept * (3 * kept + 4 * min(kept, work.length)) * _addition(exact_bits)
    substitution = shifts + 14 * kept * _multiplication(exact_bits)
    power_sums = work.distinct * (kept + 4) * (_multiplication(bits) + 2 * _addition(bits))
    return _BAND_SECONDS + 6 * _polynomial_product(kept, 1.5 * bits) + substitution + power_sums


def conditioning_seconds(*, length: int, bits: int) -> float:
    """From the sum of the cumulants to the moments at a fixed total."""
    return _BAND_SECONDS + 6 * _polynomial_product(length, 1.5 * bits) + 2 * length * _multiplication(8 * length)


class _GroupCost(NamedTuple):
    expected: float
    seconds: float


def convolution_seconds(others: Multinomial, scale: int) -> float:
    """`others` is the sample without its last cell."""
    cells = others.cells

    def counts(expected: float) -> float:
        return min(window_length(expected, scale), others.n + 1)

    def joined(left: _GroupCost, right: _GroupCost) -> _GroupCost:
        length = (counts(left.expected) + counts(right.expected)) / 2
        seconds = left.seconds + right.seconds + _JOIN_SECONDS + 15 * _polynomial_product(length, scale)
        return _GroupCost(left.expected + right.expected, seconds)

    def repeated(cell: _GroupCost, count: int) -> _GroupCost:
        if count == 1:
            return cell
        half = repeated(cell, count // 2)
        double = joined(half, half._replace(seconds=0))
        return joined(double, cell._replace(seconds=0)) if count % 2 else double

    def product(first: int, stop: int) -> _GroupCost:
        if stop - first == 1:
            expected = int(others.n * cells[first][0]) / int(others.total)
            seconds = _CELL_SECONDS + counts(expected) * 8 * _multiplication(scale)
            return repeated(_GroupCost(expected, seconds), cells[first][1])
        middle = (first + stop) // 2
        right = product(middle, stop)
        return joined(product(first, middle) if (stop - first) * _BRANCHES_TIMED > len(cells) else right, right)

    if not cells:
        return 0.0
    whole = product(0, len(cells))
    return whole.seconds + counts(whole.expected) * (2 * _logarithm(scale) + 22 * _multiplication(scale))
