"""Cells of large expected count: sums of Beta integrals with explicit remainders.

A band of cells shares each sum as a polynomial in v = p0 / p <= 1, where p0 is the band's smallest probability.
"""

import math
from collections.abc import Iterator

from gmpy2 import fac, mpq, mpz

from exactent.arithmetic.interval import Interval, log_of, rough_log2
from exactent.arithmetic.polynomial import Polynomial
from exactent.exact.cells import CellSums, Goal, Sample
from exactent.exact.variance.power_sums import PowerSums

_FIRST_BAND, _LARGEST_BAND = 256, 16384  # later bands need fewer terms; the cap bounds memory
_BITS_PER_SHARED_CELL = 100  # sharing pays once a band has about this many bits of precision for each cell, or fewer


def beta_sums(sample: Sample, goal: Goal, bits: int) -> Iterator[tuple[CellSums, int]]:
    """The sums of one band after another, each with the number of entries that it covers. Needs n >= 3 and n p >= 1."""
    if not sample.cells:
        return
    n_bits, count = sample.n.bit_length(), sample.count()
    wanted = max(goal.mean_bits + n_bits, goal.variance_bits + max(n_bits, count.bit_length()) if goal.orders else 0, 0)
    expansions = _Expansions(sample.n, goal, count, wanted + 3 * wanted.bit_length() + n_bits.bit_length(), bits)
    start, size = 0, _FIRST_BAND if len(sample.cells) * _BITS_PER_SHARED_CELL >= wanted else 1
    while start < len(sample.cells):
        band = sample.part(start, start + size)
        yield expansions.band_sums(band), len(band.cells)
        start += size
        size = size if size == 1 else min(2 * size, _LARGEST_BAND)


class Gregory:
    """G_i = 1/2, 1/12, 1/24, ... and w_i = (i - 1) G_i, w_0 = 1, times 2^scale and within 2 of it (rule GREGORY)."""

    _GUARD = 48  # covers an error of 2 i^2 for any i below 2^23

    def __init__(self, scale: int) -> None:
        self._one = mpz(1) << (scale + self._GUARD)
        self._fine: list[mpz] = []
        self.g, self.w = [mpz(0)], [mpz(1) << scale]

    def extend(self, length: int) -> None:
        for i in range(len(self.g), length):
            value = self._one // (i + 1) - sum([g // (i - j) for j, g in enumerate(self._fine)])
            self._fine.append(value)
            self.g.append(value >> self._GUARD)
            self.w.append(value * (i - 1) >> self._GUARD)


