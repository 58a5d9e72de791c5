"""BIOM 1.0, the JSON form of a table of OTUs by samples. Its own metadata say which numbers are counts."""

from typing import Any

from exactent.errors import InputError, quoted
from exactent.reading.grid import Declared, Grid, check_cells
from exactent.reading.numerals import is_whole


def is_biom(document: Any) -> bool:
    if not isinstance(document, dict) or not {"rows", "columns", "data"} <= document.keys():
        return False
    return "matrix_type" in document or "Biological Observation Matrix" in str(document.get("format"))


def read_biom(document: dict[str, Any]) -> Grid:
    """Each row is an OTU, and each column after the first a sample. Numbers are still text in `document`."""
    otus, samples = _identifiers(document, "rows"), _identifiers(document, "columns")
    check_cells(len(otus) * len(samples))
    if document.get("shape", [str(len(otus)), str(len(samples))]) != [str(len(otus)), str(len(samples))]:
        raise InputError(f"the BIOM table names {len(otus)} rows and {len(samples)} columns, but has another shape")
    data, kind = document["data"], document.get("matrix_type")
    if not isinstance(data, list) or not all(isinstance(x, list) and set(map(type, x)) <= {str} for x in data):
        raise InputError("the data of a BIOM table must be lists of numbers")
    if kind == "sparse":
        data = _dense(data, len(otus), len(samples))
    elif kind != "dense":
        raise InputError(f"the matrix_type of a BIOM table must be sparse or dense, not {quoted(kind)}")
    if len(data) != len(otus) or any(len(row) != len(samples) for row in data):
        raise InputError(f"the data of the BIOM table are not {len(otus)} rows of {len(samples)} numbers")
    rows = [[otu, *row] for otu, row in zip(otus, data, strict=True)]
    declared = Declared(index=(0,), is_literal=True, samples_are_columns=True)
    return Grid(rows, list(range(1, len(rows) + 1)), header=["OTU ID", *samples], declared=declared)


def _identifiers(document: dict[str, Any], axis: str) -> list[str]:
    records = document[axis]
    if not isinstance(records, list) or not all(isinstance(x, dict) and isinstance(x.get("id"), str) for x in records):
        raise InputError(f"each of the {axis} of a BIOM table needs an id")
    return [record["id"] for record in records]


def _dense(triples: list[list[str]], height: int, width: int) -> list[list[str]]:
    rows = [["0"] * width for _ in range(height)]
    for triple in triples:
        is_placed = len(triple) == 3 and is_whole(triple[0]) and is_whole(triple[1])
        if not is_placed or int(triple[0]) >= height or int(triple[1]) >= width:
            raise InputError(f"the BIOM entry {quoted(', '.join(triple))} is not a row, a column and a number")
        row, column = int(triple[0]), int(triple[1])
        if rows[row][column] != "0":
            raise InputError(f"the BIOM table gives row {row}, column {column} twice")
        rows[row][column] = triple[2].removesuffix(".0")
    return rows
