"""Many samples at once: the axis, shared tables of terms, headings, and nsb in doubles."""

import math

import numpy as np
import pandas as pd
import pytest
from flint import arb, ctx
from scipy import stats

import exactent
from exactent.estimators.estimator import parse_estimator
from exactent.estimators.special_formulas import nsb
from exactent.estimators.special_formulas.nonadditive import chao_wang_jost_unseen
from exactent.estimators.terms import tables
from exactent.inference import confidence
from exactent.laws.tally import Tally, tally_of
from exactent.progress import listening

FRAME = pd.DataFrame({"wren": [12, 2], "tit": [30, 1], "jay": [7, 9]}, index=["wood", "moor"])
WIDE = np.random.default_rng(1).geometric(0.2, (3, 150)) - 1


@pytest.mark.parametrize("axis", [0, 1, -1, -2])
@pytest.mark.parametrize(
    "table", [FRAME, FRAME.to_numpy(), FRAME.values.tolist(), FRAME.astype({"tit": float}), WIDE + 1, WIDE + 1.0]
)
def test_the_axis_is_scipys(table, axis):
    expected = pytest.approx(stats.entropy(np.array(table), axis=axis), rel=1e-13)
    assert list(map(float, exactent.entropy(table, axis=axis))) == expected
    assert [float(row["entropy"]) for row in exactent.entropy_table(table, axis=axis)] == expected


def test_a_long_array_is_read_as_its_list_is():
    for table in (WIDE, WIDE.astype(np.uint8), WIDE.astype(float), pd.DataFrame(WIDE)):
        assert exactent.entropy(table, "bonachela", axis=1) == [exactent.entropy(x, "bonachela") for x in WIDE.tolist()]
    for bad, cause in ((-1, "negative"), (math.nan, "nan"), (math.inf, "inf"), (0.5, "whole counts")):
        with pytest.raises(exactent.InputError, match=f"(?i)sample '1'.*{cause}"):
            exactent.entropy(np.array([[*WIDE[0], bad]]), axis=1)


def test_a_notice_says_which_way_a_frame_was_read():
    by_row, by_column = exactent.entropy_table(FRAME), exactent.entropy_table(FRAME, axis=0)
    assert [row["sample"] for row in by_row] == ["wood", "moor"]
    assert "each row as a sample" in by_row.notices[0]
    assert by_column.rows == exactent.entropy_table(FRAME.to_dict("list")).rows
    assert "each column as a sample" in by_column.notices[0]


@pytest.mark.parametrize(
    ("function", "samples", "axis", "cause"),
    [
        (exactent.entropy, FRAME, None, "give axis=1"),
        (exactent.entropy, FRAME, 2, "axis is 1"),
        (exactent.entropy, [1, 2], 1, "2-D"),
        (exactent.entropy, [[1, 2], [3]], 0, "one length"),
        (exactent.entropy_table, FRAME, "rows", "axis is 1"),
        (exactent.entropy_table, {"a": [1, 2]}, 1, "mapping"),
        (exactent.entropy_table, [], None, "empty"),
    ],
)
def test_a_bad_axis(function, samples, axis, cause):
    with pytest.raises(exactent.InputError, match=cause):
        function(samples, axis=axis)


def in_arb(name, x, n):
    x = arb(x)
    if name == "plug-in":
        return x / n * (n / x).log()
    alternating = (-1) ** int(float(x)) * (((x + 1) / 2).digamma() - (x / 2).digamma()) / 2
    return x / n * (arb(n).log() - x.digamma() - alternating)


@pytest.mark.parametrize("name", ["plug-in", "grassberger"])
@pytest.mark.parametrize("scale", [4, 20, 64])
def test_coarse_tables_still_enclose_the_sum(name, scale, monkeypatch):
    """Only the tables are coarse, so that rounding either of their ends the wrong way would show."""
    monkeypatch.setattr(tables, "_shared_bounds", lambda atom, _: tables._Bounds(atom, scale))
    for counts in ([3], [4], [7, 2], [9, 4, 4, 1, 0], [10**12, 5]):
        tally = tally_of(exactent.Law(counts))
        found = tables.sum_over_cells(parse_estimator(name).term(tally.n, tally.k, 200), tally, 200)
        lower, upper = (f"{end.numerator}/{end.denominator}" for end in found.rational_ends())
        with ctx.workprec(400):
            truth = sum(in_arb(name, x, tally.n) for x in counts if x)
            assert arb(lower) < truth < arb(upper)
        assert found.width() < 3 * 2.0**-scale


