"""A term's sum over the cells of a sample, from tables of its functions that all samples share.

A table holds whole numbers below and above each value times 2^scale. Sums of their whole multiples are exact, so this
is plain interval arithmetic with no further error term. No entry depends on which samples came before.
"""

from collections.abc import Sequence
from functools import lru_cache
from operator import mul

from gmpy2 import mpq

from exactent.arithmetic.interval import Interval, floor_scaled
from exactent.estimators.terms.algebra import CellTerm, Scalar, Term
from exactent.estimators.terms.atoms import Atom
from exactent.laws.tally import Tally

_ONE = Atom()
_SCALE_STEP = 64  # scales are rounded up to a multiple, so that samples of different sizes meet in one table
_WHOLE_BITS = 16  # the bits of a logarithm before the point, and some to spare
_MOST_KEPT_BITS = 2**25  # of one table


class _Bounds(dict[int, tuple[int, int]]):
    """Of one function times 2^scale, at each count asked for so far: a lower bound, and the gap to an upper one."""

    def __init__(self, atom: Atom, scale: int) -> None:
        super().__init__()
        self.atom, self.scale = atom, scale

    def __missing__(self, x: int) -> tuple[int, int]:
        value = self.atom.at(x, self.scale + _WHOLE_BITS)
        lower, upper = int(floor_scaled(value.lower, self.scale)), -int(floor_scaled((-value).lower, self.scale))
        if len(self) * self.scale < _MOST_KEPT_BITS:
            self[x] = lower, upper - lower
        return lower, upper - lower


_shared_bounds = lru_cache(maxsize=16)(_Bounds)


def sum_over_cells(term: CellTerm, tally: Tally, bits: int) -> Interval:
    """The sum of the term over all cells, empty ones included."""
    if not isinstance(term, Term):  # a user's own
        return sum((term.at(x, bits) * repeats for x, repeats in tally.cells), Interval.of(0, bits))
    parts = []
    for (atom, alternates), polynomial in term.pieces.items():
        if alternates:
            even, odd = ([cell for cell in tally.cells if cell[0] % 2 == parity] for parity in (0, 1))
            parts += _sums_by_power(polynomial, atom, even, bits)
            parts += [-part for part in _sums_by_power(polynomial, atom, odd, bits)]
        else:
            parts += _sums_by_power(polynomial, atom, tally.cells, bits)
    # Rational parts are added first, so that a value of exactly 0 is seen to be that.
    exact = sum(part for part in parts if not isinstance(part, Interval))
    return sum((part for part in parts if isinstance(part, Interval)), Interval.of(exact, bits))


def _sums_by_power(
    polynomial: Sequence[Scalar], atom: Atom, cells: Sequence[tuple[int, int]], bits: int
) -> list[Scalar]:
    """For each power of the count in the polynomial, the sum over `cells` of that monomial times the function."""
    counts, weights, sums = [x for x, _ in cells], [repeats for _, repeats in cells], []
    for power, coefficient in enumerate(polynomial):
        if power:
            weights = list(map(mul, weights, counts))
        if coefficient != 0:
            sums.append(coefficient * _weighted_sum(atom, counts, weights, bits))
    return sums


def _weighted_sum(atom: Atom, counts: Sequence[int], weights: Sequence[int], bits: int) -> Scalar:
    """No weight is negative, so the lower bounds give a lower bound, and the upper ones an upper bound."""
    if atom == _ONE:
        return sum(weights)
    bounds = _shared_bounds(atom, bits + -bits % _SCALE_STEP)
    least = width = 0
    for x, weight in zip(counts, weights, strict=True):
        lower, distance = bounds[x]
        least += weight * lower
        width += weight * distance
    unit = mpq(1, 1 << bounds.scale)
    return least * unit if width == 0 else Interval.of(least * unit, bits).hull((least + width) * unit)
