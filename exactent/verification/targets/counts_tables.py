"""Claims from a table of an estimator's values: one sample of counts a row."""

import re
from collections.abc import Mapping

from exactent.errors import InputError, quoted
from exactent.estimators.records import Estimator, parse_estimator
from exactent.laws.law import Law, sample_size
from exactent.laws.listed import list_entries
from exactent.laws.tally import as_counts
from exactent.reading.layout import name_key
from exactent.reading.table import Table, list_names
from exactent.verification.targets.tables import (
    COUNTS,
    located,
    named_cells,
    note_unread,
    note_unused,
    row_base,
    value_texts,
)
from exactent.verification.verdict.claims import ENTROPY, Claim, counts_label

_VALUE_NAMES = (ENTROPY, "value", "estimate")
_SETTING = ("estimator", "base", "n", "k")
_BRACKETED = re.compile(r"(?:c\(|[\[({])(.*)[\])}]", re.DOTALL)


def read_estimates(table: Table, estimator: Estimator | None, base: str, columns: Mapping[str, str]) -> list[Claim]:
    """`estimator` and `base` supply what the table lacks. `columns` names those of the counts and the entropy."""
    if extra := set(columns) - {COUNTS, ENTROPY}:
        raise InputError(f"a table of counts has an entropy, and no {' or '.join(sorted(extra))}")
    if COUNTS not in columns and not table.columns_named(COUNTS):
        raise InputError(f"{table.source} needs a column 'counts', with cells such as 4 2 3; --counts-column names it")
    counts_column = table.column(columns.get(COUNTS, COUNTS))
    value_column = _value_column(table, columns.get(ENTROPY), estimator, counts_column)
    names, bases = named_cells(table, "estimator"), named_cells(table, "base")
    note_unread(table, [counts_column, value_column], _SETTING, "--entropy-column names the column of the values")
    note_unused(table, {"estimator": estimator is not None, "base": base != "e"})
    claims, texts = [], value_texts(table, [value_column], [counts_column])[value_column]
    rows = zip(table.lines, table.cells(counts_column), names, bases, texts, strict=True)
    for line, cell, name, base_cell, text in rows:
        with located(table, line):
            own, counts = parse_estimator(name) if name else estimator, _counts(cell)
            if own is None:
                raise InputError("the estimator is missing: fill the column 'estimator', or give --estimator")
            own_base = row_base(base_cell, base, counts if own.has_unit else None)
            claims.append(Claim(counts, sample_size(counts, None), ENTROPY, text, own_base, estimator=own))
    return claims


def _counts(cell: str) -> Law:
    """Parted by spaces, commas or semicolons, and perhaps in the brackets of Python, R or Mathematica."""
    listed = match[1] if (match := _BRACKETED.fullmatch(cell)) else cell
    entries = list_entries(listed.replace(";", " "))
    return as_counts(Law(entries, weights=True, name=counts_label(entries)))


def _value_column(table: Table, given: str | None, estimator: Estimator | None, counts_column: int) -> int:
    """By its name, or else the only other column of numbers."""
    names = [*([estimator.name] if estimator else []), *_VALUE_NAMES]
    if name := given or next(filter(table.columns_named, names), None):
        return table.column(name)
    others = [i for i in table.value_columns() if i != counts_column and name_key(table.name(i)) not in _SETTING]
    if len(others) != 1:
        raise InputError(
            f"{quoted(table.source)} needs a column 'entropy', which --entropy-column can name; "
            f"its columns are {list_names([table.name(i) for i in range(table.width)])}"
        )
    return others[0]
