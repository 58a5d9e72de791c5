"""What the tests of the variance's kernels share."""

import functools
import operator

import arb_reference as ref
from gmpy2 import mpz

from exactent.engines.common.cells import Multinomial

ORDERS = 4


def band(n, total, *weights):
    return Multinomial(n, mpz(total), [(mpz(weight), 1 + index % 3) for index, weight in enumerate(weights)])


def flattened(sums):
    """In the order of `arb_reference.cell_sums`."""
    return [sums.mean, sums.variance, *sums.coefficients, *sums.squares] if sums.coefficients else [sums.mean]


def added(kernel, sample, goal):
    return functools.reduce(operator.add, (part for part, _ in kernel(sample, goal, 400)))


def assert_contained(sums, sample, goal):
    """Returns the enclosures."""
    enclosures, truths = flattened(sums), ref.cell_sums(sample.n, sample.total, sample.cells, goal.orders)
    assert len(enclosures) == (len(truths) if goal.orders else 1)
    assert [i for i, enclosure in enumerate(enclosures) if not ref.contains(enclosure, truths[i])] == [], goal
    return enclosures


def checked(kernel, sample, goal):
    """A kernel's sums, once each is seen to contain its true value."""
    return assert_contained(added(kernel, sample, goal), sample, goal)


@ref.precise
def holds(column, truths):
    """Whether each true value is within the column's radius of its own."""
    pairs = zip(column.values, truths, strict=True)
    return not any(abs(ref.ball(true) * 2 ** int(column.scale) - int(x)) > int(column.radius) for x, true in pairs)
