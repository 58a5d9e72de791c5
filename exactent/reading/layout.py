"""Finds the table among a file's rows: one table, without footnotes and repeated headers, in rows of one width."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from itertools import dropwhile, islice
from typing import TYPE_CHECKING, NamedTuple

from exactent.errors import InputError, quoted
from exactent.reading import names
from exactent.reading.grid import Grid, ReadOptions, check_area
from exactent.reading.header import drop_preamble, named_row, take_header, take_header_of_labels, take_named_header
from exactent.reading.names import means
from exactent.reading.names import name_key as name_key
from exactent.reading.numerals import is_missing, is_numeral
from exactent.reading.record import counted
from exactent.reading.rows import Shape, extent, filled, is_data, is_remark, is_rule, is_run, is_text

if TYPE_CHECKING:
    from exactent.reading.packed import PackedRows

_EDGE_ROWS = 200  # so many rows at either end show the layout
_CHECKED_COMMENTS = 1000


class Layout(NamedTuple):
    header: list[str] | None
    rows: list[list[str]] | PackedRows
    lines: Sequence[int]


def find_layout(grid: Grid, options: ReadOptions, expected: Collection[str]) -> Layout:
    """Names in `expected` help to find the header. A format that names its columns has nothing else to leave out."""
    header = grid.header
    if header is None and options.plain:
        header = take_named_header(grid, options.header, expected)
    elif header is None:
        header = _find_table(grid, options, expected)
    if not grid.rows:
        raise InputError(f"there are no rows of numbers, only {quoted(','.join(header or []))}")
    if header and grid.header is None and (options.index or not options.plain):
        header = _with_row_names(grid, header)
    width = _square(grid, header, allow_remarks=not options.plain)
    _account_for_comments(grid)
    kept = _used_columns(grid, header, width)
    header = header[kept.start : kept.stop] if header and any(header) else None
    if grid.blocks:
        return Layout(header, *_with_blocks(grid, kept))
    rows = grid.rows if len(kept) == width else [row[kept.start : kept.stop] for row in grid.rows]
    return Layout(header, rows, grid.lines)


def _find_table(grid: Grid, options: ReadOptions, expected: Collection[str]) -> list[str] | None:
    """Leave only the rows of data in `grid`, and return their header."""
    is_one_column = all(len(row) == 1 for row in grid.rows[:_EDGE_ROWS])
    if options.tally and is_one_column and not _has_column_of_numbers(grid.rows):
        return take_header_of_labels(grid, options.header, expected)  # any line may be a label, even "----"
    drop_preamble(grid)
    _drop_rules(grid)
    if options.until is None:
        _refuse_second_table(grid, named_row(grid, expected) or 0)
    if options.tally and not _has_column_of_numbers(grid.rows):
        header = take_header_of_labels(grid, options.header, expected)
    else:
        header = take_header(grid, options, expected)
    _drop_footnotes(grid, len(header or (grid.rows[0] if grid.rows else [])))
    if header and is_text(header) and header in grid.rows:
        grid.leave_out([i for i, row in enumerate(grid.rows) if row == header], "the header again")
    return header


def _has_column_of_numbers(rows: list[list[str]]) -> bool:
    """Whether one column has numbers or dates in most rows, and no other text below the first of them."""
    rows = rows[:_EDGE_ROWS]
    for column in range(min(max(map(len, rows)), _EDGE_ROWS)):
        cells = [row[column] for row in rows if column < len(row) and not is_missing(row[column])]
        below_names = list(dropwhile(lambda cell: not is_data(cell), cells))
        if len(rows[-1]) == 1:  # in a list of tokens, only the first may be a name
            return len(cells) > 1 and all(map(is_numeral, cells[1:]))
        if 2 * sum(map(is_data, below_names)) >= max(len(cells), 1):
            return True
    return False


def _with_blocks(grid: Grid, kept: range) -> tuple[PackedRows, Sequence[int]]:
    from exactent.reading.packed import spliced

    if not set(grid.blocks) <= set(grid.lines):
        raise InputError(f"the table seems to start as late as line {grid.lines[0]}; say where it starts with --skip")
    return spliced(grid.rows, grid.lines, grid.blocks, kept)


def _drop_rules(grid: Grid) -> None:
    rules = [i for i, row in enumerate(grid.rows) if not row[0][:1].isalnum() and is_rule(row)]
    if len(rules) < len(grid.rows):
        grid.leave_out(rules, "a ruled line")


def _account_for_comments(grid: Grid) -> None:
    """A label may start with #, as a hashtag does. So a comment that could be a row of the table gets a warning."""
    if not grid.comments:
        return
    grid.record.leave_out_lines(list(grid.comments), "comments" if len(grid.comments) > 1 else "a comment")
    shape = Shape.of(grid.rows)
    for line, row in islice(grid.comments.items(), _CHECKED_COMMENTS):
        if _could_be_row(row, shape, grid):
            grid.warn_of_omission(line, row, "a comment")
            return


