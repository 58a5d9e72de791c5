"""Rows of cells as a file holds them, before a header is looked for; and the options for reading."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from exactent.errors import LimitError, quoted
from exactent.reading.record import Caution as Caution
from exactent.reading.record import ReadingRecord

if TYPE_CHECKING:
    from exactent.reading.packed import Block

MAX_CELLS = 50_000_000
MAX_PACKED_WIDTH = 2000  # with more columns, the cost of an Arrow array for each outweighs the gain
_FREELY_PADDED = 1_000_000  # a larger rectangle must not be nearly all padding
_MOST_PADDING = 50


@dataclass(frozen=True)
class ReadOptions:
    """What a user may say where a file is ambiguous. None leaves it to be detected."""

    sheet: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    header: bool | None = None
    index: bool | None = None
    skip: int | None = None
    until: int | None = None
    exclude: Sequence[str] = ()
    tally: bool = False
    plain: bool = False
    frequencies: bool = False
    cells: int | None = None
    among_other_files: bool = False  # an option that does not apply to this file may then be meant for those
    is_contingency_table: bool = False  # its rows have one length, and its columns are often numbered clusters


@dataclass(frozen=True)
class Declared:
    """What a file's format says about its columns, so that nothing need be guessed."""

    index: tuple[int, ...] = ()  # columns that label the rows
    unreadable: tuple[int, ...] = ()  # columns of binary or nested data
    is_literal: bool = False  # whether every other row and column is data, whatever its name
    samples_are_columns: bool = False
    is_list: bool = False  # whether it is plain text with one item a line


@dataclass
class Grid:
    """Stripped cells without the empty rows. `lines` holds each row's line in the file.

    Of a long run of plain rows, `rows` has only the first and the last. Those between are in `blocks`, under the line
    of the first.
    """

    rows: list[list[str]]
    lines: list[int]
    delimiter: str | None = None
    header: list[str] | None = None  # where the format itself names the columns, or says that they have no names
    declared: Declared = field(default_factory=Declared)
    comments: dict[int, list[str]] = field(default_factory=dict)  # by line; one above the rows may be their header
    notices: list[str] = field(default_factory=list)
    record: ReadingRecord = field(default_factory=ReadingRecord)
    blocks: dict[int, Block] = field(default_factory=dict)

    def add_block(self, block: Block) -> None:
        """Its first and last rows stand for it, while the layout is found."""
        for index in sorted({0, len(block.lines) - 1}):
            self.rows.append(block.row(index))
            self.lines.append(int(block.lines[index]))
        if len(block.lines) > 2:
            self.blocks[int(block.lines[0])] = block.inner()

    def leave_out(self, indices: Collection[int], reason: str) -> None:
        """Remove these rows, and enter their lines in the record."""
        if not indices:
            return
        self.record.leave_out_lines([self.lines[i] for i in sorted(indices)], reason)
        dropped = set(indices)
        self.rows = [row for i, row in enumerate(self.rows) if i not in dropped]
        self.lines = [line for i, line in enumerate(self.lines) if i not in dropped]

    def warn_of_omission(self, line: int, row: list[str], kind: str) -> None:
        """For a line that was left out by its look, and could be data."""
        shown = quoted(" ".join(row).strip())
        self.notices.append(Caution(f"line {line} ({shown}) was left out as {kind}; if it is data, give --plain"))

    def take_first_row(self) -> list[str]:
        """Remove the first row, to use it as names."""
        del self.lines[0]
        return self.rows.pop(0)

    def is_set_apart(self, index: int) -> bool:
        """Whether an empty line stands above this row."""
        return index > 0 and self.lines[index] - self.lines[index - 1] > 1


def check_cells(count: int) -> None:
    if count > MAX_CELLS:
        raise LimitError(f"the table is past the limit of {MAX_CELLS:,} cells")


def check_area(height: int, width: int, given: int, cause: str) -> None:
    """Refuse a rectangle, before it is built, that is too large or that its `given` cells would hardly fill."""
    if height * width > max(_FREELY_PADDED, _MOST_PADDING * given):
        raise LimitError(f"{cause}, which would make a table of {height:,} by {width:,} cells, nearly all empty")
    check_cells(height * width)
