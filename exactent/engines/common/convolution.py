"""The moments of a sum over cells, T = sum of g(N_l), as coefficients in a product of Poisson cells.

Independent Poisson counts are multinomial once their total is fixed at n. So each group of cells keeps E[T^r; total] as
a polynomial in the total, and groups are multiplied (rule CONVOLUTION). One of the largest cells is left out of the
product and receives the remaining draws, so it may be of any size (rule LAST-CELL).
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from operator import mul
from typing import NamedTuple

from gmpy2 import mpz

from exactent.arithmetic.interval import Interval
from exactent.arithmetic.polynomial import Polynomial, ceil_div
from exactent.engines.common import prices
from exactent.engines.common.cells import Multinomial
from exactent.engines.common.windows import poisson_weights, poisson_window, window_length
from exactent.estimators.terms.atoms import FixedTable
from exactent.progress import report_progress

_SHORTEST_JOIN_SECONDS = 1e-5  # for each product of a join, however short
_SHORTEST_CELL_SECONDS = 4e-5
_BRANCHES_TIMED = 16  # of the tree of joins; the others are assumed to cost the same


class Summand(NamedTuple):
    """The function g. `table` gives it at ascending counts, times 2^scale, and `size` bounds it at every count."""

    table: Callable[[range], FixedTable]
    size: int
    scale: int


@dataclass
class Group:
    """For r = 0, 1, ..., the sum over totals t <= n of z^(t - start) E[T^r; total = t] for some Poisson cells."""

    start: int
    powers: list[Polynomial]

    def joined(self, other: Group, n: int) -> Group:
        """The group with the cells of both groups. Its T is the sum of their two values of T."""
        start, powers = self.start + other.start, []
        for r in range(len(self.powers)):  # the binomial theorem
            terms = [self.powers[i] * other.powers[r - i] * math.comb(r, i) for i in range(r + 1)]
            powers.append(sum(terms[1:], terms[0]).truncated(max(n - start + 1, 1)))
        # Keep the totals whose probability has not rounded to 0.
        likely = [i for i, mass in enumerate(powers[0].coefficients) if mass] or [0]
        return Group(start + likely[0], [_between(power, likely[0], likely[-1] + 1) for power in powers])

    def repeated(self, count: int, n: int) -> Group:
        """`count` copies of this group, joined."""
        if count == 1:
            return self
        half = self.repeated(count // 2, n)
        double = half.joined(half, n)
        return double.joined(self, n) if count % 2 else double


def convolved_moments(sample: Multinomial, summand: Summand, *, highest: int, bits: int) -> list[Interval]:
    """E T^r for r = 1 to `highest`, for a sample of at least two cells.

    Raises ZeroDivisionError if the scale is too coarse to distinguish the probability of the total n from 0.
    """
    n, cells = sample.n, _all_but_last(sample)

    def product(first: int, stop: int) -> Group:
        if stop - first > 1:
            middle = (first + stop) // 2
            return product(first, middle).joined(product(middle, stop), n)
        report_progress("cells", first, len(cells))
        weight, count = cells[first]
        return poisson_cell(sample, weight, summand, highest).repeated(count, n)

    others = product(0, len(cells))
    if others.start > n:
        raise ZeroDivisionError("no total was kept, so more bits are needed")
    most_left = n - others.start
    left = range(most_left - len(others.powers[0].coefficients) + 1, most_left + 1)
    last = _times_powers(_last_weights(sample, left, summand.scale), left, summand, highest)
    mass, *sums = _at_total(others.powers, last, summand.size, bits)
    return [value / mass for value in sums]


def poisson_cell(sample: Multinomial, weight: int, summand: Summand, highest: int) -> Group:
    """One cell. Its probabilities carry a constant factor near 1, which cancels in the result."""
    scale = summand.scale
    window = poisson_window(sample.n * weight, sample.total, scale)
    mass, counts = sum(window.weights), range(window.start, min(window.stop, sample.n + 1))
    masses = [(value << scale) // mass for value in window.weights[: len(counts)]]
    radius = ceil_div(window.deficit << scale, mass) + len(masses)
    return Group(window.start, _times_powers(Polynomial(masses, radius, scale), counts, summand, highest))


def _all_but_last(sample: Multinomial) -> list[tuple[mpz, int]]:
    """All cells except one of the most likely."""
    *others, (weight, count) = sample.cells
    return [*others, (weight, count - 1)] if count > 1 else others


def _between(polynomial: Polynomial, start: int, stop: int) -> Polynomial:
    """The coefficients from `start` to `stop`. The sizes of the others are added to the radius."""
    values = polynomial.coefficients
    dropped = sum(map(abs, values[:start] + values[stop:]))
    return Polynomial(values[start:stop], polynomial.radius + dropped, polynomial.scale)


def _last_weights(sample: Multinomial, counts: range, scale: int) -> Polynomial:
    """The Poisson probabilities of some counts of the most likely cell, divided by that of its mode."""
    numerator = sample.n * sample.cells[-1][0]
    mode = int(numerator // sample.total)
    weights = poisson_weights(numerator, sample.total, scale, counts)
    return Polynomial(weights, sum(abs(x - mode) for x in counts), scale)


def _times_powers(weights: Polynomial, counts: range, summand: Summand, highest: int) -> list[Polynomial]:
    """The weights of `counts` times g(count)^r, for r = 0 to `highest`."""
    scale, table, rows = summand.scale, summand.table(counts), [weights]
    for _ in range(highest):
        before = rows[-1]
        from_table = ceil_div(table.radius * before.norm(), 1 << scale)
        radius = before.radius * summand.size + from_table + len(counts)
        rows.append(Polynomial([x >> scale for x in map(mul, before.coefficients, table.values)], radius, scale))
    return rows


def _at_total(others: list[Polynomial], last: list[Polynomial], size: int, bits: int) -> list[Interval]:
    """The coefficient of z^n for each r. The last cell's count falls as the others' total rises."""
    scale, sums = others[0].scale, []
    for r in range(len(others)):
        middle = radius = 0
        for i in range(r + 1):
            left, right, ways = others[i], last[r - i], math.comb(r, i)
            middle += ways * sum(map(mul, left.coefficients, reversed(right.coefficients)))
            radius += ways * (left.norm() * right.radius + (left.radius * size ** (r - i) << scale))
        sums.append(Interval.from_fixed(middle, radius, 2 * scale, bits))
    return sums


class _GroupCost(NamedTuple):
    expected: float  # the group's total
    seconds: float


def convolution_seconds(sample: Multinomial, *, highest: int, scale: int) -> float:
    """An estimate of the time of `convolved_moments`, without that of the summand's table. It follows the same tree."""
    cells, products = _all_but_last(sample), (highest + 1) * (highest + 2) // 2

    def counts(expected: float) -> float:
        return min(window_length(expected, scale), sample.n + 1)

    def joined(left: _GroupCost, right: _GroupCost) -> _GroupCost:
        length = (counts(left.expected) + counts(right.expected)) / 2
        own = products * (_SHORTEST_JOIN_SECONDS + prices.polynomial_product(length, scale))
        return _GroupCost(left.expected + right.expected, left.seconds + right.seconds + own)

    def repeated(cell: _GroupCost, count: int) -> _GroupCost:
        if count == 1:
            return cell
        half = repeated(cell, count // 2)
        double = joined(half, half._replace(seconds=0))
        return joined(double, cell._replace(seconds=0)) if count % 2 else double

    def product(first: int, stop: int) -> _GroupCost:
        if stop - first == 1:
            expected = int(sample.n * cells[first][0]) / int(sample.total)
            seconds = _SHORTEST_CELL_SECONDS + counts(expected) * 2 * highest * prices.product(scale)
            return repeated(_GroupCost(expected, seconds), cells[first][1])
        middle = (first + stop) // 2
        right = product(middle, stop)
        left = product(first, middle) if (stop - first) * _BRANCHES_TIMED > len(cells) else right
        return joined(left, right)

    if not cells:
        return 0.0
    whole = product(0, len(cells))
    last_cell = 2 * prices.logarithm(scale) + (products + 2 * highest) * prices.product(scale)
    return whole.seconds + counts(whole.expected) * last_cell
