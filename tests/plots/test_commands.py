import numpy as np
import pytest

import exactent
from exactent import plots

SERIES = "$\\bad{$\n" + "\n".join(map(str, np.random.default_rng(1).random(300)))


@pytest.fixture
def drawn(cli, tmp_path, monkeypatch):
    """Runs a command with --plot, and gives the axes of the figure that it saved."""

    def run(*arguments, name="a.png", mark=b"\x89PNG", stdin=None):
        figures, save = [], plots.save
        monkeypatch.setattr(plots, "save", lambda figure, *x, **y: figures.append(figure) or save(figure, *x, **y))
        document = cli.json(*arguments, "--plot", tmp_path / name, stdin=stdin)
        assert (tmp_path / name).read_bytes().startswith(mark)
        return document, figures[0].axes

    return run


def test_compare_draws_its_rows(drawn):
    document, (axes,) = drawn("compare", "1,2", "-n", "5,50", "--approximation", "asymptotic", "--quantity", "mean")
    assert axes.lines[0].get_xydata().tolist() == [[row["n"], row["lre"]] for row in document["rows"]]


def test_limits_draws_where_each_arithmetic_breaks(drawn):
    document, (axes,) = drawn("limits", "1e400,1", "--arithmetic", "--precision", 8, name="a.svg", mark=b"<?xml")
    ends = [line.get_xdata()[0] for line in axes.lines if line.get_label().startswith("_")]
    assert ends == [end["n"] for end in document["breaks"] if end["n"]]


@pytest.mark.parametrize("approximation", ["first-order", "optimal"])
def test_limits_draws_the_target_and_the_answer(drawn, approximation):
    document, (axes,) = drawn("limits", "1,2", "--approximation", approximation, "--lre", 3)
    *_, target, answer = axes.lines
    assert (target.get_ydata()[0], answer.get_xdata()[0]) == (3, document["n"])
    assert len(axes.collections) == document["proved_for_all_larger_n"]


def test_verify_draws_the_lre_of_its_values(drawn):
    table = "law,n,mean,variance\nuniform:4,10,1.21528,skip\n"
    document, panels = drawn("verify", "-", name="a.pdf", mark=b"%PDF", stdin=table)
    points = [line.get_xydata() for line in panels[0].lines] + [dots.get_offsets() for dots in panels[0].collections]
    assert document["rows"][0]["lre"] in np.concatenate([np.ravel(part) for part in points])


@pytest.mark.parametrize(("n", "samples"), [(30, 500), (1, 5)])
def test_simulate_draws_within_the_range_of_the_entropy(drawn, n, samples):
    _, panels = drawn("simulate", "1,2", "-n", n, "--samples", samples, "--seed", 1)
    left, right = panels[0].get_xlim()
    assert panels[0].has_data()
    assert left < float(exactent.mean("1,2", n)) < right


def test_patterns_draws_a_name_as_text(drawn):
    _, panels = drawn("patterns", "-", "-D", "3,5,9", stdin=SERIES)
    texts = [text.get_text() for text in panels[0].figure.findobj(lambda artist: hasattr(artist, "get_text"))]
    assert any(r"\$\bad{\$" in text for text in texts)
    assert all(axes.has_data() for axes in panels)


def test_a_few_huge_lres_leave_the_others_distinct_colours():
    result = exactent.compare("linear:6", [100, 10**6], quantities="mean")
    norm = plots.comparison(result, kind="grid").axes[0].images[0].norm
    assert norm.vmax > 200
    assert norm(20) - norm(2) > 0.25


def test_the_colours_of_the_grid_span_the_data():
    result = exactent.compare("linear:6", [100, 10**9], quantities="mean", approximations="third-order")
    grid, _ = plots.comparison(result, kind="grid").axes
    assert grid.images[0].get_clim() == tuple(row["lre_integer"] for row in result)


def test_the_curves_and_the_grid_show_the_rows():
    result = exactent.compare("linear:6", [100, 1000], quantities="mean", approximations="first-order")
    curves, grid, _ = plots.comparison(result, kind="both").axes
    assert list(curves.lines[0].get_ydata()) == [row["lre"] for row in result]
    assert [text.get_text() for text in grid.texts] == ["3", "5"]
    assert curves.get_xlabel() == grid.get_xlabel() == "n"


def test_an_unknown_suffix_is_refused_first(cli):
    assert ".png" in cli.error("simulate", "1,2", "--plot", "picture.docx")
