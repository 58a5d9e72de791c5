"""Finds the names of the columns among titles, preambles and further rows of names or units."""

import re
from collections import Counter
from collections.abc import Collection

from exactent.errors import InputError, quoted
from exactent.reading import names
from exactent.reading.grid import Grid, ReadOptions
from exactent.reading.names import means, name_key, unquoted
from exactent.reading.numerals import is_numeral
from exactent.reading.record import Caution
from exactent.reading.rows import (
    Shape,
    extent,
    filled,
    is_data,
    is_formats,
    is_remark,
    is_run,
    is_text,
    is_unit,
    is_year,
    rises,
)

HEAD_ROWS = 200  # the header is looked for among these
ABOVE_THE_TABLE = "above the table"

_MOST_NUMBERED = 1000  # the cells of a row that are checked, to see whether it numbers the columns
_RECENT_YEAR = re.compile(r"(19|20)[0-9]{2}")
_NAMES_ITS_ROW = rf"{names.LABEL}|{names.DATE}|units?|ticker|price|attributes"  # the first cell of a header row
_SETTING_OR_UNIT = re.compile(r"[(\[°%].*|deg.*|[^\W\d].*[:=/].+|[^\W\d]+ [^\W\d]+-[123]")
_USUAL_NAME = rf"{names.LABEL}|{names.DATE}|{names.VALUE}|(yy)?yy"
_RARELY_DATA = rf"{names.TAXON}|{names.SITE}|{names.IDENTIFIER}"  # unlike "time" or "name", which are common words
_END_OF_PREAMBLE = re.compile(r"\W*end[ _]?(of[ _])?(the )?header\W*|\[data\]|@data|\W*begin[ _]data\W*", re.IGNORECASE)


def drop_preamble(grid: Grid) -> None:
    """Instruments such as LabVIEW mark the end of their settings, which can look just like rows of data."""
    end = 0
    for index, row in enumerate(grid.rows[: min(HEAD_ROWS, len(grid.rows) - 1)]):
        if end and all(map(is_numeral, filter(None, row))):
            break  # the data have begun, and a later mark belongs to a second table
        if filled(row) <= 3 and _END_OF_PREAMBLE.fullmatch(" ".join(row).strip()[:100]):
            end = index + 1
    grid.leave_out(range(end), "a preamble")


def take_header(grid: Grid, options: ReadOptions, expected: Collection[str]) -> list[str] | None:
    """The names of the columns, if any. They are removed from `grid`, with everything above them."""
    shape, has_header = Shape.of(grid.rows), options.header
    start = named_row(grid, expected)
    if start is None:
        start = 0 if has_header is False and shape.width == 1 else _first_row(grid, shape)
    row_above, line_above = (grid.rows[start - 1], grid.lines[start - 1]) if start else ([], 0)
    _warn_of_data_above(grid, shape, start)
    grid.leave_out(range(start), ABOVE_THE_TABLE)
    if has_header is False:
        return None
    if has_header is None and not _starts_with_header(grid, shape, expected):
        commented = _commented_header(grid, shape, line_above)
        if commented or not _numbers_the_columns(grid, options, is_below_title=filled(row_above) == 1):
            return commented
    header = grid.take_first_row()
    while len(grid.rows) > 1 and _continues_header(grid.rows[0], header, shape):
        header = _combined(header, grid.rows[0])
        grid.leave_out([0], "units or further names")
    if filled(row_above) > 1 and is_text(row_above):
        header = _under(row_above, header)
    return list(map(unquoted, header))


def take_header_of_labels(grid: Grid, has_header: bool | None, expected: Collection[str]) -> list[str] | None:
    """For observations without numbers, where only its words can show that the first row is a header."""
    start = named_row(grid, expected)
    if start is None:
        width = Counter(map(len, grid.rows[:HEAD_ROWS])).most_common(1)[0][0]
        titles = (len(row) < width and filled(row) == 1 for row in grid.rows)
        start = next(i for i, is_title in enumerate(titles) if not is_title)
        if start and not grid.is_set_apart(start):
            grid.warn_of_omission(grid.lines[0], grid.rows[0], "a title")
        grid.leave_out(range(start), ABOVE_THE_TABLE)
        has_header = _labels_have_header(grid) if has_header is None else has_header
    elif has_header is not False:
        grid.leave_out(range(start), ABOVE_THE_TABLE)
        has_header = True
    return grid.take_first_row() if has_header else None


