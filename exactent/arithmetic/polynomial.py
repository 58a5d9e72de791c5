"""Polynomials in fixed point, with one bound on the sum of their coefficients' errors (rule POLYNOMIAL)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, zip_longest
from operator import sub

import gmpy2
from gmpy2 import mpz

from exactent.arithmetic.interval import Interval, Rational, floor_scaled


def ceil_div(numerator: int, denominator: int) -> int:
    return -(-numerator // denominator)


def pack_signed(values: Sequence[int], slot: int) -> mpz:
    """The sum of values[i] * 2^(slot * i), for |values[i]| < 2^(slot - 1)."""
    half = mpz(1) << (slot - 1)
    return gmpy2.pack([value + half for value in values], slot) - gmpy2.pack([half] * len(values), slot)


def unpack_signed(packed: mpz, slot: int, length: int) -> list[mpz]:
    """The inverse of `pack_signed`."""
    half = mpz(1) << (slot - 1)
    return [value - half for value in gmpy2.unpack(packed + gmpy2.pack([half] * length, slot), slot)]


def convolve(left: Sequence[int], right: Sequence[int]) -> list[mpz]:
    """The exact product of two polynomials with whole coefficients, as one multiplication of big integers."""
    if len(left) == 1 or len(right) == 1:
        return [x * y for x in left for y in right]
    if len(right) == 2:
        return [x * right[0] + before * right[1] for x, before in zip([*left, 0], [0, *left], strict=True)]
    slot = sum(map(abs, left)).bit_length() + sum(map(abs, right)).bit_length() + 2
    packed = pack_signed(left, slot)
    product = packed * (packed if right is left else pack_signed(right, slot))
    return unpack_signed(product, slot, len(left) + len(right) - 1)


def correlate(weights: Sequence[int], values: Sequence[int]) -> list[mpz]:
    """The exact sums of weights[x] * values[x + i], for each i that stays within `values`. Weights must be >= 0."""
    least, mass, length = min(values), sum(weights), len(values) - len(weights) + 1
    slot = (max(values) - least).bit_length() + mass.bit_length() + 1
    product = gmpy2.pack(list(reversed(weights)), slot) * gmpy2.pack([value - least for value in values], slot)
    middle = gmpy2.f_mod_2exp(product >> slot * (len(weights) - 1), slot * length)
    sums = gmpy2.unpack(middle.bit_set(slot * length), slot)[:length]  # the extra bit preserves trailing zeros
    return [value + least * mass for value in sums]


def leading_differences(values: Sequence[int]) -> list[mpz]:
    """The forward differences of every order at the first value, from order 0."""
    differences = []
    while values:
        differences.append(values[0])
        values = list(map(sub, values[1:], values))
    return differences


def taylor_shift(values: Sequence[int], length: int) -> list[mpz]:
    """The first `length` coefficients of P(1 + x), from those of P(x). Exact."""
    quotient, shifted = list(reversed(values)), []
    for _ in range(min(length, len(values))):  # each pass divides by x - 1
        quotient = list(accumulate(quotient))
        shifted.append(quotient.pop())
    return shifted


@dataclass(slots=True)
class Polynomial:
    """Encloses every polynomial whose coefficients, times 2^scale, differ from these by at most `radius` in total."""

    coefficients: list[mpz]
    radius: int
    scale: int

    @classmethod
    def constant(cls, value: Interval, scale: int) -> Polynomial:
        middle, radius = value.to_fixed(scale)
        return cls([middle], radius, scale)

    @classmethod
    def dilated(cls, values: Sequence[int], ratio: Rational, *, factor: Rational, scale: int = 0) -> Polynomial:
        """factor P(ratio x), from the exact coefficients of P. A coefficient that fits the scale is not rounded."""
        top, bottom, coefficients = mpz(factor.numerator) << scale, factor.denominator, []
        for value in values:
            coefficients.append(value * top // bottom)
            top, bottom = top * ratio.numerator, bottom * ratio.denominator
        return cls(coefficients, len(coefficients), scale)

    def norm(self) -> int:
        """The sum of the stored coefficients' absolute values."""
        return sum(map(abs, self.coefficients))

    def __add__(self, other: Polynomial) -> Polynomial:
        sums = [x + y for x, y in zip_longest(self.coefficients, other.coefficients, fillvalue=0)]
        return Polynomial(sums, self.radius + other.radius, self.scale)

    def __mul__(self, other: Polynomial | int) -> Polynomial:
        if not isinstance(other, Polynomial):
            return Polynomial([x * other for x in self.coefficients], self.radius * abs(other), self.scale)
        products = [x >> self.scale for x in convolve(self.coefficients, other.coefficients)]
        carried = self.norm() * other.radius + other.norm() * self.radius + self.radius * other.radius
        return Polynomial(products, (carried >> self.scale) + 1 + len(products), self.scale)

    def times(self, factor: Sequence[int], denominator: int = 1) -> Polynomial:
        """The product with an exact polynomial, divided by a positive whole number."""
        products = [x // denominator for x in convolve(self.coefficients, factor)]
        return Polynomial(
            products, ceil_div(self.radius * sum(map(abs, factor)), denominator) + len(products), self.scale
        )

    def widened(self, error: Interval) -> Polynomial:
        """The same polynomial, with `error` added to the bound on its coefficients' errors."""
        return Polynomial(self.coefficients, self.radius + floor_scaled(error.upper, self.scale) + 1, self.scale)

    def coarsened(self, scale: int) -> Polynomial:
        """The same polynomial at a scale that is equal or coarser."""
        shift = self.scale - scale
        radius = (self.radius >> shift) + 1 + len(self.coefficients)
        return Polynomial([x >> shift for x in self.coefficients], radius, scale)

    def at_one(self) -> Polynomial:
        """The value at 1, as a constant."""
        return Polynomial([sum(self.coefficients)], self.radius, self.scale)

    def trimmed(self, allowance: int = 0) -> Polynomial:
        """Drop trailing coefficients of total size at most max(radius, `allowance`), adding that size to the radius."""
        length, dropped, room = len(self.coefficients), 0, max(self.radius, allowance)
        while length > 1 and dropped + abs(self.coefficients[length - 1]) <= room:
            length -= 1
            dropped += abs(self.coefficients[length])
        return Polynomial(self.coefficients[:length], self.radius + dropped, self.scale)

    def truncated(self, length: int) -> Polynomial:
        """The first `length` coefficients, for expansions whose later terms do not matter."""
        return Polynomial(self.coefficients[:length], self.radius, self.scale)
