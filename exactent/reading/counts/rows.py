"""Samples that lie in rows: each column of numbers is a category, unless it is about the sample."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from operator import itemgetter

from exactent.errors import InputError
from exactent.reading import names
from exactent.reading.counts.doubts import (
    end_with_their_sums,
    is_sampling_effort,
    warn_of_categories,
    warn_of_total_column,
)
from exactent.reading.counts.entries import Counts, EntryReader
from exactent.reading.counts.frequencies import frequencies_in_rows
from exactent.reading.counts.ranks import higher_ranks
from exactent.reading.indexes import IsIndex
from exactent.reading.names import list_names
from exactent.reading.numerals import is_numeral, is_whole
from exactent.reading.record import counted
from exactent.reading.rows import is_data, is_run, rises
from exactent.reading.table import SAMPLE_ROWS, Table
from exactent.reading.totals import without_summary_columns

_FAILED_FORMULA = re.compile(r"#[A-Z/0_]+[!?]|=.+")
_NUMBERS_SAMPLES = r".* (no|nr|num|number)|\w+id|tag|ref|serial|key|case|unit"
_MOST_LABEL_COLUMNS = 4


def find_row(table: Table, selector: str) -> int:
    """By its label in any column that holds no counts, or else by its position."""
    columns = _best_labels_first(table, [*table.label_columns(), *sorted(table.excluded)])
    key = table.label_key(selector)
    found = [[i for i, label in enumerate(table.cells(x)) if table.label_key(label) == key] for x in columns]
    if selector.isdigit() and 0 < int(selector[:9]) <= len(table.rows):
        found = [rows for rows in found if len(rows) == 1]  # a month that several rows share must not hide a position
    named = min(filter(None, found), key=len, default=[])
    listed = f"the rows are {list_names(table.cells(columns[0]))}" if columns else "the rows have no names"
    return table.select("row", selector, named, len(table.rows), listed)


def _best_labels_first(table: Table, columns: Sequence[int]) -> list[int]:
    """Those that tell the most rows apart come first. Of equals, names come before numbers, and remarks last."""

    def demerits(column: int) -> tuple[int, ...]:
        labels = set(table.distinct(column)) - {""}
        is_remark = table.is_named(column, "notes?|comments?|remarks?|description")
        is_declared = column in table.declared.index
        return column in table.excluded, is_remark, -len(labels), not is_declared, is_numeral(table.rows[0][column])

    return sorted(columns, key=demerits)


def _naming_columns(table: Table, cell_columns: Sequence[int]) -> list[int]:
    """The column that tells the rows apart; or several, such as site and visit, where only together they do."""
    candidates = _best_labels_first(table, sorted(set(table.label_columns()) - set(cell_columns)))
    chosen: list[int] = []
    told_apart = 0
    for column in candidates[:_MOST_LABEL_COLUMNS]:
        count = len(set(zip(*map(table.cells, [*chosen, column]), strict=True)))
        if count > told_apart:
            chosen, told_apart = [*chosen, column], count
    return sorted(chosen) if told_apart == len(table.rows) else chosen[:1]


def in_rows(table: Table, indices: Sequence[int], *, also_columns: bool = False) -> list[Counts]:
    """`also_columns` says that samples were taken from columns too, so that no other row is unused."""
    if table.options.tally:
        raise InputError("--tally counts the labels in a --column, and does not go with samples in rows")
    if table.declared.samples_are_columns:
        table.warn(f"the samples of {table.source} are its columns, and each row is one taxon; see --all-columns")
    columns = _cell_columns(table)
    naming = _naming_columns(table, columns)
    if not table.options.frequencies:
        columns = without_summary_columns(table, columns)
    sample_names, samples = _read_rows(table, indices, columns, naming)
    labels = list(map(table.name, columns)) if table.header else []
    if table.options.frequencies:
        found = frequencies_in_rows(table, columns, sample_names, samples)
        what = f"frequency counts in {counted(len(columns), 'column')}"
    else:
        if not table.is_literal:
            _warn_of_doubts(table, columns, samples)
            if nested := higher_ranks(table, samples, labels):
                for index in nested:
                    table.record.leave_out_column(labels[index], "higher ranks")
                columns = [column for i, column in enumerate(columns) if i not in nested]
                labels, *samples = ([x for i, x in enumerate(row) if i not in nested] for row in (labels, *samples))
        found = [
            Counts(name, entries, labels if len(labels) == len(entries) else labels[: len(entries)])
            for name, entries in zip(sample_names, samples, strict=True)
        ]
        what = f"{counted(len(columns), 'column')} as categories"
    if table.header:
        what += f" ({table.list_columns(columns)})"
    if naming:
        what += f", labelled by {table.list_columns(naming)}"
    if also_columns:
        table.notices.append(f"for --row: {what}")
    elif table.header or len(table.rows) > 1 or len(columns) < table.width:
        unchosen = sorted(set(range(len(table.rows))) - set(indices))
        table.without_rows(unchosen, "not chosen").write_note(what, [*columns, *naming])
    return found


def _read_rows(
    table: Table, indices: Sequence[int], columns: list[int], naming: list[int]
) -> tuple[list[str], list[list[str]]]:
    """The name and the entries of each row."""

    def place(index: int, cell: int) -> str:
        return f"line {table.lines[index]}, {table.name(columns[cell])}"

    reader = EntryReader(table, "; use --exclude NAME for any column that is not a category")
    rows = list(table.rows) if len(indices) == len(table.rows) else table.rows  # unpacking all at once is quicker
    cells_of, sample_names, samples = _picker(columns), [], []
    for index in indices:
        row = rows[index]
        name = " ".join(filter(None, (row[column] for column in naming))) or str(index + 1)
        sample_names.append(f"row {name}" if len(naming) < 2 and is_numeral(name) else name)
        samples.append(reader.read(sample_names[-1], cells_of(row), partial(place, index)))
    reader.report()
    return sample_names, samples


def _picker(columns: list[int]) -> Callable[[list[str]], list[str]]:
    """A function from a row to its cells in these columns, which ascend."""
    if columns and columns[-1] - columns[0] == len(columns) - 1:
        return itemgetter(slice(columns[0], columns[-1] + 1))
    return lambda row: [row[column] for column in columns]


def _cell_columns(table: Table) -> list[int]:
    is_undecided = table.options.index is None and 0 not in table.excluded and 0 not in table.declared.index
    if is_undecided and table.is_index(0) and not table.header:
        raise InputError(f"the first column of {table.source} could be an index or counts: give --index or --no-index")
    numeric = set(table.value_columns())
    if not numeric:
        raise InputError(f"{table.source} holds no numbers")
    first_row = table.rows[0]
    for column in table.label_columns():
        is_label = table.is_index(column) or (column == 0 and table.header)
        if not is_label and _is_failed_count(table, first_row[column]):
            numeric.add(column)  # so that it is reported
    if table.options.plain or not table.header:  # text amid bare numbers is a typo, to be reported
        span = range(min(numeric), max(numeric) + 1)
        return [column for column in table.columns() if column in span and not table.is_index(column)]
    return sorted(numeric)


def _is_failed_count(table: Table, cell: str) -> bool:
    """With only one row, no other row shows that a mistyped number stands in a column of counts."""
    is_typo = len(table.rows) == 1 and is_data(cell) and re.fullmatch(r"[^-/:]*[0-9][^-/:]*", cell) is not None
    return is_typo or _FAILED_FORMULA.fullmatch(cell) is not None


def doubtful_labels(table: Table, columns: Sequence[int]) -> list[int]:
    """The columns that were read as data, but whose names or numbers suggest that they label the rows."""
    if table.is_literal or table.options.index is False:
        return []
    doubtful = [column for column in columns if table.index_verdict(column) == IsIndex.PERHAPS]
    if len(columns) > 1 and columns[0] not in doubtful and _looks_like_sample_numbers(table, columns):
        doubtful.insert(0, columns[0])
    return doubtful


def _looks_like_sample_numbers(table: Table, columns: Sequence[int]) -> bool:
    """Whether the first column has whole numbers that differ, and that ascend or dwarf every count."""
    cells = table.cells(columns[0], slice(SAMPLE_ROWS))
    if len(set(cells)) < len(cells) or not all(map(is_whole, cells)):
        return False
    if table.is_named(columns[0], _NUMBERS_SAMPLES) or (is_run(cells) and len(cells) > 2):
        return True
    if columns[0] or len(cells) < 2:  # another column labels the rows already
        return False
    others = [int(cell) for i in range(min(len(cells), 20)) for cell in table.rows[i][1:] if is_whole(cell)]
    return is_run(cells) or (rises(cells) and len(cells) > 3) or min(map(int, cells)) > 2 * max(others, default=0)


def _warn_of_doubts(table: Table, columns: list[int], samples: list[list[str]]) -> None:
    table.warn_of_probable_indexes()
    doubtful = doubtful_labels(table, columns)
    doubtful += [column for column in columns if table.is_named(column, f"{names.COVARIATE}|{names.STATISTIC}")]
    if table.header and is_sampling_effort(table.name(columns[0]), samples):
        doubtful.append(columns[0])
    if table.header:
        warn_of_categories(table, list(map(table.name, sorted(doubtful))))
    elif doubtful:
        table.warn("the first column was counted as a category; if it numbers the samples, give --index")
    if end_with_their_sums(samples) and all(len(entries) == len(columns) for entries in samples):
        warn_of_total_column(table, columns[-1])
    if repeated := [name for name, count in Counter(map(table.name, columns)).items() if count > 1]:
        table.warn(f"several columns are named {list_names(repeated)}; each was counted as a category of its own")
