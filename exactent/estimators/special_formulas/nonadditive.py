"""The estimators that are not sums over cells, since each cell's term depends on the other counts. In nats."""

import math
from typing import Any

from gmpy2 import mpq

from exactent.arithmetic.interval import Interval, Rational, log_of
from exactent.arithmetic.special import lerch, lerch_bits, log_miss
from exactent.estimators.terms.algebra import CellTerm
from exactent.laws.named import Cells
from exactent.laws.tally import Tally


def sum_over_cells(term: CellTerm, tally: Tally, bits: int) -> Interval:
    return sum((term.at(x, bits) * count for x, count in tally.cells), Interval.of(0, bits))


def shannon(shares: Cells, bits: int) -> Interval:
    return sum((_surprise(p, bits) * (p * count) for p, count in shares), Interval.of(0, bits))


def _surprise(p: mpq, bits: int) -> Interval:
    """-ln p, which loses no digit near p = 1."""
    return Interval.of((1 - p) / p, bits).log1p()


def renyi(cells: Cells, total: Rational, order: Any, bits: int) -> Interval:
    """For positive weights in ascending order, and an order from 0 to math.inf."""
    if order == 0:
        return log_of(sum(count for _, count in cells), bits)
    if order == 1:
        return shannon([(mpq(weight) / total, count) for weight, count in cells], bits)
    if order == math.inf:
        return _surprise(mpq(cells[-1][0]) / total, bits)
    largest, exponent, relative = cells[-1][0], Interval.of(order, bits), Interval.of(0, bits)
    for weight, count in cells:
        relative += (log_of(mpq(weight) / largest, bits) * exponent).exp() * count
    return (relative.log() - _surprise(mpq(largest) / total, bits) * exponent) / Interval.of(1 - order, bits)


def chao_shen(tally: Tally, bits: int) -> Interval:
    """Where all are singletons, one of them is not counted as such, so that the coverage is positive."""
    coverage = 1 - mpq(min(tally.cells_with(1), tally.n - 1), tally.n)
    total = Interval.of(0, bits)
    for share, count in tally.shares():
        if (p := coverage * share) < 1:
            total += shannon([(p, count)], bits) / (1 - log_miss(p, tally.n, bits).exp())
    return total


def chao_wang_jost_unseen(tally: Tally, bits: int) -> Interval:
    """What Chao, Wang and Jost add to Zhang's estimator for the cells that were not seen."""
    n, singletons, doubletons = tally.n, tally.cells_with(1), tally.cells_with(2)
    if doubletons:
        rate = mpq(2 * doubletons, (n - 1) * singletons + 2 * doubletons)
    else:
        rate = mpq(2, (n - 1) * max(singletons - 1, 0) + 2)
    if rate == 1:
        return Interval.of(0, bits)
    odds = Interval.of(rate / (1 - rate), lerch_bits(n, bits))
    return lerch(odds, n, bits) / (odds + 1) * singletons / n


def shrinkage(tally: Tally, bits: int) -> Interval:
    """The entropy of the shares, moved toward the uniform law by the James-Stein intensity."""
    n, k = tally.n, tally.k
    squares = sum(p * p * count for p, count in tally.shares())
    spread = (n - 1) * (squares - mpq(1, k))
    intensity = min((1 - squares) / spread, mpq(1)) if spread else mpq(1)
    shrunk = [(intensity / k + (1 - intensity) * mpq(x, n), count) for x, count in tally.cells]
    return shannon([cell for cell in shrunk if cell[0]], bits)
