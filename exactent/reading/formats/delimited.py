"""CSV, TSV, and columns separated by spaces."""

import csv
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from exactent.errors import InputError, LimitError, quoted
from exactent.laws.listed import MAX_LISTED
from exactent.reading.grid import MAX_CELLS, MAX_PACKED_WIDTH, Grid, ReadOptions
from exactent.reading.numerals import is_numeral
from exactent.reading.record import Caution

BLOCK_BYTES = 2**20
_HEAD_BYTES = 2**16  # always parsed here, and enough to detect the delimiter
_DELIMITERS = ("\t", ";", "|", ",", " ")  # of two that fit equally well, the earlier is taken
_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": " "}
_SAMPLE_ROWS, _SAMPLE_WIDTH = 200, 20_000
_DECLARATION = re.compile(r' *"?sep=(.)"?[,;\t]* *', re.IGNORECASE)
_ONE_COLUMN = "\x1f"  # a delimiter that text does not hold
_FIELD = re.compile(r'"[^"]*"|\S+')


class _Syntax(NamedTuple):
    delimiter: str
    comment_mark: str = ""  # "#", "%" or none
    is_plain: bool = False  # whether each line is a row, whatever its quotation marks

    def is_comment(self, line: str) -> bool:
        """Amid the rows, a space or a second mark must follow the mark: "#N/A" and "#tag" are cells."""
        mark = self.comment_mark
        return bool(mark) and line[:2] in (mark, mark + " ", mark + mark)


def read_delimited(text: bytes, first_line: int, options: ReadOptions) -> Grid:
    """The head is parsed here. So is the rest, but for the plain blocks of a long text, which pyarrow takes."""
    mark = "" if options.plain else _comment_mark(text)
    start = _block_end(text, _leading_comments_end(text, mark), _HEAD_BYTES)
    head, grid = text[:start].decode().split("\n"), Grid([], [])
    if declared := _DECLARATION.fullmatch(head[0]):
        head[0] = ""
        grid.record.leave_out_lines([first_line], "it names the delimiter")
    leading = _take_leading_comments(head, mark)
    grid.delimiter = _given_delimiter(options.delimiter) or (declared[1] if declared else _detect(head, mark, options))
    syntax = _Syntax(grid.delimiter, mark, options.plain)
    grid.comments = {first_line + index: _comment_cells(line, syntax) for index, line in leading.items()}
    cells, line = _add_rows(grid, head, first_line, syntax), first_line + len(head) - 1
    is_long = len(text) > BLOCK_BYTES and not (grid.rows and len(grid.rows[-1]) > MAX_PACKED_WIDTH)
    while start < len(text):
        end = _block_end(text, start, BLOCK_BYTES)
        block, start = text[start:end], end
        if block.strip() and not (is_long and _added_as_block(grid, block, line, syntax)):
            cells += _add_rows(grid, block.decode().split("\n"), line, syntax)
        if cells > MAX_CELLS:
            raise LimitError(f"a table so wide or so uneven is limited to {MAX_CELLS:,} cells")
        line += block.count(b"\n")
    return grid


def _added_as_block(grid: Grid, text: bytes, first_line: int, syntax: _Syntax) -> bool:
    from exactent.reading.formats.blocks import plain_block

    block = plain_block(text, first_line, syntax.delimiter, syntax.comment_mark)
    if block is not None:
        grid.add_block(block)
    return block is not None


def _block_end(text: bytes, start: int, size: int) -> int:
    """The end of a line about `size` bytes on, and outside quotation marks if any nearby is."""
    end = first = text.find(b"\n", start + size) + 1 or len(text)
    quotes = text.count(b'"', start, end) if text.find(b'"', start, end) >= 0 else 0
    while quotes % 2 and end < min(len(text), first + _HEAD_BYTES):
        start, end = end, text.find(b"\n", end) + 1 or len(text)
        quotes += text.count(b'"', start, end)
    return first if quotes % 2 and end < len(text) else end


# Comments


def _comment_mark(text: bytes) -> str:
    """MATLAB and COMSOL use %. One such line alone may instead be a header such as "%cover,site"."""
    return "%" if re.match(rb"\s*(%.*\n\s*%|% [^,;\t\n]*\n)", text) else "#"


def _leading_comments_end(text: bytes, mark: str) -> int:
    match = re.match(rb"(?:(?:%s.*)?\n)*+" % mark.encode(), text) if mark else None
    return match.end() if match else 0


