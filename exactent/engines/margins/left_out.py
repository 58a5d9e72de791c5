"""A bound on the covariances of the orders that were not computed (rule HAHN-REST)."""

from collections import defaultdict

from gmpy2 import isqrt, mpq, mpz

from exactent.engines.margins.hahn import HahnCell
from exactent.engines.margins.table import Margin, lines

FACTOR_BITS = 64


def correlation_factors(margin: Margin, total: int) -> list[mpz]:
    """A number for each line, times 2^FACTOR_BITS. Two lines' squared correlation is at most the product of theirs."""
    if lines(margin) == 1:
        return [mpz(1)]
    odds = [mpq(size, total - size) for size, _ in margin]
    second = odds[-1] if margin[-1][1] > 1 else odds[-2]
    ratio = odds[-1] / second * 4**FACTOR_BITS
    squares = (min(value, second) ** 2 * ratio for value in odds)
    return [isqrt(square.numerator // square.denominator) + 1 for square in squares]


class LeftOut:
    """`largest[r]` bounds any cell's squared coefficients after order r, times its factor to the power r + 1."""

    def __init__(self, cells: int) -> None:
        self._cells = cells
        self.largest: defaultdict[int, mpz] = defaultdict(mpz)
        # The roots of those bounds, summed over the cells that stop at r.
        self._roots: defaultdict[int, mpz] = defaultdict(mpz)

    def add(self, cell: HahnCell, factor: mpz, repeats: int) -> None:
        rest, orders = cell.most_rest, len(cell.coefficients)
        for r in range(orders, 0, -1):
            damped = (rest * factor ** (r + 1) >> FACTOR_BITS * (r + 1)) + 1
            if r == orders and rest:
                self._roots[r] += repeats * (isqrt(damped) + 1)
            if damped > self.largest[r]:
                self.largest[r] = damped
            rest += cell.coefficients[r - 1] ** 2

    def bound(self) -> mpz:
        """The bound, in squared units of the cells."""
        return 2 * self._cells * sum(roots * (isqrt(self.largest[r]) + 1) for r, roots in self._roots.items())
