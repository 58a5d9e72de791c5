"""The record of what was left out of a file and why, and the note that is built from it."""

import re
import shlex
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import chain

from exactent.reading.names import list_names

_MOST_SPANS = 4  # runs of lines that a note spells out
_MOST_SORTED = 10_000  # more lines than these are only counted


class Caution(str):
    """A notice that the result may well be wrong."""


class Note(str):
    """A notice that was built from the record. The next such note replaces it."""


@dataclass
class ReadingRecord:
    """Shared by a file's grid, its table and every part of that table.

    Whatever removes a line enters it here. A column needs no entry to be named in the note, only to be given a reason.
    """

    omitted_lines: dict[str, list[Sequence[int]]] = field(default_factory=dict)  # by reason
    column_reasons: dict[str, str] = field(default_factory=dict)  # by name
    flagged: list[str] = field(default_factory=list)  # values that were taken without their flags

    def leave_out_lines(self, lines: Sequence[int], reason: str) -> None:
        if len(lines):
            self.omitted_lines.setdefault(reason, []).append(lines)

    def leave_out_column(self, name: str, reason: str) -> None:
        self.column_reasons.setdefault(name, reason)

    def lines_read(self, lines: Sequence[int]) -> str:
        """Such as "lines 2 to 9", or "6 of lines 2 to 9" where some between them were left out."""
        first, last = lines[0], lines[-1]
        span = span_text(first, last)
        if last - first + 1 == len(lines):
            return span
        omitted = chain.from_iterable(chain.from_iterable(self.omitted_lines.values()))
        if any(first < line < last for line in omitted):
            return f"{len(lines):,} of {span}"
        return span

    def omissions(self, unused_columns: Iterable[tuple[str, str]]) -> list[str]:
        """One phrase for each reason. Each unused column comes with the reason that holds if the record has none."""
        by_reason: dict[str, list[str]] = {}
        for name, reason in unused_columns:
            by_reason.setdefault(self.column_reasons.get(name, reason), []).append(name)
        in_order = sorted(self.omitted_lines.items(), key=lambda entry: entry[1][0][0])
        lines = [f"{_lines_text(parts)} ({reason})" for reason, parts in in_order]
        return lines + [f"{_columns_text(names)} ({reason})" for reason, names in by_reason.items()]


def span_text(first: int, last: int) -> str:
    return f"line {first}" if first == last else f"lines {first} to {last}"


def counted(count: int, singular: str, plural: str = "") -> str:
    """Such as "1 row" or "2,000 rows"."""
    return f"1 {singular}" if count == 1 else f"{count:,} {plural or singular + 's'}"


def typed(name: object) -> str:
    """A name as it must be typed after an option."""
    return shlex.quote(str(name)[:200])


def _lines_text(parts: list[Sequence[int]]) -> str:
    count = sum(map(len, parts))
    if count > _MOST_SORTED:
        return f"{count:,} of {span_text(min(part[0] for part in parts), max(part[-1] for part in parts))}"
    lines = sorted(set(chain.from_iterable(parts)))
    spans: list[list[int]] = []
    for line in lines:
        if spans and spans[-1][1] == line - 1:
            spans[-1][1] = line
        else:
            spans.append([line, line])
    if len(spans) == 1:
        return span_text(*spans[0])
    if len(spans) > _MOST_SPANS:
        return f"{len(lines):,} of {span_text(lines[0], lines[-1])}"
    return "lines " + ", ".join(str(first) if first == last else f"{first} to {last}" for first, last in spans)


def list_columns(names: list[str]) -> str:
    """Their names, or their positions if they have none."""
    if not _are_positions(names):
        return list_names(names)
    positions = list_names([name.removeprefix("column ") for name in names]).replace("'", "")
    return f"column {positions}" if len(names) == 1 else f"columns {positions}"


def _are_positions(names: list[str]) -> bool:
    return all(re.fullmatch("column [0-9]+", name) for name in names)


def _columns_text(names: list[str]) -> str:
    if _are_positions(names):
        return list_columns(names)
    return f"column {list_names(names)}" if len(names) == 1 else f"{len(names):,} columns, {list_names(names)}"
