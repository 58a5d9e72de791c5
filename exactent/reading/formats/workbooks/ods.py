"""Scans the XML of an OpenDocument spreadsheet."""

import re
from itertools import product

from exactent.reading.formats.workbooks.scan import UNCOMPUTED, UNNAMED_ERROR, SheetScan, xml_parser

_CELLS = ("table:table-cell", "table:covered-table-cell")  # calamine knows only the usual prefixes too
_ERROR = re.compile(r"#[A-Z/0]+[!?]|#N/A|Err:[0-9]+")


def scan_ods(content: bytes) -> list[SheetScan]:
    """In the order of the sheets."""
    scanner = _OdsScanner()
    scanner.parser.Parse(content, True)
    return [scan.checked() for scan in scanner.scans]


class _OdsScanner:
    """One element stands for a run of equal rows, columns or cells."""

    def __init__(self) -> None:
        self.scans: list[SheetScan] = []
        self.parser = xml_parser(self._start, self._end)
        self._rows = self._columns = range(0)
        self._cell: dict[str, str] = {}
        self._text: list[str] | None = None  # None until the cell shows any

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        if name in _CELLS:
            self._columns = _next_run(self._columns, attributes.get("table:number-columns-repeated"))
            self._cell, self._text = attributes, None
        elif name == "text:p" and ("table:formula" in self._cell or self._cell.get("calcext:value-type") == "error"):
            self._text = []
            self.parser.CharacterDataHandler = self._text.append
        elif name == "table:table-row":
            self._rows, self._columns = _next_run(self._rows, attributes.get("table:number-rows-repeated")), range(0)
            if attributes.get("table:visibility", "visible") != "visible":
                self.scans[-1].hidden_rows.append(self._rows)
        elif name == "table:table-column":
            self._columns = _next_run(self._columns, attributes.get("table:number-columns-repeated"))
            if attributes.get("table:visibility", "visible") != "visible":
                self.scans[-1].hidden_columns.append(self._columns)
        elif name == "table:table":
            self.scans.append(SheetScan())
            self._rows = self._columns = range(0)

    def _end(self, name: str) -> None:
        if name not in _CELLS:
            return
        self.parser.CharacterDataHandler = None
        scan, cell, unread = self.scans[-1], self._cell, self._unread_text()
        if unread or any(key.startswith("office:") for key in cell):
            scan.fill(self._rows[-1], self._columns[-1], len(self._rows) * len(self._columns))
        if unread:
            scan.checked().unread.update(dict.fromkeys(product(self._rows, self._columns), unread))
        height, width = (int(cell.get(f"table:number-{axis}-spanned", 1)) for axis in ("rows", "columns"))
        if height * width > 1:
            top, left = self._rows[0], self._columns[0]
            scan.merged.append(((top, left), (top + height - 1, left + width - 1)))
        self._cell = {}

    def _unread_text(self) -> str:
        """Older programs store an error as the number 0, and only its text shows what it is."""
        text = "".join(self._text or []).strip()
        if self._cell.get("calcext:value-type") == "error" or _ERROR.fullmatch(text):
            return text if text.startswith("#") else UNNAMED_ERROR
        is_bare = self._text is None and "office:value-type" not in self._cell
        return UNCOMPUTED if is_bare and "table:formula" in self._cell else ""


def _next_run(before: range, repeats: str | None) -> range:
    return range(before.stop, before.stop + max(int(repeats or 1), 1))
