"""A DataFrame's labels must not be counted silently."""

import pandas as pd
import pytest

import exactent

READERS = [
    lambda frame: exactent.rarefy(frame, 3).notices,
    lambda frame: exactent.mutual_information(frame).notices,
    lambda frame: exactent.entropy_table(frame).notices,
    lambda frame: exactent.entropy(frame, axis=1)[0].notices,
]


def frame_with(first):
    return pd.DataFrame({first: [1, 2], "wren": [5, 3], "tit": [2, 9]})


@pytest.mark.parametrize("notices_of", READERS)
def test_a_saved_index_is_refused(notices_of):
    with pytest.raises(exactent.InputError, match="index_col=0"):
        notices_of(frame_with("Unnamed: 0"))


@pytest.mark.parametrize("notices_of", READERS)
def test_a_first_column_named_like_a_label_gets_a_notice(notices_of):
    assert "'plot' was counted as a category" in " ".join(notices_of(frame_with("plot")))
    assert "was counted" not in " ".join(notices_of(frame_with("jay")))
    assert "was counted" not in " ".join(notices_of(frame_with("plot").set_index("plot")))


def test_series_that_are_paired_by_position_say_how_to_align_them():
    labels = pd.DataFrame({"truth": list("abababab"), "cluster": [1, 0, 1, 0, 1, 0, 1, 0]})
    x, y = labels.sort_values("cluster").truth, labels.cluster
    assert "y.reindex(x.index)" in exactent.mutual_information(x, y).notices[0]
    assert exactent.mutual_information(x, y.reindex(x.index)).adjusted == 1
