"""Python's results as a table of text cells, and the lists that such cells hold."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence, Sized
from itertools import groupby
from typing import Any

import numpy as np

from exactent.arithmetic.numbers import read_number
from exactent.errors import InputError, LimitError, quoted, require_whole
from exactent.laws.law import Law, is_rational
from exactent.laws.listed import MAX_LISTED, list_entries
from exactent.laws.tally import as_counts
from exactent.reading.grid import ReadOptions
from exactent.reading.table import Table
from exactent.verification.verdict.values import number_text

_BRACKETED = re.compile(r"(?:c\(|[\[({])(.*)[\])}]", re.DOTALL)
_LONGEST_LABEL = 60


class LawText(str):
    """The name of a law that no list of numbers could state. What is used is `law` itself."""

    law: Law


def table_of(records: Any) -> Table:
    """A pandas frame, or mappings from column names to values."""
    records = _records_of(records) if hasattr(records, "columns") else records
    rows = list(records) if isinstance(records, Iterable) else []
    if not rows or not all(isinstance(row, Mapping) for row in rows):
        raise InputError("results are a path, a pandas frame, or a list of mappings with the columns' names as keys")
    names = list(dict.fromkeys(name for row in rows for name in row))
    cells = [[cell_text(name, row.get(name)) for name in names] for row in rows]
    lines = list(range(1, len(rows) + 1))
    return Table("the results", list(map(str, names)), cells, lines, None, ReadOptions(decimal="."), [])


def _records_of(frame: Any) -> list[dict[Any, Any]]:
    """Unlike pandas' own `to_dict`, this keeps a long double whole."""
    columns = {name: [None if str(x) == "<NA>" else x for x in column.array] for name, column in frame.items()}
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def cell_text(column: Any, value: Any) -> str:
    """A Python value as a cell of this column."""
    if value is None:
        return ""
    if column == "law" and not isinstance(value, str):
        return _law_text(Law(value))
    if column == "table" and not isinstance(value, str):
        return _table_text(value)
    if isinstance(value, Iterable) and not isinstance(value, str) and getattr(value, "ndim", 1) != 0:
        if isinstance(value, Sized) and len(value) == 1 and not isinstance(value, Mapping):
            return cell_text(column, next(iter(value)))  # a lone float keeps its binary value
        return " ".join(map(str, list_entries(value)))
    return str(value) if column in ("n", "base") else number_text(value)


def _law_text(law: Law) -> str:
    if is_rational(law):
        return ",".join(map(str, law.probabilities()))
    text = LawText(law.name)
    text.law = law
    return text


def _table_text(table: Any) -> str:
    """Nested lists, an array, a frame or a sparse matrix, with semicolons between its rows."""
    if math.prod(getattr(table, "shape", ())) > MAX_LISTED:
        raise LimitError(f"a table to verify is limited to {MAX_LISTED:,} cells, the empty ones included")
    rows = np.asarray(table.toarray() if hasattr(table, "toarray") else table, dtype=object)
    if rows.ndim != 2:
        raise InputError("a contingency table has rows and columns, and all its rows have one length")
    return "; ".join(" ".join(map(str, row)) for row in rows.tolist())


def entries_in(cell: str) -> list[str]:
    """Separated by spaces, commas or semicolons, and perhaps in the brackets of Python, R or Mathematica."""
    listed = match[1] if (match := _BRACKETED.fullmatch(cell)) else cell
    if re.search(r"[0-9],[0-9]", listed) and re.search(r"[^,\s][\s;]+[^,\s]", listed):
        raise InputError(
            f"the commas in {quoted(cell)} could separate numbers, or mark decimals or thousands: "
            "use one separator, and a point for decimals"
        )
    return list_entries(listed.replace(";", " "))


def counts_in(cell: str) -> Law:
    """A sample of whole counts."""
    entries = entries_in(cell)
    return as_counts(Law(entries, weights=True, name=counts_label(entries)))


def whole_in(cell: str, what: str, least: int, most: int) -> int:
    """A whole number, which a spreadsheet may have written as 3.0 or 1e6."""
    value = read_number(cell).value
    return require_whole(what, int(value) if value.denominator == 1 else cell, least, most)


def counts_label(counts: Sequence[Any]) -> str:
    """Counts in a short line, where 2(x20) stands for twenty 2s."""
    runs = [(str(count), len(list(run))) for count, run in groupby(counts)]
    label = ",".join(f"{count}(x{times})" if times > 4 else ",".join([count] * times) for count, times in runs)
    return label if len(label) <= _LONGEST_LABEL else f"{label[:20].rpartition(',')[0]},... ({len(counts)} cells)"
