"""Rows of cells as a file holds them, before a header is looked for; and the options for reading."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from exactent.errors import LimitError

if TYPE_CHECKING:
    from exactent.reading.packed import Block

MAX_CELLS = 50_000_000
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


class Caution(str):
    """A notice that the result may well be wrong."""


@dataclass
class Grid:
    """Stripped cells without the empty rows. `lines` holds each row's line in the file.

    Of a long run of plain rows, `rows` has only the first and the last. Those between are in `blocks`, under the line
    of the first.
    """

    rows: list[list[str]]
    lines: list[int]
    delimiter: str | None = None
    header: list[str] | None = None  # where the format itself names the columns
    comments: dict[int, list[str]] = field(default_factory=dict)  # by line; one above the rows may be their header
    notices: list[str] = field(default_factory=list)
    blocks: dict[int, Block] = field(default_factory=dict)

    def keep(self, indices: Sequence[int]) -> None:
        self.rows, self.lines = [self.rows[i] for i in indices], [self.lines[i] for i in indices]

    def is_set_apart(self, index: int) -> bool:
        """Whether an empty line stands above this row."""
        return index > 0 and self.lines[index] - self.lines[index - 1] > 1


def check_area(height: int, width: int, given: int, cause: str) -> None:
    """Refuse a rectangle, before it is built, that is too large or that its `given` cells would hardly fill."""
    if height * width > max(_FREELY_PADDED, _MOST_PADDING * given):
        raise LimitError(f"{cause}, which would make a table of {height:,} by {width:,} cells, nearly all empty")
    if height * width > MAX_CELLS:
        raise LimitError(f"the table is past the limit of {MAX_CELLS:,} cells")


def span_text(first: int, last: int) -> str:
    return f"line {first}" if first == last else f"lines {first} to {last}"
