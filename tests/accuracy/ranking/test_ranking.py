"""`exactent estimators` and `rank_estimators`: ranks, the n for an error, simulation, grids and pictures."""

import json
import math
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from arb_estimators import convolved, terms, with_errors
from scipy import stats

import exactent
from exactent.accuracy.ranking import ranking
from exactent.accuracy.ranking.simulated import on_rows
from exactent.estimators.estimator import parse_estimator

GRID = [
    "estimators",
    "1,2,3",
    "zipf:4:1",
    "-n",
    "5:500:log3",
    "--estimator",
    "plug-in,zhang,chao-shen",
    "--rmse",
    "0.2",
]


def errors(name, weights, n):
    found = with_errors(name, weights, *convolved(terms(name, n, len(weights)), weights))
    return {quantity: float(value) for quantity, value in found.items()}


def test_the_ranks_and_errors_are_those_of_arb(cli):
    rows = cli.json("estimators", "1,2,9", "-n", "4:64:x4")["rows"]
    for n in (4, 16, 64):
        expected = {name: errors(name, [1, 2, 9], n) for name in ranking.DEFAULT_ESTIMATORS}
        ranked = sorted(expected, key=lambda name, expected=expected: expected[name]["rmse"])
        found = [row for row in rows if row["n"] == n]
        assert [(row["rank"], row["estimator"]) for row in found] == list(enumerate(ranked, 1))
        for row, quantity in product(found, ("rmse", "bias", "law_value")):
            assert float(row[quantity]) == float(f"{expected[row['estimator']][quantity]:.5e}")


def test_equal_errors_share_a_rank_and_other_targets_are_ranked_apart():
    result = exactent.rank_estimators("1,2", 10**6, estimators="zhang,richness,jackknife", digits=3)
    assert [(row["rank"], row["estimator"]) for row in result] == [(1, "zhang"), (1, "jackknife"), (1, "richness")]
    assert "ranked only among" in result.notices[0]


def test_observed_counts_are_said_to_be_resampled(cli):
    result = cli.json("estimators", "5,3,1", "--estimator", "zhang")
    assert result["rows"][0]["n"] == 9 and "counts' proportions" in result["notices"][0]


@pytest.mark.parametrize(
    ("name", "weights", "limit"),
    [("plug-in", [1, 2, 3], 0.15), ("grassberger", [1, 1], 0.06), ("jackknife", [1, 30], 0.2)],
    ids=["falling", "odd and even n differ", "rising before it falls"],
)
def test_the_n_for_an_error_is_that_of_a_scan(cli, name, weights, limit):
    failing = [n for n in range(1, 80) if errors(name, weights, n)["rmse"] > limit]
    (row,) = cli.json("estimators", ",".join(map(str, weights)), "--estimator", name, "--rmse", limit)["within"]
    assert row["n"] == failing[-1] + 1 < 60
    assert f"not at {failing[-1]}" in row["proved"]


def test_a_large_n_for_an_error_is_that_of_the_closed_form():
    def variance(n, two=Fraction(5, 9), three=Fraction(1, 3)):
        return (4 * (n - 2) * three + 2 * two - (4 * n - 6) * two**2) / (n * (n - 1))

    (row,) = exactent.rank_estimators("1,2", estimators="simpson", rmse="1e-7")
    assert variance(row["n"]) <= Fraction(1, 10**14) < variance(row["n"] - 1)
    assert exactent.rank_estimators("1,2", estimators="simpson", rmse="1e-12").rows[0]["n"] is None


@pytest.mark.parametrize("name", ["chao-shen", "chao-wang-jost", "shrinkage", "renyi:0.5", "renyi:900", "nsb"])
def test_the_formulas_of_the_simulation_are_the_certified_ones(name):
    samples = np.array([[300, 0, 0, 0], [297, 1, 1, 1], [150, 147, 2, 1], [75] * 4, [98, 101, 99, 2]])
    samples = samples[: 2 if name == "nsb" else None]
    expected = [float(exactent.entropy([*row, 0, 0], name, digits=13)) for row in samples]
    assert on_rows(parse_estimator(name), 300, 6)(samples) == pytest.approx(expected, rel=1e-11, abs=1e-15)


