"""Each mistake, in a small implementation that shares no code with the package."""

import math
import random
from itertools import permutations

import numpy as np
import pytest
from scipy.special import entr
from scipy.stats import binom, entropy

import exactent


def sound(p, n):
    """In doubles. Given one count, another is binomial."""
    x = np.arange(n + 1)
    h, p = entr(x / n), p[p > 0]
    weights = [binom.pmf(x, n, q) for q in p]
    centred = [h - w @ h for w in weights]
    variance = sum(w @ c**2 for w, c in zip(weights, centred, strict=True))
    for i, j in permutations(range(len(p)), 2):
        given = binom.pmf(x, n - x[:, None], min(p[j] / (1 - p[i]), 1))
        variance += (weights[i] * centred[i]) @ given @ centred[j]
    return sum(w @ h for w in weights), variance


def first_order(p, n, k=None):
    h = entr(p).sum()
    return h - ((k or np.count_nonzero(p)) - 1) / (2 * n), (p[p > 0] @ np.log(p[p > 0]) ** 2 - h**2) / n


def third_order_mean(p, n):
    return first_order(p, n)[0] + (1 - sum(1 / p)) / (12 * n**2) + sum(1 / p - 1 / p**2) / (12 * n**3)


def misprinted_variance(p, n):
    def single(a):
        return math.comb(n - 1, a) * sum(p ** (n - a) * (1 - p) ** a)

    weights = [single(a) for a in range(n)]
    first = sum(weights[a] * weights[b] * math.log((n - a) / (n - b)) ** 2 for b in range(n) for a in range(b))
    second = sum(
        math.comb(n - 2, b)
        * math.comb(n - b - 2, a)
        * sum(x ** (n - a - b - 1) * (1 - x) ** (a + 1) * (1 - x * y) ** b for x, y in permutations(p.tolist(), 2))
        * math.log((n - a - b - 1) / (a + 1)) ** 2
        for b in range(n - 2)
        for a in range((n - b - 2) // 2 + 1)
    )
    return first - (n - 1) / n * second


def small(function):
    return lambda p, n: function(p, n) if len(p) <= 6 and n <= 50 else None


def in_unit(unit):
    return lambda p, n: np.array(sound(p, n)) / [unit(p), unit(p) ** 2]


MISTAKES = {
    "bits": (in_unit(lambda p: math.log(2)), None, {"mean": ["bits"], "variance": ["bits"]}),
    "normalized": (in_unit(lambda p: math.log(len(p))), None, {"mean": ["normalized"], "variance": ["normalized"]}),
    "deviation": (lambda p, n: math.sqrt(abs(sound(p, n)[1])), "variance", {"variance": ["standard-deviation"]}),
    "first order": (first_order, None, {"mean": ["series-order-1"], "variance": ["series-order-1"]}),
    "third order": (lambda p, n: third_order_mean(p[p > 0], n), None, {"mean": ["series-order-3"]}),
    "misprint": (misprinted_variance, "variance", {"variance": ["misprinted-variance"]}),
    "no covariance": (
        lambda p, n: sum(q * (1 - q) * (math.log(q) + 1) ** 2 for q in p if q) / n,
        "variance",
        {"variance": ["no-covariance"]},
    ),
    "zero cells": (lambda p, n: first_order(p, n, len(p))[0], None, {"mean": ["series-order-1", "zero-cells-in-k"]}),
    "two at once": (lambda p, n: first_order(p, n)[0] / math.log(2), None, {"mean": ["series-order-1", "bits"]}),
    "n - 1": (lambda p, n: sound(p, max(n - 1, 1)), None, {"mean": ["n-minus-1"], "variance": ["n-minus-1"]}),
    "kurtosis": (
        lambda p, n: float(exactent.excess_kurtosis(p, n, digits=15)) + 3,
        "excess_kurtosis",
        {"excess_kurtosis": ["plain-kurtosis"]},
    ),
}


@pytest.mark.parametrize("name", MISTAKES)
def test_a_mistake_is_named(name):
    function, quantities, expected = MISTAKES[name]
    found = {}
    for item in exactent.verify(function=small(function), quantities=quantities, level="medium").diagnosis:
        found.setdefault(item["quantity"], []).append(item["slip"])
    assert found == expected


def test_correct_doubles_pass_the_default_and_get_no_diagnosis():
    result = exactent.verify(function=lambda p, n: sound(p, n) if len(p) * n <= 1000 else None, level="medium")
    assert result.passed and result.to_dict()["counts"]["correct"] > 30
    strict = exactent.verify(function=small(sound), level="easy", min_lre=20)
    assert not strict.passed and strict.diagnosis == []


@pytest.mark.parametrize(("size", "form"), [(1, ".17g"), (1e-2, ".17g"), (1e-2, ".4g"), (1e-4, ".6g")])
def test_noise_gets_no_diagnosis(size, form):
    rng = random.Random(1)
    noisy = small(lambda p, n: [format(x * (1 + size * rng.gauss()), form) for x in sound(p, n)])
    result = exactent.verify(function=noisy, level="easy")
    assert not result.passed and result.diagnosis == []


def means(function, sizes, form):
    p = np.arange(1, 7) / 21
    return exactent.verify([{"n": n, "mean": format(function(p, n), form)} for n in sizes], law="linear:6")


def sound_mean(p, n):
    x = np.arange(n + 1)
    return sum(binom.pmf(x, n, q) @ entr(x / n) for q in p)


@pytest.mark.parametrize(("sizes", "form"), [([1300], ".17g"), ([1300], ".10f"), ([1300, 2000, 5000], ".8f")])
def test_values_that_pass_but_fit_a_mistake(sizes, form):
    result = means(lambda p, n: sound_mean(p, n - 1), sizes, form)
    assert result.passed and [(x["slip"], x["verdict"]) for x in result.diagnosis] == [("n-minus-1", "correct")]
    assert "pass, but fit a common mistake" in result.remarks()[-1]
    assert means(sound_mean, sizes, form).diagnosis == []


def test_a_series_passes_at_large_n_and_is_named():
    result = means(lambda p, n: first_order(p, n)[0], [10**4, 10**5], ".17g")
    assert result.passed and [item["slip"] for item in result.diagnosis] == ["series-order-1"]


def test_noise_that_passes_gets_no_diagnosis():
    rng = random.Random(2)
    result = means(lambda p, n: sound_mean(p, n) * (1 + 2e-7 * rng.gauss()), range(1300, 4000, 300), ".17g")
    assert result.passed and result.diagnosis == []


@pytest.mark.parametrize(
    "function",
    [
        entropy,
        lambda p, n: entr(p).sum(),
        lambda p, base: entropy(p, base=base),
        lambda p, n: entropy([n, *p]),  # as a program does that reads a line of counts
        lambda counts: entropy(counts),
    ],
)
def test_the_entropy_of_the_law_is_no_mean(function):
    assert "--estimator plug-in" in " ".join(exactent.verify(function=function, level="easy").remarks())
