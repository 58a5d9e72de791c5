"""Rows of results as JSON, CSV, Markdown or LaTeX. Users' text is escaped, so that it is never interpreted."""

import csv
import io
import json
import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeAlias

from exactent.errors import printable as printable
from exactent.reading.numerals import PLAIN

Row: TypeAlias = Mapping[str, Any]

_LATEX = str.maketrans(
    {character: "\\" + character for character in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "|": r"\textbar{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "[": "{[}", "]": "{]}", "*": "{*}"}
)


def cell_text(value: Any) -> str:
    """A value as people read it: floats to six digits."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "" if value is None else format(value, ".6g") if isinstance(value, float) else printable(str(value))


def columns_of(rows: Sequence[Row]) -> list[str]:
    return list(dict.fromkeys(name for row in rows for name in row))


def json_text(document: Any) -> str:
    return json.dumps(document, indent=2, allow_nan=False) + "\n"


def _csv_cell(value: Any) -> Any:
    if not isinstance(value, str):
        return str(value).lower() if isinstance(value, bool) else value
    is_formula = value.lstrip()[:1] in ("=", "+", "-", "@") and not PLAIN.fullmatch(value)
    return ("'" if is_formula else "") + printable(value)


def csv_text(rows: Sequence[Row]) -> str:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    columns, text = columns_of(rows), io.StringIO()
    table: list[list[Any]] = [columns, *([row.get(name) for name in columns] for row in rows)]
    csv.writer(text, lineterminator="\n").writerows([_csv_cell(value) for value in line] for line in table)
    return text.getvalue()


def _escaped_lines(rows: Sequence[Row], escape: Callable[[str], str]) -> list[list[str]]:
    columns = columns_of(rows)
    return [list(map(escape, columns)), *([escape(cell_text(row.get(name))) for name in columns] for row in rows)]


def markdown_text(rows: Sequence[Row]) -> str:
    return piped_text(rows, lambda text: re.sub(r"([\\`*_\[\]<>|&$~])", r"\\\1", text))


def piped_text(rows: Sequence[Row], escape: Callable[[str], str] = printable) -> str:
    """A table in Markdown's layout. By default, names and formulas appear as they were typed."""
    head, *body = _escaped_lines(rows, escape)
    return "".join(f"| {' | '.join(line)} |\n" for line in [head, ["---"] * len(head), *body])


def latex_text(rows: Sequence[Row]) -> str:
    head, *body = (" & ".join(line) + r" \\" for line in _escaped_lines(rows, lambda text: text.translate(_LATEX)))
    begin = rf"\begin{{tabular}}{{{'l' * len(columns_of(rows))}}}"
    return "\n".join([begin, r"\hline", head, r"\hline", *body, r"\hline", r"\end{tabular}"]) + "\n"
