"""Poisson cells with neighbouring means, which share one expansion of their cumulants (rule BAND)."""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import pairwise
from operator import mul
from typing import NamedTuple

from gmpy2 import mpq, mpz

from exactent.arithmetic.interval import Interval, rough_log2
from exactent.arithmetic.polynomial import Polynomial, taylor_shift
from exactent.engines.common.cells import Multinomial

BOUND_BITS = 53  # the precision in which error terms are worked out
_SHORT = 16  # centres and radii are rounded to one part in this many, which keeps exact products short


def rounded_up(value: mpq, size: mpq | None = None) -> mpq:
    """A short binary fraction above `value` by a small part of `size`, or of `value` itself."""
    unit = mpq(2) ** math.floor(rough_log2((size or value) / _SHORT))
    return -(-value // unit) * unit


class PowerSums(NamedTuple):
    """The sums over a band's cells of (delta / spread)^i times 2^scale, each off by at most `error`."""

    values: list[mpz]
    error: int
    scale: int


@dataclass(frozen=True)
class PoissonBand:
    """Cells of mean centre * y, where y = (1 + delta)(1 + rho w) and |delta| <= spread.

    What they share is expanded in u = (y - 1) / sigma. Of their sum, `length` powers of w are wanted.
    A band without spread holds one distinct probability, and its u is w.
    """

    centre: mpq
    spread: mpq
    rho: mpq
    length: int

    @classmethod
    def around(cls, lowest: mpq, highest: mpq, *, rho: mpq, length: int) -> PoissonBand:
        """A band that holds all expected counts from `lowest` to `highest`."""
        if lowest == highest:
            return cls(lowest, mpq(0), rho, length)
        middle = (lowest + highest) / 2
        least = middle * rho / _SHORT  # a narrower band would only lengthen the numbers
        centre = rounded_up(middle, max(middle - lowest, least))
        return cls(centre, rounded_up(max(centre - lowest, least) / centre), rho, length)

    @property
    def sigma(self) -> mpq:
        return self.spread + (1 + self.spread) * self.rho

    def shortened(self, expansion: Polynomial) -> Polynomial:
        """With a spread every power of u reaches the first powers of w, so what is cut off joins the radius."""
        return expansion.trimmed() if self.spread else expansion.truncated(self.length)

    def multiply(self, left: Polynomial, right: Polynomial) -> Polynomial:
        return self.shortened(left * right)

    def summed(self, expansions: list[Polynomial], part: Multinomial) -> list[Polynomial]:
        """The sums of expansions in u over the cells of `part`, as expansions in w."""
        count = part.count()
        if not self.spread:
            return [expansion * count for expansion in expansions]
        terms = max(len(expansion.coefficients) for expansion in expansions)
        bits = max((4 * terms * expansion.norm() // (expansion.radius + 1)).bit_length() for expansion in expansions)
        return self._substituted(expansions, self._power_sums(part, terms=terms, bits=bits), count=count)

    def _power_sums(self, part: Multinomial, *, terms: int, bits: int) -> PowerSums:
        per_weight, offset = part.n / (part.total * self.centre * self.spread), 1 / self.spread
        divisor = per_weight.denominator * offset.denominator
        slope = per_weight.numerator * offset.denominator << bits
        start = offset.numerator * per_weight.denominator << bits
        positions = [(weight * slope - start) // divisor for weight, _ in part.cells]
        powers = [mpz(count) << bits for _, count in part.cells]
        sums, shift = [sum(powers)], mpz(bits)
        for _ in range(1, terms):
            powers = [power >> shift for power in map(mul, powers, positions)]
            sums.append(sum(powers))
        return PowerSums(sums, 2 * terms * part.count(), bits)

    def _substituted(self, expansions: list[Polynomial], sums: PowerSums, *, count: int) -> list[Polynomial]:
        """In powers of -y, the sum over cells multiplies each coefficient by a number. Only the last step rounds."""
        degree = len(sums.values) - 1
        of_sums, of_terms = self.spread.denominator**degree, self.sigma.numerator**degree
        row, factors = Polynomial.dilated(sums.values, self.spread, factor=of_sums).coefficients, []
        while row:  # row i is the sum of delta^i (-1 - delta)^a
            factors.append(row[0])
            row = [-here - after for here, after in pairwise(row)]
        totals = []
        for expansion in expansions:
            scale = expansion.scale
            about_one = Polynomial.dilated(expansion.coefficients, -1 / self.sigma, factor=of_terms).coefficients
            in_z = list(map(mul, taylor_shift(about_one, len(about_one)), factors))
            unit = mpq(1, of_sums * of_terms << sums.scale + scale)
            total = Polynomial.dilated(taylor_shift(in_z, self.length), self.rho, factor=unit, scale=scale)
            error = mpq(expansion.norm() * sums.error, 1 << sums.scale) + count * expansion.radius
            totals.append(total.widened(Interval.of(error / (1 << scale), BOUND_BITS)))
        return totals
