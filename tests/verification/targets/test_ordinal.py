"""The permutation entropy and the complexity. The implementations here share no code with the package."""

import math
import shlex
import sys
from collections import Counter

import numpy as np
import pandas as pd
import pytest
from flint import arb, ctx
from scipy.spatial.distance import jensenshannon
from scipy.stats import entropy

import exactent
from exactent.testing import assert_lre

X = [4, 7, 9, 10, 6, 11, 3, 5, 8, 2, 12, 1]
ENTROPY = {"target": "permutation-entropy"}


def stable(window):
    return tuple(np.argsort(window, kind="stable"))


def windows(x, dimension, delay):
    span = (dimension - 1) * delay + 1
    return [x[start : start + span : delay] for start in range(len(x) - span + 1)]


def counts_of(found, pattern=stable, keep_gaps=False):
    return list(Counter(pattern(w) for w in found if keep_gaps or not np.isnan(w).any()).values())


def right(x, dimension, delay, **how):
    return entropy(counts_of(windows(x, dimension, delay), **how))


def later_first(window):
    return tuple(len(window) - 1 - i for i in stable(window[::-1]))


def unstable(window):
    """A selection sort."""
    order = list(range(len(window)))
    for i in range(len(order)):
        j = min(range(i, len(order)), key=lambda j: window[order[j]])
        order[i], order[j] = order[j], order[i]
    return tuple(order)


def code_in_64_bits(window):
    code = 0
    for i, rank in enumerate(ranks := stable(stable(window))):
        code = code * (len(ranks) - i) + sum(int(later < rank) for later in ranks[i:])
    return code % 2**64


def mistakes(result):
    return [item["mistake"] for item in result.diagnosis]


def verdicts(result):
    return {row["verdict"] for row in result}


def in_arb(counts, dimension):
    """The entropy in nats, and the complexity, by the closed form of the largest divergence."""
    k, p = arb(math.factorial(dimension)), [arb(count) / sum(counts) for count in counts]
    h = -sum(q * q.log() for q in p)
    mixed = -sum((q + 1 / k) / 2 * ((q + 1 / k) / 2).log() for q in p) + (k - len(p)) / (2 * k) * (2 * k).log()
    largest = -((k + 1) / k * (k + 1).log() - 2 * (2 * k).log() + k.log()) / 2
    return h, h / k.log() * (mixed - h / 2 - k.log() / 2) / largest


@pytest.mark.parametrize(("index", "target"), [(0, "permutation-entropy"), (1, "complexity")])
@pytest.mark.parametrize(("ties", "pattern"), [("earlier", stable), ("later", later_first)])
def test_the_references_agree_with_arb_to_50_digits(monkeypatch, index, target, ties, pattern):
    monkeypatch.setattr(ctx, "prec", 400)

    def precise(x, dimension, delay):
        value = in_arb(counts_of(windows(x, dimension, delay), pattern), dimension)[index]
        return "0" if value.contains(0) else value.mid().str(60, radius=False)

    assert verdicts(exactent.verify(function=precise, target=target, ties=ties, min_lre=50)) == {"correct"}


def test_what_the_suite_holds():
    seen = []
    result = exactent.verify(function=lambda *arguments: seen.append(arguments) or 1, **ENTROPY)
    for x, _, delay in (case for case, row in zip(seen, result, strict=True) if row["level"] == "easy"):
        assert len(set(x[~np.isnan(x)])) == len(x)
        assert delay == 1
    assert max(dimension for _, dimension, _ in seen) == 21
    assert any(len(x) == (dimension - 1) * delay + 1 and delay > 1 for x, dimension, delay in seen)
    assert any(x.dtype == np.int64 and x.max() > 2**53 for x, _, _ in seen)
    assert any((np.signbit(x) & (x == 0)).any() for x, _, _ in seen)


def test_our_own_patterns_pass():
    def ours(x, dimension, delay):
        return None if dimension > 20 else exactent.ordinal_patterns(x, dimension, delay=delay).normalized_entropy

    assert exactent.verify(function=ours, base="k", min_lre=13, **ENTROPY).passed


def test_nan_passes_for_gaps_alone():
    result = exactent.verify(function=lambda x, *rest: math.nan if np.isnan(x).any() else right(x, *rest), **ENTROPY)
    assert verdicts(result) == {"correct"}
    assert result.diagnosis == []
    assert not exactent.verify(function=lambda *_: math.nan, **ENTROPY).passed


def refusing_gaps(x, dimension, delay):
    return right(np.asarray_chkfinite(x), dimension, delay)


