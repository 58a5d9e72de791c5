"""Long tables, in which a species may have many rows: one for each site, visit or individual."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from itertools import filterfalse, groupby

from exactent.arithmetic.numbers import read_number
from exactent.errors import InputError, quoted
from exactent.reading import names
from exactent.reading.grid import Caution
from exactent.reading.names import list_names, name_key
from exactent.reading.numerals import is_missing, is_numeral
from exactent.reading.rows import is_data
from exactent.reading.table import Table


def naming_columns(table: Table, counts: int, by: int | None) -> list[int]:
    """The columns that say which cell a row belongs to: those of taxa, or else the text that varies most."""
    others = [column for column in table.columns() if column not in (counts, by)]
    if others[:1] == [0] and table.header and not table.header[0] and _names_each_row(table, 0):
        return [0]
    groups = [i for i in others if table.is_named(i, names.GROUP_OF_TAXA)]
    if groups:
        is_deep = any(table.is_named(i, "kingdom|phylum|order") for i in others)
        groups += [i for i in others if table.is_named(i, "class|order" if is_deep else "order")]
    taxa = [i for i in others if i in groups or table.is_named(i, names.TAXON)]
    if len(taxa) > len(groups):
        return taxa
    texts = [i for i in others if not table.is_named(i, f"{names.SITE}|{names.ASIDE}") and _is_text(table, i)]
    organisms = [i for i in texts if table.is_named(i, names.ORGANISM) and len(table.distinct(i)) > 1]
    if organisms and not any(table.is_named(i, names.CATEGORY) for i in texts):
        return organisms[-1:]
    records = [i for i in others if _numbers_the_rows(table, i)]
    texts = [i for i in texts if not (records and (i in records or table.is_named(i, names.TRAIT)))]
    texts = texts or [i for i in others if table.is_named(i, f"id|code|{names.CATEGORY}") and not records]
    most_varied = max(texts, key=lambda i: (len(table.distinct(i)), table.is_named(i, names.CATEGORY), i), default=None)
    if groups and (most_varied is None or most_varied in groups):
        return taxa
    if most_varied is None or len(table.distinct(most_varied)) == 1 < len(table.rows):
        return records[:1]
    if records and len(table.distinct(most_varied)) < len(table.rows):
        _refuse_unknown_repeats(table, most_varied, records[0])
    return [most_varied]


def _numbers_the_rows(table: Table, column: int) -> bool:
    return table.is_named(column, names.RECORD) and len(table.distinct(column)) == len(table.rows)


def _refuse_unknown_repeats(table: Table, column: int, record: int) -> None:
    """Beside the rows' own numbers, labels that repeat may be species, or what several species share."""
    if not table.is_named(column, names.CATEGORY):
        raise InputError(
            f"{table.source}: rows share the labels of {quoted(table.name(column))}; give --exclude {record + 1} to "
            f"sum those of each, or --exclude {column + 1} to take each row as a cell"
        )


def _is_text(table: Table, column: int) -> bool:
    cells = table.sample(column)
    return not all(map(is_data, cells))


def _names_each_row(table: Table, column: int) -> bool:
    return _is_text(table, column) and len(table.distinct(column)) == len(table.rows)


def refuse_several_sites(table: Table, counts: int, naming: list[int]) -> None:
    """Without names of cells, sites that have one row each are the cells."""
    for column in _sites(table, counts):
        if column not in table.filtered and (naming or len(table.distinct(column)) < len(table.rows)):
            raise _several_samples(table, column)


def _sites(table: Table, counts: int) -> list[int]:
    """The columns that name several sites. The plots of one site are not sites."""
    columns = [column for column in table.columns() if column != counts and table.is_named(column, names.SITE)]
    varying = [column for column in columns if len(_labels(table, column)) > 1]
    return [i for i in varying if len(varying) == len(columns) or not table.is_named(i, names.SUBSAMPLE)]


def _labels(table: Table, column: int) -> list[str]:
    return list({name_key(cell): cell for cell in table.distinct(column)}.values())


def _several_samples(table: Table, column: int) -> InputError:
    name, labels = table.name(column) if table.header else column + 1, _labels(table, column)
    return InputError(
        f"{table.source} holds {len(labels)} samples, by {quoted(table.name(column))} ({list_names(labels)}): "
        f"give --where {name}=VALUE for one, --by {name} for each where the command has it, "
        f"or --exclude {name} to pool them"
    )


