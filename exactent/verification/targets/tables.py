"""The claims in a table of results: one case a row, with one value or a column for each quantity."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import NamedTuple

from exactent.errors import InputError, quoted
from exactent.exact.quantities import check_quantities
from exactent.reading.names import list_names, name_key
from exactent.reading.table import Table
from exactent.verification.targets.options import CONVENTIONS, TargetOptions
from exactent.verification.verdict.claims import Claim, SomeCase
from exactent.verification.verdict.values import SHORT_NAMES, Exact

VALUE = "value"
BY_ROW = ""  # in place of a column's quantity, where each row names its own

_NO_RESULTS = ("n", "k")  # columns of numbers that describe the case


class ResultColumns(NamedTuple):
    """The columns of a target's table. The first of the `inputs` holds a list, such as the `example`."""

    inputs: tuple[str, ...]
    quantities: tuple[str, ...]
    example: str
    optional: tuple[str, ...] = ()  # further inputs, which have defaults
    value_names: tuple[str, ...] = ()  # what else the values of a lone quantity may be called

    def names(self) -> list[str]:
        """Those that help to find the header."""
        return [*self.inputs, *self.optional, *self.quantities, "quantity", VALUE]


def read_claims(
    table: Table,
    columns: ResultColumns,
    named: Mapping[str, str],
    options: TargetOptions,
    takes: Collection[str],
    read_case: Callable[[Mapping[str, str], TargetOptions], SomeCase],
) -> list[Claim[SomeCase]]:
    """`named` holds the table's own names for columns, and `options` the conventions that its rows do not state."""
    inputs = _input_columns(table, columns, named)
    values = _value_columns(table, columns, named, options, inputs.values())
    conventions = [name for name in CONVENTIONS if name in takes]
    note_unread(table, [*inputs.values(), *values.values()], "--value-column names the column of the values")
    note_unused(table, [name for name in options.given() if name in conventions])

    cells = {name: table.cells(column) for name, column in inputs.items()}
    cells |= {name: named_cells(table, name) for name in (*conventions, "quantity")}
    texts = value_texts(table, values.values(), inputs.values())
    claims = []
    for index, line in enumerate(table.lines):
        row = {name: as_written(column[index]) for name, column in cells.items()}
        with located(table, line):
            if empty := [name for name in columns.inputs if not row[name]]:
                raise InputError(f"the column {quoted(table.name(inputs[empty[0]]))} is empty")
            case = read_case(row, options.in_row(row))
            for quantity, column in values.items():
                name = quantity or read_quantity(row["quantity"], columns.quantities)
                claims.append(Claim(case, name, texts[column][index]))
    return claims


def _input_columns(table: Table, columns: ResultColumns, named: Mapping[str, str]) -> dict[str, int]:
    if others := set(named) - {*columns.inputs, *columns.optional, *columns.quantities, VALUE}:
        raise InputError(
            f"a table for this target has no {' or '.join(sorted(others))}: "
            f"its columns are {list_names([*columns.inputs, *columns.optional, *columns.quantities])}"
        )
    found = {}
    for name in (*columns.inputs, *columns.optional):
        if name in named:
            found[name] = table.column(named[name])
        elif matches := _columns_called(table, name):
            found[name] = table.column(table.name(matches[0]))
        elif name in columns.inputs:
            such_as = f", with cells such as {columns.example}" if name == columns.inputs[0] else ""
            advice = "--counts-column names it" if name == "counts" else _columns_text(table)
            raise InputError(f"{table.source} needs a column '{name}'{such_as}; {advice}")
    return found


def _columns_called(table: Table, name: str) -> list[int]:
    """Spaces and hyphens may stand for the underscores."""
    spellings = (name, name.replace("_", " "), name.replace("_", "-"))
    return next(filter(None, map(table.columns_named, spellings)), [])