PLANTED = [
    ({}, lambda *case: right(*case) / math.log(2), ["bits"]),
    ({"base": 2}, lambda x, d, t: right(x, d, t) / math.log(math.factorial(d)), ["normalized"]),
    ({}, lambda *case: right(*case, pattern=later_first), ["ties:later"]),
    ({"ties": "later"}, right, ["ties:earlier"]),
    (
        {},
        lambda *case: right(*case, pattern=lambda w: tuple(np.unique(w, return_inverse=True)[1])),
        ["ties-share-a-rank"],
    ),
    ({}, lambda *case: right(*case, pattern=unstable), ["unstable-sort"]),
    ({}, lambda *case: right(*case, keep_gaps=True), ["nan-ranked"]),
    ({}, lambda x, d, t: right(x[~np.isnan(x)], d, t), ["gaps-closed"]),
    ({}, refusing_gaps, ["gaps-refused"]),
    ({}, lambda x, d, t: right(x.astype(float), d, t), ["rounded-to-doubles"]),
    ({}, lambda x, d, t: right(x.astype(np.float32), d, t), ["rounded-to-float32"]),
    ({}, lambda *case: right(*case, pattern=lambda w: tuple(np.lexsort([~np.signbit(w), w]))), ["signed-zeros"]),
    ({}, lambda *case: right(*case, pattern=code_in_64_bits), ["large-dimension"]),
    ({}, lambda *case: entropy(counts_of(windows(*case)[:-1]) or [1]), ["window-too-few"]),
    ({}, lambda x, d, t: entropy(counts_of(windows(x, d, 1)[::t])), ["delay-as-stride"]),
    ({}, lambda x, d, t: right(x[::t], d, 1), ["delay-as-stride"]),
    ({}, lambda x, d, t: right(x, d, 1), ["delay-ignored"]),
    ({"base": "k"}, lambda x, d, t: right(x, d, t) / math.log(2) / (d - 1), ["divided-by-d-minus-1"]),
    ({"base": "k"}, lambda x, d, t: right(x, d, t) / math.log2(math.factorial(d)), ["mixed-bases"]),
    ({"base": "k"}, lambda x, d, t: right(x, d, t) / math.log(d), ["divided-by-log-d"]),
    ({}, lambda *case: right(*case, pattern=unstable) / math.log(2), ["bits", "unstable-sort"]),
    ({}, lambda *case: right(*case, pattern=later_first, keep_gaps=True), ["ties:later", "nan-ranked"]),
    ({}, lambda x, d, t: right(x, d, t) * (1 + math.sin(len(x) * d) / 100), []),
    ({}, lambda x: 1, ["wrong-arguments"]),
]


@pytest.mark.parametrize(("options", "function", "expected"), PLANTED)
def test_a_planted_mistake_is_named(options, function, expected):
    result = exactent.verify(function=function, **ENTROPY, **options)
    assert not result.passed
    assert mistakes(result) == expected


def by_scipy(x, dimension, delay, power=2, pad=True):
    counts = counts_of(windows(x, dimension, delay))
    k = math.factorial(dimension) if pad else len(counts)
    p, uniform = np.pad(counts, (0, k - len(counts))), np.ones(k)
    return entropy(p) / math.log(k) * (jensenshannon(p, uniform) / jensenshannon(np.eye(k)[0], uniform)) ** power


@pytest.mark.parametrize(
    ("function", "expected"),
    [
        (by_scipy, []),
        (lambda *case: by_scipy(*case, power=1), ["root-of-divergence"]),
        (lambda *case: by_scipy(*case, power=0), ["entropy-returned"]),
        (lambda *case: by_scipy(*case, pad=False), ["missing-patterns-left-out"]),
        (lambda x, d, t: by_scipy(x, d, t) * math.log(math.factorial(d)), ["entropy-not-normalized"]),
        (lambda x, d, t: by_scipy(x[:-1], d, t), ["window-too-few"]),
    ],
)
def test_mistakes_in_the_complexity(function, expected):
    result = exactent.verify(function=function, target="complexity", level="easy")
    assert result.passed == (not expected)
    assert mistakes(result) == expected


PROGRAM = """
import collections, math

def entropy(x, d, t):
    found = [list(x[i : i + (d - 1) * t + 1 : t]) for i in range(len(x) - (d - 1) * t)]
    found = [tuple(sorted(range(d), key=w.__getitem__)) for w in found if all(v == v for v in w)]
    return sum(c * math.log2(len(found) / c) for c in collections.Counter(found).values()) / len(found)

if __name__ == "__main__":
    d, t, *x = (int(word) if word.isdigit() else float(word) for word in input().split())
    print(entropy(x, d, t))
"""


