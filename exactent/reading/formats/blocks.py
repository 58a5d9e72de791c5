"""Blocks of a long text, parsed by pyarrow.

A block is taken only where `delimited` would give the same cells and `layout` would have nothing to say about its rows.
Any other block is parsed in Python, so a comment or a second table deep in a file costs time only where it stands.
"""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from exactent.reading.grid import MAX_PACKED_WIDTH
from exactent.reading.packed import Array, Block, PackedRows, starts_with_digits
from exactent.reading.rows import is_rule, is_text

_ODD_SPACES = "\v\f\x1c\x1d\x1e\x1f"
_WIDE_SPACES = "\x85\xa0\u1680\u2028\u2029\u202f\u205f\u3000" + "".join(map(chr, range(0x2000, 0x200B)))
_SPACES = " \t" + _ODD_SPACES + _WIDE_SPACES  # what str.strip removes


def plain_block(text: bytes, first_line: int, delimiter: str, comment_mark: str) -> Block | None:
    """None unless the lines are all rows of data, of one width."""
    has_quotes = b'"' in text
    has_odd_spaces = not text.isascii() or any(space in text for space in _ODD_SPACES.encode())
    if not delimiter.isascii() or _has_comments(text, comment_mark) or (has_quotes and _quotes_differ(text, delimiter)):
        return None
    if delimiter == " " and has_odd_spaces and any(space.encode() in text for space in _SPACES[2:]):
        return None
    text = _single_spaced(text) if delimiter == " " else text
    lines = first_line + _filled_lines(text)
    width = text.lstrip(b"\n").partition(b"\n")[0].count(delimiter.encode()) + 1  # or fewer, with quoted delimiters
    if width > MAX_PACKED_WIDTH or not len(lines):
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
    if b" " in text or b"\t" in text or has_odd_spaces:
        columns = [pc.utf8_trim(column, _SPACES) for column in columns]
    span = range(lines[0], lines[-1] + 1)
    return _data_rows(Block(columns, span if len(span) == len(lines) else lines))


def _has_comments(text: bytes, mark: str) -> bool:
    if not mark or mark.encode() not in text:
        return False
    return any(f"\n{mark}{after}".encode() in b"\n" + text + b"\n" for after in (" ", mark, "\n"))


def _quotes_differ(text: bytes, delimiter: str) -> bool:
    """Whether pyarrow might take a quotation mark otherwise: one after spaces, or one without a partner on its line."""
    after_spaces = (b"  ", b"\t") if delimiter == " " else (f'{delimiter} "'.encode(), b'  "', b'\n "')
    if any(form in b"\n" + text for form in after_spaces):
        return True
    codes = np.frombuffer(text, np.uint8)
    quotes, ends = np.flatnonzero(codes == ord('"')), np.append(np.flatnonzero(codes == ord("\n")), len(text))
    return bool((np.searchsorted(quotes, ends) % 2).any())


def _single_spaced(text: bytes) -> bytes:
    codes = np.frombuffer(text.replace(b"\t", b" "), np.uint8)
    follows_gap = np.append(True, (codes[:-1] == ord(" ")) | (codes[:-1] == ord("\n")))
    return bytes(codes[~((codes == ord(" ")) & follows_gap)]).replace(b" \n", b"\n").rstrip(b" ")


def _filled_lines(text: bytes) -> Array:
    """The lines that are not empty, counted from 0."""
    ends = np.append(np.flatnonzero(np.frombuffer(text, np.uint8) == ord("\n")), len(text))
    return np.flatnonzero(np.diff(ends, prepend=-1) > 1).astype(np.int32)


def _data_rows(block: Block) -> Block | None:
    """The block, unless a row is all text, all empty or a ruled line. A row with a number in it is none of these."""
    doubtful = np.ones(len(block.lines), bool)
    for column in block.columns:
        doubtful &= ~starts_with_digits(column)
        if not doubtful.any():
            return block
    rows = map(list, set(map(tuple, PackedRows(block.columns).take(np.flatnonzero(doubtful).tolist()))))
    return None if any(is_text(row) or is_rule(row) for row in rows) else block