def test_samples_share_their_logarithms(monkeypatch):
    tables._shared_bounds.cache_clear()
    computed, floor_scaled = [], tables.floor_scaled
    monkeypatch.setattr(tables, "floor_scaled", lambda *x: computed.append(x) or floor_scaled(*x))
    exactent.entropy_table(WIDE)
    assert len(computed) == 2 * len(np.unique(WIDE))  # the two ends of each


@pytest.mark.parametrize(
    "case", [(2, 2, 0), (5, 1, 2), (430, 35, 12), (10**6, 10**6, 0), (10**6, 3, 4000), (10**40, 10**30, 1), (9, 0, 2)]
)
def test_the_unseen_share_in_doubles(case):
    n, singletons, doubletons = case
    certified = chao_wang_jost_unseen(Tally(n, 0, [(1, singletons), (2, doubletons)]), 60)
    assert confidence._unseen(*case) == pytest.approx(float(certified), rel=1e-11, abs=0)


@pytest.mark.parametrize(
    ("counts", "cells"),
    [([4, 2, 3, 2, 1, 1], None), ([1, 1, 2], 10**12), ([7, 0], None), ([10**9, 3], None), ([10**6 + 9, 10**6], None)],
)
def test_nsb_in_doubles_agrees_with_mpmath(counts, cells, monkeypatch):
    precise = exactent.entropy(counts, "nsb", cells=cells, digits=14)
    monkeypatch.delattr(nsb, "_in_mpmath")
    quick = exactent.entropy(counts, "nsb", cells=cells)
    assert (quick.digits, quick.proved, len(precise.value.as_tuple().digits)) == (10, False, 14)
    assert quick.lower <= precise.value <= quick.upper
    assert quick.upper - quick.lower < quick.value / 10**10


