import pytest

import exactent


def test_each_sample_has_its_curve_and_its_band():
    table = exactent.rarefy({"_$meadow": [48, 27, 9], "bog": [5, 3]}, [60, 2, 8], digits=4)
    (axes,) = exactent.plots.rarefaction(table).axes
    meadow, bog = axes.lines
    assert (list(meadow.get_xdata()), list(bog.get_xdata())) == ([2, 8, 60], [2, 8])
    assert meadow.get_ydata()[-1] == float(table[0].mean)
    top = axes.collections[0].get_paths()[0].vertices[:, 1].max()
    assert top == pytest.approx(max(float(x.mean + x.standard_deviation) for x in table[:3]))
    assert len(axes.get_legend().texts) == 2


def test_many_samples_are_named_in_their_order():
    samples = {f"{k} species": [3] * k for k in (9, 4, 12, 5, 11, 6, 10, 7, 8)} | {"small": [1, 2]}
    table = exactent.rarefy(samples, [2, 10], estimator="richness", digits=3)
    curves, key = exactent.plots.rarefaction(table, depth=10).axes
    assert curves.get_legend() is None
    assert [label.get_text() for label in key.get_yticklabels()] == [f"{k} species" for k in range(12, 3, -1)]


def test_nothing_to_draw():
    with pytest.raises(exactent.InputError, match="nothing to draw"):
        exactent.plots.rarefaction(exactent.rarefy([1, 2], [5, 6]))