def _value_columns(
    table: Table, columns: ResultColumns, named: Mapping[str, str], options: TargetOptions, inputs: Collection[int]
) -> dict[str, int]:
    """By their names, or else the only other column of numbers, which holds the first quantity."""
    first, *others = columns.quantities
    by_quantity = {name: column for name, column in named.items() if name in (*columns.quantities, VALUE)}
    if others and (found := quantity_columns(table, columns.quantities, by_quantity)):
        return found
    if given := named.get(first) or named.get(VALUE):
        return {first: table.column(given)}
    estimator = [options.estimator.name] if options.estimator else []
    for name in (*estimator, first, VALUE, *columns.value_names):
        if matches := _columns_called(table, name):
            return {first: table.column(table.name(matches[0]))}
    unread = _unread(table, inputs)
    if len(unread) != 1:
        flag = "--entropy-column" if first == "entropy" else "--value-column"
        raise InputError(
            f"{quoted(table.source)} needs a column 'value', which {flag} can name; {_columns_text(table)}"
        )
    return {first: unread[0]}


def quantity_columns(table: Table, quantities: Sequence[str], named: Mapping[str, str]) -> dict[str, int]:
    """The column of each quantity, or BY_ROW for the columns 'quantity' and 'value'. Empty where there is none."""
    given = {name: column for name, column in named.items() if name != VALUE}
    value = named.get(VALUE, VALUE)
    if not given and table.columns_named("quantity") and (VALUE in named or table.columns_named(value)):
        return {BY_ROW: table.column(value)}
    if VALUE in named:
        given.setdefault(quantities[0], value)
    stated = {check_quantities(name, quantities)[0]: table.column(column) for name, column in given.items()}
    found = {}
    for name in (*SHORT_NAMES, *quantities):
        if (matches := _columns_called(table, name)) and matches[0] not in stated.values():
            found[SHORT_NAMES.get(name, name)] = table.column(table.name(matches[0]))
    found |= stated
    return {name: found[name] for name in quantities if name in found}


def read_quantity(text: str, quantities: Sequence[str]) -> str:
    key = name_key(text).replace(" ", "_")
    return check_quantities(SHORT_NAMES.get(key, key), quantities)[0]


def _columns_text(table: Table) -> str:
    return f"its columns are {list_names(table.header)}" if table.header else "it has no header"


@contextmanager
def located(table: Table, line: int) -> Iterator[None]:
    """Errors in the block name this line."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{table.source}, line {line}: {error}") from None


def named_cells(table: Table, name: str) -> list[str]:
    matches = _columns_called(table, name)
    return table.cells(table.column(table.name(matches[0]))) if matches else [""] * len(table.lines)


def as_written(cell: str) -> str:
    """Without the apostrophe that keeps a spreadsheet from running text such as -x/n as a formula."""
    return cell[1:] if cell.startswith(("'-", "'+")) else cell


def value_texts(table: Table, columns: Collection[int], lists: Collection[int]) -> dict[int, list[str]]:
    """The cells of `columns` as plain numerals. A cell such as 9,1 in the columns `lists` shows no decimal comma."""
    rest = replace(table, rows=[[cell for i, cell in enumerate(row) if i not in lists] for row in table.rows])
    cells = {column: table.cells(column) for column in columns}
    plain = rest.numerals([cell for column in cells.values() for cell in column])
    return {i: [x if isinstance(x, Exact) else plain[x] or x for x in column] for i, column in cells.items()}


def _unread(table: Table, read: Collection[int]) -> list[int]:
    known = (*CONVENTIONS, *_NO_RESULTS)
    return [i for i in table.value_columns() if i not in read and name_key(table.name(i)) not in known]


def note_unread(table: Table, read: Collection[int], advice: str) -> None:
    if unread := _unread(table, read):
        table.notices.append(f"not checked: {list_names([table.name(column) for column in unread])}; {advice}")


def note_unused(table: Table, given: Iterable[str]) -> None:
    """Of the options that were given, those that every row overrides."""
    for name in given:
        if all(named_cells(table, name)):
            table.notices.append(f"the {name} that was given is not used: {table.source} has its own in every row")
