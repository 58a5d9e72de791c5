"""The inputs of the kernels: the margins of a table, and a term's values at its counts."""

from typing import NamedTuple, TypeAlias

from exactent.arithmetic.interval import floor_scaled
from exactent.estimators.terms.algebra import COUNT, CellTerm, Term
from exactent.estimators.terms.atoms import FixedTable, Log

# The distinct positive sums of the rows or of the columns, in ascending order, each with how many have that sum.
Margin: TypeAlias = list[tuple[int, int]]

X_LOG_X = COUNT * Term.of(Log(0))

_CHUNK = 128  # counts whose values are computed together
_MOST_CHUNKS = 4096  # kept in memory


class FixedMargins(NamedTuple):
    """`total` observations, whose row and column labels are paired at random.

    The sums may add up to less than the total. The rows or columns that are not listed are left out of the sum.
    """

    total: int
    rows: Margin
    columns: Margin

    def cells(self) -> int:
        return lines(self.rows) * lines(self.columns)

    def largest_count(self) -> int:
        return min(self.rows[-1][0], self.columns[-1][0])


def lines(margin: Margin) -> int:
    """The number of rows, or of columns."""
    return sum(repeats for _, repeats in margin)


def whole_bound(term: CellTerm, n: int) -> int:
    """A whole number above the bound of rule TERM-BOUND."""
    return int(floor_scaled(term.bound(n).upper, 0)) + 1


class TermValues:
    """A term's values times 2^scale at the counts up to `largest`, kept for the cells that share them."""

    def __init__(self, term: CellTerm, largest: int, scale: int) -> None:
        self._term, self._stop, self.scale = term, largest + 1, scale
        self._chunks: dict[int, FixedTable] = {}

    def over(self, start: int, stop: int) -> FixedTable:
        if len(self._chunks) > _MOST_CHUNKS:
            self._chunks.clear()
        values, radius, skipped = [], 0, start % _CHUNK
        for first in range(start - skipped, stop, _CHUNK):
            if first not in self._chunks:
                self._chunks[first] = self._term.table(range(first, min(first + _CHUNK, self._stop)), self.scale)
            chunk = self._chunks[first]
            values += chunk.values
            radius = max(radius, chunk.radius)
        return FixedTable(values[skipped : skipped + stop - start], radius)
