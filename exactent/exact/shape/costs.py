"""Rough costs in seconds, for choosing among methods and refusing what is out of reach. No bound rests on them."""

import math

from exactent.exact.cells import Sample
from exactent.exact.weights import window_length


def _addition(bits: float) -> float:
    return 6e-8 + 6e-11 * bits


def _multiplication(bits: float) -> float:
    return 1e-7 + 1e-11 * math.pow(bits, 1.5)


def _logarithm(bits: float) -> float:
    return 4e-6 + 3e-11 * bits**2


def _recurrence_step(bits: float) -> float:
    return 2e-7 + 2e-10 * bits


def _polynomial_product(length: int, bits: float) -> float:
    return length * (2e-6 + 1e-10 * bits * math.log2(length * bits) ** 2)


def window_seconds(expected: float, *, length: int, bits: int) -> float:
    """The cumulants of one Poisson cell, from its likely counts."""
    counts = window_length(expected, 2 * bits)
    return counts * (4 * length * _addition(bits) + _logarithm(bits)) + 18 * _polynomial_product(length, bits)


def taylor_seconds(degree: int, *, length: int, bits: int) -> float:
    """The cumulants of one Poisson cell, from Taylor polynomials."""
    row = degree * _recurrence_step(bits) + 3 * min(degree, length) * _multiplication(bits)
    return degree * row + 6 * _polynomial_product(length, bits)


def convolution_seconds(sample: Sample, scale: int) -> float:
    def join(expected: float) -> float:
        length = min(window_length(expected, scale), sample.n + 1)
        return 2e-4 + length * (1.5e-5 + 8e-10 * scale * math.log2(length * scale) ** 2)

    distinct, count = len(sample.cells), sample.count()
    levels = sum(2**level * join(sample.n / 2 ** (level + 1)) for level in range((distinct - 1).bit_length()))
    repeats = sum(count > 1 for _, count in sample.cells)
    doublings = range(1, (count // max(repeats, 1)).bit_length() + 1)
    return levels + 1.5 * repeats * sum(join(sample.n / distinct / 2**step) for step in doublings)