def _could_be_row(comment: list[str], shape: Shape, grid: Grid) -> bool:
    if shape.width == 1:
        return grid.declared.is_list
    if grid.delimiter == " " and len(comment) == shape.width + 1 and 0 in shape.labels:
        comment = comment[1:]
    if len(comment) != shape.width:
        return False
    return not shape.values or (any(map(is_numeral, comment)) and not shape.misfits(["", *comment[1:]]))


def _refuse_second_table(grid: Grid, start: int) -> None:
    """After a table comes an empty line or a title, then text, and then data again."""
    rows, lines, index = grid.rows, grid.lines, start + 2
    while index < len(rows):
        first, row = index, rows[index]
        could_be_title = row.count("") == len(row) - 1 and len(rows[index - 1]) > 1
        if could_be_title or lines[index] - lines[index - 1] > 1:
            while index < len(rows) and is_text(rows[index]):
                index += 1
        if first < index < len(rows) and _starts_table(grid, first, index) and _ends_table(rows, start, first):
            raise InputError(
                f"a second table starts on line {grid.lines[first]} ({quoted(' '.join(rows[first]).strip(), 40)}): "
                f"give --until {grid.lines[first - 1]} for the first, or --skip {grid.lines[first] - 1} for the second"
            )
        index += 1


def _starts_table(grid: Grid, first: int, data: int) -> bool:
    """Whether the rows of text from `first` are a title or a header, and the row `data` below them has numbers."""
    has_names = any(filled(row) > 1 or not row[0] for row in grid.rows[first:data])
    has_title = grid.is_set_apart(first) and is_remark(grid.rows[first], 2)
    return (has_names or has_title) and filled(grid.rows[data]) > 1 and any(map(is_numeral, grid.rows[data]))


def _ends_table(rows: list[list[str]], start: int, end: int) -> bool:
    """Whether the rows above `end` are a table: data under names, or without labels. A preamble's settings are not."""
    last, top = rows[end - 1], end
    while top > max(start, end - _EDGE_ROWS) and not is_text(rows[top - 1]) and len(rows[top - 1]) == len(last):
        top -= 1
    height = end - top
    if top > start and is_text(rows[top - 1]) and filled(rows[top - 1]) + 1 >= max(extent(last), 3):
        return height >= 1
    if all(is_data(row[0]) for row in rows[top:end]):
        return height >= 3
    return height >= _EDGE_ROWS


def _drop_footnotes(grid: Grid, width: int) -> None:
    while len(grid.rows) > 1 and (count := _footnote_rows(grid, width)):
        if is_numeral(grid.rows[-1][-1]) and not grid.is_set_apart(len(grid.rows) - count):
            grid.warn_of_omission(grid.lines[-1], grid.rows[-1], "a footnote")
        grid.leave_out(range(len(grid.rows) - count, len(grid.rows)), "text below the table")


