import struct

import matplotlib
import pytest

from exactent import InputError
from exactent.plots.canvas import new_figure, save, style, styles
from exactent.series.approximations import NAMES


def test_a_name_keeps_its_look_in_any_company():
    assert styles(["optimal"])["optimal"] == styles(["mine", *NAMES])["optimal"] == style("optimal")
    assert styles(["mine"]) == {"mine": style("mine")}


def test_the_series_of_a_picture_differ_in_colour():
    for names in ([*NAMES, *(f"order-{r}" for r in range(4, 14))], ["plug-in", "dirichlet:1", "dirichlet:0.5", "nsb"]):
        assert len({look["color"] for look in styles(names).values()}) == len(names)


def test_saving_embeds_truetype_takes_a_size_and_changes_nothing(tmp_path):
    figure, settings = new_figure(4, 3), matplotlib.rcParams.copy()
    figure.suptitle("text")
    save(figure, tmp_path / "a.pdf", size=(3.5, 2))
    content = (tmp_path / "a.pdf").read_bytes()
    assert b"/FontFile2" in content and b"/Type3" not in content and b"/MediaBox [ 0 0 252 144 ]" in content
    save(figure, tmp_path / "a.png")
    assert struct.unpack(">II", (tmp_path / "a.png").read_bytes()[16:24]) == (600, 450)
    assert matplotlib.rcParams["pdf.fonttype"] == settings["pdf.fonttype"]


@pytest.mark.parametrize("size", [(0, 3), (3, 1e9), (float("nan"), 3), 5, "34", (1, 2, 3)])
def test_a_bad_size_is_refused(tmp_path, size):
    with pytest.raises(InputError, match="inches"):
        save(new_figure(4, 3), tmp_path / "a.png", size=size)
