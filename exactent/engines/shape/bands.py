"""Poisson cells with neighbouring means, which share one expansion of their cumulants (rule BAND)."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise
from operator import mul

from gmpy2 import mpq

from exactent.arithmetic.interval import Interval
from exactent.arithmetic.polynomial import Polynomial, taylor_shift
from exactent.engines.common.bands import BOUND_BITS, Band, PowerSums, centre_and_spread
from exactent.engines.common.cells import Multinomial


@dataclass(frozen=True)
class PoissonBand(Band):
    """A band whose sum over cells is needed to `length` powers of w.

    With no spread it has one probability, and u = w.
    """

    length: int

    @classmethod
    def around(cls, lowest: mpq, highest: mpq, *, rho: mpq, length: int) -> PoissonBand:
        """A band that holds all expected counts from `lowest` to `highest`."""
        return cls(*centre_and_spread(lowest, highest, rho), rho, length)

    def shortened(self, expansion: Polynomial) -> Polynomial:
        """With a spread, every power of u affects the low powers of w, so dropped terms are added to the radius."""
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
        return self._substituted(expansions, self.power_sums(part, self.spread, terms=terms, bits=bits), count=count)

    def _substituted(self, expansions: list[Polynomial], sums: PowerSums, *, count: int) -> list[Polynomial]:
        """In powers of -y, the sum over cells multiplies each coefficient by a number. Only the last step rounds."""
        degree = len(sums.values) - 1
        # These keep everything a whole number.
        of_sums, of_terms = self.spread.denominator**degree, self.sigma.numerator**degree
        # The numbers: for each a, the sum over the cells of (-1 - delta)^a.
        row, factors = Polynomial.dilated(sums.values, self.spread, factor=of_sums).coefficients, []
        while row:  # entry i is the sum of delta^i (-1 - delta)^a
            factors.append(row[0])
            row = [-here - after for here, after in pairwise(row)]
        totals = []
        for expansion in expansions:
            scale = expansion.scale
            # From powers of u to those of 1 - y, and then of -y. A cell has y = (1 + delta) z.
            about_one = Polynomial.dilated(expansion.coefficients, -1 / self.sigma, factor=of_terms).coefficients
            in_z = list(map(mul, taylor_shift(about_one, len(about_one)), factors))
            # From powers of z to those of z - 1 = rho w.
            unit = mpq(1, of_sums * of_terms << sums.scale + scale)
            total = Polynomial.dilated(taylor_shift(in_z, self.length), self.rho, factor=unit, scale=scale)
            error = mpq(expansion.norm() * sums.error, 1 << sums.scale) + count * expansion.radius
            totals.append(total.widened(Interval.of(error / (1 << scale), BOUND_BITS)))
        return totals
