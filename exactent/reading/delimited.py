"""CSV, TSV and plain text."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice

from exactent.errors import InputError, quoted
from exactent.reading.grid import Grid, ReadOptions
from exactent.reading.numerals import is_numeral

_DELIMITERS = ("\t", ";", "|", ",", " ")  # of two that fit equally well, the earlier is taken
_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": " "}
_SAMPLE_ROWS = 200
_DECLARATION = re.compile(r'"?sep=(.)"?[,;\t]*', re.IGNORECASE)
_ONE_COLUMN = "\x1f"  # a delimiter that text does not hold


def read_delimited(text: str, options: ReadOptions) -> Grid:
    lines = text.replace("\u200b", "").split("\n")
    declared = _DECLARATION.fullmatch(lines[0].strip(" "))
    if declared:
        lines[0] = ""
    comment = _blank_comments(lines)
    delimiter = _given_delimiter(options.delimiter) or (declared and declared[1]) or _detect(lines, options.decimal)
    if delimiter == " ":
        lines = [line.replace("\t", " ").strip() for line in lines]
    grid = Grid([], [], delimiter)
    needs_csv = '"' in text or delimiter == " "
    for number, row in _rows(lines, delimiter, strict=True) if needs_csv else _unquoted_rows(lines, delimiter):
        grid.rows.append(row)
        grid.lines.append(number)
    grid.comment = next((row for _, row in _rows([comment], delimiter, strict=False)), None)
    return grid


def _given_delimiter(name: str | None) -> str | None:
    delimiter = _DELIMITER_NAMES.get(name or "", name)
    if delimiter is not None and (len(delimiter) != 1 or delimiter in '"\n\r'):
        raise InputError(f"--delimiter takes one character, 'tab' or 'space', not {quoted(name)}")
    return delimiter


def _blank_comments(lines: list[str]) -> str:
    """Blank the # lines, and return the last of those that lead the file."""
    last, leading = "", True
    for index, line in enumerate(lines):
        if line[:1] == "#" and (line[1:2] in " #" or (leading and not line.startswith("#N/A"))):
            last, lines[index] = line[1:].strip(" ") if leading else last, ""
        elif leading and line.strip():
            leading = False
    return last


def _unquoted_rows(lines: Iterable[str], delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """As `_rows`, and faster."""
    for number, line in enumerate(lines, 1):
        if any(cells := list(map(str.strip, line.split(delimiter)))):
            yield number, cells


def _rows(lines: Iterable[str], delimiter: str, *, strict: bool) -> Iterator[tuple[int, list[str]]]:
    """The rows that hold anything. A lone "" is how pandas and R write a missing value in one column, and is kept."""
    quotes = 0

    def counted() -> Iterator[str]:
        nonlocal quotes
        for line in lines:
            quotes = line.count('"')
            yield line + "\n"

    reader, start = csv.reader(counted(), delimiter=delimiter, skipinitialspace=True), 1
    try:
        for row in reader:
            if strict and row and "\n" in row[-1] and not quotes:
                raise InputError(f"line {start}: a quotation mark is never closed")
            cells = list(map(str.strip, row))
            if any(cells) or (quotes and len(cells) == 1):
                yield start, cells
            start = reader.line_num + 1
    except csv.Error as error:
        if strict:
            raise InputError(f"line {start}: {error}; check its quotation marks and the delimiter") from None


def _detect(lines: list[str], decimal: str | None) -> str:
    """The delimiter that splits the most rows alike, and best of all into numbers."""
    sample = list(islice((line for line in lines if line.strip()), _SAMPLE_ROWS))
    best, best_score = _ONE_COLUMN, 0.0
    for delimiter in _DELIMITERS:
        if delimiter == decimal:
            continue
        spaced = [line.replace("\t", " ").strip() for line in sample] if delimiter == " " else sample
        rows = [row for _, row in _rows(spaced, delimiter, strict=False)]
        numeric = [row for row in rows if any(map(is_numeral, row[:50])) or is_numeral(row[-1])]
        widths = Counter(len(row) for row in numeric or rows)
        split = sum(count for width, count in widths.items() if width > 1)
        score = split * (1 if numeric else 1 / (2 * _SAMPLE_ROWS))
        if 2 * split >= widths.total() and score > best_score * 1.5:
            best, best_score = delimiter, score
    if best == _ONE_COLUMN and decimal != "," and any("," in line and '"' not in line for line in sample[1:]):
        return ","  # a few commas: leave it to the table to report them
    return best
