"""Scans the records of Excel's binary workbooks, .xls and .xlsb. Microsoft's [MS-XLS] and [MS-XLSB] define them."""

import zipfile
from collections.abc import Iterator
from struct import unpack_from

from exactent.errors import InputError
from exactent.reading.formats.workbooks.scan import UNNAMED_ERROR, SheetScan, linked_parts
from exactent.reading.source import XLSB_PART

_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}

# Types of record in .xlsb
_ROW_HEADER, _COLUMN_INFO, _SHEET_ENTRY, _MERGED = 0, 60, 156, 176
_FILLED_CELLS, _ERROR_CELLS = range(2, 12), (3, 11)

# Types of record in .xls
_BEGIN, _END, _BOUND_SHEET, _PASSWORD, _ROW, _COLUMNS = 0x809, 0x0A, 0x85, 0x2F, 0x208, 0x7D
_FORMULA, _BOOLEAN_OR_ERROR, _RUN_OF_NUMBERS = 0x06, 0x205, 0xBD
_SINGLE_CELLS = (_FORMULA, _BOOLEAN_OR_ERROR, 0x203, 0x204, 0x27E, 0xFD, 0xD6)

_END_OF_CHAIN = 0xFFFFFFFA  # this and higher numbers are no sectors


def scan_xlsb(archive: zipfile.ZipFile) -> list[SheetScan]:
    """In the order of the sheets."""
    paths, scans = linked_parts(archive, "xl/_rels/workbook.bin.rels"), []
    for kind, record in _xlsb_records(archive.read(XLSB_PART)):
        if kind == _SHEET_ENTRY:
            link = record[12 : 12 + 2 * unpack_from("<I", record, 8)[0]].decode("utf-16-le", errors="replace")
            scans.append(_scan_xlsb_sheet(archive.read(paths[link])) if link in paths else SheetScan())
    return scans


def _scan_xlsb_sheet(data: bytes) -> SheetScan:
    scan, row = SheetScan(), 0
    for kind, record in _xlsb_records(data):
        if kind in _FILLED_CELLS:
            [column] = unpack_from("<I", record)
            scan.fill(row, column)
            if kind in _ERROR_CELLS:
                scan.unread[row, column] = _ERRORS.get(record[8], UNNAMED_ERROR)
        elif kind == _ROW_HEADER:
            [row] = unpack_from("<I", record)
            if record[11] & 0x10:
                scan.hidden_rows.append(range(row, row + 1))
        elif kind == _COLUMN_INFO and record[16] & 1:
            first, last = unpack_from("<II", record)
            scan.hidden_columns.append(range(first, last + 1))
        elif kind == _MERGED:
            top, bottom, left, right = unpack_from("<4I", record)
            scan.merged.append(((top, left), (bottom, right)))
    return scan.checked()


def _xlsb_records(data: bytes) -> Iterator[tuple[int, bytes]]:
    """A record starts with its type and its size. Each has seven bits a byte, and the eighth says that more follow."""
    position = 0

    def number(most_bytes: int) -> int:
        nonlocal position
        value = 0
        for shift in range(0, 7 * most_bytes, 7):
            byte, position = data[position], position + 1
            value |= (byte & 0x7F) << shift
            if byte < 0x80:
                break
        return value

    while position < len(data):
        kind, size = number(2), number(4)
        yield kind, data[position : position + size]
        position += size


def scan_xls(data: bytes) -> list[SheetScan]:
    """In the order of the sheets."""
    stream, scans = _workbook_stream(data), []
    for kind, record in _xls_records(stream, 0):
        if kind == _PASSWORD:
            raise InputError("the workbook is protected by a password; save a copy without one")
        if kind == _BOUND_SHEET:
            scans.append(_scan_xls_sheet(stream, unpack_from("<I", record)[0]))
    return scans