@pytest.mark.parametrize("how", ["--function", "--command"])
def test_in_a_child_process(cli, write, how):
    path = write(PROGRAM, "ordinal.py")
    code = f"{path}:entropy" if how == "--function" else f"'{sys.executable}' -S '{path}'"
    document = cli.json("verify", how, code, "--target", "permutation-entropy", "--base", 2)
    assert document["counts"] == {"correct": len(document["rows"]), "wrong": 0, "undecided": 0}


@pytest.mark.parametrize(("target", "form"), [("permutation-entropy", "csv"), ("complexity", "json")])
def test_a_reference_file_names_its_target_and_its_tie_rule(cli, tmp_path, target, form):
    path = tmp_path / f"reference.{form}"
    cli.run("reference", "--target", target, "--ties", "later", "-o", path)
    document = cli.json("verify", path, "--min-lre", 49)
    assert (document["target"], document["counts"]["correct"]) == (target, len(document["rows"]))
    if form == "csv":
        command = path.read_text().splitlines()[2].partition(": ")[2]
        assert cli.run(*shlex.split(command)[1:]).stdout == path.read_text()


def test_a_table_of_results(cli):
    text = "series,dimension,delay,ties,PE\n2 2 1 0 0,4,1,earlier,1.000\n2 2 1 0 0,4,1,later,0\n"
    text += '"c(-1, 5, NA, 3, 2)",2,,,1.000\n9007199254740993 9007199254740992 9007199254740993,2,1,,1.000\n'
    text += "1 2,3,1,,NaN\n"
    assert cli.json("verify", "-", "--target", "permutation-entropy", "--base", 2, stdin=text)["counts"]["correct"] == 5
    frame = pd.DataFrame({"series": [np.array(X)], "dimension": [3], "value": ["0.7143"]})
    assert exactent.verify(frame, base="k", **ENTROPY).passed


@pytest.mark.parametrize(
    ("text", "arguments", "message"),
    [
        ("x,dimension,value\n1 2 3,2,0\n", [], "needs a column 'series'"),
        ("series,value\n1 2 3,0\n", [], "needs a column 'dimension'"),
        ("series,dimension,value\n1 2 3,1,0\n", [], "line 2: the dimension must be a whole number of at least 2"),
        ("series,dimension,value\n1 two 3,2,0\n", [], "the series holds 'two'"),
        ("series;dimension;value\n1,5 2,5 0,5;2;0\n", [], "mark decimals"),
        ("series,dimension,ties,value\n1 2 3,2,random,0\n", [], "choose from earlier, later"),
        ("series,dimension,value\n1 2 3,2,0\n", ["--estimator", "zhang"], "takes no --estimator"),
        ("series,dimension,value\n1 2 3,2,0\n", ["--shape"], "takes no --quantity"),
    ],
)
def test_bad_tables(cli, text, arguments, message):
    assert message in cli.error("verify", "-", "--target", "permutation-entropy", *arguments, stdin=text)


def test_assert_lre():
    assert_lre(right(np.array(X), 3, 2), X, dimension=3, delay=2, at_least=14, **ENTROPY)
    assert_lre(0, [2, 2, 1, 0, 0], dimension=4, ties="later", **ENTROPY)
    assert_lre(by_scipy(np.array(X), 3, 1), pd.Series(X), target="complexity", dimension=3, at_least=12)
    with pytest.raises(AssertionError, match="the permutation entropy for the series 2,2,1,0,0, dimension 4, delay 1"):
        assert_lre(0, [2, 2, 1, 0, 0], dimension=4, **ENTROPY)
    with pytest.raises(exactent.InputError, match="needs the argument dimension"):
        assert_lre(0, X, **ENTROPY)
    with pytest.raises(exactent.InputError, match="takes no argument 'tau'"):
        assert_lre(0, X, dimension=3, tau=2, **ENTROPY)


def test_the_picture_has_a_line_for_each_series():
    result = exactent.verify(function=lambda *case: right(*case, keep_gaps=True), level="medium", **ENTROPY)
    (axes,) = exactent.plots.verification(result).axes
    assert len(axes.get_yticklabels()) == len(result)
    assert axes.get_yticklabels()[0].get_text() == "4,7,9,10,6,11,3,5,8,2,12,1, D = 2, delay = 1"
    wrong = next(points for points in axes.collections if points.get_label() == "permutation entropy: wrong")
    assert list(wrong.get_offsets()[:, 0]) == [row["lre"] for row in result if row["verdict"] == "wrong"]
