"""Long tables, in which a species may have many rows: one for each site, visit or individual.

`naming_columns` finds the columns that say which category a row belongs to. `find_categories` then groups the rows that
share a label, after checking that they are not in truth several samples.
"""

import re
import unicodedata
from collections.abc import Callable, Sequence
from itertools import filterfalse, groupby
from typing import NamedTuple

from exactent.arithmetic.numbers import read_number
from exactent.errors import InputError, quoted
from exactent.reading import names
from exactent.reading.names import list_names, means, name_key
from exactent.reading.numerals import is_missing, is_numeral, is_whole
from exactent.reading.record import typed
from exactent.reading.rows import is_data
from exactent.reading.table import Table


class Categories(NamedTuple):
    """The categories in the order of their first rows. `groups` has the rows of each, unless each has just one."""

    columns: list[int]
    labels: list[str]
    groups: list[list[int]] | None = None

    def rows_of(self, category: int) -> list[int]:
        return [category] if self.groups is None else self.groups[category]

    def summed(self, entries: list[str]) -> list[str]:
        """One entry for each category, from one for each row. A sample may end before the table does."""
        if self.groups is None:
            return entries
        groups = (rows for rows in self.groups if rows[0] < len(entries))
        return [_sum([entries[row] for row in rows if row < len(entries)]) for rows in groups]


def _sum(entries: list[str]) -> str:
    if len(entries) == 1:
        return entries[0]
    if all(map(is_whole, entries)):
        return str(sum(map(int, entries)))
    return str(sum(read_number(entry).value for entry in entries))


# Which columns name the categories


def naming_columns(table: Table, counts: Sequence[int], by: int | None) -> list[int]:
    """The columns of taxa, or else the column of text that varies most. Empty where nothing names the rows."""
    others = _other_columns(table, [*counts, by])
    if table.is_literal or table.declared.is_list:
        return [column for column in others if table.is_index(column) or table.holds_text(column)][:1]
    if others[:1] == [0] and table.is_named(0, "") and _has_text(table, 0) and _tells_rows_apart(table, 0):
        return [0]  # row names, as R and pandas write them
    higher_taxa = _higher_taxon_columns(table, others)
    taxa = [column for column in others if column in higher_taxa or table.is_named(column, names.TAXON)]
    if len(taxa) > len(higher_taxa):  # species, perhaps beside their genera and families
        return taxa
    texts = [i for i in others if _has_text(table, i) and not table.is_named(i, f"{names.SITE}|{names.ASIDE}")]
    organisms = [i for i in texts if table.is_named(i, names.ORGANISM) and len(table.distinct(i)) > 1]
    if organisms and not any(table.is_named(column, names.CATEGORY) for column in texts):
        return organisms[-1:]

    # No name settles it. Beside the rows' own numbers, a trait such as "guild" does not name them.
    row_numbers = [column for column in others if _numbers_the_rows(table, column)]
    if row_numbers:
        texts = [i for i in texts if i not in row_numbers and not table.is_named(i, names.TRAIT)]
    elif not texts:
        texts = [column for column in others if table.is_named(column, f"id|code|{names.CATEGORY}")]
    best = _most_varied(table, texts)
    if higher_taxa and (best is None or best in higher_taxa):
        return taxa
    if best is None or len(table.distinct(best)) == 1 < len(table.rows):
        return row_numbers[:1]
    if row_numbers and not _tells_rows_apart(table, best) and not table.is_named(best, names.CATEGORY):
        raise InputError(
            f"{table.source}: several rows share a label of {quoted(table.name(best))}; give --exclude "
            f"{row_numbers[0] + 1} to sum those of each, or --exclude {best + 1} to take each row as a category"
        )
    return [best]


def _other_columns(table: Table, used: Sequence[int | None]) -> list[int]:
    return sorted(set(table.columns()).difference(used))


def _higher_taxon_columns(table: Table, columns: list[int]) -> list[int]:
    """The names "order" and "class" have other meanings too, so they count only beside other ranks."""
    found = [column for column in columns if table.is_named(column, names.GROUP_OF_TAXA)]
    if not found:
        return []
    reaches_classes = any(table.is_named(column, "kingdom|phylum|order") for column in columns)
    ranks = "class|order" if reaches_classes else "order"
    return found + [column for column in columns if table.is_named(column, ranks)]


def _most_varied(table: Table, columns: list[int]) -> int | None:
    """Of equals, one with a name such as "category", or else the last."""
    return max(columns, key=lambda i: (len(table.distinct(i)), table.is_named(i, names.CATEGORY), i), default=None)


def _has_text(table: Table, column: int) -> bool:
    return not all(map(is_data, table.sample(column)))


def _tells_rows_apart(table: Table, column: int) -> bool:
    return len(table.distinct(column)) == len(table.rows)


def _numbers_the_rows(table: Table, column: int) -> bool:
    is_record = table.is_named(column, names.RECORD) or (column in table.declared.index and table.is_index(column))
    return is_record and _tells_rows_apart(table, column)


# Whether the rows are one sample


def refuse_several_sites(table: Table, counts: Sequence[int], naming: list[int]) -> None:
    """Without names of categories, sites that have one row each are the categories."""
    for column in site_columns(table, counts):
        if column not in table.filtered and (naming or not _tells_rows_apart(table, column)):
            raise _several_samples(table, column)


def site_columns(table: Table, counts: Sequence[int]) -> list[int]:
    """The columns that name several sites. The plots of one site are not sites."""
    columns = [column for column in _other_columns(table, counts) if table.is_named(column, names.SITE)]
    varying = [column for column in columns if len(labels_of(table, column)) > 1]
    if len(varying) == len(columns):
        return varying
    return [column for column in varying if not table.is_named(column, names.SUBSAMPLE)]


