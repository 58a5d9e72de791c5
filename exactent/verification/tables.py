"""Claims from a table of results: one value a row, or one column a quantity."""

import functools
from collections.abc import Iterable, Mapping
from typing import Any

from exactent.errors import InputError, quoted
from exactent.exact.bases import check_base
from exactent.exact.moments import QUANTITIES, check_quantities
from exactent.laws.law import Law, sample_size
from exactent.laws.sizes import SizeLike
from exactent.reading.grid import ReadOptions
from exactent.reading.layout import name_key
from exactent.reading.table import Table, list_names
from exactent.verification.claims import SHORT_NAMES, Claim, Exact, number_text

COLUMN_NAMES = ("law", "n", "quantity", "value", *QUANTITIES)
_BASE_NAMES = {"nats": "e", "bits": "2", "2.0": "2", "10.0": "10"}


def table_of(records: Any) -> Table:
    """A pandas frame, or mappings from column names to values."""
    records = _records_of(records) if hasattr(records, "columns") else records
    rows = list(records) if isinstance(records, Iterable) else []
    if not rows or not all(isinstance(row, Mapping) for row in rows):
        raise InputError("results are a path, a pandas frame, or a list of mappings with the columns' names as keys")
    names = list(dict.fromkeys(name for row in rows for name in row))
    cells = [[_cell(name, row.get(name)) for name in names] for row in rows]
    lines = list(range(1, len(rows) + 1))
    return Table("the results", list(map(str, names)), cells, lines, None, ReadOptions(decimal="."), [])


def _records_of(frame: Any) -> list[dict[Any, Any]]:
    """Unlike pandas' own `to_dict`, this keeps a long double whole."""
    columns = {name: [None if str(x) == "<NA>" else x for x in column.array] for name, column in frame.items()}
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _cell(name: Any, value: Any) -> str:
    if name == "law" and not isinstance(value, str | None):
        return ",".join(map(str, Law(value).probabilities()))
    return str(value) if name in ("n", "base") and value is not None else number_text(value)


def read_claims(
    table: Table, law: Law | None, n: SizeLike | None, base: str, columns: Mapping[str, str], weights: bool
) -> list[Claim]:
    """`law`, `n` and `base` supply what the table lacks. `columns` names the column of a quantity."""
    table = table.without_totals()
    setting = {name: _cells(table, name) for name in ("law", "n", "base", "quantity")}
    if law is None and not any(setting["law"]):
        raise InputError(f"{table.source} has no column 'law': give the law with --law")
    chosen = _value_columns(table, columns)
    values = {quantity: table.cells(column) for quantity, column in chosen.items()}
    unread = [table.name(i) for i in table.value_columns() if i not in chosen.values()]
    if "" not in chosen and (unread := [name for name in unread if name_key(name) not in (*setting, "k")]):
        table.notices.append(f"not checked: {list_names(unread)}; --mean-column and the like name a quantity's column")
    supplied = {"law": law is not None, "n": n is not None, "base": base != "e"}
    for name in (name for name, given in supplied.items() if given and all(setting[name])):
        table.notices.append(f"the {name} that was given is not used: {table.source} has its own in every row")
    numerals = table.numerals([cell for cells in values.values() for cell in cells] + setting["n"])
    parse_law = functools.cache(lambda text: Law(text, weights=weights))
    claims = []
    for index, line in enumerate(table.lines):
        row = {name: cells[index] for name, cells in setting.items()}
        try:
            own_law = parse_law(row["law"]) if row["law"] or law is None else law
            if not row["n"] and n is None and (any(setting["n"]) or own_law.default_n is None):
                raise InputError("n is missing: fill the column 'n', or give -n")
            size = sample_size(own_law, numerals[row["n"]] or row["n"] or n)
            own_base = check_base(_BASE_NAMES.get(row["base"].lower(), row["base"]) or base, own_law)
            for quantity, cells in values.items():
                cell = cells[index]
                text = cell if isinstance(cell, Exact) else numerals[cell] or cell
                claims.append(Claim(own_law, size, quantity or _quantity(row["quantity"]), text, own_base))
        except InputError as error:
            raise type(error)(f"{table.source}, line {line}: {error}") from None
    table.notices += [notice for claim in claims for notice in claim.law.notices]
    return claims


def _cells(table: Table, name: str) -> list[str]:
    return table.cells(table.column(name)) if table.columns_named(name) else [""] * len(table.rows)


def _quantity(text: str) -> str:
    key = name_key(text).replace(" ", "_")
    return check_quantities(SHORT_NAMES.get(key, key))[0]


def _value_columns(table: Table, given: Mapping[str, str]) -> dict[str, int]:
    """By quantity; "" stands for the quantity that each row names."""
    if not given and table.columns_named("quantity") and table.columns_named("value"):
        return {"": table.column("value")}
    known = {**SHORT_NAMES, **{name: name for name in QUANTITIES}}
    named = {quantity: name for name, quantity in known.items() if table.columns_named(name)} | dict(given)
    columns = {check_quantities(quantity)[0]: table.column(name) for quantity, name in named.items()}
    taken = {columns[check_quantities(quantity)[0]] for quantity in given}
    if not columns:
        found = f"its columns are {list_names(table.header)}" if table.header else "it has no header"
        raise InputError(
            f"{quoted(table.source)} needs the columns 'quantity' and 'value', or columns such as 'mean' and "
            f"'variance', which --mean-column and --variance-column can name; {found}"
        )
    return {name: columns[name] for name in QUANTITIES if name in given or columns.get(name) not in {None, *taken}}
