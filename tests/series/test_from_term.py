"""The series that sympy derives from a term, against enumeration, the exact moments and Arb."""

import math
import subprocess
import sys
from fractions import Fraction

import arb_reference as ref
import pytest
import sympy

import exactent
from exactent import InputError, Law, LimitError, series
from exactent.estimators.estimator import parse_estimator
from exactent.formulas.parser import parse_formula
from exactent.series import checks, from_term
from exactent.series.derivation import max_order
from exactent.series.evaluation import enclose_coefficients, enclose_partial_sum
from exactent.series.formula_values import enclose_formula

NAMED = ["miller-madow", "jackknife", "zhang", "grassberger", "grassberger-1988", "bonachela", "dirichlet:1/2"]
NAMED += ["tsallis:1.7", "simpson", "richness"]
HORVITZ_THOMPSON = "Piecewise((0, Eq(x, 0)), (-x/n*log(x/n)/(1 - (1 - x/n)^n), True))"


def partial_sum(name, law, n, quantity, order):
    enclosure = enclose_partial_sum(Law(law), n, quantity, order, 640, parse_estimator(name))
    return Fraction(*map(int, enclosure.lower.as_integer_ratio()))


def scaled_error(name, law, n, quantity, order):
    """The error of the series times n^order, which tends to 0 only if every coefficient is right."""
    exact = getattr(exactent, quantity)(law, n, estimator=name, digits=order * len(str(n)) + 12).value
    exact = Fraction(exact) if exact.adjusted() > -1000 else 0
    return abs(exact - partial_sum(name, law, n, quantity, order)) * n**order


@pytest.mark.parametrize(("i", "j"), [(0, 0), (1, 0), (2, 0), (7, 0), (0, 3), (1, 1), (2, 3), (4, 2)])
def test_central_moments_by_enumeration(i, j):
    n, p, q = 6, Fraction(1, 5), Fraction(3, 7)
    truth = sum(
        math.comb(n, a)
        * math.comb(n - a, b)
        * p**a
        * q**b
        * (1 - p - q) ** (n - a - b)
        * (a / (n * p) - 1) ** i
        * (b / (n * q) - 1) ** j
        for a in range(n + 1)
        for b in range(n + 1 - a)
    )
    moment = sum(value / n**power for power, value in from_term.central_moment(i, j).items())
    assert moment.subs({series.p: p, from_term.q: q}) == truth


@pytest.mark.parametrize("name", NAMED)
@pytest.mark.parametrize(("law", "quantity", "order"), [("1,2,4", "mean", 6), ("benford", "variance", 3)])
def test_named_series_approach_the_exact_moments(name, law, quantity, order):
    assert scaled_error(name, law, 10**12, quantity, order) < Fraction(1, 10**5)


@pytest.mark.parametrize(("quantity", "name"), [("mean", "jackknife"), ("variance", "grassberger")])
def test_the_highest_order(quantity, name):
    order = max_order(quantity, parse_estimator(name))
    assert scaled_error(name, "2,3", 10**15 + 1, quantity, order) < Fraction(1, 10**5)
    with pytest.raises(LimitError, match=f"limited to {order}"):
        series.terms(quantity, order + 1, estimator=name)


@pytest.mark.parametrize("name", ["grassberger", "grassberger-1988"])
@pytest.mark.parametrize("law", ["1,1", "0,1,3", "1,1,1"])
@pytest.mark.parametrize("n", [10**12, 10**12 + 1])
def test_tied_parities(name, law, n):
    assert scaled_error(name, law, n, "variance", 3) < Fraction(1, 10**8)


def test_coefficients_that_depend_on_parity_are_refused():
    assert len(series.coefficients("variance", 1, "1,3", estimator="grassberger")) == 2
    with pytest.raises(InputError, match="for even n and another for odd n"):
        series.coefficients("variance", 2, "1,3", estimator="grassberger")


@pytest.mark.parametrize(
    "term",
    [
        "sqrt(x + 1)/sqrt(n)",
        "x/(x + n)",
        "(1 - 1/n)^x",
        "mod(x, 2)*x/n + min(x, 3)/n",
        "(x + 1/2)/(n + k/2)*log((n + k/2)/(x + 1/2))",
        "x/n*(harmonic(n) - harmonic(x)) + abs(2 - x)/n^2 + (1 < x < n)/n",
        "(-1/2)^x + (x/n)^pi",
    ],
)
@pytest.mark.parametrize(("quantity", "order"), [("mean", 3), ("variance", 2)])
def test_users_terms_approach_the_exact_moments(term, quantity, order):
    before, after = (scaled_error(term, "2,3", n, quantity, order) for n in (1001, 4001))
    assert after < before / Fraction(39, 10) or after < Fraction(1, 10**10)


@pytest.mark.parametrize("term", ["-x/n*log(x/n)", "log(n)/k - x*log(x)/n", HORVITZ_THOMPSON, "x/n*log(n/x)+(x==1)"])
def test_terms_with_the_plug_ins_series(term):
    assert series.terms("mean", 4, estimator=term) == series.terms("mean", 4)


def test_a_term_in_sympy():
    count, n = sympy.symbols("count n")
    assert series.expansion("mean", 3, estimator=count * (count - 1) / n**2).expand() == (
        series.S(-2, 0) - series.S(-2, 0) / series.n
    )


