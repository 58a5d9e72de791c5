"""The claims in a table of moments. Its law and its n may come from options, or from columns."""

import contextlib
from collections.abc import Callable, Mapping
from dataclasses import replace

from exactent.engines.plug_in import QUANTITIES
from exactent.errors import InputError, quoted
from exactent.estimators.estimator import PLUG_IN, Estimator, parse_estimator
from exactent.exact.quantities import ERRORS
from exactent.reading.names import list_names
from exactent.reading.table import Table
from exactent.verification.targets import tables
from exactent.verification.targets.moments.case import MomentCase
from exactent.verification.targets.options import TargetOptions
from exactent.verification.verdict.claims import Claim

_COLUMN_ADVICE = "--mean-column and the like name a quantity's column"


def read_moments(
    table: Table,
    named: Mapping[str, str],
    options: TargetOptions,
    read_case: Callable[[Mapping[str, str], TargetOptions], MomentCase],
) -> list[Claim[MomentCase]]:
    """`named` holds the table's own names for the quantities' columns."""
    cells = {name: tables.named_cells(table, name) for name in ("law", "n", "base", "quantity")}
    cells["estimator"] = _estimator_names(table, options.estimator)
    if options.law is None and not any(cells["law"]):
        raise InputError(f"{table.source} has no column 'law': {_advice_for_no_law(table)}")
    values = _value_columns(table, named)
    laws, sizes = table.columns_named("law"), table.columns_named("n")
    if tables.BY_ROW not in values:
        tables.note_unread(table, [*values.values(), *laws], _COLUMN_ADVICE)
    tables.note_unused(table, [name for name in options.given() if any(cells[name])])
    if options.estimator is None and any(cells["estimator"]):
        options = replace(options, estimator=parse_estimator(PLUG_IN))  # for the rows that name none

    texts = tables.value_texts(table, [*values.values(), *sizes], laws)
    if sizes:
        cells["n"] = texts[sizes[0]]
    claims = []
    for index, line in enumerate(table.lines):
        row = {name: tables.as_written(column[index]) for name, column in cells.items()}
        with tables.located(table, line):
            if not row["n"] and options.n is None and any(cells["n"]):
                raise InputError("n is missing: fill the column 'n', or give -n")
            case = read_case(row, options.in_row(row))
            for quantity, column in values.items():
                name = quantity or tables.read_quantity(row["quantity"], (*QUANTITIES, *ERRORS))
                claims.append(Claim(case, name, texts[column][index]))
    return claims


def _advice_for_no_law(table: Table) -> str:
    if table.columns_named("counts"):
        return "give the law with --law, or the estimator of its counts with --estimator"
    return "give the law with --law, or say with --target what else the table holds"


def _estimator_names(table: Table, given: Estimator | None) -> list[str]:
    """The cells of the column 'estimator'. Where none names one of ours, they are the user's own labels."""
    names = tables.named_cells(table, "estimator")
    for name in dict.fromkeys(names):
        with contextlib.suppress(InputError):
            parse_estimator(tables.as_written(name))
            return names
    if any(names) and given is None:
        table.notices.append(
            "the column 'estimator' names no known estimator, so the plug-in is taken; --estimator names another"
        )
    return [""] * len(names)


def _value_columns(table: Table, named: Mapping[str, str]) -> dict[str, int]:
    if columns := tables.quantity_columns(table, QUANTITIES, named):
        return columns
    found = f"its columns are {list_names(table.header)}" if table.header else "it has no header"
    raise InputError(
        f"{quoted(table.source)} needs the columns 'quantity' and 'value', or columns such as 'mean' and "
        f"'variance', which --mean-column and --variance-column can name; {found}"
    )
