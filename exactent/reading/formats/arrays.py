"""NumPy's .npy, and Parquet. Numbers become the shortest text that reads back as them, which keeps their order."""

import io
import json
import warnings
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from exactent.errors import InputError, LimitError, import_extra, quoted
from exactent.reading.grid import MAX_PACKED_WIDTH, Declared, Grid, check_cells
from exactent.reading.packed import Block, Texts, pack, to_arrow
from exactent.reading.source import MAX_FILE_BYTES


def read_npy(data: bytes) -> Grid:
    """An array of one or two dimensions, or of records."""
    try:
        with warnings.catch_warnings(action="ignore"):
            array = np.load(io.BytesIO(data), allow_pickle=False)
    except Exception as error:  # a damaged header fails in the tokenizer, the parser or the allocator
        if "allow_pickle" in str(error):
            raise InputError("the array holds Python objects, which are never unpickled; save it as numbers") from None
        raise InputError(f"the file is not a readable .npy array: {quoted(error)}") from None
    names = array.dtype.names
    if not array.nbytes or array.ndim not in ((1,) if names else (1, 2)):
        raise InputError(f"the array has the shape {array.shape}; a table has rows, and perhaps columns")
    check_cells(array.size * len(names or [""]))
    if names:
        return _grid([_array_texts(array[name]) for name in names], list(names))
    table = array.reshape(len(array), -1)
    if table.shape[1] <= MAX_PACKED_WIDTH:
        return _grid([_array_texts(column) for column in table.T], [""] * table.shape[1])
    rows = [_array_texts(row).to_pylist() for row in table]
    return Grid(rows, list(range(1, len(rows) + 1)), header=[""] * table.shape[1])


def _array_texts(values: Any) -> Texts:
    if values.ndim != 1 or values.dtype.kind not in "biufMU":
        raise InputError(f"the array holds {quoted(values.dtype)}, and not real numbers, dates or text")
    if values.dtype.kind in "MU" or values.itemsize > 8:
        native_values = values.astype(values.dtype.newbyteorder("="), copy=False)
        return pack([cell.strip() for cell in native_values.astype(str).tolist()])
    native = {"bool": np.uint8, "float16": np.float32}.get(values.dtype.name, values.dtype.newbyteorder("="))
    return to_arrow(values.astype(native, copy=False)).cast(pa.string())


def read_parquet(data: bytes) -> Grid:
    """Binary and nested columns keep their places, and are left out."""
    try:
        table = _parquet_table(data)
        names, columns = list(table.column_names), list(map(_column_texts, table.columns))
    except (pa.ArrowException, OSError, UnicodeError) as error:
        raise InputError(f"the file is not readable Parquet: {quoted(error)}") from None
    reasons = {i: reason for i, field in enumerate(table.schema) if (reason := _why_unreadable(field.type))}
    index = []
    for level in _pandas_index(table.schema.metadata or {}):
        if isinstance(level, str) and level in names:
            index.append(names.index(level))
        elif (numbers := _named_range(level)) is not None and len(numbers) == table.num_rows:
            index.append(len(names))
            names.append(str(level["name"]))
            columns.append(pack(list(map(str, numbers))))
    grid = _grid(columns, names)
    grid.declared = Declared(index=tuple(index), unreadable=tuple(reasons))
    for column, reason in reasons.items():
        grid.record.leave_out_column(names[column], reason)
    return grid


def _why_unreadable(kind: Any) -> str:
    kind = kind.value_type if pa.types.is_dictionary(kind) else getattr(kind, "storage_type", kind)
    if pa.types.is_nested(kind):
        return "nested data"
    return "binary data" if "binary" in str(kind) else ""


def _column_texts(column: Any) -> Texts:
    """Some programs store text as bytes, which --column and --by can then still name."""
    try:
        texts = column.cast(pa.string())
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
        if not _why_unreadable(column.type):
            raise
        texts = pa.chunked_array([pa.nulls(len(column), pa.string())])
    return pc.utf8_trim_whitespace(pc.coalesce(texts, pack([""])[0]).combine_chunks())


def _pandas_index(metadata: dict[bytes, bytes]) -> list[Any]:
    """Each level is the name of a column, or the description of a range that no column stores."""
    try:
        return list(json.loads(metadata[b"pandas"])["index_columns"])
    except (KeyError, TypeError, ValueError, RecursionError):
        return []


def _named_range(level: Any) -> range | None:
    try:
        numbers = range(level["start"], level["stop"], level["step"])
        return numbers if level["name"] is not None and len(numbers) else None
    except (KeyError, TypeError, ValueError, OverflowError):
        return None


def _parquet_table(data: bytes) -> Any:
    """Text is read as dictionaries, so that its size is known before it is spelled out."""
    parquet = import_extra("pyarrow.parquet", "parquet")
    about = parquet.ParquetFile(pa.BufferReader(data)).metadata
    groups = [about.row_group(i) for i in range(about.num_row_groups)]
    check_cells(sum(group.column(i).num_values for group in groups for i in range(about.num_columns)))
    _check_bytes(sum(group.total_byte_size for group in groups))
    file = parquet.ParquetFile(pa.BufferReader(data), read_dictionary=range(about.num_columns))
    table = file.read(use_threads=False)
    coded = [x for column in table.columns for x in column.chunks if pa.types.is_dictionary(x.type)]
    _check_bytes(sum(pc.sum(pc.binary_length(x.dictionary).take(x.indices)).as_py() or 0 for x in coded))
    return table


def _check_bytes(count: int) -> None:
    if count > MAX_FILE_BYTES:
        raise LimitError(f"what it unpacks to is past the limit of {MAX_FILE_BYTES // 10**6} MB")


def _grid(columns: list[Texts], names: list[str]) -> Grid:
    grid = Grid([], [], header=names)
    if columns and len(columns[0]):
        grid.add_block(Block(columns, range(1, len(columns[0]) + 1)))
    return grid
