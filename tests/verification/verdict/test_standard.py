"""What counts as correct, with and without --min-lre."""

import math
import pickle
import sys

import numpy as np
import pytest
from scipy.special import digamma, entr
from scipy.stats import entropy

import exactent


def verdicts(result):
    return {row["verdict"] for row in result}


def test_whole_numbers_from_a_program_do_not_pass(cli):
    code = "import math; x = list(map(int, input().split())); print(round(sum(c * math.log2(sum(x) / c) for c in x) / sum(x)))"  # noqa: E501
    arguments = ["verify", "--command", f"'{sys.executable}' -S -c '{code}'", "--estimator", "plug-in", "--base", 2]
    assert cli.json(*arguments, "--level", "easy", "--min-lre", 12, status=1)["verdict"] == "wrong"
    assert "Print more digits" in cli.run(*arguments, "--level", "easy", status=1).stdout


@pytest.mark.parametrize(("form", "verdict"), [(".1f", "undecided"), (".2g", "undecided"), ("#.3g", "correct")])
@pytest.mark.parametrize("base", [2, math.e])
def test_code_needs_three_digits_even_where_some_answers_are_exact(form, verdict, base):
    def rounded(counts):
        return format(entropy(counts, base=base), form)

    assert verdicts(exactent.verify(function=rounded, estimator="plug-in", base=base, level="medium")) == {verdict}


def test_short_answers_that_are_all_exact_pass():
    assert verdicts(exactent.verify(function=lambda x: str(np.count_nonzero(x)), estimator="richness")) == {"correct"}


@pytest.mark.parametrize(
    ("row", "by_default"),
    [
        ({"law": "1,2,3", "n": 10, "mean": "0.9"}, "correct"),
        ({"law": "1,2,3", "n": 10, "mean": "0.8987"}, "correct"),
        ({"law": "uniform:4", "n": 10**6, "variance": "0.000"}, "undecided"),
        ({"law": "uniform:4", "n": 2, "variance": "0.188", "base": 2}, "undecided"),
        ({"law": "1,2,3", "n": 10**9, "estimator": "zhang", "quantity": "bias", "value": "0.000"}, "undecided"),
        ({"counts": [10**13, 2, 1], "estimator": "plug-in", "value": entropy([10**13, 2, 1])}, "correct"),
    ],
)
def test_a_stated_lre_binds_even_if_it_is_the_default(row, by_default):
    assert verdicts(exactent.verify([row])) == {by_default}
    assert verdicts(exactent.verify([row], min_lre=6)) == {"wrong"}


def shares(counts):
    return counts[counts > 0] / counts.sum(dtype=float)


def by_logs_of_counts(counts):
    x = counts[counts > 0].astype(float)
    return np.log(x.sum()) - x @ np.log(x) / x.sum()


@pytest.mark.parametrize(
    ("estimator", "base", "function"),
    [
        ("plug-in", "e", entropy),
        ("plug-in", 2, lambda x: entropy(x, base=2)),
        ("plug-in", "k", lambda x: entropy(x, base=len(x))),
        ("plug-in", "e", by_logs_of_counts),
        ("zhang", "e", lambda x: shares(x) @ (digamma(x.sum(dtype=float)) - digamma(x[x > 0]))),
        ("renyi:0.99", "e", lambda x: np.log((shares(x) ** 0.99).sum()) / (1 - 0.99)),
        ("renyi:inf", "e", lambda x: -np.log(shares(x).max())),
        ("tsallis:2", "e", lambda x: 1 - (shares(x) ** 2).sum()),
    ],
)
def test_correct_code_in_doubles_passes_the_whole_suite(estimator, base, function):
    result = exactent.verify(function=function, estimator=estimator, base=base)
    assert verdicts(result) == {"correct"}
    assert result.diagnosis == []
    assert {row["note"] for row in result if row["lre"] < 6} == {"off only by the rounding of doubles"}


@pytest.mark.parametrize("error", [1e-14, -1e-13, -9.141452e-12])
def test_more_than_rounding_is_wrong(error):
    row = {"counts": [10**13, 2, 1], "value": 9.141452e-12 + error}
    assert verdicts(exactent.verify([row], estimator="plug-in")) == {"wrong"}


@pytest.mark.parametrize(("estimator", "proved"), [("zhang", True), ("nsb", False)])
def test_a_verification_says_whether_it_is_proved(estimator, proved):
    result = exactent.verify([{"counts": "4 2 1", "value": "NaN"}], estimator=estimator)
    assert pickle.loads(pickle.dumps(result)).proved is proved
    assert result.to_dict()["proved"] is proved


def test_numpys_error_state_changes_no_verdict():
    def underflowing(p, n):
        return [entr(p).sum() + np.exp(-1e4 * n), -1.0]

    expected = exactent.verify(function=underflowing, level="easy").to_dict()
    with np.errstate(all="raise"):
        assert exactent.verify(function=underflowing, level="easy").to_dict() == expected
