import pytest

import exactent
from exactent import plots

LAWS = [f"linear:{k}" for k in range(2, 8)]


def drawn(laws, n, kind=None, **options):
    options = {"quantities": "mean", "approximations": ["asymptotic", "first-order"]} | options
    return plots.comparison(exactent.compare(laws, n, **options), kind=kind)


def kinds(figure):
    panels = [axes for axes in figure.axes if axes.get_title()]
    return ["grid" if axes.images else "curves" if axes.lines else "bars" for axes in panels]


@pytest.mark.parametrize(
    ("laws", "n", "kind", "expected"),
    [
        ("1,2", [10, 100], None, ["curves"]),
        ("1,2", 100, None, ["bars"]),
        (LAWS, [10, 100], None, ["grid", "grid"]),
        (LAWS, "10k", None, ["grid"]),
        ("1,2", [10, 100], "grid", ["grid"]),
        ("1,2", [10, 100], "both", ["curves", "grid"]),
    ],
)
def test_the_picture_suits_the_grid(laws, n, kind, expected):
    figure = drawn(laws, n, kind)
    assert kinds(figure) == expected
    assert all(len(image.get_array()) > 1 for axes in figure.axes for image in axes.images)


def test_the_axis_is_linear_and_names_what_leaves_it():
    (axes,) = drawn("1,2", [10, 1000], approximations=["third-order", "optimal"]).axes
    assert axes.get_yscale() == "linear" and axes.get_ylim()[1] < max(axes.lines[1].get_ydata())
    assert axes.texts[0].get_text().startswith("off the scale: optimal, up to ")


def test_a_grid_says_what_it_leaves_out_and_what_is_a_bound():
    axes = drawn(["1,2", "5,0"], "2:21", "grid", approximations="asymptotic").axes[0]
    assert axes.get_xlabel() == "n (10 of the 20 sizes)"
    assert [text.get_text()[0] == "\N{GREATER-THAN OR EQUAL TO}" for text in axes.texts] == [False] * 10 + [True] * 10


def test_formulas_that_begin_alike_keep_their_ends():
    start = "H - (k - 1)/(2*n) + (1 - sum(1/p))/(12*n^2) + sum(1/p - 1/p^2)"
    (axes,) = drawn("1,2", [10, 100], approximations=[start + "/(12*n^3)", start + "/(6*n^3)"]).axes
    assert len({line.get_label() for line in axes.lines}) == 2


def test_the_flag_chooses(cli, tmp_path):
    arguments = ["compare", "1,2", "-n", "5,50", "--approximation", "asymptotic", "--plot-kind", "grid"]
    assert "needs --plot" in cli.error(*arguments)
    cli.run(*arguments, "--plot", tmp_path / "a.svg")
    assert "[LRE]" in (tmp_path / "a.svg").read_text()


def test_panels_of_curves_share_their_labels():
    figure = drawn(LAWS[:3], [10, 20], quantities=["mean", "variance"])
    assert figure.get_supylabel() == "LRE (correct digits)"
    assert [axes.get_xlabel() + axes.get_ylabel() for axes in figure.axes] == ["", "", "", "", "n", "n"]
