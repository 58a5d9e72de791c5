"""An .xlsx workbook as the rows of text that one of its sheets shows."""

import datetime
import io
import zipfile
from itertools import islice, product
from typing import Any

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from exactent.errors import InputError, LimitError, quoted
from exactent.reading import names
from exactent.reading.formats.workbooks.xlsx import UNCOMPUTED, scan_sheet, sheet_parts
from exactent.reading.grid import Grid, ReadOptions
from exactent.reading.names import list_names, means
from exactent.reading.numerals import is_numeral
from exactent.reading.source import MAX_FILE_BYTES

_MAX_UNPACKED = 5 * MAX_FILE_BYTES  # its XML is that much longer than the same table as text


def read_workbook(data: bytes, options: ReadOptions) -> Grid:
    """The named sheet, or the only visible one that holds numbers."""
    try:
        grid = _chosen_sheet(data, options.sheet)
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # of zipfile, zlib or either XML parser; a panic in Rust is no Exception
        raise InputError(f"the file is not a readable .xlsx workbook: {quoted(error)}") from None
    wanted = range((options.skip or 0) + 1, (options.until or 2**62) + 1)
    grid.keep([i for i, line in enumerate(grid.lines) if line in wanted])
    return grid


def _chosen_sheet(data: bytes, wanted: str | None) -> Grid:
    archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(part.file_size for part in archive.infolist()) > _MAX_UNPACKED:
        raise LimitError(f"the workbook unpacks to more than the limit of {_MAX_UNPACKED // 10**6} MB")
    parts, book = sheet_parts(archive), CalamineWorkbook.from_filelike(io.BytesIO(data))
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    titles = [sheet.name for sheet in sheets]
    hidden = [sheet.name for sheet in sheets if sheet.visible != SheetVisibleEnum.Visible]
    if wanted is None:
        candidates = [title for title in titles if title not in hidden]
    else:
        candidates = [title for title in titles if title.casefold() == wanted.casefold()]
        candidates = candidates or [title for position, title in enumerate(titles, 1) if str(position) == wanted]
    grids = {title: _sheet_grid(book, title, archive.read(parts[title])) for title in candidates}
    merits = {title: _merit(grid) for title, grid in grids.items()}
    best = [title for title in candidates if merits[title] == max(merits.values())]
    if not best or (len(best) > 1 and merits[best[0]]) or (wanted is None and hidden and merits[best[0]] < 2):
        listed = ", ".join(quoted(title) + " (hidden)" * (title in hidden) for title in titles)
        raise InputError(f"choose one of the workbook's sheets with --sheet: {listed}")
    if wanted is None and len(titles) > 1:
        others = list_names([title + " (hidden)" * (title in hidden) for title in titles if title != best[0]])
        grids[best[0]].notices.insert(0, f"the sheet {quoted(best[0])} was read, and not {others}; see --sheet")
    cells = [cell for row in grids[best[0]].rows[:1000] for cell in row]
    if UNCOMPUTED in cells and not any(map(is_numeral, cells)):
        raise InputError(f"the formulas of the sheet {quoted(best[0])} have no results; open the workbook and save it")
    return grids[best[0]]


def _merit(grid: Grid) -> int:
    """0 for an empty sheet, 1 for text, 2 for a lone number, 3 for more."""
    numbers = (cell for row in grid.rows for cell in row if is_numeral(cell) or cell == UNCOMPUTED)
    return bool(grid.rows) + len(list(islice(numbers, 2)))


def _sheet_grid(book: CalamineWorkbook, title: str, xml: bytes) -> Grid:
    scan, sheet = scan_sheet(xml), book.get_sheet_by_name(title)
    rows = [list(map(_cell_text, row)) for row in sheet.to_python(skip_empty_area=False)]
    for (row, column), text in scan.unread.items():
        rows += [[] for _ in range(row + 1 - len(rows))]
        rows[row] += [""] * (column + 1 - len(rows[row]))
        rows[row][column] = text
    for (top, left), (bottom, right) in sheet.merged_cell_ranges or []:
        _spread_label(rows, range(top, min(bottom + 1, len(rows))), left, right)
    grid = Grid([row for row in rows if any(row)], [line for line, row in enumerate(rows, 1) if any(row)])
    if scan.hidden_rows:
        grid.notices.append(f"{scan.hidden_rows} rows that the sheet hides or filters out were read too; see --where")
    tops = (next((row[i] for row in grid.rows[:50] if i < len(row) and row[i]), "") for i in scan.hidden_columns)
    if hidden := list(filter(None, tops)):
        grid.notices.append(f"columns that the sheet hides were read too ({list_names(hidden)}); see --exclude")
    return grid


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
    if isinstance(value, datetime.datetime):
        return value.isoformat().removesuffix("T00:00:00")
    return str(value).strip()