def labels_of(table: Table, column: int) -> list[str]:
    return list({name_key(cell): cell for cell in table.distinct(column)}.values())


def _several_samples(table: Table, column: int) -> InputError:
    name, labels = table.selector(column), labels_of(table, column)
    return InputError(
        f"{table.source} holds {len(labels)} samples, by {quoted(table.name(column))} ({list_names(labels)}): "
        f"give --where {name}=VALUE for one, --by {name} for each where the command has it, "
        f"or --exclude {name} to pool them"
    )


# The rows of each category


def find_categories(table: Table, counts: Sequence[int], naming: list[int], by: int | None, length: int) -> Categories:
    """The categories of the first `length` rows."""
    if not naming:
        indexes = [column for column in _other_columns(table, [*counts, by]) if table.is_index(column)][:1]
        return Categories(indexes, table.cells(indexes[0])[:length] if indexes else [])
    labels = _row_labels(table, naming)[:length]
    if table.is_literal:
        return Categories(naming, labels)
    groups = _rows_by_label(labels, label_key(table, naming[0]))
    if len(groups) == len(labels):
        _notice_pooling(table, [*counts, *naming])
        return Categories(naming, labels)

    # Some labels repeat. Their rows are summed, unless another column tells them apart as it would tell sites apart.
    _refuse_titled_lists(table, counts[0], labels)
    differing = [i for i in _other_columns(table, [*counts, *naming]) if _differs_within(table.cells(i), groups)]
    separating = [i for i in differing if _could_separate_repeats(table, i, labels, precedes_counts=i < counts[0])]
    site_is_known = by is not None or any(table.is_named(column, names.SITE) for column in table.columns())
    for column in separating:
        if not (site_is_known or column in table.filtered or table.is_named(column, names.ASIDE)):
            raise _several_samples(table, column)
    _notice_pooling(table, [*counts, *naming, *differing])
    for column in separating:
        table.record.leave_out_column(table.name(column), "summed over")
    table.notices.append(f"rows with the same label in {table.list_columns(naming)} were summed")
    return Categories(naming, [labels[rows[0]] for rows in groups], groups)


def _row_labels(table: Table, naming: list[int]) -> list[str]:
    """Such as "Larus argentatus", from a genus and a species."""
    if len(naming) == 1:
        return table.cells(naming[0])
    rows = zip(*map(table.cells, naming), strict=True)
    return [" ".join(filterfalse(is_missing, parts)) or parts[0] for parts in rows]


def _rows_by_label(labels: list[str], key: Callable[[str], str]) -> list[list[int]]:
    """Rows without a label have nothing in common, and stay apart."""
    groups: dict[str | int, list[int]] = {}
    for row, label in enumerate(labels):
        groups.setdefault(row if is_missing(label) else key(label), []).append(row)
    return list(groups.values())


def label_key(table: Table, column: int) -> Callable[[str], str]:
    """What labels of one category have in common. Wren and wren are one species, but A and a may be two symbols."""
    if table.options.plain:
        return str
    if not table.holds_text(column):
        return lambda label: re.sub(r"^([0-9]+)\.0+$", r"\1", label)  # a code that has passed through a float
    if table.is_named(column, f"{names.TAXON}|{names.ORGANISM}"):
        return name_key
    return lambda label: unicodedata.normalize("NFC", label)


def _refuse_titled_lists(table: Table, counts: int, labels: list[str]) -> None:
    """A label without a count, after an empty line or such as "Site B", starts a list of the same species."""
    for row, (label, cell) in enumerate(zip(labels, table.cells(counts), strict=False)):
        if cell or row == 0:
            continue
        above, line = table.lines[row - 1], table.lines[row]
        if (table.skips_lines and line - above > 1) or means(label, rf"({names.SITE}) \w+"):
            raise InputError(
                f"{table.source}: a second list starts on line {line} ({quoted(label)}): give --until {above} for the "
                f"first, --skip {line} for the second, or --exclude {typed(label)} to pool them"
            )


def _differs_within(cells: list[str], groups: list[list[int]]) -> bool:
    return any(cells[row] != cells[rows[0]] for rows in groups for row in rows[1:])


def _could_separate_repeats(table: Table, column: int, labels: list[str], *, precedes_counts: bool) -> bool:
    """Text could. So could a few whole numbers that tell apart the rows of each label, as the numbers of sites do."""
    if _could_separate_samples(table, column):
        return True
    if _has_text(table, column) and not _numbers_the_rows(table, column):
        return True
    cells = table.distinct(column)
    if not precedes_counts or len(cells) > len(labels) / 2 or not all(map(str.isdigit, cells)):
        return False
    return len(set(zip(labels, table.cells(column), strict=False))) == len(labels)


def _could_separate_samples(table: Table, column: int) -> bool:
    """Whether the column has labels that rows share; numbers must come in blocks to pass for labels."""
    count = len(labels_of(table, column))
    if not 1 < count < len(table.rows):
        return False
    if table.is_index(column) or not all(map(is_numeral, table.sample(column))):
        return True
    blocks = sum(1 for _ in groupby(table.cells(column)))
    return 2 * count <= len(table.rows) and blocks == count


def _notice_pooling(table: Table, used: list[int]) -> None:
    """Sites that share no species look just like a trait of the species. The first such column is pointed out."""
    for column in _other_columns(table, [*used, *table.filtered]):
        is_known = table.is_named(column, f"{names.TAXON}|{names.ASIDE}")
        if not is_known and _has_text(table, column) and _could_separate_samples(table, column):
            table.notices.append(
                f"the rows of every {quoted(table.name(column))} were read as one sample; "
                f"--where {table.selector(column)}=VALUE takes one"
            )
            return
