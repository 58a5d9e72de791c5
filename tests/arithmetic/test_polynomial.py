"""Fixed-point polynomials against exact rational ones that lie at the edge of their radius."""

import math
import random
from fractions import Fraction
from itertools import zip_longest

import pytest
from gmpy2 import mpz

from exactent.arithmetic.cumulants import conditioning_weights, cumulants_from, moments_from
from exactent.arithmetic.interval import Interval
from exactent.arithmetic.polynomial import Polynomial, convolve, correlate, taylor_shift

SCALE = 6


def product(left, right):
    result = [0] * (len(left) + len(right) - 1)
    for i, x in enumerate(left):
        for j, y in enumerate(right):
            result[i + j] += x * y
    return result


def pair(rng):
    """A polynomial, and exact coefficients that use up its radius."""
    size, radius = rng.choice([2, 70, 5000]), rng.choice([0, 0, 3, 900])
    stored = [rng.randint(rng.choice([0, -size]), size) for _ in range(rng.randint(1, 6))]
    exact = [Fraction(x, 2**SCALE) for x in stored]
    exact[rng.randrange(len(exact))] += Fraction(rng.choice([-1, 1]) * radius, 2**SCALE)
    return Polynomial([mpz(x) for x in stored], radius, SCALE), exact


def holds(polynomial, exact):
    pairs = zip_longest(polynomial.coefficients, exact, fillvalue=0)
    return sum(abs(int(x) - true * 2**polynomial.scale) for x, true in pairs) <= polynomial.radius


@pytest.fixture
def cases():
    rng = random.Random(2)
    return [(rng, *pair(rng), *pair(rng)) for _ in range(500)]


def test_convolve_is_exact():
    rng = random.Random(3)
    for _ in range(300):
        size = 2 ** rng.choice([0, 1, 64, 200])
        left, right = (
            [mpz(rng.choice([0, size, -size, rng.randint(-size, size)])) for _ in range(rng.randint(1, 7))]
            for _ in "lr"
        )
        assert convolve(left, right) == product(left, right)
        assert convolve(left, left) == product(left, left)


def test_correlate_and_taylor_shift_are_exact():
    rng = random.Random(4)
    for _ in range(300):
        size, length = 2 ** rng.choice([0, 1, 64, 200]), rng.randint(1, 7)
        weights = [mpz(rng.choice([0, size, rng.randint(0, size)])) for _ in range(length)]
        values = [
            mpz(rng.choice([0, size, -size, rng.randint(-size, size)])) for _ in range(length + rng.randint(0, 4))
        ]
        assert correlate(weights, values) == product(weights[::-1], values)[length - 1 : len(values)]
        shifted = [sum(math.comb(a, j) * value for a, value in enumerate(values)) for j in range(len(values))]
        assert taylor_shift(values, 4) == shifted[:4]


def test_dilation(cases):
    for rng, a, _, _, _ in cases:
        ratio, factor = (Fraction(rng.randint(-20, 20), rng.randint(1, 20)) for _ in "rf")
        exact = [int(x) * factor * ratio**j for j, x in enumerate(a.coefficients)]
        assert holds(Polynomial.dilated(a.coefficients, ratio, factor=factor, scale=SCALE), exact)


def test_two_floors_in_one_product():
    """The coefficient loses 63/64 of a unit, and the carried error is 63/64 as well."""
    assert holds(Polynomial([mpz(1)], 1, 6) * Polynomial([mpz(63)], 0, 6), [Fraction(2 * 63, 64**2)])


def test_sums_and_products(cases):
    for _, a, exact_a, b, exact_b in cases:
        assert holds(a + b, [x + y for x, y in zip_longest(exact_a, exact_b, fillvalue=0)])
        assert holds(a * -3, [-3 * x for x in exact_a])
        assert holds(a * b, product(exact_a, exact_b))
        carried = (a.norm() + a.radius) * (b.norm() + b.radius) - a.norm() * b.norm()
        assert (a * b).radius <= (carried >> SCALE) + 12


def test_products_with_exact_polynomials(cases):
    for rng, a, exact, _, _ in cases:
        factor, denominator = [rng.randint(-9, 9) for _ in range(rng.randint(1, 3))], rng.randint(1, 20)
        assert holds(a.times(factor, denominator), [x / denominator for x in product(exact, factor)])


def test_shortening(cases):
    for rng, a, exact, _, _ in cases:
        allowance = rng.choice([0, 100])
        assert holds(a.trimmed(allowance), exact)
        assert a.trimmed(allowance).radius <= a.radius + max(a.radius, allowance)
        assert holds(a.truncated(2), exact[:2])
        assert holds(a.at_one(), [sum(exact)])
        assert holds(a.coarsened(rng.randint(0, SCALE)), exact)


def test_constants_and_widening(cases):
    for rng, a, exact, _, _ in cases:
        value = Fraction(rng.randint(0, 999), rng.randint(1, 999))
        assert holds(Polynomial.constant(Interval.of(-value, rng.choice([3, 40])), SCALE), [-value])
        assert holds(a.widened(Interval.of(value, 40)), [*exact, value])


def test_cumulants_of_a_poisson_count():
    assert moments_from([2, 2, 2, 2]) == [2, 6, 22, 94]
    assert cumulants_from([2, 6, 22, 94]) == [2, 2, 2, 2]


@pytest.mark.parametrize("n", [1, 3, 10])
def test_conditioning_weights_give_falling_factorials(n):
    weights, power, falling = conditioning_weights(n, 14), [1], Fraction(1)
    for a in range(14):
        assert sum(Fraction(c * weights[j], n**j) for j, c in enumerate(power)) == falling
        power, falling = product(power, [1, 1]), falling * (n - a) / n
