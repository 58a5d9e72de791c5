"""A cell's term as a sum of polynomials in its count, each times an atom and perhaps times (-1)^count."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest
from typing import Any, NamedTuple, Protocol, TypeAlias

from gmpy2 import mpq, mpz

from exactent.arithmetic.interval import Interval, Rational
from exactent.arithmetic.polynomial import Polynomial
from exactent.estimators.terms.atoms import Atom, FixedTable

Scalar: TypeAlias = Any  # an Interval or a rational
_ONE = Atom()


class CellTerm(Protocol):
    """A function g of a cell's count."""

    def at(self, x: int, bits: int) -> Interval: ...

    def table(self, xs: range, scale: int) -> FixedTable: ...

    def bound(self, n: int) -> Interval: ...


class Factor(NamedTuple):
    atom: Atom
    alternates: bool = False


@dataclass(frozen=True)
class Term:
    """`pieces` gives each factor its polynomial, from the constant up. A product may hold one atom."""

    pieces: dict[Factor, list[Scalar]]

    @classmethod
    def of(cls, atom: Atom) -> Term:
        return cls({Factor(atom): [mpq(1)]})

    def __add__(self, other: Term | Scalar) -> Term:
        pieces = dict(self.pieces)
        for factor, polynomial in _as_term(other).pieces.items():
            pieces[factor] = [a + b for a, b in zip_longest(pieces.get(factor, []), polynomial, fillvalue=0)]
        return Term(pieces)

    def __mul__(self, other: Term | Scalar) -> Term:
        total = Term({})
        for left, polynomial in self.pieces.items():
            for right, others in _as_term(other).pieces.items():
                assert _ONE in (left.atom, right.atom)
                factor = Factor(right.atom if left.atom == _ONE else left.atom, left.alternates != right.alternates)
                for power, coefficient in enumerate(polynomial):
                    if coefficient != 0:
                        # An exact 0 stays exact, where a product with an interval would not show it.
                        products = [b if b == 0 else coefficient * b for b in others]
                        total += Term({factor: [0] * power + products})
        return total

    def __neg__(self) -> Term:
        return self * -1

    def __sub__(self, other: Term | Scalar) -> Term:
        return self + -other

    def __truediv__(self, other: Rational) -> Term:
        return self * _as_term(1 / mpq(other))

    @cached_property
    def alternates(self) -> bool:
        return any(factor.alternates for factor in self.pieces)

    def at(self, x: int, bits: int) -> Interval:
        total = Interval.of(0, bits)
        for (atom, alternates), polynomial in self.pieces.items():
            value = sum(coefficient * x**power for power, coefficient in enumerate(polynomial))
            total += atom.at(x, bits) * (-value if alternates and x % 2 else value)
        return total

    def table(self, xs: range, scale: int) -> FixedTable:
        """The values at the counts `xs` (rule TERM-TABLE)."""
        total, radius = [mpz(0)] * len(xs), 0
        for (atom, alternates), polynomial in self.pieces.items():
            # The polynomial by Horner's rule, with the sign, and then times the atom.
            left, left_radius = [mpz(0)] * len(xs), 0
            for coefficient in reversed(polynomial):
                middle, error = _fixed(coefficient, scale)
                left = [value * x + middle for value, x in zip(left, xs, strict=True)]
                left_radius = left_radius * xs[-1] + error
            if alternates:
                left = [-value if x % 2 else value for value, x in zip(left, xs, strict=True)]
            right, right_radius = atom.table(xs, scale)
            total = [value + (a * b >> scale) for value, a, b in zip(total, left, right, strict=True)]
            carried = (max(map(abs, left)) + left_radius) * right_radius + max(map(abs, right)) * left_radius
            radius += (carried >> scale) + 2
        return FixedTable(total, radius)

    def series(self, centre: int, length: int, scale: int, *, alternating: bool = False) -> Polynomial:
        """The Taylor polynomial in t = (x - centre) / (centre - 2) of the smooth part, or of the factor of (-1)^x."""
        total = Polynomial([mpz(0)], 0, scale)
        for (atom, alternates), polynomial in self.pieces.items():
            if alternates == alternating:
                in_t = Polynomial([mpz(0)], 0, scale)  # Horner's rule, with x = centre + (centre - 2) t
                for coefficient in reversed(polynomial):
                    middle, error = _fixed(coefficient, scale)
                    in_t = in_t.times([centre, centre - 2]) + Polynomial([middle], error, scale)
                total += (in_t.truncated(len(polynomial)) * atom.series(centre, length, scale)).truncated(length)
        return total

    def bound(self, n: int) -> Interval:
        """A bound on its size at the counts up to n, and on the norms of its whole series (rule TERM-BOUND)."""
        total = Interval.of(0, 53)
        for (atom, _), polynomial in self.pieces.items():
            total += atom.bound(n) * sum(abs(value) * (2 * n) ** power for power, value in enumerate(polynomial))
        return total


COUNT = Term({Factor(_ONE): [0, mpq(1)]})
SIGN = Term({Factor(_ONE, alternates=True): [mpq(1)]})  # (-1)^count


def _as_term(value: Term | Scalar) -> Term:
    return value if isinstance(value, Term) else Term({Factor(_ONE): [value]})


def _fixed(value: Scalar, scale: int) -> tuple[mpz, mpz]:
    if isinstance(value, Interval):
        return value.to_fixed(scale)
    return (mpz(value.numerator) << scale) // value.denominator, mpz(1)
