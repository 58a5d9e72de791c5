"""Samples that lie in columns: each row is a category, or with --tally an observation."""

from collections.abc import Sequence
from typing import NamedTuple

from exactent.errors import InputError, LimitError, quoted
from exactent.laws.listed import MAX_LISTED
from exactent.reading import names
from exactent.reading.counts.doubts import (
    DESCRIBES_A_SAMPLE,
    end_with_their_sums,
    is_sampling_effort,
    warn_of_categories,
    warn_of_total_row,
)
from exactent.reading.counts.entries import Counts, EntryReader
from exactent.reading.counts.frequencies import (
    frequencies_in_columns,
    frequency_columns,
    looks_like_frequencies,
    only_frequency_column,
)
from exactent.reading.counts.long_tables import Categories, find_categories, naming_columns, refuse_several_sites
from exactent.reading.counts.observations import Tallier
from exactent.reading.counts.ranks import higher_ranks, refuse_rank_column
from exactent.reading.counts.rows import doubtful_labels
from exactent.reading.names import list_names, means
from exactent.reading.numerals import is_numeral
from exactent.reading.record import typed
from exactent.reading.table import Table
from exactent.reading.totals import without_summary_columns, without_summary_rows

_TALLY = "; if each row is one observation, give --tally"
_EDGE_ROWS = 5  # rows that describe the samples stand this near the top or the bottom


class _Read(NamedTuple):
    """Samples, with the columns that named their categories and the rows that turned out to be none."""

    samples: list[Counts]
    naming: Sequence[int] = ()
    higher_ranks: Sequence[int] = ()  # lines


def only_column(table: Table, options: str, by: int | None = None) -> int:
    """The column to read where the user names none. `options` names the way to choose among several."""
    others = [column for column in table.columns() if column != by]
    if table.options.frequencies:
        return only_frequency_column(table, by)
    if not table.options.tally:
        if by is None and len(others) == 2 and looks_like_frequencies(table, others[1]):
            options += "; for frequency counts, such as a k-mer histogram, give --frequencies"
        column = table.only_value_column(options, [] if by is None else [by], _TALLY)
        if len(table.sample(column)) > 3 and table.holds_text(column):
            raise InputError(f"{table.source} holds mostly text, and not counts{_TALLY}")
        return column
    columns = [column for column in others if table.is_named(column, names.TAXON)] or others
    if len(columns) != 1:
        raise InputError(f"choose the column to tally with --column: {table.list_columns(others)}")
    return columns[0]


def sample_columns(table: Table) -> list[int]:
    """Every column that could be a sample."""
    if table.options.tally:
        return table.columns()
    if table.options.frequencies:
        return frequency_columns(table)
    columns = without_summary_columns(table, table.value_columns(), named_only=True)
    table.warn_of_probable_indexes()
    if doubtful := doubtful_labels(table, columns):
        table.warn(
            f"{table.list_columns(doubtful)} may label the rows, but was read as a sample; "
            f"to leave it out, give --exclude {table.selector(doubtful[0])}"
        )
    return columns


def count_column(table: Table, selector: str) -> int:
    column = table.column(selector)
    if table.options.tally or table.options.frequencies:
        return column
    name, cells = quoted(table.name(column)), table.sample(column)
    if cells and not any(map(is_numeral, cells)):
        raise InputError(f"{name} of {table.source} holds text such as {quoted(cells[0])}, and not counts{_TALLY}")
    by_position = not table.columns_named(selector)
    if table.header and table.is_index(column) and (by_position or (column == 0 and table.is_named(0, names.LABEL))):
        raise InputError(f"{name} of {table.source} is an index, not counts; --no-index overrides this{_TALLY}")
    if table.is_named(column, names.TAXON) and table.options.index is not False:
        table.warn(f"the numbers in {name} were taken as counts; if they are codes, give --tally")
    return column


def in_columns(table: Table, columns: Sequence[int]) -> list[Counts]:
    table = without_summary_rows(table)
    return _read_parts(table, [table], columns, None)


def in_groups(table: Table, column: int, by: int) -> list[Counts]:
    table = without_summary_rows(table).without_ungrouped(by)
    groups = table.groups(by)
    return _read_parts(table, list(groups.values()), [column], by, list(groups))


