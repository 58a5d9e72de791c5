import numpy as np
import pytest

import exactent
from exactent import plots

SERIES = "$\\bad{$\n" + "\n".join(map(str, np.random.default_rng(1).random(300)))


@pytest.mark.parametrize(
    ("arguments", "stdin", "name", "mark"),
    [
        (["compare", "1,2", "-n", "5,50", "--approximation", "asymptotic"], None, "a.png", b"\x89PNG"),
        (["limits", "1e400,1", "--arithmetic", "--precision", 8], None, "a.svg", b"<?xml"),
        (["verify", "-"], "law,n,mean,variance\nuniform:4,10,1.21528,skip\n", "a.pdf", b"%PDF"),
        (["simulate", "1,2", "-n", 30, "--samples", 500], None, "a.png", b"\x89PNG"),
        (["simulate", "1,2", "-n", 1, "--samples", 5], None, "a.png", b"\x89PNG"),
        (["patterns", "-", "-D", "3,5,9"], SERIES, "a.png", b"\x89PNG"),
    ],
)
def test_commands_draw(cli, tmp_path, arguments, stdin, name, mark):
    cli.run(*arguments, "--plot", tmp_path / name, stdin=stdin)
    assert (tmp_path / name).read_bytes().startswith(mark)


def test_the_curves_and_the_grid_show_the_rows():
    result = exactent.compare("linear:6", [100, 1000], quantities="mean", approximations="first-order")
    curves, grid, _ = plots.comparison(result, kind="both").axes
    assert list(curves.lines[0].get_ydata()) == [row["lre"] for row in result]
    assert [text.get_text() for text in grid.texts] == ["3", "5"]
    assert curves.get_xlabel() == grid.get_xlabel() == "n"


def test_an_unknown_suffix_is_refused_first(cli):
    assert ".png" in cli.error("simulate", "1,2", "--plot", "picture.docx")
