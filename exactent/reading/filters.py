"""--where and --exclude."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

from exactent.errors import InputError, quoted
from exactent.reading.names import list_names
from exactent.reading.numerals import is_numeral
from exactent.reading.table import Table


def filtered(table: Table, conditions: Sequence[str], excluded: Sequence[str]) -> Table:
    """The table after --where and --exclude."""
    if not conditions and not excluded:
        return table
    kept = replace(_exclude(_where(table, conditions), excluded), unfiltered=table)
    kept.write_note(used=kept.columns())
    return kept


def _where(table: Table, conditions: Iterable[str]) -> Table:
    """The rows that meet every COLUMN=VALUE. Several values for one column are alternatives."""
    wanted: dict[int, set[str]] = {}
    for condition in conditions:
        name, equals, value = condition.partition("=")
        if not equals:
            raise InputError(f"--where takes COLUMN=VALUE, not {quoted(condition)}")
        column = table.column(name.strip())
        if not (labels := _labels_like(table, column, value)):
            raise InputError(f"no row has {quoted(condition)}; the values are {list_names(table.distinct(column))}")
        wanted.setdefault(column, set()).update(labels)
    for column, labels in wanted.items():
        table.record.leave_out_column(table.name(column), "only for --where")
        if "" not in labels and table.has_labels_written_once(column):
            table.warn(
                f"the rows in which {quoted(table.name(column))} is empty were left out; "
                "if a label also stands for the rows below it, write it in each of them"
            )
        others = set(table.distinct(column)) - labels
        table = _without_labels(table, column, others, "--where", "no row meets all of the --where conditions")
    return replace(table, filtered=frozenset(wanted))


def _exclude(table: Table, selectors: Iterable[str]) -> Table:
    """Without these columns, or else without the rows of these labels. Commas may separate several."""
    for selector in selectors:
        is_one_name = table.columns_named(selector) or _labelled(table, selector)
        for name in [selector] if is_one_name else selector.split(","):
            table = _without(table, name.strip())
    return table


def _without(table: Table, name: str) -> Table:
    columns = table.columns_named(name)
    if not columns and (labelled := _labelled(table, name)):
        for column, labels in labelled.items():
            table = _without_labels(table, column, labels, "--exclude", "--exclude leaves no rows")
        return table
    columns = columns or [table.column(name)]
    for column in columns:
        table.record.leave_out_column(table.name(column), "--exclude")
    return replace(table, excluded=table.excluded.union(columns))


def _labelled(table: Table, name: str) -> dict[int, set[str]]:
    """The columns that have this label, with its spellings there. A number is a position, and never a label."""
    if is_numeral(name) or not name:
        return {}
    columns = table.columns() if table.options.tally else sorted({0, *table.label_columns()} - table.excluded)
    return {column: labels for column in columns if (labels := _labels_like(table, column, name))}


def _labels_like(table: Table, column: int, name: str) -> set[str]:
    key = table.label_key(name)
    return {label for label in table.distinct(column) if table.label_key(label) == key}


def _without_labels(table: Table, column: int, labels: Collection[str], option: str, if_none: str) -> Table:
    dropped = table.rows_labelled(column, labels)
    if len(dropped) == len(table.rows):
        raise InputError(if_none)
    return table.without_rows(dropped, option)
