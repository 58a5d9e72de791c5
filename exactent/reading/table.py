"""A user's table: text cells under a header, with the ways to choose its rows and columns."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, islice
from operator import itemgetter
from typing import TYPE_CHECKING

from exactent.errors import InputError, quoted
from exactent.reading import indexes, names
from exactent.reading.formats.detection import read_grid
from exactent.reading.grid import Declared, ReadOptions
from exactent.reading.indexes import IsIndex
from exactent.reading.layout import find_layout
from exactent.reading.names import list_names as list_names
from exactent.reading.names import means, name_key
from exactent.reading.numerals import CURRENCY, evident_mark, is_missing, is_numeral, plain_numeral, split_flag
from exactent.reading.record import Caution, Note, ReadingRecord, list_columns, typed
from exactent.reading.rows import is_mostly_text, is_run
from exactent.reading.source import read_bytes, source_name

if TYPE_CHECKING:
    from exactent.reading.packed import PackedRows

SAMPLE_ROWS = 500


@dataclass
class Table:
    """Text cells in rows of one width. `lines` holds each row's line in the file.

    The rows of a long file are packed. The parts of a table share its notices and its record.
    """

    source: str
    header: list[str] | None
    rows: list[list[str]] | PackedRows
    lines: Sequence[int]
    delimiter: str | None
    options: ReadOptions
    notices: list[str]
    record: ReadingRecord = field(default_factory=ReadingRecord)
    declared: Declared = field(default_factory=Declared)
    skips_lines: bool = False  # whether the file has empty rows or comments amid its data
    excluded: frozenset[int] = frozenset()  # columns that keep their positions, and are otherwise ignored
    filtered: frozenset[int] = frozenset()  # columns whose labels the user has chosen, and so pools knowingly
    unfiltered: Table | None = None  # the table before --where and --exclude, whose rows a total would sum

    @property
    def width(self) -> int:
        return len(self.rows[0] if isinstance(self.rows, list) else self.rows.columns)

    @property
    def is_literal(self) -> bool:
        """Whether no name, label or value is special."""
        return self.options.plain or self.declared.is_literal

    def name(self, column: int) -> str:
        return self.header[column] if self.header and self.header[column] else f"column {column + 1}"

    def list_columns(self, columns: Sequence[int]) -> str:
        return list_columns(list(map(self.name, columns)))

    def selector(self, column: int) -> str:
        """The column as it must be typed after an option."""
        return typed(self.header[column] if self.header and self.header[column] else column + 1)

    def is_named(self, column: int, kind: str) -> bool:
        """Whether the column's name is of a kind in `names`."""
        return self.header is not None and not self.is_literal and means(self.header[column], kind)

    def columns(self) -> list[int]:
        return [column for column in range(self.width) if column not in self.excluded]

    def cells(self, column: int, part: slice = slice(None)) -> list[str]:
        if isinstance(self.rows, list):
            return list(map(itemgetter(column), self.rows[part]))
        return self.rows.cells(column, part)

    def distinct(self, column: int) -> list[str]:
        """In the order of first appearance."""
        return list(dict.fromkeys(self.cells(column))) if isinstance(self.rows, list) else self.rows.distinct(column)

    def sample(self, column: int) -> list[str]:
        """Distinct cells from the head and from all along a column. It is empty only if every cell is missing."""
        spread = slice(SAMPLE_ROWS, None, len(self.rows) // SAMPLE_ROWS + 1)
        cells = dict.fromkeys(self.cells(column, slice(SAMPLE_ROWS)) + self.cells(column, spread))
        return [x for x in cells if not is_missing(x)] or [x for x in self.distinct(column) if not is_missing(x)]

    # The note

    def write_note(self, what: str = "", used: Collection[int] | None = None) -> None:
        """Start the notices with what was read from this table's lines, and with all that was left out.

        `what` describes the columns `used`. Every other column is named, with its reason.
        """
        unused = [] if used is None else sorted(set(range(self.width)) - set(used))
        omissions = self.record.omissions((self.name(column), self._why_unused(column)) for column in unused)
        note = []
        if what and (self.header or self.width > 1 or omissions):
            note.append(f"read {self.record.lines_read(self.lines)} of {self.source}: {what}")
        if omissions:
            note.append(f"left out: {'; '.join(omissions)}")
        if self.record.flagged:
            note.append(f"values with a flag were read without it: {list_names(self.record.flagged)}")
        self.notices[:] = [*map(Note, note), *(notice for notice in self.notices if not isinstance(notice, Note))]

    def _why_unused(self, column: int) -> str:
        if self.options.tally or column in self.excluded or (column in self._numeric and not self.is_index(column)):
            return "not chosen"
        if column in self._numeric:
            return "labels"
        return "text" if self.sample(column) else "empty"

    def warn(self, message: str) -> None:
        self.notices.append(Caution(message))

    # Columns

    def columns_named(self, name: str) -> list[int]:
        """Those spelled exactly so, or else those that differ only in letter case, spacing or a comment's mark."""
        header = self.header or []
        if name in header:
            return [i for i, x in enumerate(header) if x == name]
        key = name_key(name)
        found = [i for i, x in enumerate(header) if name_key(x) == key]
        is_first = header and key.lstrip("#% ") and name_key(header[0]).lstrip("#% ") == key.lstrip("#% ")
        return [0] if is_first and not found else found

    def column(self, selector: str) -> int:
        """The column of this name, or else at this position, counted from 1."""
        listed = f"the columns are {list_names(self.header)}" if self.header else "the table has no header"
        return self.select("column", selector, self.columns_named(selector), self.width, listed)

    def select(self, kind: str, selector: str, named: list[int], count: int, listed: str) -> int:
        """The one of `count` rows or columns that has a name, or else a position."""
        position = int(selector) - 1 if re.fullmatch(r"[0-9]{1,9}", selector) else -1
        if len(named) > 1:
            raise InputError(f"{self.source} has {len(named)} {kind}s named {quoted(selector)}: give a position")
        if named and 0 <= position < count and position != named[0]:
            self.notices.append(f"{kind} {quoted(selector)} was taken as a name; its position is {named[0] + 1}")
        if not named and not 0 <= position < count:
            raise InputError(f"{self.source} has no {kind} {quoted(selector)} among its {count}; {listed}")
        return named[0] if named else position

    def is_index(self, column: int) -> bool:
        """Whether a column labels the rows."""
        return self.index_verdict(column) in (IsIndex.YES, IsIndex.PROBABLY)

    def index_verdict(self, column: int) -> IsIndex:
        """An option decides, or else the format, or else the column's name, place and values together."""
        if column == 0 and self.options.index is not None:
            return IsIndex.YES if self.options.index else IsIndex.NO
        if column in self.declared.index:
            return IsIndex.NO if self.options.index is False else IsIndex.YES
        if self.is_literal:
            return IsIndex.NO
        if self._is_named_as_label(column):
            if column not in self._numeric:
                return IsIndex.YES if self.width > 1 and (column == 0 or not self.is_named(column, "")) else IsIndex.NO
            if self.width == 1:
                return IsIndex.YES if self._candidate(0).counts_off else IsIndex.NO
            verdict = indexes.by_name(self._candidate(column))
            return IsIndex.NO if self.options.index is False and verdict != IsIndex.YES else verdict
        if column or self.width == 1 or self.declared.index or self.is_named(column, names.VALUE):
            return IsIndex.NO
        return indexes.by_look(self._candidate(0))

    def _is_named_as_label(self, column: int) -> bool:
        """The name "no" is short for "number", except beside "yes"."""
        return self.is_named(column, names.LABEL) and not (self.is_named(column, "no") and self.columns_named("yes"))

    def _candidate(self, column: int) -> indexes.Candidate:
        head, last = self.cells(column, slice(SAMPLE_ROWS)), self.cells(column, slice(-1, None))[0]
        counts_off = is_run(head) and last.lstrip("0") == str(int(head[0]) + len(self.rows) - 1)
        first_value, last_value = self._span_of_values
        name = "" if self.is_named(column, "") else self.name(column)
        return indexes.Candidate(
            name,
            head,
            counts_off,
            is_first=column == 0,
            precedes_text=column + 1 < self.width and column + 1 not in self._numeric,
            precedes_values=column < last_value,
            follows_values=column > first_value,
        )

    @cached_property
    def _span_of_values(self) -> tuple[int, int]:
        """The first and last column of numbers whose names suggest neither labels nor covariates."""
        numeric = sorted(self._numeric - self.excluded)

        def holds_values(column: int) -> bool:
            return not (self._is_named_as_label(column) or self.is_named(column, names.COVARIATE))

        return next(filter(holds_values, numeric), self.width), next(filter(holds_values, reversed(numeric)), -1)

    @cached_property
    def _numeric(self) -> set[int]:
        """One number is enough, so that text among numbers is reported. But a first column of words labels the rows."""
        first = self.rows[0]
        numeric = {i for i in range(self.width) if is_numeral(first[i]) or any(map(is_numeral, self.sample(i)))}
        if len(numeric) > 1 and 0 in numeric and self.holds_text(0):
            numeric.remove(0)
        return numeric

    def holds_text(self, column: int) -> bool:
        """Whether most of a column's cells are neither numbers nor dates."""
        return is_mostly_text(self.sample(column))

    @cached_property
    def _values(self) -> list[int]:
        return [column for column in sorted(self._numeric - self.excluded) if not self.is_index(column)]

    def value_columns(self) -> list[int]:
        """The columns that hold numbers, other than an index."""
        return list(self._values)

    def label_columns(self) -> list[int]:
        """The columns of text and the indexes."""
        return sorted(set(self.columns()) - set(self._values))

    def only_value_column(self, options: str, other_than: Collection[int] = (), otherwise: str = "") -> int:
        """The one column of numbers.

        `options` names the way to choose among several, and `otherwise` ends the message that there is none.
        """
        if not other_than and self._could_have_decimal_commas():
            raise InputError(
                f"{self.source}, line {self.lines[0]}: the commas could separate two columns or mark decimals; "
                "give --column 2 or --decimal ,"
            )
        columns = [column for column in self._values if column not in other_than]
        if len(columns) > 1:
            columns = [column for column in columns[:SAMPLE_ROWS] if not self.holds_text(column)] or columns
        if not columns:
            raise InputError(f"{self.source} has no column of numbers other than an index (see --no-index){otherwise}")
        if len(columns) > 1:
            columns = [column for column in self._values if column not in other_than]
            listed = self.list_columns(columns)
            raise InputError(f"{self.source} has {len(columns)} columns of numbers ({listed}): choose with {options}")
        if self.header and not self.is_named(columns[0], names.VALUE):
            self.warn_of_probable_indexes(other_than)
        return columns[0]

    def _could_have_decimal_commas(self) -> bool:
        if self.delimiter != "," or self.header or self.width != 2 or self.options.delimiter or len(self.rows) == 1:
            return False
        rows = (self.rows[i] for i in range(min(len(self.rows), SAMPLE_ROWS)))
        return all(is_numeral(",".join(row).rstrip(",")) for row in rows)

    def warn_of_probable_indexes(self, other_than: Collection[int] = ()) -> None:
        others = [i for i in self.label_columns() if i not in other_than and i not in self.filtered]
        if doubtful := [i for i in others if self.index_verdict(i) == IsIndex.PROBABLY]:
            self.warn(
                f"the numbers in {self.list_columns(doubtful)} were taken as labels; if they are data, give --no-index"
            )

    # Rows

    def part(self, indices: Sequence[int]) -> Table:
        """Some of the rows, for a caller that goes on to use the others too. To drop rows, use `without_rows`."""
        rows = [self.rows[i] for i in indices] if isinstance(self.rows, list) else self.rows.take(indices)
        return replace(self, rows=rows, lines=self._lines_at(indices))

    def without_rows(self, indices: Sequence[int], reason: str) -> Table:
        """The table without these rows, which are entered in the record. They are given in ascending order."""
        if not len(indices):
            return self
        self.record.leave_out_lines(self._lines_at(indices), reason)
        if isinstance(self.rows, list):
            return self.part(sorted(set(range(len(self.rows))) - set(indices)))
        from exactent.reading.packed import other_indices

        return self.part(other_indices(indices, len(self.rows)))

    def _lines_at(self, indices: Sequence[int]) -> Sequence[int]:
        if isinstance(self.rows, list):
            return [self.lines[i] for i in indices]
        from exactent.reading.packed import lines_at

        lines: Sequence[int] = lines_at(self.lines, indices)
        return lines

    def rows_labelled(self, column: int, labels: Collection[str]) -> Sequence[int]:
        """The rows whose cell in this column is one of `labels`."""
        groups = {cell: int(cell not in labels) for cell in self.distinct(column)}
        return self._positions(column, groups)[0]

    def _positions(self, column: int, groups: dict[str, int]) -> Sequence[Sequence[int]]:
        """The rows of groups 0, 1, ..., given the group of each distinct cell."""
        if not isinstance(self.rows, list):
            return self.rows.positions(column, groups)
        positions: list[list[int]] = [[] for _ in range(max(groups.values()) + 1)]
        for index, row in enumerate(self.rows):
            positions[groups[row[column]]].append(index)
        return positions

    def without_totals(self) -> Table:
        """For a table of results, in which a last row that starts with "Total" cannot be a case to check."""
        end = len(self.rows)
        while end > 1 and not self.is_literal and means(next(filter(None, self.rows[end - 1]), ""), names.TOTAL):
            end -= 1
        table = self.without_rows(range(end, len(self.rows)), "totals")
        table.write_note()
        return table

    def without_ungrouped(self, column: int) -> Table:
        """Without the rows that have no label in the column that groups them."""
        if "" not in self.distinct(column):
            return self
        blank, name = self.rows_labelled(column, [""]), quoted(self.name(column))
        if len(blank) == len(self.rows) or self.has_labels_written_once(column):
            raise InputError(f"{self.source}, line {self.lines[blank[0]]}: {name} is empty; write a label in every row")
        self.warn(f"rows in which {name} is empty belong to no group, and were left out; write a label to keep them")
        return self.without_rows(blank, f"{name} is empty")

    def has_labels_written_once(self, column: int) -> bool:
        """People write a label once, and mean it for all the rows down to the next."""
        cells = self.cells(column, slice(SAMPLE_ROWS))
        written = [cell for cell in cells if cell]
        return bool(cells[0]) and "" in self.distinct(column) and len(set(written)) == len(written)

    def groups(self, column: int) -> dict[str, Table]:
        """The rows of each label of a column, in the order of first appearance."""
        first_spellings: dict[str, str] = {}
        for cell in self.distinct(column):
            first_spellings.setdefault(self.label_key(cell), cell)
        numbers = {key: number for number, key in enumerate(first_spellings)}
        positions = self._positions(column, {cell: numbers[self.label_key(cell)] for cell in self.distinct(column)})
        return dict(zip(first_spellings.values(), map(self.part, positions), strict=True))

    def label_key(self, label: str) -> str:
        """Labels match whatever their letter case and spacing, except with --plain."""
        return label if self.options.plain else name_key(label)

    # Numbers

    def is_missing(self, cell: str) -> bool:
        return not self.options.plain and is_missing(cell)

    def decimal_mark(self, cells: Collection[str]) -> str:
        """That of these cells, or else of the table's other cells."""
        if self.options.decimal or not any("." in cell or "," in cell for cell in cells):
            return self.options.decimal or "."
        others = chain.from_iterable(self.rows[i] for i in range(min(len(self.rows), 2 * SAMPLE_ROWS)))
        if mark := evident_mark(chain(cells, islice(others, 100 * SAMPLE_ROWS))):
            return mark
        doubtful = ",." if self.delimiter == ";" else ","
        for cell in cells:
            if any(character in cell for character in doubtful) and is_numeral(cell):
                raise InputError(
                    f"{self.source}: {quoted(cell)} could have decimals or thousands; "
                    "give the decimal mark with --decimal . or --decimal ,"
                )
        return "."

    def numerals(self, cells: Sequence[str], mark: str | None = None) -> dict[str, str | None]:
        """Each distinct cell as plain decimal text, or None where it is no number."""
        distinct = dict.fromkeys(cells)
        mark = mark or self.decimal_mark(distinct)
        numerals = {cell: plain_numeral(cell, mark) for cell in distinct}
        dressed = (cell for cell, numeral in numerals.items() if numeral not in (None, cell))
        currencies = {sign for cell in dressed for sign in CURRENCY.findall(cell)}
        if len(currencies) > 1:
            raise InputError(f"{self.source} mixes the currencies {list_names(sorted(currencies))}")
        if self.options.plain:
            return numerals
        unflagged = {cell: plain_numeral(split_flag(cell)[0], mark) for cell in distinct if numerals[cell] is None}
        if flagged := [cell for cell, numeral in unflagged.items() if numeral]:
            self.record.flagged[:] = dict.fromkeys(self.record.flagged + flagged)
            self.write_note()
        return numerals | unflagged


def read_table(path: str, options: ReadOptions | None = None, expected: Collection[str] = ()) -> Table:
    """Read a file of any format. Names in `expected` help to find the header."""
    options, data, source = options or ReadOptions(), read_bytes(path), source_name(path)
    try:
        grid = read_grid(data, path, options, expected)
        del data
        if not grid.rows:
            raise InputError(
                "no rows are left by --skip and --until" if options.skip or options.until else "the file is empty"
            )
        header, rows, lines = find_layout(grid, options, expected)
    except InputError as error:
        raise type(error)(f"{source}: {error}") from None
    table = Table(source, header, rows, lines, grid.delimiter, options, grid.notices, grid.record, grid.declared)
    table.skips_lines = bool(lines[-1] - lines[0] >= len(lines))
    table.excluded = frozenset(grid.declared.unreadable)
    table.write_note(used=table.columns())
    return table
