"""Users' terms, as text and from sympy."""

import math
from fractions import Fraction

import pytest
import sympy

import exactent
from exactent import InputError

x, n = sympy.symbols("x n")
ZHANG = "Piecewise((0, Eq(x, 0)), (x/n*(digamma(n) - digamma(x)), True))"


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("-x/n*log(x/n)", "plug-in"),
        ("x/n*log(n/x)", "plug-in"),
        ("-x/n*ln(x/n) + ((x > 0) - x/n)/(2*n)", "miller-madow"),
        (ZHANG, "zhang"),
        ("(x > 0)*x/n*(harmonic(n - 1) - harmonic(x - 1))", "zhang"),
        ("(1 - KroneckerDelta(x, 0))*x/n*(log(n) - polygamma(0, x) - (-1)^x/(x + 1))", "grassberger-1988"),
        ("(x + 1)/(n + k)*(psi(n + k + 1) - psi(x + 2))", "dirichlet:1"),
        ("min(x, 1)", "richness"),
    ],
)
def test_text_gives_what_the_named_estimator_does(text, name):
    own, named = (exactent.moments("0,1,5,9", 25, estimator=source, digits=25) for source in (text, name))
    assert (own.mean, own.variance) == (named.mean, named.variance)
    assert exactent.entropy([0, 1, 5, 9], text) == exactent.entropy([0, 1, 5, 9], name)


def test_what_sympy_prints_reads_back():
    term = sympy.Piecewise((sympy.Mod(x, 3), (x > 1) & (x < 7) | sympy.Eq(x, 9)), (sympy.Max(x, 2) * sympy.E, True))
    counts = [0, 2, 6, 7, 9]
    assert exactent.entropy(counts, str(term)) == exactent.entropy(counts, term)
    assert float(exactent.entropy(counts, term)) == pytest.approx(2 + 9 * math.e)


def test_the_commands_take_a_term(cli, tmp_path):
    own, named = (cli.json("moments", "1,2,3", "-n", 9, *how) for how in (("--term", ZHANG), ("--estimator", "zhang")))
    assert own["bias"]["value"] == named["bias"]["value"]
    rows = cli.json("estimators", "1,2,3", "-n", 9, "--term", ZHANG, "--estimator", "zhang")["rows"]
    assert [row["rank"] for row in rows] == [1, 1]
    attack = f"x + __import__('pathlib').Path({str(tmp_path / 'made')!r}).touch()"
    assert "unknown" in cli.error("moments", "1,2", "--term", attack)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("factor", [1.7, sympy.Float("1.7", 40), sympy.Float("1.7", 4)])
def test_a_short_float_is_its_decimal(factor):
    result = exactent.entropy([1, 2], x * factor)
    assert (result, result.notices) == (Fraction(51, 10), ())


def test_any_other_float_is_its_binary_value_with_a_notice():
    result = exactent.entropy([1, 2], x / 3.0, digits=60)
    assert Fraction(result.value) == 3 * Fraction(1 / 3)
    assert "exact binary value" in result.notices[0]
    assert "exact binary value" in exactent.moments("1,2", 3, estimator=x / 3.0).notices[0]
    comparison = exactent.compare("1,2", 3, approximations=exactent.series.n / 3.0, digits=60)
    assert Fraction(comparison.rows[0]["value"]) == 3 * Fraction(1 / 3)
    assert "exact binary value" in comparison.notices[0]


@pytest.mark.parametrize(
    "term",
    [
        sympy.sqrt(x) * sympy.digamma(x),
        "x*digamma(x)",
        "x*harmonic(x - 1)",
        "x*(log(x) + 1/x)",
        "x*exp(-log(x))",
        "x*log(exp(1/x))",
        "x*log(x)/x",
    ],
    ids=str,
)
def test_a_factor_of_zero_hides_no_pole(term):
    with pytest.raises(InputError, match="no real value at the count 0"):
        exactent.entropy([0, 2], term)


def test_a_factor_of_zero_outweighs_a_logarithm():
    assert float(exactent.entropy([0, 4], "sqrt(x)*log(x)^2")) == pytest.approx(2 * math.log(4) ** 2)


def test_a_condition_that_is_met_exactly_is_decided():
    term = sympy.Piecewise((1, x < sympy.sqrt(n)), (0, True))
    assert exactent.entropy([9, 10, 81], term) == 1
    assert exactent.entropy([2, 3, 22], "x <= n^(1/3)") == 2
    expected = 2 * sum(math.comb(100, count) for count in range(10)) / Fraction(2**100)
    mean = exactent.mean("1,1", 100, estimator=term)
    assert mean.lower <= expected <= mean.upper


def test_a_condition_that_cannot_be_decided_is_named_with_its_count():
    with pytest.raises(InputError, match=r"count 9: .* 'log\(x \+ 1\) < log\(n\)/2'"):
        exactent.moments("1,1", 100, estimator="log(x + 1) < log(n)/2")


@pytest.mark.parametrize(("text", "cause"), [("H*x", "unknown"), ("sum(x)", "unknown"), ("n/k", "no symbol for")])
def test_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        exactent.entropy([1, 2], text)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("hill:0", 3),
        ("hill:1", 2**1.5),
        ("hill:2", 8 / 3),
        ("hill:inf", 2),
        ("renyi:0", math.log(3)),
        ("renyi:inf", math.log(2)),
    ],
)
def test_hill_numbers_and_the_ends_of_the_orders(name, expected):
    assert float(exactent.entropy([0, 5, 5, 10], name)) == pytest.approx(expected, rel=1e-15)
    assert float(exactent.entropy([0, 0.25, 0.25, 0.5], name, weights=True)) == pytest.approx(expected, rel=1e-15)
