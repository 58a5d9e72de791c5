"""Finds the names of the columns among titles, preambles and further rows of names or units."""

import re
from collections import Counter
from collections.abc import Collection

from exactent.errors import InputError
from exactent.reading import names
from exactent.reading.grid import Grid, span_text
from exactent.reading.names import means, name_key, unquoted
from exactent.reading.numerals import is_numeral
from exactent.reading.rows import Shape, extent, filled, is_data, is_formats, is_remark, is_text, is_unit

HEAD_ROWS = 200  # the header is looked for among these
_YEAR = re.compile(r"(19|20)[0-9]{2}")
_NAMES_ITS_ROW = rf"{names.LABEL}|{names.DATE}|units?|ticker|price|attributes"  # the first cell of a header row
_NO_SLIP = re.compile(r"[(\[°%].*|deg.*|[^\W\d].*[:=/].+|[^\W\d]+ [^\W\d]+-[123]")  # a setting, or a unit
_USUAL_NAME = rf"{names.LABEL}|{names.DATE}|{names.VALUE}|(yy)?yy"


def take_header(grid: Grid, has_header: bool | None, expected: Collection[str]) -> list[str] | None:
    """The names of the columns, if any. They are removed from `grid`, with everything above them."""
    shape = Shape.of(grid.rows)
    start = named_row(grid, expected)
    if start is None:
        start = 0 if has_header is False and shape.width == 1 else _first_row(grid, shape)
    if start:
        grid.notices.append(f"{span_text(grid.lines[0], grid.lines[start - 1])} above the table left out")
    above, top = grid.rows[start - 1 : start], grid.lines[start - 1] if start else 0
    del grid.rows[:start], grid.lines[:start]
    if not (_starts_with_header(grid, shape, expected) if has_header is None else has_header):
        return _commented_header(grid, shape, top) if has_header is None else None
    header = grid.rows.pop(0)
    del grid.lines[0]
    while len(grid.rows) > 1 and _continues_header(grid.rows[0], header, shape):
        grid.notices.append(f"line {grid.lines.pop(0)} was taken as a further row of names or units")
        header = _combined(header, grid.rows.pop(0))
    header = _under(above[0], header) if above and filled(above[0]) > 1 and is_text(above[0]) else header
    return list(map(unquoted, header))


def named_row(grid: Grid, expected: Collection[str]) -> int | None:
    """The first row that holds names that were asked for, and is as wide as the rows below it."""
    for index, row in enumerate(grid.rows[:HEAD_ROWS] if expected else []):
        if held := _names_held(row, expected):
            width = Shape.of(grid.rows[index:][:20]).width
            spans = width - 1 <= len(row) and (width == 1 or filled(row) > 1 or not row[0])
            if held > 1 or (spans and not _is_sentence(row, grid)):
                return index
    return None


def _names_held(row: list[str], expected: Collection[str]) -> int:
    """How many names that were asked for the row holds, other than those that could be positions."""
    keys = {name_key(x) for x in expected if not (x.isascii() and x.isdigit() and int(x[:9]) <= len(row))}
    return len(keys.intersection(map(name_key, row))) if keys else 0


def _is_sentence(row: list[str], grid: Grid) -> bool:
    """Whether the row is prose that the delimiter has cut up."""
    if grid.delimiter == " ":
        return len(row) > 3 and row[-1].endswith((".", ":", ").")) and row[-1][:-1].islower()
    return len(row) > 1 and row[0].count(" ") > 2


def _first_row(grid: Grid, shape: Shape) -> int:
    """The index of the header, or else of the first row of data."""
    head, width = grid.rows[:HEAD_ROWS], shape.width
    first_data = next((i for i, row in enumerate(head) if _opens_data(grid, i, shape)), min(1, len(head) - 1))
    above = [i for i in range(first_data) if not is_remark(head[i], width)]
    texts = [i for i in above if is_text(head[i]) or 2 * shape.misfits(head[i]) > len(shape.values)]
    if not texts:
        return min(above, default=first_data)

    def merit(index: int) -> tuple[int, ...]:
        """Of equals the first is taken, so that a row of data with text in it is reported, and not made the header."""
        row = head[index]
        return (
            len(row) >= width - 1 and extent(row) <= width and not _is_sentence(row, grid),
            index == texts[0] or not all(map(is_unit, row)),
            min(len(set(filter(None, row))) + (not row[0]), width),
            not grid.is_set_apart(index + 1) if index + 1 < len(head) else True,
            sum(means(cell, _USUAL_NAME) for cell in row[:3] if cell),
            width > 1 or not re.fullmatch(r"[^(\[]* [^(\[]*", row[0]),  # a title has several words, and no unit
            -index,
        )

    return max(texts, key=merit)


