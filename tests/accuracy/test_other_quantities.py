"""The bias, the standard deviation and the rmse, and other estimators, in `compare` and `limits`."""

import math

import pytest

import exactent
from exactent import InputError

SPREAD = "(sum(p*log(p)^2) - H^2)"


def only_row(*arguments, **options):
    (row,) = exactent.compare(*arguments, **options)
    return row


def test_the_bias_has_its_own_digits_however_much_cancels():
    # The next term is (1 - S(1, 0)) / 12 n^2, with S(1, 0) = 11, beside -1/n.
    row = only_row("1,2,3", "1e40", approximations="-(k - 1)/(2*n)", quantities="bias")
    assert row["re"] == "8.333e-41"
    assert only_row("1,2,3", "1e40", approximations="first-order", quantities="bias")["re"] == row["re"]


def test_the_named_deviation_and_rmse_are_roots_of_the_series():
    own = {"standard_deviation": f"sqrt({SPREAD}/n)", "rmse": f"sqrt({SPREAD}/n + ((k - 1)/(2*n))^2)"}
    exact = exactent.moments("1,2,3", 500, digits=20)
    for quantity, formula in own.items():
        named, written = exactent.compare("1,2,3", 500, approximations=["first-order", formula], quantities=quantity)
        assert (named["value"], named["lre"]) == (written["value"], written["lre"])
        error = abs(float(named["value"]) / float(getattr(exact, quantity)) - 1)
        assert named["lre"] == pytest.approx(-math.log10(error), abs=1e-3)


def test_a_named_order_is_the_estimators_own_series():
    options = {"quantities": "bias", "estimator": "miller-madow"}
    named, written = exactent.compare(
        "1,2,3", 900, approximations=["second-order", "(1 - S(1, 0))/(12*n^2)"], **options
    )
    assert (named["value"], named["lre"], named["estimator"]) == (written["value"], written["lre"], "miller-madow")
    assert named["lre_integer"] == 2
    assert only_row("1,2,3", 900, approximations="third-order", quantities="bias", estimator="zhang")["lre"] == 0


def test_the_bias_of_a_term_that_does_not_tend_to_the_entropy():
    row = only_row("1,2", 50, approximations="second-order", quantities="bias", estimator="x^2/n^2")
    entropy = math.log(3) - 2 / 3 * math.log(2)
    assert float(row["value"]) == pytest.approx(5 / 9 + 4 / 9 / 50 - entropy, rel=1e-13)


def test_limits_of_another_estimator_is_sampled_and_agrees_with_a_scan(cli):
    found = cli.json("limits", "1,2", "--estimator", "jackknife", "--approximation", "asymptotic", "--lre", 4)
    rows = exactent.compare("1,2", "1:150", approximations="asymptotic", quantities="mean", estimator="jackknife")
    assert found["n"] == 1 + max(row["n"] for row in rows if row["lre_integer"] < 4)
    assert not found["proved_for_all_larger_n"]
    assert found["estimator"] == "jackknife"


@pytest.mark.parametrize(
    ("formula", "meant"),
    [("-(k-1)/(2*n)", "bias"), (f"sqrt({SPREAD}/n)", "standard_deviation"), (f"{SPREAD}/n", "variance"), ("H", "mean")],
)
def test_the_notice_names_the_quantity_that_a_formula_is_near(cli, formula, meant):
    scored = "variance" if meant == "mean" else "mean"
    for command in (("compare", "-n", 100), ("limits", "--lre", 3)):
        assert (
            f"--quantity {meant}," in cli.run(*command, "linear:6", "--formula", formula, "--quantity", scored).stderr
        )


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"estimator": "chao-shen"}, "not a sum over cells"),
        ({"estimator": "zhang", "quantities": "skewness"}, "plug-in only"),
        ({"estimator": "zhang", "approximations": "basharin-as-printed"}, "for the plug-in"),
        ({"estimator": "zhang", "approximations": "order-50"}, "limited"),
    ],
)
def test_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        exactent.compare("1,2", 10, **options)


def test_the_remainder_of_a_series(cli):
    remainder = cli.json("series", "mean", "--law", "linear:6", "--from", 600)["remainder"]
    assert (remainder["power"], remainder["from_n"]) == (4, 600)
    assert 1747 < float(remainder["constant"]) < 1.02 * 1747
    assert "needs --law" in cli.error("series", "mean", "--from", 600)