def _footnote_rows(grid: Grid, width: int) -> int:
    """How many of the last rows are a note: text after an empty line, or a last row that is no row of the table."""
    row, set_apart = grid.rows[-1], grid.is_set_apart(len(grid.rows) - 1)
    if is_text(grid.rows[0]):  # observations without numbers
        return int(set_apart and len(row) < width and is_remark(row, width))
    for index in range(len(grid.rows) - 1, max(len(grid.rows) - _EDGE_ROWS, 0), -1):
        if not is_text(grid.rows[index]):
            break
        if grid.is_set_apart(index) and grid.rows[index][0] and not is_text(grid.rows[index - 1]):
            return len(grid.rows) - index
    if not is_text(row[:1]):
        return 0
    if grid.delimiter == " " and is_data(grid.rows[0][0]) and sum(not is_data(cell) for cell in row[:50]) > 1:
        return 1  # a sentence, cut at its spaces
    return int(is_remark(row, width) and (len(row) < width or set_apart))


def _with_row_names(grid: Grid, header: list[str]) -> list[str]:
    """R leaves the column of row names out of the header."""
    rows = grid.rows
    if not (all(len(row) == len(header) + 1 for row in rows) and any(row[-1] for row in rows)):
        return header
    pairs = (is_numeral(",".join(row[-2:])) for row in rows)
    if grid.delimiter == "," and all(pairs) and not is_run([row[0] for row in rows[:_EDGE_ROWS]]):
        raise InputError(
            f"line {grid.lines[0]} has one field more than the header; for decimal commas in a single column "
            "give --decimal , and otherwise name every column"
        )
    if all(not row[-1] or _ends_in_remark(row, len(header)) for row in rows):
        if not _could_be_row_names([row[0] for row in rows], header[0]):
            return header
        grid.notices.append("each line has one field more than the header, and its first was taken for the row's name")
    return ["", *header]


def _could_be_row_names(cells: list[str], first_name: str) -> bool:
    """Otherwise it is a remark after each row that makes it longer than the header."""
    if cells[0] in ("0", "1") and is_run(cells[:_EDGE_ROWS]):
        return True
    is_time = means(first_name, f"{names.DATE}|time|year|yyyy") and is_data(cells[0])
    return len(set(cells)) == len(cells) and not is_time and all(x.isdigit() or not is_numeral(x) for x in cells)


def _square(grid: Grid, header: list[str] | None, *, allow_remarks: bool) -> int:
    """Pad short rows, and cut remarks off long ones or else refuse them. Returns the width."""
    rows, widths = grid.rows, list(map(len, grid.rows))
    width = len(header) if header else max(widths)
    if min(widths) < width:
        cause = "the header" if header else f"line {grid.lines[widths.index(width)]}"
        check_area(len(rows), width, sum(widths), f"{cause} has far more fields than the other lines")
    remarks = []
    for row, line in zip(rows, grid.lines, strict=True):
        if len(row) == width:
            continue
        if any(row[width:]):
            if not (allow_remarks and _ends_in_remark(row, width)):
                raise _too_long(line, len(row), width)
            remarks.append((line, " ".join(row[width:]).strip()))
        row[:] = (row + [""] * width)[:width]
    if remarks:
        line, remark = remarks[0]
        grid.notices.append(
            f"text after the last column was ignored on {counted(len(remarks), 'line')}, "
            f"first on line {line}: {quoted(remark)}"
        )
    return width


def _ends_in_remark(row: list[str], width: int) -> bool:
    last, after = row[width - 1], row[width]
    return (is_numeral(last) or (bool(last) and is_missing(last))) and bool(after) and not is_data(after)


def _too_long(line: int, fields: int, width: int) -> InputError:
    return InputError(
        f"line {line} has {fields} fields and the header {width}: check for a stray delimiter "
        "or missing quotes, or give --delimiter, --decimal or --skip"
    )


def _used_columns(grid: Grid, header: list[str] | None, width: int) -> range:
    """All but the columns that are empty throughout at either side."""
    in_blocks: set[int] = set()
    for line, block in grid.blocks.items():
        in_blocks |= block.filled_columns()
        if max(in_blocks, default=0) >= width:
            raise _too_long(line, len(block.columns), width)

    def is_used(column: int) -> bool:
        return bool(header and header[column]) or column in in_blocks or any(row[column] for row in grid.rows)

    if grid.declared.index or grid.declared.unreadable:  # these go by position
        return range(width)
    first = next(filter(is_used, range(width)), 0)
    return range(first, next(filter(is_used, reversed(range(width))), first) + 1)
