import random

import numpy as np
import pandas as pd
import pytest

import exactent
from exactent import InputError, LimitError, ordinal_patterns, plots
from exactent.ordinal import over_time
from exactent.ordinal.estimate import IntervalOptions
from exactent.ordinal.patterns import symbol_series

FRAME = pd.DataFrame(np.random.default_rng(1).standard_normal((400, 16)).round(6)).add_prefix("channel ")


@pytest.fixture
def path(write):
    return write(FRAME.to_csv(index=False))


def test_arrays_frames_and_the_command_agree(cli, path):
    expected = [ordinal_patterns(FRAME[name], d, delay=t).entropy for name in FRAME for d in (3, 4) for t in (1, 5)]
    for data, axis in ((FRAME, None), (FRAME.to_numpy(), 0), (FRAME.to_numpy().T, -1), (FRAME.T.values.tolist(), 1)):
        assert list(ordinal_patterns(data, [3, 4], delay=[1, 5], axis=axis).to_pandas()["entropy"]) == expected
    rows = cli.json("patterns", path, "--all-columns", "-D", "3,4", "--delay", "1,5", "--summary")["rows"]
    assert [row["entropy"] for row in rows] == expected
    with pytest.raises(InputError, match="axis"):
        ordinal_patterns(FRAME.to_numpy())


@pytest.mark.parametrize("form", ["table", "json", "csv", "markdown", "latex"])
def test_a_summary_holds_no_histogram(cli, path, form):
    shown = cli.run("patterns", path, "--column", 1, "--summary", "--format", form).stdout
    assert "upper" in shown and "count" not in shown


def test_histograms_in_csv_name_the_way_to_the_entropies(cli, path):
    assert "--summary" in cli.run("patterns", path, "--all-columns", "--format", "csv").stderr


def test_a_picture_of_patterns_says_that_it_ignores_the_estimator(cli, path, tmp_path):
    shown = cli.run("patterns", path, "--column", 1, "--estimator", "zhang", "--plot", tmp_path / "a.svg").stdout
    assert "picture shows the plug-in" in shown


def test_a_warning_that_channels_share_is_given_once(cli, path):
    warnings = cli.run("patterns", path, "--all-columns").stderr
    assert warnings.count("below 100 k") == 1 and "channel 0 and 15 other series, D = 3" in warnings


def test_pairs_meet_at_one_delay(cli, path):
    rows = cli.json("test", path, "--column", 1, "--column", 2, "--delay", "1,2", "--method", "normal")["rows"]
    assert [row["delay"] for row in rows] == [1, 2]


@pytest.mark.parametrize("seed", range(30))
def test_each_segment_against_its_own_patterns(seed, monkeypatch):
    rng = random.Random(seed)
    monkeypatch.setattr(over_time, "_BATCH", rng.choice([50, 2**19]))
    d, options = rng.choice([2, 3, 5, 12]), {"delay": rng.randint(1, 3), "stride": rng.choice([1, 1, 3])}
    window, step = rng.choice([60, 251]), options["stride"] * rng.choice([7, 40, 300])
    method = rng.choice([{}, {}, {"variance": "serial"}, {"variance": "asymptotic", "confidence": 0.9}])
    series = np.cumsum([rng.gauss(0, 1) for _ in range(900)])
    series[[rng.randrange(900) for _ in range(3)]] = np.nan
    rows = ordinal_patterns(series, d, **options).over_time(window, step, **method)
    assert [(row["start"], row["stop"]) for row in rows] == [(t, t + window) for t in range(0, 901 - window, step)]
    for row in (row for row in rows if row["n"]):
        own = ordinal_patterns(series[row["start"] : row["stop"]], d, **options)
        expected = [own.n, own.dropped, own.entropy, own.complexity, *own.confidence_interval(**method)]
        found = [row[name] for name in ("n", "dropped", "entropy", "complexity", "lower", "upper")]
        assert found == pytest.approx(expected, abs=1e-7)


