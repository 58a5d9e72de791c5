"""Each rule of docs/mathematics/worst-case.md, made coarse in one respect at a time, against Arb or enumeration."""

import itertools
import math
import random
from fractions import Fraction
from types import SimpleNamespace

import arb_estimators
import arb_reference as ref
import pytest
from flint import arb
from gmpy2 import mpq, mpz

from exactent.accuracy.all_n.taylor_model import TaylorModel
from exactent.accuracy.worst_case import cell_mean
from exactent.accuracy.worst_case.bounds import bound_error
from exactent.accuracy.worst_case.branching import Relaxer, largest_sum, split
from exactent.accuracy.worst_case.cell_mean import CellMean, CountRange, Piece, radius_of
from exactent.accuracy.worst_case.envelope import Ceiling, Corner, ceilings, chord_corners, corners_within
from exactent.accuracy.worst_case.pieces import Stretch, cut_range
from exactent.accuracy.worst_case.problem import WorstCaseProblem
from exactent.accuracy.worst_case.target import ENTROPY, series_target
from exactent.engines.common.windows import binomial_window
from exactent.estimators.estimator import parse_estimator
from exactent.estimators.terms.atoms import FixedTable

PLUG_IN = parse_estimator("plug-in")
PLACES = [mpq(-1), mpq(-1, 3), mpq(0), mpq(7, 10), mpq(1)]


@ref.precise
def binomial_mean(values, p):
    n = len(values) - 1
    if p in (0, 1):
        return ref.ball(values[int(p) * n])
    odds, chance, total = ref.ball(p / (1 - p)), ref.ball(1 - p) ** n, arb(0)
    for x, value in enumerate(values):
        total, chance = total + chance * ref.ball(value), chance * odds * (n - x) / (x + 1)
    return total


def value_at(model, u):
    return sum(c * u**j for j, c in enumerate(model.coefficients)) * mpq(2) ** model.exponent


def holds(model, u, truth):
    middle, radius = value_at(model, u), radius_of(model) + mpq(1, 2**500)
    return ref.contains(SimpleNamespace(lower=middle - radius, upper=middle + radius), truth)


def holds_mean(model, piece, values):
    return all(holds(model, u, binomial_mean(values, (piece.middle + u) / piece.denominator)) for u in PLACES)


def exact_model(coefficients, radius=0):
    return TaylorModel([mpz(c) << 60 for c in coefficients], radius << 60, -60, 200)


@pytest.mark.parametrize("name", ["plug-in", "jackknife", "grassberger", "dirichlet:1/2"])
@pytest.mark.parametrize("piece", [Piece(9, 0), Piece(9, 511), Piece(5, 3), Piece(4, 11), Piece(8, 100)])
def test_pieces_are_narrow_and_hold_the_mean(name, piece):
    model = CellMean(parse_estimator(name), 1500, 6, 20).over(piece, 20)
    assert holds_mean(model, piece, arb_estimators.terms(name, 1500, 6))
    assert radius_of(model) < mpq(1, 2**18)


@pytest.mark.parametrize("orders", [0, 1, 3, 8])
@pytest.mark.parametrize("piece", [Piece(2, 1), Piece(5, 0), Piece(6, 20)])
def test_a_table_with_few_orders(piece, orders):
    model = CellMean(PLUG_IN, 200, 6, 60).from_table(piece, 60, orders)
    assert holds_mean(model, piece, arb_estimators.terms("plug-in", 200, 6))


@pytest.mark.parametrize("bits", [6, 12, 20, 26])
def test_a_table_with_a_short_window(monkeypatch, bits):
    """The piece reaches well past the window, so the ratio of the two laws' chances matters."""
    monkeypatch.setattr(cell_mean, "binomial_window", lambda n, w, total, _: binomial_window(n, w, total, bits))
    piece, means = Piece(1, 0), CellMean(parse_estimator("(x > 0)"), 150, 6, 60)
    assert holds_mean(means.from_table(piece, 60, 150), piece, [int(x > 0) for x in range(151)])


