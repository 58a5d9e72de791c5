"""Laws with irrational probabilities, against enumeration in Arb, and each term of rule NEARBY-TAILS."""

import math
from fractions import Fraction
from itertools import pairwise

import pytest
from flint import arb, ctx, fmpq
from tails_reference import entropy_of, outcomes

import exactent
from exactent import Law, cdf, fit_test, quantile, sf
from exactent.distribution import p_value, pairing, tails
from exactent.laws.formula import WeightFormula

WEIGHTS = {
    "benford": lambda: [(1 + arb(1) / i).log() for i in range(1, 10)],
    "zipf:4:1.1": lambda: [arb(i) ** (-arb(11) / 10) for i in range(1, 5)],
    "formula:3:exp(sqrt(i))": lambda: [arb(i).sqrt().exp() for i in range(1, 4)],
}
CASES = [("benford", 4), ("zipf:4:1.1", 9), ("formula:3:exp(sqrt(i))", 20)]


@pytest.fixture(autouse=True)
def precise_arb(monkeypatch):
    monkeypatch.setattr(ctx, "prec", 600)


def holds(result, truth):
    lower, upper = (arb(fmpq(*Fraction(end).as_integer_ratio())) for end in (result.lower, result.upper))
    return not (truth < lower or truth > upper)


def samples(law, n):
    """(counts, their probability, the three statistics)."""
    weights = WEIGHTS[law]()
    means = [n * w / sum(weights) for w in weights]
    for counts, _ in outcomes((1,) * len(means), n):
        cells = list(zip(counts, means, strict=True))
        mass = math.factorial(n) * math.prod((mean / n) ** x / math.factorial(x) for x, mean in cells)
        g = 2 * sum(x * (x / mean).log() for x, mean in cells if x)
        yield counts, mass, {"g": g, "pearson": sum((x - mean) ** 2 / mean for x, mean in cells), "probability": -mass}


def true_cdf(law, n):
    """(h, P(H <= h)) for each value of the entropy, in ascending order."""
    masses, total = {}, arb(0)
    for counts, mass, _ in samples(law, n):
        key = math.prod(x**x for x in counts)
        masses[key] = masses.get(key, 0) + mass
    return [(entropy_of(key, n), total := total + masses[key]) for key in sorted(masses, reverse=True)]


@pytest.fixture
def coarse(monkeypatch):
    """The rational law is within a factor exp(2^-7) only."""
    for module in (tails, pairing, p_value):
        monkeypatch.setattr(module, "nearby_bits", lambda digits: 7)
    rounded = WeightFormula(3, "exp(sqrt(i))").whole_weights(8)
    monkeypatch.setattr(tails, "nearby_law", lambda law, bits: Law(rounded))


@pytest.mark.parametrize(("law", "n"), CASES)
def test_tails_and_quantiles(law, n):
    for h, at_most in true_cdf(law, n)[:-1:3]:
        below, above = (function(law, n, h + 1e-9, digits=90) for function in (cdf, sf))
        assert below.digits == above.digits == 90
        assert holds(below, at_most)
        assert holds(above, 1 - at_most)
        assert float(quantile(law, n, float(at_most) * (1 - 1e-9))) == pytest.approx(h, abs=1e-9)
    assert cdf(law, n, [-1, 9]) == [0, 1]
    assert cdf(law, n, 9).lower == 1


@pytest.mark.parametrize("name", ["g", "pearson", "probability"])
@pytest.mark.parametrize(("law", "n"), CASES)
def test_the_test_of_fit(law, n, name):
    every = list(samples(law, n))
    for counts, mass, own in every[::29]:
        result = fit_test(counts, law, statistic=name, digits=30)
        near = [other_mass for _, other_mass, other in every if other[name].overlaps(own[name])]
        beyond = sum(other_mass for _, other_mass, other in every if other[name] > own[name])
        assert holds(result.p_value, beyond + sum(near))
        assert holds(result.p_value, beyond + mass)  # in case the others do not tie
        assert result.p_value.digits == 30 or len(near) > 1
        assert result.statistic == pytest.approx(abs(float(own[name])))


def test_a_tie_that_cannot_be_decided():
    """Cells 1 and 3 are equal, which no enclosure shows."""
    result = fit_test([2, 0, 0], "formula:3:sqrt(2+(i-2)^2)")
    p = math.sqrt(3) / (2 * math.sqrt(3) + math.sqrt(2))
    rarest = (1 - 2 * p) ** 2
    assert float(result.p_lower) == pytest.approx(rarest + p**2, rel=1e-3)
    assert float(result.p_upper) == pytest.approx(rarest + 2 * p**2, rel=1e-3)
    assert "effort" not in " ".join(result.notices)


def test_a_tie_between_rational_weights_is_decided():
    assert fit_test([0, 2, 1], "formula:3:max(1, log(i))").p_value.digits == 10


def test_a_perfect_fit_to_irrational_weights():
    result = fit_test([1, 2, 3], "formula:3:i*sqrt(2)")
    assert (result.p_value, result.p_chi_square) == (1, 1)
    assert result.statistic < 1e-60


def test_a_coarse_law_widens_tails_and_quantiles(coarse):
    law, n = "formula:3:exp(sqrt(i))", 6
    steps = true_cdf(law, n)
    for (h, at_most), (following, _) in pairwise(steps):
        assert holds(cdf(law, n, h + 1e-9), at_most)
        for level, truth in ((float(at_most) * (1 - 1e-12), h), (float(at_most) * (1 + 1e-12), following)):
            found = quantile(law, n, level)
            assert float(found.lower) - 1e-12 <= truth <= float(found.upper) + 1e-12


@pytest.mark.parametrize("name", ["g", "pearson", "probability"])
def test_a_coarse_law_widens_the_test_of_fit(coarse, name, monkeypatch):
    # The weights are moved by nearly all that is allowed, so that outcomes change their order.
    weights = [int(float(w) * 10**6 * factor) for w, factor in zip(WEIGHTS[CASES[2][0]](), (1, 0.9962, 1), strict=True)]
    monkeypatch.setattr(WeightFormula, "whole_weights", lambda formula, bits: weights)
    monkeypatch.setattr("exactent.laws.law._rounded_law", lambda formula, bits: Law(weights))
    every = list(samples(*CASES[2]))
    for counts, mass, own in every[::2]:
        result = fit_test(counts, CASES[2][0], statistic=name, digits=12)
        assert holds(result.p_value, mass + sum(x for _, x, other in every if other[name] > own[name]))


def test_the_models_and_the_commands(cli):
    exact, models = exactent.moments("benford", 500), exactent.models("benford", 500)
    assert set(models) == {"asymptotic", "corrected", "exact-normal", "four-moment"}
    assert models["exact-normal"].ppf(0.5) == pytest.approx(float(exact.mean))
    for row in cli.json("simulate", "zipf:30:1.1", "-n", 200, "--seed", 1, "--confidence", 0.999)["rows"]:
        assert row["certified"] is None or row["ci_lower"] < float(row["certified"]) < row["ci_upper"]
    overview = cli.json("distribution", "zipf:4:1.1", "-n", 9, "--effort", 0.1)
    median = next(h for h, at_most in true_cdf("zipf:4:1.1", 9) if at_most > 0.5)
    assert float(overview["rows"][4]["value"]) == pytest.approx(median)
    assert len(overview["models"]) == 4
    assert cli.json("test", "3,1,0,0,0,0,0,0,0", "--counts", "--against", "benford")["rows"][0]["df"] == 8
