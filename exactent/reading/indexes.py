"""Whether a column of numbers labels the rows, as sample numbers and years do, or holds data."""

from enum import Enum
from typing import NamedTuple

from exactent.reading import names
from exactent.reading.names import means
from exactent.reading.numerals import is_whole
from exactent.reading.rows import is_year, rises

_CONVINCING_RUN = 5  # fewer counts can be 1, 2, 3 by chance


class IsIndex(Enum):
    NO = "data"
    PERHAPS = "data, with a warning"
    PROBABLY = "an index, with a warning"
    YES = "an index"


class Candidate(NamedTuple):
    """A column of numbers, and where it stands among the columns whose names do not suggest labels."""

    name: str
    cells: list[str]  # the first few hundred
    counts_off: bool  # whether all its cells rise by one
    is_first: bool
    precedes_text: bool
    precedes_values: bool
    follows_values: bool


def by_name(column: Candidate) -> IsIndex:
    """For a column with a name such as id, year or day. Most such names could also be words that were counted."""
    if _values_agree(column) or (column.is_first and not column.name):
        return IsIndex.YES
    if not column.name:
        return IsIndex.PROBABLY if column.counts_off else IsIndex.NO
    if column.precedes_values and column.follows_values:
        return IsIndex.PERHAPS
    is_whole_numbers = all(map(is_whole, filter(None, column.cells)))
    is_common_word = means(column.name, "code|index|species")
    if means(column.name, names.IDENTIFIER) and (column.is_first or (is_whole_numbers and not is_common_word)):
        return IsIndex.YES
    if means(column.name, names.PLACE_OR_TAXON) and (column.is_first or not (column.follows_values or is_common_word)):
        return IsIndex.YES
    return IsIndex.PROBABLY


def _values_agree(column: Candidate) -> bool:
    if means(column.name, "year|yr"):
        return all(is_year(cell.removesuffix(".0")) for cell in column.cells) or column.is_first
    if column.is_first:
        return column.precedes_text or rises(column.cells)
    return column.counts_off and len(column.cells) >= _CONVINCING_RUN


def by_look(column: Candidate) -> IsIndex:
    """For a first column whose name says nothing."""
    if not (column.counts_off and column.cells[0] in ("0", "1")):
        return IsIndex.NO
    return IsIndex.YES if len(column.cells) >= _CONVINCING_RUN else IsIndex.PROBABLY
