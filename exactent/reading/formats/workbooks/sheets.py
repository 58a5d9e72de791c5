"""A workbook as the rows of text that one of its sheets shows."""

import datetime
import io
import re
import zipfile
from itertools import islice, product
from typing import Any

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from exactent.errors import InputError, LimitError, quoted
from exactent.reading import names
from exactent.reading.formats.workbooks.binary import scan_xls, scan_xlsb
from exactent.reading.formats.workbooks.ods import scan_ods
from exactent.reading.formats.workbooks.scan import UNCOMPUTED, SheetScan
from exactent.reading.formats.workbooks.xlsx import has_new_errors, has_relative_links, mended, scan_sheet, sheet_parts
from exactent.reading.grid import Grid, ReadOptions
from exactent.reading.names import list_names, means
from exactent.reading.numerals import is_numeral
from exactent.reading.record import Caution, counted
from exactent.reading.source import COMPOUND_FILE, MAX_FILE_BYTES, ODS_PART, XLSB_PART, XLSX_PART

_MAX_UNPACKED = 5 * MAX_FILE_BYTES  # its XML is that much longer than the same table as text
_EXACT_WHOLES = 2.0**53
_ISO_DURATION = re.compile(r"PT([0-9]{1,9})H([0-9]{2})M([0-9]{2}(?:\.[0-9]+)?)S")  # OpenDocument's times
_EDGE_ROWS = 200
_DAY = datetime.timedelta(days=1)


def read_workbook(data: bytes, options: ReadOptions) -> Grid:
    """The named sheet, or the only visible one that holds numbers."""
    try:
        grid = _chosen_sheet(_Workbook(data), options)
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # of zipfile, zlib or any parser; a panic in Rust is no Exception
        raise InputError(f"the file is not a readable workbook: {quoted(error)}") from None
    if options.skip:
        grid.leave_out([i for i, line in enumerate(grid.lines) if line <= options.skip], "--skip")
    if options.until:
        grid.leave_out([i for i, line in enumerate(grid.lines) if line > options.until], "--until")
    return grid


