"""Cells of neighbouring expected counts, which share one expansion and enter only by their power sums (rule BAND)."""

import math
from dataclasses import dataclass
from operator import mul
from typing import NamedTuple

from gmpy2 import mpq, mpz

from exactent.arithmetic.interval import rough_log2
from exactent.engines.common.cells import Multinomial

BOUND_BITS = 53  # the precision in which error terms are worked out
_SHORT = 16  # centres and radii are rounded to one part in this many, which keeps exact products short


class PowerSums(NamedTuple):
    """The sums over a band's cells of the powers of their positions, times 2^scale and each off by at most `error`."""

    values: list[mpz]
    error: int
    scale: int


@dataclass(frozen=True)
class Band:
    """Cells of mean centre * y, where y = (1 + delta)(1 + rho w) and |delta| <= spread.

    What they share is expanded in u = (y - 1) / sigma. The powers of w give derivatives in a cell's own mean.
    """

    centre: mpq
    spread: mpq
    rho: mpq

    @property
    def sigma(self) -> mpq:
        return self.spread + (1 + self.spread) * self.rho

    def power_sums(self, part: Multinomial, unit: mpq, *, terms: int, bits: int) -> PowerSums:
        """The power sums of the positions delta / unit, for a unit that is at least the spread."""
        per_weight, offset = part.n / (part.total * self.centre * unit), 1 / unit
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


def centre_and_spread(lowest: mpq, highest: mpq, rho: mpq) -> tuple[mpq, mpq]:
    """The centre and spread of a band that contains all expected counts from `lowest` to `highest`."""
    if lowest == highest:
        return lowest, mpq(0)
    middle = (lowest + highest) / 2
    least = middle * rho / _SHORT  # a narrower band would only lengthen the numbers
    centre = rounded_up(middle, max(middle - lowest, least))
    return centre, rounded_up(max(centre - lowest, least) / centre)


def rounded_up(value: mpq, size: mpq | None = None) -> mpq:
    """Round `value` up to a short binary fraction, by a small fraction of `size` (by default, of `value` itself)."""
    unit = mpq(2) ** math.floor(rough_log2((size or value) / _SHORT))
    return -(-value // unit) * unit
