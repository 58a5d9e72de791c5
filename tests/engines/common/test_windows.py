"""Rule WINDOW at a few bits, against exact probabilities and Arb."""

import itertools
import math
import random
from fractions import Fraction

import arb_reference as ref
import pytest
from gmpy2 import mpz

from exactent.engines.common.windows import binomial_window, hypergeometric_window, poisson_weights, poisson_window


@ref.precise
def check_window(window, masses, bits):
    unit = max(mass.mid() for mass in masses) / 2**bits
    assert max(window.weights) == 2**bits
    assert not any(int(weight) > masses[x] / unit + 1e-100 for x, weight in enumerate(window.weights, window.start))
    assert 1 / unit - int(sum(window.weights)) < int(window.deficit) + ref.ball(1e-100)
    assert window.deficit <= 4 * (len(window.weights) + math.isqrt(len(masses))) ** 2


def hypergeometric(population, marked, draws):
    ways = (math.comb(marked, x) * math.comb(population - marked, draws - x) for x in range(draws + 1))
    return [ref.ball(Fraction(x, math.comb(population, draws))) for x in ways]


@pytest.mark.parametrize("bits", [1, 2, 3, 5, 8, 20])
def test_a_window_loses_at_most_its_deficit(bits):
    rng = random.Random(bits)
    for _ in range(40):
        n, p = rng.randint(1, 150), Fraction(rng.randint(1, 99), rng.choice([100, 10_000]))
        check_window(binomial_window(n, p.numerator, p.denominator, bits), ref.binomial(n, p), bits)
        check_window(poisson_window(n * p.numerator, p.denominator, bits), ref.poisson(n * p, 2 * n + 30), bits)
        population = n + rng.choice([0, 3, n, 10**4, 10**15])
        marked = rng.randint(0, population)
        check_window(hypergeometric_window(population, marked, n, bits), hypergeometric(population, marked, n), bits)


@pytest.mark.parametrize("population", range(8))
def test_every_small_urn(population):
    for marked, draws in itertools.product(range(population + 1), repeat=2):
        window = hypergeometric_window(population, marked, draws, 30)
        check_window(window, hypergeometric(population, marked, draws), 30)
        assert (window.start, window.stop - 1) == (max(marked + draws - population, 0), min(marked, draws))


def test_a_wide_hypergeometric_window_has_the_known_mean_and_variance():
    population, marked, draws = mpz(10**7), mpz(3 * 10**6), mpz(10**6)
    window = hypergeometric_window(population, marked, draws, 80)
    mass = sum(window.weights)
    first, second = (sum(w * (x - 300_000) ** r for x, w in enumerate(window.weights, window.start)) for r in (1, 2))
    assert abs(Fraction(int(first), int(mass))) < 1e-15
    assert abs(Fraction(int(second), int(mass)) - Fraction(210_000 * 9 * 10**6, 10**7 - 1)) < 1e-12
    assert window.deficit << 60 < mass


@pytest.mark.parametrize("counts", [range(11, 41), range(36, 41), range(21), range(28, 29), range(-2, 30)], ids=str)
def test_poisson_weights_are_short_by_their_distance_from_the_mode(counts):
    for x, weight in zip(counts, poisson_weights(200, 7, 10, counts), strict=True):
        exact = Fraction(200, 7) ** (x - 28) * math.factorial(28) / math.factorial(x) if x >= 0 else 0
        assert 0 <= exact * 2**10 - int(weight) <= abs(x - 28)
