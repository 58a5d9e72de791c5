import json
import math
import pickle
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import arb_estimators
import arb_reference as ref
import margins_reference as margins
import numpy as np
import pandas as pd
import pytest
from flint import arb
from scipy import sparse

import exactent
from exactent import InputError, LimitError, rarefy

REFERENCE = json.loads((Path(__file__).parents[1] / "data" / "reference-margins.json").read_text())["rarefaction"]
MEADOW = [48, 27, 9, 6, 2, 1]


def truth(name, counts, depth):
    return margins.subsample_moments(counts, depth, lambda _, x: arb_estimators.term(name, depth, len(counts), x))


@ref.precise
def assert_right(result, mean, variance):
    for value, true in zip(result.values().values(), (mean, variance, variance.sqrt()), strict=True):
        assert ref.contains(value, true)
        assert ref.width(value) <= abs(ref.fraction(value.value)) / 10**value.digits


def is_exactly(value, whole):
    return (value.lower, value.value, value.upper, value.correctly_rounded) == (whole, whole, whole, True)


@pytest.mark.parametrize("case", REFERENCE, ids=lambda case: f"{case['estimator']}-{case['depth']}")
def test_the_reference_to_all_digits(case):
    result = rarefy(case["counts"], case["depth"], estimator=case["estimator"], digits=40)
    assert result.mean.value == Decimal(case["mean"])
    assert result.variance.value == Decimal(case["variance"])


@pytest.mark.parametrize("name", arb_estimators.SUMS)
def test_every_small_sample_at_every_depth(name):
    """A variance of 0 has to be known as such: no enclosure would show it."""
    for counts in ([*part, 0] for total in range(2, 7) for part in margins.partitions(total)):
        for result in rarefy(counts, range(1 + (name == "simpson"), sum(counts) + 1), estimator=name, digits=8):
            mean, variance = truth(name, counts, result.depth)
            assert ref.contains(result.mean, mean)
            if variance.contains(0):
                assert is_exactly(result.variance, 0)
                assert is_exactly(result.standard_deviation, 0)
            else:
                assert_right(result, mean, variance)


@pytest.mark.parametrize("name", arb_estimators.SUMS)
@pytest.mark.parametrize(
    ("counts", "depth"), [([330, 270], 250), ([400, 380, 3, 1], 420), ([700, 40, 40, 9, 1, 1, 0], 300)]
)
def test_a_few_species_that_hold_nearly_everything(name, counts, depth):
    if name == "richness":
        depth = 30
    assert_right(rarefy(counts, depth, estimator=name, digits=20), *truth(name, counts, depth))


@pytest.mark.parametrize("name", ["plug-in", "zhang", "jackknife", "tsallis:1/2", "grassberger"])
@ref.precise
def test_counts_that_are_large_enough_for_a_series(name):
    counts, depth = [2900, 2500], 2000
    values = arb_estimators.terms(name, depth, 2)
    chances = margins.probabilities(sum(counts), counts[0], depth)
    moments = margins.weighted_moments((values[x] + values[depth - x], ref.ball(p)) for x, p in chances.items())
    assert_right(rarefy(counts, depth, estimator=name, digits=15), *moments)


def test_simpson_at_any_size():
    """Its moments are rational, by the factorial moments of the counts."""
    counts, depth = [6 * 10**17, 3 * 10**17, 10**9, 5], 10**16

    def share(order):
        return Fraction(math.perm(depth, order), math.perm(sum(counts), order))

    pairs, triples, fours = (sum(math.perm(x, order) for x in counts) for order in (2, 3, 4))
    apart = pairs**2 - sum(math.perm(x, 2) ** 2 for x in counts)
    square = (fours + apart) * share(4) + 4 * triples * share(3) + 2 * pairs * share(2)
    mean, variance = 1 - pairs * share(2) / math.perm(depth, 2), square - (pairs * share(2)) ** 2
    result = rarefy(counts, depth, estimator="simpson")
    assert_right(result, ref.ball(mean), ref.ball(variance / math.perm(depth, 2) ** 2))


@pytest.mark.parametrize(
    ("counts", "depth"),
    [([50] * 3, 60), ([200, 210, 900], 400), ([10**6, 10**6, 3 * 10**6], 10**6), ([10**15, 2 * 10**15], 10**14)],
)
@ref.precise
def test_richness_where_every_species_is_common(counts, depth):
    def missed(count):
        n = sum(counts)
        if count + depth > n:
            return arb(0)
        logs = [arb(x + 1).lgamma() for x in (n - count, n - depth, n - count - depth, n)]
        return (logs[0] + logs[1] - logs[2] - logs[3]).exp()

    once = sum(map(missed, counts))
    twice = sum(2 * missed(x + y) for i, x in enumerate(counts) for y in counts[:i])
    result = rarefy(counts, depth, estimator="richness", digits=20)
    assert ref.contains(result.mean, len(counts) - once)
    variance = once + twice - once**2
    for value, true in ((result.variance, variance), (result.standard_deviation, variance.sqrt())):
        assert arb(str(value.lower)) <= true <= arb(str(value.upper))
        assert abs(arb(str(value.value)) / true - 1) < 1e-19


