"""Scans the XML of an .xlsx workbook, and mends what python-calamine would refuse in it."""

import io
import re
import zipfile
from collections.abc import Collection
from functools import cache
from xml.etree import ElementTree

from exactent.reading.formats.workbooks.scan import UNCOMPUTED, UNNAMED_ERROR, SheetScan, linked_parts, xml_parser
from exactent.reading.source import XLSX_PART

_LINKS = "xl/_rels/workbook.xml.rels"
_TRUE = ("1", "true")
_OLD_ERRORS = ("#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!")  # every calamine knows these
_ERROR_TYPE = re.compile(rb"""(<[^<>]*\st\s*=\s*["'])e(?=["'])""")


def sheet_parts(archive: zipfile.ZipFile) -> dict[str, str]:
    """The path of each sheet, by its name."""
    paths = linked_parts(archive, _LINKS)
    sheets = ElementTree.fromstring(archive.read(XLSX_PART)).iterfind(".//{*}sheet")
    return {x.get("name", ""): paths[x.attrib[key]] for x in sheets for key in x.attrib if key.endswith("}id")}


def scan_sheet(xml: bytes) -> SheetScan:
    scanner = _XlsxScanner()
    scanner.parser.Parse(xml, True)
    return scanner.scan.checked()


class _XlsxScanner:
    """A row or a cell without the attribute `r` follows the one before it, even if that is empty."""

    def __init__(self) -> None:
        self.scan, self.parser = SheetScan(), xml_parser(self._start, self._end)
        self._is_in_data = False
        self._row = self._cell_row = self._column = -1
        self._kind, self._has_formula, self._has_value = "", False, False
        self._text: list[str] = []  # of the value, kept only for errors and formulas

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        name = _local(name)
        if not self._is_in_data:
            self._is_in_data = name == "sheetData"
            if name == "col" and attributes.get("hidden") in _TRUE:
                self.scan.hidden_columns.append(range(int(attributes["min"]) - 1, int(attributes["max"])))
        elif name == "c":
            if place := attributes.get("r"):
                letters = place.rstrip("0123456789")
                self._cell_row, self._column = int(place[len(letters) :]) - 1, _column_number(letters) - 1
            else:
                self._cell_row, self._column = self._row, self._column + 1
            self._kind, self._has_formula, self._has_value = attributes.get("t", ""), False, False
        elif name in ("v", "is"):
            self._has_value = True
            if self._has_formula or self._kind == "e":
                self.parser.CharacterDataHandler = self._text.append
        elif name == "f":
            self._has_formula = True
        elif name == "row":
            self._row, self._column = int(attributes.get("r", self._row + 2)) - 1, -1
            if attributes.get("hidden") in _TRUE:
                self.scan.hidden_rows.append(range(self._row, self._row + 1))

    def _end(self, name: str) -> None:
        name = _local(name)
        if name == "c" and self._is_in_data:
            if self._has_formula or self._kind == "e":
                self._end_unusual_cell()
            elif self._has_value:
                self.scan.fill(self._cell_row, self._column)
        elif name == "v" and self._kind == "e":
            self.parser.CharacterDataHandler = None
        elif name == "sheetData":
            self._is_in_data = False

    def _end_unusual_cell(self) -> None:
        """A formula whose result is empty text has a type of text."""
        self.scan.fill(self._cell_row, self._column)
        was_listening, self.parser.CharacterDataHandler = self.parser.CharacterDataHandler is not None, None
        text = "".join(self._text).strip()
        self._text.clear()
        has_result = bool(text) or (self._has_value and not was_listening)  # the value may precede its formula
        if self._kind == "e":
            self.scan.unread[self._cell_row, self._column] = text or UNNAMED_ERROR
        elif not has_result and self._kind not in ("str", "inlineStr"):
            self.scan.unread[self._cell_row, self._column] = UNCOMPUTED


@cache
def _local(name: str) -> str:
    return name.rpartition(":")[2]


@cache
def _column_number(letters: str) -> int:
    number = 0
    for letter in letters.upper().replace("$", "")[:9]:
        number = 26 * number + ord(letter) - ord("A") + 1
    return number


def has_new_errors(scan: SheetScan) -> bool:
    """calamine refuses a whole sheet for one error that it does not know, such as #SPILL! or #CALC!."""
    return any(text not in (*_OLD_ERRORS, UNCOMPUTED) for text in scan.unread.values())


def has_relative_links(archive: zipfile.ZipFile) -> bool:
    """calamine does not follow a link such as ./worksheets/sheet1.xml."""
    targets = (link.get("Target", "") for link in ElementTree.fromstring(archive.read(_LINKS)))
    return any("./" in target and "worksheets" in target for target in targets)


def mended(archive: zipfile.ZipFile, sheets: Collection[str]) -> bytes:
    """A copy with absolute links, in which the errors of the sheets at these paths are text."""
    paths, links = linked_parts(archive, _LINKS), ElementTree.fromstring(archive.read(_LINKS))
    for link in links:
        link.set("Target", "/" + paths[link.get("Id", "")])
    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w") as written:
        for name in dict.fromkeys(archive.namelist()):
            content = ElementTree.tostring(links) if name == _LINKS else archive.read(name)
            written.writestr(name, _ERROR_TYPE.sub(rb"\1str", content) if name in sheets else content)
    return copy.getvalue()