def take_named_header(grid: Grid, has_header: bool | None, expected: Collection[str]) -> list[str] | None:
    """For --plain: the first row is the header only if the user says so, or asks for a name that it holds."""
    if has_header is None:
        has_header = _names_held(grid.rows[0], expected) > 0
    return grid.take_first_row() if has_header else None


def _labels_have_header(grid: Grid) -> bool:
    first, line = grid.rows[0], grid.lines[0]
    recurs = any(first[-1] in row for row in grid.rows[1:])
    is_usual = any(means(cell, f"{names.LABEL}|{names.TAXON}|{names.SITE}") for cell in first if cell)
    if len(first) > 1 and is_usual:
        return True
    if recurs:
        if is_usual:
            grid.notices.append(_taken_as_data(grid))
        return False
    if is_usual:
        if not means(first[0], names.TAXON if grid.declared.is_list else _RARELY_DATA):
            grid.notices.append(_taken_as_names(grid))
        return True
    if not grid.declared.is_list:
        raise InputError(f"line {line} could be a header or an observation: give --header or --no-header")
    grid.notices.append(_taken_as_data(grid))
    return False


def _taken_as_data(grid: Grid) -> Caution:
    shown = quoted(" ".join(grid.rows[0]))
    return Caution(f"line {grid.lines[0]} ({shown}) was read as data; if it is a header, give --header")


def _taken_as_names(grid: Grid) -> Caution:
    shown = quoted(" ".join(grid.rows[0]))
    return Caution(f"line {grid.lines[0]} ({shown}) was read as the header; if it is data, give --no-header")


def _warn_of_data_above(grid: Grid, shape: Shape, start: int) -> None:
    for row, line in zip(grid.rows[:start], grid.lines, strict=False):
        if len(row) == shape.width and shape.fits(row) and not shape.misfits(row):
            grid.warn_of_omission(line, row, f"text above the header on line {grid.lines[start]}")
            return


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
    if (below_settings := _header_below_settings(head, width)) is not None:
        return below_settings
    first_data = next((i for i, row in enumerate(head) if _opens_data(grid, i, shape)), min(1, len(head) - 1))
    above = [i for i in range(first_data) if not is_remark(head[i], width)]
    texts = [i for i in above if is_text(head[i]) or 2 * shape.misfits(head[i]) > len(shape.values)]
    if not texts:
        return min(above, default=first_data)

    def merit(index: int) -> tuple[int, ...]:
        """The signs of a header, the strongest first."""
        row = head[index]
        spans_the_table = len(row) >= width - 1 and extent(row) <= width and not _is_sentence(row, grid)
        is_not_units = index == texts[0] or not all(map(is_unit, row))
        distinct_names = min(len(set(filter(None, row))) + (not row[0]), width)
        touches_next_row = index + 1 == len(head) or not grid.is_set_apart(index + 1)
        usual_names = sum(means(cell, _USUAL_NAME) for cell in row[:3] if cell)
        is_not_title = width > 1 or not re.fullmatch(r"[^(\[]* [^(\[]*", row[0])  # several words, and no unit
        return spans_the_table, is_not_units, distinct_names, touches_next_row, usual_names, is_not_title

    # Of equals `max` takes the first, so that a row of data with text in it is reported, and not made the header.
    return max(texts, key=merit)


