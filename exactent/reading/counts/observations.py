"""--tally: each row is one observation, and a sample's counts are how often each label occurs in a column."""

import re
from collections import Counter
from collections.abc import Sequence

from exactent.errors import quoted
from exactent.reading.counts.entries import Counts
from exactent.reading.counts.long_tables import label_key, labels_of, site_columns
from exactent.reading.names import list_names
from exactent.reading.numerals import is_missing, is_numeral
from exactent.reading.record import counted, typed
from exactent.reading.rows import is_data
from exactent.reading.table import SAMPLE_ROWS, Table

_WRITTEN_FOR_MISSING = ("NA", "N/A", "#N/A", "<NA>", "NaN", "NULL")  # by R, Excel, pandas and databases
_SURVEY_HEADING = re.compile(r'(Open-Ended )?Response|\{"ImportId".*|.* .*\?.*')  # SurveyMonkey's and Qualtrics'
_COUNT_COLUMN = r"counts?|n|abundance|individuals|(individual ?)?count|number"


class Tallier:
    """Counts the labels in the parts of a table, and then says once for all parts what it left out."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self._absent: dict[int, set[str]] = {}

    def read(self, part: Table, columns: Sequence[int], sample_names: Sequence[str]) -> list[Counts]:
        return [self._tally(part, column, name) for column, name in zip(columns, sample_names, strict=True)]

    def _tally(self, part: Table, column: int, name: str) -> Counts:
        absent, key = self._absent_labels(column), label_key(self._table, column)
        first_spellings: dict[str, str] = {}
        counts: Counter[str] = Counter()
        for label, count in Counter(part.cells(column)).items():
            if label not in absent:
                counts[first_spellings.setdefault(key(label), label)] += count
        return Counts(name, list(map(str, counts.values())), list(counts))

    def _absent_labels(self, column: int) -> set[str]:
        if column not in self._absent:
            self._absent[column] = _absent_labels(self._table, column)
        return self._absent[column]

    def report(self, columns: Sequence[int], by: int | None) -> Table:
        """Returns the table without the rows that gave no observation."""
        table = self._table
        if not table.is_literal:
            _warn_of_missing_words(table, self._absent)
            _warn_of_second_header(table, columns)
            _warn_of_pooling(table, columns, by)
        unlabelled = {column: table.rows_labelled(column, labels) for column, labels in self._absent.items() if labels}
        if len(columns) == 1 and unlabelled and len(unlabelled[columns[0]]) < len(table.rows):
            return table.without_rows(unlabelled[columns[0]], f"{quoted(table.name(columns[0]))} is missing")
        if unlabelled:
            cells = counted(sum(map(len, unlabelled.values())), "missing value was", "missing values were")
            table.notices.append(f"{cells} not counted, in {table.list_columns(list(unlabelled))}")
        return table


def _absent_labels(table: Table, column: int) -> set[str]:
    """The labels that stand for no observation. "None" may well be an answer, but not among numbers."""
    if table.options.plain:
        return set()
    labels = table.distinct(column)
    if table.declared.is_list and not table.header:  # running text, in which NA is a token like any other
        return {""}.intersection(labels)
    if _holds_numbers(table, column):
        return {label for label in labels if is_missing(label) and label != "none"}
    return {"", *_WRITTEN_FOR_MISSING}.intersection(labels)


def _holds_numbers(table: Table, column: int) -> bool:
    labels = table.sample(column)
    return len(labels) > 1 and all(map(is_numeral, labels))


def _warn_of_missing_words(table: Table, absent: dict[int, set[str]]) -> None:
    dropped, kept = set[str](), set[str]()
    for column, labels in absent.items():
        dropped |= labels - {""}
        kept |= set(filter(is_missing, table.distinct(column))) - labels
    if dropped:
        table.warn(f"{list_names(sorted(dropped))} was left out as missing; to count it as a category, give --plain")
    if table.declared.is_list:
        kept = {label for label in kept if any(map(str.isalpha, label))}  # punctuation is no sign of a gap
    if doubtful := sorted(kept):
        option = f"--exclude {typed(','.join(doubtful))}"
        table.warn(f"{list_names(doubtful)} was counted as a category; if it marks a missing value, give {option}")


def _warn_of_second_header(table: Table, columns: Sequence[int]) -> None:
    """Surveys put the question, or the word "Response", below the names. It is then a label that occurs once."""
    if not table.header or len(table.rows) < 4:
        return
    doubtful = []
    for index in range(2):
        row = table.rows[index]
        labels = [row[i] for i in columns if row[i] and table.cells(i, slice(SAMPLE_ROWS)).count(row[i]) == 1]
        if not labels or not (_SURVEY_HEADING.fullmatch(labels[0][:300]) or _is_unlike_the_rest(table, row)):
            break
        doubtful.append(labels[0])
    if doubtful:
        options = " ".join(f"--exclude {typed(label)}" for label in doubtful)
        table.warn(
            f"{list_names(doubtful)} just below the header was counted as an observation; "
            f"if it belongs to the header, give {options}"
        )


def _is_unlike_the_rest(table: Table, row: list[str]) -> bool:
    """Whether the row lacks a number where the rows below all have one, or is odd in all the columns of repeats."""
    below = [table.cells(column, slice(2, SAMPLE_ROWS)) for column in range(min(table.width, 50))]
    if any(not is_data(cell) and all(map(is_data, cells)) for cell, cells in zip(row, below, strict=False)):
        return True
    is_odd = [cell not in cells for cell, cells in zip(row, below, strict=False) if len(set(cells)) < len(cells)]
    return (len(is_odd) > 1 or table.width == 1) and all(is_odd) and len(below[0]) >= 2 * len(set(below[-1]))


def _warn_of_pooling(table: Table, columns: Sequence[int], by: int | None) -> None:
    for site in site_columns(table, columns):
        if site != by and (by is None or not _is_constant_in_groups(table, site, by)):
            table.warn(
                f"the tally pools each {quoted(table.name(site))} ({list_names(labels_of(table, site))}); "
                f"--where {table.selector(site)}=VALUE takes one"
            )
            break
    if weights := [i for i in table.columns() if i not in columns and table.is_named(i, _COUNT_COLUMN)]:
        table.warn(f"each row was counted once, whatever its {table.list_columns(weights)}; without --tally it is used")


def _is_constant_in_groups(table: Table, column: int, by: int) -> bool:
    return len(set(zip(table.cells(by), table.cells(column), strict=True))) == len(table.distinct(by))
