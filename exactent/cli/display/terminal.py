"""Tables and sentences laid out for a terminal's width. No number or word is ever split."""

import os
import re
from collections.abc import Iterator, Sequence
from itertools import compress, groupby, zip_longest
from operator import itemgetter
from typing import NamedTuple, TextIO

from exactent.reporting.reports import Row, cell_text, columns_of, printable

UNLIMITED = 10**9
_GAP = 2
_USUAL_WIDTH = 80
_NARROWEST_PROSE = 20  # a column of sentences is folded no further
_FEW_ROWS = 2  # are stacked sooner than spread over several tables


class _Column(NamedTuple):
    name: str
    cells: list[str]
    width: int


def width_of(stream: TextIO | None) -> int:
    """The columns of the terminal that `stream` leads to; a file or a pipe has no limit."""
    if stream is None or not stream.isatty():
        return UNLIMITED
    try:
        columns = os.get_terminal_size(stream.fileno()).columns
    except (OSError, ValueError):
        columns = 0
    stated = os.environ.get("COLUMNS", "")
    return min(filter(None, [columns, int(stated) if stated.isdecimal() else 0]), default=_USUAL_WIDTH)


def _length(text: str) -> int:
    if text.isascii():
        return len(text)
    from rich.cells import cell_len

    return cell_len(text)


def _filled(words: Sequence[str], width: int, indent: str = "") -> list[str]:
    """Each word comes with the space before it. One longer than a line stands alone, for the terminal to fold."""
    lines = [words[0]] if words else [""]
    for word in words[1:]:
        if _length(lines[-1]) + _length(word) <= width:
            lines[-1] += word
        else:
            bare = word.lstrip(" ")
            lines.append(bare if len(indent) + _length(bare) > width else indent + bare)
    return lines


def _folded(line: str, width: int, indent: str = "") -> list[str]:
    if _length(line) <= width:
        return [line]
    words = []
    for word in re.findall(r" *[^ ]+", line.rstrip(" ")):  # a list too long for any line breaks after its commas
        words += re.split(r"(?<=,)(?=.)", word) if _length(word.lstrip(" ")) > width else [word]
    return _filled(words, width, indent)


def prose(text: str, width: int) -> str:
    """The text with its long lines broken between words. What continues an indented line is indented further."""
    lines = []
    for line in text.split("\n"):
        depth = len(line) - len(line.lstrip(" "))
        lines += _folded(line, width, " " * (depth and depth + _GAP))
    return "\n".join(lines)


def table_text(rows: Sequence[Row], width: int) -> str:
    """The rows in aligned columns.

    Where they are too wide, each of these is tried in turn: constant columns move to a line above; sentences and lists
    fold inside their column; a long name that many rows share heads a table of its own; the columns spread over several
    tables, which repeat those that tell the rows apart; and each row becomes a stack of names and values.
    """
    columns = [_column(printable(name), [cell_text(row.get(name)) for row in rows]) for name in columns_of(rows)]
    if _span(columns) <= width:
        return _grid(columns)
    varying = [column for column in columns if len(set(column.cells)) > 1]
    if not varying:
        return _stacked(columns, width)
    constants = [f" {_stated(x.name, x.cells[0])}," for x in columns if x.cells[0] and len(set(x.cells)) == 1]
    heading = prose("\n".join(_filled(constants, width)).strip(" ,"), width)
    if _span(whole := _narrowed(varying, width)) <= width:
        return "\n\n".join(filter(None, [heading, _grid(whole)]))
    if varying[0].width > _NARROWEST_PROSE:
        runs = groupby(zip(varying[0].cells, rows, strict=True), key=itemgetter(0))
        sections = [[row for _, row in run] for _, run in runs]
        if len(rows) > 2 * _FEW_ROWS * len(sections):
            return "\n\n".join(table_text(section, width) for section in sections)
    panels = _panels(varying, width) if len(rows) > _FEW_ROWS else []
    return "\n\n".join(filter(None, [heading, *(map(_grid, panels) if panels else [_stacked(varying, width)])]))


