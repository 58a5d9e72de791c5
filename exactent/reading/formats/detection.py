"""Tells the formats apart by their content, and checks that the options suit the one that it finds."""

import re
from collections.abc import Collection

from exactent.errors import InputError
from exactent.reading.formats.delimited import read_delimited
from exactent.reading.formats.json_text import read_json
from exactent.reading.formats.plain_lists import read_counted_list, read_tokens
from exactent.reading.formats.printed import read_printed, without_console_marks
from exactent.reading.grid import Grid, ReadOptions
from exactent.reading.record import ReadingRecord
from exactent.reading.source import COMPOUND_FILE, ZIP, as_utf8, unpacked

_JSON_START = re.compile(rb'\s*(\{\s*["}]|\[\s*[-0-9"\[\]{nN])')


def read_grid(data: bytes, path: str, options: ReadOptions, expected: Collection[str]) -> Grid:
    """`expected` holds the names and positions of the columns that the user asked for."""
    data = unpacked(data)
    if data.startswith((ZIP, COMPOUND_FILE)):
        from exactent.reading.formats.workbooks.sheets import read_workbook

        grid, kind, unusable = read_workbook(data, options), "a workbook", ["encoding", "delimiter"]
    elif data.startswith(b"\x93NUMPY") or (data.startswith(b"PAR1") and b"\0" in data):
        from exactent.reading.formats.arrays import read_npy, read_parquet

        if options.skip or options.until:
            raise InputError("--skip and --until count the lines of a text or a sheet, and the file is neither")
        grid, kind = (read_parquet(data), "Parquet") if data.startswith(b"PAR1") else (read_npy(data), "an array")
        unusable = ["sheet", "encoding", "delimiter"]
    else:
        grid, kind = _read_text(data, path, options, expected)
        unusable = ["sheet", "delimiter"] if kind == "JSON" else ["sheet"]
    unused = [f"--{name}" for name in unusable if getattr(options, name) is not None]
    if grid.header is not None and options.header is not None and options.header != any(grid.header):
        unused.append("--header" if options.header else "--no-header")
    if unused and not options.among_other_files:
        raise InputError(f"{unused[0]} does not apply to this file, which is {kind}; leave the option out")
    if unused:
        grid.notices.append(f"{unused[0]} does not apply to {kind}, and was used only for the other files")
    return grid


def _read_text(data: bytes, path: str, options: ReadOptions, expected: Collection[str]) -> tuple[Grid, str]:
    """The grid, and the kind of text in words."""
    text, notices = as_utf8(data, options.encoding)
    record, first_line = ReadingRecord(), (options.skip or 0) + 1
    text = _chosen_lines(text, options, record)
    if not options.plain:
        text = without_console_marks(text, first_line, record)
    is_named_json = path.lower().endswith((".json", ".biom"))
    if is_named_json and text.startswith((b"//", b"/*")):
        raise InputError("the file starts with a comment, which JSON does not allow; --skip leaves out its lines")
    if is_named_json and re.match(rb"\s*[\[{]", text):
        grid, kind = read_json(text.decode()), "JSON"
    else:
        grid, kind = _read_by_look(text, first_line, options, expected, path.lower().endswith((".csv", ".tsv")))
    grid.notices[:0] = notices
    grid.record.omitted_lines |= record.omitted_lines
    return grid, kind


def _read_by_look(
    text: bytes, first_line: int, options: ReadOptions, expected: Collection[str], is_named_csv: bool
) -> tuple[Grid, str]:
    json_error = None
    if _JSON_START.match(text):
        try:
            return read_json(text.decode()), "JSON"
        except InputError as error:
            json_error = error
    if not options.plain:
        if grid := read_printed(text, first_line):
            return grid, "a printed table"
        if json_error:
            raise json_error
    if options.delimiter is None and options.tally:
        grid = read_tokens(text, first_line, options, expected, is_named_csv=is_named_csv)
    elif options.delimiter is None:
        grid = read_counted_list(text, first_line, options, expected)
    else:
        grid = None
    return grid or read_delimited(text, first_line, options), "text"


def _chosen_lines(text: bytes, options: ReadOptions, record: ReadingRecord) -> bytes:
    """The text that --skip and --until leave."""

    def end_of_line(number: int) -> int:
        position = 0
        for _ in range(number):
            if not (position := text.find(b"\n", position) + 1):
                return len(text)
        return position

    start, end = end_of_line(options.skip or 0), end_of_line(options.until) if options.until else len(text)
    record.leave_out_lines(range(1, text.count(b"\n", 0, start) + 1), "--skip")
    if options.until and (rest := text[end:].rstrip()):
        record.leave_out_lines(range(options.until + 1, options.until + rest.count(b"\n") + 2), "--until")
    return text[start:end]
