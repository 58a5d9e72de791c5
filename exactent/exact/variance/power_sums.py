"""Sums over a band of cells of p^a (-ln p)^b times a polynomial in v = p0 / p, where p0 is the smallest p."""

from functools import reduce
from operator import mul

from gmpy2 import mpq, mpz

from exactent.arithmetic.interval import Interval, directed_contexts, exact_mpfr, floor_scaled, rough_log2
from exactent.arithmetic.polynomial import Polynomial, ceil_div
from exactent.exact.cells import Sample


class PowerSums:
    """The sums X[b][j] of p^2 (-ln p)^b v^j, computed as they are needed, every step rounded down (rule POWER-SUMS)."""

    def __init__(self, band: Sample, sum_bits: int, bits: int) -> None:
        self._size, self._bits = len(band.cells), bits
        self._sum_bits = max(sum_bits, 8) + self._size.bit_length() + 16
        self._down = down = directed_contexts(self._sum_bits)[0]
        p0 = mpq(band.cells[0][0], band.total)
        self._scale = self._sum_bits + 2 * int(1 - rough_log2(p0))
        self._over_p0 = {shift: Interval.of(p0**-shift, bits) for shift in (1, 2)}
        weights = [exact_mpfr(weight) for weight, _ in band.cells]
        self._v = [down.div(weights[0], weight) for weight in weights]
        # -ln p = ln(1 + q/p) keeps its relative accuracy where p is near 1.
        self._logs = [
            down.log1p(down.div(exact_mpfr(band.total - whole), weight))
            for (whole, _), weight in zip(band.cells, weights, strict=True)
        ]
        squared_total = exact_mpfr(band.total**2)
        self._first_terms = [down.div(exact_mpfr(count * w * w), squared_total) for w, count in band.cells]
        self._terms: dict[int, list[mpz]] = {}
        self._sums: dict[int, list[mpz]] = {}

    def _sums_up_to(self, log_power: int, length: int) -> list[mpz]:
        down, sums = self._down, self._sums.setdefault(log_power, [])
        while len(sums) < length:
            if sums:
                terms = list(map(down.mul, self._terms[log_power], self._v))
            else:
                terms = self._first_terms
                for _ in range(log_power):
                    terms = list(map(down.mul, terms, self._logs))
            self._terms[log_power] = terms
            sums.append(floor_scaled(reduce(down.add, terms), self._scale))
        return sums

    def evaluate(self, polynomial: Polynomial | None, p_power: int, log_power: int = 0) -> Interval:
        """The sum over the band of p^p_power (-ln p)^log_power polynomial(v), for p_power <= 2; None stands for 1."""
        polynomial = polynomial or Polynomial([mpz(1)], 0, 0)
        shift = 2 - p_power  # p = p^2 v / p0
        length = shift + len(polynomial.coefficients)
        sums = self._sums_up_to(log_power, length)[shift:length]
        roundings = 2 * length + 3 * log_power + self._size
        if 4 * roundings > 1 << self._sum_bits:
            raise ArithmeticError("too few bits for the power sums")
        # The sums fall with j, so the first bounds them all, and its error bounds all of their errors.
        error = ceil_div((sums[0] + 1) * 4 * roundings, 1 << self._sum_bits) + 1
        radius = polynomial.norm() * error + polynomial.radius * (sums[0] + error)
        middle = sum(map(mul, polynomial.coefficients, sums))
        value = Interval.from_fixed(middle, radius, self._scale + polynomial.scale, self._bits)
        return value * self._over_p0[shift] if shift else value
