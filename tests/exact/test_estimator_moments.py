"""The exact moments of the sums over cells, as users get them."""

import json
import pickle
import random
from fractions import Fraction
from pathlib import Path

import pytest
import sympy
from arb_estimators import SUMS, convolved, enumerated, terms, with_errors
from arb_reference import ball, contains, fraction, precise, width
from flint import arb

import exactent
from exactent import InputError, LimitError

REFERENCE = json.loads((Path(__file__).parents[1] / "data" / "reference-estimators.json").read_text())
x, n, k = sympy.symbols("x n k")


def check(result, expected, digits):
    for name, value in result.values().items():
        assert contains(value, expected[name]), name
        assert width(value) <= abs(fraction(value.value)) / 10**digits, name


@pytest.mark.parametrize("row", REFERENCE["moments"], ids=lambda row: f"{row['estimator']}-{row['law']}")
def test_the_reference_moments(row):
    result = exactent.moments(row["law"], row["n"], estimator=row["estimator"], digits=40)
    assert (str(result.mean), str(result.variance)) == (row["mean"], row["variance"])


@pytest.mark.parametrize("method", ["auto", "enumerate"])
@pytest.mark.parametrize("name", SUMS)
def test_against_every_outcome(name, method):
    chance = random.Random(name)
    for weights in ([1, 1], [0, 1, 10**9], [chance.randint(1, 9) for _ in range(4)]):
        size = chance.randint(3, 9)
        expected = with_errors(name, weights, *enumerated(terms(name, size, len(weights)), weights))
        check(exactent.moments(weights, size, estimator=name, method=method, digits=25), expected, 25)


@pytest.mark.parametrize("name", SUMS[1:])
@pytest.mark.parametrize("weights", [[2, 3], [1, 400, 599], [1, 9, 30, 30, 30]], ids=str)
def test_large_and_small_cells_against_a_convolution(name, weights):
    expected = with_errors(name, weights, *convolved(terms(name, 801, len(weights)), weights))
    if name == "richness" and weights == [2, 3]:  # its variance is near 1e-178, and beyond the reference
        return check_richness_of_two_cells(801)
    check(exactent.moments(weights, 801, estimator=name, digits=8), expected, 8)


def check_richness_of_two_cells(size):
    missed = Fraction(2, 5) ** size + Fraction(3, 5) ** size
    result = exactent.moments([2, 3], size, estimator="richness", digits=8)
    assert contains(result.bias, -missed) and contains(result.variance, missed * (1 - missed))


@pytest.mark.parametrize("name", SUMS[1:7])
def test_n_of_1e18_against_the_leading_terms(name):
    size, p = 10**18, [Fraction(i, 21) for i in range(1, 7)]
    result = exactent.moments("linear:6", size, estimator=name, digits=12)
    assert result.variance.value == exactent.variance("linear:6", size, digits=12).value
    second = (sum(1 / share for share in p) - 1) / 12 / size**2
    leading = {"miller-madow": -second, "jackknife": second, "grassberger": Fraction(1, 2 * size)}
    leading["grassberger-1988"] = leading["grassberger"]
    if name in leading:
        assert abs(fraction(result.bias.value) / leading[name] - 1) < 1e-11
    if name == "zhang":  # ln |bias| is n ln(20/21) - ln n + ...
        assert result.bias.value.adjusted() == -21189299069938091


def test_simpson_at_1e18_against_its_closed_form():
    size, p = 10**18, [Fraction(i, 21) for i in range(1, 7)]
    two, three = (sum(share**r for share in p) for r in (2, 3))
    result = exactent.moments("linear:6", size, estimator="simpson")
    assert contains(result.variance, (4 * (size - 2) * three + 2 * two - (4 * size - 6) * two**2) / (size * (size - 1)))
    assert contains(result.mean, 1 - two) and str(result.bias) == "0"


def test_a_bias_that_is_zero_by_accident_is_called_undecided():
    bias = exactent.moments("uniform:2", 2, estimator="jackknife").bias
    assert bias == 0 and not bias.correctly_rounded


@pytest.mark.parametrize("name", [name for name in SUMS if name != "simpson"])
def test_a_constant_estimate_has_no_variance(name):
    for weights, size in (([0, 3], 5), ([1, 2], 1)):
        result = exactent.moments(weights, size, estimator=name)
        assert str(result.variance) == "0" and result.rmse.value == result.bias.value.copy_abs()
        assert contains(result.mean, enumerated(terms(name, size, 2), weights)[0])


def test_bases_and_pickles():
    nats, bits = (exactent.moments("1,2,3", 10, estimator="grassberger", base=base) for base in ("e", 2))
    for name, power in (("mean", 1), ("variance", 2), ("law_value", 1), ("bias", 1), ("rmse", 1)):
        assert float(getattr(nats, name)) == pytest.approx(float(getattr(bits, name)) * 0.6931471805599453**power)
    assert pickle.loads(pickle.dumps(bits)).to_dict() == bits.to_dict()


@pytest.mark.parametrize(
    ("expression", "value"),
    [
        (-x / n * sympy.log(x / n), lambda c: -arb(c) / 40 * (arb(c) / 40).log() if c else 0),
        (sympy.sqrt(x) / k, lambda c: arb(c).sqrt() / 3),
        ((-1) ** x * sympy.harmonic(x), lambda c: (-1) ** c * sum(Fraction(1, j) for j in range(1, c + 1))),
        (
            sympy.Piecewise((1, sympy.Eq(x, 1)), (x / 7, x > 20), (0, True)),
            lambda c: (c == 1) + Fraction(c * (c > 20), 7),
        ),
    ],
    ids=["plug-in", "root", "harmonic", "piecewise"],
)
def test_a_term_of_ones_own(expression, value):
    values = precise(lambda: [ball(value(count)) for count in range(41)])()
    expected = with_errors("plug-in", [1, 5, 9], *convolved(values, [1, 5, 9]))
    check(exactent.moments([1, 5, 9], 40, estimator=expression, digits=20), expected, 20)


def test_a_term_of_ones_own_reaches_its_limit():
    own = exactent.moments("1,2,7", 10**7, estimator=x * (n - x) / (n * (n - 1)), digits=3)
    named = exactent.moments("1,2,7", 10**7, estimator="simpson", digits=3)
    assert (own.mean, own.variance) == (named.mean, named.variance)


@pytest.mark.parametrize(
    ("size", "options", "error", "message"),
    [
        (10, {"estimator": "chao-shen"}, InputError, "not a sum over cells"),
        (10, {"estimator": "zhang", "shape": True}, InputError, "plug-in only"),
        (10, {"estimator": "zhang", "method": "hutcheson"}, InputError, "those of the plug-in"),
        (1, {"estimator": "simpson"}, InputError, "undefined at n = 1"),
        (10**7 + 1, {"estimator": x**2}, LimitError, "limited to n = 10,000,000"),
        (10, {"estimator": sympy.log(x)}, InputError, "no real value at the count 0"),
        (10, {"estimator": sympy.sin(x)}, InputError, "a term may use"),
        (10, {"estimator": -k / n * sympy.log(k / n)}, InputError, "no symbol for the count"),
        (10, {"estimator": x * sympy.Symbol("y")}, InputError, "one symbol for the count"),
    ],
)
def test_refusals(size, options, error, message):
    with pytest.raises(error, match=message):
        exactent.moments("1,2,3", size, **options)
