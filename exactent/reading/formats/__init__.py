"""Each format of file as a `Grid` of text cells. Formats are told apart by their content."""

import re

from exactent.errors import InputError
from exactent.reading.formats.delimited import read_delimited
from exactent.reading.formats.json_text import read_json
from exactent.reading.formats.printed import read_printed, without_console_marks
from exactent.reading.grid import Grid, ReadOptions
from exactent.reading.source import ZIP, as_utf8, unpacked

_JSON_START = re.compile(rb'\s*(\{\s*["}]|\[\s*[-0-9"\[\]{nN])')


def read_grid(data: bytes, options: ReadOptions, named_json: bool) -> Grid:
    data = unpacked(data)
    if data.startswith(ZIP):
        from exactent.reading.formats.workbooks.sheets import read_workbook

        return read_workbook(data, options)
    if data.startswith(b"\x93NUMPY") or (data.startswith(b"PAR1") and b"\0" in data):
        from exactent.reading.formats.arrays import read_npy, read_parquet

        _refuse_lines(options)
        return read_parquet(data) if data.startswith(b"PAR1") else read_npy(data)
    data, notices = as_utf8(data, options.encoding)
    data, first_line = _chosen_lines(data, options), (options.skip or 0) + 1
    grid = _read_text(without_console_marks(data), first_line, options, named_json)
    grid.notices[:0] = notices
    return grid


def _read_text(text: bytes, first_line: int, options: ReadOptions, named_json: bool) -> Grid:
    if named_json and text.startswith((b"//", b"/*")):
        raise InputError("the file starts with a comment, which JSON does not allow; --skip leaves out its lines")
    if _JSON_START.match(text) or (named_json and re.match(rb"\s*[\[{]", text)):
        try:
            return read_json(text.decode())
        except InputError:
            if named_json or (grid := read_printed(text, first_line)) is None:
                raise
            return grid
    return read_printed(text, first_line) or read_delimited(text, first_line, options)


def _refuse_lines(options: ReadOptions) -> None:
    if options.skip or options.until:
        raise InputError("--skip and --until count the lines of a text or a sheet, and the file is neither")


def _chosen_lines(text: bytes, options: ReadOptions) -> bytes:
    def end_of_line(number: int) -> int:
        position = 0
        for _ in range(number):
            if not (position := text.find(b"\n", position) + 1):
                return len(text)
        return position

    return text[end_of_line(options.skip or 0) : end_of_line(options.until) if options.until else len(text)]
