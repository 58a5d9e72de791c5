"""Crowded bands of probabilities, each replaced by a few nodes with signed, fractional counts.

The nodes have nearly the same power sums as the band's cells. Every quantity that is summed over the cells is very
close to a polynomial of low degree in p, so its sum over the nodes is nearly the same (rules QUADRATURE and DISC).
"""

import math
from collections.abc import Sequence
from operator import mul, sub
from typing import NamedTuple

from gmpy2 import mpq, mpz

from exactent.arithmetic.interval import Interval
from exactent.engines.common.cells import CellSums, Goal, Multinomial
from exactent.progress import report_progress

LEAST_REACH = mpq(8, 5)  # rule QUADRATURE needs a disc this many times as wide as the band

_BOUND_BITS = 64  # of the arithmetic on error bounds
_SPARE_BITS = 96  # powers are truncated once they are this much longer than needed
_SOLVER_BITS_PER_NODE = 3  # what solving for the counts may lose


class QuadratureBand(NamedTuple):
    """The entries from `start` to `stop`, two or more, and how to replace them. Any choice gives a true bound."""

    start: int
    stop: int
    nodes: int
    reach: mpq  # the radius of the disc on which the quantities are bounded, divided by half the band's width
    scale: int  # the bits of the power sums after the point


def replace_bands(sample: Multinomial, goal: Goal, bands: Sequence[QuadratureBand]) -> tuple[Multinomial, CellSums]:
    """The sample with the cells of some ascending bands replaced by nodes, and the error terms to add to its sums."""
    grid_bits = 2 * max(band.nodes for band in bands).bit_length()  # keeps the nodes apart
    count_bits = max(band.scale for band in bands)
    cells: list[tuple[mpz, int]] = []
    zero, done = Interval.of(0, _BOUND_BITS), 0
    errors = CellSums(zero, zero, [], [])

    def kept(start: int, stop: int | None) -> list[tuple[mpz, int]]:
        return [(weight << grid_bits + 1, count << count_bits) for weight, count in sample.cells[start:stop]]

    for band in bands:
        report_progress("bands of cells", band.start, len(sample.cells))
        part = sample.part(band.start, band.stop)
        nodes, factor = _nodes(part, band, grid_bits)
        cells += kept(done, band.start) + [(weight, count << count_bits - band.scale) for weight, count in nodes]
        errors, done = errors + _errors(part, goal.orders, band.reach, factor), band.stop
    return Multinomial(sample.n, sample.total << grid_bits + 1, cells + kept(done, None), count_bits), errors


def _nodes(part: Multinomial, band: QuadratureBand, grid_bits: int) -> tuple[list[tuple[mpz, int]], Interval]:
    """A band's nodes, and the error of their sum of any function of size at most 1 on the disc (rule QUADRATURE).

    The nodes' weights are finer than the cells' by grid_bits + 1 bits, and their counts by `band.scale`.
    """
    if band.reach < LEAST_REACH:
        raise ArithmeticError("the disc is too small for the quadrature")
    # The cells' power sums, with the band mapped to [-1, 1].
    m, low, high = band.nodes, part.cells[0][0], part.cells[-1][0]
    middle, width = int(low + high), int(high - low)
    offsets = [2 * int(weight) - middle for weight, _ in part.cells]
    sums = power_sums(offsets, [int(count) for _, count in part.cells], width, length=m, scale=band.scale)

    # Counts at the Chebyshev points that have nearly those power sums.
    places = [round(math.ldexp(-math.cos(math.pi * (i + 0.5) / m), grid_bits)) for i in range(m)]
    counts = _solve_counts(places, grid_bits, sums)

    # The bound, from the mismatch of the power sums (delta in the rule) and the sizes of all counts (V).
    matched = power_sums(places, counts, 1 << grid_bits, length=m, scale=0)
    mismatch = max(map(abs, map(sub, sums, matched))) + m * (len(offsets) + m)
    variation = (part.count() << band.scale) + sum(map(abs, counts))
    rho = Interval.of(2 * band.reach - 1 / band.reach, _BOUND_BITS)
    factor = (4 * variation / rho**m + 2 * m * mismatch) / (1 << band.scale)
    weights = [mpz((middle << grid_bits) + width * place) for place in places]
    return list(zip(weights, counts, strict=True)), factor


