"""Exact power series that end at a fixed order, with products of symbols in their coefficients."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

from gmpy2 import mpq

from exactent.arithmetic.polynomial import convolve

Product: TypeAlias = tuple[Any, ...]  # of symbols, sorted, with a symbol repeated for its powers


class _WholeRow(NamedTuple):
    """The coefficients of one product from the power `start` on, as whole numbers over one denominator."""

    product: Product
    start: int
    numerators: list[int]
    denominator: int


class Truncated:
    """For each product, `rows` has the rational coefficients of the powers 0 to `order`.

    A sparse ring with a generator for each of a hundred symbols takes ten times as long to derive the series.
    """

    def __init__(self, order: int) -> None:
        self.order = order
        self.rows: dict[Product, list[mpq]] = {}

    def add(self, product: Product, start: int, coefficients: Sequence[Any], factor: Any = 1) -> Truncated:
        """Add `factor` times these coefficients of the powers from `start` on, in place."""
        if (row := self.rows.get(product)) is None:
            row = self.rows[product] = [mpq(0)] * (self.order + 1)
        for power, value in zip(range(start, self.order + 1), coefficients, strict=False):
            if value:
                row[power] += factor * value
        return self

    def terms(self) -> list[tuple[Product, int, mpq]]:
        """The product, the power and the coefficient of each term that is not 0."""
        return [(product, power, x) for product, row in self.rows.items() for power, x in enumerate(row) if x]

    def __add__(self, other: Truncated) -> Truncated:
        total = Truncated(self.order)
        total.rows = {product: list(row) for product, row in self.rows.items()}
        for product, row in other.rows.items():
            total.add(product, 0, row)
        return total

    def __mul__(self, other: Truncated | int) -> Truncated:
        result = Truncated(self.order)
        if isinstance(other, int):
            result.rows = {product: [x and x * other for x in row] for product, row in self.rows.items()}
            return result
        rights = other._whole_rows()
        for place, left in enumerate(self._whole_rows()):
            for right in rights[place:] if other is self else rights:  # a square meets each pair twice
                start = left.start + right.start
                if (length := self.order + 1 - start) > 0:
                    repeats = 2 if other is self and left.product != right.product else 1
                    wholes = convolve(left.numerators[:length], right.numerators[:length])
                    factor = mpq(repeats, left.denominator * right.denominator)
                    result.add(tuple(sorted(left.product + right.product)), start, wholes, factor)
        return result

    def _whole_rows(self) -> list[_WholeRow]:
        found = []
        for product, row in self.rows.items():
            if powers := [power for power, x in enumerate(row) if x]:
                used = row[powers[0] : powers[-1] + 1]
                denominator = math.lcm(*(x.denominator for x in used))
                numerators = [x.numerator * (denominator // x.denominator) for x in used]
                found.append(_WholeRow(product, powers[0], numerators, denominator))
        return found
