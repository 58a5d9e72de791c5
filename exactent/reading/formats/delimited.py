"""CSV, TSV and plain text."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator

from exactent.errors import InputError, LimitError, quoted
from exactent.laws.listed import MAX_LISTED
from exactent.reading.grid import MAX_CELLS, Grid, ReadOptions
from exactent.reading.numerals import is_numeral

BLOCK_BYTES = 2**20
_HEAD_BYTES = 2**16  # always parsed here, and enough to detect the delimiter
_DELIMITERS = ("\t", ";", "|", ",", " ")  # of two that fit equally well, the earlier is taken
_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": " "}
_SAMPLE_ROWS, _SAMPLE_WIDTH = 200, 20_000
_DECLARATION = re.compile(r' *"?sep=(.)"?[,;\t]* *', re.IGNORECASE)
_ONE_COLUMN = "\x1f"  # a delimiter that text does not hold
_FIELD = re.compile(r'"[^"]*"|\S+')


def read_delimited(text: bytes, first_line: int, options: ReadOptions) -> Grid:
    """The head is parsed here. So is the rest, but for the plain blocks of a long text, which pyarrow takes."""
    start = _block_end(text, _leading_comments_end(text), _HEAD_BYTES)
    head = text[:start].decode().split("\n")
    if declared := _DECLARATION.fullmatch(head[0]):
        head[0] = ""
    comments = _take_comments(head)
    delimiter = _given_delimiter(options.delimiter) or (declared and declared[1]) or _detect(head, options.decimal)
    grid = Grid([], [], delimiter)
    grid.comments = {first_line + i: row for i, x in comments for _, row in _rows([x], delimiter, strict=False)}
    cells, line = _add_rows(grid, head, first_line, delimiter), first_line + len(head) - 1
    while start < len(text):
        end = _block_end(text, start, BLOCK_BYTES)
        block, start = text[start:end], end
        if block.strip() and (len(text) <= BLOCK_BYTES or not _added_as_block(grid, block, line, delimiter)):
            cells += _add_rows(grid, block.decode().split("\n"), line, delimiter)
        if cells > MAX_CELLS:
            raise LimitError(f"a table so wide or so uneven is limited to {MAX_CELLS:,} cells")
        line += block.count(b"\n")
    return grid


def _added_as_block(grid: Grid, text: bytes, first_line: int, delimiter: str) -> bool:
    from exactent.reading.formats.blocks import plain_block

    block = plain_block(text, first_line, delimiter)
    if block is not None:
        block.add_to(grid)
    return block is not None


def _leading_comments_end(text: bytes) -> int:
    match = re.match(rb"(?:(?:#.*)?\n)*+", text)
    return match.end() if match else 0


def _block_end(text: bytes, start: int, size: int) -> int:
    """The end of a line about `size` bytes on, and outside quotation marks if any nearby is."""
    end = first = text.find(b"\n", start + size) + 1 or len(text)
    quotes = text.count(b'"', start, end) if text.find(b'"', start, end) >= 0 else 0
    while quotes % 2 and end < min(len(text), first + _HEAD_BYTES):
        start, end = end, text.find(b"\n", end) + 1 or len(text)
        quotes += text.count(b'"', start, end)
    return first if quotes % 2 and end < len(text) else end


def _take_comments(lines: list[str]) -> list[tuple[int, str]]:
    """Blank the # lines that lead the file. Returns the index and text of the last of them, and of later comments."""
    comments = []
    for index, line in enumerate(lines):
        if line[:1] == "#" and not line.startswith("#N/A"):
            comments.append((index, line[1:].strip(" ")))
            lines[index] = ""
        elif line.strip():
            break
    return comments[-3:] + [(index, line[1:].strip(" ")) for index, line in enumerate(lines) if line[:2] == "# "]


def _given_delimiter(name: str | None) -> str | None:
    delimiter = _DELIMITER_NAMES.get(name or "", name)
    if delimiter is not None and (len(delimiter) != 1 or delimiter in '"\n\r'):
        raise InputError(f"--delimiter takes one character, 'tab' or 'space', not {quoted(name)}")
    return delimiter


def _add_rows(grid: Grid, lines: list[str], first_line: int, delimiter: str) -> int:
    """Returns the number of cells."""
    longest = max(lines, key=len)
    if len(longest) > MAX_LISTED and longest.count(delimiter) >= MAX_LISTED:
        raise LimitError(f"a line is limited to {MAX_LISTED:,} cells")
    cells, full = 0, (0, "")
    for index, row in _rows(lines, delimiter, strict=True, first_line=first_line):
        line = lines[index - first_line]
        if delimiter == " " and len(row) < full[0] and "  " in line:
            row = _aligned(row, line, full[1])
        elif delimiter == " " and is_numeral(row[-1]):
            full = len(row), line
        grid.rows.append(row)
        grid.lines.append(index)
        cells += len(row)
    return cells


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
    lines: Iterable[str], delimiter: str, *, strict: bool, first_line: int = 1
) -> Iterator[tuple[int, list[str]]]:
    """The rows that hold anything. A lone "" is how pandas and R write a missing value in one column, and is kept."""
    quotes = 0

    def prepared() -> Iterator[str]:
        nonlocal quotes
        for line in lines:
            line = "" if line[:2] in ("#", "# ", "##") else line
            quotes = line.count('"')
            yield (line.replace("\t", " ").strip() if delimiter == " " else line) + "\n"

    reader, start = csv.reader(prepared(), delimiter=delimiter, skipinitialspace=True), first_line
    try:
        for row in reader:
            if strict and row and "\n" in row[-1] and not quotes:
                raise InputError(f"line {start}: a quotation mark is never closed")
            cells = list(map(str.strip, row))
            if any(cells) or (quotes and len(cells) == 1):
                yield start, cells
            start = first_line + reader.line_num
    except csv.Error as error:
        if strict:
            raise InputError(f"line {start}: {error}; check its quotation marks and the delimiter") from None


def _detect(lines: list[str], decimal: str | None) -> str:
    """The delimiter that splits the most rows alike, and best of all into numbers."""
    sample = [line[:_SAMPLE_WIDTH] for line in lines if line.strip()][:_SAMPLE_ROWS]
    best, best_score = _ONE_COLUMN, 0.0
    for delimiter in _DELIMITERS:
        if delimiter == decimal:
            continue
        rows = [row for _, row in _rows(sample, delimiter, strict=False)]
        numeric = [row for row in rows if any(map(is_numeral, row[:50])) or is_numeral(row[-1])]
        widths = Counter(len(row) for row in numeric or rows)
        if delimiter == " " and not numeric and len(widths) > 1:
            continue  # names of several words
        split = sum(count for width, count in widths.items() if width > 1)
        score = split * (1 if numeric else 1 / (2 * _SAMPLE_ROWS))
        if 2 * split >= widths.total() and score > best_score * 1.5:
            best, best_score = delimiter, score
    if best == _ONE_COLUMN and decimal != "," and any("," in line and '"' not in line for line in sample[1:]):
        return ","  # a few commas: leave it to the table to report them
    return best
