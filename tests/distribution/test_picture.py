"""What `distribution --plot` draws."""

import numpy as np
import pytest
from tails_reference import atoms, entropy_of

import exactent


def lines_of(axes):
    return {line.get_label(): line for line in axes.lines}


def test_a_small_sample_is_drawn_as_steps_at_the_values_that_it_can_take():
    lower, upper, whole = exactent.plots.tail_errors("1,2,3", 10).axes
    truth = np.array([(entropy_of(key, 10), float(at_most)) for key, at_most, _ in atoms((1, 2, 3), 10)][::-1])
    drawn, models = lines_of(whole)["true"], exactent.models("1,2,3", 10)
    assert drawn.get_drawstyle() == "steps-post"
    np.testing.assert_allclose(drawn.get_xydata()[1:-1], truth, atol=1e-5)
    assert set(lines_of(whole)) == {"true", *models}
    for name, model in models.items():
        true, errors = lines_of(lower)[name].get_data()
        h, at_most = truth[: len(true)].T
        np.testing.assert_allclose(true, at_most)
        np.testing.assert_allclose(errors, model.cdf(h) / at_most - 1, atol=1e-3)
        assert np.all(np.diff(lines_of(upper)[name].get_xdata()) > 0)  # no two points share a probability


def test_a_large_sample_is_drawn_as_a_curve():
    lower, _, whole = exactent.plots.tail_errors("1,2,3", 400, base=2).axes
    drawn = lines_of(whole)["true"]
    h, at_most = drawn.get_xydata()[::40].T
    assert drawn.get_drawstyle() == "default"
    assert whole.get_xlabel() == "H (bits)"
    assert at_most == pytest.approx([float(p) for p in exactent.cdf("1,2,3", 400, h, base=2)], abs=1e-6)
    assert lines_of(lower)["four-moment"].get_xdata()[[0, -1]] == pytest.approx([1e-4, 0.5], rel=0.1)