def _scan_xls_sheet(stream: bytes, start: int) -> SheetScan:
    scan = SheetScan()
    for kind, record in _xls_records(stream, start):
        if kind in _SINGLE_CELLS:
            row, column = unpack_from("<HH", record)
            scan.fill(row, column)
            if kind == _BOOLEAN_OR_ERROR and record[7]:
                scan.unread[row, column] = _ERRORS.get(record[6], UNNAMED_ERROR)
            elif kind == _FORMULA and record[12:14] == b"\xff\xff" and record[6] == 2:  # a result that is no number
                scan.unread[row, column] = _ERRORS.get(record[8], UNNAMED_ERROR)
        elif kind == _RUN_OF_NUMBERS:
            scan.fill(unpack_from("<H", record)[0], unpack_from("<H", record, len(record) - 2)[0], len(record) // 6 - 1)
        elif kind == _ROW and record[12] & 0x20:
            [row] = unpack_from("<H", record)
            scan.hidden_rows.append(range(row, row + 1))
        elif kind == _COLUMNS and record[8] & 1:
            first, last = unpack_from("<HH", record)
            scan.hidden_columns.append(range(first, last + 1))
    return scan.checked()


def _xls_records(stream: bytes, position: int) -> Iterator[tuple[int, bytes]]:
    """The records of the part that begins here, without those of the charts within it."""
    depth = 0
    while position + 4 <= len(stream):
        kind, size = unpack_from("<HH", stream, position)
        if kind == _BEGIN:
            depth += 1
        elif kind == _END and (depth := depth - 1) <= 0:
            return
        elif depth == 1:
            yield kind, stream[position + 4 : position + 4 + size]
        position += 4 + size


def _workbook_stream(data: bytes) -> bytes:
    """An .xls file is a small file system, [MS-CFB], whose streams are chains of sectors."""
    size = 1 << min(unpack_from("<H", data, 30)[0], 12)
    sectors, (directory_start,) = data[size:], unpack_from("<I", data, 48)
    cutoff, small_table_start, _, more_start = unpack_from("<4I", data, 56)

    # The header lists the first sectors of the table of links, and a chain of its own lists the others.
    table_sectors = _numbers(data[76:512])
    for _ in range(len(sectors) // size):
        if more_start >= _END_OF_CHAIN or not (more := _numbers(sectors[more_start * size :][:size])):
            break
        table_sectors, more_start = table_sectors + more[:-1], more[-1]
    links = _numbers(b"".join(sectors[i * size : (i + 1) * size] for i in table_sectors[: len(sectors) // size]))

    directory = _chain(sectors, size, links, directory_start)
    streams: dict[str, tuple[int, ...]] = {}  # each with its first sector and its length
    for start in range(0, len(directory) - 127, 128):
        name = directory[start : start + 64].decode("utf-16-le", errors="replace").partition("\0")[0]
        streams.setdefault(name.lower(), unpack_from("<II", directory, start + 116))
    if "encryptedpackage" in streams:
        raise InputError("the workbook is protected by a password; save a copy without one")
    if not (found := streams.get("workbook") or streams.get("book")):
        raise InputError("the file is an Office document, but not a workbook")
    first, length = found
    if length >= cutoff:
        return _chain(sectors, size, links, first)[:length]
    small_sectors = _chain(sectors, size, links, unpack_from("<I", directory, 116)[0])  # short streams share one chain
    return _chain(small_sectors, 64, _numbers(_chain(sectors, size, links, small_table_start)), first)[:length]


def _numbers(data: bytes) -> list[int]:
    return list(unpack_from(f"<{len(data) // 4}I", data))


def _chain(sectors: bytes, size: int, links: list[int], sector: int) -> bytes:
    parts: dict[int, bytes] = {}
    while sector < _END_OF_CHAIN:
        if sector in parts:
            raise InputError("the file is not a readable workbook: its chain of sectors is corrupt")
        parts[sector] = sectors[sector * size : (sector + 1) * size]
        sector = links[sector]
    return b"".join(parts.values())
