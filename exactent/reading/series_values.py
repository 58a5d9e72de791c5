"""A column of a series as doubles that compare exactly as its decimal text does, with NaN for a missing value."""

import re
from collections.abc import Collection, Sequence
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from typing import Any

import numpy as np

from exactent.errors import InputError, quoted
from exactent.laws.numbers import read_number
from exactent.reading.numerals import is_missing, plain_numeral
from exactent.reading.table import Table

_USUAL_SENTINELS = ("-9999", "-999", "-999.9", "-99.9", "9999.9")


def ordered_values(table: Table, column: int, sentinels: Sequence[str]) -> Any:
    cells = table.cells(column)
    present = [cell for cell in dict.fromkeys(cells) if not (is_missing(cell) or cell in sentinels)]
    mark = table.decimal_mark(present)
    doubles = _faithful_doubles(present) if mark == "." else None
    numbers: list[Any] = [_exact(cell, mark) for cell in present] if doubles is None else doubles
    if None in numbers:
        cell = present[numbers.index(None)]
        raise InputError(
            f"{table.source}, line {table.lines[cells.index(cell)]}: {quoted(cell)} is not a number; "
            "if it marks a missing value, name it with --missing"
        )

    def held(texts: Collection[str]) -> list[int]:
        """The positions of the cells that equal one of these numbers."""
        exact = {value for text in texts if (value := _exact(text, ".")) is not None}
        near = exact if doubles is None else {float(value) for value in exact if isinstance(value, Decimal)}
        return [i for i, value in enumerate(numbers) if value in near and _exact(present[i], mark) in exact]

    absent = held(sentinels) if sentinels else []
    for i in set(held(_USUAL_SENTINELS)).difference(absent):
        text = plain_numeral(present[i], mark)
        table.notices.append(f"{text} was taken as a value; if it marks a missing one, give --missing {text}")
    if doubles is None:
        ranks = {value: float(rank) for rank, value in enumerate(sorted(set(numbers)))}
        doubles = [ranks[value] for value in numbers]
    by_cell = dict(zip(present, doubles, strict=True)) | dict.fromkeys((present[i] for i in absent), np.nan)
    return np.array([by_cell.get(cell, np.nan) for cell in cells])


def _faithful_doubles(cells: list[str]) -> list[float] | None:
    """Rounding keeps the order, so doubles will do if no two cells round alike. They are far quicker than decimals."""
    if re.search(r"[^-+.0-9eE]", "".join(cells)):
        return None
    try:
        doubles = list(map(float, cells))
    except ValueError:
        return None
    ascending = np.argsort(doubles)
    alike = np.flatnonzero(np.take(doubles, ascending[1:]) == np.take(doubles, ascending[:-1]))
    return (
        doubles
        if all(_exact(cells[ascending[i]], ".") == _exact(cells[ascending[i + 1]], ".") for i in alike)
        else None
    )


def _exact(cell: str, mark: str) -> Any:
    """None where the cell is no number."""
    numeral = plain_numeral(cell, mark) or ""
    try:
        return (
            Fraction(*map(int, read_number(numeral).value.as_integer_ratio())) if "/" in numeral else Decimal(numeral)
        )
    except (InvalidOperation, InputError):
        return None
