"""Finds the table among a file's rows: one table, without footnotes and repeated headers, in rows of one width."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import TYPE_CHECKING, NamedTuple

from exactent.errors import InputError, quoted
from exactent.reading import names
from exactent.reading.grid import Grid, ReadOptions, check_area
from exactent.reading.header import named_row, take_header
from exactent.reading.names import means
from exactent.reading.names import name_key as name_key
from exactent.reading.numerals import is_missing, is_numeral
from exactent.reading.rows import extent, filled, is_data, is_remark, is_rule, is_run, is_text

if TYPE_CHECKING:
    from exactent.reading.packed import PackedRows

_EDGE_ROWS = 200  # rules are looked for so far from either end


class Layout(NamedTuple):
    header: list[str] | None
    rows: list[list[str]] | PackedRows
    lines: Sequence[int]


def find_layout(grid: Grid, options: ReadOptions, expected: Collection[str]) -> Layout:
    """Names in `expected` help to find the header. A format that names its columns has nothing else to leave out."""
    header = grid.header
    if header is None:
        _drop_rules(grid)
        if options.until is None:
            _refuse_second_table(grid, named_row(grid, expected) or 0)
        if options.tally and all(map(is_text, grid.rows[-_EDGE_ROWS:])):
            header = _header_of_labels(grid, options.header, expected)
        else:
            header = take_header(grid, options.header, expected)
            _drop_other_rows(grid, header)
    if not grid.rows:
        raise InputError(f"there are no rows of numbers, only {quoted(','.join(header or []))}")
    header = _with_row_names(grid, header) if header and grid.header is None else header
    kept = _used_columns(grid, header, _square(grid, header))
    header = header[kept.start : kept.stop] if header and any(header) else None
    if grid.blocks:
        from exactent.reading.packed import spliced

        return Layout(header, *spliced(grid, kept))
    rows = grid.rows if len(kept) == len(grid.rows[0]) else [row[kept.start : kept.stop] for row in grid.rows]
    return Layout(header, rows, grid.lines)


def _drop_rules(grid: Grid) -> None:
    count = len(grid.rows)
    edges = {*range(min(count, _EDGE_ROWS)), *range(max(count - _EDGE_ROWS, 0), count)}
    rules = {i for i in edges if is_rule(grid.rows[i]) and grid.lines[i] not in grid.blocks}
    if 0 < len(rules) < count:
        grid.keep([i for i in range(count) if i not in rules])


def _refuse_second_table(grid: Grid, start: int) -> None:
    """After a table comes an empty line or a title, then text, and then data again."""
    rows, index = grid.rows, start + 2
    while index < len(rows):
        first = index
        if grid.is_set_apart(index) or filled(rows[index]) == 1 < len(rows[index - 1]):
            while index < len(rows) and is_text(rows[index]):
                index += 1
        has_names = any(filled(row) > 1 or not row[0] for row in rows[first:index])
        is_break = has_names or (index > first and grid.is_set_apart(first) and is_remark(rows[first], 2))
        if is_break and index < len(rows) and _ends_table(rows, start, first) and _is_wide(rows[index]):
            raise InputError(
                f"a second table starts on line {grid.lines[first]} ({quoted(' '.join(rows[first]).strip(), 40)}): "
                f"give --until {grid.lines[first - 1]} for the first, or --skip {grid.lines[first] - 1} for the second"
            )
        index += 1


def _is_wide(row: list[str]) -> bool:
    return filled(row) > 1 and any(map(is_numeral, row))


def _ends_table(rows: list[list[str]], start: int, end: int) -> bool:
    """Whether the rows above `end` are a table: data under names, or without labels. A preamble's settings are not."""
    top = end
    while (
        top > max(start, end - _EDGE_ROWS) and not is_text(rows[top - 1]) and len(rows[top - 1]) == len(rows[end - 1])
    ):
        top -= 1
    headed = top > start and is_text(rows[top - 1]) and filled(rows[top - 1]) + 1 >= max(extent(rows[end - 1]), 3)
    unlabelled = all(is_data(row[0]) for row in rows[top:end])
    return end - top >= (1 if headed else 3 if unlabelled else _EDGE_ROWS)


def _header_of_labels(grid: Grid, has_header: bool | None, expected: Collection[str]) -> list[str] | None:
    """In a table without numbers, only its words can show that the first row is a header."""
    start = named_row(grid, expected)
    if has_header is None:
        usual = f"{names.LABEL}|{names.TAXON}|{names.SITE}"
        has_header = start is not None or any(means(cell, usual) for cell in grid.rows[0] if cell)
        if not has_header and not any(grid.rows[0][-1] in row for row in grid.rows[1:]):
            raise InputError(f"line {grid.lines[0]} could be a name or an observation: give --header or --no-header")
    header = grid.rows[start or 0] if has_header else None
    grid.keep([i for i in range(start or 0, len(grid.rows)) if grid.rows[i] != header])
    return header


def _drop_other_rows(grid: Grid, header: list[str] | None) -> None:
    width = len(header or (grid.rows[0] if grid.rows else []))
    notes = []
    while len(grid.rows) > 1 and (count := _footnote_rows(grid, width)):
        notes.append(
            f"line {grid.lines[-count]} and all below it left out: {quoted(' '.join(grid.rows[-count]).strip())}"
        )
        del grid.rows[-count:], grid.lines[-count:]
    grid.notices += notes[-1:]
    if header and is_text(header) and header in grid.rows:
        grid.notices.append("repeats of the header left out")
        grid.keep([i for i, row in enumerate(grid.rows) if row != header])


def _footnote_rows(grid: Grid, width: int) -> int:
    """How many of the last rows are a note: text after an empty line, or a last row that is no row of the table."""
    for index in range(len(grid.rows) - 1, max(len(grid.rows) - _EDGE_ROWS, 0), -1):
        if not is_text(grid.rows[index]):
            break
        if grid.is_set_apart(index) and grid.rows[index][0] and not is_text(grid.rows[index - 1]):
            return len(grid.rows) - index
    row, set_apart = grid.rows[-1], grid.is_set_apart(len(grid.rows) - 1)
    if not is_text(row[:1]) or is_text(grid.rows[0]):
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


def _square(grid: Grid, header: list[str] | None) -> int:
    """Pad short rows, and cut remarks off long ones or else refuse them. Returns the width."""
    rows, widths = grid.rows, list(map(len, grid.rows))
    width = len(header) if header else max(widths)
    if min(widths) < width:
        cause = "the header" if header else f"line {grid.lines[widths.index(width)]}"
        check_area(len(rows), width, sum(widths), f"{cause} has far more fields than the other lines")
    remarks = []
    for row, line in zip(rows, grid.lines, strict=True):
        if len(row) != width:
            if any(row[width:]):
                if not _ends_in_remark(row, width):
                    raise _too_long(line, len(row), width)
                remarks.append((line, " ".join(row[width:]).strip()))
            row[:] = (row + [""] * width)[:width]
    if remarks:
        more = f", and {len(remarks) - 1} more" * (len(remarks) > 1)
        grid.notices.append(
            f"the remark {quoted(remarks[0][1])} after the values of line {remarks[0][0]}{more} left out"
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

    first = next(filter(is_used, range(width)), 0)
    return range(first, next(filter(is_used, reversed(range(width))), first) + 1)
