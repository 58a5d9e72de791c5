"""Laws with irrational probabilities, against Arb at far more digits than any rounding of the law would keep."""

import itertools
import json
import math
import pickle
from fractions import Fraction
from pathlib import Path

import pytest
from flint import arb, ctx

import exactent
from exactent import InputError, Law, LimitError
from exactent.arithmetic.interval import Interval
from exactent.engines import plug_in
from exactent.estimators.estimator import parse_estimator
from exactent.exact import law_values, quantities
from exactent.laws import law as laws
from exactent.series import formula_values, power_sums

REFERENCE = json.loads((Path(__file__).parents[1] / "data" / "reference-laws.json").read_text())["moments"]
LAW, N, DIGITS = "formula:3:sqrt(i)*log(i + 1)", 5, 200
TERMS = {
    "plug-in": lambda x: -arb(x) / N * (arb(x) / N).log() if x else arb(0),
    "zhang": lambda x: arb(x) / N * (arb(N).digamma() - arb(x).digamma()) if x else arb(0),
    "richness": lambda x: arb(x > 0),
}


@pytest.fixture(autouse=True)
def precise():
    with ctx.workprec(1200):
        yield


def probabilities():
    weights = [arb(i).sqrt() * arb(i + 1).log() for i in (1, 2, 3)]
    return [weight / sum(weights) for weight in weights]


def enumerated(name):
    """By name, in Arb."""
    p, outcomes = probabilities(), []
    for draws in itertools.product(range(3), repeat=N):
        outcomes.append((math.prod(p[i] for i in draws), sum(TERMS[name](draws.count(i)) for i in range(3))))
    mean = sum(chance * value for chance, value in outcomes)
    second, third, fourth = (sum(chance * math.prod([x - mean] * r) for chance, x in outcomes) for r in (2, 3, 4))
    truth = arb(3) if name == "richness" else -sum(x * x.log() for x in p)
    found = {"mean": mean, "variance": second, "law_value": truth, "bias": mean - truth}
    found |= {"standard_deviation": second.sqrt(), "rmse": (second + (mean - truth) ** 2).sqrt()}
    if name == "plug-in":
        found |= {"skewness": third / second**1.5, "excess_kurtosis": fourth / second**2 - 3}
    return found


def assert_certifies(result, expected):
    assert not arb(str(result.lower)) > expected
    assert not arb(str(result.upper)) < expected
    assert abs(arb(str(result.value)) / expected - 1) < arb(10) ** (1 - DIGITS)


@pytest.mark.parametrize("case", REFERENCE, ids=lambda case: case["law"])
def test_reference_values(cli, case):
    found = cli.json("moments", case["law"], "-n", case["n"], "--digits", 40)
    assert (found["mean"]["value"], found["variance"]["value"]) == (case["mean"], case["variance"])


@pytest.mark.parametrize("method", ["auto", "enumerate"])
@pytest.mark.parametrize("name", TERMS)
def test_every_moment_is_that_of_the_true_law(name, method):
    result = exactent.moments(LAW, N, estimator=name, digits=DIGITS, shape=name == "plug-in", method=method)
    for quantity, expected in enumerated(name).items():
        assert_certifies(getattr(result, quantity), expected)


def test_series_formulas_and_indices_are_those_of_the_true_law():
    p = probabilities()
    assert_certifies(exactent.series.coefficients("mean", 2, LAW, digits=DIGITS)[2], (1 - sum(1 / x for x in p)) / 12)
    spread = sum(x * x.log() ** 2 for x in p) - sum(x * x.log() for x in p) ** 2
    assert_certifies(exactent.series.coefficients("variance", 1, LAW, digits=DIGITS)[1], spread)
    assert_certifies(exactent.entropy(LAW, "renyi:2", weights=True, digits=DIGITS), -sum(x * x for x in p).log())
    value = exactent.compare(LAW, N, approximations="sum(p^3)", digits=DIGITS).rows[0]["value"]
    assert abs(arb(value) - sum(x**3 for x in p)) < arb(10) ** -DIGITS


