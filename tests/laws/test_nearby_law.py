"""The terms of rule NEARBY-LAW that only many draws, a tiny cell or a weight that cancels bring out."""

import math
from fractions import Fraction

import pytest
from flint import arb, ctx

from exactent import Law
from exactent.arithmetic.interval import Interval
from exactent.engines import plug_in
from exactent.estimators.estimator import parse_estimator
from exactent.exact import quantities
from exactent.laws import law as laws
from exactent.series import power_sums

LAW = Law("formula:2:sqrt(i)")


@pytest.fixture(autouse=True)
def precise():
    with ctx.workprec(1500):
        yield


def ball(x):
    return arb(int(x.numerator)) / int(x.denominator)


def holds(interval, expected):
    lower, upper = map(ball, interval.rational_ends())
    return lower <= expected <= upper


@pytest.mark.parametrize(
    ("text", "weight"),
    [
        ("exp(100*i)", lambda i: arb(100 * i).exp()),
        ("sqrt(i + 1 + 1e-40) - sqrt(i + 1)", lambda i: (i + 1 + arb(10) ** -40).sqrt() - arb(i + 1).sqrt()),
    ],
)
def test_every_probability_of_the_nearby_law_is_within_its_factor(text, weight):
    weights = sorted(map(weight, (1, 2, 3)))
    near = laws.nearby_law(Law(f"formula:3:{text}"), 256).probabilities()
    for found, expected in zip(near, weights, strict=True):
        assert abs((ball(found) * sum(weights) / expected).log()) < arb(2) ** -256


def test_a_sample_of_n_draws_has_the_factor_of_one_draw_n_times():
    factor = laws.sample_factor(1000, 20)
    for sign in (-1, 1):
        assert holds(factor, (arb(sign * 1000) / 2**20).exp())
    assert factor.width() < 2001 / 2**20


def test_the_higher_moments_allow_for_the_nearby_law(monkeypatch):
    n, exact_factor = 5, laws.sample_factor
    p = 1 / (1 + arb(2).sqrt())
    near = Fraction(float(p) * (1 + 2**-21))
    monkeypatch.setattr(plug_in, "nearby_law", lambda law, bits: Law([near, 1 - near]))
    monkeypatch.setattr(plug_in, "sample_factor", lambda n, bits: exact_factor(n, 20))
    chances = [math.comb(n, x) * p**x * (1 - p) ** (n - x) for x in range(n + 1)]
    values = [sum((arb(n) / y).log() * y / n for y in (x, n - x) if y) for x in range(n + 1)]
    mean = sum(chance * value for chance, value in zip(chances, values, strict=True))
    for r, moment in enumerate(plug_in._of_irrational_law(LAW, n, 60, 4, "auto")[2:], 3):
        assert holds(moment, sum(chance * (x - mean) ** r for chance, x in zip(chances, values, strict=True)))
        assert moment.width() < 1e-3


def test_zhangs_bias_is_given_the_factor_of_3n_over_the_smallest_probability(monkeypatch):
    asked = []

    def factor(draws, bits):
        asked.append(draws)
        return Interval.of(1, bits)

    monkeypatch.setattr(quantities, "sample_factor", factor)
    quantities.MomentProblem(parse_estimator("zhang"), Law("formula:2:exp(9*i)"), 7).enclose(["bias"], 40)
    (draws,) = asked
    assert draws >= 3 * 7 * (1 + math.exp(9))


def test_the_centred_logarithms_share_an_origin_above_every_probability(monkeypatch):
    """The variance of ln p does not depend on that origin."""
    exact_factor, p = laws.sample_factor, 1 / (1 + arb(2).sqrt())
    near = Fraction(float(p) * (1 + 2**-20.01))
    monkeypatch.setattr(power_sums, "nearby_law", lambda law, bits: Law([near, 1 - near]))
    monkeypatch.setattr(power_sums, "sample_factor", lambda n, bits: exact_factor(n, 20))
    sums = power_sums.LawSums(LAW, 60, centred=True)
    origin = (1 - ball(near)) * (arb(2) ** -20).exp()
    assert holds(sums[0, 1], (p / origin).log() + ((1 - p) / origin).log())
    assert holds(sums[-1, 2] - sums[-1, 1] ** 2, p * (1 - p) * (arb(2).log() / 2) ** 2)