class _Workbook:
    """calamine reads all of an .xls or .ods at once, so those are scanned first. An .xlsx goes a sheet at a time."""

    def __init__(self, data: bytes) -> None:
        self._xlsx: zipfile.ZipFile | None = None
        scans = []
        if data.startswith(COMPOUND_FILE):
            scans = scan_xls(data)
        else:
            archive = zipfile.ZipFile(io.BytesIO(data))
            if sum(part.file_size for part in archive.infolist()) > _MAX_UNPACKED:
                raise LimitError(f"the workbook unpacks to more than the limit of {_MAX_UNPACKED // 10**6} MB")
            if XLSX_PART in archive.namelist():
                self._xlsx = archive
                data = mended(archive, ()) if has_relative_links(archive) else data
            else:
                scans = scan_xlsb(archive) if XLSB_PART in archive.namelist() else scan_ods(archive.read(ODS_PART))
        self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        self._scans = dict(zip(self._book.sheet_names, scans, strict=False))
        sheets = [sheet for sheet in self._book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        self.titles = [sheet.name for sheet in sheets]
        self.hidden = [sheet.name for sheet in sheets if sheet.visible != SheetVisibleEnum.Visible]

    def sheet(self, title: str) -> tuple[Any, SheetScan]:
        if self._xlsx is None:
            return self._book.get_sheet_by_name(title), self._scans[title]
        path = sheet_parts(self._xlsx)[title]
        scan, book = scan_sheet(self._xlsx.read(path)), self._book
        if has_new_errors(scan):
            book = CalamineWorkbook.from_filelike(io.BytesIO(mended(self._xlsx, [path])))
        return book.get_sheet_by_name(title), scan

    def described(self, title: str) -> str:
        return f"{title} (hidden)" if title in self.hidden else title


def _chosen_sheet(book: _Workbook, options: ReadOptions) -> Grid:
    wanted, titles = options.sheet, book.titles
    if wanted is None:
        candidates = [title for title in titles if title not in book.hidden]
    else:
        candidates = [title for title in titles if title.casefold() == wanted.casefold()]
        candidates = candidates or [title for position, title in enumerate(titles, 1) if str(position) == wanted]
    grids = {title: _sheet_grid(*book.sheet(title)) for title in candidates}
    merits = {title: _merit(grid) for title, grid in grids.items()}
    merit = max(merits.values(), default=0)
    best = [title for title in candidates if merits[title] == merit]
    data_may_be_hidden = wanted is None and book.hidden and merit < 2
    if not best or (len(best) > 1 and merit > 0) or data_may_be_hidden:
        listed = ", ".join(f"{quoted(title)} (hidden)" if title in book.hidden else quoted(title) for title in titles)
        raise InputError(f"choose one of the workbook's sheets with --sheet: {listed}")
    title, grid = best[0], grids[best[0]]
    if wanted is None and len(titles) > 1:
        others = list_names([book.described(other) for other in titles if other != title])
        grid.notices.insert(0, f"the sheet {quoted(title)} was read, and not {others}; see --sheet")
    cells = [cell for row in grid.rows[:1000] for cell in row]
    if UNCOMPUTED in cells and not any(map(is_numeral, cells)):
        raise InputError(f"the formulas of the sheet {quoted(title)} have no results; open the workbook and save it")
    return grid


def _merit(grid: Grid) -> int:
    """0 for an empty sheet, 1 for text, 2 for a lone number, 3 for more."""
    if not grid.rows:
        return 0
    numbers = (cell for row in grid.rows for cell in row if is_numeral(cell) or cell == UNCOMPUTED)
    return 1 + len(list(islice(numbers, 2)))


def _sheet_grid(sheet: Any, scan: SheetScan) -> Grid:
    values = sheet.to_python(skip_empty_area=False)
    _continue_clocks(values)
    rows = [list(map(_cell_text, row)) for row in values]
    for (row, column), text in scan.unread.items():
        rows += [[] for _ in range(row + 1 - len(rows))]
        rows[row] += [""] * (column + 1 - len(rows[row]))
        rows[row][column] = text
    for (top, left), (bottom, right) in scan.merged or sheet.merged_cell_ranges or []:
        _spread_label(rows, range(top, min(bottom + 1, len(rows))), left, right)
    grid = Grid([row for row in rows if any(row)], [line for line, row in enumerate(rows, 1) if any(row)])
    _notice_hidden(grid, rows, scan)
    _warn_of_rounding(grid, values)
    return grid


def _continue_clocks(values: list[list[Any]]) -> None:
    """Under a format such as h:mm, calamine gives times past 24 hours as dates in 1900. They become durations."""
    edges = values[:_EDGE_ROWS] + values[-_EDGE_ROWS:]
    for column in {i for row in edges for i, value in enumerate(row) if type(value) is datetime.time}:
        for row in values:
            if isinstance(value := row[column], datetime.date) and value.year == 1900:
                # Excel's calendar has a 29 February 1900.
                start = datetime.datetime(1899, 12, 31 if value.month < 3 else 30)
                row[column] = datetime.datetime.fromisoformat(value.isoformat()) - start


def _notice_hidden(grid: Grid, rows: list[list[str]], scan: SheetScan) -> None:
    if count := sum(any(row) for run in scan.hidden_rows for row in rows[run.start : run.stop]):
        hidden = counted(count, "row that the sheet hides or filters out was", "rows that the sheet hides were")
        grid.notices.append(f"{hidden} read too; see --where")
    columns = sorted({column for run in scan.hidden_columns for column in range(scan.width)[run.start : run.stop]})
    tops = (next((row[i] for row in grid.rows[:50] if i < len(row) and row[i]), "") for i in columns)
    if hidden_names := list(filter(None, tops)):
        grid.notices.append(f"columns that the sheet hides were read too ({list_names(hidden_names)}); see --exclude")


def _warn_of_rounding(grid: Grid, values: list[list[Any]]) -> None:
    for line, row in enumerate(values, 1):
        for value in row:
            if type(value) is float and abs(value) >= _EXACT_WHOLES:
                grid.notices.append(
                    Caution(
                        f"a workbook's whole numbers past 2^53, such as {value:.0f} on line {line}, are rounded to "
                        "about 16 digits; if the last digits matter, store them as text or use CSV"
                    )
                )
                return


def _spread_label(rows: list[list[str]], merged: range, left: int, right: int) -> None:
    """A merged label belongs to each of its rows and columns. A merged count or title stays one cell."""
    first = rows[merged[0]] if merged else []
    if left >= len(first) or sum(map(bool, first)) < 2:
        return
    above = (row[left] for row in rows[: min(merged[0], 50)] if left < len(row) and row[left])
    if is_numeral(first[left]) and left and not any(means(name, names.LABEL) for name in above):
        return
    for row, column in product(merged, range(left, min(right + 1, len(first)))):
        if column < len(rows[row]) and any(rows[row]):
            rows[row][column] = first[left]


def _cell_text(value: Any) -> str:
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    if isinstance(value, str):
        match = _ISO_DURATION.fullmatch(value) if value.startswith("PT") else None
        return ":".join(match.groups()) if match else value.strip()
    if isinstance(value, datetime.timedelta):
        return _elapsed_text(value)
    if isinstance(value, datetime.datetime):
        return value.isoformat().removesuffix("T00:00:00")
    return str(value)


def _elapsed_text(elapsed: datetime.timedelta) -> str:
    """Such as 49:30:00."""
    if elapsed < datetime.timedelta(0):
        return "-" + _elapsed_text(-elapsed)
    hours, _, rest = str(elapsed % _DAY).partition(":")
    return f"{24 * elapsed.days + int(hours)}:{rest}"
