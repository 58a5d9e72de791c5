"""What the kernels take and give."""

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
    """A term's table over windows that mostly move right, which computes a count that they share once."""

    def __init__(self, term: CellTerm, scale: int) -> None:
        self._term, self._scale = term, scale
        self._start, self._held = 0, FixedTable([], 0)

    def over(self, start: int, stop: int) -> FixedTable:
        values, radius = self._held
        end = self._start + len(values)
        if not self._start <= start <= end:
            values, radius, self._start, end = [], 0, start, start
        if stop > end:
            more = self._term.table(range(end, stop), self._scale)
            values, radius, self._start = values[start - self._start :] + more.values, max(radius, more.radius), start
        self._held = FixedTable(values, radius)
        return FixedTable(values[start - self._start : stop - self._start], radius)
