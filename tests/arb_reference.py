"""An independent judge: moments from their definitions in Arb's ball arithmetic. It imports nothing from exactent.

A law is a list of (weight, number of cells), with rational weights. f(x) = x ln x, and S is its sum over the counts.
"""

import functools
import math
from fractions import Fraction
from itertools import pairwise

from flint import arb, arb_poly, ctx, fmpq

BITS = 1200


def precise(function):
    """Run at BITS bits, and leave Arb's precision as it was."""

    @functools.wraps(function)
    def wrapper(*args, **kwargs):
        before, ctx.prec = ctx.prec, BITS
        try:
            return function(*args, **kwargs)
        finally:
            ctx.prec = before

    return wrapper


def fraction(x):
    """An int, Fraction, Decimal or gmpy2 number, exactly."""
    return Fraction(*map(int, x.as_integer_ratio()))


@precise
def ball(x):
    return x if isinstance(x, arb) else arb(fmpq(*fraction(x).as_integer_ratio()))


def ends(value):
    """The ends of a ball, as fractions."""
    middle, radius = (int(m) * Fraction(2) ** int(e) for m, e in (value.mid().man_exp(), value.rad().man_exp()))
    return middle - radius, middle + radius


def width(enclosure):
    return fraction(enclosure.upper) - fraction(enclosure.lower)