def _opens_data(grid: Grid, index: int, shape: Shape) -> bool:
    """A setting in a preamble, as "Interval,10", can look like data; but a wider header follows it."""
    row = grid.rows[index]
    if not shape.fits(row):
        return False
    if is_data(row[0]) or extent(row) == shape.width:
        return True
    widest_above = max(map(filled, grid.rows[:index]), default=0)
    headers = (x for x in grid.rows[index:HEAD_ROWS] if is_text(x) and filled(x) > max(filled(row), widest_above))
    return not any(headers)


def _starts_with_header(grid: Grid, shape: Shape, expected: Collection[str]) -> bool:
    first, below = grid.rows[0], grid.rows[1:50]
    if not any(first):
        return False
    if is_text(first) or _names_held(first, expected):
        return True
    if not below:
        return False
    misfits = shape.misfits(first)
    if misfits > 1 or (misfits and not is_data(first[0]) and shape.misfits(first[:1]) + means(first[0], names.LABEL)):
        return True
    if len(first) > 1 and means(first[0], names.LABEL) and all(first[1:]) and all(row[0] for row in below):
        return True
    if misfits and (first[0] == "0" or any(means(cell, _USUAL_NAME) for cell in first[1:50] if cell)):
        return True
    years = [cell for cell in first if _YEAR.fullmatch(cell)]
    if misfits or (len(years) >= max(len(first) - (not is_numeral(first[0])), 2) and not _YEAR.fullmatch(below[0][-1])):
        raise InputError(f"line {grid.lines[0]} could be names, or data that is mistyped: give --header or --no-header")
    return False


def _commented_header(grid: Grid, shape: Shape, top: int) -> list[str] | None:
    """The last # line between line `top` and the rows, if it is as wide; or the one above it, if it gives units."""
    comments = [row for line, row in grid.comments.items() if top < line < grid.lines[0]]
    fitting = [row for row in comments if len(row) in (shape.width, len(grid.rows[0]))]
    if not fitting or fitting[-1] is not comments[-1]:
        return None
    upper, lower = fitting[-2:][0], fitting[-1]
    more_units = sum(map(is_unit, lower)) - sum(map(is_unit, upper))
    return upper if more_units > (0 if means(upper[0], _USUAL_NAME) else 1) else lower


def _continues_header(row: list[str], header: list[str], shape: Shape) -> bool:
    """A slip strikes one cell of data. A row of names or units has text throughout, and no label of its own."""
    if is_formats(row) or (means(row[0], "year") and len(row) > 2 and all(map(_YEAR.fullmatch, row[1:]))):
        return True
    if not shape.values or not any(row) or row == header or any(is_data(cell) and cell.strip("-") for cell in row):
        return False
    if shape.width == 1 == len(row):
        return (is_unit(row[0]) and len(row[0]) > 1) or _NO_SLIP.fullmatch(row[0][:200]) is not None
    if all(map(is_unit, row)) and (shape.misfits(row) or not row[0] or "-" in "".join(row)):  # NL may be a species
        return True
    labelled = any(row[i] and not is_unit(row[i]) for i in shape.labels if i < len(row))
    if shape.width > 1 and row[0] and means(row[0], _NAMES_ITS_ROW):
        return True
    if len(set(header)) < len(header) and shape.misfits(row) == len(shape.values) > 1:  # it tells equal names apart
        return True
    return not labelled and shape.misfits(row) > (0 if shape.labels or not row[0] else 1)


def _under(groups: list[str], header: list[str]) -> list[str]:
    """Names that are absent or repeated take that of their group, which stands above the first of its columns."""
    if len(groups) > len(header):
        return header
    spread = groups + [""] * (len(header) - len(groups))
    for i in range(1, len(spread)):
        spread[i] = spread[i] or spread[i - 1]
    repeats = Counter(header)
    return [f"{x} {y}".strip() if repeats[y] > 1 or not y else y for x, y in zip(spread, header, strict=True)]


def _combined(header: list[str], other: list[str]) -> list[str]:
    """Names that are absent or repeated are completed from another row. A row with one name names the index."""
    if filled(other) == 1 and other[0]:
        return [other[0], *header[1:]] if means(other[0], _NAMES_ITS_ROW) else header
    if len(other) != len(header):
        return header
    repeats = Counter(header)
    return [f"{x} {y}".strip() if repeats[x] > 1 or not x else x for x, y in zip(header, other, strict=True)]