def _header_below_settings(head: list[list[str]], width: int) -> int | None:
    """Settings such as "Gain,2,2" can be as wide as the data. But each starts with a word, and the data do not."""
    start = next((i for i, row in enumerate(head) if is_data(row[0]) or not (row[0] or is_text(row))), 0)
    if start < 2 or 2 * start > len(head) or any(row[0] and not is_data(row[0]) for row in head[start:-3]):
        return None
    names_row, setting = head[start - 1], head[start - 2]
    is_header = is_text(names_row) and filled(names_row) >= max(width, 2) and not all(map(is_unit, names_row[1:]))
    is_below_header = any(is_text(row) and filled(row) >= width for row in head[: start - 2])
    return start - 1 if is_header and not is_text(setting) and not is_below_header else None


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
    if shape.misfits(first):
        if not _has_names_among_numbers(first, shape):
            raise _names_or_data(grid)
        numbers = list(filter(is_numeral, first))
        if shape.misfits(first) == 1 and numbers and not _are_numbered_names(numbers):
            grid.notices.append(_taken_as_names(grid))
        return True
    if len(first) > 1 and means(first[0], names.LABEL) and all(first[1:]) and all(row[0] for row in below):
        return _numbers_are_names(grid)
    years = sum(1 for cell in first if _RECENT_YEAR.fullmatch(cell))
    unlabelled_width = len(first) if is_numeral(first[0]) else len(first) - 1
    if years >= max(unlabelled_width, 2) and not _RECENT_YEAR.fullmatch(below[0][-1]):
        raise _names_or_data(grid)
    return False


def _names_or_data(grid: Grid) -> InputError:
    return InputError(f"line {grid.lines[0]} could be a header, or data with a typo: give --header or --no-header")


def _has_names_among_numbers(first: list[str], shape: Shape) -> bool:
    """Whether a first row with some text where values belong is a header. A typo strikes only one cell."""
    if shape.misfits(first) > 1 or shape.misfits(first[:1]) or first[0] == "0":
        return True
    if means(first[-1], f"all|{names.TOTAL}") and is_run(first[1:-1]):  # numbered columns, and their margin
        return True
    return means(first[0], names.LABEL) or any(means(cell, _USUAL_NAME) for cell in first[1:50] if cell)


def _are_numbered_names(numbers: list[str]) -> bool:
    return (is_run(numbers) and len(numbers) > 2) or (len(numbers) > 1 and all(map(is_year, numbers)))


def _numbers_are_names(grid: Grid) -> bool:
    """For a first row such as "species,2019,2020", which is a header; but "time,31" may be a word and its count."""
    label, *numbers = grid.rows[0]
    is_unnamed_index = not label and (len(numbers) > 1 or numbers == ["0"])
    if is_unnamed_index or _are_numbered_names(numbers):
        return True
    if len(numbers) == 1 and not (means(label, _RARELY_DATA) or is_year(numbers[0])):
        grid.notices.append(_taken_as_data(grid))
        return False
    grid.notices.append(_taken_as_names(grid))
    return True


def _numbers_the_columns(grid: Grid, options: ReadOptions, *, is_below_title: bool) -> bool:
    """Whether a first row that looks like data is a header of numbered columns, as pandas and R write them."""
    width, below = extent(grid.rows[0]), grid.rows[1:50]
    if not (width and below) or options.tally:
        return False
    first = list(map(_as_whole_number, grid.rows[0][: min(width, _MOST_NUMBERED)]))
    if rises(first) and all(len(row) == len(grid.rows[0]) + 1 for row in below):
        return _is_header_without_corner(grid, options, [row[0] for row in below])

    corner, *numbers = first
    if corner == "0" and len(first) > 2 and is_run(first) and not is_run([first[-1], *below[0]]):
        grid.notices.append(_taken_as_data(grid))  # pandas numbers unnamed columns from 0
    if is_data(corner) or not rises(numbers):
        return False
    counts_off = is_run(numbers) and numbers[0] in ("0", "1")
    if counts_off and options.is_contingency_table:
        # A row of counts is seldom 0, 1, 2 or 1, 2, 3, 4. R prints the name of the columns' variable on the line above.
        if not (len(numbers) > 3 or numbers == ["0", "1", "2"] or is_below_title):
            raise InputError(f"line {grid.lines[0]} could be a header or a row of counts: give --header or --no-header")
        grid.notices.append(_taken_as_names(grid))
        return True
    if len(numbers) > 2 and (counts_off or options.is_contingency_table):
        grid.notices.append(_taken_as_data(grid))
    return False


