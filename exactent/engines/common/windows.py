"""The probabilities of a cell's likely counts, as whole numbers (rule WINDOW)."""

import math
from collections.abc import Iterable, Iterator
from itertools import accumulate, count
from operator import mul
from typing import NamedTuple, TypeAlias

from gmpy2 import mpz

from exactent.arithmetic.polynomial import ceil_div

# The ratio of each weight to the one before, as (top, bottom), outward from the mode. They decrease from at most 1.
_Ratios: TypeAlias = Iterable[tuple[int, int]]


class Window(NamedTuple):
    """Probabilities of start, start + 1, ..., scaled so that the mode has 2^bits and rounded down.

    `deficit` bounds the total weight that is lost, by rounding and by cutting off both tails.
    """

    start: int
    weights: list[mpz]
    deficit: int

    @property
    def stop(self) -> int:
        return self.start + len(self.weights)


def binomial_window(n: int, weight: int, total: int, bits: int) -> Window:
    """The window of Bin(n, weight / total), for weight < total."""
    rest, mode = total - weight, int((n + 1) * weight // total)
    below = zip(_falling(mode, rest), _rising(n - mode + 1, weight), strict=False)
    above = zip(_falling(n - mode, weight), _rising(mode + 1, rest), strict=False)
    return _window(mode, bits, below=below, above=above)


def poisson_window(numerator: int, denominator: int, bits: int) -> Window:
    """The window of the Poisson law with mean numerator / denominator."""
    mode = int(numerator // denominator)
    below = zip(_falling(mode, denominator), count(numerator, 0), strict=False)
    above = zip(count(numerator, 0), _rising(mode + 1, denominator), strict=False)
    return _window(mode, bits, below=below, above=above)


def hypergeometric_window(population: int, marked: int, draws: int, bits: int) -> Window:
    """The window of the number of marked items among draws without replacement.

    `marked` and `draws` may each be anything from 0 to `population`.
    """
    mode = int((draws + 1) * (marked + 1) // (population + 2))
    # The other three entries of the 2 by 2 table at the mode. A step moves one item in each of the four.
    marked_left, unmarked_drawn = marked - mode, draws - mode
    unmarked_left = population - marked - unmarked_drawn
    below = zip(
        map(mul, _falling(mode), _falling(unmarked_left)),
        map(mul, _rising(marked_left + 1), _rising(unmarked_drawn + 1)),
        strict=False,
    )
    above = zip(
        map(mul, _falling(marked_left), _falling(unmarked_drawn)),
        map(mul, _rising(mode + 1), _rising(unmarked_left + 1)),
        strict=False,
    )
    return _window(mode, bits, below=below, above=above)


def poisson_weights(numerator: int, denominator: int, bits: int, counts: range) -> list[mpz]:
    """The weights of a Poisson window at some ascending counts, however unlikely they are.

    Each is too small by at most its distance from the mode.
    """
    mode, one = int(numerator // denominator), mpz(1) << bits
    below = accumulate(range(mode, counts.start, -1), lambda w, x: w * (x * denominator) // numerator, initial=one)
    above = accumulate(range(mode + 1, counts.stop), lambda w, x: w * numerator // (x * denominator), initial=one)
    weights, first = [*list(below)[:0:-1], *above], min(mode, counts.start)
    return weights[counts.start - first : counts.stop - first]


def window_length(expected: float, bits: float) -> float:
    """An estimate of the number of counts in a window, for choosing among methods."""
    spread = math.sqrt(1.4 * bits * expected)
    return min(spread, expected) + spread + bits / max(math.log2(bits / max(expected, 1e-300)), 4) + 1


def _rising(first: int, factor: int = 1) -> Iterator[int]:
    """`factor` times first, first + 1, ..."""
    return count(first * factor, factor)


def _falling(first: int, factor: int = 1) -> Iterator[int]:
    """`factor` times first, first - 1, ... `_walk` stops at 0 at the latest."""
    return count(first * factor, -factor)


def _window(mode: int, bits: int, *, below: _Ratios, above: _Ratios) -> Window:
    (left, left_loss), (right, right_loss) = _walk(bits, below), _walk(bits, above)
    return Window(mode - len(left), [*reversed(left), mpz(1) << bits, *right], left_loss + right_loss)


def _walk(bits: int, ratios: _Ratios) -> tuple[list[mpz], int]:
    """The weights on one side of the mode, and a bound on the weight lost there."""
    weights, weight = [], mpz(1) << bits
    for top, bottom in ratios:
        weight = weight * top // bottom
        if not weight:
            break
        weights.append(weight)
    # The j-th weight is too small by at most j. The first one omitted is at most `steps`, and starts a geometric tail.
    steps = len(weights) + 1
    tail = ceil_div(steps * bottom, bottom - top) if top else 0
    return weights, steps * (steps - 1) // 2 + tail
