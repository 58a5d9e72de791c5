"""The sums over cells from their published forms, and their moments, in Arb. It imports nothing from exactent."""

import functools
import math
from fractions import Fraction

from arb_reference import ball, f, poisson, precise
from flint import arb, arb_poly

SUMS = [
    *("plug-in", "miller-madow", "jackknife", "zhang", "grassberger", "grassberger-1988", "bonachela"),
    *("dirichlet:1/3", "tsallis:1/2", "tsallis:2.01", "simpson", "richness"),
]


@functools.cache
@precise
def psi(z):
    return ball(z).digamma() if z <= 1 or z > 3000 else _stepped(Fraction(z))


def _stepped(z):
    for below in range(math.ceil(z) - 1, 0, -200):  # fills the cache from below, so that the recursion stays short
        psi(z - below)
    return psi(z - 1) + ball(1 / (z - 1))


@precise
def term(name, n, k, x):
    family, _, text = name.partition(":")
    a, share, sign = Fraction(text or 0), arb(x) / n, (-1) ** x
    if family == "bonachela":
        return (x + 1) * (psi(n + 3) - psi(x + 2)) / (n + 2)
    if family == "dirichlet":
        return ball((x + a) / (n + k * a)) * (psi(n + k * a + 1) - psi(x + a + 1))
    if x == 0:
        return arb(0)
    forms = {
        "plug-in": lambda: -share * share.log(),
        "miller-madow": lambda: -share * share.log() + (1 - share) / (2 * n),
        "jackknife": lambda: share * (f(n) - f(n - 1) - f(x) + f(x - 1)),
        "zhang": lambda: share * (psi(n) - psi(x)),
        "grassberger": lambda: (
            share * (arb(n).log() - psi(x) - sign * (psi(Fraction(x + 1, 2)) - psi(Fraction(x, 2))) / 2)
        ),
        "grassberger-1988": lambda: share * (arb(n).log() - psi(x) - arb(sign) / (x + 1)),
        "tsallis": lambda: (share - share ** ball(a)) / ball(a - 1),
        "simpson": lambda: arb(x * (n - x)) / (n * (n - 1)),
        "richness": lambda: arb(1),
    }
    return forms[family]()


@functools.cache
def terms(name, n, k):
    return [term(name, n, k, x) for x in range(n + 1)]


@precise
def law_value(name, weights):
    family, _, text = name.partition(":")
    shares = [ball(Fraction(w) / sum(weights)) for w in weights if w]
    if family in ("tsallis", "simpson"):
        order = ball(Fraction(text or 2))
        return (1 - sum(p**order for p in shares)) / (order - 1)
    return arb(len(shares)) if family == "richness" else -sum(p * p.log() for p in shares)


@precise
def convolved(values, weights):
    """The mean and the variance of the sum of values[count] over the cells, at n = len(values) - 1."""
    n, values, total = len(values) - 1, list(map(ball, values)), [arb_poly([1]), arb_poly([]), arb_poly([])]
    for weight in weights:
        masses = poisson(Fraction(n * weight, sum(weights)), n + 1)
        a, b, c = (
            arb_poly([math.prod([g] * r, start=m) for m, g in zip(masses, values, strict=True)]) for r in range(3)
        )
        products = total[0] * a, total[1] * a + total[0] * b, total[2] * a + 2 * total[1] * b + total[0] * c
        total = [arb_poly(product.coeffs()[: n + 1]) for product in products]
    mean = total[1][n] / total[0][n]
    return mean, total[2][n] / total[0][n] - mean * mean


@precise
def enumerated(values, weights):
    """The same from every outcome."""

    def outcomes(left, k):
        return [(left,)] if k == 1 else [(x, *rest) for x in range(left + 1) for rest in outcomes(left - x, k - 1)]

    n, pairs = len(values) - 1, []
    for counts in outcomes(n, len(weights)):
        shares = (Fraction(w, sum(weights)) ** x / math.factorial(x) for w, x in zip(weights, counts, strict=True))
        pairs.append((ball(math.factorial(n) * math.prod(shares)), sum(ball(values[x]) for x in counts)))
    mean = sum(mass * value for mass, value in pairs)
    return mean, sum(mass * (value - mean) * (value - mean) for mass, value in pairs)


@precise
def with_errors(name, weights, mean, variance):
    """The five quantities of `moments`, by name."""
    truth = law_value(name, weights)
    rmse = ((mean - truth) * (mean - truth) + variance).sqrt()
    return {"mean": mean, "variance": variance, "law_value": truth, "bias": mean - truth, "rmse": rmse}
