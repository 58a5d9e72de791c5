import math
import random
from collections import Counter

import numpy as np
import ordpy
import pandas as pd
import pytest

import exactent
from exactent import InputError, ordinal_patterns
from exactent.ordinal import symbols
from exactent.ordinal.complexity import boundaries

NOAA = "ghcnd_tmax_dublin_edinburgh_miami.csv"


def seen(patterns):
    return {pattern: count for pattern, count in patterns.counts.items() if count}


@pytest.mark.parametrize("seed", range(40))
def test_against_sorting_each_window(seed, monkeypatch):
    rng = random.Random(seed)
    monkeypatch.setattr(symbols, "_CHUNK", rng.choice([7, 64, 2**16]))
    d, delay, stride = rng.choice([2, 3, 4, 5, 6, 10, 13, 20]), rng.randint(1, 3), rng.choice([1, 1, 2, 9])
    ties = rng.choice(["earlier", "later"])
    series = [None if rng.random() < 0.02 else rng.randint(0, 9) for _ in range(300)]
    windows = [series[t : t + d * delay : delay] for t in range(0, 300 - (d - 1) * delay, stride)]
    kept = [window for window in windows if None not in window]
    order = range(d) if ties == "earlier" else range(d)[::-1]
    result = ordinal_patterns(series, d, delay=delay, stride=stride, ties=ties)
    assert seen(result) == Counter(tuple(sorted(order, key=window.__getitem__)) for window in kept)
    assert (result.n, result.dropped) == (len(kept), len(windows) - len(kept))
    assert result.tied == sum(len(set(window)) < d for window in kept)


@pytest.mark.parametrize(("dimension", "delay"), [(2, 1), (3, 1), (5, 2), (7, 1)])
def test_against_ordpy(dimension, delay):
    series = np.random.default_rng(1).standard_normal(3000).cumsum()
    result = ordinal_patterns(series, dimension, delay=delay)
    expected = ordpy.complexity_entropy(series, dimension, taux=delay)
    np.testing.assert_allclose([result.normalized_entropy, result.complexity], expected, rtol=1e-9)


def test_boundaries_against_ordpy():
    for ours, theirs in zip(
        boundaries(24), (ordpy.minimum_complexity_entropy(4), ordpy.maximum_complexity_entropy(4, m=20)), strict=True
    ):
        np.testing.assert_allclose(np.interp(theirs[:, 0], *ours), theirs[:, 1], atol=1e-3)


@pytest.mark.parametrize(
    "series",
    [
        np.array([2**62 + 1, 2**62, 2**62 + 2]),
        [10**30 + 1, 10**30, 10**30 + 2, math.nan],
        [2**53 + 1, float(2**53), 2**53 + 2],
        pd.Series([2**62 + 1, 2**62, 2**62 + 2, None], dtype="Int64"),
        np.ma.array([2, 1, 3, 0], mask=[0, 0, 0, 1]),
    ],
)
def test_whole_numbers_keep_their_order(series):
    assert seen(ordinal_patterns(series)) == {(1, 0, 2): 1}


def test_the_counts_are_a_law(cli):
    series = [4, 7, 9, 10, 6, 11, 3]
    expected = exactent.mean([2, 2, 1, 0, 0, 0], base="k")
    assert exactent.mean(ordinal_patterns(series), base="k") == expected
    for form in ("csv", "json"):
        histogram = cli.run("patterns", "-", "--format", form, stdin=str(series)).stdout
        assert cli.json("moments", "-", "--base", "k", stdin=histogram)["mean"] == expected.to_dict()


def test_a_constant_series(cli):
    result = cli.run("patterns", "-", "--format", "json", stdin="5\n" * 9)
    assert '"normalized_entropy": 0.0' in result.stdout and "-0.0" not in result.stdout
    assert all(warning in result.stderr for warning in ("tie", "100 k", "variance is 0"))


@pytest.mark.parametrize("series", ["123", [1, "2", 3], np.ones((3, 3)), [1j, 2, 3], [1, 2], 5])
def test_refused(series):
    with pytest.raises(InputError):
        ordinal_patterns(series)


@pytest.mark.parametrize(
    ("station", "n", "entropy"),
    [
        ("EI000003969", 9031, 0.969795824996),
        ("UKE00105888", 9930, 0.973412498857),
        ("USW00012839", 10004, 0.918037182029),
    ],
)
def test_the_climate_series(cli, shared_data, station, n, entropy):
    result = cli.json("patterns", shared_data / NOAA, "--column", "TMAX", "--where", f"STATION={station}", "-D", 3)
    assert (result["n"], round(result["normalized_entropy"], 12)) == (n, entropy)
    assert result["lower"] < entropy < result["upper"]
