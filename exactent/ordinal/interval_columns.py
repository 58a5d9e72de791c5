"""The columns of a confidence interval: `ci_lower` and `ci_upper`, repeated for programs as `lower` and `upper`."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from exactent.notices import merge_notices
from exactent.reporting.results import Tabular

_NEW_NAMES = {"lower": "ci_lower", "upper": "ci_upper"}


def with_both_names(row: dict[str, Any]) -> dict[str, Any]:
    """The new names go last, so that no column of a CSV file moves."""
    return row | {new: row[old] for old, new in _NEW_NAMES.items()}


def with_new_names(rows: Iterable[dict[str, Any]]) -> list[dict[str, Any]]:
    """The rows as they are displayed, without the names `lower` and `upper`, which elsewhere mean proved bounds."""
    return [{_NEW_NAMES.get(name, name): value for name, value in row.items()} for row in rows]


@dataclass(frozen=True, repr=False)
class IntervalTable(Tabular):
    """A table whose rows hold a confidence interval under both pairs of names, and which prints only one pair."""

    def __repr__(self) -> str:
        return repr(self._shown())

    def _repr_html_(self) -> str:
        return self._shown()._repr_html_()

    def _shown(self) -> Tabular:
        return Tabular(self._shown_rows(), notices=merge_notices(self.remarks(), self.notices))

    def _shown_rows(self) -> list[dict[str, Any]]:
        return with_new_names(self.rows)
