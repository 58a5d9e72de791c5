"""Moments under sampling without replacement, from their definitions in Arb. It imports nothing from exactent."""

import functools
import math
from collections import Counter
from fractions import Fraction

from arb_reference import ball, f, precise
from flint import arb, arb_poly


def partitions(total, largest=None):
    if not total:
        yield ()
    for first in range(min(total, largest or total), 0, -1):
        yield from ((first, *rest) for rest in partitions(total - first, first))


def margin(sums):
    return sorted(Counter(sums).items())


def subsamples(counts, depth):
    """Each subsample's counts, with the number of ways to draw it."""
    if not counts:
        yield (), 1
        return
    for x in range(max(depth - sum(counts[1:]), 0), min(counts[0], depth) + 1):
        for rest, ways in subsamples(counts[1:], depth - x):
            yield (x, *rest), ways * math.comb(counts[0], x)


def tables(rows, columns):
    """Each table with these margins, with a weight in proportion to its probability."""
    if not rows:
        yield (), 1
        return
    for first, ways in subsamples(columns, rows[0]):
        for rest, others in tables(rows[1:], [size - x for size, x in zip(columns, first, strict=True)]):
            yield (first, *rest), ways * others


@precise
def weighted_moments(pairs):
    pairs = list(pairs)
    total = sum(weight for _, weight in pairs)
    mean = sum(value * weight for value, weight in pairs) / total
    return mean, sum((value - mean) * (value - mean) * weight for value, weight in pairs) / total


@precise
def table_moments(rows, columns, term=f):
    """Of the sum of a term over the cells, by enumeration."""
    return weighted_moments((sum(term(x) for row in cells for x in row), w) for cells, w in tables(rows, columns))


@precise
def subsample_moments(counts, depth, term):
    """Of the sum of term(species' count in the sample, in the subsample), by a product of generating functions."""
    total = [arb_poly([1]), arb_poly([]), arb_poly([])]
    for count in counts:
        xs = range(min(count, depth) + 1)
        ways, values = [arb(math.comb(count, x)) for x in xs], [term(count, x) for x in xs]
        once = [w * value for w, value in zip(ways, values, strict=True)]
        a, b, c = map(arb_poly, (ways, once, [w * value for w, value in zip(once, values, strict=True)]))
        products = [total[0] * a, total[1] * a + total[0] * b, total[2] * a + 2 * total[1] * b + total[0] * c]
        total = [arb_poly(product.coeffs()[: depth + 1]) for product in products]
    mean = total[1][depth] / total[0][depth]
    return mean, total[2][depth] / total[0][depth] - mean * mean


@functools.cache
def probabilities(total, row, column):
    """Those of one cell's counts, as fractions."""
    ways = {x: math.comb(row, x) * math.comb(total - row, column - x) for x in range(min(row, column) + 1)}
    whole = sum(ways.values())
    return {x: Fraction(weight, whole) for x, weight in ways.items() if weight}


@functools.cache
@precise
def cell_mean(total, row, column):
    """Of x ln x."""
    chance, mean = arb(0), arb(0)
    weight = arb(1)
    for x in range(max(row + column - total, 0), min(row, column) + 1):
        chance, mean = chance + weight, mean + weight * f(x)
        weight *= ball(Fraction((row - x) * (column - x), (x + 1) * (total - row - column + x + 1)))
    return mean / chance


@precise
def table_mean(rows, columns, total=None):
    return sum(cell_mean(total or sum(rows), row, column) for row in rows for column in columns)


@precise
def information(table, moments=None, average=lambda x, y: (x + y) / 2):
    """The five values, from the moments of the sum of x ln x."""
    rows, columns = [sum(row) for row in table], [sum(column) for column in zip(*table, strict=True)]
    n, (mean, variance) = sum(rows), moments or table_moments(rows, columns)
    first, second = ((f(n) - sum(map(f, sums))) / n for sums in (rows, columns))
    observed = first + second + (sum(f(x) for row in table for x in row) - f(n)) / n
    expected = first + second + (mean - f(n)) / n
    return {
        "observed": observed,
        "expected": expected,
        "variance": variance / n**2,
        "adjusted": (observed - expected) / (average(first, second) - expected),
        "standardized": (observed - expected) * n / variance.sqrt(),
    }
