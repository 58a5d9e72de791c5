"""A sample of counts, and its entries from a row's or a column's cells."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from exactent.errors import InputError, quoted
from exactent.laws.law import Law
from exactent.reading.grid import Caution
from exactent.reading.numerals import is_missing
from exactent.reading.table import Table


class Counts(NamedTuple):
    """A sample's cells in the order of its file. `labels` names each, and is empty where the file does not."""

    name: str
    entries: list[str]
    labels: Sequence[str] = ()

    def law(self, *, weights: bool = False) -> Law:
        return Law(self.entries, weights=weights, name=self.name)


def doubtful_cell(name: str) -> Caution:
    return Caution(f"{quoted(name)} was counted as a cell; if it describes the sample, give --exclude {quoted(name)}")


def ends_with_sum(cells: list[str]) -> bool:
    if len(cells) < 3 or not all(re.fullmatch(r"[0-9]{0,30}", cell) for cell in set(cells)):
        return False
    *counts, last = (int(cell or 0) for cell in cells)
    return last == sum(counts) > max(counts)


def read_entries(table: Table, name: str, cells: list[str], place: Callable[[int], str], advice: str) -> list[str]:
    """Missing cells at the end make a shorter sample. An empty cell before that is a count of zero.

    `place` says where a cell stands, and `advice` ends the message about one that is no count.
    """
    while cells and is_missing(cells[-1]):
        if cells.pop():
            table.notices.append(f"{place(len(cells))} is missing, and {quoted(name)} was taken to end before it")
    if len(cells) > 3 and ends_with_sum(cells):
        table.notices.append(f"{place(len(cells) - 1)} is the sum of the other counts; if it is a total, remove it")
    if "" in cells:
        table.notices.append(f"empty cells of {quoted(name)} were taken as zeros: {cells.count('')} of {len(cells)}")
    numerals = table.numerals(cells) | {"": "0"}
    for cell, numeral in numerals.items():
        if numeral is None or re.match(r"-[0.]*[1-9]", numeral):
            fault = "negative" if numeral else "not a number" + " (write 0 if none was seen)" * is_missing(cell)
            raise InputError(f"{table.source}, {place(cells.index(cell))}: {quoted(cell)} is {fault}{advice}")
    return [numerals[cell] or "" for cell in cells]
