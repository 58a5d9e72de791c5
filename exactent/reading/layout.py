"""Finds the header and the body among a file's rows, leaving out titles, footnotes and repeated headers."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection
from itertools import pairwise

from exactent.errors import InputError, quoted
from exactent.reading.grid import Grid
from exactent.reading.numerals import is_missing, is_numeral

_HEAD_ROWS = 50  # the header is looked for among these
_LOOKS_LIKE_DATA = re.compile(r"[-+<>~.]?[0-9][^ ]{0,12}|#[A-Z/0]+[!?]|=.*|[-+]?inf(inity)?|[-?]+", re.IGNORECASE)
_YEAR = re.compile(r"(19|20)[0-9]{2}")
_UNIT = re.compile(r"|-|%|°.?|\([^0-9].*\)|\[[^0-9].*\]")
_TOTAL_NAME = re.compile(r"(grand )?(totals?|sum|summe|gesamt|totale|totaal|somme)\b.*|.* totals?:?")
_LABEL_NAME = re.compile(
    r"|#|unnamed:? ?0|(.*[ _.])?(id|idx|index|code)|no\.?|nr\.?|row|row ?names?|rank|species|taxon|taxa|otu|name|label"
    r"|category|class|symbol|pattern|site|plot|station|sample|year|month|day|date|time|step"
)


def name_key(name: str) -> str:
    """Names match whatever their letter case, spacing and Unicode form."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().replace("_", " ").split())


def names_labels(name: str) -> bool:
    """Whether a column of this name labels its rows."""
    return _LABEL_NAME.fullmatch(name_key(name)) is not None


def names_total(label: str) -> bool:
    return _TOTAL_NAME.fullmatch(name_key(label)) is not None


def is_run(cells: list[str]) -> bool:
    """Whether the cells are whole numbers that rise by one."""
    if len(cells) < 2 or not all(cell.isascii() and cell.isdigit() and len(cell) < 19 for cell in cells):
        return False
    return all(int(after) - int(before) == 1 for before, after in pairwise(cells))


def find_header(grid: Grid, has_header: bool | None, expected: Collection[str]) -> list[str] | None:
    """The names of the columns, if any. `grid` is left with the body alone, its rows all of one width."""
    header = grid.header
    if header is None:
        start = _first_row(grid, expected)
        if start:
            grid.notices.append(
                f"{start} line{'s' * (start > 1)} above the table left out, to line {grid.lines[start - 1]}"
            )
        del grid.rows[:start], grid.lines[:start]
        if _starts_with_header(grid, expected) if has_header is None else has_header:
            header = grid.rows.pop(0)
            del grid.lines[0]
        elif grid.comment and len(grid.comment) == len(grid.rows[0]) and has_header is None:
            header = grid.comment
    _drop_other_rows(grid, header)
    if not grid.rows:
        raise InputError(f"there are no rows of numbers, only {quoted(','.join(header or []))}")
    return _square(grid, header)


def _filled(row: list[str]) -> int:
    return sum(map(bool, row))


def _is_text(row: list[str]) -> bool:
    return not any(is_numeral(cell) or _LOOKS_LIKE_DATA.fullmatch(cell) or (cell and is_missing(cell)) for cell in row)


def _names_held(row: list[str], expected: Collection[str]) -> int:
    """How many names that were asked for the row holds, other than those that could be positions."""
    names = {
        name_key(name) for name in expected if not (name.isascii() and name.isdigit() and int(name[:9]) <= len(row))
    }
    return len(names.intersection(map(name_key, row)))


def _first_row(grid: Grid, expected: Collection[str]) -> int:
    """The index of the header, or else of the first row of data."""
    head = grid.rows[:_HEAD_ROWS]
    width = Counter(map(len, grid.rows[: 4 * _HEAD_ROWS][::-1])).most_common(1)[0][0]
    for index, row in enumerate(head):
        spans = len(row) >= width - 1 and (width == 1 or _filled(row) > 1 or not row[0])
        if _names_held(row, expected) >= (1 if spans else 2):
            return index
    first_data = next((i for i, row in enumerate(head) if not _is_text(row) and not _is_remark(row, width)), 1)
    candidates = [i for i, row in enumerate(head[:first_data]) if not _is_remark(row, width)]
    if not candidates:
        return min(first_data, len(head) - 1)
    # Of several rows of text the header is the fullest, and of those the last.
    return max(candidates, key=lambda i: (min(_filled(head[i]) + (not head[i][0]), width), i))


