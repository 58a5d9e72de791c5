"""Cuts the range of p into pieces, on each of which a cell's error e(p) is a polynomial, to within a tolerance."""

import math
from typing import NamedTuple

from gmpy2 import mpq

from exactent.accuracy.all_n.taylor_model import TaylorModel
from exactent.accuracy.worst_case.cell_mean import CellMean, Piece, radius_of
from exactent.accuracy.worst_case.problem import WorstCaseProblem
from exactent.arithmetic.interval import exact_rational, rough_log2
from exactent.errors import LimitError
from exactent.formulas.operations import Value

_SPARE_BITS = 20
_BITS_PER_FAILURE = 4
_MOST_FAILURES = 200
_DEEPEST_LEVEL = 3000


class Stretch(NamedTuple):
    """A model of e from `first` to `last`. At p = 0 it holds e's limit, which need not be an empty cell's error."""

    first: mpq
    last: mpq
    model: TaylorModel

    def part(self, first: mpq, last: mpq) -> "Stretch":
        if (first, last) == (self.first, self.last):
            return self
        width = self.last - self.first
        middle, half = (first + last - self.first - self.last) / width, (last - first) / width
        denominator = math.lcm(middle.denominator, half.denominator)
        return Stretch(first, last, self.model.part(int(middle * denominator), int(half * denominator), denominator))


def cell_tolerance(problem: WorstCaseProblem, allowed: mpq, p: mpq) -> mpq:
    """The share of the `allowed` error for a cell of probability p. Over any law's cells these add up to `allowed`."""
    above_least = max(p - problem.least, 0) / (1 - problem.k * problem.least)
    return allowed * (mpq(1, problem.k) + above_least) / 2


def cut_range(problem: WorstCaseProblem, allowed: mpq) -> list[Stretch]:
    """In ascending order. Together they cover every p that a cell can have."""
    finest = _goal(cell_tolerance(problem, allowed, mpq(0)))
    means = CellMean(problem.estimator, problem.n, problem.k, finest)
    stretches, waiting = [], [(Piece(0, 0), 0)]
    while waiting:
        piece, failures = waiting.pop()
        if piece.last <= problem.least or piece.first >= problem.most:
            continue
        if failures > _MOST_FAILURES or piece.level > _DEEPEST_LEVEL:
            raise LimitError(f"a cell's error could not be enclosed near p = {float(piece.last):.3g}")
        tolerance = cell_tolerance(problem, allowed, piece.first)
        try:
            model = _error_model(problem, means, piece, tolerance, _BITS_PER_FAILURE * failures)
        except ArithmeticError:
            model, failures = None, failures + 1
        if model is not None and radius_of(model) <= tolerance:
            whole = Stretch(piece.first, piece.last, model)
            stretches.append(whole.part(max(piece.first, problem.least), min(piece.last, problem.most)))
        else:
            failures += model is not None
            waiting += [(half, failures) for half in reversed(piece.halves())]
    return stretches


def _goal(tolerance: mpq) -> int:
    return math.ceil(-rough_log2(tolerance)) + 3


def _error_model(
    problem: WorstCaseProblem, means: CellMean, piece: Piece, tolerance: mpq, more_bits: int
) -> TaylorModel | None:
    """None where the piece is too wide to try."""
    goal, target = _goal(tolerance), problem.target
    # The target is about p ln p, or as large as the error where a series fails.
    bits = max(goal + math.ceil(rough_log2(piece.last)), problem.k.bit_length() + 16) + _SPARE_BITS + more_bits
    value: Value = None
    if piece.place == 0 and problem.least == 0:
        value = target.near_zero(piece.last, problem.n, problem.k, bits)
        if value is None or exact_rational(value.width()) > tolerance:
            return None
    elif piece.place < 2:  # ln p has no series that converges fast enough
        return None
    mean = means.over(piece, goal + more_bits)
    if mean is None:
        return None
    if radius_of(mean) > tolerance:
        raise ArithmeticError("the term is not smooth enough for so wide a piece")
    if value is None:
        value = target.at(piece.identity(bits), problem.n, problem.k, bits)
        if isinstance(value, TaylorModel) and 2 * radius_of(value) > tolerance:  # it is larger than was thought
            bits += math.ceil(rough_log2(radius_of(value) / tolerance)) + _SPARE_BITS
            value = target.at(piece.identity(bits), problem.n, problem.k, bits)
    error: TaylorModel = mean.with_bits(max(mean.bits, bits)) + value * mpq(-1)
    return error
