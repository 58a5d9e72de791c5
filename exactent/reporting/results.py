"""The base class of results that are tables."""

import html
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal, InvalidOperation
from typing import Any

from exactent.errors import import_extra
from exactent.reading.numerals import PLAIN
from exactent.reporting.reports import cell_text, columns_of, piped_text, printable

# Columns of names, which stay text even where a name is a numeral.
_LABELS = frozenset(["law", "base", "approximation", "series", "sample", "counts", "x", "y", "note"])


@dataclass(frozen=True, repr=False)
class Tabular:
    """`rows` is a list of dicts, with the keys of the command's JSON."""

    rows: list[dict[str, Any]]
    notices: tuple[str, ...] = field(default=(), kw_only=True)

    def remarks(self) -> Sequence[str]:
        """What a reader of the rows should know, in sentences."""
        return []

    def to_dict(self) -> dict[str, Any]:
        """What the command writes with --format json."""
        return {"rows": self.rows}

    def to_pandas(self, *, numeric: bool = False) -> Any:
        """The rows as a DataFrame.

        Args:
            numeric: Convert decimal strings, which keep every digit but sort as text, to floats. A column with a
                value beyond the range of floats becomes Decimals, and text that is not a number becomes NaN.
        """
        frame = import_extra("pandas", "pandas").DataFrame(self.rows)
        for name in frame.columns if numeric else ():
            cells = [row.get(name) for row in self.rows]
            if name not in _LABELS and any(isinstance(cell, str) and PLAIN.fullmatch(cell) for cell in cells):
                frame[name] = _numbers(cells)
        return frame

    def __iter__(self) -> Iterator[dict[str, Any]]:
        return iter(self.rows)

    def __len__(self) -> int:
        return len(self.rows)

    def __repr__(self) -> str:
        return "\n".join([piped_text(self.rows) if self.rows else "", *self._sentences()]).strip()

    def _repr_html_(self) -> str:
        columns = columns_of(self.rows)
        lines = [
            ("th", list(map(printable, columns))),
            *(("td", [cell_text(row.get(name)) for name in columns]) for row in self.rows),
        ]
        body = "".join(f"<tr>{''.join(f'<{tag}>{html.escape(x)}</{tag}>' for x in line)}</tr>" for tag, line in lines)
        return f"<table>{body}</table>" + "".join(f"<p>{html.escape(remark)}</p>" for remark in self._sentences())

    def _sentences(self) -> list[str]:
        return list(dict.fromkeys(map(printable, [*self.remarks(), *self.notices])))


def _numbers(cells: Sequence[Any]) -> Sequence[float | Decimal | None]:
    exact = list(map(_decimal, cells))
    if any(value and value.is_finite() and abs(float(value)) in (0, math.inf) for value in exact):
        return exact
    return [math.nan if value is None else float(value) for value in exact]


def _decimal(cell: Any) -> Decimal | None:
    try:
        value = Decimal(str(cell))
    except InvalidOperation:
        return None
    return None if value.is_nan() else value
