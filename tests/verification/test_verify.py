import hashlib
import json
import math
from fractions import Fraction

import pandas as pd
import pytest

import exactent
from exactent.testing import assert_lre

MEAN = "0.89869133485209197290495038640819790933068539420308"  # of 1,2,3 at n = 10, by enumeration


def judged(value, law="1,2,3", n=10, quantity="mean", **options):
    (row,) = exactent.verify([{"law": law, "n": n, "quantity": quantity, "value": value}], **options)
    return row


@pytest.mark.parametrize(
    ("value", "verdict", "all_right"),
    [
        ("0.899", "correct", True),
        ("0.898", "wrong", False),
        ("0.8990", "wrong", False),
        ("8.98691335E-1", "correct", True),
        ("0.898691000000", "correct", False),
        ("0.898690000000", "wrong", False),
        (MEAN, "correct", True),
        (0.9, "wrong", False),
        ("NaN", "wrong", False),
        ("1e999999999", "wrong", False),
        ("0", "wrong", False),
        ("0." + "8" * 3000, "undecided", False),
    ],
)
def test_verdicts(value, verdict, all_right):
    row = judged(value)
    assert (row["verdict"], row["all_digits_right"]) == (verdict, all_right)


def test_values_never_pass_through_a_float():
    row = judged(MEAN[:42] + "0" * 8, min_lre=45)
    assert row["verdict"] == "wrong" and 40 < row["lre"] < 41


def test_what_cannot_be_decided(monkeypatch):
    assert judged("0.188", "uniform:4", 2, "variance", base=2)["verdict"] == "undecided"
    assert judged("0.00000", "uniform:4", 10**6, "variance")["verdict"] == "undecided"
    assert judged("0.0", "uniform:4", 10**6, "variance")["verdict"] == "wrong"
    monkeypatch.setattr("exactent.engines.shape.central_moments.MAX_SECONDS", 0)
    rows = exactent.verify([{"n": 1000, "mean": "1.66", "skewness": "0.1"}], law="linear:6")
    assert [row["verdict"] for row in rows] == ["correct", "undecided"]


def test_a_value_below_the_range_of_inputs():
    # With chance n p the rare cell holds one draw.
    digits = (math.log(100) - 0.99 * math.log(99)) ** 2 * 1000
    assert judged(f"{digits:.9f}e-1001", "1e1000,1", 100, "variance")["all_digits_right"]


def test_long_numbers_from_python_keep_their_digits():
    assert_lre(Fraction(exactent.mean("1,2,3", 10, digits=300, method="enumerate").value), "1,2,3", 10, at_least=200)


def test_what_is_not_checked_is_said(cli):
    text = "law,n,mean,varaince\nuniform:4,10,1.21528,99\n"
    notices = cli.run("verify", "-", "-n", 20, stdin=text).stderr
    assert "not checked: 'varaince'" in notices and "the n that was given is not used" in notices
    assert "no value of the variance" in cli.error("verify", "-", "--quantity", "mean,variance", stdin=text)


def test_exact_zeros():
    assert judged("0", n=1)["verdict"] == "correct"
    assert judged("1.0e-17", n=1)["lre"] == 17
    assert judged("2.5e-16", "uniform:2", 2, "skewness")["verdict"] == "correct"
    assert judged("NaN", n=1, quantity="skewness")["verdict"] == "correct"


def test_testu01(cli, shared_data):
    result = cli.json("verify", shared_data / "testu01_results.csv")
    variances = [row["lre"] for row in result["rows"] if row["quantity"] == "variance"]
    assert (variances[0], variances[-1]) == (pytest.approx(14.7, abs=0.06), pytest.approx(6.4, abs=0.05))
    strict = cli.json("verify", shared_data / "testu01_results.csv", "--min-lre", 9, status=1)
    assert strict["counts"]["wrong"] == 3 and strict["diagnosis"] == []


