import math
from fractions import Fraction

import pytest
import sympy

import exactent
from exactent import InputError, series


def test_the_checks_pass(cli):
    result = cli.json("series", "--check")
    assert result["passed"]
    assert {row["kind"] for row in result["rows"]} == {"symbolic", "numerical"}


@pytest.mark.parametrize(
    ("quantity", "power", "kind"), [("mean", 2, "symbolic"), ("variance", 3, "symbolic"), ("mean", 5, "numerical")]
)
def test_a_wrong_coefficient_is_caught(cli, monkeypatch, quantity, power, kind):
    def wrong(name, order):
        return [
            term + sympy.Rational(int((name, i) == (quantity, power)), 7)
            for i, term in enumerate(series.terms(name, order))
        ]

    checks = series.check(wrong, estimator="plug-in")
    assert kind in {check.kind for check in checks if not check.passed}
    monkeypatch.setattr(series, "check", lambda: checks)
    assert "FAILED" in cli.run("series", "--check", status=1).stdout


@pytest.mark.parametrize(("quantity", "order"), [("mean", 12), ("variance", 8)])
def test_the_last_coefficient_is_the_limit_of_certified_values(quantity, order):
    n, law = 10**15, "1,2,0,5"
    *lower, last = (Fraction(x.value) for x in series.coefficients(quantity, order, law, digits=230))
    rest = Fraction(getattr(exactent, quantity)(law, n, digits=230).value) - sum(c / n**r for r, c in enumerate(lower))
    assert float(rest * n**order / last) == pytest.approx(1, abs=1e-11)


def test_higher_cumulants_match_certified_values():
    n, law = 10**9, "1,2,5"
    exact = exactent.moments(law, n, shape=True, digits=30)
    fourth = Fraction(exact.excess_kurtosis.value) * Fraction(exact.variance.value) ** 2
    partial = sum(Fraction(c.value) / n**r for r, c in enumerate(series.coefficients("fourth_cumulant", 5, law)))
    assert abs(partial / fourth - 1) < 1e-22


def test_json_coefficients(cli):
    result = cli.json("series", "mean", "--order", 2, "--law", "uniform:4", "--digits", 10)
    assert list(map(float, result["coefficients"])) == [round(math.log(4), 9), -1.5, -1.25]


def test_the_python_format_runs(cli):
    scope = {}
    exec(cli.run("series", "variance", "--order", 5, "--format", "python").stdout, scope)
    assert scope["variance"]([0.25, 0, 0.75], 2000) == pytest.approx(float(exactent.variance("1,3", 2000)), rel=1e-12)


def test_latex_is_balanced(cli):
    text = cli.run("series", "variance", "--format", "latex").stdout
    assert text.count("{") == text.count("}")
    assert r"\frac{1}{n^{3}}" in text


@pytest.mark.parametrize("arguments", [("mean", -1), ("mean", 10**9), ("median", 2)])
def test_refused(arguments):
    with pytest.raises(InputError):
        series.terms(*arguments)
