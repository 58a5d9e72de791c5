"""Cells of small expected count, at many orders: e_r is the r-th difference of E f(N) in the number of draws.

N is the first of two Poisson counts, given that they add up to the number of draws. So one correlation of their
weights gives E f(N) for n, n - 1, ..., n - orders draws (rule DRAWS).
"""

from collections.abc import Iterator, Sequence
from operator import mul
from typing import NamedTuple

from gmpy2 import mpz

from exactent.arithmetic.logarithms import LogTable
from exactent.arithmetic.polynomial import ceil_div, convolve, leading_differences
from exactent.engines.common.cells import CellSums, Goal, Multinomial
from exactent.engines.common.windows import poisson_weights, poisson_window
from exactent.engines.variance.columns import Column, f_column, sums_of_expectations
from exactent.engines.variance.costs import LEAST_CONVOLVED_ORDERS
from exactent.engines.variance.steering import draw_bits

_BATCH = 8  # cells between two reports of progress


class _Pair(NamedTuple):
    """The weights of the cell's likely counts, and of the other count, descending from n minus the first of those."""

    counts: range
    own: list[mpz]
    others: list[mpz]
    loss: int  # the total weight lost from the two lists, by rounding and in the cell's tails


def draw_sums(sample: Multinomial, goal: Goal, bits: int) -> Iterator[tuple[CellSums, int]]:
    """The sums for each batch of cells, with the number of entries that it covers. `goal.orders` must be positive."""
    logs = LogTable(draw_bits(sample, goal), sample.n)
    for start in range(0, len(sample.cells), _BATCH):
        batch = sample.part(start, start + _BATCH)
        by_cell = [_expectations(batch, weight, goal.orders, logs) for weight, _ in batch.cells]
        columns = [Column.joined(parts) for parts in zip(*by_cell, strict=True)]
        yield sums_of_expectations(batch, columns, bits), len(batch.cells)


def _expectations(sample: Multinomial, weight: mpz, orders: int, logs: LogTable) -> list[Column]:
    """E f(N), E f(N)^2 and e_1 to e_orders for one cell."""
    n, scale, pair = sample.n, logs.scale, _pair(sample, weight, orders, logs.scale)
    f = f_column(pair.counts, logs)
    means = _means(n, pair, f, largest=sample.largest_s(), fewer=orders)
    mean_square = _means(n, pair, f.squared().coarsened(scale), largest=sample.largest_s() ** 2, fewer=0)
    mean, *differences = _leading_differences(means)
    return [mean, mean_square, *differences]


def _pair(sample: Multinomial, weight: mpz, orders: int, bits: int) -> _Pair:
    n, total = sample.n, sample.total
    window = poisson_window(n * weight, total, bits)
    counts = range(window.start, min(window.stop, n + 1))
    # The other count's mode is among these, so each weight is too small by less than their number.
    other_counts = range(n - counts[-1] - orders, n - counts[0] + 1)
    others = poisson_weights(n * (total - weight), total, bits, other_counts)[::-1]
    return _Pair(counts, window.weights[: len(counts)], others, window.deficit + len(counts) * len(others))


def _means(n: int, pair: _Pair, g: Column, *, largest: int, fewer: int) -> Column:
    """E g(N) for n down to n - fewer draws. `g` lies between 0 and `largest`, and its values are rounded down."""
    scale, mass = g.scale, sum(map(mul, pair.own, pair.others))
    terms = [x * y >> scale for x, y in zip(pair.own, g.values, strict=True)]
    first, *later = _correlation(terms, pair.others[: len(terms) + fewer])
    means, power, falling = [(first << scale) // mass], mpz(1), mpz(1)
    for j, total in enumerate(later):
        power, falling = power * n, falling * (n - j)  # the total is less likely than n by falling / power
        means.append((total * power << scale) // (mass * falling))
    error = len(terms) * (g.radius + 1) + largest * pair.loss
    return Column(means, ceil_div(error * power << 2 * scale, mass * falling) + 1, scale)


def _leading_differences(means: Column) -> Iterator[Column]:
    """The first value, the first minus the second, and so on to the highest difference."""
    for r, forward in enumerate(leading_differences(means.values)):
        yield Column([-forward if r % 2 else forward], means.radius << r, means.scale)


def _correlation(short: Sequence[mpz], long: Sequence[mpz]) -> list[mpz]:
    """The exact sums of short[i] long[i + j], for each j at which `short` fits."""
    shifts = len(long) - len(short) + 1
    if shifts < LEAST_CONVOLVED_ORDERS:
        return [sum(map(mul, short, long[j:])) for j in range(shifts)]
    return convolve(short[::-1], long)[len(short) - 1 : len(long)]
