"""Mistakes planted in code for an estimator, and the estimators that have an order or a user's term."""

import json
import math
import shlex

import numpy as np
import pytest
import sympy
from scipy.special import digamma, entr

import exactent


def shares(counts):
    return counts[counts > 0] / counts.sum(dtype=float)


def plug_in(counts):
    return entr(shares(counts)).sum()


def correction(counts):
    return (np.count_nonzero(counts) - 1) / (2 * counts.sum(dtype=float))


def zhang(counts, n=None):
    seen = counts[counts > 0]
    n = n or seen.sum(dtype=float)
    return seen @ (digamma(n) - digamma(seen)) / n


def with_epsilon(counts, epsilon, log=np.log):
    p = counts / counts.sum(dtype=float)
    return -(p * log(p + epsilon)).sum()


def tallied(counts):
    return np.unique(counts, return_counts=True)[1]


PLANTED = [
    ("plug-in", lambda x: -plug_in(x), ["sign-flipped"]),
    ("plug-in", lambda x: -plug_in(x) / math.log(2), ["sign-flipped", "bits"]),
    ("zhang", lambda x: -zhang(x), ["sign-flipped"]),
    ("miller-madow", lambda x: plug_in(x) - correction(x), ["correction-subtracted"]),
    ("plug-in", lambda x: with_epsilon(x, 1e-12), ["epsilon:1e-12"]),
    ("plug-in", lambda x: with_epsilon(x, 1e-6, np.log2), ["epsilon:1e-6", "bits"]),
    ("plug-in", lambda x: entr(x / x.sum() + 1e-10).sum(), ["epsilon:1e-10"]),
    ("miller-madow", lambda x: with_epsilon(x, 1e-9) + correction(x), ["epsilon:1e-9"]),
    ("plug-in", lambda x: entr(x / (x.sum() - 1)).sum(), ["n-minus-1"]),
    ("plug-in", lambda x: plug_in(x) * x.sum() / (x.sum() - 1), ["n-minus-1"]),
    ("miller-madow", lambda x: plug_in(x) + (np.count_nonzero(x) - 1) / (2 * (x.sum() - 1)), ["n-minus-1"]),
    ("zhang", lambda x: zhang(x, x.sum() - 1), ["n-minus-1"]),
    ("renyi:2", lambda x: -np.log(((x / (x.sum() - 1)) ** 2).sum()), ["n-minus-1"]),
    ("plug-in", lambda x: plug_in(x[:-1]), ["last-cell-dropped"]),
    ("plug-in", lambda x: entr(x / x.sum())[:-1].sum(), ["last-cell-dropped"]),
    ("plug-in", lambda x: entr(shares(x))[:-1].sum(), ["last-cell-dropped"]),
    ("zhang", lambda x: zhang(x[1:]), ["first-cell-dropped"]),
    ("plug-in", lambda x: plug_in(tallied(x)), ["counts-as-observations"]),
    ("miller-madow", lambda x: plug_in(tallied(x)) + correction(tallied(x)), ["counts-as-observations"]),
    ("hill:3", lambda x: np.log((shares(x) ** 3).sum()) / -2, ["estimator:renyi:3"]),
    ("renyi:3", lambda x: (shares(x) ** 3).sum() ** -0.5, ["exponential"]),
    ("hill:1", plug_in, ["estimator:plug-in"]),
]


@pytest.mark.parametrize(("estimator", "function", "expected"), PLANTED)
def test_a_planted_mistake_is_named(estimator, function, expected):
    result = exactent.verify(function=function, estimator=estimator, level="easy")
    assert [item["mistake"] for item in result.diagnosis] == expected


@pytest.mark.parametrize("index", [0, 4, 8, 13, 17])
def test_and_nothing_else_is_over_the_whole_suite(index):
    estimator, function, expected = PLANTED[index]
    result = exactent.verify(function=function, estimator=estimator)
    assert not result.passed
    assert [item["slip"] for item in result.diagnosis] == expected


@pytest.mark.parametrize(
    ("estimator", "function"),
    [
        ("hill:0", np.count_nonzero),
        ("hill:1", lambda x: np.exp(plug_in(x))),
        ("hill:2", lambda x: 1 / (shares(x) ** 2).sum()),
        ("hill:inf", lambda x: 1 / shares(x).max()),
        ("renyi:0", lambda x: np.log(np.count_nonzero(x))),
        ("-x/n*log(x/n)", plug_in),
        (sympy.sqrt(sympy.Symbol("x")) / sympy.Symbol("k"), lambda x: np.sqrt(x).mean()),
    ],
)
def test_orders_and_terms_pass_the_whole_suite(estimator, function):
    assert {row["verdict"] for row in exactent.verify(function=function, estimator=estimator)} == {"correct"}


def test_a_term_that_is_zero_without_proof_or_has_no_value():
    rows = [{"counts": "10", "value": value} for value in ("0", "0.1")]
    result = exactent.verify(rows, estimator="x/n*(log(n) - log(x))")
    assert [row["verdict"] for row in result] == ["undecided", "wrong"]
    (row,) = exactent.verify([{"counts": "3 0", "value": "1"}], estimator="1/x")
    assert row["verdict"] == "undecided"
    assert "no real value at the count 0" in row["note"]


@pytest.mark.parametrize("form", ["csv", "json"])
def test_a_reference_file_of_a_term_is_read_and_written_again(cli, tmp_path, form):
    path = tmp_path / f"reference.{form}"
    cli.run("reference", "--level", "easy", "--estimator", "hill:inf", "--term", "-x/n * log(Max(x, 2)/n)", "-o", path)
    assert cli.json("verify", path, "--min-lre", 49)["counts"] == {"correct": 16, "wrong": 0, "undecided": 0}
    text = path.read_text()
    command = json.loads(text)["command"] if form == "json" else text.splitlines()[2].partition(": ")[2]
    assert cli.run(*shlex.split(command)[1:]).stdout == text