def _read_parts(
    table: Table, parts: Sequence[Table], columns: Sequence[int], by: int | None, groups: Sequence[str] = ()
) -> list[Counts]:
    """The samples in `columns` of each part of the table, and the note. With `by`, a part's sample has its name."""
    own_names = [[group] for group in groups] or [list(map(table.name, columns))]
    what = table.list_columns(columns)
    if table.options.tally:
        tallier = Tallier(table)
        found = [_Read(tallier.read(part, columns, own)) for part, own in zip(parts, own_names, strict=True)]
        table, what = tallier.report(columns, by), f"a tally of {what}"
    elif table.options.frequencies:
        times_seen, samples = frequencies_in_columns(table, parts, columns, by, own_names)
        found, what = [_Read(samples, [times_seen])], f"the frequency counts in {what}"
    else:
        reader = EntryReader(table, "; if it lies outside the table, give --skip or --until")
        found = [_counts(part, columns, by, own, reader) for part, own in zip(parts, own_names, strict=True)]
        reader.report()
        if nested := {line for read in found for line in read.higher_ranks}:
            table = table.without_rows([i for i, line in enumerate(table.lines) if line in nested], "higher ranks")
        what = f"the counts in {what}"
    naming = sorted({column for read in found for column in read.naming})
    if naming and table.options.frequencies:
        what += f", with the times seen in {table.list_columns(naming)}"
    elif naming:
        what += f", labelled by {table.list_columns(naming)}"
    if by is not None:
        what += f", for each {quoted(table.name(by))}"
    table.write_note(what, [*columns, *naming, *([] if by is None else [by])])
    return [sample for read in found for sample in read.samples]


def _counts(
    table: Table, columns: Sequence[int], by: int | None, sample_names: Sequence[str], reader: EntryReader
) -> _Read:
    if len(table.rows) > MAX_LISTED:
        raise LimitError(
            f"{table.source} has {len(table.rows):,} rows, and a listed law is limited to {MAX_LISTED:,} cells"
        )
    naming = naming_columns(table, columns, by)
    if not table.is_literal:
        refuse_rank_column(table, columns)
        refuse_several_sites(table, columns, naming)
    samples = [
        reader.read(name, table.cells(column), lambda index: f"line {table.lines[index]}")
        for name, column in zip(sample_names, columns, strict=True)
    ]
    categories = find_categories(table, columns, naming, by, max(map(len, samples)))
    samples = list(map(categories.summed, samples))
    labels, nested = categories.labels, set[int]()
    if not table.is_literal:
        nested = higher_ranks(table, samples, labels)
        _warn_of_doubts(table, columns, categories, samples)
    found = []
    for name, entries in zip(sample_names, samples, strict=True):
        own = labels if len(labels) <= len(entries) else labels[: len(entries)]
        if nested:
            entries, own = ([x for i, x in enumerate(items) if i not in nested] for items in (entries, own))
        found.append(Counts(name, entries, own))
    return _Read(found, categories.columns, [table.lines[row] for i in nested for row in categories.rows_of(i)])


def _warn_of_doubts(table: Table, columns: Sequence[int], categories: Categories, samples: list[list[str]]) -> None:
    labels = categories.labels
    doubtful = [label for label in labels[:_EDGE_ROWS] + labels[-_EDGE_ROWS:] if means(label, DESCRIBES_A_SAMPLE)]
    if labels and not labels[0].isdigit() and is_sampling_effort(labels[0], samples):
        table.warn(
            f"{list_names(labels[:1])} was counted as a category; if it is the number of sampling units, "
            f"as in incidence data, give --exclude {typed(labels[0])}"
        )
    if table.header or not table.declared.is_list:  # in a list of words, "age" and "mean" are words
        warn_of_categories(table, doubtful)
    if len(table.rows) > 1 and end_with_their_sums(samples) and len(samples[0]) == len(table.rows):
        warn_of_total_row(table)
    if looks_like_frequencies(table, columns[0]):
        table.warn(
            "each row was read as one category; if each gives a number j, and how many categories were seen j times, "
            "give --frequencies"
        )
