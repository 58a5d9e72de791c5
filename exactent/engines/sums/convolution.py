"""The moments of a sum as coefficients in a product of Poisson cells (rule TERM-CONVOLUTION).

One largest cell stays out of the product and takes the draws that the others leave, so it may be of any size.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from operator import mul

from gmpy2 import mpq, mpz

from exactent.arithmetic.interval import Interval, floor_scaled
from exactent.arithmetic.polynomial import Polynomial, ceil_div
from exactent.engines.common.windows import poisson_window
from exactent.engines.sums.cell import SlidingTable
from exactent.engines.sums.plan import SumPlan
from exactent.estimators.terms.algebra import CellTerm
from exactent.estimators.terms.atoms import FixedTable
from exactent.progress import report_progress


@dataclass
class Group:
    """For r = 0, 1, 2, the sum over totals t <= n of z^(t - start) E[T^r; total = t] for some Poisson cells."""

    start: int
    powers: list[Polynomial]

    def joined(self, other: Group, n: int) -> Group:
        (mass, first, second), (other_mass, other_first, other_second) = self.powers, other.powers
        powers = [
            mass * other_mass,
            first * other_mass + mass * other_first,
            second * other_mass + first * other_first * 2 + mass * other_second,
        ]
        start = self.start + other.start
        kept = [power.truncated(max(n - start + 1, 1)) for power in powers]
        held = [i for i, value in enumerate(kept[0].coefficients) if value] or [0]
        return Group(start + held[0], [_between(power, held[0], held[-1] + 1) for power in kept])

    def repeated(self, count: int, n: int) -> Group:
        result = self
        for digit in bin(count)[3:]:
            result = result.joined(result, n)
            if digit == "1":
                result = result.joined(self, n)
        return result


def _between(polynomial: Polynomial, start: int, stop: int) -> Polynomial:
    values = polynomial.coefficients
    dropped = sum(map(abs, values[:start] + values[stop:]))
    return Polynomial(values[start:stop], polynomial.radius + dropped, polynomial.scale)


def _weighted_powers(plan: SumPlan, weights: list[mpz], loss: int, table: FixedTable) -> list[tuple[list[mpz], int]]:
    """The weights times g^r for r = 0, 1, 2, each with its error but for one rounding an entry.

    The true weights have norm at most 1 and `loss` bounds their error, in the sum norm or in the largest entry.
    """
    scale, rows = plan.scale, [(weights, loss)]
    true_size = floor_scaled(plan.bound.upper, scale) + 1
    size = true_size + table.radius
    for r in (1, 2):
        values = [weight * value**r >> r * scale for weight, value in zip(weights, table.values, strict=True)]
        error = ceil_div(loss * size**r + (size**r - true_size**r << scale), 1 << r * scale)
        rows.append((values, error))
    return rows


def poisson_cell(plan: SumPlan, weight: mpz, table: SlidingTable) -> Group:
    n, scale = plan.sample.n, plan.scale
    window = poisson_window(n * weight, plan.sample.total, scale)
    stop, mass = min(window.stop, n + 1), sum(window.weights)
    weights = [(value << scale) // mass for value in window.weights[: stop - window.start]]
    loss = ceil_div(2 * window.deficit << scale, mass) + len(weights)
    rows = _weighted_powers(plan, weights, loss, table.over(window.start, stop))
    return Group(window.start, [Polynomial(values, error + len(values), scale) for values, error in rows])


def _relative_weights(expected: mpq, xs: range, scale: int) -> tuple[list[mpz], int]:
    """Poisson probabilities over the mode's, rounded down, and the most by which one is short."""
    top, bottom, mode = expected.numerator, expected.denominator, int(expected // 1)
    weights = {mode: mpz(1) << scale}
    for x in range(mode, xs.start, -1):
        weights[x - 1] = weights[x] * x * bottom // top
    for x in range(mode + 1, xs.stop):
        weights[x] = weights[x - 1] * top // (x * bottom)
    return [weights[x] for x in xs], len(weights)


def convolved_moments(plan: SumPlan, term: CellTerm) -> list[Interval]:
    """The mean and the variance."""
    sample, scale, table = plan.sample, plan.scale, SlidingTable(term, plan.scale)
    n, (*smaller, (largest, ties)) = sample.n, sample.cells
    cells = smaller + [(largest, ties - 1)] * (ties > 1)

    def product(first: int, stop: int) -> Group:
        if stop - first > 1:
            return product(first, (first + stop) // 2).joined(product((first + stop) // 2, stop), n)
        report_progress("cells", first, len(cells))
        return poisson_cell(plan, cells[first][0], table).repeated(cells[first][1], n)

    others = product(0, len(cells))
    if others.start > n:
        raise ZeroDivisionError("no total was kept, so more bits are needed")
    left = range(n - others.start - len(others.powers[0].coefficients) + 1, n - others.start + 1)
    weights, loss = _relative_weights(mpq(n * largest, sample.total), left, scale)
    last = _weighted_powers(plan, weights, loss, table.over(left.start, left.stop))

    def joint(i: int, j: int) -> Interval:
        """The sum over totals of the others' i-th power times the last cell's j-th."""
        power, (values, error) = others.powers[i], last[j]
        found = Interval.from_fixed(
            sum(map(mul, power.coefficients, reversed(values))), power.norm() * (error + 1), 2 * scale, scale
        )
        return found.widened(plan.bound**j * mpq(power.radius, 1 << scale))

    mass, *raw = (sum((joint(i, r - i) * math.comb(r, i) for i in range(r)), joint(r, 0)) for r in range(3))
    mean, square = (value / mass for value in raw)
    return [mean, square - mean**2]