def test_a_table_with_coarse_values(monkeypatch):
    table, error = cell_mean.SlidingTable.over, 1 << 90

    def shifted(self, start, stop):
        values, radius = table(self, start, stop)
        return FixedTable([value + error for value in values], radius + error)

    monkeypatch.setattr(cell_mean.SlidingTable, "over", shifted)
    piece = Piece(6, 20)
    model = CellMean(PLUG_IN, 30, 6, 60).from_table(piece, 60, 30)
    assert holds_mean(model, piece, arb_estimators.terms("plug-in", 30, 6))


def test_an_exact_table_with_few_bits_after_the_point(monkeypatch):
    values = [x % 3 for x in range(11)]
    monkeypatch.setattr(cell_mean.SlidingTable, "over", lambda _, start, stop: FixedTable(values[start:stop], 0))
    piece, means = Piece(2, 1), CellMean(parse_estimator("mod(x, 3)"), 10, 6, 60)
    monkeypatch.setattr(means, "_scale", 0)
    assert holds_mean(means.from_table(piece, 60, 10), piece, values)


@pytest.mark.parametrize("name", ["plug-in", "grassberger"])
@pytest.mark.parametrize(("length", "scale"), [(1, 100), (3, 100), (8, 100), (60, 12)])
def test_a_short_or_coarse_series_holds_the_term(monkeypatch, name, length, scale):
    means, counts = CellMean(parse_estimator(name), 300, 6, 100), CountRange(100, 40)
    monkeypatch.setattr(means, "_scale", scale)
    smooth, alternating = means.series_parts(counts, length, 200)
    for x in (60, 61, 100, 139, 140):
        whole = smooth if alternating is None else smooth + alternating * mpq((-1) ** x)
        assert holds(whole, mpq(x - 100, 40), arb_estimators.term(name, 300, 6, x))


@pytest.mark.parametrize("text", ["(-1)^x*x", "(-1)^(x + n)/(x + 1)", "mod(3*x + 1, 2)*x^2", "mod(x, 2)*mod(x, 3)"])
def test_a_users_term_is_split_by_parity(text):
    estimator = parse_estimator(text)
    smooth, alternating = CellMean(estimator, 301, 6, 60).formula_parts(CountRange(100, 20), 60)
    for x in (80, 81, 119, 120):
        value = estimator.term(301, 6, 700).at(x, 700).lower
        assert holds(smooth + alternating * mpq((-1) ** x), mpq(x - 100, 20), value)
    assert "mod(x, 3)" in text or radius_of(smooth) < mpq(1, 2**40)


def test_the_mean_of_a_polynomial_is_exact():
    piece, counts, coefficients = Piece(2, 2), CountRange(7, 3), [3, -1, 4, 1, -5]
    mean = cell_mean._binomial_mean([mpz(c) << 99 for c in coefficients], 12, piece, counts)
    values = [sum(c * Fraction(x - 7, 3) ** j for j, c in enumerate(coefficients)) for x in range(13)]
    assert holds_mean(TaylorModel(mean, len(mean), -99, 200), piece, values)


def test_the_mean_of_a_polynomial_is_rounded():
    piece, means = Piece(4, 8), CellMean(parse_estimator("(x - 200)/190"), 400, 6, 60)
    model = means.from_polynomials(piece, CountRange(200, 190), TaylorModel([mpz(0), mpz(1)], 0, 0, 200), None)
    assert holds_mean(model, piece, [Fraction(x - 200, 190) for x in range(401)])


@pytest.mark.parametrize("reach", [14, 20, 30, 45])
def test_counts_outside_the_polynomials_range(reach):
    """The term is 0 within the range, and 1 above it."""
    piece, counts = Piece(4, 4), CountRange(112, reach)
    means = CellMean(parse_estimator(f"(x > {112 + reach})"), 400, 6, 60)
    model = means.from_polynomials(piece, counts, exact_model([0]), None)
    assert holds_mean(model, piece, [int(x > 112 + reach) for x in range(401)])


