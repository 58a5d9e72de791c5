"""A cell's mean E g(N), with N binomial, as a polynomial in p over a piece of the range from 0 to 1."""

from __future__ import annotations

import math
from operator import mul
from typing import NamedTuple

from gmpy2 import get_exp, mpq, mpz

from exactent.accuracy.all_n.taylor_model import TaylorModel
from exactent.arithmetic.interval import Interval, rough_log2
from exactent.arithmetic.polynomial import Polynomial, convolve
from exactent.arithmetic.special import log_miss
from exactent.engines.common.windows import binomial_window
from exactent.engines.sums.cell import SlidingTable
from exactent.engines.sums.windows import krawtchouk_sums
from exactent.estimators.estimator import Estimator
from exactent.estimators.terms.algebra import Term
from exactent.formulas.evaluation import Evaluator
from exactent.formulas.tree import Node, number
from exactent.progress import report_estimate

_ROUGH_BITS = 64
_SPARE_BITS = 24
_WIDEST_TABLE = 16  # the square of a piece's half width, in standard deviations of the count
_WIDEST_SERIES, _WIDEST_MODEL = 0.45, 0.3  # how far the likely counts may reach from their centre, relative to it
_LONG_TABLE, _ENTRY_SECONDS = 1_000_000, 1e-4


class Piece(NamedTuple):
    """The p from place / 2^level to (place + 1) / 2^level. They are (middle + u) / denominator for -1 <= u <= 1."""

    level: int
    place: int

    @property
    def middle(self) -> int:
        return 2 * self.place + 1

    @property
    def denominator(self) -> int:
        return 2 << self.level

    @property
    def first(self) -> mpq:
        return mpq(self.middle - 1, self.denominator)

    @property
    def last(self) -> mpq:
        return mpq(self.middle + 1, self.denominator)

    def halves(self) -> tuple[Piece, Piece]:
        return Piece(self.level + 1, 2 * self.place), Piece(self.level + 1, 2 * self.place + 1)

    def identity(self, bits: int) -> TaylorModel:
        """p itself."""
        return TaylorModel([mpz(self.middle), mpz(1)], 0, -self.level - 1, bits)


class CountRange(NamedTuple):
    """The counts centre + reach t, for -1 <= t <= 1."""

    centre: int
    reach: int


def widened(model: TaylorModel, error: Interval) -> TaylorModel:
    return model + error.hull(-error)


def radius_of(model: TaylorModel) -> mpq:
    return model.radius * mpq(2) ** model.exponent


