"""Verdicts that are easy to get wrong."""

import math
from fractions import Fraction

import mpmath
import numpy as np
import pandas as pd
import pytest

import exactent
from exactent.testing import assert_lre


def judged(value, law, n, quantity="mean", **options):
    (row,) = exactent.verify([{"law": law, "n": n, "quantity": quantity, "value": value}], **options)
    return row


def true_lre(value, law, n):
    truth = Fraction(exactent.mean(law, n, method="enumerate", digits=50).value)
    return -math.log10(abs(Fraction(*value.as_integer_ratio()) / truth - 1))


@pytest.mark.parametrize("kind", [np.float16, np.float32, np.float64, np.longdouble, float])
def test_a_float_means_its_binary_value(kind):
    value = kind(str(exactent.mean("1,2,3", 21)))
    expected = pytest.approx(true_lre(value, "1,2,3", 21), abs=1e-3)
    assert judged(value, "1,2,3", 21)["lre"] == expected
    for wrapped in (np.array(value), np.array([value]), [value]):
        assert judged(wrapped, "1,2,3", 21)["lre"] == expected
    assert exactent.verify(pd.DataFrame({"n": [21], "mean": np.array([value])}), law="1,2,3").rows[0]["lre"] == expected


@pytest.mark.parametrize(
    ("value", "text"), [(1, "1"), (np.int64(100), "100"), (Fraction(9, 10), "0.9"), (Fraction(1, 10**30), "1e-30")]
)
def test_an_exact_number_is_shown_short_and_is_no_short_value(value, text):
    row = judged(value, "1,2,3", 10)  # the mean is 0.899
    assert (row["value"], row["verdict"]) == (text, "wrong")


def test_assert_lre_takes_a_float_exactly():
    with pytest.raises(AssertionError, match=r"LRE 8\.329"):
        assert_lre(np.float32(0.96120065), "1,2,3", 21, at_least=11)
    assert_lre("0.96120065", "1,2,3", 21, at_least=11)
    assert_lre(mpmath.mpf(3) / 16, "uniform:4", 2, quantity="variance", base=2, at_least=150)


@pytest.mark.parametrize("kind", ["numpy.float32", "float"])
def test_a_float_comes_whole_from_a_child_process(write, kind):
    text = str(exactent.mean("uniform:2", 3))
    path = write(f"import numpy\nmean = lambda p, n: {kind}('{text}') if n == 3 else None", "single.py")
    row = exactent.verify(function=f"{path}:mean", level="easy", jobs=2).rows[0]
    value = float(text) if kind == "float" else np.float32(text)
    assert row["lre"] == pytest.approx(true_lre(value, "uniform:2", 3), abs=1e-3)


@pytest.mark.parametrize(
    ("value", "n", "verdict"),
    [
        ("1e-3", 400, "wrong"),  # the variance is 5.4e-4
        ("1.0e-3", 228, "wrong"),  # 9.6e-4
        ("10E-4", 228, "wrong"),
        ("0.10D-02", 228, "wrong"),
        ("1e-3", 228, "correct"),
        ("1e-3", 160, "correct"),  # 1.4e-3
        ("0.0010", 228, "correct"),  # to four decimals
    ],
)
def test_digits_are_finer_below_a_power_of_ten(value, n, verdict):
    assert judged(value, "linear:6", n, "variance")["verdict"] == verdict


def test_the_same_below_a_negative_power_of_ten():
    assert -0.95 < exactent.skewness("linear:6", 30) < -0.5
    assert judged("-1e0", "linear:6", 30, "skewness")["verdict"] == "wrong"


def test_a_run_that_confirms_nothing_does_not_pass(cli):
    arguments = "verify", "-", "--law", "linear:6"
    document = cli.json(*arguments, stdin="n,variance\n1000,0.00\n", status=1)
    assert (document["passed"], document["verdict"]) == (False, "undecided")
    both = "n,mean,variance\n1000,1.66,0.00\n"
    assert cli.json(*arguments, stdin=both)["passed"]
    assert "no value of the variance" in cli.run(*arguments, "--quantity", "mean,variance", stdin=both, status=1).stdout


@pytest.mark.parametrize(
    ("quantity", "value", "verdict"),
    [
        *(("variance", value, "wrong") for value in ("-1e-7", "1e-7", "-1e-17", "-1e-90", "NaN")),
        *(("variance", value, "correct") for value in ("0", "-0.0", "0.000", "1e-17")),
        *(("mean", value, "wrong") for value in ("-1e-7", "1e-7")),
        ("mean", "-2e-16", "correct"),
        *(("skewness", value, "wrong") for value in ("banana", "0", "inf", "1e999999999")),
        *(("excess_kurtosis", value, "correct") for value in ("NaN", "-nan(ind)", "NA", "Indeterminate", math.nan)),
    ],
)
@pytest.mark.parametrize(("law", "n"), [("1,2,3", 1), ("0,1", 10)])
def test_where_the_variance_is_zero(law, n, quantity, value, verdict):
    assert judged(value, law, n, quantity)["verdict"] == verdict


def test_a_tiny_skewness_is_not_taken_for_zero():
    # The entropy is ln 2 with chance 1/2 - 2e-800, and else 0.
    row = judged("0", "two:2:1e-400", 2, "skewness")
    assert (row["verdict"], row["lre"], row["reference"]) == ("wrong", 0, "8.0000000000000000e-800")
    assert judged("8.00e-800", "two:2:1e-400", 2, "skewness")["verdict"] == "correct"


def test_an_lre_just_short_of_the_bound_does_not_reach_it():
    for excess, verdict in ((0, "correct"), (Fraction(1, 10**90), "wrong")):
        value = Fraction(3, 16) * (1 + Fraction(1, 10**6) + excess)
        assert judged(value, "uniform:4", 2, "variance", base=2)["verdict"] == verdict


def test_a_bound_on_the_lre_is_shown_as_one():
    assert "Worst LRE at least 60" in exactent.verify([{"n": 1, "mean": "0"}], law="1,2").remarks()[1]
