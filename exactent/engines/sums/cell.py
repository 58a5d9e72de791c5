"""The inputs and outputs of the kernels."""

from typing import NamedTuple

from exactent.arithmetic.interval import Interval
from exactent.estimators.terms.algebra import CellTerm
from exactent.estimators.terms.atoms import FixedTable


class Cell(NamedTuple):
    """One cell, whose term g has been replaced by a function F that is within `distance` of it in mean square.

    `mean` is that of g. `variance` and `coefficients`, e_1, e_2, ..., are those of F; `complete` says that all later
    ones are 0. `size` bounds F at every count, or the norm of F where it is a polynomial.
    """

    mean: Interval
    variance: Interval
    coefficients: list[Interval]
    complete: bool
    distance: Interval
    size: Interval


class SlidingTable:
    """A term's table over windows that mostly move right. A count shared by several windows is computed once."""

    def __init__(self, term: CellTerm, scale: int) -> None:
        self._term, self._scale = term, scale
        self._start, self._held = 0, FixedTable([], 0)

    def over(self, start: int, stop: int) -> FixedTable:
        values, radius = self._held
        first, end = self._start, self._start + len(values)
        if stop < first or start > end:  # nothing is shared
            values, radius, first, end = [], 0, start, start
        if start < first:
            more = self._term.table(range(start, first), self._scale)
            values, radius, first = more.values + values, max(radius, more.radius), start
        if stop > end:
            more = self._term.table(range(end, stop), self._scale)
            dropped = max(start - first - (stop - start), 0)  # a later window may start a little further left
            values, radius, first = values[dropped:] + more.values, max(radius, more.radius), first + dropped
        self._start, self._held = first, FixedTable(values, radius)
        return FixedTable(values[start - first : stop - first], radius)