def contains(enclosure, value):
    """Whether `lower` and `upper` hold a ball. The ball must be too narrow to matter, so that it may touch an end."""
    low, high = ends(ball(value))
    assert high - low <= max(width(enclosure) / 2**40, Fraction(1, 2 ** (BITS // 2))), "the reference is too wide"
    return fraction(enclosure.lower) <= high and low <= fraction(enclosure.upper)


@functools.cache
@precise
def f(x):
    return x * arb(x).log() if x else arb(0)


@precise
def binomial(n, p):
    """The probabilities of 0 to n."""
    p = ball(p)
    masses, odds = [(1 - p) ** n], p / (1 - p)
    for x in range(n):
        masses.append(masses[-1] * odds * (n - x) / (x + 1))
    return masses


@precise
def poisson(expected, length):
    """The probabilities of 0 to length - 1."""
    expected = ball(expected)
    masses = [(-expected).exp()]
    for x in range(1, length):
        masses.append(masses[-1] * expected / x)
    return masses


def _dot(left, right):
    return sum((x * y for x, y in zip(left, right, strict=False)), arb(0))


def _differences(values):
    return [after - before for before, after in pairwise(values)]


@functools.cache
@precise
def cell(n, p, orders):
    """E f(N), Var f(N) and e_r = p^r E Delta^r f(Bin(n - r, p)) for r = 1 to `orders`, where N ~ Bin(n, p)."""
    masses, values = binomial(n, p), [f(x) for x in range(n + 1)]
    mean = _dot(masses, values)
    variance = _dot(masses, [(value - mean) * (value - mean) for value in values])
    coefficients = []
    for r in range(1, orders + 1):
        values = _differences(values)
        coefficients.append(ball(p) ** r * _dot(binomial(n - r, p), values))
    return mean, variance, coefficients


@precise
def cell_sums(n, total, cells, orders):
    """The sums over some cells of E f(N) and Var f(N), then of each e_r, then of each e_r^2."""
    rows = []
    for weight, count in cells:
        mean, variance, coefficients = cell(n, fraction(weight) / fraction(total), orders)
        rows.append([x * count for x in (mean, variance, *coefficients, *(e * e for e in coefficients))])
    return [sum(column) for column in zip(*rows, strict=True)]


@precise
def raw_moments(cells, n, highest=4):
    """E S^r for r = 1 to `highest`, from the product over the cells of the sums of (p z)^x exp(t f(x)) / x!."""

    def times(left, right):
        products = (sum(left[i] * right[r - i] for i in range(r + 1)) for r in range(highest + 1))
        return [arb_poly(product.coeffs()[: n + 1]) for product in products]

    total, factors = sum(fraction(weight) * count for weight, count in cells), []
    for weight, count in cells:
        masses = poisson(n * fraction(weight) / total, n + 1)
        power = [
            arb_poly([mass * f(x) ** r / math.factorial(r) for x, mass in enumerate(masses)])
            for r in range(highest + 1)
        ]
        while count:
            if count % 2:
                factors.append(power)
            count //= 2
            power = times(power, power) if count else power
    last = factors.pop()
    rest = functools.reduce(times, factors) if factors else [arb_poly([int(r == 0)]) for r in range(highest + 1)]
    at_n = [
        sum(rest[i][x] * last[r - i][n - x] for i in range(r + 1) for x in range(n + 1)) for r in range(highest + 1)
    ]
    return [at_n[r] * math.factorial(r) / at_n[0] for r in range(1, highest + 1)]


@precise
def shifted(moments, shift):
    """The moments of a variable plus `shift`, from order 1."""
    moments, powers = [arb(1), *moments], [arb(1)]
    for _ in moments:
        powers.append(powers[-1] * shift)
    return [sum(math.comb(r, i) * moments[i] * powers[r - i] for i in range(r + 1)) for r in range(1, len(moments))]


@precise
def entropy_moments(cells, n, highest=4):
    """The mean of the plug-in entropy in nats, and its central moments from order 2 to `highest`."""
    raw = raw_moments(cells, n, highest)
    central = shifted(raw, -raw[0])
    return [arb(n).log() - raw[0] / n, *(central[r - 1] / (-n) ** r for r in range(2, highest + 1))]


@precise
def enumerated_moments(weights, n):
    """The same four from every outcome, for one weight to each cell."""

    def outcomes(left, k):
        return [(left,)] if k == 1 else [(x, *rest) for x in range(left + 1) for rest in outcomes(left - x, k - 1)]

    masses, entropies = [], []
    for counts in outcomes(n, len(weights)):
        shares = (Fraction(w, sum(weights)) ** x / math.factorial(x) for w, x in zip(weights, counts, strict=True))
        masses.append(ball(math.factorial(n) * math.prod(shares)))
        entropies.append(-sum(arb(x) / n * (arb(x) / n).log() for x in counts if x))
    mean = _dot(masses, entropies)
    return [mean, *(_dot(masses, [math.prod([h - mean] * r) for h in entropies]) for r in (2, 3, 4))]


@functools.cache
@precise
def poisson_cumulants(n, expected, rho, length):
    """The four cumulants of X ln(X/n) - X for X ~ Poisson(z expected), as `length` coefficients in (z - 1)/rho.

    The sums stop where the probabilities have fallen below 2^-400, which no test can see.
    """
    stop = int(expected + 25 * math.sqrt(expected)) + 200
    masses, log_n = poisson(expected, stop), arb(n).log()
    phi, series = [f(x) - x * log_n - x for x in range(stop + length)], []
    for r in range(1, 5):
        values, coefficients = [math.prod([value] * r) for value in phi], []
        for j in range(length):
            coefficients.append(_dot(masses, values) * ball(expected * rho) ** j / math.factorial(j))
            values = _differences(values)
        series.append(arb_poly(coefficients))
    a, b, c, d = series
    cumulants = a, b - a * a, c - 3 * a * b + 2 * a**3, d - 4 * a * c - 3 * b * b + 12 * a * a * b - 6 * a**4
    return [[cumulant[j] for j in range(length)] for cumulant in cumulants]


@precise
def distance(polynomial, coefficients):
    """A lower bound on the sum of a fixed-point polynomial's errors, in its own units."""
    stored = [int(x) for x in polynomial.coefficients]
    length = max(len(stored), len(coefficients))
    pairs = zip((stored + [0] * length)[:length], [*coefficients, *[0] * length], strict=False)
    return ends(sum(abs(ball(true) * 2 ** int(polynomial.scale) - x) for x, true in pairs))[0]
