"""JSON and .xlsx workbooks as rows of text cells."""

import datetime
import io
import json
import warnings
import zipfile
from collections import Counter
from typing import Any

from exactent.errors import InputError, LimitError, quoted
from exactent.reading.grid import Grid
from exactent.reading.source import MAX_FILE_BYTES

_MAX_CELLS = 50_000_000


def read_json(text: str) -> Grid:
    """A list or mapping of numbers, of lists or of records; or one of these on each line."""
    decoder = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=_unique_keys)
    try:
        try:
            document = decoder.decode(text)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
            document = [decoder.decode(line) for line in text.split("\n") if line.strip()]
        header, rows = _tabulate(document)
    except (json.JSONDecodeError, RecursionError) as error:
        raise InputError(f"the file is not valid JSON: {error}") from None
    cells = [[_json_cell(value) for value in row] for row in rows]
    return Grid(cells, list(range(1, len(cells) + 1)), header=header)


def _unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    mapping = dict(pairs)
    if len(mapping) < len(pairs):
        raise InputError(f"the JSON key {quoted(Counter(key for key, _ in pairs).most_common(1)[0][0])} is repeated")
    return mapping


def _tabulate(document: Any) -> tuple[list[str] | None, list[list[Any]]]:
    if isinstance(document, list):
        if document and all(isinstance(item, dict) for item in document):
            names = _all_keys(document)
            return names, [[record.get(name) for name in names] for record in document]
        return None, [item if isinstance(item, list) else [item] for item in document]
    if isinstance(document.get("columns"), list) and isinstance(document.get("data"), list):
        return [_json_cell(name) for name in document["columns"]], _tabulate(document["data"])[1]
    for key in ("rows", "data"):
        if isinstance(document.get(key), list):
            return _tabulate(document[key])
    lists = {name: value for name, value in document.items() if isinstance(value, list)}
    if lists:
        length = max(map(len, lists.values()))
        return list(lists), [[value[i] if i < len(value) else None for value in lists.values()] for i in range(length)]
    mappings = {name: value for name, value in document.items() if isinstance(value, dict)}
    if mappings:
        labels = _all_keys(list(mappings.values()))
        return ["", *mappings], [[label, *(value.get(label) for value in mappings.values())] for label in labels]
    return ["", "value"], [[label, value] for label, value in document.items()]


def _all_keys(records: list[dict[str, Any]]) -> list[str]:
    keys = list(dict.fromkeys(key for record in records for key in record))
    if len(keys) * len(records) > _MAX_CELLS:
        raise LimitError(f"the JSON table is past the limit of {_MAX_CELLS:,} cells")
    return keys


def _json_cell(value: Any) -> str:
    return "" if value is None else value.strip() if isinstance(value, str) else json.dumps(value)


def read_workbook(data: bytes, sheet: str | None) -> Grid:
    """The named sheet, or the only one that holds numbers."""
    try:
        if sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist()) > 5 * MAX_FILE_BYTES:
            raise LimitError(f"the workbook unpacks to more than the limit of {5 * MAX_FILE_BYTES // 10**6} MB")
        with warnings.catch_warnings(action="ignore"):
            name, rows = _choose_sheet(_sheets(data, computed=False), sheet)
            if any(_is_formula(value) for row in rows for value in row):
                rows = _computed(rows, _sheets(data, computed=True)[name])
    except InputError:
        raise
    except Exception as error:  # openpyxl lets the errors of zipfile, zlib and the XML parser through
        raise InputError(f"the file is not a readable .xlsx workbook: {quoted(error)}") from None
    cells = [(number, [_workbook_cell(value) for value in row]) for number, row in enumerate(rows, 1)]
    return Grid([row for _, row in cells if any(row)], [number for number, row in cells if any(row)])


def _sheets(data: bytes, *, computed: bool) -> dict[str, list[Any]]:
    import openpyxl

    sheets = {}
    for sheet in openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=computed).worksheets:
        sheet.reset_dimensions()  # some programs write them wrong
        sheets[sheet.title] = list(sheet.iter_rows(values_only=True))
    return sheets


def _choose_sheet(sheets: dict[str, list[Any]], wanted: str | None) -> tuple[str, list[Any]]:
    if wanted is None:
        names = [name for name, rows in sheets.items() if any(isinstance(x, int | float) for row in rows for x in row)]
        names = names or [name for name, rows in sheets.items() if any(map(any, rows))] or list(sheets)[:1]
    else:
        names = [name for name in sheets if name.casefold() == wanted.casefold()]
        names = names or [name for position, name in enumerate(sheets, 1) if str(position) == wanted]
    if len(names) != 1:
        raise InputError(f"choose one of the workbook's sheets with --sheet: {', '.join(map(quoted, sheets))}")
    return names[0], sheets[names[0]]


def _is_formula(value: Any) -> bool:
    return (isinstance(value, str) and value.startswith("=")) or type(value).__name__.endswith("Formula")


def _computed(rows: list[Any], values: list[Any]) -> list[Any]:
    """The stored results of formulas. One that has none keeps its text, and so cannot pass for an empty cell."""
    return [
        [cell if value is None else value for cell, value in zip(row, computed, strict=True)]
        for row, computed in zip(rows, values, strict=True)
    ]


def _workbook_cell(value: Any) -> str:
    if isinstance(value, datetime.datetime):
        return value.isoformat().removesuffix("T00:00:00")
    return "" if value is None else str(value).strip()
