import math

import numpy as np
import pandas as pd
import pytest
from scipy import signal, stats

import exactent
from exactent.inference.corrections import Correction, choose_correction
from exactent.inference.resampling import Resampling


def by_definition(statistics, formula_p_values, alternative):
    """Step-down max-T, one test at a time. Each row of `statistics` is an observed value and then its resamples."""
    scores = stats.zscore(statistics, axis=1)
    scores = {"two-sided": np.abs(scores), "less": -scores, "greater": scores}[alternative]
    sides = 2 if alternative == "two-sided" else 1
    observed = np.append(scores[:, 0], stats.norm.isf(np.array(formula_p_values) / sides))
    left, floor, adjusted = set(range(len(observed))), 0, {}
    for test in np.argsort(-observed):
        count = sum((scores[other, 1:] >= observed[test]).sum() for other in left if other < len(scores))
        by_formula = sum(sides * stats.norm.sf(observed[test]) for other in left if other >= len(scores))
        adjusted[test] = floor = min(max(floor, (count + 1) / scores.shape[1] + by_formula), 1)
        left.remove(test)
    return [adjusted[test] for test in range(len(observed))]


@pytest.mark.parametrize("alternative", ["two-sided", "less", "greater"])
@pytest.mark.parametrize(("resamples", "slack"), [(199, 1e-9), (20_000, 0.02)])
def test_max_t_against_its_definition(alternative, resamples, slack):
    rng, formula_p_values = np.random.default_rng(1), [0.002, 0.01, 0.6]
    statistics = rng.standard_t(9, (12, resamples + 1)) * rng.uniform(0.5, 2, (12, 1)) + rng.normal(size=(12, 1))
    statistics[:8, 0] += [9, -9, 5, -5, 4, -4, 3, -3]
    correction = Correction("max-t", alternative, Resampling(resamples, 0))
    evidence = [correction.evidence(-math.log10(resamples + 1), False, row) for row in statistics]
    evidence += [correction.evidence(math.log10(p), False, None) for p in formula_p_values]
    found = np.array([10**x.log10_pvalue for x in correction.adjust(evidence)])
    expected = np.array(by_definition(statistics, formula_p_values, alternative))
    assert expected.min() < 0.05 < expected.max()
    assert (found >= expected * (1 - 1e-9)).all()
    assert (found <= expected * (1 + slack)).all()


def test_a_tiny_p_value_by_formula_is_not_lost_among_resamples():
    correction = Correction("max-t", "two-sided", Resampling(199, 0))
    permuted = correction.evidence(-0.3, False, np.random.default_rng(1).normal(size=200))
    tiny, _ = correction.adjust([correction.evidence(-500, False, None), permuted])
    assert tiny == (pytest.approx(-500 + math.log10(2)), False)


@pytest.mark.parametrize("alternative", ["two-sided", "greater"])
@pytest.mark.parametrize("tests", [1, 2, 3, 10, 100, 101, 1225, 100_000])
@pytest.mark.parametrize("seconds", [1e-6, 1e-3, 1.0])
def test_the_default_can_always_reject(alternative, tests, seconds):
    correction = choose_correction("auto", alternative, Resampling(None, 0), tests, [seconds] * tests)
    smallest = (2 if alternative == "two-sided" else 1) / (correction.resampling.most(seconds) + 1)
    assert smallest * (tests if correction.method == "holm" else 1) <= 0.02


def test_few_tests_keep_holms_correction(cli):
    document = cli.json("test", "9,3,1", "4,4,4", "19,1,1", "--counts")
    smallest = min(document["rows"], key=lambda row: row["p_value"])
    assert document["correction"] == "holm"
    assert smallest["p_adjusted"] == pytest.approx(3 * smallest["p_value"])


def test_barro_colorado(cli, shared_data):
    document = cli.json("test", shared_data / "vegan_BCI.csv", "--counts", "--all-rows")
    (row,) = (row for row in document["rows"] if (row["x"], row["y"]) == ("row 20", "row 35"))
    assert (document["correction"], len(document["rows"])) == ("max-t", 1225)
    assert row["p_adjusted"] <= 0.01
    assert all(row["p_adjusted"] >= row["p_value"] for row in document["rows"])


def rejected(document):
    return {(row["x"], row["y"]) for row in document["rows"] if row["p_adjusted"] <= 0.05}


def test_only_the_odd_sample_of_counts_stands_out(cli, write):
    rng = np.random.default_rng(1)
    rows = [rng.multinomial(100, [0.7] + [0.3 / 19] * 19), *rng.multinomial(100, [1 / 20] * 20, 11)]
    frame = pd.DataFrame(rows, index=pd.Index([f"s{i}" for i in range(12)], name="site")).add_prefix("species ")
    arguments = ["test", write(frame.to_csv()), "--counts", "--all-rows", "--resamples", 199]
    assert rejected(cli.json(*arguments)) == {("s0", f"s{i}") for i in range(1, 12)}
    assert rejected(cli.json(*arguments, "--correction", "holm")) == set()
    assert "--correction max-t" in cli.run(*arguments, "--correction", "holm").stderr


@pytest.fixture
def one_smooth_series():
    frame = pd.DataFrame(np.random.default_rng(2).standard_normal((1500, 12))).add_prefix("c")
    frame["c0"] = signal.lfilter([1, 2, 1], [1, -0.9], frame["c0"])
    return frame.round(9)


def test_only_the_odd_series_stands_out(cli, write, one_smooth_series):
    path = write(one_smooth_series.to_csv(index=False))
    document = cli.json("test", path, "--all-columns", "-D", 5, "--resamples", 199)
    assert document["correction"] == "max-t"
    assert rejected(document) == {("c0", f"c{i}") for i in range(1, 12)}


def test_many_tests_of_white_noise(cli, write, one_smooth_series):
    tests = exactent.white_noise_test(one_smooth_series, [3, 4], resamples=99)
    assert tests.correction == "max-t"
    assert [p <= 0.05 for p in tests.adjusted_pvalue] == [True] * 2 + [False] * 22
    arguments = ["--all-columns", "--against", "white-noise", "-D", "3,4", "--resamples", 99]
    rows = cli.json("test", write(one_smooth_series.to_csv(index=False)), *arguments)["rows"]
    assert tests.to_pandas().to_dict("records") == rows
    assert tests.pvalue == [row["p_value"] for row in rows]


def test_the_family_wise_error_of_white_noise():
    rng = np.random.default_rng(3)
    runs = [exactent.white_noise_test(rng.random((10, 40)), 2, axis=1, resamples=39, seed=run) for run in range(200)]
    assert {tests.correction for tests in runs} == {"max-t"}
    assert 0.005 <= np.mean([min(tests.adjusted_pvalue) <= 0.05 for tests in runs]) <= 0.09
