"""The kinds of row in a file: data, text, units, rules and remarks."""

import re
from collections import Counter
from itertools import pairwise
from typing import NamedTuple

from exactent.reading.names import unquoted
from exactent.reading.numerals import is_missing, is_numeral, is_whole

_MOST_CELLS = 2000  # so many of a row's cells show its kind
_SAMPLE_CELLS = 20_000  # and about so many show the shape of a table
_LIKE_DATA = re.compile(
    r"[-+<>~.]{0,2}[0-9][^ ]{0,12}|[0-9.]+ [0-9.]+|[lIOo][0-9]*[.,][0-9]+|l[0-9]+"  # a mistyped number
    r"|[0-9]{1,4}[-/. ](?:[0-9]{1,2}|[A-Za-z]{3})[-/. ][0-9]{2}.*|[A-Z][a-z]{2} [0-9]{1,2}, [0-9]{4}.*"  # a date
    r"|'\[?[0-9]+:[0-9]{2}.*|[0-9]+ days?,? [0-9]+:[0-9]{2}.*|[0-9]+:[0-9:]+[.,][0-9]+"  # a time
    r"|#[A-Z/0]+[!?]|=.*|[-+]?(?i:inf(inity)?)|[-?]+"
)
_UNIT = re.compile(
    r"|-+|%|°.{0,2}|\([^0-9].*\)|\[[^0-9].*\]|<[a-z]+>|units?:?|deg(rees?)?[ _]?[a-z]{0,7}|celsius|kelvin|percent|utc"
    r"|[kcmµμun]?(m|g|l|s|v|w|pa|mol)(\^?[23²³])?(/\S+| \S+-[123])*|hpa|mb(ar)?|pp[mbt]|psu|hz|volts?"
    r"|(second|sec|minute|min|hour|day|year|meter|metre)s?|hr|yr|usd|eur|ind(ividuals)?\.?(/\S+)?",
    re.IGNORECASE,
)
_YEAR = re.compile(r"(1[6-9]|20)[0-9]{2}")
_RULE = re.compile(r"[-=+_:|]*")


def is_data(cell: str) -> bool:
    """Whether the cell is a value, a date, a missing value, or a slip for one of these."""
    return bool(cell) and (is_numeral(cell) or is_missing(cell) or _LIKE_DATA.fullmatch(cell) is not None)


def is_text(row: list[str]) -> bool:
    return not any(map(is_data, row[:_MOST_CELLS]))


def is_mostly_text(cells: list[str]) -> bool:
    return 2 * sum(map(is_data, cells)) < len(cells)


def is_year(cell: str) -> bool:
    return _YEAR.fullmatch(cell) is not None


def is_unit(cell: str) -> bool:
    return _UNIT.fullmatch(unquoted(cell)[:100]) is not None


def is_formats(row: list[str]) -> bool:
    """Whether the row gives the width and type of each field, as 5s 20d 14n."""
    return len(row) > 1 and all(re.fullmatch("[0-9]{1,3}[sdn]", cell) for cell in row) and row[0][-1] != "n"


def is_rule(row: list[str]) -> bool:
    """Whether the row is a line drawn with dashes or the like."""
    return all(map(_RULE.fullmatch, row)) and any(len(cell) > 3 for cell in row)


def filled(row: list[str]) -> int:
    return sum(map(bool, row))


def extent(row: list[str]) -> int:
    """The length without the empty cells at the end."""
    return next((len(row) - i for i, cell in enumerate(reversed(row)) if cell), 0)


def is_remark(row: list[str], width: int) -> bool:
    """Whether the row is text that does not span the table, as a title or a footnote is."""
    if not row[0] or is_numeral(row[0]) or is_missing(row[0]):
        return False
    stands_alone = width > 1 and filled(row) == 1
    return len(row) < width - 1 or (stands_alone and (len(row) < width or " " in row[0]))


def rises(cells: list[str]) -> bool:
    """Whether the cells are whole numbers, each above the last."""
    return len(cells) > 1 and all(map(is_whole, cells)) and all(a < b for a, b in pairwise(map(int, cells)))


def is_run(cells: list[str]) -> bool:
    """Whether the cells are whole numbers that rise by one."""
    return rises(cells) and int(cells[-1]) - int(cells[0]) == len(cells) - 1


class Shape(NamedTuple):
    """What most rows of data are like: their length, and the columns that hold values and that hold labels."""

    width: int
    values: list[int]
    labels: list[int]

    @staticmethod
    def of(rows: list[list[str]]) -> "Shape":
        rows = rows[: min(max(_SAMPLE_CELLS // len(rows[-1]), 20), 1000)]
        rows = [row for row in rows if not is_text(row)] or rows
        width = Counter(map(len, reversed(rows))).most_common(1)[0][0]
        usual = [row[:_MOST_CELLS] for row in rows if len(row) == width][-100:]
        values, labels = [], []
        for column, cells in enumerate(zip(*usual, strict=True)):
            written = [cell for cell in cells if not is_missing(cell)]
            has_no_digits = column == 0 and width > 1 and not any(map(str.isdigit, "".join(cells)))  # "none", "?"
            if is_mostly_text(written) or (has_no_digits and any(cells)):
                labels.append(column)
            elif written:
                values.append(column)
        return Shape(width, values, labels)

    def misfits(self, row: list[str]) -> int:
        """How many cells of text the row has where values belong."""
        return sum(bool(row[i]) and not is_data(row[i]) for i in self.values if i < len(row))

    def fits(self, row: list[str]) -> bool:
        """Whether the row is one of data, perhaps with a slip in it."""
        spans = self.width - 1 <= len(row) and extent(row) <= self.width
        return (
            spans and not is_text(row) and not is_remark(row, self.width) and 2 * self.misfits(row) <= len(self.values)
        )
