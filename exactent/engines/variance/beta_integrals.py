"""Cells of large expected count: asymptotic sums of Beta integrals, with explicit remainders.

A band of cells shares each sum as a polynomial in v = p0 / p <= 1, where p0 is the band's smallest probability.
"""

import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from operator import floordiv, itemgetter, mul
from typing import NamedTuple

from gmpy2 import mpz

from exactent.arithmetic.interval import Interval
from exactent.arithmetic.logarithms import LogTable
from exactent.arithmetic.polynomial import ceil_div
from exactent.engines.common.cells import CellSums, Goal, Multinomial
from exactent.engines.variance.columns import Column, Factors
from exactent.engines.variance.steering import LEAST_BETA_COUNT, beta_guard, beta_tolerances, logarithm_bits

# Larger p needs fewer terms, especially near the limit of the series' accuracy. So a band ends where p has grown by the
# factor 1 + n p / (_SLOW_GROWTH times the bits), unless that leaves too few cells to share its polynomials.
_SLOW_GROWTH, _FEWEST_CELLS = 2, 12
_BITS_PER_TERM = 2  # to guess the number of terms, which multiplies the remainder
_BAND_BITS = 2**26  # the powers of v held at once


class Gregory:
    """G_i = 1/2, 1/12, 1/24, ... and w_i = (i - 1) G_i, w_0 = 1, times 2^scale and within 2 of it (rule GREGORY)."""

    _GUARD = 48  # covers an error of 2 i^2 for any i below 2^23

    def __init__(self, scale: int) -> None:
        self._one = mpz(1) << (scale + self._GUARD)
        self._fine: list[mpz] = []
        self.g, self.w = [mpz(0)], [mpz(1) << scale]

    def extend(self, length: int) -> None:
        for i in range(len(self.g), length):
            value = self._one // (i + 1) - sum(map(floordiv, self._fine, range(i, 0, -1)))
            self._fine.append(value)
            self.g.append(value >> self._GUARD)
            self.w.append(value * (i - 1) >> self._GUARD)


class _Terms(NamedTuple):
    """t_(r,i) at p0 for i < m, times 2^scale and each too small by at most i + 1; and a bound on t_(r,m)."""

    values: list[mpz]
    omitted: int
    scale: int


