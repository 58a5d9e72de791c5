"""Verdicts on estimators' values. The implementations here share no code with the package."""

import hashlib
import math
import sys

import mpmath
import numpy as np
import pandas as pd
import pytest
from scipy.special import digamma, entr

import exactent
from exactent.testing import assert_lre

LN2 = math.log(2)


def plug_in(counts):
    return entr(counts / counts.sum()).sum()


def correction(counts, k=None):
    return ((k or np.count_nonzero(counts)) - 1) / (2 * counts.sum())


def zhang(counts):
    seen = counts[counts > 0]
    return seen @ (digamma(seen.sum()) - digamma(seen)) / seen.sum()


def dirichlet(counts):
    shifted = counts + 0.5
    return digamma(shifted.sum() + 1) - shifted @ digamma(shifted + 1) / shifted.sum()


def grassberger_1988(counts, log=np.log):
    seen = counts[counts > 0]
    return seen @ (log(seen.sum()) - digamma(seen) - (-1.0) ** seen / (seen + 1)) / seen.sum()


def simpson(counts):
    n = int(counts.sum())
    return 1 - (counts * (counts - 1)).sum() / (n * (n - 1))


def mistakes(result):
    return [item["slip"] for item in result.diagnosis]


def test_careful_code_passes_the_whole_suite():
    def miller_madow(counts):
        seen = [int(x) for x in counts if x]
        with mpmath.workdps(60):
            n = mpmath.mpf(sum(seen))
            return sum(x / n * mpmath.log(n / x) for x in seen) + (len(seen) - 1) / (2 * n)

    result = exactent.verify(function=miller_madow, estimator="miller-madow", min_lre=40)
    assert {row["verdict"] for row in result} == {"correct"} and result.diagnosis == []


def test_what_the_suite_holds():
    samples = []
    exactent.verify(function=lambda counts: samples.append(counts) or 1, estimator="richness")
    for holds in (
        lambda x: 0 in x,
        lambda x: len(x) > 1 and set(x) == {1},
        lambda x: 1 in x and 2 not in x and max(x) > 2,
        lambda x: len(x) == 1,
        lambda x: x.dtype == np.int32 and x.sum() > 2**31,
        lambda x: 2**31 < max(x) < 2**53,
        lambda x: int(max(x)) != int(float(max(x))),
    ):
        assert any(map(holds, samples))


@pytest.mark.parametrize(
    ("name", "function"),
    [("plug-in", plug_in), ("zhang", zhang), ("dirichlet:1/2", dirichlet), ("simpson", simpson)],
)
def test_correct_doubles_pass_up_to_medium(name, function):
    result = exactent.verify(function=function, estimator=name, level="medium", min_lre=12)
    assert result.passed and result.diagnosis == []


MISTAKES = [
    ("plug-in", "e", lambda x: plug_in(x) / LN2, ["bits"]),
    ("plug-in", "2", plug_in, ["nats"]),
    ("plug-in", "e", lambda x: np.exp(plug_in(x)), ["exponential"]),
    ("plug-in", "k", lambda x: plug_in(x) / np.log(max(np.count_nonzero(x), 2)), ["empty-cells-dropped"]),
    ("miller-madow", "e", zhang, ["estimator:zhang"]),
    ("zhang", "e", lambda x: plug_in(x) / LN2, ["estimator:plug-in", "bits"]),
    ("miller-madow", "e", lambda x: plug_in(x) + correction(x, len(x)), ["empty-cells-counted"]),
    ("miller-madow", "2", lambda x: plug_in(x) / LN2 + correction(x), ["correction-in-nats"]),
    ("miller-madow", "e", lambda x: plug_in(x) / LN2 + correction(x), ["bits", "correction-in-nats"]),
    ("dirichlet:1/2", "e", lambda x: dirichlet(x[x > 0]), ["empty-cells-dropped"]),
    ("dirichlet:1/2", "e", lambda x: plug_in(x + 0.5), ["pseudocount:1/2"]),
    ("grassberger", "e", grassberger_1988, ["estimator:grassberger-1988"]),
    ("grassberger-1988", "e", lambda x: grassberger_1988(x, digamma), ["digamma-of-n"]),
    ("simpson", "e", lambda x: 1 - simpson(x), ["dominance"]),
    ("simpson", "e", lambda x: 1 - ((x / x.sum()) ** 2).sum(), ["estimator:tsallis:2"]),
    ("plug-in", "e", lambda x: math.nan if 0 in x else plug_in(x), ["log-of-zero"]),
    ("plug-in", "e", lambda x: plug_in(x) * (1 + math.sin(x.sum()) / 100), []),
]


@pytest.mark.parametrize(("name", "base", "function", "expected"), MISTAKES)
def test_a_mistake_is_named(name, base, function, expected):
    level = "medium" if {"empty-cells-dropped", "empty-cells-counted", "log-of-zero"} & set(expected) else "easy"
    result = exactent.verify(function=function, estimator=name, base=base, level=level)
    assert not result.passed and mistakes(result) == expected


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize(
    ("name", "function", "expected"),
    [
        ("simpson", simpson, ["overflow"]),
        ("plug-in", lambda x: entr(x / x.sum(dtype=np.int32)).sum(), ["overflow"]),
        ("plug-in", plug_in, ["share-near-1"]),
    ],
)
def test_large_counts_show_their_cause(name, function, expected):
    assert mistakes(exactent.verify(function=function, estimator=name, min_lre=6)) == expected


