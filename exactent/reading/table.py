"""The one reader of users' tables."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import chain

from exactent.errors import InputError, quoted
from exactent.reading.delimited import read_delimited
from exactent.reading.grid import Grid, ReadOptions
from exactent.reading.layout import find_header, is_run, name_key, names_labels, names_total
from exactent.reading.numerals import evident_mark, is_numeral, plain_numeral
from exactent.reading.source import decode, read_bytes, source_name
from exactent.reading.structured import read_json, read_workbook

_VALUE_NAME = re.compile(r"counts?|n|freq(uency)?|abundance|weights?|values?|p|prob(ability)?")
_JSON_START = re.compile(r'\s*(\{\s*["}]|\[\s*[-0-9"\[\]{nN])')


@dataclass
class Table:
    """Text cells in rows of one width. `lines` holds each row's line in the file."""

    source: str
    header: list[str] | None
    rows: list[list[str]]
    lines: list[int]
    delimiter: str | None
    options: ReadOptions
    notices: list[str]
    skips_lines: bool = False  # whether the file has empty rows or comments amid its data

    @property
    def width(self) -> int:
        return len(self.rows[0])

    def name(self, column: int) -> str:
        return self.header[column] if self.header and self.header[column] else f"column {column + 1}"

    def cells(self, column: int) -> list[str]:
        return [row[column] for row in self.rows]

    def columns_named(self, name: str) -> list[int]:
        """Those spelled exactly so, or else those that differ only in letter case and spacing."""
        names = list(enumerate(self.header or []))
        return [i for i, x in names if x == name] or [i for i, x in names if name_key(x) == name_key(name)]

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

    def keep_rows(self, indices: Sequence[int]) -> Table:
        return replace(self, rows=[self.rows[i] for i in indices], lines=[self.lines[i] for i in indices])

    def without_totals(self) -> Table:
        labels = (cell for cell, above in zip(self.rows[-1][:-1], self.rows[0], strict=False) if cell != above)
        if not any(map(names_total, labels)):
            return self
        self.notices.append(f"the totals on line {self.lines[-1]} left out")
        return self.keep_rows(range(len(self.rows) - 1))

    def groups(self, column: int) -> dict[str, Table]:
        """The rows of each value of a column, in the order of first appearance. Letter case is ignored."""
        spellings = {cell: name_key(cell) for cell in dict.fromkeys(self.cells(column))}
        indices: dict[str, list[int]] = {}
        for index, row in enumerate(self.rows):
            indices.setdefault(spellings[row[column]], []).append(index)
        return {self.rows[group[0]][column]: self.keep_rows(group) for group in indices.values()}

    def labelled_groups(self, column: int) -> dict[str, Table]:
        """The groups of a column in which every row has a label."""
        groups = self.groups(column)
        if "" in groups:
            raise InputError(f"{self.source}, line {groups[''].lines[0]}: {quoted(self.name(column))} is empty")
        return groups

    def transposed(self) -> Table:
        """A table of one row and no header, as one column."""
        return replace(self, rows=[[cell] for cell in self.rows[0]], lines=self.lines * self.width)

    def where(self, conditions: Iterable[str]) -> Table:
        """The rows that meet every COLUMN=VALUE. Several values for one column are alternatives."""
        wanted: dict[int, set[str]] = {}
        for condition in conditions:
            name, equals, value = condition.partition("=")
            if not equals:
                raise InputError(f"--where takes COLUMN=VALUE, not {quoted(condition)}")
            column = self.column(name.strip())
            labels = list(dict.fromkeys(self.cells(column)))
            matches = {label for label in labels if name_key(label) == name_key(value)}
            if not matches:
                raise InputError(f"no row has {quoted(condition)}; the values are {list_names(labels)}")
            wanted.setdefault(column, set()).update(matches)
        if not wanted:
            return self
        kept = [i for i, row in enumerate(self.rows) if all(row[column] in x for column, x in wanted.items())]
        if not kept:
            raise InputError("no row meets all of the --where conditions")
        return self.keep_rows(kept)

    def is_index(self, column: int) -> bool:
        """Whether a column labels the rows, by its name or by counting them off."""
        if column == 0 and self.options.index is not None:
            return self.options.index
        name = self.header[column] if self.header else None
        if name is not None and names_labels(name) and (name or column == 0 or is_run(self.cells(column))):
            return self.width > 1 or is_run(self.cells(column))
        if column or self.width == 1 or (name and _VALUE_NAME.fullmatch(name_key(name))):
            return False
        return self.rows[0][0] in ("0", "1") and is_run(self.cells(0))

    def value_columns(self) -> list[int]:
        """The columns that hold numbers, other than an index."""
        return [i for i in range(self.width) if not self.is_index(i) and any(is_numeral(row[i]) for row in self.rows)]

    def only_value_column(self, options: str, other_than: Collection[int] = ()) -> int:
        """The one column of numbers; `options` names the way to choose among several."""
        bare_pairs = self.delimiter == "," and not self.header and self.width == 2 and not self.options.delimiter
        if bare_pairs and len(self.rows) > 1 and all(is_numeral(",".join(row).rstrip(",")) for row in self.rows):
            raise InputError(
                f"{self.source}, line {self.lines[0]}: the commas could part two columns or mark decimals; "
                "give --column 2 or --decimal ,"
            )
        columns = [column for column in self.value_columns() if column not in other_than]
        if not columns:
            raise InputError(f"{self.source} has no column of numbers other than an index (see --no-index)")
        if len(columns) > 1:
            names = list_names([self.name(column) for column in columns])
            raise InputError(f"{self.source} has {len(columns)} columns of numbers ({names}): choose with {options}")
        return columns[0]

    def decimal_mark(self, cells: Collection[str]) -> str:
        mark = self.options.decimal or evident_mark(chain(cells, *self.rows[:1000]))
        doubtful = ",." if self.delimiter == ";" else ","
        for cell in () if mark else cells:
            if any(character in cell for character in doubtful) and is_numeral(cell):
                raise InputError(
                    f"{self.source}: {quoted(cell)} could have decimals or thousands; "
                    "give the decimal mark with --decimal . or --decimal ,"
                )
        return mark or "."

    def numerals(self, cells: Sequence[str]) -> dict[str, str | None]:
        """Each distinct cell as plain decimal text, or None where it is no number."""
        distinct = dict.fromkeys(cells)
        mark = self.decimal_mark(distinct)
        return {cell: plain_numeral(cell, mark) for cell in distinct}


