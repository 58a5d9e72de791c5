import math
from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy import signal

from exactent import InputError, Law, counts_test, ordinal_patterns, series_test

UNEVEN, OTHER = [4800, 2700, 900, 600], [4600, 2800, 950, 650]


def studentised(x, y):
    def side(counts):
        counts = np.array([c for c in counts if c])
        n, p = counts.sum(), counts / counts.sum()
        entropy = -p @ np.log(p)
        return entropy + (len(p) - 1) / (2 * n), (p @ np.log(p) ** 2 - entropy**2) / n + max(len(p) - 1, 1) / (2 * n**2)

    (first, v), (second, w) = side(x), side(y)
    return (first - second) / math.sqrt(v + w)


@pytest.mark.parametrize(("x", "y"), [([7, 2, 1], [5, 6, 5]), ([3, 3, 2, 0], [9, 2, 1, 1])])
def test_against_every_deal(x, y):
    totals, tails = np.add(x, y), {"less": 0, "greater": 0}
    for deal in product(*(range(total + 1) for total in totals)):
        if sum(deal) == sum(x):
            share = math.prod(map(math.comb, totals, deal)) / math.comb(totals.sum(), sum(x))
            excess = studentised(deal, totals - deal) - studentised(x, y)
            tails["less"] += share * (excess < 1e-9)
            tails["greater"] += share * (excess > -1e-9)
    for alternative, expected in (tails | {"two-sided": 2 * min(tails.values())}).items():
        test = counts_test(x, y, alternative=alternative, method="permutation", resamples=40_000)
        assert test.pvalue == pytest.approx(expected, abs=4 * math.sqrt(2 * expected / 40_000))


@pytest.mark.parametrize(("law", "sizes"), [("uniform:6", (500, 500)), ("linear:120", (500, 5000))])
def test_the_level_for_counts(law, sizes):
    rng, p = np.random.default_rng(1), np.array(Law(law).probabilities(), dtype=float)
    pairs = [[rng.multinomial(n, p) for n in sizes] for _ in range(400)]
    assert (
        0.02
        <= np.mean([counts_test(*pair, resamples=39, seed=i).pvalue <= 0.05 for i, pair in enumerate(pairs)])
        <= 0.08
    )
    assert not 0.01 <= np.mean([counts_test(*pair, method="normal").pvalue <= 0.05 for pair in pairs]) <= 0.9


def test_the_level_for_series_of_unequal_length():
    rng = np.random.default_rng(2)
    pairs = [[ordinal_patterns(rng.random(n), 5) for n in (1000, 5000)] for _ in range(400)]
    assert (
        0.02
        <= np.mean([series_test(*pair, resamples=39, seed=i).pvalue <= 0.05 for i, pair in enumerate(pairs)])
        <= 0.08
    )
    assert all(series_test(*pair, method="normal").pvalue < 0.05 for pair in pairs[:20])


def test_auto_keeps_the_normal_p_value_where_that_holds():
    auto, normal = counts_test(UNEVEN, OTHER), counts_test(UNEVEN, OTHER, method="normal")
    assert auto == normal and (auto.method, auto.null_hypothesis, auto.resamples) == ("normal", "equal entropies", None)


@pytest.mark.parametrize("named", [{"variance": "second-order"}, {"mean_correction": True}])
def test_a_named_model_means_normal(named):
    x, y = [9, 8, 7, 6], [80, 70, 75, 75]
    default, test = counts_test(x, y), counts_test(x, y, **named)
    assert (default.method, test.method) == ("permutation", "normal")
    assert default.null_hypothesis == "both samples come from the same distribution"
    assert "selects the normal method" in test.notices[-1]
    normal = counts_test(x, y, method="normal")
    assert (default.statistic, default.df) == (normal.statistic, normal.df)


def test_the_seed_is_fixed_and_global_state_untouched():
    x, y, before = [9, 8, 7, 1], [80, 70, 75, 75], np.random.get_state()[1].tolist()
    assert counts_test(x, y) == counts_test(x, y) == counts_test(x, y, seed=0) != counts_test(x, y, seed=1)
    assert np.random.get_state()[1].tolist() == before


def test_a_p_value_at_the_resolution_is_a_bound(cli):
    arguments = ["test", "90,5,5", "34,33,33", "--counts", "--method", "permutation", "--resamples", 999, "--seed", 4]
    (row,) = cli.json(*arguments)["rows"]
    assert (row["p_value"], row["is_bound"], row["resamples"], row["method"]) == (0.002, True, 999, "permutation")
    shown = cli.run(*arguments).stdout
    assert "<0.002" in shown and "Method: permutation, 999 resamples, seed 4. Null hypothesis: both samples" in shown
    assert "p < 0.002" in repr(counts_test([90, 5, 5], [34, 33, 33], method="permutation", resamples=999))


def test_named_cells_pair_by_name():
    x, y = {"a": 9, "b": 4, "c": 2}, {"c": 5, "a": 8, "d": 1, "b": 6}
    expected = counts_test([9, 4, 2, 0], [8, 6, 5, 1]).pvalue
    assert counts_test(x, y).pvalue == counts_test(pd.Series(x), pd.Series(y)).pvalue == expected


def test_the_same_shape_in_other_cells_is_no_difference():
    test = counts_test([60, 20, 10, 0, 0, 0], [0, 0, 0, 12, 19, 59], method="permutation")
    assert test.pvalue > 0.5 and "relabelling" in test.null_hypothesis


def test_two_dimensions_cannot_be_permuted():
    noise = np.random.default_rng(3).random(4000)
    x, y = ordinal_patterns(noise[:2000], 3), ordinal_patterns(noise[2000:], 5)
    assert series_test(x, y, method="normal").pvalue < 0.001 < 0.05 < series_test(x, y).pvalue
    with pytest.raises(InputError, match="different dimensions"):
        series_test(x, y, method="permutation")


def test_different_series_are_told_apart():
    noise = np.random.default_rng(4).standard_normal(6000)
    smooth = signal.lfilter([1], [1, -0.7], noise[1000:])
    assert series_test(noise[:1000], smooth, 5, alternative="greater", resamples=199).pvalue == 0.005
    assert series_test(noise[:1000], smooth, 5, alternative="less", resamples=199).pvalue == 1


@pytest.mark.parametrize("bad", [{"method": "limit"}, {"resamples": 0}, {"resamples": 2.5}, {"seed": -1}])
def test_refused(bad):
    with pytest.raises(InputError):
        counts_test(UNEVEN, OTHER, **bad)


def test_counts_against_a_law(cli, write):
    """The p-value of 3, 0 against a fair coin is 2 / 8."""
    table, law = write("site,heads,tails\na,3,0\nb,2,1\n"), write("[1, 1]", "law.json")
    rows = cli.json("test", table, "--counts", "--all-rows", "--against", law)["rows"]
    assert [(row["sample"], float(row["p_value"])) for row in rows] == [("a", 0.25), ("b", 1)]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--against", "uniform:2"], "--counts"),
        (["--counts", "--against", "white-noise"], "a series is tested"),
        (["--counts", "--against", "1,1", "--resamples", 9], "--resamples"),
        (["--counts", "--against", "1,1", "--alternative", "less"], "two samples"),
        (["4,4", "--counts", "--effort", 2], "test of fit"),
    ],
)
def test_options_of_another_test_are_refused(cli, arguments, cause):
    assert cause in cli.error("test", "3,1", *arguments)