class CellMean:
    """Gives models whose errors are about 2^-goal, for goals up to `finest`. Pieces should come in ascending order."""

    def __init__(self, estimator: Estimator, n: int, k: int, finest: int) -> None:
        self._estimator, self._n, self._k = estimator, n, k
        self.bound = estimator.term(n, k, 128).bound(n)
        self._size_bits = max(int(get_exp(self.bound.upper)), 0)
        self._scale = max(finest, 0) + 2 * n.bit_length() + _SPARE_BITS
        self._term = estimator.term(n, k, self._scale + self._size_bits + n.bit_length())
        self._table = SlidingTable(self._term, self._scale)
        self._tabulated = 0

    def over(self, piece: Piece, goal: int) -> TaylorModel | None:
        """None where the piece is too wide for either way."""
        bits = max(goal + self._size_bits, 0) + 4
        spread = mpq(self._n, piece.middle * (piece.denominator - piece.middle))
        if spread <= _WIDEST_TABLE:
            return self.from_table(piece, bits, _orders_needed(float(spread), bits))
        counts = self._likely_counts(piece, bits)
        is_named = isinstance(self._term, Term)
        if counts.reach > (_WIDEST_SERIES if is_named else _WIDEST_MODEL) * (counts.centre - 2):
            return None
        if is_named:
            length = math.ceil(bits / math.log2((counts.centre - 2) / counts.reach))
            return self.from_polynomials(piece, counts, *self.series_parts(counts, length, bits + _SPARE_BITS))
        return self.from_polynomials(piece, counts, *self.formula_parts(counts, bits + _SPARE_BITS))

    def from_table(self, piece: Piece, bits: int, orders: int) -> TaylorModel:
        """Taylor's series in p, from the term's values at the likely counts (rule PIECE-TABLE)."""
        n, weight, total = self._n, piece.middle, piece.denominator
        product, orders = weight * (total - weight), min(orders, n)
        spread = Interval.of(mpq(n, product), _ROUGH_BITS)
        window = binomial_window(n, weight, total, 2 * bits + math.ceil(1.5 * float(spread)) + _SPARE_BITS)
        self._announce_long_table(len(window.weights))
        values, radius = self._table.over(window.start, window.stop)

        weighted, mass = list(map(mul, window.weights, values)), sum(window.weights)
        sums = [sum(weighted), *krawtchouk_sums(weighted, window.start, n, mpz(weight), mpz(total), orders)]
        coefficients = [value // (mass * math.factorial(r) * product**r) for r, value in enumerate(sums)]
        model = TaylorModel(coefficients, len(coefficients), -self._scale, bits + _SPARE_BITS)

        rounding = Interval.of(mpq(radius, 1 << self._scale), _ROUGH_BITS)
        loss, size = Interval.of(mpq(window.deficit, mass), _ROUGH_BITS), self.bound + rounding
        error = rounding + size * loss.sqrt()
        if orders < n:
            error += (1 + loss) * size * (spread ** (orders + 1) / math.factorial(orders + 1)).sqrt()
        return widened(model, error * (spread / 2).exp())

    def _announce_long_table(self, length: int) -> None:
        self._tabulated += length
        if self._estimator.is_custom and self._tabulated > _LONG_TABLE >= self._tabulated - length:
            report_estimate(_ENTRY_SECONDS * self._n, "take a smaller n, or a term that is smooth in x")

    def _likely_counts(self, piece: Piece, bits: int) -> CountRange:
        """They hold all but about 2^-bits of the probability, at each p of the piece."""
        variance, exponent = float(self._largest_variance(piece)), bits * math.log(2) + 1
        slope = math.log1p(math.sqrt(2 * exponent / variance))
        margin = (exponent + variance * slope**2 * math.exp(slope) / 2) / slope
        return CountRange(
            self._n * piece.middle // piece.denominator, self._n // piece.denominator + math.ceil(margin) + 2
        )

    def _largest_variance(self, piece: Piece) -> mpq:
        return self._n * min(piece.last, 1 - piece.first)

    def series_parts(self, counts: CountRange, length: int, bits: int) -> tuple[TaylorModel, TaylorModel | None]:
        """Models in t of a named term's smooth part, and of the factor of (-1)^x if it has one (rule PIECE-SERIES)."""
        term, ratio = self._term, mpq(counts.reach, counts.centre - 2)
        assert isinstance(term, Term)

        def part(alternating: bool) -> TaylorModel:
            series = term.series(counts.centre, length, self._scale, alternating=alternating)
            shrunk = Polynomial.dilated(series.coefficients, ratio, factor=mpq(1))
            return TaylorModel(shrunk.coefficients, shrunk.radius + series.radius, -self._scale, bits)

        smooth = widened(part(False), self.bound * Interval.of(ratio, _ROUGH_BITS) ** length)
        return smooth, part(True) if term.alternates else None

    def formula_parts(self, counts: CountRange, bits: int) -> tuple[TaylorModel, TaylorModel | None]:
        """The same for a user's term. ArithmeticError where it cannot be enclosed over so many counts."""
        bits += self._n.bit_length()  # against what cancels within the term
        sizes = {"n": mpq(self._n), "k": mpq(self._k)}
        evaluator = Evaluator(lambda node: sizes[node.kind], bits, over_range=True)
        x = TaylorModel.identity(counts.centre - counts.reach, counts.centre + counts.reach, bits)

        def model(tree: Node) -> TaylorModel:
            value = evaluator.function(tree, "x")(x)
            return value if isinstance(value, TaylorModel) else TaylorModel.constant(value, bits)

        even, odd = (_at_parity(self._estimator.parameter.tree, parity) for parity in (0, 1))
        if even == odd:
            return model(even), None
        half_even, half_odd = model(even) * mpq(1, 2), model(odd) * mpq(1, 2)
        return half_even + half_odd, half_even + half_odd * mpq(-1)

    def from_polynomials(
        self, piece: Piece, counts: CountRange, smooth: TaylorModel, alternating: TaylorModel | None
    ) -> TaylorModel:
        """From models of the term's two parts over these counts (rule PIECE-MEAN)."""
        mean = _binomial_mean(smooth.coefficients, self._n, piece, counts)
        model = TaylorModel(mean, smooth.radius + len(mean), smooth.exponent, smooth.bits)
        size, degree = self.bound + _norm(smooth), len(smooth.coefficients) - 1
        if alternating is not None:
            size, degree = size + _norm(alternating), max(degree, len(alternating.coefficients) - 1)
            model = widened(model, self._alternating_mean(piece, counts, alternating))
        return widened(model, size * self._tail(piece, counts, degree))

    def _tail(self, piece: Piece, counts: CountRange, degree: int) -> Interval:
        """A bound on the mean of |t|^degree over the counts with |t| > 1."""
        variance = self._largest_variance(piece)
        margin = counts.reach - max(self._n * piece.last - counts.centre, counts.centre - self._n * piece.first)
        slope = max(mpq(*math.log1p(max(float(margin / variance), 0)).as_integer_ratio()), mpq(degree, counts.reach))
        theta = Interval.of(slope, _ROUGH_BITS + self._n.bit_length())
        exponent: Interval = (theta.exp() - 1 - theta) * variance - theta * margin
        return 2 * exponent.exp()

    def _alternating_mean(self, piece: Piece, counts: CountRange, factor: TaylorModel) -> Interval:
        """A bound on the size of the mean of (-1)^N times what the model stands for."""
        n, degree = self._n, len(factor.coefficients) - 1
        bound = _norm(factor) * Interval.of(mpq(2 * (n + degree), counts.reach), _ROUGH_BITS) ** degree
        edge = min(piece.first, 1 - piece.last, mpq(1, 4))
        return (bound * log_miss(2 * edge, max(n - degree, 0), _ROUGH_BITS).exp()).widened(radius_of(factor))


def _norm(model: TaylorModel) -> Interval:
    return Interval.of(sum(map(abs, model.coefficients)) * mpq(2) ** model.exponent, _ROUGH_BITS)


def _orders_needed(spread: float, bits: int) -> int:
    orders, log_square = 0, rough_log2(mpq(spread)) + 1.5 * spread
    while log_square > -2 * bits:
        orders += 1
        log_square += math.log2(spread / (orders + 1))
    return orders


def _binomial_mean(coefficients: list[mpz], n: int, piece: Piece, counts: CountRange) -> list[mpz]:
    """The mean of a polynomial in t, as a polynomial in u. It is exact until each coefficient is rounded at the end.

    If Q(p) is the mean of P(N), then (n p - c) Q + p q Q' is that of (N - c) P(N). That gives Horner's rule.
    """
    middle, denominator = piece.middle, piece.denominator
    offset = [n * middle - counts.centre * denominator, n]
    variance = [middle * (denominator - middle), denominator - 2 * middle, -1]
    mean, divisor = [coefficients[-1]], mpz(1)
    for coefficient in reversed(coefficients[:-1]):
        following = convolve(mean, offset)
        for j in range(1, len(mean)):
            for shift, factor in enumerate(variance):
                following[j - 1 + shift] += mean[j] * (j * factor)
        divisor *= denominator * counts.reach
        following[0] += coefficient * divisor
        mean = following
    return [value // divisor for value in mean]


def _at_parity(node: Node, parity: int) -> Node:
    """The term at the counts of this parity, as far as it holds it in powers of -1 or in remainders by 2."""
    parts = tuple(_at_parity(part, parity) for part in node.parts)
    if node.kind == "^" and parts[0] == number(-1) and _is_whole_polynomial(parts[1]):
        parts = (parts[0], _with_count(parts[1], parity))
    elif node.kind == "mod" and parts[1] == number(2) and _is_whole_polynomial(parts[0]):
        parts = (_with_count(parts[0], parity), parts[1])
    return node._replace(parts=parts)


def _is_whole_polynomial(node: Node) -> bool:
    if node.kind in ("+", "*"):
        return all(map(_is_whole_polynomial, node.parts))
    return node.kind in ("x", "n", "k") or (node.kind == "number" and node.value.denominator == 1)


def _with_count(node: Node, count: int) -> Node:
    if node.kind == "x":
        return number(count)
    return node._replace(parts=tuple(_with_count(part, count) for part in node.parts))
