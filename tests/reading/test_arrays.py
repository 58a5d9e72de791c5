"""NumPy's .npy, Parquet's metadata, and BIOM."""

import contextlib
import io
import json
import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays

from exactent.errors import InputError
from exactent.reading.formats.arrays import read_npy
from exactent.reading.grid import ReadOptions
from exactent.reading.layout import find_layout

NUMBERS = (
    arrays.integer_dtypes() | arrays.unsigned_integer_dtypes() | arrays.floating_dtypes() | arrays.boolean_dtypes()
)


def npy(array):
    data = io.BytesIO()
    with warnings.catch_warnings(action="ignore"):  # of fields with Unicode names
        np.save(data, array)
    return data.getvalue()


@given(arrays.arrays(NUMBERS, arrays.array_shapes(max_dims=2, max_side=5)), st.sampled_from("CF"))
def test_every_number_of_an_array_reads_back_as_itself(array, order):
    layout = find_layout(read_npy(npy(np.asarray(array, order=order))), ReadOptions(), ())
    parse = float if array.dtype.kind == "f" else int
    found = np.array([list(map(parse, row)) for row in layout.rows], array.dtype)
    np.testing.assert_array_equal(found, array.reshape(len(array), -1))


@given(
    arrays.arrays(
        arrays.scalar_dtypes() | arrays.array_dtypes(max_size=2), arrays.array_shapes(min_dims=0, max_side=3)
    ),
    st.lists(st.tuples(st.integers(6, 140), st.binary(max_size=2)), max_size=2),
)
def test_any_array_however_damaged_is_read_or_refused(array, edits):
    data = bytearray(npy(array))
    for start, replacement in edits:
        data[start : start + 1] = replacement
    with contextlib.suppress(InputError):
        grid = read_npy(bytes(data))
        assert {len(row) for row in grid.rows} == {len(grid.header)}


def samples(cli, data, *options):
    return [(row["sample"], row["k"], row["n"]) for row in cli.json("entropy", "-", *options, stdin=data)["rows"]]


@pytest.mark.parametrize(
    ("index", "names"),
    [
        (pd.Index([205, 101], name="quad"), ["row 205", "row 101"]),
        (pd.Index([205, 101]), ["row 205", "row 101"]),
        (pd.RangeIndex(7, 9, name="quad"), ["row 7", "row 8"]),
        (pd.MultiIndex.from_tuples([(4, 50), (4, 60)], names=["wood", "quad"]), ["row 50", "row 60"]),
    ],
)
def test_a_pandas_index_labels_the_rows(cli, index, names):
    data = pd.DataFrame({"wren": [1, 2], "tit": [3, 1], "jay": [2, 1]}, index).to_parquet()
    assert samples(cli, data, "--all-rows") == [(names[0], 3, 6), (names[1], 3, 4)]


def test_binary_and_nested_columns_are_named_and_keep_their_places(cli):
    data = pd.DataFrame({"key": [b"\xff", b"\xfe"], "tags": [[1], [2]], "n": [12, 30]}).to_parquet()
    assert samples(cli, data) == samples(cli, data, "--column", 3) == [("n", 2, 42)]
    assert "'key' (binary data); column 'tags' (nested data)" in cli.run("entropy", "-", stdin=data).stderr


def biom(**changes):
    """Neither the sample "day" nor the OTU "total" is special, though it is the sum of the others."""
    axes = {"rows": [{"id": x} for x in ("1", "2", "total")], "columns": [{"id": "day"}, {"id": "17"}]}
    dense = {"matrix_type": "dense", "shape": [3, 2], "data": [[1, 0], [2, 5.0], [3, 5]]}
    return json.dumps({"format": "Biological Observation Matrix 1.0.0", **axes, **dense, **changes})


@pytest.mark.parametrize(
    "data", [biom(), biom(matrix_type="sparse", data=[[2, 1, 5], [0, 0, 1], [1, 0, 2.0], [1, 1, 5], [2, 0, 3]])]
)
def test_biom(cli, data):
    assert samples(cli, data, "--all-columns") == [("day", 3, 6), ("17", 3, 10)]
    assert "are its columns" in cli.run("entropy", "-", "--all-rows", stdin=data).stderr


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (biom(shape=[2, 3]), "another shape"),
        (biom(data=[[1, 0]]), "not 3 rows of 2"),
        (biom(data=[[1, None]] * 3), "lists of numbers"),
        (biom(rows=[1, 2, 3]), "needs an id"),
        (biom(matrix_type="sparse", data=[[3, 0, 1]]), "'3, 0, 1'"),
        (biom(matrix_type="sparse", data=[[0, 0, 1], [0, 0, 2]]), "twice"),
        (b"\x89HDF\r\n\x1a\n" + bytes(99), "biom convert"),
    ],
)
def test_faulty_biom(cli, data, message):
    assert message in cli.error("entropy", "-", "--all-columns", stdin=data)