def test_nsb_of_many_distinct_counts_needs_no_mpmath(monkeypatch):
    monkeypatch.delattr(nsb, "_in_mpmath")
    counts = [100_000 // i for i in range(1, 10_001)]
    value = float(exactent.entropy(counts, "nsb"))
    assert 0 < value - stats.entropy(counts) < 2 * len(counts) / sum(counts)


def test_nsb_falls_back_where_doubles_cannot_hold_the_counts():
    counts = [10**17, 10**16, 7]
    assert float(exactent.entropy(counts, "nsb")) == pytest.approx(stats.entropy(counts), rel=1e-9)


def test_each_estimator_has_its_own_default_digits(cli):
    arguments = ["entropy", "9,4,1,1", "--estimator", "zhang,nsb"]
    assert [len(row["entropy"]) for row in cli.json(*arguments)["rows"]] == [16, 11]
    assert "certified to 15 digits, except by nsb, which estimates 10" in cli.run(*arguments).stdout
    assert [exactent.entropy_table([9, 4], x).proved for x in ("zhang", "nsb", "zhang,nsb")] == [True, False, False]


def test_numpys_error_state_changes_nothing():
    def table():
        return exactent.entropy_table([[9, 4, 1, 1], [10**6, 1, 0, 0]], "plug-in,zhang,nsb,hill:2", digits=6).rows

    with np.errstate(all="raise"):
        strict = table(), exactent.entropy(WIDE / 7, weights=True, axis=1)
    assert strict == (table(), exactent.entropy(WIDE / 7, weights=True, axis=1))


def test_richness_is_a_whole_number_under_its_own_heading(cli):
    arguments = ["entropy", "9,4,1,0", "--estimator", "richness"]
    head, _, row = cli.run(*arguments).stdout.splitlines()[:3]
    assert dict(zip(head.split(), row.replace(" (1)", "").split(), strict=False))["richness"] == "3"
    assert "entropy" not in head
    assert cli.json(*arguments)["rows"][0]["entropy"] == "3"
    assert str(exactent.entropy([1] * 225, "hill:0")) == "225"
    assert "| richness | ci_lower" in repr(exactent.entropy_table([9, 4], "richness"))
    series = str(np.random.default_rng(1).random(99).tolist())
    assert " richness " in cli.run("patterns", "-", "--estimator", "richness", stdin=series).stdout.splitlines()[0]


@pytest.mark.parametrize("order", ["1", "2", "inf"])
def test_a_hill_number_has_the_interval_of_its_entropy(cli, order):
    hill, renyi = exactent.entropy_table([48, 27, 9, 6, 2, 1], f"hill:{order},renyi:{order}", base=2)
    for name in ("entropy", "ci_lower", "ci_upper"):
        assert float(hill[name]) == pytest.approx(2 ** float(renyi[name]))
    assert "hill_number" in cli.run("entropy", "48,27,9", "--estimator", f"hill:{order}").stdout
    assert " value " in cli.run("entropy", "48,27,9", "--estimator", f"hill:{order},plug-in").stdout


def test_the_names_of_the_interval(cli):
    assert {"lower", "upper", "ci_lower", "ci_upper"} & set(cli.run("entropy", "9,4").stdout.split()) == {
        "ci_lower",
        "ci_upper",
    }
    (row,) = cli.json("entropy", "9,4")["rows"]
    assert row["ci_lower"] == row["lower"] < row["upper"] == row["ci_upper"]


def test_whole_weights_are_weights_unless_an_estimator_needs_counts(cli, write):
    arguments = ["entropy", write("plot,moss,sedge,heath\nP1,50,30,20\nP2,12.5,37.5,50\n"), "--all-rows", "--weights"]
    rows = cli.json(*arguments, "--digits", 6)["rows"]
    assert [(x["entropy"], x["n"], x["ci_lower"]) for x in rows] == [("1.02965", None, None), ("0.974315", None, None)]
    law = exactent.Law([50, 30, 20])
    assert exactent.entropy_table(law, weights=True).rows[0]["n"] is None
    counted = exactent.entropy_table(law, "plug-in,zhang", weights=True)
    assert counted.rows == exactent.entropy_table(law, "plug-in,zhang").rows
    assert "read as counts" in counted.notices[0]
    assert cli.json("entropy", "50,30,20", "--weights", "--estimator", "zhang")["rows"][0]["n"] == 100


def test_cells_stand_for_zeros():
    padded = exactent.entropy_table({"a": [5, 3, 0, 0], "b": [1, 2, 2, 0]}, "dirichlet:1", base="k")
    assert exactent.entropy_table({"a": [5, 3], "b": [1, 2, 2]}, "dirichlet:1", base="k", cells=4) == padded
    with pytest.raises(exactent.InputError, match="'b' has 3 cells"):
        exactent.entropy_table({"a": [5, 3], "b": [1, 2, 2]}, cells=2)


def test_a_term_as_text(cli):
    named, own = cli.json("entropy", "9,4,1,0", "--estimator", "plug-in", "--term", "-x/n*log(x/n)")["rows"]
    assert own["entropy"] == named["entropy"]
    series = np.random.default_rng(1).random(99).tolist()
    for more in (["--summary"], ["--segment", 99]):
        (row,) = cli.json("patterns", "-", "--term", "-x/n*log(x/n)", *more, stdin=str(series))["rows"]
        assert row["entropy"] == pytest.approx(exactent.ordinal_patterns(series).entropy)


class Stop(Exception):
    pass


class Recorder(list):
    def expect(self, seconds, cheaper):
        self.append(seconds)
        if seconds > 30:
            raise Stop

    def advance(self, stage, done, total):
        self.append((stage, done, total))


def test_the_whole_table_is_estimated_first_and_its_progress_shown():
    with listening(small := Recorder()):
        exactent.entropy_table(WIDE)
    assert small[0] < 1
    assert small[1:] == [(stage, done, 3) for stage in ("reading", "samples") for done in range(3)]
    with listening(large := Recorder()), pytest.raises(Stop):
        exactent.entropy_table(np.broadcast_to(np.arange(5000), (2000, 5000)), "chao-shen")
    assert len(large) == 1
