"""The route for equal cells that outnumber the draws: how many cells hold 2, 3, ... draws (rule COLLISIONS).

A *pattern* is the outcome up to the order of the cells. The likely ones are listed, each with a lower bound on its
mass. That bounds both tails from below, and so each from above. Floats only choose which patterns are listed.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from functools import cache
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq

from exactent.arithmetic.interval import Interval, Rational, directed_contexts, exact_mpfr, floor_scaled, log_of
from exactent.engines.tails.halves import OutOfReach
from exactent.engines.tails.logsum import BITS, LogSum, log_factorial
from exactent.engines.tails.statistic import Statistic, Tails
from exactent.engines.tails.terms import FINE

_GUARD_BITS = 40
_PATTERNS_PER_CROWDING = 10  # the cost of starting a `Crowding`, counted in patterns


class Crowding(NamedTuple):
    """The cells that hold three draws or more. `counts` has pairs (count, number of such cells)."""

    counts: tuple[tuple[int, int], ...]
    draws_left: int
    cells_left: int
    divisor: int  # the product of m! j!^m over the pairs (j, m)


class Collisions:
    """The patterns whose mass is above exp(-depth). A pattern is a crowding, and a number of cells that hold two."""

    def __init__(self, statistic: Statistic, depth: float, most_patterns: float) -> None:
        self.statistic, self.depth = statistic, depth
        self._scale = math.ceil(depth / math.log(2)) + _GUARD_BITS  # masses are whole numbers over 2^scale
        self._code_bits = 2 * FINE + statistic.k.bit_length()
        self._code_error = 0  # of the code of any one count
        self._code = cache(self._new_code)
        self._runs: list[tuple[Crowding, int]] = []  # each with its least number of pairs
        self._run_starts: list[int] = []
        masses: list[int] = []
        codes: list[int] = []
        table = _Masses(statistic.n, statistic.k, self._scale)
        for tried, crowding in enumerate(_crowdings(statistic.n, statistic.k, depth)):
            if len(masses) + tried * _PATTERNS_PER_CROWDING > most_patterns:
                raise OutOfReach
            pairs, run = table.likely_run(crowding)
            if run:
                self._runs.append((crowding, pairs))
                self._run_starts.append(len(masses))
                step = self._code(2)
                first = sum(self._code(x) * cells for x, cells in crowding.counts) + step * pairs
                codes += range(first, first + step * len(run), step)
                masses += run
        self._order = sorted(range(len(codes)), key=codes.__getitem__)
        self._codes = [codes[index] for index in self._order]
        self._before = [0, *accumulate(masses[index] for index in self._order)]

    def _new_code(self, x: int) -> int:
        """By how much T rises when x draws share a cell, in units of 2^-FINE."""
        rise = self.statistic.symmetric_value((x, 1)) - self.statistic.symmetric_value((1, x))
        code, error = rise.enclose(self._code_bits).to_fixed(FINE)
        self._code_error = max(self._code_error, int(error))
        return int(code)

    def _value(self, position: int) -> LogSum:
        """T for the pattern at this place in the order of the codes."""
        index = self._order[position]
        run = bisect_right(self._run_starts, index) - 1
        crowding, least_pairs = self._runs[run]
        pairs = least_pairs + index - self._run_starts[run]
        return self.statistic.symmetric_value((1, crowding.draws_left - 2 * pairs), (2, pairs), *crowding.counts)

    def _listed_masses(self, threshold: LogSum) -> tuple[int, int, int]:
        """The masses below, at and above the threshold. Patterns with codes very near it are compared exactly."""
        code, error = (threshold - self.statistic.least).enclose(self._code_bits).to_fixed(FINE)
        margin = error + self._code_error * self.statistic.n
        start, stop = bisect_left(self._codes, code - margin), bisect_right(self._codes, code + margin)
        masses = [self._before[start], 0, self._before[-1] - self._before[stop]]
        for position in range(start, stop):
            masses[1 + self._value(position).compare(threshold)] += self._before[position + 1] - self._before[position]
        return masses[0], masses[1], masses[2]

    def tails(self, threshold: LogSum) -> Tails:
        below, on, above = (mpq(mass, 1 << self._scale) for mass in self._listed_masses(threshold))
        tail = Interval.of(on + above, max(self._scale, BITS)).hull(1 - below)
        return Tails.from_tail(tail, above=True)

    def guess_quantile(self, level: Rational) -> LogSum | None:
        """The largest listed t with P(T >= t) >= level, if the codes are in the order of T."""
        whole, wanted = self._before[-1], level * (1 << self._scale)
        position = bisect_left(self._before, True, key=lambda mass: whole - mass < wanted) - 1
        return self._value(max(position, 0)) if self._codes else None

    def is_quantile(self, value: LogSum, level: Rational) -> bool:
        """Whether P(T >= value) >= level > P(T > value) is proved."""
        below, on, above = (mpq(mass, 1 << self._scale) for mass in self._listed_masses(value))
        return bool(on + above >= level > 1 - below - on)


class _Masses:
    """Lower bounds on the masses of patterns, as whole numbers over 2^scale."""

    def __init__(self, n: int, k: int, scale: int) -> None:
        self._n, self._k, self._scale = n, k, scale
        self._down = directed_contexts(scale + 32)[0]
        bits = scale + 2 * k.bit_length() + 16  # the logarithms are as large as k ln k
        log_all_apart = log_factorial(k, bits) - log_factorial(k - n, bits) - log_of(k, bits) * n
        # The mass is a product of three factors. Each table grows as it is needed, rounding down.
        self._by_collisions = [log_all_apart.exp().lower]  # k! / (k^n (k - n + c)!), for c draws that met another
        self._by_shared = [exact_mpfr(1)]  # n! / (n - s)!, for s draws that share their cell
        self._by_pairs = [exact_mpfr(1)]  # 1 / (m! 2^m)

    def _mass(self, crowding: Crowding, pairs: int) -> int:
        down, n, k = self._down, self._n, self._k
        singles = crowding.draws_left - 2 * pairs
        collisions = crowding.cells_left - pairs - singles - (k - n)
        for c in range(len(self._by_collisions), collisions + 1):
            self._by_collisions.append(down.div(self._by_collisions[-1], exact_mpfr(k - n + c)))
        for s in range(len(self._by_shared), n - singles + 1):
            self._by_shared.append(down.mul(self._by_shared[-1], exact_mpfr(n - s + 1)))
        for m in range(len(self._by_pairs), pairs + 1):
            self._by_pairs.append(down.div(self._by_pairs[-1], exact_mpfr(2 * m)))
        mass = down.mul(down.mul(self._by_collisions[collisions], self._by_shared[n - singles]), self._by_pairs[pairs])
        return int(floor_scaled(down.div(mass, exact_mpfr(crowding.divisor)), self._scale))

    def likely_run(self, crowding: Crowding) -> tuple[int, list[int]]:
        """The least number of pairs that is likely enough, and the masses from there on.

        They go outward from the likeliest number by exact ratios, rounding down.
        """
        draws, cells, cutoff = crowding.draws_left, crowding.cells_left, 1 << _GUARD_BITS
        spare = cells - draws  # the empty cells, where there is no pair
        mode = int(draws**2 / (draws + cells + math.sqrt((draws + cells) ** 2 - 2 * draws**2))) if draws else 0
        mode = min(mode, draws // 2)
        upward, mass, pairs = [], self._mass(crowding, mode), mode
        while mass >= cutoff:
            upward.append(mass)
            singles, pairs = draws - 2 * pairs, pairs + 1
            mass = mass * (singles * (singles - 1)) // (2 * pairs * (spare + pairs))
        downward, mass = [], upward[0] if upward else 0
        for pairs in range(mode, 0, -1):
            singles = draws - 2 * pairs + 2
            mass = mass * (2 * pairs * (spare + pairs)) // (singles * (singles - 1))
            if mass < cutoff:
                break
            downward.append(mass)
        return mode - len(downward), downward[::-1] + upward


def _log_expected_cells(x: int, draws: int, cells: int) -> float:
    """ln of the expected number of cells that hold x draws."""
    log_ways = math.lgamma(draws + 1) - math.lgamma(draws - x + 1) - math.lgamma(x + 1)
    return log_ways - (x - 1) * math.log(cells) + (draws - x) * math.log1p(-1 / cells)


def _crowdings(n: int, k: int, depth: float) -> Iterator[Crowding]:
    """Each crowding once, unless its expected number of occurrences in a sample is below exp(-depth)."""
    pending = [(Crowding((), n, k, 1), 0.0)]
    while pending:
        crowding, log_expected = pending.pop()
        yield crowding
        largest = crowding.counts[-1][0] - 1 if crowding.counts else n  # counts are added in descending order
        for x in range(3, min(largest, crowding.draws_left) + 1):
            _, draws, cells, divisor = crowding
            log_child = log_expected
            if log_child + _log_expected_cells(x, draws, cells) < -depth:
                break
            for repeats in range(1, draws // x + 1):
                log_child += _log_expected_cells(x, draws, cells) - math.log(repeats)
                if log_child < -depth:
                    break
                draws, cells, divisor = draws - x, cells - 1, divisor * repeats * math.factorial(x)
                pending.append((Crowding((*crowding.counts, (x, repeats)), draws, cells, divisor), log_child))


def predicted_patterns(n: int, k: int, depth: float) -> float:
    """About how many patterns `Collisions` tries, if the numbers of cells with each count were independent Poisson."""
    log_all = math.pi * math.sqrt(2 * n / 3) - math.log(4 * math.sqrt(3) * n)  # Hardy and Ramanujan's count
    bins = math.ceil(depth)
    by_rarity: Any = np.ones(1)  # the number of patterns at each whole value of -ln(mass)
    crowdings = 1.0
    for x in range(min(n, bins + 2), 1, -1):
        crowdings, log_mean = float(by_rarity.sum()), _log_expected_cells(x, n, k)
        if log_mean < -depth:
            continue
        mean = math.exp(log_mean)
        reach = math.sqrt(2 * mean * depth)
        numbers = range(max(int(mean - reach), 0), min(int(mean + reach + depth), n // x) + 1)
        rarities = np.array([round(mean - m * log_mean + math.lgamma(m + 1)) for m in numbers], np.int64)
        histogram = np.bincount(rarities[rarities < bins], minlength=1)
        by_rarity = np.convolve(by_rarity, histogram)[:bins]
    predicted = float(by_rarity.sum()) + crowdings * _PATTERNS_PER_CROWDING
    return min(predicted, math.exp(min(log_all, 700)) * (1 + _PATTERNS_PER_CROWDING / 3))