def test_schneider(cli, shared_data):
    arguments = ["verify", shared_data / "schneider_calhnb_k4_uniform.csv", "--law", "uniform:4"]
    arguments += ["--mean-column", "mean_bits", "--variance-column", "variance_bits2"]
    assert all(row["all_digits_right"] for row in cli.json(*arguments, "--base", 2)["rows"])
    assert {item["slip"] for item in cli.json(*arguments, status=1)["diagnosis"]} == {"bits"}


def test_one_column_a_quantity(cli):
    text = "My results\nN;Mean;Variance;Skewness\n10;0,89869;0,02794;-1,1658\n"
    assert cli.json("verify", "-", "--law", "1,2,3", stdin=text)["counts"]["correct"] == 3
    frame = pd.DataFrame({"n": [10], "m": [float(MEAN)]})
    assert exactent.verify(frame, law=[1, 2, 3], columns={"mean": "m"}, min_lre=15).passed


def test_our_own_csv_is_a_table_of_results(cli):
    text = cli.run("moments", "1,2,3", "--shape", "--base", 2, "--format", "csv").stdout
    assert cli.json("verify", "-", stdin=text)["counts"] == {"correct": 7, "wrong": 0, "undecided": 0}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("n,mean\n10,0.9\n", "--law"),
        ("law,mean\nuniform:4,0.9\n", "n is missing"),
        ("law,n,x\nuniform:4,5,0.9\n", "--mean-column"),
        ("law,n,quantity,value\nuniform:4,5,mode,0.9\n", "line 2: unknown quantity"),
        ("law,n,mean\n1,2,3,10,0.9\n", "missing quotes"),
        ("law,n,mean\nuniform:4,5,\n", "no value"),
    ],
)
def test_bad_tables(cli, text, message):
    assert message in cli.error("verify", "-", stdin=text)


def test_the_reference_file(cli, tmp_path):
    path = tmp_path / "reference.csv"
    cli.run("reference", "--output", path)
    lines = path.read_text().splitlines(keepends=True)
    head = dict(line[2:].strip().split(": ", 1) for line in lines[:5])
    body = "".join(line for line in lines if not line.startswith("#"))
    assert head["sha256"] == hashlib.sha256(body.encode()).hexdigest()
    assert f'"1,2,3",3,10,mean,{MEAN}\n' in body
    assert cli.run(*head["command"].split()[1:], "--jobs", 2).stdout == "".join(lines)
    assert json.loads(cli.run("reference", "--format", "json").stdout)["sha256"] == head["sha256"]
    assert cli.json("verify", path, "--min-lre", 49)["worst_lre"] > 49


def test_the_reference_with_the_shape_as_json(cli, tmp_path):
    cli.run("reference", "--shape", "--level", "easy", "--output", tmp_path / "reference.json")
    assert cli.json("verify", tmp_path / "reference.json")["counts"] == {"correct": 40, "wrong": 0, "undecided": 0}


def test_assert_lre():
    assert_lre(float(MEAN), "1,2,3", 10, at_least=15)
    assert_lre(Fraction(3, 16), "uniform:4", 2, quantity="variance", base=2, at_least=100)
    with pytest.raises(AssertionError, match=r"(?s)LRE 4\.954.*8\.98701.*8\.98691.*significant digit 4"):
        assert_lre("0.89870133485", "1,2,3", 10, at_least=8)
    for value in ("0.899", float("nan"), None):
        with pytest.raises(AssertionError):
            assert_lre(value, "1,2,3", 10)


def test_a_function_that_returns_nothing_is_told_so():
    with pytest.raises(exactent.InputError, match="returned None"):
        exactent.verify(function=lambda counts: None, estimator="plug-in", level="easy")


def test_a_long_report_repeats_its_wrong_values_beside_the_true_ones(cli):
    text = "counts,entropy\n" + '"1,1",0.693147\n' * 11 + '"1,1,1",1.2\n'
    stdout = cli.run("verify", "-", "--estimator", "plug-in", stdin=text, status=1).stdout
    listed = stdout.partition("Wrong values:\n")[2].splitlines()[0]
    assert "counts 1,1,1" in listed
    assert "got 1.2; the true value is 1.0986122886" in listed  # ln 3