def power_sums(offsets: list[int], counts: list[int], width: int, *, length: int, scale: int) -> list[int]:
    """The sums of count (offset / width)^j times 2^scale for j < length, each within j len(offsets) + 1.

    No offset may exceed `width` in size.
    """
    sums, terms, power, shift = [sum(counts) << scale], counts, 1, 0  # a term is count offset^j / 2^shift
    for _ in range(1, length):
        power *= width
        spare = power.bit_length() - 1 - scale - shift
        if spare < _SPARE_BITS:
            terms = list(map(mul, terms, offsets))
        else:
            terms, shift = [x * y >> spare for x, y in zip(terms, offsets, strict=True)], shift + spare
        sums.append((sum(terms) << shift + scale) // power)
    return sums


def _solve_counts(places: list[int], grid_bits: int, sums: list[int]) -> list[int]:
    """Counts at places / 2^grid_bits with about the given power sums, by the method of Bjorck and Pereyra.

    No bound depends on this, as the power sums of the result are checked.
    """
    m, guard = len(places), _SOLVER_BITS_PER_NODE * len(places)
    b = [x << guard for x in sums]
    # From the sums of powers to those of Newton's polynomials, (x - x_0) ... (x - x_(k-1)).
    for k, place in enumerate(places[:-1]):
        b[k + 1 :] = [x - (place * before >> grid_bits) for before, x in zip(b[k:], b[k + 1 :], strict=False)]
    # Those are a triangular system in the counts, which the transpose of divided differences solves.
    for k in range(m - 2, -1, -1):
        gaps = map(sub, places[k + 1 :], places)
        b[k + 1 :] = [(x << grid_bits) // gap for x, gap in zip(b[k + 1 :], gaps, strict=True)]
        b[k:-1] = map(sub, b[k:-1], b[k + 1 :])
    return [x >> guard for x in b]


def _errors(part: Multinomial, orders: int, reach: mpq, factor: Interval) -> CellSums:
    """Plus or minus `factor` times the size of each quantity on the band's disc."""
    low, high = part.cells[0][0], part.cells[-1][0]
    centre, radius = mpq(low + high, 2 * part.total), reach * mpq(high - low, 2 * part.total)
    sizes = disc_sizes(part.n, centre - radius, centre + radius, orders)

    def either_way(size: Interval) -> Interval:
        error = size * factor
        return error.hull(-error)

    coefficients, squares = (list(map(either_way, row)) for row in (sizes.coefficients, sizes.squares))
    return CellSums(either_way(sizes.mean), either_way(sizes.variance), coefficients, squares)


def disc_sizes(n: int, left: mpq, right: mpq, orders: int) -> CellSums:
    """Bounds on one cell's quantities, for complex p in the disc whose diameter runs from left to right (rule DISC)."""
    far, expected = Interval.of(right, _BOUND_BITS), Interval.of(n * right, _BOUND_BITS)
    growth = Interval.of(max(-n * left, 0), _BOUND_BITS).exp()
    slope = growth * (2 * expected.log1p() + 3)
    if not orders:
        return CellSums(expected * slope, Interval.of(0, _BOUND_BITS), [], [])
    coefficients, binomial = [far * slope], mpz(n)
    for r in range(2, orders + 1):
        binomial = binomial * (n - r + 1) // r
        size = 2 * growth * far**r
        if left > 0:
            decayed = (far / left) ** r * (n * left / ((r - 1) * binomial))
            size = decayed if decayed.upper < size.upper else size
        coefficients.append(size)
    variance = expected * slope**2 + growth * coefficients[1] * n**2
    return CellSums(expected * slope, variance, coefficients, [size**2 for size in coefficients])