def test_dense_segments_measure_the_dependence_at_some(monkeypatch):
    monkeypatch.setattr(over_time, "_FREE_READS", 0)
    series = np.random.default_rng(2).standard_normal(6000).cumsum()
    for row in ordinal_patterns(series, 4).over_time(2000, 1).rows[::333]:
        own = ordinal_patterns(series[row["start"] : row["stop"]], 4)
        assert row["entropy"] == pytest.approx(own.entropy)
        assert row["upper"] - row["lower"] == pytest.approx(np.diff(own.confidence_interval())[0], rel=0.05)


def test_a_segment_of_missing_values_keeps_its_row():
    result = ordinal_patterns([1, 2, 3, None, None, None, 3, 2, 1]).over_time(3)
    assert [row["entropy"] for row in result] == [0, None, 0] and "no entropy" in result.notices[-1]


def test_segments_have_their_dates(cli, write, tmp_path):
    days = pd.bdate_range("2024-01-01", periods=20)
    prices = write(pd.DataFrame({"date": days, "close": FRAME.iloc[:20, 0]})[::-1].to_csv(index=False))
    rows = cli.json("patterns", prices, "--gaps", "close", "--window", 10, "--plot", tmp_path / "a.svg")["rows"]
    dates = [(row["first_date"], row["last_date"]) for row in rows]
    assert dates == [("2024-01-01", "2024-01-12"), ("2024-01-15", "2024-01-26")]
    assert "last date of the segment" in (tmp_path / "a.svg").read_text()


@pytest.mark.parametrize(("window", "step"), [(3, 1), (4, 9), (10, 3)])
def test_a_segment_that_ends_in_a_gap_has_the_dates_within_it(cli, write, window, step):
    days = pd.date_range("2024-01-01", periods=60).strftime("%Y-%m-%d")
    kept = [day for place, day in enumerate(days) if place % 7 < 5 and not 20 < place < 35]
    prices = write(pd.DataFrame({"date": kept, "close": FRAME.iloc[: len(kept), 0]}).to_csv(index=False))
    for row in cli.json("patterns", prices, "--window", window, "--step", step)["rows"]:
        inside = [day for day in days[row["start"] : row["stop"]] if day in kept] or [None]
        assert (row["first_date"], row["last_date"]) == (inside[0], inside[-1])


def stamped(stamps):
    series = symbol_series(ordinal_patterns(FRAME.iloc[:, 0]))
    return over_time.entropy_over_time(series, 100, 100, IntervalOptions(0.95, None, False), date_at=stamps.__getitem__)


def test_the_axis_of_time():
    forms = {"2020-01-01": "%Y-%m-%d", "2023-01-01": "%Y-%m-%dT%H:%M:%SZ"}
    years = [pd.date_range(start, periods=400).strftime(form) for start, form in forms.items()]
    for line, days in zip(plots.over_time(list(map(stamped, years))).axes[0].lines, years, strict=True):
        assert list(line.get_xdata()) == list(pd.to_datetime(days[99::100]).tz_localize(None))
    seconds = plots.over_time(stamped([str(i / 256) for i in range(400)])).axes[0]
    assert list(seconds.lines[0].get_xdata()) == [i / 256 for i in range(99, 400, 100)]
    compact = pd.date_range("2020-01-01", periods=400).strftime("%Y%m%d")
    assert [x.get_text() for x in plots.over_time(stamped(compact)).axes[0].get_xticklabels()] == list(compact[99::100])


def test_pandas_series_keep_their_names_and_their_panels():
    results = [ordinal_patterns(FRAME[name]).over_time(200) for name in FRAME.columns[:2]]
    assert [axes.get_title(loc="left") for axes in plots.over_time(results).axes] == ["channel 0", "channel 1"]
    assert ordinal_patterns(FRAME["channel 0"], name="mine").name == "mine"


def test_resamples_are_written_as_sizes_are(cli):
    assert cli.json("test", "5,3,1", "4,4,4", "--counts", "--resamples", "1e3")["rows"][0]["resamples"] == 1000


