"""The probabilities of a cell's likely counts, as whole numbers."""

import math
from typing import NamedTuple

from gmpy2 import mpz

from exactent.arithmetic.polynomial import ceil_div


class Window(NamedTuple):
    """Probabilities of start, start + 1, ..., scaled so that the mode has 2^bits and rounded down.

    `deficit` bounds all that is lost, by rounding and in both tails.
    """

    start: int
    weights: list[mpz]
    deficit: int

    @property
    def stop(self) -> int:
        return self.start + len(self.weights)


class _Ratios(NamedTuple):
    """The ratios of neighbouring weights: top / bottom <= 1 at the mode, and falling by these steps away from it."""

    top: int
    top_step: int
    bottom: int
    bottom_step: int


def _walk(bits: int, ratios: _Ratios) -> tuple[list[mpz], int]:
    """The weights on one side of the mode, and what they lose (rule WINDOW)."""
    top, top_step, bottom, bottom_step = ratios
    weights = []
    weight = (mpz(1) << bits) * top // bottom
    while weight:
        weights.append(weight)
        top -= top_step
        bottom += bottom_step
        weight = weight * top // bottom
    # The j-th weight is short by at most j; the first one left out is at most `steps`, and starts a geometric tail.
    steps = len(weights) + 1
    return weights, steps * (steps - 1) // 2 + (ceil_div(steps * bottom, bottom - top) if top else 0)


def _window(mode: int, bits: int, *, below: _Ratios, above: _Ratios) -> Window:
    (left, left_loss), (right, right_loss) = _walk(bits, below), _walk(bits, above)
    return Window(mode - len(left), [*reversed(left), mpz(1) << bits, *right], left_loss + right_loss)


def binomial_window(n: int, weight: int, total: int, bits: int) -> Window:
    """The window of Bin(n, weight / total), for weight < total."""
    rest, mode = total - weight, int((n + 1) * weight // total)
    below = _Ratios(top=mode * rest, top_step=rest, bottom=(n - mode + 1) * weight, bottom_step=weight)
    above = _Ratios(top=(n - mode) * weight, top_step=weight, bottom=(mode + 1) * rest, bottom_step=rest)
    return _window(mode, bits, below=below, above=above)


def poisson_window(numerator: int, denominator: int, bits: int) -> Window:
    """The window of the Poisson law with mean numerator / denominator."""
    mode = int(numerator // denominator)
    below = _Ratios(top=mode * denominator, top_step=denominator, bottom=numerator, bottom_step=0)
    above = _Ratios(top=numerator, top_step=0, bottom=(mode + 1) * denominator, bottom_step=denominator)
    return _window(mode, bits, below=below, above=above)


def window_length(expected: float, bits: float) -> float:
    """An estimate of the number of counts in a window, for choosing among methods."""
    spread = math.sqrt(1.4 * bits * expected)
    return min(spread, expected) + spread + bits / max(math.log2(bits / max(expected, 1e-300)), 4) + 1
