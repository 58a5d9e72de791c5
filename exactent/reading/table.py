"""A user's table: text cells under a header, with the ways to choose its rows and columns."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from itertools import chain, islice
from typing import TYPE_CHECKING

from exactent.errors import InputError, quoted
from exactent.reading import names
from exactent.reading.formats import read_grid
from exactent.reading.grid import ReadOptions, span_text
from exactent.reading.layout import find_layout
from exactent.reading.names import list_names as list_names
from exactent.reading.names import means, name_key
from exactent.reading.numerals import CURRENCY, evident_mark, is_missing, is_numeral, plain_numeral, split_flag
from exactent.reading.rows import is_run
from exactent.reading.source import read_bytes, source_name

if TYPE_CHECKING:
    from exactent.reading.packed import PackedRows

SAMPLE_ROWS = 500
_SUMMARY_ROWS = 12  # totals and statistics are looked for so far from the end


@dataclass
class Table:
    """Text cells in rows of one width. `lines` holds each row's line in the file.

    The rows of a long file are packed. Its parts share one list of notices.
    """

    source: str
    header: list[str] | None
    rows: list[list[str]] | PackedRows
    lines: Sequence[int]
    delimiter: str | None
    options: ReadOptions
    notices: list[str]
    skips_lines: bool = False  # whether the file has empty rows or comments amid its data
    excluded: frozenset[int] = frozenset()  # columns that keep their positions, and are otherwise ignored
    filtered: frozenset[int] = frozenset()  # columns whose labels the user has chosen, and so pools knowingly

    @property
    def width(self) -> int:
        return len(self.rows[0] if isinstance(self.rows, list) else self.rows.columns)

    def name(self, column: int) -> str:
        return self.header[column] if self.header and self.header[column] else f"column {column + 1}"

    def is_named(self, column: int, kind: str) -> bool:
        """Whether the column's name is of a kind in `names`."""
        return self.header is not None and means(self.header[column], kind)

    def columns(self) -> list[int]:
        return [column for column in range(self.width) if column not in self.excluded]

    def cells(self, column: int, part: slice = slice(None)) -> list[str]:
        if isinstance(self.rows, list):
            return [row[column] for row in self.rows[part]]
        return self.rows.cells(column, part)

    def distinct(self, column: int) -> list[str]:
        """In the order of first appearance."""
        return list(dict.fromkeys(self.cells(column))) if isinstance(self.rows, list) else self.rows.distinct(column)

    def sample(self, column: int) -> list[str]:
        """Distinct cells from the head and from all along a column. It is empty only if every cell is missing."""
        spread = slice(SAMPLE_ROWS, None, len(self.rows) // SAMPLE_ROWS + 1)
        cells = dict.fromkeys(self.cells(column, slice(SAMPLE_ROWS)) + self.cells(column, spread))
        return [x for x in cells if not is_missing(x)] or [x for x in self.distinct(column) if not is_missing(x)]

    def say_read(self, what: str) -> None:
        self.notices.append(f"read {span_text(self.lines[0], self.lines[-1])} of {self.source}: {what}")

    # Columns

    def columns_named(self, name: str) -> list[int]:
        """Those spelled exactly so, or else those that differ only in letter case and spacing."""
        header, key = list(enumerate(self.header or [])), name_key(name)
        return [i for i, x in header if x == name] or [i for i, x in header if name_key(x) == key]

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
        """Whether a column labels the rows, by its name or by counting them off."""
        if column == 0 and self.options.index is not None:
            return self.options.index
        if self.header and self.is_named(column, names.LABEL):
            return (self.width > 1 and bool(self.header[column] or column == 0)) or self._counts_off(column)
        if column or self.width == 1 or self.is_named(column, names.VALUE):
            return False
        return self.rows[0][0] in ("0", "1") and self._counts_off(0)

    def _counts_off(self, column: int) -> bool:
        head, last = self.cells(column, slice(SAMPLE_ROWS)), self.rows[-1][column]
        return is_run(head) and last.lstrip("0") == str(int(head[0]) + len(self.rows) - 1)

    def value_columns(self) -> list[int]:
        """The columns that hold numbers, other than an index."""
        first = self.rows[0]
        numeric = (i for i in self.columns() if is_numeral(first[i]) or any(map(is_numeral, self.sample(i))))
        return [column for column in numeric if not self.is_index(column)]

    def only_value_column(self, options: str, other_than: Collection[int] = (), otherwise: str = "") -> int:
        """The one column of numbers. `options` names the way to choose among several, and `otherwise` ends the
        message that there is none."""
        bare_pairs = self.delimiter == "," and not self.header and self.width == 2 and not self.options.delimiter
        rows = (self.rows[i] for i in range(min(len(self.rows), SAMPLE_ROWS)))
        if (
            bare_pairs
            and not other_than
            and len(self.rows) > 1
            and all(is_numeral(",".join(x).rstrip(",")) for x in rows)
        ):
            raise InputError(
                f"{self.source}, line {self.lines[0]}: the commas could part two columns or mark decimals; "
                "give --column 2 or --decimal ,"
            )
        columns = [column for column in self.value_columns() if column not in other_than]
        if not columns:
            raise InputError(f"{self.source} has no column of numbers other than an index (see --no-index){otherwise}")
        if len(columns) > 1:
            listed = list_names([self.name(column) for column in columns])
            raise InputError(f"{self.source} has {len(columns)} columns of numbers ({listed}): choose with {options}")
        return columns[0]

    # Rows

    def keep_rows(self, indices: Sequence[int]) -> Table:
        if isinstance(self.rows, list):
            return replace(self, rows=[self.rows[i] for i in indices], lines=[self.lines[i] for i in indices])
        rows, lines = self.rows.take(indices, self.lines)
        return replace(self, rows=rows, lines=lines)

    def positions(self, column: int, groups: dict[str, int]) -> Sequence[Sequence[int]]:
        """The rows of groups 0, 1, ..., given the group of each distinct cell."""
        if not isinstance(self.rows, list):
            return self.rows.positions(column, groups)
        positions: list[list[int]] = [[] for _ in range(max(groups.values()) + 1)]
        for index, row in enumerate(self.rows):
            positions[groups[row[column]]].append(index)
        return positions

    def without_totals(self, *, or_statistics: bool = False) -> Table:
        """Without the last rows, where they sum up the others. Among counts, "mean" may be a word that was counted."""
        count, end, kind = len(self.rows), len(self.rows), ""
        for index in range(count - 1, max(count - _SUMMARY_ROWS, 0), -1):
            pairs = enumerate(zip(self.rows[index][:-1], self.rows[0], strict=False))
            labels = [(column, cell) for column, (cell, above) in pairs if cell != above]
            is_total = any(means(label, names.TOTAL) for _, label in labels)
            if not (is_total or any(self._is_lone_statistic(*label) for label in labels)):
                break
            if or_statistics and any(means(label, names.STATISTIC) for _, label in labels):
                kind = kind or "statistics"
            kind = "totals" if is_total else kind
            end = index if is_total or (kind and or_statistics) else end
        if end == count:
            return self
        self.notices.append(f"the {kind} on {span_text(self.lines[end], self.lines[-1])} left out")
        return self.keep_rows(range(end))

    def _is_lone_statistic(self, column: int, label: str) -> bool:
        is_statistic = means(label, f"{names.STATISTIC}|{names.SUMMARY}|min(imum)?|max(imum)?|count")
        return is_statistic and self.cells(column, slice(-SAMPLE_ROWS, None)).count(label) == 1

    def groups(self, column: int) -> dict[str, Table]:
        """The rows of each label of a column, in the order of first appearance. Letter case is ignored."""
        cells, spellings = self.distinct(column), dict[str, tuple[int, str]]()
        numbers = {cell: spellings.setdefault(name_key(cell), (len(spellings), cell))[0] for cell in cells}
        parts = map(self.keep_rows, self.positions(column, numbers))
        groups = {label: part for (_, label), part in zip(spellings.values(), parts, strict=True)}
        if "" in groups:
            raise InputError(f"{self.source}, line {groups[''].lines[0]}: {quoted(self.name(column))} is empty")
        return groups

    # Numbers

    def decimal_mark(self, cells: Collection[str]) -> str:
        """That of these cells, or else of the table's other cells."""
        if self.options.decimal or not any("." in cell or "," in cell for cell in cells):
            return self.options.decimal or "."
        others = chain.from_iterable(self.rows[i] for i in range(min(len(self.rows), 2 * SAMPLE_ROWS)))
        mark = evident_mark(chain(cells, islice(others, 100 * SAMPLE_ROWS)))
        doubtful = ",." if self.delimiter == ";" else ","
        for cell in () if mark else cells:
            if any(character in cell for character in doubtful) and is_numeral(cell):
                raise InputError(
                    f"{self.source}: {quoted(cell)} could have decimals or thousands; "
                    "give the decimal mark with --decimal . or --decimal ,"
                )
        return mark or "."

    def numerals(self, cells: Sequence[str], mark: str | None = None) -> dict[str, str | None]:
        """Each distinct cell as plain decimal text, or None where it is no number."""
        distinct = dict.fromkeys(cells)
        mark = mark or self.decimal_mark(distinct)
        numerals = {cell: plain_numeral(cell, mark) for cell in distinct}
        flagged = {
            cell: x for cell in distinct if not numerals[cell] and (x := plain_numeral(split_flag(cell)[0], mark))
        }
        if flagged:
            self.notices.append(f"values with a flag were taken without it: {list_names(list(flagged))}")
        currencies = {
            sign for cell in distinct if numerals[cell] not in (None, cell) for sign in CURRENCY.findall(cell)
        }
        if len(currencies) > 1:
            raise InputError(f"{self.source} mixes the currencies {list_names(sorted(currencies))}")
        return numerals | flagged


def read_table(path: str, options: ReadOptions | None = None, expected: Collection[str] = ()) -> Table:
    """Read a file of any format. Names in `expected` help to find the header."""
    options, data, source = options or ReadOptions(), read_bytes(path), source_name(path)
    try:
        grid = read_grid(data, options, path.lower().endswith(".json"))
        del data
        if not grid.rows:
            raise InputError(
                "no rows are left by --skip and --until" if options.skip or options.until else "the file is empty"
            )
        header, rows, lines = find_layout(grid, options, expected)
    except InputError as error:
        raise type(error)(f"{source}: {error}") from None
    skips_lines = bool(lines[-1] - lines[0] >= len(lines))
    return Table(source, header, rows, lines, grid.delimiter, options, grid.notices, skips_lines)