def test_richness_where_no_species_can_be_missed():
    result = rarefy([10**9, 500, 11], 10**9 + 501, estimator="richness")
    assert is_exactly(result.mean, 3)
    assert is_exactly(result.variance, 0)


def test_a_term_of_ones_own():
    result = rarefy(MEADOW, 30, estimator="Piecewise((1, Eq(x, 1)), (0, True))", digits=20)
    assert_right(result, *margins.subsample_moments(MEADOW, 30, lambda _, x: arb(int(x == 1))))
    constant = rarefy(MEADOW, 30, estimator="x/n", digits=5)
    assert (constant.mean, constant.variance) == (1, 0)
    assert "undecided" in constant.note
    with pytest.raises(InputError, match="no real value at the count 0"):
        rarefy([MEADOW, MEADOW], 30, estimator="log(x)")


@ref.precise
def test_bases():
    mean, variance = truth("plug-in", MEADOW, 30)
    for base, unit in ((2, arb(2).log()), ("k", arb(6).log())):
        assert_right(rarefy(MEADOW, 30, base=base), mean / unit, variance / unit**2)
    assert "has no unit" in rarefy(MEADOW, 30, estimator="richness", base=2).notices[0]


def test_the_first_plot_of_barro_colorado(shared_data):
    plots = pd.read_csv(shared_data / "vegan_BCI.csv").select_dtypes("number").iloc[:, -225:]
    first = rarefy(plots, estimator="richness", digits=4)[0]
    assert (first.depth, str(first.mean)) == (340, "84.34")


def test_several_depths_line_up():
    table = rarefy(MEADOW, [30, "10:20:10", 30, 1e3], digits=5)
    assert [x.depth for x in table] == [30, 10, 20, 30, 1000]
    assert table[0].mean == rarefy(MEADOW, 30, digits=5).mean
    assert (table[-1].mean, table[-1].note) == (None, "the sample has fewer observations than the depth")
    assert table.to_pandas(numeric=True)["mean"].isna().tolist() == [False] * 4 + [True]
    assert "does not give a confidence interval" in repr(table)


ROWS = [[5, 3, 2], [0, 0, 0], [4, 4, 0]]


@pytest.mark.parametrize(
    ("samples", "names"),
    [
        (ROWS, "123"),
        (np.array(ROWS), "123"),
        (sparse.csc_matrix(ROWS), "123"),
        (sparse.coo_array(ROWS), "123"),
        (pd.DataFrame(ROWS), "123"),
        (pd.DataFrame(ROWS).rename_axis("plot"), "012"),
        (pd.DataFrame(ROWS, index=[7, 8, 9]), "789"),
        (dict(zip("abc", ROWS, strict=True)), "abc"),
    ],
)
def test_several_samples(samples, names):
    with np.errstate(all="raise"):
        table = rarefy(samples, estimator="richness", digits=5)
    assert [(x.sample, x.depth) for x in table] == [(name, 8) for name in names]
    assert [row["mean"] for row in table.rows] == ["2.9778", None, "2.0000"]  # 3 - 1/45
    assert table[1].note == "the sample has no observation"
    assert "smallest sample" in table.notices[0]


def test_results_are_plain_data():
    table = rarefy({"a": MEADOW, "b": [1, 2]}, 30)
    stored = pickle.dumps(table)
    assert pickle.loads(stored) == table
    assert b"engines" not in stored
    assert table.proved
    assert table[0].proved
    assert json.loads(json.dumps(table.to_dict()))["rows"][0]["mean"] == table[0].to_dict()["mean"]["value"]
    assert "&lt;b&gt;" in rarefy({"<b>": MEADOW}, 3)[0]._repr_html_()


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        ((MEADOW, 94), {}, "fewer observations than the depth"),
        ((MEADOW, 0), {}, "depth must be a positive whole number"),
        ((MEADOW, 2.5), {}, "depth must be a positive whole number"),
        ((MEADOW, "2k"), {}, "depth must be a positive whole number"),
        ((MEADOW, []), {}, "no depth"),
        (([1.5, 2], 2), {}, "needs whole counts"),
        (([0.5, 0.5], 1), {}, "needs whole counts"),
        (({"a": [1, 2], "b": [-1, 2]}, 1), {}, "sample 'b'.*negative"),
        (([[0, 0], [0, 0]], 1), {}, "no sample holds an observation"),
        ((MEADOW, 1), {"estimator": "simpson"}, "needs a pair"),
        ((MEADOW, 5), {"estimator": "chao-shen"}, "not a sum over cells"),
        (([5], 2), {"base": "k"}, "base k is undefined"),
    ],
)
def test_bad_input(arguments, options, message):
    with pytest.raises(InputError, match=message):
        rarefy(*arguments, **options)


def test_limits():
    with pytest.raises(LimitError, match="1 GB of memory"):
        rarefy([10**15, 10**15], 10**14, estimator="grassberger")
    with pytest.raises(LimitError, match="limited to a depth"):
        rarefy([10**9, 10**9], 10**8, estimator="x^2")
    with pytest.raises(LimitError, match="too small to write"):
        exactent.rarefy([10**30, 10**30], 10**29, estimator="richness")