def _take_leading_comments(lines: list[str], mark: str) -> dict[int, str]:
    """Blank the comments that lead the file, and return them by index. They need no space after the mark."""
    comments = {}
    for index, line in enumerate(lines):
        if mark and line.startswith(mark) and not line.startswith("#N/A"):
            comments[index], lines[index] = line, ""
        elif line.strip():
            break
    return comments


def _comment_cells(line: str, syntax: _Syntax) -> list[str]:
    """With the mark still on the first."""
    rows = _rows([line], _Syntax(syntax.delimiter, is_plain=True), strict=False)
    return next((row for _, row in rows), [line[:1]])


# Rows


def _add_rows(grid: Grid, lines: list[str], first_line: int, syntax: _Syntax) -> int:
    """Returns the number of cells."""
    delimiter, longest = syntax.delimiter, max(lines, key=len)
    if len(longest) > MAX_LISTED and longest.count(delimiter) >= MAX_LISTED:
        raise LimitError(f"a line is limited to {MAX_LISTED:,} cells")
    if (rows := _rows_at_once(lines, syntax)) is not None:
        grid.rows += [row for row in rows if any(row)]
        grid.lines += [number for number, row in enumerate(rows, first_line) if any(row)]
        return sum(map(len, rows))
    comments: dict[int, str] = {}
    cells, full_width, full_line = 0, 0, ""
    for number, row in _rows(lines, syntax, strict=True, first_line=first_line, comments=comments):
        line = lines[number - first_line]
        if delimiter == " " and len(row) < full_width and "  " in line:
            row = _aligned(row, line, full_line)
        elif delimiter == " " and is_numeral(row[-1]):
            full_width, full_line = len(row), line
        if '"' in line:
            _warn_of_swallowed_rows(grid, row, number, delimiter)
        grid.rows.append(row)
        grid.lines.append(number)
        cells += len(row)
    grid.comments |= {number: _comment_cells(line, syntax) for number, line in comments.items()}
    return cells


def _rows_at_once(lines: list[str], syntax: _Syntax) -> list[list[str]] | None:
    """One row for each line, as `_rows` would give it but quicker. None if any line needs more care."""
    text = "\n" + "\n".join(lines)
    if syntax.delimiter == " " or (syntax.comment_mark and f"\n{syntax.comment_mark}" in text):
        return None
    if '"' not in text:
        return [_split(line, syntax.delimiter) for line in lines]
    if any(line.count('"') % 2 for line in lines):
        return None
    try:
        reader = csv.reader([*lines, ""], delimiter=syntax.delimiter, skipinitialspace=True)
        rows = [list(map(str.strip, row)) for row in reader]
    except csv.Error:
        return None
    is_one_row_a_line = len(rows) == len(lines) + 1
    has_lone_quotes = any(row == [""] for row in rows)
    return rows[:-1] if is_one_row_a_line and not has_lone_quotes else None


def _warn_of_swallowed_rows(grid: Grid, row: list[str], number: int, delimiter: str) -> None:
    """A cell may span lines. But if they hold delimiters as rows do, its quotation marks may be strays."""
    whole = delimiter.join(row)
    if "\n" not in whole or any(isinstance(notice, Caution) for notice in grid.notices):
        return
    lines = [line for line in whole.split("\n") if line]
    if 2 * sum(line.count(delimiter) >= len(row) - 1 for line in lines) > len(lines):
        last = number + whole.count("\n")
        grid.notices.append(
            Caution(
                f"lines {number} to {last} were read as one row, because quotation marks join them; "
                "if each is a row of its own, give --plain"
            )
        )


def _aligned(row: list[str], line: str, full_line: str) -> list[str]:
    """A row with blanks in it, where each of its fields stands under just one field of a full line."""
    columns = [field.span() for field in _FIELD.finditer(full_line[:_SAMPLE_WIDTH])]
    placed, column = [""] * len(columns), 0
    for field, cell in zip(_FIELD.finditer(line), row, strict=False):
        while column < len(columns) and columns[column][1] <= field.start():
            column += 1
        if sum(start < field.end() for start, _ in columns[column : column + 2]) != 1 or placed[column]:
            return row
        placed[column] = cell
    return placed


