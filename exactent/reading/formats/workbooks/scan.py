"""What python-calamine does not tell about a sheet, and what the scanners of the formats share."""

import posixpath
import zipfile
from collections.abc import Callable
from dataclasses import dataclass, field
from xml.etree import ElementTree
from xml.parsers import expat

from exactent.errors import InputError
from exactent.reading.grid import check_area

UNCOMPUTED = "=(no result; open the workbook and save it)"
UNNAMED_ERROR = "#ERROR!"
LAST_ROW = 2**20

Cell = tuple[int, int]  # row and column, from 0


@dataclass
class SheetScan:
    """`unread` has the text of errors and of formulas without a result. `merged` has the corners of merged cells."""

    unread: dict[Cell, str] = field(default_factory=dict)
    hidden_rows: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)
    merged: list[tuple[Cell, Cell]] = field(default_factory=list)  # only where calamine does not give them
    height: int = 0
    width: int = 0
    filled: int = 0

    def fill(self, row: int, column: int, count: int = 1) -> None:
        """Take note of `count` filled cells, of which this is the farthest."""
        if row >= self.height:
            self.height = row + 1
        if column >= self.width:
            self.width = column + 1
        self.filled += count

    def checked(self) -> "SheetScan":
        """Refuses a sheet whose filled cells lie too far apart."""
        if self.height > LAST_ROW:
            raise InputError(f"the sheet has a row {self.height:,}, and no workbook goes past {LAST_ROW:,}")
        check_area(self.height, self.width, self.filled, "a stray cell lies far from the others")
        return self


def xml_parser(start: Callable[[str, dict[str, str]], None], end: Callable[[str], None]) -> expat.XMLParserType:
    """Names keep their prefixes. No workbook needs a DOCTYPE, whose entities could expand without limit."""

    def refuse_doctype(*_: object) -> None:
        raise InputError("the workbook's XML has a DOCTYPE, which no spreadsheet writes")

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.StartDoctypeDeclHandler = refuse_doctype
    return parser


def linked_parts(archive: zipfile.ZipFile, links: str) -> dict[str, str]:
    """The path in the archive of each part that a workbook links to, by the link's id."""
    actual = {name.lower(): name for name in archive.namelist()}
    paths = {}
    for link in ElementTree.fromstring(archive.read(links)):
        target = link.get("Target", "")
        path = posixpath.normpath(posixpath.join("/" if target.startswith("xl/") else "/xl", target))[1:]
        paths[link.get("Id", "")] = actual.get(path.lower(), path)
    return paths
