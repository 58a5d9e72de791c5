"""Tables of nested taxonomic ranks, in which each individual is counted once at every rank."""

import re
from typing import Any

from exactent.errors import InputError, quoted
from exactent.laws.numbers import read_number
from exactent.reading.names import list_names
from exactent.reading.table import Table

_SEPARATOR = re.compile(r" ?[|;] ?")
_RANK_WORD = re.compile(r"(super|sub)?(domain|kingdom|phylum|class|order|family|genus|species)", re.IGNORECASE)
_RANK_CODE = re.compile(r"[URDKPCOFGS][0-9]{0,2}|-")  # as in Kraken's reports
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
        if len(cells) > 1 and (coded or worded or table.is_named(column, r"tax(on|onomy|onomic)? ?(level|lvl)")):
            name = table.name(column) if table.header else column + 1
            raise InputError(
                f"{table.source} has several ranks in {quoted(table.name(column))} ({list_names(cells)}), and nested "
                f"ranks count an individual many times: give --where {name}=RANK, or --exclude {name} to take every row"
            )


def leaves(table: Table, entries: list[str], labels: list[str]) -> tuple[list[str], list[str]]:
    """Without the lineages, as d__A|p__B, whose counts include those of others."""
    if not any("|" in label or ";" in label for label in labels):
        return entries, labels
    lineages = [tuple(_SEPARATOR.split(label.rstrip("|; "), 50)) for label in labels]
    values = {lineage: read_number(entry).value for lineage, entry in zip(lineages, entries, strict=True)}
    below: dict[tuple[str, ...], Any] = {}  # the sum over the nearest descendants of each lineage that has any
    for lineage, value in values.items():
        ancestors = (lineage[:length] for length in range(len(lineage) - 1, 0, -1))
        if parent := next(filter(values.__contains__, ancestors), None):
            below[parent] = below.get(parent, 0) + value
    if not below:
        return entries, labels
    if any(total - values[parent] > _ROUNDING * values[parent] for parent, total in below.items()):
        table.notices.append("some lineages lie within others, but their counts do not; each was taken as a cell")
        return entries, labels
    kept = [i for i, lineage in enumerate(lineages) if lineage not in below]
    lost = any(values[parent] - total > _ROUNDING * values[parent] for parent, total in below.items())
    table.notices.append(
        f"the ranks are nested: the {len(kept)} leaves were taken, without the {len(below)} lineages above them"
        + ", and so without what was assigned only to those" * lost
    )
    return [entries[i] for i in kept], [labels[i] for i in kept]
