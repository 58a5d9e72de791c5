"""What the tests of the sums' kernels share."""

import math
from dataclasses import replace
from fractions import Fraction

from arb_reference import contains, width
from gmpy2 import mpq, mpz

from exactent.arithmetic.interval import Interval
from exactent.engines.common.cells import Multinomial
from exactent.engines.sums.plan import SumPlan
from exactent.engines.sums.sum_moments import enclose_planned
from exactent.estimators.estimator import parse_estimator
from exactent.estimators.terms.atoms import FixedTable


class Listed:
    """A term given by its values, whose table is off by `errors`."""

    def __init__(self, values, errors=None):
        self.values, self.errors = list(map(Fraction, values)), errors or [0] * len(values)

    def at(self, x, bits):
        return Interval.of(self.values[x], bits)

    def table(self, xs, scale):
        exact = all((value * 2**scale).denominator == 1 for value in self.values)
        stored = [mpz(math.floor((self.values[x] + self.errors[x]) * 2**scale)) for x in xs]
        return FixedTable(stored, math.ceil(max(map(abs, self.errors)) * 2**scale) + (not exact))

    def bound(self, n):
        return Interval.of(max(map(abs, self.values)), 53)


def fine_plan(term, weights, n, **coarse):
    cells = [(mpz(weight), weights.count(weight)) for weight in sorted(set(weights))]
    plan = SumPlan(Multinomial(n, mpz(sum(weights)), cells), term.bound(n), True, 300, 250, 60, 60, 100, len(cells))
    return replace(plan, **coarse)


def named(name, n, k=3):
    return parse_estimator(name).term(n, k, 400)


def holds(plan, term, expected, *, convolves=False, gap=0):
    """Checks the mean and the variance, and gives their widths."""
    found = enclose_planned(plan, term, convolves=convolves, k=plan.sample.count(), distance=mpq(gap))
    assert [contains(*pair) for pair in zip(found, expected, strict=True)] == [True, True]
    return list(map(width, found))