def beta_sums(sample: Multinomial, goal: Goal, bits: int) -> Iterator[tuple[CellSums, int]]:
    """The sums of one band after another, each with the number of entries that it covers."""
    if sample.n * sample.cells[0][0] < LEAST_BETA_COUNT * sample.total:
        raise ArithmeticError("the expected count is too small for the Beta integrals")
    count, start = sample.count(), 0
    tolerances = beta_tolerances(sample, goal, count)
    scale = math.ceil(max(logarithm_bits(sample.n, goal), *tolerances, 0))
    scale += beta_guard(scale)
    gregory, logs = Gregory(scale), LogTable(scale, max(sample.n, sample.total))
    while start < len(sample.cells):
        low = sample.cells[start][0]
        high = low + sample.n * low * low // (_SLOW_GROWTH * scale * sample.total)
        grown = bisect_left(sample.cells, high, start, key=itemgetter(0))
        stop = max(min(grown, start + _BAND_BITS // scale**2), start + _FEWEST_CELLS)
        # A few cells that would be left over join this band.
        band = sample.part(start, stop if stop + _FEWEST_CELLS <= len(sample.cells) else None)
        tolerances = beta_tolerances(band, goal, count) if start else tolerances
        yield _Band(band, gregory, logs).sums(goal, tolerances, bits), len(band.cells)
        start += len(band.cells)


class _Band:
    def __init__(self, band: Multinomial, gregory: Gregory, logs: LogTable) -> None:
        self.band, self.gregory, self.logs, self.scale = band, gregory, logs, logs.scale
        self.weights, self.guard = [weight for weight, _ in band.cells], beta_guard(logs.scale)
        self.expected = int(band.n * self.weights[0] // band.total)  # the smallest n p, rounded down

    def sums(self, goal: Goal, tolerances: Sequence[float], bits: int) -> CellSums:
        """`tolerances` are the bits needed for beta_2, beta_3, ..., for `goal.orders` orders or more."""
        band, n, total = self.band, self.band.n, self.band.total
        first = self.terms(1, logarithm_bits(n, goal))
        powers = self.prepare(len(first.values))

        # Rule MEAN: E f(N) is n p times psi(n) + ln p and a series.
        by_p = Factors([count * weight for weight, count in band.cells], total << band.count_bits)
        log_expected = self.log_expected(first)
        series = self.evaluate(self.gregory.g, first, 1, powers)
        mean = (log_expected.total(by_p, bits) + series.total(by_p, bits)) * n
        if not goal.orders:
            return CellSums(mean, Interval.of(0, bits), [], [])

        # e_1 is p times the slope.
        by_p2 = Factors(list(map(mul, by_p.numerators, self.weights)), by_p.denominator * total)
        slope = self.slope(log_expected, first, powers)
        slope_squared = slope.squared()
        coefficients, squares = [slope.total(by_p, bits)], [slope_squared.total(by_p2, bits)]

        # Each later e_r is (-1)^r n p beta_r / C(n, r).
        betas = list(self.betas(tolerances, powers, len(first.values)))
        betas_squared = [beta.squared() for beta in betas]
        divisor = mpz(1)  # r C(n, r) / n, which is whole
        for r in range(2, goal.orders + 1):
            divisor = divisor * (n - r + 1) // (r - 1)
            signed = [(-r if r % 2 else r) * x for x in by_p.numerators]
            coefficients.append(betas[r - 2].total(Factors(signed, by_p.denominator * divisor), bits))
            squared = [r * r * x for x in by_p2.numerators]
            squares.append(betas_squared[r - 2].total(Factors(squared, by_p2.denominator * divisor**2), bits))

        # Var f(N) is n p q times the slope's square, and then the later orders.
        first_order = (slope_squared.total(by_p, bits) - squares[0]) * n
        by_q2 = [2 * n * count * (total - weight) ** 2 for weight, count in band.cells]
        later_orders = self.diagonal(betas_squared).total(Factors(by_q2, by_p2.denominator * (n - 1)), bits)
        return CellSums(mean, first_order + later_orders + self.past_the_mode(bits), coefficients, squares)

    def betas(self, tolerances: Sequence[float], powers: list[list[mpz]], prepared: int) -> Iterator[Column]:
        """beta_2, beta_3, ... (rule BETA), holding the terms of one at a time. `powers` covers `prepared` terms."""
        for r, wanted in enumerate(tolerances, 2):
            terms = self.terms(r, wanted)
            if (length := len(terms.values)) > prepared:
                powers, prepared = self.prepare(length), length
            yield self.evaluate(self.gregory.w, terms, length + r, powers)

    def prepare(self, length: int) -> list[list[mpz]]:
        """Extend the Gregory coefficients to `length` terms, and give the cells' powers. A lone cell needs none."""
        self.gregory.extend(length)
        return [self.powers(weight, length) for weight in self.weights] if len(self.weights) > 1 else []

    def terms(self, r: int, wanted: float) -> _Terms:
        """The terms, until they stop decreasing or are negligible at `wanted` bits. For r = 1, t_(1,0) is set to 0."""
        n, weight, total = self.band.n, int(self.weights[0]), int(self.band.total)
        bits = max(math.ceil(wanted), 0)
        scale = min(bits + self.guard, self.scale)
        one = mpz(1) << scale
        if r == 1:
            terms, term = [mpz(0)], one * total // (n * weight)
        else:
            terms, term = [], one // (r * (r - 1))
        # Term i + 1 is term i times top / bottom = (r - 1 + i) / ((n + i) p).
        top, bottom = (len(terms) + r - 1) * total, (n + len(terms)) * weight
        negligible = (one >> bits) // (min(bits, self.expected) // _BITS_PER_TERM + r)
        while term > negligible and top < bottom:
            terms.append(term)
            term = term * top // bottom
            top += total
            bottom += weight
        return _Terms(terms, term + len(terms) + 1, scale)

    def powers(self, weight: mpz, length: int) -> list[mpz]:
        """v^i for i < length, each too small by at most 2 i."""
        scale = self.scale
        v, power = (self.weights[0] << scale) // weight, mpz(1) << scale
        return [power] + [power := power * v >> scale for _ in range(1, length)]

    def evaluate(self, factors: list[mpz], terms: _Terms, remainders: int, powers: list[list[mpz]]) -> Column:
        """The sums of factors[i] t_(r,i), plus or minus `remainders` times the first term left out (rule BETA).

        There is one sum for each row of `powers`. With no rows, there is the sum at p0.
        """
        scale, m = self.scale, len(terms.values)
        if powers:
            coefficients = [factor * term >> scale for factor, term in zip(factors, terms.values, strict=False)]
            values = [sum(map(mul, coefficients, row)) >> terms.scale for row in powers]
        else:
            values = [sum(map(mul, factors, terms.values)) >> terms.scale]
        return Column(values, (remainders * terms.omitted + m * (2 * m + 3)) << (scale - terms.scale), scale)

    def log_expected(self, first: _Terms) -> Column:
        """psi(n) + ln p. Rule MEAN at p = 1 gives the digamma function."""
        logs, total = self.logs, self.band.total
        at_one = self.evaluate(self.gregory.g, first, 1, [self.powers(total, len(first.values))])
        shared = logs[self.band.n] - at_one.values[0] - logs[total]
        return Column([shared + logs[weight] for weight in self.weights], at_one.radius + 4, self.scale)

    def slope(self, log_expected: Column, first: _Terms, powers: list[list[mpz]]) -> Column:
        """e_1 / p (rule SLOPE)."""
        part, one = self.evaluate(self.gregory.w, first, len(first.values), powers), mpz(1) << self.scale
        values = [one + x - y for x, y in zip(log_expected.values, part.values, strict=True)]
        return Column(values, log_expected.radius + part.radius, self.scale)

    def diagonal(self, betas_squared: list[Column]) -> Column:
        """The sum over r >= 2 of (q/p)^(r-2) beta_r^2 C(n, 2) / C(n, r) by Horner's rule, without `past_the_mode`."""
        n, total, scale, last = self.band.n, self.band.total, 2 * self.scale, len(betas_squared) + 1
        odds = [(total - weight, weight) for weight in self.weights]
        # Rule DIAGONAL-TAIL: the orders from last + 1 to the mode add no more than a square of 1 / (last - 1) would.
        values = [mpz(0)] * len(odds)
        radius = ceil_div(1 << scale, last - 1) if last < n else 0
        for r in range(last, 1, -1):
            square, up, down = betas_squared[r - 2], r + 1, max(n - r, 1)
            values = [y + x * (up * q) // (down * p) for x, y, (q, p) in zip(values, square.values, odds, strict=True)]
            radius = square.radius + ceil_div(radius * up * odds[0][0], down * odds[0][1]) + 1
        return Column(values, radius, scale)

    def past_the_mode(self, bits: int) -> Interval:
        """What the orders from the mode on can add to the band's sum of Var f(N) (rule DIAGONAL-TAIL)."""
        # The bound decreases in n p, so a cap keeps it short.
        expected = min(self.expected, max(2 * self.scale, LEAST_BETA_COUNT))
        return Interval.from_fixed(0, 7 * self.band.count(), 36 * expected // 25, bits)