def _is_header_without_corner(grid: Grid, options: ReadOptions, labels: list[str]) -> bool:
    """For rising numbers above rows that have one more cell, as R prints a table. `labels` start those rows."""
    if not rises(labels):
        return not any(map(is_data, labels))
    # Samples may differ in length, but the rows of a contingency table do not.
    grid.notices.append(_taken_as_names(grid) if options.is_contingency_table else _taken_as_data(grid))
    return options.is_contingency_table


def _as_whole_number(cell: str) -> str:
    """A whole number in plain digits, however it is written: pandas may write a cluster's number as 2.0."""
    try:
        number = float(cell)
    except ValueError:
        return cell
    return str(int(number)) if number.is_integer() else cell


def _commented_header(grid: Grid, shape: Shape, top: int) -> list[str] | None:
    """The last comment between line `top` and the rows, if it is as wide; or the one above it, if that gives units."""
    lines = [line for line in grid.comments if top < line < grid.lines[0]]
    bare = {line: _without_mark(grid.comments[line], grid.delimiter) for line in lines[-3:]}
    bare = {line: row for line, row in bare.items() if any(row)}
    fitting = [line for line, row in bare.items() if len(row) in (shape.width, len(grid.rows[0]))]
    if not fitting or fitting[-1] != max(bare):
        return None
    upper, lower = bare[fitting[-2:][0]], bare[fitting[-1]]
    more_units = sum(map(is_unit, lower)) - sum(map(is_unit, upper))
    is_above_units = more_units > (0 if means(upper[0], _USUAL_NAME) else 1)
    line = fitting[-2] if is_above_units else fitting[-1]
    is_like_data = shape.fits(bare[line]) and not shape.misfits(bare[line])
    if is_like_data and not (bare[line][0] and means(bare[line][0], _RARELY_DATA)):
        return None  # a row of data that was commented out, or whose label starts with #
    numbers = list(filter(is_numeral, bare[line]))
    if numbers and not _are_numbered_names(numbers):
        shown = quoted(" ".join(grid.comments[line]))
        grid.notices.append(Caution(f"line {line} ({shown}) was read as the header; if it is data, give --plain"))
    del grid.comments[line]
    return bare[line]


def _without_mark(comment: list[str], delimiter: str | None) -> list[str]:
    first = comment[0].lstrip("#%").strip()
    is_own_cell = not first and delimiter == " "
    return comment[1:] if is_own_cell else [first, *comment[1:]]


def _continues_header(row: list[str], header: list[str], shape: Shape) -> bool:
    """A typo strikes one cell of data. A row of names or units has text throughout, and no label of its own."""
    is_years = means(row[0], "year") and len(row) > 2 and all(map(_RECENT_YEAR.fullmatch, row[1:]))
    if is_years or is_formats(row):
        return True
    has_data = any(is_data(cell) and cell.strip("-") for cell in row)
    if has_data or not shape.values or not any(row) or row == header:
        return False
    if shape.width == 1 == len(row):
        return (is_unit(row[0]) and len(row[0]) > 1) or _SETTING_OR_UNIT.fullmatch(row[0][:200]) is not None
    if all(map(is_unit, row)) and (shape.misfits(row) or not row[0] or "-" in "".join(row)):  # NL may be a species
        return True
    if shape.width > 1 and row[0] and means(row[0], _NAMES_ITS_ROW):
        return True
    if len(set(header)) < len(header) and shape.misfits(row) == len(shape.values) > 1:  # it tells equal names apart
        return True
    if any(row[i] and not is_unit(row[i]) for i in shape.labels if i < len(row)):
        return False
    return shape.misfits(row) > (0 if shape.labels or not row[0] else 1)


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