@pytest.fixture
def coarse(monkeypatch):
    """Every nearby law is as far off as 12 bits allow, and the bounds are told so."""

    def nearby(law, bits):
        if laws.is_rational(law):
            return law
        shifts = (1 + 2**-13.1, 1, 1 - 2**-13.1)
        return Law([Fraction(float(p) * shift) for p, shift in zip(probabilities(), shifts, strict=True)], weights=True)

    exact_factor = laws.sample_factor
    for module in (laws, plug_in, quantities, law_values, power_sums):
        monkeypatch.setattr(module, "nearby_law", nearby)
        monkeypatch.setattr(module, "sample_factor", lambda n, bits: exact_factor(n, 12))


def holds(interval: Interval, expected):
    lower, upper = (arb(int(end.numerator)) / int(end.denominator) for end in interval.rational_ends())
    return not lower > expected and not upper < expected


@pytest.mark.parametrize("name", TERMS)
def test_the_distance_to_the_nearby_law_is_in_every_enclosure(coarse, name):
    problem = quantities.MomentProblem(parse_estimator(name), Law(LAW), N)
    for quantity, expected in enumerated(name).items():
        enclosure = problem.enclose([quantity], 60)[0].at(0)
        assert holds(enclosure, expected), quantity
        assert quantity in plug_in.SHAPE or enclosure.width() < 2, quantity


def test_the_distance_to_the_nearby_law_is_in_the_sums(coarse):
    p, law = probabilities(), Law(LAW)
    sums = power_sums.LawSums(law, 60)
    assert holds(sums[2, 0], sum(x**-2 for x in p))
    assert holds(sums[0, 2], sum(x.log() ** 2 for x in p))
    assert holds(law_values.enclose_renyi(law, Fraction(3), 60), -sum(x**3 for x in p).log() / 2)
    assert holds(law_values.enclose_renyi(law, math.inf, 60), -p[2].log())
    assert all(holds(found, x) for (found, _), x in zip(formula_values.enclose_probabilities(law, 60), p, strict=True))


def test_rational_weights_give_an_exact_law():
    assert Law("formula:6:i") == Law("linear:6")
    assert Law("formula:9:1/i^2") == Law("zipf:9:2")
    assert Law("formula:4:pi") == Law("uniform:4")
    assert Law("formula:3:k - i").probabilities() == [0, Fraction(1, 3), Fraction(2, 3)]


def test_a_weight_of_zero_is_an_empty_cell():
    law = Law("formula:4:log(i)")
    assert (law.k, law.support, law.default_n) == (4, 3, None)


def test_it_pickles_and_lists_no_rounded_probabilities():
    law = pickle.loads(pickle.dumps(Law("benford")))
    assert law == Law("formula:9:log(1 + 1/i)")
    with pytest.raises(InputError, match="irrational"):
        law.probabilities()


@pytest.mark.parametrize(
    ("text", "error", "cause"),
    [
        ("formula:4:3 - i", InputError, "negative at i = 4"),
        ("formula:4:1/(i - 2)^2", InputError, "undefined at i = 2"),
        ("formula:4:log(i - 1)", InputError, "undefined at i = 1"),
        ("formula:4:0*i", InputError, "zero for every i"),
        ("formula:4:sqrt(2)^2 - 2 + (i > 1)", InputError, "cannot be told from 0"),
        ("formula:4:n", InputError, "'n' is unknown"),
        ("formula:4", InputError, "formula:K:TEXT"),
        ("formula:1e7:sqrt(i)", LimitError, "1,000,000 cells"),
        ("formula:50:exp(-1e7*i)", LimitError, "256 MB"),
        ("linear6", InputError, "did you mean linear:6"),
        ("unifrom:4", InputError, "did you mean uniform:4"),
        ("3:-1", InputError, "0 or more"),
    ],
)
def test_refused(text, error, cause):
    with pytest.raises(error, match=cause):
        Law(text)


def test_a_ratio_and_a_stated_number_of_cells():
    assert Law("9:3:3:1") == Law("9,3,3,1")
    assert Law("9:3:3:1").default_n is None
    assert Law("5,3", cells=4) == Law("5,3,0,0")
    assert exactent.entropy([5, 3], "dirichlet:1", cells=4) == exactent.entropy([5, 3, 0, 0], "dirichlet:1")
    assert exactent.mean([5, 3], base="k", cells=4) == exactent.mean([5, 3, 0, 0], base="k")
    with pytest.raises(InputError, match="more than the 1"):
        Law("5,3", cells=1)
