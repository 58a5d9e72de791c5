import math
from collections import Counter

import mpmath
import numpy as np
import pytest
from scipy import signal, stats

import exactent
from exactent import InputError, counts_test, series_test
from exactent.inference.corrections import adjusted
from exactent.inference.p_values import ALTERNATIVES, log10_p_value, p_value_text

X, Y = [30, 20, 9, 3, 1], [50, 5, 4, 0, 0, 2]


def autoregressive(rng, length):
    return signal.lfilter([1], [1, -0.9], rng.standard_normal(length + 100))[100:]


@pytest.mark.parametrize("df", [None, 1, 2.5, 358.19, 1e7])
@pytest.mark.parametrize("t", [-30, -3.5, -1e-3, 0, 1e-7, 0.7, 8])
def test_p_values_are_scipys(df, t):
    law = stats.norm if df is None else stats.t(df)
    for alternative, expected in {"less": law.cdf(t), "greater": law.sf(t), "two-sided": 2 * law.sf(abs(t))}.items():
        assert 10 ** log10_p_value(t, df, alternative) == pytest.approx(expected, rel=1e-8, abs=0)


def test_a_tiny_p_value_is_never_zero(cli):
    assert p_value_text(log10_p_value(100, None, "two-sided")) == mpmath.nstr(mpmath.erfc(100 / mpmath.sqrt(2)), 4)
    arguments = ["test", "90000,10000", "50000,30000,20000", "--counts"]
    (row,) = cli.json(*arguments)["rows"]
    assert row["p_value"] > 0 and row["log10_p_value"] < -1000
    assert f"e{math.floor(row['log10_p_value'])}" in cli.run(*arguments).stdout


def test_corrections():
    logs = np.log10([0.01, 0.04, 0.03, 0.5]).tolist()
    np.testing.assert_allclose(np.power(10, adjusted(logs, "holm")), [0.04, 0.09, 0.09, 0.5])
    np.testing.assert_allclose(np.power(10, adjusted(logs, "bonferroni")), [0.04, 0.16, 0.12, 1])


@pytest.mark.parametrize(
    ("file", "columns", "variance", "expected"),
    [
        ("magurran1988_birds.csv", ("oakwood", "spruce"), "second-order", ("3.5342", "358.19", "0.00046")),  # PAST
        ("magurran1988_birds.csv", ("oakwood", "spruce"), "asymptotic", ("3.625764", "359.6048")),  # ecolTest
        ("ecoltest_polychaeta.csv", ("Sample.1", "Sample.2"), "asymptotic", ("1.911666", "226.9468")),
    ],
)
def test_published_figures(cli, shared_data, file, columns, variance, expected):
    arguments = ["--counts", "--column", columns[0], "--column", columns[1], "--variance", variance]
    (row,) = cli.json("test", shared_data / file, *arguments)["rows"]
    for name, text in zip(("statistic", "df", "p_value"), expected, strict=False):
        assert f"{row[name]:.{len(text.partition('.')[2])}f}" == text


def test_the_climate_table(cli, shared_data):
    arguments = ["test", shared_data / "ghcnd_tmax_dublin_edinburgh_miami.csv", "--column", "TMAX"]
    rows = cli.json(*arguments, "--by", "STATION", "-D", "3,4,5,6", "--variance", "asymptotic")["rows"]
    by_pair = {(row["x"], row["y"], row["d_x"], row["d_y"]): row for row in rows}
    assert len(by_pair) == 48
    assert round(by_pair["UKE00105888", "EI000003969", 3, 3]["p_value"], 6) == 0.183149
    assert "--by STATION" in cli.error(*arguments)


def test_the_exact_variance_and_the_mean_correction():
    variances = [float(exactent.variance(counts, method="hutcheson", digits=15)) for counts in (X, Y)]
    assert counts_test(X, Y, variance="exact").standard_error == pytest.approx(math.sqrt(sum(variances)))
    n, p = sum(X), np.array(X) / sum(X)
    bias = -4 / (2 * n) + (1 - sum(1 / p)) / (12 * n**2) + sum(1 / p - 1 / p**2) / (12 * n**3)
    assert counts_test(X, Y, mean_correction=True).entropies[0] == pytest.approx(stats.entropy(X) - bias)


def test_alternatives():
    two, less, greater = (counts_test(X, Y, alternative=side, method="normal").pvalue for side in ALTERNATIVES)
    assert greater == pytest.approx(two / 2) and less == pytest.approx(1 - greater)


