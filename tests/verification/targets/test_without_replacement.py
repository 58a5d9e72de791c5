"""Rarefaction and mutual information. The implementations here share no code with the package."""

import json
import math
import sys
from fractions import Fraction
from itertools import product
from pathlib import Path

import mpmath
import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.special import entr
from scipy.stats import binom, entropy

import exactent
from exactent.testing import assert_lre

STORED = json.loads((Path(__file__).parents[2] / "data" / "reference-margins.json").read_text())
RAREFACTION = {"target": "rarefaction"}
EXPECTED, ADJUSTED = {"target": "expected-mutual-information"}, {"target": "adjusted-mutual-information"}


def mistakes(result):
    return [item["mistake"] for item in result.diagnosis]


def verdicts(result):
    return {row["verdict"] for row in result}


def chance(x, count, total, depth):
    """Of x of a cell's `count` observations among `depth` of the `total`."""
    return Fraction(math.comb(count, x) * math.comb(total - count, depth - x), math.comb(total, depth))


def richness(counts, depth):
    """The mean and the variance, exactly (Heck's formula)."""
    counts = counts.tolist()
    missed = [chance(0, count, sum(counts), depth) for count in counts]
    variance = sum(q * (1 - q) for q in missed)
    for i, j in product(range(len(counts)), repeat=2):
        if i != j:
            variance += chance(0, counts[i] + counts[j], sum(counts), depth) - missed[i] * missed[j]
    return len(counts) - sum(missed), variance


def mean_entropy(counts, depth):
    n = int(counts.sum())
    return sum(chance(x, int(c), n, depth) * entr(x / depth) for c in counts for x in range(min(c, depth) + 1))


def test_exact_fractions_pass_the_whole_suite():
    result = exactent.verify(function=richness, estimator="richness", min_lre=50, **RAREFACTION)
    assert {(row["quantity"], row["verdict"]) for row in result} == {("mean", "correct"), ("variance", "correct")}


def test_the_stored_rarefactions_are_right_to_all_digits():
    result = exactent.verify(STORED["rarefaction"], **RAREFACTION)
    assert len(result) == 2 * len(STORED["rarefaction"])
    assert all(row["all_digits_right"] for row in result)


def by_factorials(counts, depth):
    n = counts.sum(dtype=float)

    def missed(count):
        if n - count < depth:
            return 0
        return math.exp(
            math.lgamma(n - count + 1)
            - math.lgamma(n - count - depth + 1)
            - math.lgamma(n + 1)
            + math.lgamma(n - depth + 1)
        )

    return sum(1 - missed(count) for count in counts if count)


def simulated(counts, depth):
    return entropy(np.random.default_rng(depth).multivariate_hypergeometric(counts, depth, 10), axis=1).mean()


def with_replacement(counts, depth):
    x = np.arange(depth + 1)
    return sum(binom.pmf(x, depth, count / counts.sum()) @ entr(x / depth) for count in counts)


RICHNESS = {"estimator": "richness"}


@pytest.mark.parametrize(
    ("options", "function", "expected"),
    [
        ({}, mean_entropy, []),
        ({}, lambda x, m: mean_entropy(x, m) / math.log(2), ["bits"]),
        ({}, lambda x, m: richness(x, m)[0], ["estimator:richness"]),
        ({}, with_replacement, ["with-replacement"]),
        ({}, lambda x, m: mean_entropy(x, m - 1), ["depth-off-by-one"]),
        ({}, lambda x, m: entropy(x), ["whole-sample"]),
        ({}, simulated, ["simulated"]),
        (RICHNESS, lambda x, m: (richness(x, m)[0], math.sqrt(richness(x, m)[1])), ["standard-deviation"]),
        (RICHNESS | {"quantities": "standard_deviation"}, lambda x, m: math.sqrt(richness(x, m)[1]), []),
        (RICHNESS | {"level": "hard"}, by_factorials, ["large-counts"]),
    ],
)
def test_mistakes_in_rarefaction(options, function, expected):
    result = exactent.verify(function=function, **RAREFACTION, **{"level": "easy"} | options)
    assert result.passed == (not expected)
    assert mistakes(result) == expected


def expected_information(table, log=math.log):
    n = int(table.sum())
    return sum(
        log(Fraction(n * x, a * b)) * chance(x, a, n, b) * x / n
        for a, b in product(table.sum(1).tolist(), table.sum(0).tolist())
        for x in range(max(a + b - n, 1), min(a, b) + 1)
    )


def adjusted(table, average=np.mean, expected=expected_information):
    entropies = [entropy(table.sum(0)), entropy(table.sum(1))]
    observed, mean = sum(entropies) - entropy(table.ravel()), expected(table)
    room = average(entropies) - mean
    return (observed - mean) / room if room > 1e-12 else math.nan


def small(function):
    return lambda table: function(table) if table.sum() <= 300 and table.size < 100 else None


def test_the_expected_value_agrees_with_mpmath_to_50_digits():
    def precise(table):
        with mpmath.workdps(70):
            return expected_information(table, lambda x: mpmath.log(mpmath.mpf(x.numerator) / x.denominator))

    result = exactent.verify(function=small(precise), min_lre=50, **EXPECTED)
    assert result.passed
    assert result.to_dict()["counts"]["correct"] == 20


def approximate(table):
    return (np.count_nonzero(table.sum(0)) - 1) * (np.count_nonzero(table.sum(1)) - 1) / (2 * table.sum())