def test_segments_refused(cli, path):
    for arguments, cause in (
        (["--window", 2], "spans 3"),
        (["--window", 401], "400 values"),
        (["--step", 5], "--window"),
    ):
        assert cause in cli.error("patterns", path, "--column", 1, *arguments)
    with pytest.raises(LimitError):
        ordinal_patterns(np.zeros(1_000_100)).over_time(3, 1)


def test_other_estimators(cli, path):
    patterns, arguments = ordinal_patterns(FRAME.iloc[:, 0], 5), ["patterns", path, "--column", 1, "-D", 5]
    seen = sum(map(bool, patterns.counts.values()))
    for more in (["--summary"], ["--window", 400]):
        corrected, richness = cli.json(*arguments, *more, "--estimator", "miller-madow,richness")["rows"]
        assert corrected["entropy"] == pytest.approx(patterns.entropy + (seen - 1) / (2 * patterns.n))
        assert (richness["entropy"], richness["normalized_entropy"], richness["lower"]) == (seen, None, None)


def test_pictures_of_sixteen_channels():
    found = ordinal_patterns(FRAME)
    planes = [axes for axes in plots.patterns(found).axes if "complexity" in axes.get_ylabel()]
    assert planes and all(axes.get_ylim()[0] >= 0 for axes in planes)
    results = [x.over_time(200, 50) for x in found]
    panels = plots.over_time(results).axes
    assert [axes.get_title(loc="left") for axes in panels] == list(FRAME)
    assert list(panels[3].lines[0].get_ydata()) == [row["normalized_entropy"] for row in results[3]]
    assert panels[3].collections[0].get_paths()[0].vertices[:, 1].min() == min(row["lower"] for row in results[3])


def test_a_frame_of_one_column_is_a_series():
    one, other = FRAME[["channel 0"]], FRAME[["channel 1"]]
    assert ordinal_patterns(one).counts == ordinal_patterns(FRAME["channel 0"]).counts
    assert exactent.series_test(one, other).pvalue == exactent.series_test(one.squeeze(), other.squeeze()).pvalue
    assert exactent.white_noise_test(one).pvalue == exactent.white_noise_test(one.squeeze()).pvalue
    counts = pd.DataFrame({"count": [5, 3, 1]}, index=list("abc"))
    assert exactent.Law(counts) == exactent.Law([5, 3, 1])
    assert exactent.counts_test(counts, {"c": 4, "b": 9}) == exactent.counts_test([5, 3, 1], [0, 9, 4])


DAYS = pd.date_range("2024-01-01", periods=400)


@pytest.mark.parametrize(
    ("index", "fault"),
    [
        (DAYS, None),
        (pd.date_range("2000-01-01", periods=400, freq="MS"), None),
        (pd.date_range("2024-01-01", periods=400, tz="Europe/Dublin"), None),
        (pd.bdate_range("2024-01-01", periods=400), None),
        (DAYS.to_period().delete(9), "a gap"),
        (DAYS[::-1], "unsorted"),
        (DAYS.delete([5, 6, 90]), "2 gaps"),
        (DAYS.insert(3, DAYS[3])[:400], "repeats"),
        (pd.RangeIndex(400), None),
        (pd.RangeIndex(1600, 2000, name="year"), None),
        (pd.Index(np.arange(400) / 256), None),
        (pd.RangeIndex(399, -1, -1), "unsorted"),
        (pd.RangeIndex(400).delete(7), "a gap"),
    ],
)
def test_a_faulty_index_is_noticed(index, fault):
    series = pd.Series(FRAME["channel 0"].to_numpy()[: len(index)], index)
    results = [ordinal_patterns(series), ordinal_patterns(series.to_frame()), ordinal_patterns(series).over_time(99)]
    results += [exactent.series_test(series, FRAME["channel 1"]), exactent.white_noise_test(series, resamples=9)]
    for result in results:
        assert [fault in notice for notice in result.notices if "index" in notice] == [True] * bool(fault)


@pytest.mark.parametrize("function", [exactent.Law, exactent.entropy, lambda x: exactent.counts_test(x, [3, 4])])
def test_a_categorical_series_is_not_counts(function):
    with pytest.raises(InputError, match="value_counts"):
        function(pd.Series([1, 2, 2, 3], dtype="category"))