def test_a_mean_is_no_estimator():
    assert mistakes(exactent.verify(function=lambda p, n: 1, estimator="plug-in", level="easy")) == ["two-arguments"]


def test_one_overflowed_value_in_a_table():
    rows = [{"counts": [60000, 50000, 1000], "value": simpson(np.array([60000, 50000, 1000], np.int32))}]
    assert mistakes(exactent.verify(rows, estimator="simpson")) == ["overflow"]


def test_another_estimator_passes_at_large_n_and_is_named():
    samples = [np.array(x) for x in ([10**6, 2 * 10**6], [10**7, 10**6, 10**6])]
    frame = pd.DataFrame({"counts": samples, "entropy": [plug_in(x) for x in samples]})
    result = exactent.verify(frame, estimator="miller-madow")
    assert result.passed and mistakes(result) == ["estimator:plug-in"]


@pytest.mark.parametrize("how", ["--function", "--command"])
def test_in_a_child_process(cli, write, how):
    source = "richness = lambda counts: sum(int(x) > 0 for x in counts)\n"
    path = write(source + "if __name__ == '__main__': print(richness(input().split()))", "rich_ness.py")
    target = f"{path}:richness" if how == "--function" else f"'{sys.executable}' -S '{path}'"
    document = cli.json("verify", how, target, "--estimator", "richness")
    assert document["counts"] == {"correct": len(document["rows"]), "wrong": 0, "undecided": 0}


@pytest.mark.parametrize("counts", ["1 2 3", '"1,2,3"', '"[1, 2, 3]"', '"c(1,2,3)"', '"1;2;3"', '"{3,0,2,1}"'])
def test_a_table_of_counts(cli, counts):
    text = f"counts,H\n{counts},1.011\n{counts},1.012\n"
    rows = cli.json("verify", "-", "--estimator", "plug-in", stdin=text, status=1)["rows"]
    assert [(row["n"], row["verdict"]) for row in rows] == [(6, "correct"), (6, "wrong")]


def test_a_list_is_no_sign_of_a_decimal_comma(cli):
    assert cli.json("verify", "-", "--estimator", "plug-in", "--base", 2, stdin='counts,H\n"1,1",1.000\n')["passed"]
    assert cli.json("verify", "-", stdin='law,n,skewness\n"1,1",3,-1.155\n')["passed"]


def test_undefined_and_unproved_values():
    rows = [{"counts": "1", "value": text} for text in ("NaN", "0")]
    assert [row["verdict"] for row in exactent.verify(rows, estimator="simpson")] == ["correct", "wrong"]
    result = exactent.verify([{"counts": "4 2 3 2 4 2 1 1", "nsb": "2.00284"}], estimator="nsb")
    assert result.passed and "not proved" in result.rows[0]["note"] and "not proved" in result.notices[0]


@pytest.mark.parametrize(
    ("text", "arguments", "message"),
    [
        ("counts,entropy\n1 2,0.6\n", [], "--estimator"),
        ("sample,entropy\n1 2,0.6\n", ["--estimator", "zhang"], "--counts-column"),
        ("counts,a,b\n1 2,0.6,0.7\n", ["--estimator", "zhang"], "--entropy-column"),
        ("counts,entropy\n1.5 2,0.6\n", ["--estimator", "zhang"], "line 2: an estimator needs whole counts"),
        ("counts,entropy\n0 0,0.6\n", ["--estimator", "zhang"], "line 2"),
        ('counts,entropy\n"1,2",\n', ["--estimator", "zhang"], "no value of the entropy"),
        ("counts,entropy\n1 2,0.6\n", ["--estimator", "zang"], "unknown estimator"),
        ("counts,entropy\n1 2,0.6\n", ["--estimator", "zhang", "-n", 3], "takes no"),
    ],
)
def test_bad_tables(cli, text, arguments, message):
    assert message in cli.error("verify", "-", *arguments, stdin=text)


def test_the_reference_file(cli, tmp_path):
    path = tmp_path / "reference.csv"
    cli.run("reference", "--estimator", "simpson,chao-wang-jost,grassberger", "--output", path)
    lines = path.read_text().splitlines(keepends=True)
    head = dict(line[2:].strip().split(": ", 1) for line in lines[:5])
    body = "".join(line for line in lines if not line.startswith("#"))
    assert head["sha256"] == hashlib.sha256(body.encode()).hexdigest()
    assert f"3 7,2,10,simpson,0.4{'6' * 48}7\n" in body
    assert cli.run(*head["command"].split()[1:]).stdout == "".join(lines)
    assert cli.json("verify", path, "--min-lre", 49)["counts"]["correct"] == body.count("\n") - 1