def list_names(names: Sequence[str]) -> str:
    return ", ".join(quoted(name, 30) for name in names[:8]) + (", ..." if len(names) > 8 else "")


def read_table(path: str, options: ReadOptions | None = None, expected: Collection[str] = ()) -> Table:
    """Read CSV, TSV, plain text, JSON or .xlsx, told apart by content. Names in `expected` help to find the header."""
    options, data, source = options or ReadOptions(), read_bytes(path), source_name(path)
    try:
        grid = _read_grid(data, options, path.lower().endswith(".json"))
        if not grid.rows:
            raise InputError("the file is empty")
        header = find_header(grid, options.header, expected)
    except InputError as error:
        raise type(error)(f"{source}: {error}") from None
    skips_lines = grid.lines[-1] - grid.lines[0] >= len(grid.lines)
    return Table(source, header, grid.rows, grid.lines, grid.delimiter, options, grid.notices, skips_lines)


def _read_grid(data: bytes, options: ReadOptions, named_json: bool) -> Grid:
    if data.startswith(b"PK\x03\x04"):
        return read_workbook(data, options.sheet)
    text, notices = decode(data, options.encoding)
    is_json = _JSON_START.match(text) or (named_json and text.lstrip()[:1] in ("[", "{"))
    grid = read_json(text) if is_json else read_delimited(text, options)
    grid.notices += notices
    return grid
