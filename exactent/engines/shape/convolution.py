"""The first four moments of S as coefficients in a product of Poisson cells (rule CONVOLUTION).

For small n, and for any n where one cell takes all but a few draws.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from operator import mul

from gmpy2 import mpz

from exactent.arithmetic.interval import Interval
from exactent.arithmetic.logarithms import LogTable
from exactent.arithmetic.polynomial import Polynomial, ceil_div
from exactent.engines.common.cells import Multinomial
from exactent.engines.common.windows import poisson_window
from exactent.progress import report_progress


@dataclass
class _Group:
    """For r = 0 to 4, the sum over totals t <= n of z^(t - start) E[S^r; total = t] for a group of Poisson cells."""

    start: int
    moments: list[Polynomial]

    def joined(self, other: _Group, n: int) -> _Group:
        products = [[self.moments[i] * other.moments[r - i] * math.comb(r, i) for i in range(r + 1)] for r in range(5)]
        start, moments = self.start + other.start, [sum(terms[1:], terms[0]) for terms in products]
        length = n - start + 1
        held = [i for i, mass in enumerate(moments[0].coefficients[:length]) if mass] or [0]
        first, stop = held[0], held[-1] + 1
        for moment in moments:
            values = moment.coefficients
            moment.radius += sum(values[:first]) + sum(values[stop:length])
            moment.coefficients = values[first:stop]
        return _Group(start + first, moments)

    def repeated(self, count: int, n: int) -> _Group:
        if count == 1:
            return self
        half = self.repeated(count // 2, n)
        double = half.joined(half, n)
        return double.joined(self, n) if count % 2 else double


def all_but_last(sample: Multinomial) -> Multinomial:
    """The sample without one of its most likely cells."""
    *others, (weight, count) = sample.cells
    return Multinomial(sample.n, sample.total, [*others, (weight, count - 1)] if count > 1 else others)


def convolved_moments(sample: Multinomial, *, scale: int, bits: int) -> list[Interval]:
    """E S^r for r = 1 to 4."""
    n, logs, cells = sample.n, LogTable(scale, sample.n), all_but_last(sample).cells

    def product(first: int, stop: int) -> _Group:
        if stop - first > 1:
            middle = (first + stop) // 2
            return product(first, middle).joined(product(middle, stop), n)
        report_progress("cells", first, len(cells))
        weight, count = cells[first]
        return _cell(sample, weight, logs).repeated(count, n)

    if not cells:  # only a rounded law has a single cell
        return [(Interval.of(n, bits).log() * n) ** r for r in range(1, 5)]
    others = product(0, len(cells))
    counts = range(n - others.start, -1, -1)[: len(others.moments[0].coefficients)]
    last = _times_powers(_last_weights(sample, counts, scale), counts, sample, logs)
    mass, *sums = _at_total(others.moments, last, sample, bits)
    return [value / mass for value in sums]


def _cell(sample: Multinomial, weight: int, logs: LogTable) -> _Group:
    scale = logs.scale
    window = poisson_window(sample.n * weight, sample.total, scale)
    mass, counts = sum(window.weights), range(window.start, min(window.stop, sample.n + 1))
    masses = [(value << scale) // mass for value in window.weights[: len(counts)]]
    radius = ceil_div(window.deficit << scale, mass) + len(masses)
    return _Group(window.start, _times_powers(Polynomial(masses, radius, scale), counts, sample, logs))


def _last_weights(sample: Multinomial, counts: range, scale: int) -> Polynomial:
    """The Poisson probabilities of some counts of the most likely cell, over that of its mode (rule LAST-CELL)."""
    top, bottom = sample.n * sample.cells[-1][0], sample.total
    mode = int(top // bottom)
    weights = {mode: mpz(1) << scale}
    for x in range(mode, counts.stop + 1, -1):
        weights[x - 1] = weights[x] * x * bottom // top
    for x in range(mode + 1, counts.start + 1):
        weights[x] = weights[x - 1] * top // (x * bottom)
    return Polynomial([weights[x] for x in counts], sum(abs(x - mode) for x in counts), scale)


def _times_powers(weights: Polynomial, counts: range, sample: Multinomial, logs: LogTable) -> list[Polynomial]:
    """The weights of `counts` times f(count)^r, for r = 0 to 4."""
    scale, f, moments = logs.scale, [x * logs[x] for x in counts], [weights]
    for _ in range(4):
        before = moments[-1]
        from_logarithms = ceil_div(2 * sample.n * before.norm(), 1 << scale)
        radius = before.radius * sample.largest_s() + from_logarithms + len(f)
        moments.append(Polynomial([value >> scale for value in map(mul, before.coefficients, f)], radius, scale))
    return moments


def _at_total(others: list[Polynomial], last: list[Polynomial], sample: Multinomial, bits: int) -> list[Interval]:
    """The coefficients of z^n for r = 0 to 4. The last cell runs backwards (rule LAST-CELL)."""
    scale, largest, sums = others[0].scale, sample.largest_s(), []
    for r in range(5):
        middle = radius = 0
        for i in range(r + 1):
            left, right, ways = others[i], last[r - i], math.comb(r, i)
            middle += ways * sum(map(mul, left.coefficients, right.coefficients))
            radius += ways * (left.norm() * right.radius + (left.radius * largest ** (r - i) << scale))
        sums.append(Interval.from_fixed(middle, radius, 2 * scale, bits))
    return sums
