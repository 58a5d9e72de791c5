"""The characteristic function of the coded sum Y under an exponential tilt (rules TILT, CIRCLE and SMALL-VALUES)."""

import math
from functools import cached_property
from typing import Any

import numpy as np

from exactent.arithmetic.interval import Interval
from exactent.engines.tails.box import Box, as_doubles
from exactent.engines.tails.doubles import (
    EXP_ERROR,
    EXP_FLOOR,
    TURN_BITS,
    UNIT,
    exactly,
    exp,
    moduli_bound,
    turns,
    unit_roots,
)

_BLOCK_VALUES = 2**14  # frequencies times points of the circle that are held at once, to stay in the cache
_ONE_THREAD_WORK = 2**15  # multiplications in a complex product that OpenBLAS keeps on one thread
_GOLDEN = (math.sqrt(5) - 1) / 2


class Tilted:
    """Each cell's Poisson weights times exp(tilt * code + balance * count), scaled to sum to about 1.

    With these `weights`, an outcome's product times exp(`log_scale`) is its probability times exp(tilt * Y).
    """

    def __init__(self, box: Box, codes: list[Any], tilt: float, balance: float) -> None:
        self.box, self.codes, self.tilt, self.balance = box, codes, tilt, balance
        self.weights = []
        self.log_scale = -box.log_condition - exactly(balance) * box.draws
        for window, code in zip(box.windows, codes, strict=True):
            parts = as_doubles(window.log_weights), tilt * code, balance * np.arange(len(code))
            exponents = parts[0] + parts[1] + parts[2]
            top = float(exponents.max())
            weights = exp(exponents - top)
            total = math.fsum(weights.tolist())
            self.weights.append(np.where(exponents - top < EXP_FLOOR, 0.0, weights / total))
            error = 8 * UNIT * sum(float(np.abs(part).max()) for part in parts) + 2 * EXP_ERROR
            self.log_scale += (exactly(total).log() + exactly(top)).widened(exactly(error)) * window.repeats

    def mass_beyond(self, distance: int, step: float) -> Interval:
        """A bound on the mass of totals `distance` or more from n, on the side of `step`'s sign, times the scale."""
        moved = Tilted(self.box, self.codes, self.tilt, self.balance + step)
        return (moved.log_scale - abs(exactly(moved.balance) - exactly(self.balance)) * distance).exp()


class Circle:
    """Selects the outcomes whose total is n, modulo `points`, by the trapezoid rule on the unit circle.

    A cell's sum at all points is two products of matrices, with the count written as row * columns + column.
    """

    def __init__(self, tilted: Tilted, least_points: int) -> None:
        self.tilted, windows = tilted, tilted.box.windows
        used = [np.flatnonzero(weights) for weights in tilted.weights]
        lengths = [int(x[-1] - x[0]) + 1 for x in used]
        self._columns = columns = math.isqrt(max(lengths))
        self._arc = -(-least_points // columns)
        self.points = points = self._arc * columns
        self._rows = -(-max(lengths) // columns)
        self._cells = [
            (self._grid(codes[x[0] : x[-1] + 1] % 2**TURN_BITS), self._grid(weights[x[0] : x[-1] + 1]), window.repeats)
            for x, codes, weights, window in zip(used, tilted.codes, tilted.weights, windows, strict=True)
        ]
        # Alternating cells of different sizes shrinks the product fastest, as do many equal cells.
        order = sorted(range(len(windows)), key=lambda i: (-windows[i].repeats, (len(windows) - 1 - i) * _GOLDEN % 1))
        self._cells = [self._cells[i] for i in order]
        roots, (arc, column) = unit_roots(points, points), (np.arange(x, dtype=np.int64) for x in (self._arc, columns))
        counts = column[:, None] + np.arange(self._rows) * columns
        self._along_arc = roots[counts[:, :, None] * arc % points]
        self._across = roots[np.outer(column, column) * self._arc % points]
        draws = tilted.box.draws - sum(int(x[0]) * window.repeats for x, window in zip(used, windows, strict=True))
        phases = -draws % points * np.arange(points, dtype=np.int64) % points
        self._closing = roots[phases].reshape(columns, self._arc)
        self.work = 0.0  # in multiplications of complex arrays, so far

    def _grid(self, values: Any) -> Any:
        """[column, 1, row], padded with zeros."""
        return np.pad(values, (0, -len(values) % self._columns)).reshape(-1, 1, self._columns).T.copy()

    @cached_property
    def rounding(self) -> float:
        """A bound on the error of each value that is computed."""
        per_cell = 4 * (self._rows + self._columns) + 64
        return 2 * UNIT * (self.tilted.box.statistic.k * per_cell + 4 * self.points + 16)

    def values(self, frequencies: Any, negligible: float) -> tuple[Any, Any]:
        """The sums of weight * exp(2 pi i j Y / 2^TURN_BITS) for j in `frequencies`, and bounds on their errors."""
        length = max(_BLOCK_VALUES // self.points, 8)
        blocks = [self._block(frequencies[i : i + length], negligible) for i in range(0, len(frequencies), length)]
        values, neglected = map(np.concatenate, zip(*blocks, strict=True))
        return values, neglected + self.rounding

    def _block(self, frequencies: Any, negligible: float) -> tuple[Any, Any]:
        """A frequency is dropped as soon as the first cells prove its value negligible."""
        values, neglected = np.zeros(len(frequencies), complex), np.zeros(len(frequencies))
        live, next_check = np.arange(len(frequencies)), 1
        product: Any = None
        for done, (codes, weights, repeats) in enumerate(self._cells, 1):
            factor = _power(self._cell_sums(codes, weights, frequencies[live]), repeats)
            product = factor if product is None else np.multiply(product, factor, out=product)
            self.work += len(live) * self._cost(codes.size, repeats)
            if done == next_check < len(self._cells):
                next_check += 1 + done // 3
                sizes = moduli_bound(product).sum(axis=0).sum(axis=1) / self.points
                if (small := sizes <= negligible).any():
                    neglected[live[small]] = sizes[small]
                    live, product = live[~small], product[:, ~small]
                if not len(live):
                    return values, neglected
        values[live] = np.matmul(product, self._closing[:, :, None]).sum(axis=0)[:, 0] / self.points
        return values, neglected

    def _cell_sums(self, codes: Any, weights: Any, frequencies: Any) -> Any:
        """[point // arc, frequency, point % arc]."""
        terms = turns(codes * frequencies[:, None])
        terms *= weights
        by_column, sums = (np.empty((self._columns, len(frequencies), self._arc), complex) for _ in range(2))
        _multiply(terms, self._along_arc[:, : codes.shape[2]], out=by_column)
        _multiply(self._across, by_column.swapaxes(0, 1), out=sums.swapaxes(0, 1))
        return sums

    def _cost(self, length: int, repeats: int) -> float:
        return 8 * length + self.points * (3 + (length / self._columns + self._columns) / 6 + 1.5 * math.log2(repeats))


def _multiply(left: Any, right: Any, *, out: Any) -> None:
    """Multiply stacks of matrices in strips. BLAS runs larger products in threads, which stall on a busy machine."""
    width = max(_ONE_THREAD_WORK // (left.shape[-2] * left.shape[-1]), 16)
    for start in range(0, right.shape[-1], width):
        np.matmul(left, right[..., start : start + width], out=out[..., start : start + width])


def _power(base: Any, exponent: int) -> Any:
    result = base
    for bit in bin(exponent)[3:]:
        result = result * result
        if bit == "1":
            result *= base
    return result
