"""Hutcheson's formulas in floating point, as a plain implementation would run them. Nothing here is certified."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import gmpy2
import numpy as np

from exactent.laws.law import Law, distinct_probabilities, weights_of

_STEPS_PER_PASS = 1000  # what one pass over short arrays costs, in elements
_SLOWER_IN_MPFR = 40


@dataclass(frozen=True)
class Arithmetic:
    """Doubles, or else `bits` bits with an exponent that does not overflow."""

    bits: int | None = None
    in_log_space: bool = False

    @property
    def name(self) -> str:
        if self.bits:
            return f"{self.bits} bits"
        return "log-space doubles" if self.in_log_space else "naive doubles"

    def steps(self, law: Law, n: int, quantity: str) -> int:
        """The number of elementary steps, of about 30 ns each."""
        distinct = len(weights_of(law)[0])
        factor = _SLOWER_IN_MPFR * (1 + self.bits // 300) if self.bits else 1
        if quantity == "mean":
            return (distinct + 4) * (n * factor + _STEPS_PER_PASS)
        return (distinct**2 + 12) * (n * n // 4 * factor + _STEPS_PER_PASS)

    @contextmanager
    def active(self) -> Iterator[None]:
        with np.errstate(all="ignore"), gmpy2.context(precision=self.bits or 53):
            yield

    def numbers(self, values: Sequence[Any]) -> Any:
        return np.array([gmpy2.mpfr(x) for x in values], dtype=object) if self.bits else np.array(values, dtype=float)

    def log(self, values: Any) -> Any:
        return np.frompyfunc(gmpy2.log, 1, 1)(values) if self.bits else np.log(values)


class _Products:
    """Products of binomials and powers, or the sums of their logarithms."""

    def __init__(self, arithmetic: Arithmetic, n: int) -> None:
        self.arithmetic, self.in_log_space = arithmetic, arithmetic.in_log_space
        self.whole = arithmetic.numbers(range(n + 1))
        self.join: Callable[[Any, Any], Any] = np.add if self.in_log_space else np.multiply
        if self.in_log_space:
            self._log_factorials = np.fromiter(map(math.lgamma, range(1, n + 2)), float)

    def binomials(self, top: int, count: int) -> Any:
        """C(top, a) for a < count."""
        if self.in_log_space:
            table = self._log_factorials
            return table[top] - table[:count] - table[top::-1][:count]
        ratios = self.whole[top:0:-1][: count - 1] / self.whole[1:count]
        return np.cumprod(np.concatenate([self.whole[1:2], ratios]))

    def powers(self, base: Any) -> Any:
        """base^x for x = 0 to n."""
        return np.where(self.whole == 0, 0, self.whole * np.log(base)) if self.in_log_space else base**self.whole

    def value(self, binomials: Any, *powers: Any) -> Any:
        product = powers[0]
        for power in (*powers[1:], binomials):
            product = self.join(product, power)
        return np.exp(product) if self.in_log_space else product


def hutcheson(law: Law, n: int, quantity: str, arithmetic: Arithmetic, *, as_printed: bool = False) -> Any:
    """The mean or the variance. `as_printed` keeps the paper's misprint in the variance."""
    with arithmetic.active():
        terms, distinct = _Products(arithmetic, n), distinct_probabilities(law)
        probabilities, counts = (arithmetic.numbers(column) for column in zip(*distinct, strict=True))
        cells = list(zip(probabilities, counts, strict=True))
        # For a = 0 to n - 1: ln(n - a), and C(n - 1, a) times the sum over the cells of p^(n-a) (1 - p)^a.
        binomials, logs = terms.binomials(n - 1, n), arithmetic.log(terms.whole[:0:-1])
        single: Any = sum(
            count * terms.value(binomials, terms.powers(p)[:0:-1], terms.powers(1 - p)[:n]) for p, count in cells
        )
        if quantity == "mean":
            return logs[0] - (single * logs).sum()
        first = sum(single[a] * (single[a + 1 :] * (logs[a] - logs[a + 1 :]) ** 2).sum() for a in range(n - 1))
        if n <= 2:  # the second sum is empty
            return first
        return first - _second_sum(terms, cells, n, as_printed) * (n - 1) / n


def _second_sum(terms: _Products, cells: list[tuple[Any, Any]], n: int, as_printed: bool) -> Any:
    # All of Hutcheson's index pairs (b, a), concatenated, with C(n - 2, b) C(n - b - 2, a) for each.
    lengths = [(n - b - 2) // 2 + 1 for b in range(n - 2)]
    b, a = np.repeat(np.arange(n - 2), lengths), np.concatenate([np.arange(length) for length in lengths])
    inner = np.concatenate([terms.binomials(n - row - 2, length) for row, length in enumerate(lengths)])
    binomials = terms.join(terms.binomials(n - 2, n - 2)[b], inner)

    total = 0
    for i, (p, count) in enumerate(cells):
        leading = terms.powers(p)[n - a - b - 1]
        for j, (other, other_count) in enumerate(cells):
            partners = other_count - 1 if i == j else other_count  # a cell is not paired with itself
            if not partners:
                continue
            if as_printed:
                second, rest = 1 - p, 1 - p * other
            else:
                second, rest = other, max(1 - p - other, p * 0)  # rounding may take it below 0
            value = terms.value(binomials, leading, terms.powers(second)[a + 1], terms.powers(rest)[b])
            total = total + value * count * partners
    return (total * terms.arithmetic.log(terms.whole[n - a - b - 1] / terms.whole[a + 1]) ** 2).sum()
