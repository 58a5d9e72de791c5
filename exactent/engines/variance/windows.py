"""Cells of small expected count: weighted sums over the likely counts, using rows of values shared by the cells."""

from collections.abc import Iterator, Sequence
from itertools import islice
from operator import floordiv, mul
from typing import NamedTuple

from gmpy2 import mpz

from exactent.arithmetic.logarithms import LogTable
from exactent.arithmetic.polynomial import ceil_div, pack_signed, unpack_signed
from exactent.engines.common.cells import CellSums, Goal, Multinomial
from exactent.engines.common.windows import Window, binomial_window
from exactent.engines.variance.columns import Column, f_column, sums_of_expectations
from exactent.engines.variance.costs import LEAST_OVERLAP, MOST_PACKED_BITS
from exactent.engines.variance.steering import window_bits

_BATCH_BITS, _BITS_PER_OBJECT = 2**27, 500  # the windows held at once, and what Python adds to each weight
_PACKED_ROWS = 32


class _Row(NamedTuple):
    """A function of the count in fixed point, the error of each value, and a bound on its range."""

    values: list[mpz]
    radius: int
    spread: int


def window_sums(sample: Multinomial, goal: Goal, bits: int) -> Iterator[tuple[CellSums, int]]:
    """The sums of one batch of neighbouring cells after another, each with the number of entries that it covers."""
    n, weight_bits = sample.n, window_bits(sample, goal)
    logs, start = LogTable(0, n), 0
    for windows in _batches(sample, weight_bits, goal.orders):
        radii = _row_radii(n, max(window.stop for window in windows) - 1, goal.orders)
        scale = weight_bits + max(radii).bit_length()
        if scale > logs.scale:
            logs = LogTable(scale, n)
        batch = sample.part(start, start + len(windows))
        yield sums_of_expectations(batch, _expectations(batch, windows, logs, radii), bits), len(windows)
        start += len(windows)


def _batches(sample: Multinomial, weight_bits: int, orders: int) -> Iterator[list[Window]]:
    batch: list[Window] = []
    held = 0
    for weight, _ in sample.cells:
        window = binomial_window(sample.n, weight, sample.total, weight_bits)
        if batch and (held > _BATCH_BITS or window.start - orders > batch[-1].stop):
            yield batch
            batch, held = [], 0
        batch.append(window)
        held += len(window.weights) * (weight_bits + _BITS_PER_OBJECT)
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
    f = f_column(xs, logs)
    row = list(f.values)
    yield _Row(row, f.radius, largest_s)
    if len(radii) > 1:
        squares = f.squared().coarsened(logs.scale)
        yield _Row(list(squares.values), squares.radius, largest_s**2)
    for r, radius in enumerate(radii[1:]):
        # If xs starts above 0, each row has one more invalid entry at the left end. The windows start after those.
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


def _expectations(batch: Multinomial, windows: list[Window], logs: LogTable, radii: list[int]) -> list[Column]:
    """The expectation of each row in each cell."""
    scale, first = logs.scale, max(min(window.start for window in windows) - len(radii) + 1, 0)
    xs = range(first, max(window.stop for window in windows))
    cells = [(window.weights, slice(window.start - first, window.stop - first)) for window in windows]
    masses = [sum(window.weights) for window in windows]
    deficit, least_mass = max(window.deficit for window in windows), min(masses)

    def expect(row: _Row, weighted: Sequence[mpz]) -> Column:
        # Rule WINDOW: a window's law is within deficit / mass of the binomial in total variation.
        radius = row.radius + 1 + ceil_div(deficit * row.spread << scale, least_mass)
        return Column(list(map(floordiv, weighted, masses)), radius, scale)

    packs = scale <= MOST_PACKED_BITS and sum(len(weights) for weights, _ in cells) >= LEAST_OVERLAP * len(xs)
    rows, columns = _rows(batch.n, xs, logs, radii, batch.largest_s()), list[Column]()
    while group := list(islice(rows, _PACKED_ROWS if packs else 1)):
        columns += map(expect, group, _weighted_sums(group, cells, max(masses).bit_length()))
    return columns
