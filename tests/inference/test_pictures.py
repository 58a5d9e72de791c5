"""What `entropy --plot` and `test --plot` draw."""

from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg

import exactent
from exactent.cli.options import common


@pytest.fixture
def drawn(cli, monkeypatch, tmp_path):
    """The rows of a command's JSON, and its figure."""
    figures, save = [], common.save_plot
    monkeypatch.setattr(common, "save_plot", lambda figure, path: figures.append(figure) or save(figure, path))

    def run(*arguments):
        rows = cli.json(*arguments, "--plot", tmp_path / "picture.svg")["rows"]
        assert (tmp_path / "picture.svg").read_text().startswith("<?xml")
        return rows, figures.pop()

    return run


def sites(write, count):
    rng = np.random.default_rng(1)
    counts = [rng.multinomial(300, rng.dirichlet(np.full(8, 0.3 + i))) for i in range(count)]
    names = pd.Index([f"$site {i}" for i in range(count)], name="site")
    return write(pd.DataFrame(counts, names).add_prefix("species ").to_csv())


def names(axes):
    return [label.get_text().replace("\\$", "$") for label in axes.get_yticklabels()]


def ends(axes, collection=0):
    return [segment[:, 0].tolist() for segment in axes.collections[collection].get_segments()]


def test_fifty_sites_with_their_intervals(drawn, write):
    rows, figure = drawn("entropy", sites(write, 50), "--all-rows", "--base", 2)
    (axes,) = figure.axes
    assert (names(axes), axes.get_xlabel()) == ([row["sample"] for row in rows], "Shannon entropy (bits)")
    assert list(axes.lines[0].get_xdata()) == [float(row["entropy"]) for row in rows]
    assert ends(axes) == [[row["ci_lower"], row["ci_upper"]] for row in rows]
    FigureCanvasAgg(figure).draw()
    boxes = [label.get_window_extent() for label in axes.get_yticklabels()]
    assert not any(first.overlaps(second) for first, second in pairwise(boxes))


def test_a_panel_for_each_quantity_and_an_arrow_for_no_upper_end(drawn):
    _, figure = drawn("entropy", "9,4,1", "1,0", "--estimator", "plug-in,richness,zhang,simpson")
    shannon, richness, simpson = figure.axes
    assert [line.get_label() for line in shannon.lines[:2]] == ["plug-in", "zhang"]
    assert [lower for lower, _ in ends(richness, 1)] == [3, 1]
    assert richness.lines[-1].get_marker() == ">"
    assert np.isnan(simpson.lines[0].get_xdata()[1])


def test_weights_are_drawn_without_intervals(drawn):
    _, figure = drawn("entropy", "0.5,0.5", "--weights")
    assert figure.axes[0].lines[0].get_xdata() == pytest.approx([np.log(2)])
    assert not figure.get_suptitle()


def test_a_few_pairs_of_counts(drawn):
    rows, figure = drawn("test", "90,5,5", "34,33,33", "30,30,40", "--counts", "--confidence", 0.9)
    samples, p_values = figure.axes
    assert names(samples) == ["34,33,33", "30,30,40", "90,5,5"]
    table = exactent.entropy_table(names(samples), confidence=0.9)
    np.testing.assert_allclose(ends(samples), [[row["ci_lower"], row["ci_upper"]] for row in table])
    assert names(p_values) == [f"{row['x']} against {row['y']}" for row in rows]
    rejected, others = (list(line.get_xdata()) for line in p_values.lines[:2])
    assert rejected + others == pytest.approx([row["p_adjusted"] for row in rows])
    assert len(rejected) == 2


def test_many_pairs_are_a_matrix(drawn, write):
    rows, figure = drawn("test", sites(write, 7), "--counts", "--all-rows", "--resamples", 199)
    samples, matrix = figure.axes
    order, classes = names(matrix), matrix.images[0].get_array()
    assert order == names(samples)
    rejected = [classes[order.index(row["x"]), order.index(row["y"])] < 3 for row in rows]
    assert rejected == [row["p_adjusted"] <= 0.05 for row in rows]
    assert set(rejected) == {True, False}


@pytest.fixture
def series(write):
    noise = np.random.default_rng(2).standard_normal(900).round(9)
    return noise, write(pd.DataFrame({"noise": noise, "walk": noise.cumsum()}).to_csv(index=False))


def test_pairs_of_series(drawn, series):
    noise, path = series
    samples, p_values = drawn("test", path, "--all-columns", "-D", "3,4", "--resamples", 199)[1].axes
    assert (names(samples)[0], samples.get_xlabel(), len(names(p_values))) == ("noise D=3", "H / ln k", 4)
    assert ends(samples)[0] == list(exactent.ordinal_patterns(noise).confidence_interval())


def test_white_noise(drawn, series):
    noise, path = series
    rows, figure = drawn("test", path, "--all-columns", "--against", "white-noise", "--resamples", 99)
    p_values, of_noise, _ = figure.axes
    assert [text.get_text() for text in p_values.texts] == [f"{rows[0]['p_adjusted']:#.4g}", "<0.02"]
    assert [bar.get_height() for bar in of_noise.patches] == list(exactent.ordinal_patterns(noise).counts.values())


def test_the_fit_shows_its_p_value(drawn):
    _, figure = drawn("test", "3,0", "--counts", "--against", "1,1")
    assert list(figure.axes[0].lines[1].get_xdata()) == [0.25]