def _stated(name: str, cell: str) -> str:
    return f"{name} {cell}" if cell.startswith(("<", ">")) else f"{name} = {cell}"


def _column(name: str, cells: list[str]) -> _Column:
    return _Column(name, cells, max(map(_length, [name, *cells])))


def _span(columns: Sequence[_Column]) -> int:
    return sum(column.width + _GAP for column in columns) - _GAP


def _narrowed(columns: Sequence[_Column], width: int) -> list[_Column]:
    """The columns as near to `width` as they come without splitting a word, with the widest narrowed first."""
    fitted = list(columns)
    for index in sorted(range(len(columns)), key=lambda index: -columns[index].width):
        column, excess = columns[index], _span(fitted) - width
        if excess > 0 and column.width > _NARROWEST_PROSE:
            pieces = (piece for cell in {column.name, *column.cells} for piece in re.split(" |(?<=,)", cell))
            fitted[index] = column._replace(width=max(column.width - excess, *map(_length, pieces), _NARROWEST_PROSE))
    return fitted


def _keys(columns: Sequence[_Column]) -> list[_Column]:
    """From the left, the columns that help to tell the rows apart; none if rows repeat."""
    keys: list[_Column] = []
    distinct = 1
    for column in columns:
        if (count := len(set(zip(*(x.cells for x in [*keys, column]), strict=True)))) > distinct:
            keys, distinct = [*keys, column], count
        if distinct == len(column.cells):
            return keys
    return []


def _panels(columns: list[_Column], width: int) -> list[list[_Column]]:
    """Filled from the right, so that the results, which stand there, stay together. Empty where one would not fit."""
    if not (keys := _keys(columns)):
        return []
    groups: list[list[_Column]] = []
    others, narrow = [column for column in columns if column not in keys], _narrowed(keys, 0)
    for column in reversed(others):
        if groups and not _is_rare_remark(groups[0][0]) and _span([*narrow, column, *groups[0]]) <= width:
            groups[0].insert(0, column)
        else:
            groups.insert(0, [column])
    panels = [_narrowed(_without_empty_rows(keys, group), width) for group in groups]
    return panels if all(_span(panel) <= width for panel in panels) else []


def _is_rare_remark(column: _Column) -> bool:
    """It takes a short table of its own."""
    return column.width > _NARROWEST_PROSE and 2 * column.cells.count("") > len(column.cells)


def _without_empty_rows(keys: Sequence[_Column], group: Sequence[_Column]) -> list[_Column]:
    filled = list(map(any, zip(*(column.cells for column in group), strict=True)))
    return [column._replace(cells=list(compress(column.cells, filled))) for column in [*keys, *group]]


def _grid(columns: Sequence[_Column]) -> str:
    widths = [column.width for column in columns]
    rule = " ".join("-" * (width + 1) for width in widths)[:-1]
    body = (line for row in zip(*(x.cells for x in columns), strict=True) for line in _row_lines(row, widths))
    return "\n".join([*_row_lines([column.name for column in columns], widths), rule, *body])


def _row_lines(cells: Sequence[str], widths: Sequence[int]) -> Iterator[str]:
    line = (" " * _GAP).join(map(str.ljust, cells, widths))
    if line.isascii() and len(line) == sum(widths) + _GAP * (len(widths) - 1):
        yield line.rstrip()
        return
    for parts in zip_longest(*map(_folded, cells, widths), fillvalue=""):
        padded = (part + " " * (width - _length(part)) for part, width in zip(parts, widths, strict=True))
        yield (" " * _GAP).join(padded).rstrip()


def _stacked(columns: Sequence[_Column], width: int) -> str:
    margin = max(_length(column.name) for column in columns) + _GAP
    records = []
    for row in zip(*(column.cells for column in columns), strict=True):
        pairs = (x.name + " " * (margin - _length(x.name)) + cell for x, cell in zip(columns, row, strict=True) if cell)
        records.append("\n".join(line for pair in pairs for line in _folded(pair, width, " " * margin)))
    return "\n\n".join(records)
