"""Signs that what was read as a whole contingency table is something else, or includes its labels or its totals."""

from collections import Counter
from collections.abc import Sequence

from exactent.errors import InputError
from exactent.reading.counts.doubts import warn_of_total_column, warn_of_total_row
from exactent.reading.counts.entries import whole_numbers
from exactent.reading.counts.rows import doubtful_labels
from exactent.reading.names import list_names
from exactent.reading.rows import rises
from exactent.reading.table import SAMPLE_ROWS, Table

TALLY_ADVICE = "for two columns of labels, give --tally --column A --column B"

FEW_ROWS = 5  # up to this many rows of counts can look like observations by chance


def check_whole_table(table: Table, lines: list[list[str]]) -> None:
    """`lines` are the counts that were read from `table`, row by row."""
    if table.label_columns():
        _check_row_labels(table, len(lines[0]))
    elif table.options.index is None:
        _check_first_column(table, lines)
    _warn_of_totals(table, lines)


def _check_row_labels(table: Table, width: int) -> None:
    labels = Counter(zip(*map(table.cells, table.label_columns()), strict=True))
    repeated = [" ".join(label) for label, times in labels.items() if times > 1 and any(label)]
    if repeated and width == 1:
        raise InputError(
            f"the rows of {table.source} repeat their labels, so they seem to be observations; {TALLY_ADVICE}"
        )
    if repeated:
        table.warn(f"several rows are labelled {list_names(repeated)}; each was counted as a category of its own")


def _check_first_column(table: Table, lines: list[list[str]]) -> None:
    """For a table with no labels, whose first column may be labels that are numbers."""
    height, width = len(lines), len(lines[0])
    if width == 2 and height > FEW_ROWS:
        if 2 * len(set(map(tuple, lines))) <= height:
            raise InputError(
                f"most rows of {table.source} are repeated, so they seem to be observations; {TALLY_ADVICE}. "
                "If they are counts, give --no-index"
            )
        if all(2 * len(set(column)) <= height for column in zip(*lines, strict=True)):
            table.warn(f"the two columns were read as counts; {TALLY_ADVICE}")
    is_rising = table.header and width > 2 and rises(table.cells(0, slice(SAMPLE_ROWS)))
    if is_rising and 0 not in doubtful_labels(table, table.value_columns()):  # those have their warning already
        table.warn(f"{table.list_columns([0])} was counted as a category; if it labels the rows, give --index")


def _warn_of_totals(table: Table, lines: list[list[str]]) -> None:
    """For totals with no label. `in_rows` has already warned of such a column in a table of four or more columns."""
    is_last_row_read = len(lines) == len(table.rows)
    if is_last_row_read and _ends_with_sums(list(zip(*lines, strict=True))):
        warn_of_total_row(table)
    if len(lines[0]) == 3 and _ends_with_sums(lines):
        warn_of_total_column(table, table.value_columns()[-1])


def _ends_with_sums(lines: Sequence[Sequence[str]]) -> bool:
    """Whether each of several lines ends with the sum of its two or more other counts."""
    if len(lines) < 2 or len(lines[0]) < 3:
        return False
    return all((counts := whole_numbers(line)) is not None and counts[-1] == sum(counts[:-1]) for line in lines)