def summed(
    table: Table, entries: list[str], counts: int, naming: list[int], by: int | None
) -> tuple[list[str], list[str]]:
    """The entries and their labels, with the rows of one label added up at the place of the first."""
    if not naming:
        labelled = next((i for i in table.columns() if i not in (counts, by) and table.is_index(i)), None)
        return entries, [] if labelled is None else table.cells(labelled)[: len(entries)]
    rows_parts = zip(*map(table.cells, naming), strict=True)
    labels = [" ".join(filterfalse(is_missing, parts)) or parts[0] for parts in rows_parts][: len(entries)]
    cells: dict[str | int, list[int]] = {}
    for index, label in enumerate(labels):
        cells.setdefault(index if is_missing(label) else _key(table, naming[0], label), []).append(index)
    if len(cells) == len(entries):
        _notice_pooling(table, [counts, *naming])
        return entries, labels
    _refuse_titled_lists(table, counts, labels)
    others = [i for i in table.columns() if i not in (counts, *naming)]
    differing = [i for i in others if _differs_within(table.cells(i), cells.values())]
    parting = [i for i in differing if _could_part_repeats(table, i, labels, precedes_counts=i < counts)]
    is_one_site = by is not None or any(table.is_named(column, names.SITE) for column in table.columns())
    for column in parting:
        if not is_one_site and column not in table.filtered and not table.is_named(column, names.ASIDE):
            raise _several_samples(table, column)
    _notice_pooling(table, [counts, *naming, *differing])
    over = f", over {list_names(list(map(table.name, parting)))}" if parting else ""
    table.notices.append(f"rows that repeat a label of {list_names(list(map(table.name, naming)))} were summed{over}")
    sums = [_sum([entries[index] for index in rows]) for rows in cells.values()]
    return sums, [labels[rows[0]] for rows in cells.values()]


def _refuse_titled_lists(table: Table, counts: int, labels: list[str]) -> None:
    """A label without a count, after an empty line or such as "Site B", starts a list of the same species."""
    for index, (label, cell) in enumerate(zip(labels, table.cells(counts), strict=False)):
        if cell or not index:
            continue
        above, line = table.lines[index - 1], table.lines[index]
        if (table.skips_lines and line - above > 1) or names.means(label, rf"({names.SITE}) \w+"):
            raise InputError(
                f"{table.source}: a second list starts on line {line} ({quoted(label)}): give --until {above} for the "
                f"first, --skip {line} for the second, or --exclude {quoted(label)} to pool them"
            )


def _differs_within(cells: list[str], groups: Iterable[list[int]]) -> bool:
    return any(cells[row] != cells[rows[0]] for rows in groups for row in rows[1:])


def _could_part_repeats(table: Table, column: int, labels: list[str], *, precedes_counts: bool) -> bool:
    """Text could. So could a few whole numbers that tell apart the rows of each label, as the numbers of sites do."""
    if _could_part_samples(table, column) or (_is_text(table, column) and not _numbers_the_rows(table, column)):
        return True
    cells = table.distinct(column)
    is_few = precedes_counts and len(cells) <= len(labels) / 2 and all(map(str.isdigit, cells))
    return is_few and len(set(zip(labels, table.cells(column), strict=False))) == len(labels)


def _notice_pooling(table: Table, used: list[int]) -> None:
    """Sites that share no species look just like a trait of the species."""
    for column in table.columns():
        is_known = column in (*used, *table.filtered) or table.is_named(column, f"{names.TAXON}|{names.ASIDE}")
        if not is_known and _is_text(table, column) and _could_part_samples(table, column):
            name, labels = table.name(column) if table.header else column + 1, list_names(_labels(table, column))
            table.notices.append(f"the rows of {labels} were read as one sample; --where {name}=VALUE takes one")


def _key(table: Table, column: int, label: str) -> str:
    """Wren and wren are one species, but A and a may be two symbols."""
    if re.fullmatch(r"[0-9]+\.0+", label):
        return label.partition(".")[0]
    is_taxon = table.is_named(column, f"{names.TAXON}|{names.ORGANISM}")
    return name_key(label) if is_taxon else unicodedata.normalize("NFC", label)


def _could_part_samples(table: Table, column: int) -> bool:
    """Whether the column has labels that rows share; numbers must come in blocks to pass for labels."""
    count = len(_labels(table, column))
    if not 1 < count < len(table.rows):
        return False
    if table.is_index(column) or not all(map(is_numeral, table.sample(column))):
        return True
    return 2 * count <= len(table.rows) and count == sum(1 for _ in groupby(table.cells(column)))


def _sum(entries: list[str]) -> str:
    return entries[0] if len(entries) == 1 else str(sum(read_number(entry).value for entry in entries))


def tally(table: Table, column: int) -> dict[str, int]:
    """How many rows have each label of a column."""
    spellings: dict[str, str] = {}
    counts: Counter[str] = Counter()
    for label, count in Counter(table.cells(column)).items():
        is_absent = is_missing(label) and label != "none"  # Python writes None
        counts["" if is_absent else spellings.setdefault(_key(table, column, label), label)] += count
    if unlabelled := counts.pop("", 0):
        table.notices.append(f"{unlabelled} rows in which {quoted(table.name(column))} is missing left out")
    for site in _sites(table, column):
        name, labels = table.name(site), list_names(_labels(table, site))
        table.notices.append(Caution(f"the tally pools each {quoted(name)} ({labels}); --where {name}=VALUE takes one"))
    for other in table.value_columns():
        if other != column and table.is_named(other, r"counts?|n|abundance|individuals|(individual ?)?count|number"):
            table.notices.append(Caution(f"each row was counted once, whatever its {quoted(table.name(other))}"))
    return counts