@pytest.mark.parametrize(
    ("name", "counts", "value", "expected"),
    [
        ("chao-wang-jost", [500, 300, 1, *[2] * 20], "0.7395", "0.9863"),  # infomeasure 0.6.3
        ("nsb", [4, 2, 3, 2, 4, 2, 1, 1], "1.95197", "2.00284"),
        ("simpson", [60000, 50000, 1000], "1.202", "0.5048"),  # scikit-bio 0.7.4
    ],
)
def test_errors_of_released_packages(name, counts, value, expected):
    (row,) = exactent.verify([{"counts": counts, "value": value}], estimator=name)
    assert row["verdict"] == "wrong" and row["reference"].startswith(expected)


def test_chao_wang_jost_as_printed_cancels():
    def as_printed(counts):
        n, once, twice = int(counts.sum()), int(sum(counts == 1)), int(sum(counts == 2))
        if n > 10**4 or not once or not twice:
            return None
        rate = 2 * twice / ((n - 1) * once + 2 * twice)
        rest = -math.log(rate) - sum((1 - rate) ** r / r for r in range(1, n))
        return zhang(counts) + once / n * (1 - rate) ** (1 - n) * rest

    assert mistakes(exactent.verify(function=as_printed, estimator="chao-wang-jost")) == ["unseen-part-cancels"]


def enumerated(function, n):
    """The moments and errors of an estimator of the entropy under the law 1,2."""
    values = np.array([function(np.array([x, n - x])) for x in range(n + 1)])
    chances = np.array([math.comb(n, x) * 2 ** (n - x) / 3**n for x in range(n + 1)])
    mean, target = chances @ values, plug_in(np.array([1, 2]))
    errors = {"law_value": target, "bias": mean - target, "rmse": math.sqrt(chances @ (values - target) ** 2)}
    return {"mean": mean, "variance": chances @ (values - mean) ** 2, **errors}


def moment_rows(function, scale=1, **setting):
    return [
        {"law": "1,2", "n": n, "quantity": name, "value": value * scale ** (1 + (name == "variance")), **setting}
        for n in (7, 12)
        for name, value in enumerated(function, n).items()
    ]


def test_a_table_of_an_estimators_moments():
    both = moment_rows(zhang, estimator="zhang") + moment_rows(plug_in, estimator="plug-in")
    for rows, name in ((both, None), (moment_rows(zhang), "zhang"), (moment_rows(plug_in), None)):
        assert {row["verdict"] for row in exactent.verify(rows, estimator=name, min_lre=11)} == {"correct"}
    assert mistakes(exactent.verify(moment_rows(zhang, 1 / LN2), estimator="zhang")) == ["bits"] * 5
    assert mistakes(exactent.verify(moment_rows(plug_in, estimator="zhang"))) == ["estimator:plug-in"] * 4


def test_a_column_of_ones_own_labels_names_no_estimator():
    result = exactent.verify(moment_rows(plug_in, estimator="my code"))
    assert result.passed and "the plug-in is taken" in result.notices[0]
    with pytest.raises(exactent.InputError, match="unknown estimator 'zang'"):
        exactent.verify(moment_rows(zhang, estimator="zhang") + moment_rows(zhang, estimator="zang"))


@pytest.mark.parametrize(
    ("name", "quantity", "value", "verdict"),
    [
        ("zhang", "bias", "-8.9614e-79181256", "undecided"),
        ("zhang", "bias", "0.000", "undecided"),
        ("zhang", "bias", "-1e-9", "wrong"),
        ("simpson", "bias", "0", "correct"),
        ("zhang", "skewness", "0.1", "undecided"),
        ("chao-shen", "mean", "1.0114", "undecided"),
    ],
)
def test_moments_that_vanish_or_are_out_of_reach(name, quantity, value, verdict):
    rows = [{"n": 10**9, "quantity": quantity, "value": value}]
    assert exactent.verify(rows, law="1,2,3", estimator=name).rows[0]["verdict"] == verdict


def test_a_tiny_bias_keeps_its_digits():
    # Zhang's estimator falls short by the sum over r >= n of 2^-r / r, for a fair coin.
    bias = -sum(mpmath.mpf(2) ** -r / r for r in range(10_000, 10_100))
    rows = [{"n": 10_000, "quantity": "bias", "value": mpmath.nstr(bias, 10)}]
    assert exactent.verify(rows, law="1,1", estimator="zhang").rows[0]["all_digits_right"]


def test_assert_lre():
    for quantity, value in enumerated(zhang, 7).items():
        assert_lre(value, "1,2", 7, quantity=quantity, estimator="zhang", at_least=12)
        with pytest.raises(AssertionError, match=r"LRE [45]\."):
            assert_lre(value * 1.00001, "1,2", 7, quantity=quantity, estimator="zhang")
    counts = np.array([4, 0, 2, 1])
    assert_lre(zhang(counts), counts, estimator="zhang", at_least=14)
    assert_lre(plug_in(counts) / LN2, counts, estimator="plug-in", base=2, at_least=14)
    with pytest.raises(AssertionError, match="zhang on the counts 4,0,2,1 has LRE 0"):
        assert_lre(plug_in(counts), counts, estimator="zhang")
