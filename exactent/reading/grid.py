"""Rows of cells as a file holds them, before a header is looked for; and the options for reading."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class ReadOptions:
    """What a user may say where a file is ambiguous. None leaves it to be detected."""

    sheet: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    header: bool | None = None
    index: bool | None = None


@dataclass
class Grid:
    """Stripped cells without the empty rows. `lines` holds each row's line in the file."""

    rows: list[list[str]]
    lines: list[int]
    delimiter: str | None = None
    header: list[str] | None = None  # where the format itself names the columns
    comment: list[str] | None = None  # the cells of a # line just above the rows, which may be their header
    notices: list[str] = field(default_factory=list)
