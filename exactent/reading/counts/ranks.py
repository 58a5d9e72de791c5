"""Tables of nested taxonomic ranks, in which each individual is counted once at every rank."""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from exactent.arithmetic.numbers import read_number
from exactent.errors import InputError, quoted
from exactent.reading.counts.entries import whole_numbers
from exactent.reading.names import list_names
from exactent.reading.numerals import is_whole
from exactent.reading.record import typed
from exactent.reading.table import Table

Lineage = tuple[str, ...]

_SEPARATOR = re.compile(r" ?[|;] ?| > |[.,/](?=[a-z]__)")
_WEAK_SEPARATOR = re.compile(r"[ /:>]+")  # plain names have these too, so the counts must add up exactly
_MOST_UNMARKED = 100_000
_RANK_LETTERS = "dkpcofgst"
_EVERY_ROW = "--plain reads every row"
_RANKS = ("domain", "kingdom", "phylum", "class", "order", "family", "genus", "species")
_RANK_WORD = re.compile(f"(super|sub)?({'|'.join(_RANKS)})", re.IGNORECASE)
_RANK_CODE = re.compile(r"[URDKPCOFGS][0-9]{0,2}|-")  # as in Kraken's reports
_CHECKED_SAMPLES = 20
_LEAST_GROUP = 20  # smaller counts add up by chance
_ROUNDING = 0.001  # of percentages, relative to a clade's own


def refuse_rank_column(table: Table, counts: Sequence[int]) -> None:
    """A column that gives each row's rank, where there are several."""
    for column in sorted(set(table.columns()) - set(counts)):
        cells = table.sample(column)
        if len(cells) > 1 and _holds_ranks(table, column, cells, counts[0]):
            name = table.selector(column)
            raise InputError(
                f"{table.source} has several ranks in {quoted(table.name(column))} ({list_names(cells)}), and nested "
                f"ranks count an individual many times: give --where {name}=RANK, or --exclude {name} to take every row"
            )


def _holds_ranks(table: Table, column: int, cells: list[str], counts: int) -> bool:
    if table.is_named(column, r"tax(on|onomy|onomic)? ?(level|lvl)"):
        return True
    if all(map(_RANK_CODE.fullmatch, cells)):
        initials = {cell[0] for cell in cells}
        return len(initials) > 2 and not initials.isdisjoint("GS") and not initials.isdisjoint("RDKP")
    is_mostly_rank_words = 2 * sum(1 for cell in cells if _RANK_WORD.fullmatch(cell)) > len(cells)
    return is_mostly_rank_words and not _outnumbers_its_clades(table, column, counts)


def _outnumbers_its_clades(table: Table, column: int, counts: int) -> bool:
    """Whether the lowest rank has far more than the higher, which then hold only what was not named further."""
    totals = dict.fromkeys(_RANKS, 0)
    for rank, count in zip(table.cells(column), table.cells(counts), strict=True):
        if rank.lower() not in totals or not is_whole(count):
            return False
        totals[rank.lower()] += int(count)
    *higher, lowest = [0, *filter(None, totals.values())]
    return 2 * max(higher, default=0) < lowest


def higher_ranks(table: Table, samples: Sequence[list[str]], labels: list[str]) -> set[int]:
    """The positions of the lineages, such as d__A|p__B, whose counts include those of others in every sample."""
    is_marked = any(map(_SEPARATOR.search, labels))
    if not is_marked:
        _refuse_rank_prefixes(table, samples, labels)
        if not 0 < len(labels) <= _MOST_UNMARKED:
            return set()
    separator = _SEPARATOR if is_marked else _WEAK_SEPARATOR
    lineages = [tuple(separator.split(label.rstrip("|; "), 50)) for label in labels]
    children = _children(lineages)
    clades = [clade for entries in samples for clade in _clades(lineages, entries, children)] if children else []
    adds_up = all(own == below for own, below in clades) and any(len(below) > 1 for below in children.values())
    if not children or not (is_marked or adds_up):
        _warn_of_outline(table, samples[0], labels)
        return set()
    if any(below - own > _ROUNDING * own for own, below in clades):
        table.notices.append("some lineages lie within others, but their counts do not; each was read as a category")
        return set()
    nested = {i for i, lineage in enumerate(lineages) if lineage in children}
    taken = "the ranks are nested, so only the lowest of each lineage was read"
    if any(own - below > _ROUNDING * own for own, below in clades):
        table.warn(f"{taken}, without what was assigned only to a higher rank; {_EVERY_ROW}")
    else:
        table.notices.append(taken)
    return nested


def _clades(
    lineages: list[Lineage], entries: list[str], children: dict[Lineage, list[Lineage]]
) -> list[tuple[Any, Any]]:
    """For each lineage that has descendants, its own count and the sum of theirs."""
    numbers = {entry: read_number(entry).value for entry in set(entries)}
    values = {lineage: numbers[entry] for lineage, entry in zip(lineages, entries, strict=False)}
    return [(values.get(x, 0), sum(values.get(child, 0) for child in below)) for x, below in children.items()]


def _warn_of_outline(table: Table, entries: list[str], labels: list[str]) -> None:
    """Groups above their members, whose names do not show it: each group's count is the sum of the next few."""
    counts = whole_numbers(entries)
    if counts is None or len(counts) < 4 or counts[0] < _LEAST_GROUP:
        return
    groups, rest = [], 0
    for label, count in zip(labels, counts, strict=False):
        if rest == 0 and count:
            groups.append(label)
            rest = count
        elif (rest := rest - count) < 0:
            return
    if rest == 0 and 2 * len(groups) < len(entries):
        table.warn(
            f"each count of {list_names(groups)} is the sum of the next ones; "
            f"if such a label is their group, give --exclude {typed(','.join(groups[:8]))}"
        )


def _children(lineages: list[Lineage]) -> dict[Lineage, list[Lineage]]:
    """The nearest descendants of each lineage that has any."""
    known, children = dict.fromkeys(lineages), dict[Lineage, list[Lineage]]()
    for lineage in known:
        ancestors = (lineage[:length] for length in range(len(lineage) - 1, 0, -1))
        if parent := next(filter(known.__contains__, ancestors), None):
            children.setdefault(parent, []).append(lineage)
    return children


def _refuse_rank_prefixes(table: Table, samples: Sequence[list[str]], labels: list[str]) -> None:
    """Names such as p__B and s__c, where each rank could hold all the counts of the next."""
    totals: dict[str, Any] = {}
    for index, label in enumerate(labels):
        if label[1:3] == "__" and label[0] in _RANK_LETTERS:
            entries = (sample[index] for sample in samples[:_CHECKED_SAMPLES] if index < len(sample))
            totals[label[0]] = totals.get(label[0], 0) + sum(read_number(entry).value for entry in entries)
    ranks = [letter for letter in _RANK_LETTERS if letter in totals]
    if len(ranks) > 1 and all(totals[high] * (1 + _ROUNDING) >= totals[low] for high, low in pairwise(ranks)):
        raise InputError(
            f"{table.source} has the ranks {list_names([f'{rank}__' for rank in ranks])}, and nested ranks count an "
            f"individual many times: keep the rows of one; {_EVERY_ROW}"
        )