@pytest.mark.parametrize(
    ("term", "cause"),
    [
        ("x*log(x)/n", "ln n is left"),
        ("x/n + log(x + 1)/n^2", "ln n is left"),  # the rest after order 1 is not O(n^-2)
        ("x/n + sqrt(x)/n^2", r"goes as 'n\*\*\(-3/2\)'"),
        ("x^2", "goes as"),
        ("abs(x/n - 1/k)", "may depend on the law"),
        ("(x > n/2)", "may depend on the law"),
        ("1/((x/n - 1/2)^2 + 1/n)", "not smooth"),
        ("sqrt((x/n - 1/2)^2)", "not smooth"),
        ("mod(x, 3)", "remainders"),
        ("(-1)^(n - x)", "parity"),
        ("x^(1 + 1/n)/n", "not fixed"),
        ("digamma(1 + x/n)", "does not grow"),
        ("exp(x/1e6)", "exponentially"),
        ("(x == 0)*2^n", "limit"),
        ("1/x", "no real value"),
        ("(1 + x/n)^90", "at most 30"),
    ],
)
def test_terms_without_a_series(cli, term, cause):
    with pytest.raises(InputError, match=cause):
        series.terms("mean", 1, estimator=term)
    assert cli.error("series", "mean", "--term", term)


def test_other_refusals(cli):
    assert "not a sum over cells" in cli.error("series", "mean", "--estimator", "chao-shen")
    assert "only the plug-in" in cli.error("series", "third_cumulant", "--estimator", "zhang")
    assert "one estimator" in cli.error("series", "mean", "--estimator", "zhang,jackknife")
    assert "two cells" in cli.error("series", "mean", "--estimator", "grassberger", "--law", "0,5")


@pytest.mark.parametrize("name", ["bonachela", "dirichlet:1", "log(n)/k - x*log(x)/n", "(x + 1)/n", "x/(n + k)"])
def test_empty_cells_that_count_are_refused(name):
    with pytest.raises(InputError, match="empty cells"):
        series.coefficients("mean", 1, "0,1,2", estimator=name)


@pytest.mark.parametrize("name", ["jackknife", "richness", HORVITZ_THOMPSON])
def test_other_empty_cells_are_left_out(name):
    with_empty, without = (series.coefficients("mean", 2, law, estimator=name) for law in ("0,1,2", "1,2"))
    assert with_empty == without


@pytest.mark.parametrize("name", NAMED)
def test_a_uniform_laws_first_variance_is_exactly_zero(name):
    for law in ("uniform:7", "uniform:1e12"):
        assert enclose_coefficients(Law(law), "variance", 1, 100, parse_estimator(name))[1].is_zero()


@pytest.mark.parametrize("law", ["1,2,4", "benford", "5"])
def test_zhangs_bias_is_exactly_zero(law):
    assert all(x.is_zero() for x in enclose_coefficients(Law(law), "mean", 6, 100, parse_estimator("zhang"))[1:])


@pytest.mark.parametrize("law", ["zipf:9:1.5", "zipf:50:1.5"])
@ref.precise
def test_coefficients_of_an_irrational_law_against_arb(law):
    weights = [ref.ball(Fraction(i)) ** ref.ball(Fraction(-3, 2)) for i in range(1, Law(law).k + 1)]
    ps = [weight / sum(weights) for weight in weights]
    truths = {
        "jackknife": (2, (sum(1 / p for p in ps) - 1) / 12),
        "tsallis:1/2": (1, sum(p.sqrt() - 1 / p.sqrt() for p in ps) / 4),
    }
    for name, (power, truth) in truths.items():
        found = enclose_coefficients(Law(law), "mean", 2, 60, parse_estimator(name))[power]
        assert ref.contains(found, truth)
        assert ref.width(found) < Fraction(1, 2**50)


@pytest.mark.parametrize("name", ["grassberger", "dirichlet:1/2", "tsallis:1/3", "exp(x/n)*pi + log(2)*x^2/n^2"])
def test_what_is_printed_reads_back(cli, name):
    option = "--term" if "x" in name else "--estimator"
    law, n = "1,3", 1001
    value = float(partial_sum(name, law, n, "variance", 2))
    text = cli.run("series", "variance", "--order", 2, option, name).stdout
    formula = parse_formula(text.partition("=\n")[2].partition("+ O(")[0])
    assert float(enclose_formula(formula, Law(law), n, 60)) == pytest.approx(value, rel=1e-14)

    scope = {}
    exec(cli.run("series", "variance", "--order", 2, option, name, "--format", "python").stdout, scope)
    assert scope["variance"]([0.25, 0.75], n) == pytest.approx(value, rel=1e-11)

    latex = cli.run("series", "variance", "--order", 2, option, name, "--format", "latex").stdout
    assert latex.count("{") == latex.count("}")
    assert "Dummy" not in latex


def test_the_check_catches_a_wrong_term(monkeypatch):
    right = checks.expansion
    monkeypatch.setattr(checks, "expansion", lambda q, r, **options: right(q, r, **options) + 1 / (99 * series.n**r))
    for name in ("zhang", "grassberger"):
        assert not any(check.passed for check in series.check(estimator=name))


def test_checking_one_term(cli):
    assert len(cli.json("series", "--check", "--term", "x^3/n^3")["rows"]) == 2


def test_the_plug_ins_values_need_no_sympy():
    code = (
        "import sys, exactent; from exactent.series.evaluation import enclose_partial_sum as f;"
        "from exactent.estimators.estimator import parse_estimator as e;"
        "f(exactent.Law('1,2'), 9, 'mean', 3, 60, e('plug-in')); assert 'sympy' not in sys.modules"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True).returncode == 0
