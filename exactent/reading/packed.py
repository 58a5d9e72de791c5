"""Long tables as Arrow arrays of text, and the ways between those and NumPy.

pyarrow imports pandas, where that is installed, to convert any Python value or to make a NumPy array. That takes longer
than reading a million rows, so everything here goes through buffers.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

Texts = Any  # an Arrow array of strings, without nulls
Array = Any  # a NumPy array

_PART = 2**20
_DIGITS = b"0123456789"


def parts(length: int, size: int | None = None) -> list[slice]:
    """A long column is worked on a part at a time, so that its copies and masks stay small."""
    size = size or _PART
    return [slice(start, start + size) for start in range(0, length, size)]


def release_memory() -> None:
    """Arrow otherwise keeps what a dropped table held."""
    pa.default_memory_pool().release_unused()


def pack(cells: Sequence[str]) -> Texts:
    encoded = [cell.encode(errors="replace") for cell in cells]
    ends = np.cumsum([0, *map(len, encoded)], dtype=np.int32)
    return pa.Array.from_buffers(pa.string(), len(cells), [None, pa.py_buffer(ends), pa.py_buffer(b"".join(encoded))])


def to_arrow(array: Array) -> Any:
    """Of numbers or of truth values."""
    data = np.packbits(array, bitorder="little") if array.dtype == bool else np.ascontiguousarray(array)
    return pa.Array.from_buffers(pa.from_numpy_dtype(array.dtype), len(array), [None, pa.py_buffer(data)])


def to_numpy(array: Any, dtype: Any) -> Array:
    """Read-only. Raises ValueError where text cannot be read as such numbers."""
    array = array.cast(pa.from_numpy_dtype(np.uint8 if dtype is bool else dtype))
    return np.frombuffer(array.buffers()[1] or b"", dtype)[array.offset :][: len(array)]


def _bounds(texts: Texts) -> Array:
    return np.frombuffer(texts.buffers()[1], np.int32)[texts.offset :][: len(texts) + 1]


def lengths(texts: Texts) -> Array:
    """In bytes."""
    return np.diff(_bounds(texts))


def characters(texts: Texts) -> Array:
    """The bytes of all cells, end to end."""
    bounds = _bounds(texts)
    return np.frombuffer(texts.buffers()[2] or b"", np.uint8)[bounds[0] : bounds[-1]]


def _bytes_at(texts: Texts, position: int) -> Array:
    """0 for a cell that is too short."""
    bounds = _bounds(texts)
    found = np.append(characters(texts), np.zeros(position + 1, np.uint8))[bounds[:-1] - bounds[0] + position]
    return np.where(np.diff(bounds) > position, found, np.uint8(0))


def _is_one_of(codes: Array, characters: bytes) -> Array:
    return np.isin(np.arange(256), list(characters))[codes]


def starts_as_number(texts: Texts) -> Array:
    return _is_one_of(_bytes_at(texts, 0), _DIGITS + b"+-")


def starts_with_digits(texts: Texts) -> Array:
    """After a sign, if there is one."""
    first = _bytes_at(texts, 0)
    found, is_signed = _is_one_of(first, _DIGITS), _is_one_of(first, b"+-")
    return found | (is_signed & _is_one_of(_bytes_at(texts, 1), _DIGITS)) if is_signed.any() else found


def matches(texts: Texts, pattern: str) -> Array:
    return to_numpy(pc.match_substring_regex(texts, f"^(?:{pattern})$"), bool)


def select(texts: Texts, mask: Array) -> Texts:
    return texts if mask.all() else texts.filter(to_arrow(mask))


def encode(texts: Texts) -> tuple[list[str], Array]:
    """The distinct cells in the order of first appearance, and the position of each cell among them."""
    encoded = texts.dictionary_encode()
    return encoded.dictionary.to_pylist(), to_numpy(encoded.indices, np.int32)


def _as_array(numbers: Sequence[int]) -> Array:
    if isinstance(numbers, range):
        return np.arange(numbers.start, numbers.stop, dtype=np.int32)
    return np.asarray(numbers, np.int32)


def lines_at(lines: Sequence[int], indices: Sequence[int]) -> Array:
    chosen = _as_array(indices)
    return chosen + lines.start if isinstance(lines, range) else np.asarray(lines)[chosen]


def other_indices(indices: Sequence[int], length: int) -> Array:
    is_other = np.ones(length, bool)
    is_other[_as_array(indices)] = False
    return np.flatnonzero(is_other)


@dataclass
class PackedRows:
    """Serves as a list of rows."""

    columns: list[Texts]

    def __len__(self) -> int:
        return len(self.columns[0])

    def __getitem__(self, index: int) -> list[str]:
        return [column[index].as_py() for column in self.columns]

    def __iter__(self) -> Iterator[list[str]]:
        return map(list, zip(*(column.to_pylist() for column in self.columns), strict=True))

    def cells(self, column: int, part: slice) -> list[str]:
        if part.step is None:
            return list(self.columns[column][part].to_pylist())
        chosen = to_arrow(np.arange(*part.indices(len(self)), dtype=np.int32))
        return list(self.columns[column].take(chosen).to_pylist())

    def distinct(self, column: int) -> list[str]:
        return list(self.columns[column].unique().to_pylist())

    def take(self, indices: Sequence[int]) -> PackedRows:
        chosen = to_arrow(_as_array(indices))
        return PackedRows([column.take(chosen) for column in self.columns])

    def positions(self, column: int, groups: dict[str, int]) -> list[Array]:
        """The rows of each group, given the group of each distinct cell."""
        cells, codes = encode(self.columns[column])
        numbers = np.array([groups[cell] for cell in cells], np.int32)[codes]
        return np.split(np.argsort(numbers, kind="stable"), np.cumsum(np.bincount(numbers))[:-1])


@dataclass
class Block:
    """Plain rows of data, each with its line. Lines without a break are a range, which takes no memory."""

    columns: list[Texts]
    lines: Sequence[int]

    def row(self, index: int) -> list[str]:
        return PackedRows(self.columns)[index]

    def inner(self) -> Block:
        """Without its first and last rows."""
        return Block([column[1:-1] for column in self.columns], self.lines[1:-1])

    def filled_columns(self) -> set[int]:
        return {i for i, column in enumerate(self.columns) if len(characters(column))}


def column_texts(rows: list[list[str]] | PackedRows, column: int) -> Texts:
    return pack([row[column] for row in rows]) if isinstance(rows, list) else rows.columns[column]


def spliced(
    rows: list[list[str]], lines: list[int], blocks: dict[int, Block], kept: range
) -> tuple[PackedRows, Sequence[int]]:
    """The columns `kept` of rows of one width, and their lines. Each block goes below the line that is its key."""
    pieces, start = [], 0
    for end, line in enumerate(lines, 1):
        if line in blocks or end == len(lines):
            pieces.append(Block([pack(cells) for cells in zip(*rows[start:end], strict=True)], lines[start:end]))
            if line in blocks:
                pieces.append(blocks.pop(line))
            start = end
    columns = [
        pa.concat_arrays([x.columns[i] if i < len(x.columns) else pack([""] * len(x.lines)) for x in pieces])
        for i in kept
    ]
    whole = range(lines[0], lines[-1] + 1)
    if len(whole) == sum(len(piece.lines) for piece in pieces):
        return PackedRows(columns), whole
    all_lines: Array = np.concatenate([_as_array(piece.lines) for piece in pieces])
    return PackedRows(columns), all_lines
