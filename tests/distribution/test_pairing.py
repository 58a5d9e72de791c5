"""How counts meet the cells of a law. Counts in the law's exact proportions have the p-value 1."""

import pandas as pd
import pytest

from exactent import InputError, fit_test

LAW = pd.Series([0.1, 0.3, 0.6], index=pd.RangeIndex(1, 4))


@pytest.mark.parametrize("index", [pd.RangeIndex(3, 0, -1), pd.Index([3, 2, 1]), pd.RangeIndex(3, 0, -1, name="face")])
@pytest.mark.parametrize("law", [LAW, LAW.to_dict(), LAW.to_frame()], ids=["Series", "dict", "DataFrame"])
def test_an_index_of_numbers_names_the_cells(index, law):
    result = fit_test(pd.Series([60, 30, 10], index=index), law)
    assert result.p_value == 1
    assert not result.notices


def test_a_named_index_from_zero_names_the_cells():
    counts = pd.DataFrame({"face": [0, 1, 2], "count": [60, 30, 10]}).set_index("face")["count"]
    assert fit_test(counts, {2: 0.1, 1: 0.3, 0: 0.6}).p_value == 1
    with pytest.raises(InputError, match="no cell '0'"):
        fit_test(counts, LAW)


@pytest.mark.parametrize("index", [pd.RangeIndex(3), pd.Index([0, 1, 2])])
def test_row_numbers_are_no_names(index):
    counts = pd.Series([10, 30, 60], index=index)
    result = fit_test(counts, LAW)
    assert result.p_value == 1
    assert "only the law has names" in result.notices[0]
    assert not fit_test(counts, "1,3,6").notices
    with pytest.raises(InputError, match="3 counts and the law has 4"):
        fit_test(counts, pd.Series([1, 2, 3, 4]))


def test_a_sorted_column_meets_its_own_rows():
    frame = pd.DataFrame({"count": [10, 30, 60], "p": [0.1, 0.3, 0.6]})
    assert fit_test(frame["count"].sort_values(ascending=False), frame["p"]).p_value == 1
    assert fit_test(frame["count"], frame["p"].sort_values(ascending=False)).p_value == 1
