"""A sample of counts, and its entries from a row's or a column's cells."""

import re
import sys
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from exactent.errors import InputError, quoted
from exactent.laws.law import Law, law_of_counts
from exactent.reading.names import list_names
from exactent.reading.numerals import is_missing, is_whole
from exactent.reading.record import counted
from exactent.reading.table import Table


@dataclass(frozen=True)
class Padded(Sequence[str]):
    """The entries or labels of a sample, and then those of its unlisted empty categories, which take no memory."""

    listed: Sequence[str]
    length: int
    filler: str  # {} stands for the position

    def __len__(self) -> int:
        return min(self.length, sys.maxsize)

    def __getitem__(self, index: Any) -> Any:
        position = range(len(self))[index]
        if isinstance(position, range):
            return [self[i] for i in position]
        return self.listed[position] if position < len(self.listed) else self.filler.format(position + 1)


class Counts(NamedTuple):
    """A sample's categories in the order of its file. `labels` names each, and is empty where the file does not.

    Frequency counts list no categories, so their `entries` are a Law.
    """

    name: str
    entries: Sequence[str] | Law
    labels: Sequence[str] = ()

    def listed(self) -> Sequence[str] | Law:
        """The entries without those that --cells added."""
        return self.entries.listed if isinstance(self.entries, Padded) else self.entries

    def law(self, *, weights: bool = False) -> Law:
        if isinstance(self.entries, Law):
            return Law(self.entries, name=self.name)
        if isinstance(self.entries, Padded):
            return Law(Counts(self.name, self.listed()).law(weights=weights), cells=self.entries.length)
        repeats = Counter(self.entries)
        if all(map(is_whole, repeats)) and any(map(int, repeats)):  # the usual case, many times quicker
            return law_of_counts([(int(count), times) for count, times in repeats.items()], self.name)
        return Law(self.entries, weights=weights, name=self.name)


def with_cells(sample: Counts, cells: int | None) -> Counts:
    """With as many empty categories as it takes to have `cells` in all."""
    if cells is None:
        return sample
    listed = sample.entries.k if isinstance(sample.entries, Law) else len(sample.entries)
    if listed > cells:
        raise InputError(f"{quoted(sample.name)} has {listed:,} categories, which is more than --cells {cells}")
    if isinstance(sample.entries, Law):
        return sample._replace(entries=Law(sample.entries, cells=cells))
    labels = Padded(sample.labels, cells, "(empty category {})") if sample.labels else ()
    return Counts(sample.name, Padded(sample.entries, cells, "0"), labels)


class EntryReader:
    """Turns cells into entries, one sample at a time, and then says once for all samples what it assumed."""

    def __init__(self, table: Table, advice: str) -> None:
        """`advice` ends the message about a cell that is no count."""
        self._table, self._advice = table, advice
        self._zeros: Counter[str] = Counter()  # empty cells that became zeros, by sample
        self._cut: Counter[str] = Counter()  # missing cells at the end, by sample

    def read(self, name: str, cells: list[str], place: Callable[[int], str]) -> list[str]:
        """Missing cells at the end make a shorter sample. An empty cell before that is a count of zero.

        `place` says where the cell with a given index stands.
        """
        if all(map(is_whole, set(cells))):
            return cells
        while cells and self._table.is_missing(cells[-1]) and not self._table.options.is_contingency_table:
            cells.pop()
            self._cut[name] += 1
        numerals = self._table.numerals(cells)
        if "" in numerals and not self._table.options.plain:
            numerals[""] = "0"
            self._zeros[name] += cells.count("")
        for cell, numeral in numerals.items():
            if numeral is None or re.match(r"-[0.]*[1-9]", numeral):
                raise self._no_count(cell, numeral, place(cells.index(cell)))
        return [numerals[cell] or "" for cell in cells]

    def _no_count(self, cell: str, numeral: str | None, place: str) -> InputError:
        fault = "negative" if numeral else "not a number"
        if is_missing(cell):
            fault += " (write 0 if none was seen)"
        advice = self._advice
        if self._table.options.plain and not self._table.header:
            advice += "; with --plain, a header needs --header"
        return InputError(f"{self._table.source}, {place}: {quoted(cell)} is {fault}{advice}")

    def report(self) -> None:
        assumed = []
        if self._zeros:
            cells = counted(self._zeros.total(), "empty cell was", "empty cells were")
            assumed.append(f"{cells} read as 0, in {list_names(list(self._zeros))}")
        if self._cut:
            cells = counted(self._cut.total(), "empty or missing cell", "empty or missing cells")
            assumed.append(f"k does not include {cells} at the end of {list_names(list(self._cut))}")
        if assumed:
            self._table.notices.append("; ".join(assumed))


def whole_numbers(entries: Iterable[str]) -> list[int] | None:
    """None unless all the entries are whole."""
    entries = list(entries)
    return list(map(int, entries)) if all(map(is_whole, set(entries))) else None