@pytest.mark.parametrize(
    ("options", "function", "expected"),
    [
        (EXPECTED | {"base": 2}, lambda t: expected_information(t, math.log2), []),
        (EXPECTED, lambda t: expected_information(t, math.log2), ["bits"]),
        (EXPECTED, approximate, ["chi-square-approximation"]),
        (ADJUSTED, adjusted, []),
        (ADJUSTED | {"average_method": "min"}, lambda t: adjusted(t, min), []),
        (ADJUSTED, lambda t: adjusted(t, max), ["average-method:max"]),
        (ADJUSTED, lambda t: adjusted(t, expected=lambda _: 0), ["not-adjusted"]),
        (ADJUSTED, lambda t: adjusted(t, expected=approximate), ["chi-square-approximation"]),
    ],
)
def test_mistakes_in_mutual_information(options, function, expected):
    result = exactent.verify(function=small(function), **options)
    assert result.passed == (not expected)
    assert mistakes(result) == expected


@pytest.mark.parametrize(("value", "verdict"), [("1.0", "correct"), (0, "correct"), ("NaN", "correct"), (0.5, "wrong")])
def test_zero_over_zero_is_a_convention(value, verdict):
    assert verdicts(exactent.verify([{"table": np.eye(3), "value": value}], **ADJUSTED)) == {verdict}


@pytest.mark.parametrize("table", ["90 10; 30 170", '"[[90, 10], [30, 170]]"', '"90,10;30,170"', "[90 10; 30 170]"])
def test_a_table_in_a_cell(cli, table):
    text = f"table,AMI\n{table},{adjusted(np.array([[90, 10], [30, 170]])):.8f}\n"
    assert cli.json("verify", "-", "--target", "adjusted-mutual-information", stdin=text)["passed"]


@pytest.mark.parametrize(
    ("target", "row", "options", "message"),
    [
        (EXPECTED, {"table": "1 2; 3"}, {}, "rows of one length"),
        (EXPECTED, {"table": "1 2; 3 -4"}, {}, "whole number of at least 0"),
        (EXPECTED, {"table": [[0, 0]]}, {}, "no observation"),
        (EXPECTED, {"table": [1, 2]}, {}, "rows and columns"),
        (EXPECTED, {"table": sparse.eye(10**5)}, {}, "limited to"),
        (EXPECTED, {"table": "1 2; 3 4"}, {"base": "k"}, "choose the base"),
        (EXPECTED, {"table": "1 2; 3 4"}, {"average_method": "max"}, "takes no --average-method"),
        (RAREFACTION, {"counts": "1 2", "depth": 2.5}, {}, "the depth must be a whole number"),
        (RAREFACTION, {"counts": "1 2", "depth": 2}, {"estimator": "hill:2"}, "no exact rarefaction"),
    ],
)
def test_bad_input(target, row, options, message):
    with pytest.raises(exactent.InputError, match=message):
        exactent.verify([row | {"value": 1}], **target, **options)


def test_a_depth_past_the_sample_has_no_value():
    rows = [{"counts": "1 2", "depth": 4, "mean": value} for value in ("NA", "2")]
    assert [row["verdict"] for row in exactent.verify(rows, **RAREFACTION)] == ["correct", "wrong"]


@pytest.mark.parametrize(
    ("options", "code"),
    [
        (RAREFACTION | RICHNESS, "m, *c = x; print(sum(1 - comb(sum(c) - a, m) / comb(sum(c), m) for a in c))"),
        (
            EXPECTED,
            "r, k, *c = x; n = sum(c); print(sum(y / n * log(n * y / a / b) * comb(a, y) * comb(n - a, b - y) / "
            "comb(n, b) for a in [sum(c[i * k : i * k + k]) for i in range(r)] for b in [sum(c[j::k]) for j in "
            "range(k)] for y in range(1, min(a, b) + 1)))",
        ),
    ],
)
def test_a_program(options, code):
    command = [sys.executable, "-S", "-c", f"from math import *; x = list(map(int, input().split())); {code}"]
    assert verdicts(exactent.verify(command=command, level="easy", **options)) == {"correct"}


@pytest.mark.parametrize(
    "arguments",
    [
        ["rarefaction", "--estimator", "richness,simpson"],
        ["expected-mutual-information"],
        ["adjusted-mutual-information", "--average-method", "geometric"],
    ],
)
def test_a_reference_file_is_a_table_of_results(cli, tmp_path, arguments):
    cli.run("reference", "--target", *arguments, "-o", tmp_path / "reference.csv")
    document = cli.json("verify", tmp_path / "reference.csv", "--min-lre", 49)
    assert document["counts"]["correct"] == len(document["rows"]) > 20


def test_assert_lre():
    table, counts = np.array([[5, 1, 0], [1, 4, 1]]), np.array([48, 27, 9, 6, 2, 1])
    for given in (table, table.tolist(), pd.DataFrame(table), sparse.csr_array(table)):
        assert_lre(adjusted(table, max), given, average_method="max", at_least=13, **ADJUSTED)
    assert_lre(richness(counts, 30)[1], counts, depth=30, quantity="variance", at_least=50, **RAREFACTION, **RICHNESS)
    with pytest.raises(AssertionError, match="the mean of plug-in for the counts 48,27,9,6,2,1, depth 30 has LRE 1"):
        assert_lre(with_replacement(counts, 30), counts, depth=30, **RAREFACTION)
