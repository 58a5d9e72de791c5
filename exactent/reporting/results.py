"""What results that are tables have in common."""

import html
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from exactent.errors import import_extra
from exactent.reporting.reports import cell_text, columns_of, markdown_text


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

    def to_pandas(self) -> Any:
        return import_extra("pandas", "pandas").DataFrame(self.rows)

    def __iter__(self) -> Iterator[dict[str, Any]]:
        return iter(self.rows)

    def __len__(self) -> int:
        return len(self.rows)

    def __repr__(self) -> str:
        return "\n".join([markdown_text(self.rows) if self.rows else "", *self.remarks()]).strip()

    def _repr_html_(self) -> str:
        columns = columns_of(self.rows)
        lines = [("th", columns), *(("td", [cell_text(row.get(name)) for name in columns]) for row in self.rows)]
        body = "".join(f"<tr>{''.join(f'<{tag}>{html.escape(x)}</{tag}>' for x in line)}</tr>" for tag, line in lines)
        return f"<table>{body}</table>" + "".join(f"<p>{html.escape(remark)}</p>" for remark in self.remarks())
