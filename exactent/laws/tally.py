"""A sample of counts, held as a law whose total is known."""

from typing import Any, NamedTuple

from gmpy2 import mpq

from exactent.errors import InputError, quoted
from exactent.laws.law import Law, as_law, sample_size, weights_of


class Tally(NamedTuple):
    """n observations in k cells. `cells` holds (count, number of cells) in ascending order, empty cells included."""

    n: int
    k: int
    cells: list[tuple[int, int]]

    def seen(self) -> list[tuple[int, int]]:
        return [cell for cell in self.cells if cell[0]]

    def species(self) -> int:
        return sum(repeats for _, repeats in self.seen())

    def cells_with(self, count: int) -> int:
        return next((repeats for x, repeats in self.cells if x == count), 0)

    def shares(self) -> list[tuple[mpq, int]]:
        return [(mpq(x, self.n), repeats) for x, repeats in self.seen()]


def as_counts(source: Any) -> Law:
    """The law of a sample of whole counts."""
    try:
        law = as_law(source)
    except InputError:
        law = as_law(source, weights=True)  # so that fractions are refused below, whatever their sum
    if law.default_n is None:
        raise InputError(
            f"an estimator needs whole counts, which {quoted(law.name)} does not give; "
            "for the entropy of proportions or of amounts, add --weights, or weights=True in Python"
        )
    return law


def tally_of(counts: Law) -> Tally:
    n, (cells, total) = sample_size(counts, None), weights_of(counts)
    empty = [(0, counts.k - counts.support)] if counts.k > counts.support else []
    return Tally(n, counts.k, empty + [(int(weight * n // total), repeats) for weight, repeats in cells])