def test_the_errors_of_both_parts_are_carried():
    piece, counts, values = Piece(4, 8), CountRange(200, 190), [1] * 401
    means = CellMean(parse_estimator("(x >= 0)"), 400, 6, 60)
    assert holds_mean(means.from_polynomials(piece, counts, exact_model([0], 1), None), piece, values)
    assert holds_mean(means.from_polynomials(piece, counts, exact_model([0]), exact_model([0], 1)), piece, values)


@pytest.mark.parametrize("piece", [Piece(7, 1), Piece(7, 126)])
@pytest.mark.parametrize("coefficients", [[1], [0, 0, 1]])
def test_a_sign_that_does_not_average_out(piece, coefficients):
    counts = CountRange(40 * piece.middle // piece.denominator, 40)
    values = [(-1) ** x * Fraction(x - counts.centre, 40) ** (len(coefficients) - 1) for x in range(41)]
    means = CellMean(parse_estimator("(-1)^x"), 40, 6, 60)
    assert holds_mean(means.from_polynomials(piece, counts, exact_model([0]), exact_model(coefficients)), piece, values)


@pytest.mark.parametrize("end", [mpq(1, 3), mpq(1, 1000)])
@ref.precise
def test_the_target_near_zero(end):
    first_order = series_target(PLUG_IN, 1)
    for p in (end, end / 7, end / 10**9):
        entropy = -ref.ball(p) * ref.ball(p).log()
        assert ref.contains(ENTROPY.near_zero(end, 10, 6, 60), entropy)
        assert ref.contains(first_order.near_zero(end, 10, 6, 60), entropy - ref.ball(1 - p) / 20)


def test_near_zero_ends_before_the_peak():
    assert ENTROPY.near_zero(mpq(1, 2), 10, 6, 60) is None  # -p ln p is larger at 1/e than at 1/2


@pytest.mark.parametrize(("coefficients", "radius"), [([0, 0, -5], 0), ([1, 2, 3, -4, 5], 0), ([1, 2], 3)])
@pytest.mark.parametrize("chords", [1, 3])
def test_chords_hold_the_model(coefficients, radius, chords):
    model = exact_model(coefficients, radius)
    corners = list(chord_corners(Stretch(mpq(0), mpq(1), model), chords))
    for left, right in itertools.pairwise(corners):
        for share in (mpq(0), mpq(1, 2), mpq(4, 5)):
            p, chord = left.p + (right.p - left.p) * share, left.value + (right.value - left.value) * share
            assert abs(value_at(model, 2 * p - 1) - chord) + radius <= left.margin


def test_where_stretches_meet_the_higher_corner_counts():
    values = [(0, 0), (1, 5), (1, 3), (2, 1), (2, 4)]
    corners = [Corner(mpq(p, 2), mpq(value), mpq(1)) for p, value in values]
    above, below = ceilings(WorstCaseProblem(2, 10, PLUG_IN), corners, mpq(1))
    assert [height / 2**above.scale for height in above.heights] == [1, 6, 5]
    assert [height / 2**below.scale for height in below.heights] == [1, -2, 0]


def height_at(ceiling, p):
    line = Ceiling(ceiling.points, ceiling.total, [], ceiling.heights, ceiling.scale, True)
    return line.estimate([(p, 1)])


@pytest.mark.parametrize("allowed", [mpq(1, 10), mpq(1, 10**6)])
@pytest.mark.parametrize(("name", "order"), [("plug-in", 1), ("grassberger", 0), ("bonachela", 0)])
@ref.precise
def test_the_lines_hold_the_error_at_every_p(name, order, allowed):
    estimator, n, rng = parse_estimator(name), 60, random.Random(1)
    problem = WorstCaseProblem(4, n, estimator, series_target(estimator, order))
    corners = [corner for part in cut_range(problem, allowed) for corner in corners_within(problem, part, allowed)]
    above, below = ceilings(problem, corners, allowed)
    for p in [mpq(0), mpq(1), *(mpq(rng.randint(1, 999), 1000) ** rng.choice([1, 3, 9]) for _ in range(150))]:
        error = binomial_mean(arb_estimators.terms(name, n, 4), p)
        if p:
            error += ref.ball(p) * ref.ball(p).log() + ref.ball(order * (1 - p) / (2 * n))
        enclosure = SimpleNamespace(lower=-height_at(below, p), upper=height_at(above, p))
        assert ref.contains(enclosure, error)
        assert ref.width(enclosure) < 4 * allowed or p < mpq(1, 10**4)


def random_ceiling(rng, total=12):
    heights = [rng.randint(0, 40) for _ in range(total + 1)]
    return Ceiling(list(range(total + 1)), total, heights, heights, 0, True)


def largest_on_corners(ceiling, k):
    """With equal steps, some best law has every p at a corner."""
    laws = itertools.combinations_with_replacement(range(ceiling.total + 1), k)
    return max(sum(ceiling.heights[i] for i in law) for law in laws if sum(law) == ceiling.total)


@pytest.mark.parametrize("k", [2, 3, 5])
def test_any_multiplier_gives_a_bound_and_branching_closes_the_gap(k):
    rng = random.Random(k)
    for _ in range(40):
        ceiling = random_ceiling(rng)
        truth = largest_on_corners(ceiling, k)
        assert Relaxer(ceiling).bound({(0, 12): k}, mpq(rng.randint(-30, 30), 7)) >= truth
        assert largest_sum([ceiling], k, mpq(0), most_branches=2).bound >= truth
        assert largest_sum([ceiling], k, mpq(0)).bound == truth


@pytest.mark.parametrize("rank", [1, 2, 3])
def test_two_branches_cover_every_law(rank):
    def allows(groups, places):
        ranges = [group for group, cells in groups.items() for _ in range(cells)]
        orders = itertools.permutations(places)
        return any(all(a <= place <= b for (a, b), place in zip(ranges, order, strict=True)) for order in orders)

    branches = split({(0, 4): 3}, (0, 4), rank, 2)
    for places in itertools.combinations_with_replacement(range(5), 3):
        assert any(allows(branch, places) for branch in branches)


@ref.precise
def test_zhangs_shortfall_is_convex_from_one_expected_draw():
    n = 40

    def bend(expected):
        ps = [(expected + step) / n for step in (mpq(0), mpq(1, 100), mpq(2, 100))]
        means = [binomial_mean(arb_estimators.terms("zhang", n, 6), p) for p in ps]
        a, b, c = (-ref.ball(p) * ref.ball(p).log() - mean for p, mean in zip(ps, means, strict=True))
        return a - 2 * b + c

    assert all(bend(mpq(i, 2)) > 0 for i in range(2, 79))
    assert bend(mpq(9, 10)) < 0


def test_below_one_expected_draw_zhangs_worst_law_is_no_vertex():
    bounds = bound_error(WorstCaseProblem(2, 40, parse_estimator("zhang"), least=mpq(1, 400)))
    p = mpq(1, 100)
    shortfall = sum(
        -float(x) * math.log(x) - float(binomial_mean(arb_estimators.terms("zhang", 40, 2), x)) for x in (p, 1 - p)
    )
    assert shortfall <= float(bounds.upper)


@ref.precise
def test_the_plug_ins_mean_rises_with_n():
    for p in (mpq(1, 100), mpq(1, 2), mpq(9, 10)):
        means = [binomial_mean(arb_estimators.terms("plug-in", n, 2), p) for n in range(1, 40)]
        assert all(before < after for before, after in itertools.pairwise(means))
        assert float(means[-1]) < -float(p) * math.log(p)
