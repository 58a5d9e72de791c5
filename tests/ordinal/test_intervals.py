import math

import numpy as np
import pytest
from scipy import signal

from exactent import ordinal_patterns
from exactent.ordinal import patterns as patterns_module
from exactent.ordinal import serial


def autoregressive(seed, coefficient, runs, length):
    noise = np.random.default_rng(seed).standard_normal((runs, length + 100))
    return signal.lfilter([1], [1, -coefficient], noise)[:, 100:]


def true_entropy(coefficient, dimension):
    """H / ln k. At D = 3 a Gaussian series has a closed form, by the correlation of two successive differences."""
    if dimension == 3:
        rising = 0.25 + math.asin((coefficient - 1) / 2) / (2 * math.pi)
        p = np.array([rising] * 2 + [(1 - 2 * rising) / 4] * 4)
    else:
        windows = np.lib.stride_tricks.sliding_window_view(autoregressive(0, coefficient, 1, 10**6)[0], dimension)
        counts = np.bincount(np.argsort(windows) @ dimension ** np.arange(dimension))
        p = counts[counts > 0] / counts.sum()
    return -p @ np.log(p) / math.lgamma(dimension + 1) if coefficient else 1.0


@pytest.mark.parametrize(
    ("coefficient", "dimension", "length", "plain_covers"),
    [(0, 5, 10_000, 0.05), (0.5, 5, 1000, 0.5), (0.5, 6, 10_000, 0.25), (0.9, 6, 1000, 0.05), (0.9, 3, 1000, 1)],
)
def test_the_default_covers_where_the_normal_interval_does_not(coefficient, dimension, length, plain_covers):
    found = ordinal_patterns(autoregressive(1, coefficient, 200, length), dimension, axis=1)
    truth = true_entropy(coefficient, dimension)
    default, plain = (np.array([x.confidence_interval(variance=v) for x in found]) for v in (None, "serial"))
    assert np.mean((default[:, 0] <= truth) & (truth <= default[:, 1])) >= 0.92
    assert np.mean((plain[:, 0] <= truth) & (truth <= plain[:, 1])) <= plain_covers
    assert np.diff(default - plain).max() <= math.log1p(found[0].k / length) / math.log(found[0].k) + 0.01


def test_with_many_windows_it_is_hardly_wider():
    for x in ordinal_patterns(autoregressive(2, 0.9, 5, 10_000), 3, axis=1):
        assert 1 < np.diff(x.confidence_interval())[0] / np.diff(x.confidence_interval(variance="serial"))[0] < 1.1
        assert x.notices == ()


def test_a_named_variance_gives_the_normal_interval():
    x = ordinal_patterns(autoregressive(3, 0.9, 1, 2000)[0], 3)
    p = np.array(list(x.counts.values())) / x.n
    entropy = -p @ np.log(p)
    margin = 1.959963984540054 * math.sqrt((p @ np.log(p) ** 2 - entropy**2) / x.n)
    expected = np.array([entropy - margin, entropy + margin]) / math.log(6)
    assert x.confidence_interval(variance="asymptotic") == pytest.approx(expected, rel=1e-12)


def test_a_wide_interval_is_noticed_where_it_is_shown(cli):
    series = autoregressive(4, 0.5, 1, 1000)[0].tolist()
    assert any("wide" in notice and "small beside k" in notice for notice in ordinal_patterns(series, 6).notices)
    assert "wide" in cli.run("patterns", "-", "-D", 6, stdin=str(series)).stderr
    named = cli.run("patterns", "-", "-D", 6, "--variance", "serial", stdin=str(series)).stderr
    assert "wide" not in named and "bias is over half a standard error" in named


def test_memory_beyond_the_overlap_widens_it():
    rng = np.random.default_rng(5)
    series = np.concatenate([rng.standard_normal(500) + np.arange(500) * 2 * (turn % 2) for turn in range(20)])
    x = ordinal_patterns(series, 3)
    assert np.diff(x.confidence_interval())[0] > 3 * np.diff(x.confidence_interval(variance="serial"))[0]


@pytest.mark.parametrize("starts", [None, 12])
def test_lag_sums_against_loops(starts):
    c, lags = np.random.default_rng(7).standard_normal(30), [0, 2, 7, 40]
    pairs = [(t, u) for t in range(starts or 30) for u in range(t + 1, 30)]
    expected = [2 * sum(c[t] * c[u] for t, u in pairs if u - t <= lag) for lag in lags]
    assert serial.lag_sums(c, lags, starts) == pytest.approx(expected)


def test_chunks_change_no_interval(monkeypatch):
    series = autoregressive(8, 0.9, 1, 5000)[0]
    series[::97] = np.nan
    whole = ordinal_patterns(series, 4).confidence_interval()
    monkeypatch.setattr(patterns_module, "_CHUNK", 100)
    assert ordinal_patterns(series, 4).confidence_interval() == pytest.approx(whole, rel=1e-12)
