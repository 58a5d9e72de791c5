"""Every outcome of a small multinomial, in rationals. It shares no code with the product."""

import math
from collections import defaultdict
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


@cache
def atoms(weights, n, is_deviance=False):
    """(exp T, P(T >= that), counts) in ascending order. T is the sum of x ln x, or else G / 2."""
    masses, examples = defaultdict(Fraction), {}
    for counts, probability in outcomes(weights, n):
        key = likelihood_ratio(weights, counts) if is_deviance else math.prod(x**x for x in counts)
        masses[key] += probability
        examples[key] = counts
    found, above = [], Fraction(1)
    for key in sorted(masses):
        found.append((key, above, examples[key]))
        above -= masses[key]
    return found


def entropy_of(product, n):
    return math.log(n) - math.log(product) / n


def holds(result, truth):
    return Fraction(result.lower) <= truth <= Fraction(result.upper)
