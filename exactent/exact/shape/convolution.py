"""The first four moments of S as coefficients in a product of Poisson cells (rule CONVOLUTION). For small n."""

from __future__ import annotations

import math
from dataclasses import dataclass

from exactent.arithmetic.interval import Interval
from exactent.arithmetic.polynomial import Polynomial, ceil_div
from exactent.exact.cells import Sample
from exactent.exact.weights import LogTable, poisson_window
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


def _cell(sample: Sample, weight: int, logs: LogTable) -> _Group:
    n, scale = sample.n, logs.scale
    window = poisson_window(n * weight, sample.total, scale)
    mass, xs = sum(window.weights), range(window.start, min(window.stop, n + 1))
    f = [x * logs[x] for x in xs]
    moments = []
    for r in range(5):
        values = [(w * value**r << scale >> r * scale) // mass for w, value in zip(window.weights, f, strict=False)]
        # The deficit, the logarithms (f is short by less than 2 n <= 2 largest_s), and the floors.
        radius = sample.largest_s() ** r * (ceil_div(window.deficit << scale, mass) + 2 * r) + 2 * len(values)
        moments.append(Polynomial(values, radius, scale))
    return _Group(window.start, moments)


def convolved_moments(sample: Sample, *, scale: int, bits: int) -> list[Interval]:
    """E S^r for r = 1 to 4."""
    n, logs = sample.n, LogTable(scale, sample.n)

    def product(first: int, stop: int) -> _Group:
        if stop - first > 1:
            middle = (first + stop) // 2
            return product(first, middle).joined(product(middle, stop), n)
        report_progress("cells", first, len(sample.cells))
        weight, count = sample.cells[first]
        return _cell(sample, weight, logs).repeated(count, n)

    whole = product(0, len(sample.cells))
    at_n = slice(max(n - whole.start, 0), max(n - whole.start + 1, 0))
    mass, *sums = (Interval.from_fixed(sum(x.coefficients[at_n]), x.radius, scale, bits) for x in whole.moments)
    return [value / mass for value in sums]
