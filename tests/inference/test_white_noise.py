import math
from collections import Counter
from fractions import Fraction
from itertools import permutations

import mpmath
import numpy as np
import pytest
from scipy import stats

from exactent import InputError, ordinal_patterns, white_noise_test
from exactent.inference import limit_law

NOISE = np.random.default_rng(1).standard_normal(30_000)


def pattern(window):
    return tuple(sorted(range(len(window)), key=window.__getitem__))


def g_statistic(series, d):
    windows = (series[t : t + d] for t in range(len(series) - d + 1))
    counts = Counter(pattern(window) for window in windows if None not in window)
    return 2 * sum(c * math.log(c * math.factorial(d) / counts.total()) for c in counts.values())


@pytest.mark.parametrize("d", [2, 3, 4])
def test_the_covariance_against_every_order(d):
    k, index = math.factorial(d), {pattern(ranks): i for i, ranks in enumerate(permutations(range(d)))}
    expected = np.eye(k, dtype=int) * Fraction(1, k) - Fraction(2 * d - 1, k * k)
    for lag in range(1, d):
        for order in permutations(range(d + lag)):
            i, j = index[pattern(order[:d])], index[pattern(order[lag:])]
            expected[i, j] += Fraction(1, math.factorial(d + lag))
            expected[j, i] += Fraction(1, math.factorial(d + lag))
    numerators, denominator = limit_law.covariance(d, [1] * (d - 1))
    assert (numerators == expected * denominator).all()


def test_the_weights_at_three():
    expected = sorted([(2 - math.sqrt(2)) / 12, (2 + math.sqrt(2)) / 12, 2 / 15, 1 / 10])
    assert limit_law.weights(3, (1, 1)) / 6 == pytest.approx(expected)


@pytest.mark.parametrize(("d", "point"), [(3, 8.9055), (4, 34.3974), (5, 147.6306), (6, None)])
def test_ranks_and_five_percent_points(d, point):
    weights = limit_law.weights(d, (1,) * (d - 1))
    assert len(weights) == math.factorial(d) - math.factorial(d - 1)
    assert not limit_law.covariance(d, [1] * (d - 1))[0].sum(axis=0).any()
    assert point is None or 10 ** limit_law.log10_tail(weights, point) == pytest.approx(0.05, rel=1e-4)


@pytest.mark.parametrize("df", [1, 4, 96, 600])
@pytest.mark.parametrize("ratio", [1e-6, 0.5, 1, 1.01, 3, 1e5])
def test_equal_weights_give_the_chi_square(df, ratio):
    expected = mpmath.log10(mpmath.gammainc(df / 2, df * ratio / 2, regularized=True))
    assert limit_law.log10_tail(np.full(df, 0.5), df * ratio / 2) == pytest.approx(float(expected), rel=1e-9, abs=1e-9)


@pytest.mark.parametrize("x", [0.1, 5, 40, 900])
def test_paired_weights_give_a_sum_of_exponentials(x):
    expected = (2 * math.exp(-x / 4) - 0.3 * math.exp(-x / 0.6)) / 1.7
    assert 10 ** limit_law.log10_tail(np.array([2, 2, 0.3, 0.3]), x) == pytest.approx(expected, rel=1e-8, abs=0)


@pytest.mark.parametrize("series", [[1, 2, 3, 4, 6, 5, 7], [1, 1, 2, None, 2, 3, 3, 1], [5, 4, 3, 2, 1, 9]])
def test_shuffles_against_every_order(series):
    def placed(values):
        values = iter(values)
        return [x if x is None else next(values) for x in series]

    observed = g_statistic(series, 3)
    every = [g_statistic(placed(order), 3) for order in permutations(x for x in series if x is not None)]
    expected, test = np.mean(np.array(every) >= observed - 1e-9), white_noise_test(series, 3, resamples=40_000)
    assert test.statistic == pytest.approx(observed)
    assert test.pvalue == pytest.approx(expected, abs=4 * math.sqrt(expected / 40_000))


@pytest.mark.parametrize("options", [{}, {"delay": 3}, {"stride": 2}, {"delay": 2, "stride": 2}, {"missing": 0}])
def test_the_limit_law_agrees_with_shuffles(options):
    series = NOISE[:1500].copy()
    series[np.random.default_rng(2).random(1500) < 0.1 * ("missing" in options)] = 0
    test = white_noise_test(series, 3, resamples=1999, **options)
    assert test.pvalue == pytest.approx(test.limit_pvalue, abs=0.04)


def test_windows_that_do_not_overlap_give_the_chi_square():
    test = white_noise_test(NOISE, 4, stride=4, method="limit")
    assert test.pvalue == pytest.approx(stats.chi2.sf(test.statistic, 23))


def test_which_method_serves():
    assert white_noise_test(NOISE[:1000]).method == "permutation"
    assert white_noise_test(NOISE, resamples=9).method == "permutation"
    far = white_noise_test(NOISE.cumsum())
    assert far.method == "limit" and far.log10_pvalue < -308 and far.pvalue > 0
    assert "100 k" in white_noise_test(NOISE[:1000], 5, resamples=9).notices[0]
    for series, dimension, cause in ((NOISE.round(), 3, "ties"), (NOISE, 7, "D = 6")):
        test = white_noise_test(series, dimension, resamples=9)
        assert test.limit_pvalue is None and cause in test.notices[0]
        with pytest.raises(InputError, match=cause):
            white_noise_test(series, dimension, method="limit")


def test_the_command(cli, write):
    columns = NOISE[:800].round(9), NOISE[:800].cumsum().round(9)
    path = write("noise,walk\n" + "".join(f"{x},{y}\n" for x, y in zip(*columns, strict=True)))
    arguments = ["test", path, "--all-columns", "--against", "white-noise", "--resamples", 99]
    for row, column in zip(cli.json(*arguments)["rows"], columns, strict=True):
        test = white_noise_test(column, 3, resamples=99)
        assert (row["statistic"], row["p_value"], row["p_limit"]) == (test.statistic, test.pvalue, test.limit_pvalue)
    assert all(
        text in cli.run(*arguments).stdout for text in ("<0.01", "identically distributed", "limit distribution")
    )
    assert "normal" in cli.error(*arguments, "--method", "normal")


def test_patterns_cannot_be_shuffled():
    with pytest.raises(InputError, match="series itself"):
        white_noise_test(ordinal_patterns(NOISE))
