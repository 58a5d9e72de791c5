"""The bytes of a file or of standard input, and their decoding."""

import codecs
import os
import sys

from exactent.errors import InputError, LimitError, quoted

MAX_FILE_BYTES = 200_000_000

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old .xls or a password-protected workbook; save it as .xlsx or CSV",
    b"\x1f\x8b": "compressed with gzip; unpack it first",
    b"%PDF": "a PDF, not a table",
}


def read_bytes(path: str) -> bytes:
    """All of a file, or of standard input for "-"."""
    try:
        if path == "-":
            data = sys.stdin.buffer.read(MAX_FILE_BYTES + 1)
        else:
            with open(path, "rb") as file:
                data = file.read(MAX_FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {quoted(path, 200)}: {getattr(error, 'strerror', None) or error}") from None
    if len(data) > MAX_FILE_BYTES:
        raise LimitError(f"{source_name(path)} is past the limit of {MAX_FILE_BYTES // 10**6} MB")
    for mark, kind in _OTHER_FORMATS.items():
        if data.startswith(mark):
            raise InputError(f"{source_name(path)} is {kind}")
    return data


def source_name(path: str) -> str:
    return "standard input" if path == "-" else os.path.basename(path)


def decode(data: bytes, encoding: str | None) -> tuple[str, list[str]]:
    """The text, and a notice where its encoding had to be assumed."""
    notices = []
    encoding = encoding or _marked_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"unknown encoding {quoted(encoding)}") from None
    except UnicodeError:
        if encoding:
            raise InputError(f"the text is not valid {encoding}; name its encoding with --encoding") from None
        # Digits are the same in every legacy code page, so only names can suffer.
        text = data.decode("cp1252", errors="replace")
        notices.append("the file is not UTF-8 and was read as Windows-1252; if names look wrong, give --encoding")
    text = text.replace("\ufeff", "").rstrip("\x1a\0")
    if "\0" in text:
        raise InputError("the file is not text, JSON or an .xlsx workbook")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n"), notices


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:2000].rstrip(b"\0")
    if 4 * head.count(0) > len(head):  # UTF-16 without its mark
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    return None
