"""Cells of small expected count: direct sums over the window of counts that matter."""

from collections.abc import Iterator, Sequence
from itertools import islice
from operator import floordiv, mul
from typing import NamedTuple

from gmpy2 import mpz

from exactent.arithmetic.interval import Interval
from exactent.arithmetic.polynomial import ceil_div, pack_signed, unpack_signed
from exactent.exact.cells import CellSums, Goal, Sample
from exactent.exact.weights import LogTable, Window, binomial_window

_BATCH_BITS = 2**27  # the windows held at once
# Packing rows saves calls and wastes limbs. Measured, it pays for short numbers where this many windows share a count.
_MOST_PACKED_BITS, _LEAST_OVERLAP, _PACKED_ROWS = 640, 6, 32


class _Row(NamedTuple):
    """A function of the count in fixed point, the error of each value, and a bound on its range."""

    values: list[mpz]
    radius: int
    spread: int


def window_sums(sample: Sample, goal: Goal, bits: int) -> Iterator[tuple[CellSums, int]]:
    """The sums of one batch of neighbouring cells after another, each with the number of entries that it covers."""
    n, size = sample.n, sample.largest_s().bit_length()
    wanted = max(goal.mean_bits + size, goal.variance_bits + 2 * size if goal.orders else 0)
    weight_bits = max(wanted + sample.count().bit_length() + 2 * max(wanted, 0).bit_length(), 2)
    logs = LogTable(0, n)
    for batch in _batches(sample, weight_bits, goal.orders):
        radii = _row_radii(n, max(window.stop for window, _ in batch) - 1, goal.orders)
        scale = weight_bits + max(radii).bit_length()
        if scale > logs.scale:
            logs = LogTable(scale, n)
        yield _batch_sums(sample, batch, logs, radii, bits), len(batch)


def _batches(sample: Sample, weight_bits: int, orders: int) -> Iterator[list[tuple[Window, int]]]:
    batch: list[tuple[Window, int]] = []
    held = 0
    for weight, count in sample.cells:
        window = binomial_window(sample.n, weight, sample.total, weight_bits)
        if batch and (held > _BATCH_BITS or window.start - orders > batch[-1][0].stop):
            yield batch
            batch, held = [], 0
        batch.append((window, count))
        held += len(window.weights) * (weight_bits + 500)
    if batch:
        yield batch


def _row_radii(n: int, last: int, orders: int) -> list[int]:
    """The errors of the rows t_0 = f, t_1, ... at counts up to `last`, in units of the last place (rule ROWS)."""
    radii = [2 * last]
    for r in range(orders):
        radii.append(ceil_div(radii[-1] * max(2 * last - r, r), n - r) + 1)
    return radii


def _rows(n: int, xs: range, logs: LogTable, radii: list[int], largest_s: int) -> Iterator[_Row]:
    """f, and for the variance also f^2, t_1, t_2, ... (rule ROWS)."""
    row = [x * logs[x] for x in xs]
    yield _Row(row, radii[0], largest_s)
    if len(radii) > 1:
        radius = (radii[0] * (2 * row[-1] + radii[0]) >> logs.scale) + 2
        yield _Row([value * value >> logs.scale for value in row], radius, largest_s**2)
    for r, radius in enumerate(radii[1:]):
        # Where xs starts above 0, each row spoils one more entry at the left end; the windows start past those.
        row = [((x - r) * here - x * before) // (n - r) for x, here, before in zip(xs, row, [0, *row], strict=False)]
        yield _Row(row, radius, 2 if r else n.bit_length() + 1)


def _weighted_sums(rows: list[_Row], cells: list[tuple[list[mpz], slice]], mass_bits: int) -> list[Sequence[mpz]]:
    """For each row, its exact weighted sum in each cell. Packed into one number, the rows share one multiplication."""
    if len(rows) == 1:
        return [[sum(map(mul, weights, rows[0].values[span])) for weights, span in cells]]
    slot = max(max(max(row.values), -min(row.values)) for row in rows).bit_length() + mass_bits + 1
    packed = [pack_signed(column, slot) for column in zip(*(row.values for row in rows), strict=True)]
    sums = (unpack_signed(sum(map(mul, weights, packed[span])), slot, len(rows)) for weights, span in cells)
    return list(zip(*sums, strict=True))


def _batch_sums(
    sample: Sample, batch: list[tuple[Window, int]], logs: LogTable, radii: list[int], bits: int
) -> CellSums:
    scale, counts = logs.scale, [count for _, count in batch]
    first = max(min(window.start for window, _ in batch) - len(radii) + 1, 0)
    xs = range(first, max(window.stop for window, _ in batch))
    cells = [(window.weights, slice(window.start - first, window.stop - first)) for window, _ in batch]
    masses = [sum(weights) for weights, _ in cells]
    deficit, least_mass, count = max(window.deficit for window, _ in batch), min(masses), sum(counts)

    def expect(row: _Row, weighted: Sequence[mpz]) -> tuple[Interval, Interval]:
        """The sums over the cells of E row(N) and of its square."""
        values = list(map(floordiv, weighted, masses))
        # Rule WINDOW: a window's law is within deficit / mass of the binomial in total variation.
        radius = row.radius + 1 + ceil_div(deficit * row.spread << scale, least_mass)
        counted = list(map(mul, values, counts))
        square_radius = radius * (2 * sum(map(abs, counted)) + count * radius)
        return (
            Interval.from_fixed(sum(counted), count * radius, scale, bits),
            Interval.from_fixed(sum(map(mul, counted, values)), square_radius, 2 * scale, bits),
        )

    packs = scale <= _MOST_PACKED_BITS and sum(len(weights) for weights, _ in cells) >= _LEAST_OVERLAP * len(xs)
    rows, found = _rows(sample.n, xs, logs, radii, sample.largest_s()), list[tuple[Interval, Interval]]()
    while group := list(islice(rows, _PACKED_ROWS if packs else 1)):
        found += map(expect, group, _weighted_sums(group, cells, max(masses).bit_length()))
    mean, mean_squared = found[0]
    variance = found[1][0] - mean_squared if len(found) > 1 else Interval.of(0, bits)
    return CellSums(mean, variance, [value for value, _ in found[2:]], [square for _, square in found[2:]])