def _rows(
    lines: Sequence[str], syntax: _Syntax, *, strict: bool, first_line: int = 1, comments: dict[int, str] | None = None
) -> Iterator[tuple[int, list[str]]]:
    """The rows that hold anything, each with its line. Comments go into `comments`."""
    delimiter, index = syntax.delimiter, 0
    while index < len(lines):
        line, number, height = lines[index], first_line + index, 1
        if syntax.is_comment(line):
            if comments is not None:
                comments[number] = line
            index += 1
            continue
        if delimiter == " ":
            line = line.replace("\t", " ").strip()
        if '"' not in line or _has_stray_quote(lines, index, syntax):
            cells = _split(line, delimiter)
        else:
            try:
                cells, height = _quoted_row(line, lines, index, delimiter)
            except InputError as error:
                if strict:
                    raise InputError(f"line {number}: {error}") from None
                cells = _split(line, delimiter)
        # A lone "" is how pandas and R write a missing value in one column.
        if any(cells) or (len(cells) == 1 and '"' in line):
            yield number, cells
        index += height


def _split(line: str, delimiter: str) -> list[str]:
    cells = line.split(delimiter)
    if delimiter == " ":
        cells = list(filter(None, cells))
    is_bare = " " not in line and (line.replace("\t", "") if delimiter == "\t" else line).isprintable()
    return cells if is_bare else list(map(str.strip, cells))


def _has_stray_quote(lines: Sequence[str], index: int, syntax: _Syntax) -> bool:
    """Whether a quotation mark without a partner on its line is part of a label, and opens no cell of several lines."""
    if lines[index].count('"') % 2 == 0:
        return False
    if syntax.is_plain or syntax.delimiter == " ":
        return True
    return syntax.delimiter == "\t" and len({x.count("\t") for x in lines[max(index - 1, 0) : index + 2] if x}) == 1


def _quoted_row(line: str, lines: Sequence[str], index: int, delimiter: str) -> tuple[list[str], int]:
    """The cells of the row that starts with `line`, which is lines[index], and how many lines it takes."""

    def source() -> Iterator[str]:
        yield line + "\n"
        for following in range(index + 1, len(lines) if delimiter != " " else 0):
            yield lines[following] + "\n"
        raise InputError("a quotation mark is never closed; if it is part of a label, give --plain")

    reader = csv.reader(source(), delimiter=delimiter, skipinitialspace=True)
    try:
        return list(map(str.strip, next(reader))), reader.line_num
    except csv.Error as error:
        raise InputError(f"{error}; check its quotation marks and the delimiter") from None


# The delimiter


def _given_delimiter(name: str | None) -> str | None:
    delimiter = _DELIMITER_NAMES.get(name or "", name)
    if delimiter is not None and (len(delimiter) != 1 or delimiter in '"\n\r'):
        raise InputError(f"--delimiter takes one character, 'tab' or 'space', not {quoted(name)}")
    return delimiter


def _is_full_rectangle(rows: list[list[str]]) -> bool:
    """Apart from the top left cell, and from a title or a footnote that holds no number."""
    rows = [row for row in rows if len(row) > 1 or any(map(is_numeral, " ".join(row).split()))]
    return len(rows) > 1 and all(len(row) == len(rows[0]) > 1 and all(row) for row in rows[1:])


def _detect(lines: list[str], mark: str, options: ReadOptions) -> str:
    """The delimiter that splits the most rows alike, and best of all into numbers."""
    sample = list(islice((line[:_SAMPLE_WIDTH] for line in lines if line.strip()), _SAMPLE_ROWS))
    best, best_score = _ONE_COLUMN, 0.0
    for delimiter in _DELIMITERS:
        if delimiter == options.decimal:
            continue
        rows = [row for _, row in _rows(sample, _Syntax(delimiter, mark, options.plain), strict=False)]
        numeric = [row for row in rows if any(map(is_numeral, row[:50])) or is_numeral(row[-1])]
        widths = Counter(len(row) for row in numeric or rows)
        if delimiter == "\t" and _is_full_rectangle(rows):
            return delimiter  # whatever spaces and commas the names hold
        if delimiter == " " and not numeric and len(widths) > 1:
            continue  # names of several words
        split = sum(count for width, count in widths.items() if width > 1)
        score = split if numeric else split / (2 * _SAMPLE_ROWS)  # any split into numbers beats any into words
        if 2 * split >= widths.total() and score > best_score * 1.5:
            best, best_score = delimiter, score
    if best == _ONE_COLUMN and options.decimal != "," and any("," in x and '"' not in x for x in sample[1:]):
        return ","  # a few commas: leave it to the table to report them
    return best