@pytest.mark.parametrize(("delay", "stride", "lags"), [(1, 1, 3), (2, 1, 6), (1, 2, 1), (1, 4, 0)])
def test_the_serial_variance_adds_the_overlapping_lags(delay, stride, lags):
    series = autoregressive(np.random.default_rng(1), 900)
    series[[100, 400]] = np.nan
    patterns = exactent.ordinal_patterns(series, 4, delay=delay, stride=stride)
    counts, n = Counter(patterns.symbols.tolist()), patterns.n
    v = np.array([-math.log(counts[s] / n) - patterns.entropy if s >= 0 else 0 for s in patterns.symbols.tolist()])
    variance = (v @ v + 2 * sum(v[:-lag] @ v[lag:] for lag in range(1, lags + 1))) / (n * math.log(24)) ** 2
    assert series_test(patterns, patterns).standard_error == pytest.approx(math.sqrt(2 * variance))


def test_the_default_holds_its_level_where_the_papers_does_not():
    rng = np.random.default_rng(5)
    pairs = [[exactent.ordinal_patterns(autoregressive(rng, 5000), 5) for _ in "xy"] for _ in range(500)]
    assert 0.02 <= np.mean([series_test(*pair, resamples=199).pvalue <= 0.05 for pair in pairs]) <= 0.08  # 3 errors
    assert np.mean([series_test(*pair, variance="asymptotic").pvalue < 0.05 for pair in pairs]) > 0.15


def test_a_large_bias_is_warned_of():
    rng = np.random.default_rng(1)
    short, long = rng.random(500), rng.random(20000)
    assert any("--mean-correction" in notice for notice in series_test(short, long, 5, method="normal").notices)
    assert not any("--mean-correction" in x for x in series_test(short, long, 5, mean_correction=True).notices)


def test_even_counts_and_single_species():
    same = counts_test([7, 7, 7], [7, 7, 7])
    assert (str(same.statistic), same.pvalue) == ("0.0", 1)
    assert counts_test([10] * 7, [10] * 3).statistic == pytest.approx(
        math.log(7 / 3) / math.sqrt(3 / 70**2 + 1 / 30**2)
    )
    assert "single species" in counts_test([9], X, method="normal").notices[0]
    for x, y, variance in [
        ([10] * 7, [10] * 3, "asymptotic"),
        ([9], [4, 0], "exact"),
        ([0.5, 0.5], X, "exact"),
        (X, Y, "serial"),
    ]:
        with pytest.raises(InputError):
            counts_test(x, y, variance=variance)


def test_ways_to_name_two_samples_of_counts(cli, write):
    expected = pytest.approx(counts_test(X, Y).statistic)
    columns = write("a,b\n30,50\n20,5\n9,4\n3,0\n1,0\n,2\n", "columns.csv")
    rows = write("site,s,t,u,v,w,x\na,30,20,9,3,1,0\nb,50,5,4,0,0,2\n", "rows.csv")
    long = write("site,count\n" + "".join(f"{site},{x}\n" for site, xs in (("a", X), ("b", Y)) for x in xs), "long.csv")
    files = write(str(X), "x.json"), write(str(Y), "y.json")
    for arguments in ([columns], [rows, "--row", "a", "--row", "b"], [long, "--by", "site"], files):
        assert cli.json("test", *arguments, "--counts")["rows"][0]["statistic"] == expected
    assert "-dimension" in cli.error("test", columns, "--counts", "-D", 4)


def test_two_series_of_unequal_length(cli, write):
    rng = np.random.default_rng(2)
    x, y = rng.random(700).tolist(), autoregressive(rng, 400).tolist()
    both = write("x,y\n" + "".join(f"{a},{b}\n" for a, b in zip(x, y + [""] * 300, strict=True)))
    for arguments in ([write(str(x), "x.json"), write(str(y), "y.json")], [both, "--column", "x", "--column", "y"]):
        (row,) = cli.json("test", *arguments)["rows"]
        assert (row["p_value"], row["variance"], row["d_x"]) == (series_test(x, y).pvalue, "serial", 3)


def test_a_pair_that_cannot_be_tested_keeps_its_row(cli):
    rows = cli.json("test", "5,0", "7,0", "3,9", "--counts")["rows"]
    assert [row["p_value"] is None for row in rows] == [True, False, False]
    assert "one species" in cli.error("test", "5,0", "7,0", "--counts")
