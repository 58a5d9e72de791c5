import math

import pytest

import exactent
import exactent.accuracy.arithmetic_limits as module
from exactent.engines.hutcheson.floating import Arithmetic, hutcheson


def test_the_answer_is_where_a_scan_of_every_n_last_fails(cli):
    rows = exactent.compare("linear:6", "1:400", quantities="mean", approximations="third-order").rows
    last_failure = max(row["n"] for row in rows if row["lre_integer"] < 6)
    result = cli.json("limits", "linear:6", "--approximation", "third-order", "--lre", 6)
    assert result["n"] == last_failure + 1
    assert result["proved_for_all_larger_n"]


def test_a_spike_does_not_pass_for_the_answer():
    rows = exactent.compare("1,9", "1:200", quantities="mean", approximations="third-order").rows
    spike = next(b for a, b, c in zip(rows, rows[1:], rows[2:], strict=False) if a["lre"] < b["lre"] > c["lre"] + 0.1)
    target = round(spike["lre"] - 0.02, 2)
    answer = exactent.sufficient_n("1,9", "third-order", target).n
    assert answer == 1 + max(row["n"] for row in rows if row["lre"] < target) > spike["n"]


def test_an_approximation_that_never_gets_there():
    assert exactent.sufficient_n("uniform:6", "asymptotic", 2, quantity="variance").n is None


def test_what_ends_each_arithmetic(cli, monkeypatch):
    monkeypatch.setattr(module, "MAX_STEPS", 2_000_000)
    result = cli.json("limits", "linear:6", "--arithmetic", "--precision", 12, "--lre", 2)
    naive, log_space, short = result["breaks"]
    # The sum holds C(n - 1, a).
    assert math.comb(naive["n"] - 2, 514) < 2**1024 < math.comb(naive["n"] - 1, 515)
    assert (naive["cause"], log_space["n"], short["cause"]) == ("overflow", None, "cancellation")
    assert result["mathematica_n"] == 571
    assert (2 / 7) ** result["underflow_n"] < 2.0**-1022 < (2 / 7) ** (result["underflow_n"] - 1)


def test_underflow_is_named():
    assert exactent.arithmetic_limits("1e400,1", precisions=[]).breaks[0]["cause"] == "underflow"


@pytest.mark.parametrize("arithmetic", [Arithmetic(), Arithmetic(in_log_space=True), Arithmetic(80)])
def test_the_printed_and_the_corrected_variance(arithmetic):
    law = exactent.Law("1,2,3")
    assert float(hutcheson(law, 10, "variance", arithmetic)) == pytest.approx(0.0279395022144519516, rel=1e-11)
    assert float(hutcheson(law, 10, "variance", arithmetic, as_printed=True)) == pytest.approx(-24.5477, abs=1e-4)


def test_a_tooth_of_the_optimal_lre_does_not_pass_for_the_answer(cli):
    assert cli.json("limits", "1,2,3", "--approximation", "optimal", "--quantity", "variance", "--lre", 2)["n"] == 16


@pytest.mark.parametrize(("law", "quantity"), [("1,2,3", "variance"), ("1,4", "mean"), ("uniform:5", "variance")])
def test_the_sawtooth_against_a_scan_of_every_n(law, quantity):
    rows = exactent.compare(law, "2:150", quantities=quantity, approximations="optimal").rows
    for target in (2, 3, 5):
        last_failure = max(row["n"] for row in rows if row["lre_integer"] < target)
        assert exactent.sufficient_n(law, "optimal", target, quantity=quantity).n == last_failure + 1
