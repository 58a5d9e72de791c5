"""Tables of nested taxonomic ranks, in which each individual is counted once at every rank."""

import re
from itertools import pairwise
from typing import Any

from exactent.arithmetic.numbers import read_number
from exactent.errors import InputError, quoted
from exactent.reading.grid import Caution
from exactent.reading.names import list_names
from exactent.reading.table import Table

Lineage = tuple[str, ...]

_SEPARATOR = re.compile(r" ?[|;] ?| > |[.,/](?=[a-z]__)")
_WEAK_SEPARATOR = re.compile(r"[ /:>]+")  # plain names have these too, so the counts must add up exactly
_MOST_UNMARKED = 100_000
_RANK_LETTERS = "dkpcofgst"
_EVERY_ROW = "to take every row, --exclude the column of their names"
_RANKS = ("domain", "kingdom", "phylum", "class", "order", "family", "genus", "species")
_RANK_WORD = re.compile(f"(super|sub)?({'|'.join(_RANKS)})", re.IGNORECASE)
_RANK_CODE = re.compile(r"[URDKPCOFGS][0-9]{0,2}|-")  # as in Kraken's reports
_LEAST_GROUP = 20  # smaller counts add up by chance
_ROUNDING = 0.001  # of percentages, relative to a clade's own


def refuse_rank_column(table: Table, counts: int) -> None:
    """A column that gives each row's rank, where there are several."""
    for column in table.columns():
        cells = table.sample(column) if column != counts else []
        initials = {cell[0] for cell in cells}
        coded = (
            all(map(_RANK_CODE.fullmatch, cells)) and len(initials) > 2 and initials & {*"GS"} and initials & {*"RDKP"}
        )
        worded = 2 * sum(bool(_RANK_WORD.fullmatch(cell)) for cell in cells) > len(cells)
        worded = worded and not _outnumbers_its_clades(table, column, counts)
        if len(cells) > 1 and (coded or worded or table.is_named(column, r"tax(on|onomy|onomic)? ?(level|lvl)")):
            name = table.name(column) if table.header else column + 1
            raise InputError(
                f"{table.source} has several ranks in {quoted(table.name(column))} ({list_names(cells)}), and nested "
                f"ranks count an individual many times: give --where {name}=RANK, or --exclude {name} to take every row"
            )


def _outnumbers_its_clades(table: Table, column: int, counts: int) -> bool:
    """Whether the lowest rank has far more than the higher, which then hold only what was not named further."""
    totals = dict.fromkeys(_RANKS, 0)
    for rank, count in zip(table.cells(column), table.cells(counts), strict=True):
        if rank.lower() not in totals or not re.fullmatch("[0-9]{1,30}", count):
            return False
        totals[rank.lower()] += int(count)
    *higher, lowest = [0, *filter(None, totals.values())]
    return 2 * max(higher, default=0) < lowest


def leaves(table: Table, entries: list[str], labels: list[str]) -> tuple[list[str], list[str]]:
    """Without the lineages, as d__A|p__B, whose counts include those of others."""
    is_marked = any(map(_SEPARATOR.search, labels))
    if not is_marked:
        _refuse_rank_prefixes(table, entries, labels)
    if not is_marked and not 0 < len(labels) <= _MOST_UNMARKED:
        return entries, labels
    separator = _SEPARATOR if is_marked else _WEAK_SEPARATOR
    lineages = [tuple(separator.split(label.rstrip("|; "), 50)) for label in labels]
    children = _children(lineages)
    values = {x: read_number(entry).value for x, entry in zip(lineages, entries, strict=True) if children}
    unassigned = [(values[x] - sum(map(values.__getitem__, below)), values[x]) for x, below in children.items()]
    adds_up = all(rest == 0 for rest, _ in unassigned) and any(len(below) > 1 for below in children.values())
    if not children or not (is_marked or adds_up):
        _warn_of_outline(table, entries, labels)
        return entries, labels
    if any(-rest > _ROUNDING * whole for rest, whole in unassigned):
        table.notices.append("some lineages lie within others, but their counts do not; each was taken as a cell")
        return entries, labels
    kept = [i for i, lineage in enumerate(lineages) if lineage not in children]
    taken = f"the ranks are nested: {len(kept)} leaves of the {len(lineages)} lineages were taken"
    if any(rest > _ROUNDING * whole for rest, whole in unassigned):
        taken = Caution(f"{taken}, without what was assigned only to a higher rank; {_EVERY_ROW}")
    table.notices.append(taken)
    return [entries[i] for i in kept], [labels[i] for i in kept]


def _warn_of_outline(table: Table, entries: list[str], labels: list[str]) -> None:
    """Groups above their members, whose names do not show it: each group's count is the sum of the next few."""
    if len(entries) < 4 or not all(re.fullmatch("[0-9]{1,30}", entry) for entry in entries):
        return
    groups, rest = [], 0
    for label, count in zip(labels, map(int, entries), strict=True):
        if rest == 0 and count:
            groups.append(label)
            rest = count
        elif (rest := rest - count) < 0:
            return
    if rest == 0 and int(entries[0]) >= _LEAST_GROUP and 2 * len(groups) < len(entries):
        message = f"each count of {list_names(groups)} is the sum of the next ones; if such a label is their group"
        table.notices.append(Caution(f"{message}, --exclude it"))


def _children(lineages: list[Lineage]) -> dict[Lineage, list[Lineage]]:
    """The nearest descendants of each lineage that has any."""
    known, children = dict.fromkeys(lineages), dict[Lineage, list[Lineage]]()
    for lineage in known:
        ancestors = (lineage[:length] for length in range(len(lineage) - 1, 0, -1))
        if parent := next(filter(known.__contains__, ancestors), None):
            children.setdefault(parent, []).append(lineage)
    return children


def _refuse_rank_prefixes(table: Table, entries: list[str], labels: list[str]) -> None:
    """Names such as p__B and s__c, where each rank could hold all the counts of the next."""
    totals: dict[str, Any] = {}
    for label, entry in zip(labels, entries, strict=False):
        if label[1:3] == "__" and label[0] in _RANK_LETTERS:
            totals[label[0]] = totals.get(label[0], 0) + read_number(entry).value
    ranks = [letter for letter in _RANK_LETTERS if letter in totals]
    if len(ranks) > 1 and all(totals[high] * (1 + _ROUNDING) >= totals[low] for high, low in pairwise(ranks)):
        raise InputError(
            f"{table.source} has the ranks {list_names([f'{rank}__' for rank in ranks])}, and nested ranks count an "
            f"individual many times: keep the rows of one; {_EVERY_ROW}"
        )