def test_a_simulated_error_is_within_its_standard_errors_of_every_outcome():
    values = [float(exactent.entropy([x, 12 - x], "chao-shen", base=2)) for x in range(13)]
    squares = (np.array(values) - stats.entropy([1, 3], base=2)) ** 2
    mean, fourth = (stats.binom.pmf(range(13), 12, 0.25) @ squares**r for r in (1, 2))
    standard_error = math.sqrt((fourth - mean**2) / 10_000 / (4 * mean))
    (row,) = exactent.rank_estimators("1,3", 12, estimators="chao-shen", base=2)
    assert (row["method"], row["samples"]) == ("simulated", 10_000)
    assert float(row["rmse_standard_error"]) == pytest.approx(standard_error, rel=0.1)
    assert float(row["rmse"]) == pytest.approx(math.sqrt(mean), abs=3 * standard_error)


def test_every_executor_gives_the_same_rows(cli):
    document = cli.json(*GRID)
    assert (len(document["rows"]), len(document["within"])) == (2 * 3 * 3, 2 * 2)
    assert cli.json(*GRID, "--jobs", 2) == document
    with ThreadPoolExecutor(2) as threads:
        result = exactent.rank_estimators(GRID[1:3], GRID[4], estimators=GRID[6], rmse=GRID[8], executor=threads)
    assert result.to_dict() == document


def test_a_dask_cluster_gives_the_same_rows(cli):
    distributed = pytest.importorskip("distributed")
    settings = {"n_workers": 1, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(**settings) as cluster:
        assert cli.json(*GRID, "--scheduler", cluster.scheduler_address) == cli.json(*GRID)


def test_resume_takes_the_finished_points_of_the_same_settings(cli, tmp_path, monkeypatch):
    def interrupt(point):
        raise KeyboardInterrupt

    output = tmp_path / "rows.json"
    for seed, finished in ((0, 6), (1, 0)):
        with monkeypatch.context() as patch:
            patch.setattr(ranking.SearchPoint, "rows", interrupt)
            cli.run(*GRID, "-o", output, status=130)
        assert len(json.loads(output.read_text())["rows"]) == 18
        assert f"resuming with {finished} of 10" in cli.run(*GRID, "--seed", seed, "-o", output, "--resume").stderr
        assert json.loads(output.read_text()) == cli.json(*GRID, "--seed", seed)
        assert list(tmp_path.iterdir()) == [output]


def test_a_failed_point_loses_no_other(cli):
    document = cli.json("estimators", "1,2", "-n", "10,1e30", "--estimator", "zhang", status=1)
    assert [row["n"] for row in document["rows"]] == [10] and "too small to write" in document["failures"][0]["error"]


def test_the_picture_draws_the_rows(cli, tmp_path):
    result = exactent.rank_estimators("1,2,3", [10, 100], estimators="plug-in,zhang")
    curves, ratios = exactent.plots.ranking(result).axes
    expected = np.array([[errors(name, [1, 2, 3], n)["rmse"] for n in (10, 100)] for name in ("plug-in", "zhang")])
    for axes, heights in ((curves, expected), (ratios, expected / expected.min(axis=0))):
        assert np.sort([line.get_ydata() for line in axes.lines], axis=0) == pytest.approx(
            np.sort(heights, 0), rel=1e-5
        )
    for options in (["-n", "10,100"], ["-n", 10], ["--rmse", 0.2]):
        cli.run("estimators", "1,2,3", "--estimator", "grassberger", *options, "--plot", tmp_path / "errors.png")
        assert (tmp_path / "errors.png").read_bytes().startswith(b"\x89PNG")
        (tmp_path / "errors.png").unlink()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("", "give the sample sizes"),
        ("--rmse 0", "positive number"),
        ("--rmse 0.1 --estimator nsb", "name a sum over cells"),
        ("-n 1,10 --estimator simpson", "undefined at n = 1"),
        ("-n 1e13 --estimator chao-shen", "limited to n = 1e12"),
        ("-n 10 --samples 1", "number of samples"),
        ("-n 10 --resume", "needs the --output"),
    ],
)
def test_refusals(cli, arguments, message):
    assert message in cli.error("estimators", "linear:6", *arguments.split())