def _is_remark(row: list[str], width: int) -> bool:
    """Whether the row is text that does not span the table, as a title or a footnote is."""
    if not row[0] or is_numeral(row[0]) or is_missing(row[0]):
        return False
    return (width > 1 and _filled(row) == 1 and (len(row) < width or " " in row[0])) or len(row) < width - 1


def _starts_with_header(grid: Grid, expected: Collection[str]) -> bool:
    first, below = grid.rows[0], grid.rows[1:_HEAD_ROWS]
    if not any(first):
        return False
    if _is_text(first) or _names_held(first, expected):
        return True
    if not below:
        return False
    for position, cell in enumerate(first):
        numbers_below = all(len(row) > position and is_numeral(row[position]) for row in below)
        if cell and _is_text([cell]) and numbers_below:
            return True
    if len(first) > 1 and names_labels(first[0]) and all(first[1:]) and all(row[0] for row in below):
        return True
    years = [cell for cell in first if _YEAR.fullmatch(cell)]
    if len(years) >= max(len(first) - (not is_numeral(first[0])), 2) and not _YEAR.fullmatch(below[0][-1]):
        raise InputError(f"line {grid.lines[0]} could be names or data: give --header or --no-header")
    return False


def _drop_other_rows(grid: Grid, header: list[str] | None) -> None:
    width = len(header or (grid.rows[0] if grid.rows else []))
    while len(grid.rows) > 1 and _is_footnote(grid.rows[-1], width, grid.lines[-1] - grid.lines[-2] > 1):
        grid.notices.append(f"line {grid.lines.pop()} below the table left out: {quoted(grid.rows.pop()[0])}")
    if header and len(grid.rows) > 1 and width > 1 and any(grid.rows[0]) and all(map(_UNIT.fullmatch, grid.rows[0])):
        grid.notices.append(f"line {grid.lines.pop(0)} left out as a row of units")
        del grid.rows[0]
    if header and _is_text(header) and header in grid.rows:
        grid.notices.append("repeats of the header left out")
        grid.lines[:] = [line for line, row in zip(grid.lines, grid.rows, strict=True) if row != header]
        grid.rows[:] = [row for row in grid.rows if row != header]


def _is_footnote(row: list[str], width: int, set_apart: bool) -> bool:
    if set_apart and row[0] and _is_text(row):
        return True
    return _is_remark(row, width) and _is_text(row[:1]) and (len(row) < width or set_apart)


def _square(grid: Grid, header: list[str] | None) -> list[str] | None:
    """Pad short rows, refuse long ones, and drop the columns that are empty throughout at either side."""
    rows = grid.rows
    if header and all(len(row) == len(header) + 1 for row in rows) and any(row[-1] for row in rows):
        if (
            grid.delimiter == ","
            and all(is_numeral(",".join(row[-2:])) for row in rows)
            and not is_run([row[0] for row in rows])
        ):
            raise InputError(
                f"line {grid.lines[0]} has one field more than the header; for decimal commas in a single column "
                "give --decimal , and otherwise name every column"
            )
        header = ["", *header]  # R leaves the column of row names unnamed
    width = len(header) if header else max(map(len, rows))
    for row, line in zip(rows, grid.lines, strict=True):
        if len(row) != width:
            if any(row[width:]):
                raise InputError(
                    f"line {line} has {len(row)} fields and the header {width}: check for a stray delimiter "
                    "or missing quotes, or give --delimiter or --decimal"
                )
            row[:] = (row + [""] * width)[:width]
    used = [i for i in range(width) if (header and header[i]) or any(row[i] for row in rows)] or [0]
    if len(used) < width:
        kept = slice(used[0], used[-1] + 1)
        header, rows[:] = header and header[kept], [row[kept] for row in rows]
    return header
