"""Claims from a table of moments: one value a row, or one column a quantity."""

import contextlib
import functools
from collections.abc import Mapping

from exactent.engines.plug_in import QUANTITIES
from exactent.errors import InputError, quoted
from exactent.estimators.records import PLUG_IN, Estimator, parse_estimator
from exactent.exact.quantities import ERRORS, check_quantities
from exactent.laws.law import Law, sample_size
from exactent.laws.sizes import SizeLike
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
from exactent.verification.verdict.claims import SHORT_NAMES, Claim


def read_claims(
    table: Table,
    columns: Mapping[str, str],
    *,
    law: Law | None,
    n: SizeLike | None,
    base: str,
    estimator: Estimator | None,
    weights: bool,
) -> list[Claim]:
    """`law`, `n`, `base` and `estimator` supply what the table lacks. `columns` names the column of a quantity."""
    setting = {name: named_cells(table, name) for name in ("law", "n", "base", "quantity")}
    setting["estimator"] = _estimator_names(table, estimator)
    if law is None and not any(setting["law"]):
        other_way = ", or the estimator of its counts with --estimator" * bool(table.columns_named(COUNTS))
        raise InputError(f"{table.source} has no column 'law': give the law with --law{other_way}")
    chosen, sizes = _value_columns(table, columns), table.columns_named("n")
    if "" not in chosen:
        note_unread(table, chosen.values(), (*setting, "k"), "--mean-column and the like name a quantity's column")
    note_unused(table, {"law": law is not None, "n": n is not None, "base": base != "e"})
    note_unused(table, {"estimator": estimator is not None and any(setting["estimator"])})
    default = estimator or (parse_estimator(PLUG_IN) if any(setting["estimator"]) else None)
    texts = value_texts(table, [*chosen.values(), *sizes], table.columns_named("law"))
    parse_law = functools.cache(lambda text: Law(text, weights=weights))
    claims = []
    for index, line in enumerate(table.lines):
        row = {name: cells[index] for name, cells in setting.items()}
        with located(table, line):
            own_law = parse_law(row["law"]) if row["law"] or law is None else law
            if not row["n"] and n is None and (any(setting["n"]) or own_law.default_n is None):
                raise InputError("n is missing: fill the column 'n', or give -n")
            size = sample_size(own_law, texts[sizes[0]][index] if row["n"] else n)
            own = parse_estimator(row["estimator"]) if row["estimator"] else default
            own_base = row_base(row["base"], base, own_law if own is None or own.has_unit else None)
            for quantity, column in chosen.items():
                name = quantity or read_quantity(row["quantity"])
                claims.append(Claim(own_law, size, name, texts[column][index], own_base, estimator=own))
    table.notices += [notice for claim in claims for notice in claim.law.notices]
    return claims


def _estimator_names(table: Table, given: Estimator | None) -> list[str]:
    """The cells of the column 'estimator'. Where none names one of ours, they are the user's own labels."""
    names = named_cells(table, "estimator")
    for name in dict.fromkeys(names):
        with contextlib.suppress(InputError):
            parse_estimator(name)
            return names
    if any(names) and given is None:
        table.notices.append("the column 'estimator' names no known one: the plug-in is taken, unless --estimator says")
    return [""] * len(names)


def read_quantity(text: str) -> str:
    """A moment, or an error against the law's own value."""
    key = name_key(text).replace(" ", "_")
    return key if key in ERRORS else check_quantities(SHORT_NAMES.get(key, key))[0]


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
