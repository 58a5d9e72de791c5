"""What python-calamine does not tell about a sheet, from a scan of its XML.

It builds a sheet's whole rectangle at once, and ends the process if that does not fit in memory. It also gives errors
such as #DIV/0!, and formulas that were never computed, as empty cells, which would pass for zeros.
"""

import posixpath
import re
import zipfile
from typing import NamedTuple
from xml.etree import ElementTree

from exactent.errors import InputError
from exactent.reading.grid import check_area
from exactent.reading.source import WORKBOOK_PART

_LAST_ROW = 2**20
_NAME = rb"<(?:\w+:)?"  # any element may have a prefix
_ROW = re.compile(_NAME + rb"row(\s[^<>]*)?>")
_FILLED_CELL = re.compile(_NAME + rb"c(\s[^<>]*)?(?<!/)>(?!\s*</)")
_ANY_CELL = re.compile(_NAME + rb"c[\s/>]")
_PLACE = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]*)([0-9]+)["']""")
_ERROR = re.compile(rb"""\st=["']e["']""")
_VALUE = re.compile(_NAME + rb"v>([^<]+)")
_FORMULA = re.compile(_NAME + rb"f[\s/>]")
_HIDDEN = rb"""hidden=["'](?:1|true)"""
UNCOMPUTED = "=(no result; open the workbook and save it)"


class Scan(NamedTuple):
    """`unread` has the text of errors and of formulas without a result, by row and column from 0."""

    unread: dict[tuple[int, int], str]
    hidden_rows: int
    hidden_columns: list[int]


def sheet_parts(archive: zipfile.ZipFile) -> dict[str, str]:
    """The path of each sheet, by its name."""
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    paths = {link.get("Id"): posixpath.join("/xl", link.get("Target", ""))[1:] for link in links}
    sheets = ElementTree.fromstring(archive.read(WORKBOOK_PART)).iterfind(".//{*}sheet")
    return {x.get("name", ""): paths[x.get(key)] for x in sheets for key in x.attrib if key.endswith("}id")}


def scan_sheet(xml: bytes) -> Scan:
    """Refuses a sheet whose filled cells lie too far apart."""
    unread, hidden, row, height, width, filled = {}, 0, 0, 0, 0, 0
    pieces = _ROW.split(xml)
    for attributes, cells in zip(pieces[1::2], pieces[2::2], strict=True):
        row = int(place[2]) if (place := _PLACE.search(attributes or b"")) else row + 1
        found = list(_FILLED_CELL.finditer(cells))
        hidden += bool(found and re.search(_HIDDEN, attributes or b""))
        column, counted = 0, 0
        for cell, following in zip(found, [*found[1:], None], strict=False):
            if place := _PLACE.search(cell[0]):
                own_row, column = int(place[2]), _column_number(place[1])
            else:
                own_row, column = row, column + len(_ANY_CELL.findall(cells, counted, cell.end()))
            counted = cell.end()
            height, width, filled = max(height, own_row), max(width, column), filled + 1
            if text := _unread_text(cell[0], cells[counted : following.start() if following else None]):
                unread[own_row - 1, column - 1] = text
    if max(row, height) > _LAST_ROW:
        raise InputError(f"the sheet has a row {max(row, height):,}, and no workbook goes past {_LAST_ROW:,}")
    check_area(height, width, filled, "a stray cell lies far from the others")
    return Scan(unread, hidden, _hidden_columns(pieces[0], width))


def _hidden_columns(head: bytes, width: int) -> list[int]:
    """From 0, among the first `width`."""
    tags = (tag for tag in re.findall(_NAME + rb"col\s[^<>]*", head)[:width] if re.search(_HIDDEN, tag))
    ends = ([int(x) for x in re.findall(rb"""\s(?:min|max)=["']([0-9]{1,5})""", tag)] for tag in tags)
    return sorted({column for x in ends if x for column in range(max(min(x), 1) - 1, min(max(x), width))})


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters.upper()[:9]:
        number = 26 * number + letter - ord("A") + 1
    return number


def _unread_text(tag: bytes, content: bytes) -> str:
    """A formula whose result is empty text has the type "str"."""
    if _ERROR.search(tag) and (value := _VALUE.search(content)):
        return value[1].decode()
    return UNCOMPUTED if _FORMULA.search(content) and not _VALUE.search(content) and b"str" not in tag else ""
