"""What all intervals and tests of observed samples have in common."""

import io

import numpy as np
import pandas as pd
import pytest

import exactent

NOISE = np.random.default_rng(1).standard_normal((2, 3000))
TINY = NOISE[0] * 1e-310
TREND = np.arange(30_000) + np.random.default_rng(2).standard_normal(30_000)
RESULTS = {
    "patterns": lambda: exactent.ordinal_patterns(NOISE[0], 20),
    "patterns of tiny values": lambda: exactent.ordinal_patterns(TINY, missing=1e-320),
    "many patterns": lambda: exactent.ordinal_patterns(NOISE, [3, 6], axis=1),
    "over time": lambda: exactent.ordinal_patterns(TREND, 12).over_time(10_000, variance="exact"),
    "counts": lambda: exactent.counts_test([10**49, 1], [10**45, 5, 1], variance="exact"),
    "permuted counts": lambda: exactent.counts_test([9, 4, 1, 1], [5, 5, 5], resamples=99),
    "series": lambda: exactent.series_test(NOISE[0], TREND, 4, mean_correction=True),
    "permuted series": lambda: exactent.series_test(*NOISE, resamples=99),
    "white noise": lambda: exactent.white_noise_test(TREND, 4),
    "many of white noise": lambda: exactent.white_noise_test(NOISE, [3, 5], axis=1, resamples=19),
}


def everything(result):
    """Its text, and what its properties and methods compute when they are asked."""
    if isinstance(result, list):
        return [*map(everything, result), result.to_pandas().to_csv()]
    found = [repr(result), result.notices]
    if hasattr(result, "confidence_interval"):
        found += [result.entropy, result.complexity, result.confidence_interval(), result.over_time(1000).rows]
    return found


@pytest.mark.parametrize("kind", RESULTS)
def test_numpys_error_state_changes_nothing(kind):
    with np.errstate(all="raise"):
        strict = everything(RESULTS[kind]())
        assert set(np.geterr().values()) == {"raise"}
    assert strict == everything(RESULTS[kind]())


def test_pictures_do_not_depend_on_numpys_error_state():
    patterns = exactent.ordinal_patterns(NOISE[0], 20)
    with np.errstate(all="raise"):
        plane = exactent.plots.patterns(patterns).axes[1]
        curve = exactent.plots.over_time(patterns.over_time(3000)).axes[0]
    assert plane.lines[-1].get_xdata() == patterns.normalized_entropy
    assert curve.lines[0].get_ydata() == pytest.approx([patterns.normalized_entropy])


@pytest.mark.parametrize("kind", RESULTS)
def test_none_is_proved(kind):
    assert RESULTS[kind]().proved is False


@pytest.mark.parametrize("more", [[], ["--summary"], ["--segment", 1000], ["--window", 1000, "--estimator", "zhang"]])
def test_the_names_of_a_confidence_interval(cli, write, more):
    arguments = ["patterns", write(str(NOISE[0].tolist()), "x.json"), *more]
    for form in ("table", "markdown"):
        names = cli.run(*arguments, "--format", form).stdout.split()
        assert {"ci_lower", "ci_upper"} <= {name.replace("\\", "") for name in names}
        assert not {"lower", "upper"} & set(names)
    document = cli.json(*arguments)
    from_csv = pd.read_csv(io.StringIO(cli.run(*arguments, "--format", "csv", "--table", 1).stdout)).iloc[0]
    for row in (document["rows"][0] if more else document, from_csv):
        assert row["ci_lower"] == row["lower"] < row["upper"] == row["ci_upper"]


def test_frames_have_both_names_and_a_printed_table_has_one():
    for result in (exactent.ordinal_patterns(NOISE, axis=1), exactent.ordinal_patterns(NOISE[0]).over_time(1000)):
        frame = result.to_pandas()
        assert frame[["ci_lower", "ci_upper"]].values.tolist() == frame[["lower", "upper"]].values.tolist()
    for text in (repr(result), result._repr_html_()):
        assert text.count("lower") == text.count("ci_lower") == 1


def test_the_help_and_the_output_say_what_a_variance_changes(cli):
    arguments = ["test", "9,8,7,1", "80,70,75,75", "--counts"]
    assert "changes the default --method to normal" in " ".join(cli.run("test", "--help").stdout.split())
    assert "selects the normal method" in cli.run(*arguments, "--variance", "second-order").stdout
    assert "selects the normal method" in cli.json(*arguments, "--variance", "second-order")["rows"][0]["note"]
    assert "selects" not in cli.run(*arguments, "--variance", "second-order", "--method", "permutation").output


def test_only_an_unnamed_index_from_zero_is_no_labels():
    x, y = [30, 14, 6], [28, 15, 7]

    def pvalue(first, second):
        return exactent.counts_test(first, second, method="permutation", resamples=999).pvalue

    aligned, crossed = pvalue(x, y), pvalue(x, y[::-1])
    assert aligned != crossed
    assert pvalue(pd.Series(x, pd.RangeIndex(1, 4)), pd.Series(y[::-1], pd.RangeIndex(3, 0, -1))) == aligned
    assert pvalue(pd.Series(x), pd.Series(y).sort_values()) == aligned
    assert pvalue(pd.Series(x), pd.Series(y, list("cba"))) == aligned
    assert pvalue(pd.Series(x), pd.Series(y, [1, 2, 3])) == aligned
    named = pd.Series(x, pd.RangeIndex(3, name="species"))
    assert pvalue(named, pd.Series(y, [1, 2, 3])) == pvalue([*x, 0], [0, *y])


def test_a_frames_columns_of_dates_and_text_are_left_out():
    frame = pd.DataFrame({"day": pd.date_range("2024-01-01", periods=3000), "site": "a", "x": NOISE[0], "y": NOISE[1]})
    tests = exactent.white_noise_test(frame, resamples=999)
    assert tests.pvalue == [exactent.white_noise_test(x, resamples=999).pvalue for x in NOISE]
    assert "'day', 'site'" in tests.notices[0]
    with pytest.raises(exactent.InputError, match="in 'site'"):
        exactent.white_noise_test(frame.assign(site=["1.5", "none"] * 1500))
