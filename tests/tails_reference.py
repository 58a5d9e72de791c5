"""Every outcome of a small multinomial, in rationals. It shares no code with the product."""

import math
from collections import Counter, defaultdict
from fractions import Fraction
from functools import cache
from itertools import combinations, pairwise


def outcomes(weights, n):
    """(counts, probability)."""
    k, whole = len(weights), sum(weights) ** n
    for bars in combinations(range(n + k - 1), k - 1):
        counts = [b - a - 1 for a, b in pairwise((-1, *bars, n + k - 1))]
        ways = math.factorial(n) // math.prod(map(math.factorial, counts))
        yield counts, Fraction(ways * math.prod(w**x for w, x in zip(weights, counts, strict=True)), whole)


def likelihood_ratio(weights, counts):
    """exp(G / 2)."""
    unit = Fraction(sum(weights), sum(counts))
    return math.prod((x * unit / w) ** x for w, x in zip(weights, counts, strict=True) if x)


def key_of(statistic, weights, counts):
    """A rational that rises with the statistic: exp T for "entropy" and "g", X^2, or n! over the probability."""
    n, total = sum(counts), sum(weights)
    if statistic == "entropy":
        return math.prod(x**x for x in counts)
    if statistic == "g":
        return likelihood_ratio(weights, counts)
    means = [Fraction(n * w, total) for w in weights]
    if statistic == "pearson":
        return sum((x - mean) ** 2 / mean for x, mean in zip(counts, means, strict=True))
    return math.prod(math.factorial(x) / (mean / n) ** x for x, mean in zip(counts, means, strict=True))


@cache
def atoms(weights, n, statistic="entropy"):
    """For each value of the statistic, in ascending order: (its key, P(reaching it), counts that have it)."""
    masses, examples = defaultdict(Fraction), {}
    for counts, probability in outcomes(weights, n):
        key = key_of(statistic, weights, counts)
        masses[key] += probability
        examples[key] = counts
    found, above = [], Fraction(1)
    for key in sorted(masses):
        found.append((key, above, examples[key]))
        above -= masses[key]
    return found


def partitions(n, largest):
    if n == 0:
        yield ()
    for first in range(min(n, largest), 0, -1):
        for rest in partitions(n - first, first):
            yield first, *rest


def patterns(k, n):
    """(positive counts, probability) for k equal cells, whatever their order."""
    for counts in partitions(n, n):
        orders = math.perm(k, len(counts)) // math.prod(map(math.factorial, Counter(counts).values()))
        yield counts, Fraction(orders * math.factorial(n) // math.prod(map(math.factorial, counts)), k**n)


def entropy_of(product, n):
    return math.log(n) - math.log(product) / n


def holds(result, truth):
    return Fraction(result.lower) <= truth <= Fraction(result.upper)