class _Expansions:
    def __init__(self, n: int, goal: Goal, count: int, scale: int, bits: int) -> None:
        self.n, self.goal, self.count, self.scale, self.bits = n, goal, count, scale, bits
        self.gregory = Gregory(scale)
        self.log_n = Polynomial.constant(log_of(n, scale + 16), scale)

    def band_sums(self, band: Sample) -> CellSums:
        n, goal = self.n, self.goal
        sums = PowerSums(band, self.scale, self.bits)
        log_mean, slope = self._logarithmic_parts(band)
        mean = (sums.evaluate(log_mean, 1) - sums.evaluate(None, 1, 1)) * n
        if not goal.orders:
            return CellSums(mean, Interval.of(0, self.bits), [], [])

        slope_squared = (slope * slope).trimmed()

        def first_square(p_power: int) -> Interval:
            """The sum of p^p_power (slope + ln p)^2."""
            cross = sums.evaluate(slope, p_power, 1)
            return sums.evaluate(slope_squared, p_power) - cross - cross + sums.evaluate(None, p_power, 2)

        coefficients, squares = [sums.evaluate(slope, 1) - sums.evaluate(None, 1, 1)], [first_square(2)]
        variance = (first_square(1) - squares[0]) * n
        last, tail = self._diagonal_length(band)
        higher = list(self._higher_orders(band, last))
        binomial = mpz(n)
        for r, (beta, beta_squared) in enumerate(higher[: goal.orders - 1], 2):
            binomial = binomial * (n - r + 1) // r
            factor = Interval.of(mpq(n, binomial), self.bits)  # |e_r| = n p beta_r / C(n, r)
            coefficients.append(sums.evaluate(beta, 1) * (-factor if r % 2 else factor))
            squares.append(sums.evaluate(beta_squared, 2) * factor * factor)
        diagonal = self._diagonal(band, [square for _, square in higher])
        by_power = [sums.evaluate(diagonal, p_power) for p_power in range(3)]
        variance += by_power[0] - by_power[1] - by_power[1] + by_power[2]  # times q^2
        return CellSums(mean, variance + Interval.of(tail, self.bits).hull(0), coefficients, squares)

    def _terms(self, band: Sample, r: int, weight_bits: float) -> tuple[list[mpz], int]:
        """t_(r,i) at p0 for i < m, each short by at most i + 1, and a bound on t_(r,m). For r = 1, t_(1,0) is put at 0.

        The terms stop where they cease to fall, or to matter once multiplied by 2^weight_bits.
        """
        weight, total, one = band.cells[0][0], band.total, mpz(1) << self.scale
        negligible = one >> max(math.ceil(weight_bits), 0)
        terms, term = ([mpz(0)], one * total // (self.n * weight)) if r == 1 else ([], one // (r * (r - 1)))
        top, bottom = (len(terms) + r - 1) * total, (self.n + len(terms)) * weight
        while term * (len(terms) + r) > negligible and top < bottom:
            terms.append(term)
            term = term * top // bottom
            top += total
            bottom += weight
        self.gregory.extend(len(terms))
        return terms, term + len(terms) + 1

    def _weighted(self, band: Sample, factors: list[mpz], terms: list[mpz], remainder: int) -> Polynomial:
        """The sum of factors[i] terms[i] v^i. Both are at most 1, so each product is off by at most i + 5."""
        products = [factor * term >> self.scale for factor, term in zip(factors, terms, strict=False)] or [mpz(0)]
        return Polynomial(products, remainder + len(terms) * (len(terms) + 5), self.scale)

    def _logarithmic_parts(self, band: Sample) -> tuple[Polynomial, Polynomial]:
        """E ln(1 + X) - ln p and E (f(X + 1) - f(X)) - ln p, for X ~ Bin(n - 1, p) (rules MEAN and SLOPE)."""
        goal, weight, n_bits = self.goal, band.cells[0][0], self.n.bit_length()
        slope_bits = goal.variance_bits + n_bits + n_bits.bit_length() + 2 if goal.orders else -math.inf
        terms, omitted = self._terms(band, 1, max(goal.mean_bits + n_bits, slope_bits))
        mean_part = self._weighted(band, self.gregory.g, terms, omitted)
        # Rule MEAN at p = 1, where v = p0, gives the digamma function; each step of Horner's rule rounds once.
        at_p0 = mpz(0)
        for coefficient in reversed(mean_part.coefficients):
            at_p0 = at_p0 * weight // band.total + coefficient
        digamma = self.log_n + Polynomial([-at_p0], mean_part.radius + len(terms), self.scale)
        slope_part = self._weighted(band, self.gregory.w, terms, (len(terms) + 1) * omitted) * -1
        slope = digamma + Polynomial([mpz(1) << self.scale], 0, self.scale) + slope_part
        return _shortest(band, digamma + mean_part), _shortest(band, slope)

    def _diagonal_length(self, band: Sample) -> tuple[int, mpq]:
        """The last order summed in Var f(N), and a bound on the rest over the band (rule DIAGONAL-TAIL)."""
        expected = mpq(self.n * band.cells[0][0], band.total)
        log_expected, wanted = rough_log2(expected), -self.goal.variance_bits - math.log2(self.count)
        omitted, log_tail = 3, 1.5
        while omitted < self.n and (omitted <= self.goal.orders or (log_tail > wanted and 4 * omitted < expected)):
            log_tail += math.log2(2 * omitted * (2 * omitted - 3) / (omitted + 1)) - log_expected
            omitted += 1
        if omitted <= self.goal.orders:  # every order up to n is summed
            return self.n, mpq(0)
        tail = mpq(4 * (omitted - 1) * fac(2 * omitted - 4), fac(omitted) * mpz(expected // 1) ** (omitted - 3))
        return omitted - 1, tail * band.count()

    def _higher_orders(self, band: Sample, last: int) -> Iterator[tuple[Polynomial, Polynomial]]:
        """beta_r and its square for r = 2 to `last` (rule BETA)."""
        weight = band.cells[0][0]
        weight_bits = self.goal.variance_bits + math.log2(self.count) + 3
        growth = rough_log2(mpq(band.total + weight, weight))
        for r in range(2, last + 1):
            terms, omitted = self._terms(band, r, weight_bits)
            beta = _shortest(band, self._weighted(band, self.gregory.w, terms, (len(terms) + r) * omitted))
            yield beta, (beta * beta).trimmed()
            weight_bits += growth + math.log2((r + 1) / max(self.n - r, 1))

    def _diagonal(self, band: Sample, squares: list[Polynomial]) -> Polynomial:
        """The sum over r >= 2 of n^2 (q/p)^(r-2) beta_r^2 / C(n, r), by Horner's rule; q/p = v/p0 - 1."""
        n, weight = self.n, band.cells[0][0]
        odds = [band.total - weight] if len(band.cells) == 1 else [-weight, band.total]
        total = squares[-1]
        for r in range(len(squares), 1, -1):
            total = (total.times([(r + 1) * x for x in odds], (n - r) * weight) + squares[r - 2]).trimmed()
        return total.times([2 * n], n - 1)


def _shortest(band: Sample, polynomial: Polynomial) -> Polynomial:
    """A band of one probability has v = 1, and needs only a constant."""
    return polynomial.at_one() if len(band.cells) == 1 else polynomial
