"""JSON as rows of text cells."""

import json
import re
from collections import Counter
from typing import Any

from exactent.errors import InputError, LimitError, quoted
from exactent.laws.listed import MAX_LISTED
from exactent.reading.formats.biom import is_biom, read_biom
from exactent.reading.grid import Grid, check_area
from exactent.reading.names import list_names


def read_json(text: str) -> Grid:
    """A list or mapping of numbers, of lists or of records; or one of these on each line."""
    if text.count(",") >= MAX_LISTED:
        flat_lists = re.finditer(r"[^\[\]{}]+", text)
        if any(text.count(",", *flat.span()) >= MAX_LISTED for flat in flat_lists):
            raise LimitError(
                f"a JSON list is limited to {MAX_LISTED:,} cells; write a longer series as a column of text"
            )
    decoder = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=_unique_keys)
    try:
        try:
            document = decoder.decode(text)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
            document = [decoder.decode(line) for line in text.split("\n") if line.strip()]
        if is_biom(document):
            return read_biom(document)
        header, rows = _tabulate(document)
    except (json.JSONDecodeError, RecursionError) as error:
        raise InputError(f"the file is not valid JSON: {error}") from None
    cells = [[_json_cell(value) for value in row] for row in rows]
    grid = Grid(cells, list(range(1, len(cells) + 1)), header=header)
    if unread := _unread_keys(document):
        grid.notices.append(f"the JSON keys {list_names(unread)} are not part of the table, and were left out")
    return grid


def _unread_keys(document: Any) -> list[str]:
    """The keys of a mapping that `_tabulate` passes over."""
    if not isinstance(document, dict):
        return []
    lists = [key for key, value in document.items() if isinstance(value, list)]
    mappings = [key for key, value in document.items() if isinstance(value, dict)]
    named = (
        ["columns", "data"] if {"columns", "data"} <= set(lists) else [x for x in ("rows", "data") if x in lists][:1]
    )
    read = set(named or lists or mappings or document)
    return [key for key in document if key not in read]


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
        check_area(length, len(lists), sum(map(len, lists.values())), "the JSON lists are of very unequal lengths")
        return list(lists), [[value[i] if i < len(value) else None for value in lists.values()] for i in range(length)]
    mappings = {name: value for name, value in document.items() if isinstance(value, dict)}
    if mappings:
        labels = _all_keys(list(mappings.values()))
        return ["", *mappings], [[label, *(value.get(label) for value in mappings.values())] for label in labels]
    return ["", "value"], [[label, value] for label, value in document.items()]


def _all_keys(records: list[dict[str, Any]]) -> list[str]:
    keys = list(dict.fromkeys(key for record in records for key in record))
    check_area(len(records), len(keys), sum(map(len, records)), "the JSON records have few keys in common")
    return keys


def _json_cell(value: Any) -> str:
    if value is None:
        return ""
    return value.strip() if isinstance(value, str) else json.dumps(value)
