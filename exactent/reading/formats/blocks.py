"""Blocks of a long text, parsed by pyarrow.

A block is taken only where `delimited` would give the same cells and `layout` would have nothing to say about its rows.
Any other block is parsed in Python, so a comment or a second table deep in a file costs time only where it stands.
"""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from exactent.reading.packed import Array, Block, PackedRows, starts_as_number
from exactent.reading.rows import is_text

MAX_WIDTH = 2000  # with more columns, the cost of each outweighs the gain


def plain_block(text: bytes, first_line: int, delimiter: str) -> Block | None:
    """None unless the lines are all rows of data, of one width."""
    has_quotes = b'"' in text
    if not delimiter.isascii() or (b"#" in text and any(x in b"\n" + text for x in (b"\n# ", b"\n##", b"\n#\n"))):
        return None
    if has_quotes and any(
        x in text for x in ((b"  ", b"\t") if delimiter == " " else (f'{delimiter} "'.encode(), b'\n "'))
    ):
        return None
    text = _single_spaced(text) if delimiter == " " else text
    lines = first_line + _filled_lines(text)
    width = text.lstrip(b"\n").partition(b"\n")[0].count(delimiter.encode()) + 1  # or fewer, with quoted delimiters
    if width > MAX_WIDTH or not len(lines):
        return None
    try:
        table = csv.read_csv(
            pa.BufferReader(text),
            csv.ReadOptions(use_threads=False, autogenerate_column_names=True, block_size=len(text) + 1),
            csv.ParseOptions(delimiter=delimiter, newlines_in_values=has_quotes),
            csv.ConvertOptions(column_types={f"f{i}": pa.string() for i in range(width)}, check_utf8=False),
        )
    except pa.ArrowInvalid:
        return None
    if table.num_rows != len(lines):  # a cell spans lines
        return None
    columns = [column.combine_chunks() for column in table.columns]
    if b" " in text or b"\t" in text or not text.isascii():
        columns = [pc.utf8_trim_whitespace(column) for column in columns]
    span = range(lines[0], lines[-1] + 1)
    return _data_rows(Block(columns, span if len(span) == len(lines) else lines))


def _single_spaced(text: bytes) -> bytes:
    codes = np.frombuffer(text.replace(b"\t", b" "), np.uint8)
    follows_gap = np.append(True, (codes[:-1] == ord(" ")) | (codes[:-1] == ord("\n")))
    return bytes(codes[~((codes == ord(" ")) & follows_gap)]).replace(b" \n", b"\n").rstrip(b" ")


def _filled_lines(text: bytes) -> Array:
    """The lines that are not empty, counted from 0."""
    ends = np.append(np.flatnonzero(np.frombuffer(text, np.uint8) == ord("\n")), len(text))
    return np.flatnonzero(np.diff(ends, prepend=-1) > 1).astype(np.int32)


def _data_rows(block: Block) -> Block | None:
    """The block, unless a row is all text or all empty. Only rows in which nothing starts as a number are looked at."""
    doubtful = np.ones(len(block.lines), bool)
    for column in block.columns:
        doubtful &= ~starts_as_number(column)
        if not doubtful.any():
            return block
    rows, _ = PackedRows(block.columns).take(np.flatnonzero(doubtful).tolist(), block.lines)
    return None if any(is_text(list(row)) for row in set(map(tuple, rows))) else block
