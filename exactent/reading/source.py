"""The bytes of a file or of standard input: unpacked, and as UTF-8 where they are text."""

import codecs
import io
import os
import sys
from typing import IO

from exactent.errors import InputError, LimitError, quoted
from exactent.reading.names import list_names

MAX_FILE_BYTES = 200_000_000
ZIP = b"PK\x03\x04"
COMPOUND_FILE = b"\xd0\xcf\x11\xe0"  # as .xls is
XLSX_PART, XLSB_PART, ODS_PART = "xl/workbook.xml", "xl/workbook.bin", "content.xml"

_GZIP = b"\x1f\x8b"
_CHUNK = 2**24
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_FORMATS = {
    b"\x89HDF\r\n": "HDF5, which is not read; if it is a BIOM 2 table, convert it with: "
    "biom convert -i table.biom -o table.json --to-json",
    b"%PDF": "a PDF, not a table",
    _GZIP: "an archive within an archive; unpack it first",
    b"PK\x05\x06": "an empty zip",
    b"BZh91AY&SY": "compressed with bzip2; unpack it first",
    b"\xfd7zXZ\0": "compressed with xz; unpack it first",
    b"\x28\xb5\x2f\xfd": "compressed with zstd; unpack it first",
}


def source_name(path: str) -> str:
    return "standard input" if path == "-" else os.path.basename(path)


def read_bytes(path: str) -> bytes:
    """All of a file, or of standard input for "-"."""
    what = source_name(path)
    try:
        if path == "-":
            return _read_within_limit(sys.stdin.buffer, what)
        with open(path, "rb") as file:
            return _read_within_limit(file, what)
    except LimitError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {quoted(path, 200)}: {getattr(error, 'strerror', None) or error}") from None


def _read_within_limit(stream: IO[bytes] | io.BufferedIOBase, what: str) -> bytes:
    data = io.BytesIO()
    while chunk := stream.read(_CHUNK):
        if data.tell() + len(chunk) > MAX_FILE_BYTES:
            raise LimitError(f"{what} is past the limit of {MAX_FILE_BYTES // 10**6} MB")
        data.write(chunk)
    return data.getvalue()


def unpacked(data: bytes) -> bytes:
    """What a gzip or a zip of one file holds. Anything else, a workbook included, stays as it is."""
    if data.startswith((_GZIP, ZIP)):
        try:
            data = _unpacked_once(data)
        except InputError:
            raise
        except Exception as error:  # each method of compression has errors of its own
            kind = "gzip file" if data.startswith(_GZIP) else "zip file or workbook (.xlsx, .xlsb, .ods)"
            raise InputError(f"the file is not a readable {kind}: {quoted(error)}") from None
    if data[257:263] in (b"ustar\0", b"ustar ") and b"\0" in data[:257]:
        raise InputError("the file is a tar archive; unpack it first")
    for mark, kind in _OTHER_FORMATS.items():
        if data.startswith(mark):
            raise InputError(f"the file is {kind}")
    return data


def _unpacked_once(data: bytes) -> bytes:
    import gzip
    import zipfile

    stream: IO[bytes] | io.BufferedIOBase
    if data.startswith(_GZIP):
        stream = gzip.GzipFile(fileobj=io.BytesIO(data))
    else:
        archive = zipfile.ZipFile(io.BytesIO(data))
        if _is_workbook(archive.namelist()):
            return data
        stream = archive.open(_only_file(archive.namelist()))
    content = _read_within_limit(stream, "what it unpacks to")
    if content.startswith(ZIP) and not _is_workbook(zipfile.ZipFile(io.BytesIO(content)).namelist()):
        raise InputError(f"the file is {_OTHER_FORMATS[_GZIP]}")
    return content


def _is_workbook(names: list[str]) -> bool:
    return XLSX_PART in names or XLSB_PART in names or (ODS_PART in names and "mimetype" in names)


def _only_file(names: list[str]) -> str:
    """Folders, and the hidden files that macOS adds, do not count."""
    files = [name for name in names if os.path.basename(name)[:1] not in ("", ".")]
    if len(files) != 1:
        raise InputError(
            f"the file is not a workbook, and a zip must hold one file; it has {list_names(files) or 'none'}"
        )
    return files[0]


def as_utf8(data: bytes, encoding: str | None) -> tuple[bytes, list[str]]:
    """The text with \\n after each line, and a notice where its encoding had to be assumed."""
    notices = []
    encoding = encoding or _marked_encoding(data)
    if encoding or not data.isascii():
        try:
            data = data.decode(encoding or "utf-8").encode()
        except LookupError:
            raise InputError(f"unknown encoding {quoted(encoding)}") from None
        except UnicodeError:
            if encoding:
                raise InputError(f"the text is not valid {encoding}; name its encoding with --encoding") from None
            # Digits are the same in every legacy code page, so only names can suffer.
            data = data.decode("cp1252", errors="replace").encode()
            notices.append("the file is not UTF-8 and was read as Windows-1252; if names look wrong, give --encoding")
        data = data.replace(codecs.BOM_UTF8, b"").replace("\N{ZERO WIDTH SPACE}".encode(), b"")
    data = data.rstrip(b"\x1a\0")
    if b"\0" in data:
        raise InputError("the file is not text, JSON, a workbook, a NumPy array or Parquet")
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data, notices


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:2000].rstrip(b"\0")
    if 4 * head.count(0) > len(head):  # UTF-16 without its mark
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    return None
