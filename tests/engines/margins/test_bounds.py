"""Each error term of docs/mathematics/margins.md, with one truncation at a time made coarse enough to matter."""

import math
from dataclasses import replace
from fractions import Fraction
from itertools import combinations, product

import arb_estimators
import arb_reference as ref
import margins_reference as reference
import pytest
from flint import arb
from gmpy2 import mpz
from hypothesis import given
from hypothesis import strategies as st

from exactent.engines.common.windows import binomial_window, hypergeometric_window
from exactent.engines.margins import blocks
from exactent.engines.margins.blocks import CellBlock, Differences, MarginBand, enclose_mean
from exactent.engines.margins.convolution import binomial_cell, convolved_row
from exactent.engines.margins.expansion import HahnSum, OrderSum, expanded_moments
from exactent.engines.margins.hahn import HahnCell, Hypergeometric, TaylorPiece, cell_from_taylor, cell_from_window
from exactent.engines.margins.left_out import FACTOR_BITS, correlation_factors
from exactent.engines.margins.missed import expected_missed
from exactent.engines.margins.polynomials import Falling, power_of_t, taylor_polynomial
from exactent.engines.margins.steering import MarginGoal, MarginPlan
from exactent.engines.margins.table import X_LOG_X, FixedMargins, TermValues, whole_bound
from exactent.engines.margins.ties import equals_mean
from exactent.estimators.estimator import parse_estimator
from exactent.estimators.terms.atoms import FixedTable
from exactent.exact.mutual_information.quantities import sum_of_x_log_x

FINE = 200


def fixed(rows, columns):
    return FixedMargins(sum(columns), reference.margin(rows), reference.margin(columns))


def plan_for(margins, term=X_LOG_X, n=None, **coarse):
    bound = whole_bound(term, n or margins.largest_count())
    return replace(MarginPlan.of(margins, term, bound, MarginGoal(60, 8, 8)), **coarse)


def stop_at(orders):
    return lambda kept, rest: kept >= orders


class Shifted:
    """A term whose table is off by all of its radius."""

    def __init__(self, values, radius):
        self.values, self.radius = values, radius

    def table(self, xs, scale):
        return FixedTable([mpz(self.values(x, scale) + self.radius) for x in xs], self.radius)


@ref.precise
def x_log_x(x, scale):
    return int((ref.f(x) * 2**scale).floor().unique_fmpz())


# One cell.


@ref.precise
def assert_cell(cell, law, true, replaced):
    """`replaced` is F before its coefficients were rounded. The polynomials come from Gram and Schmidt."""
    chances = {x: ref.ball(p) for x, p in reference.probabilities(*law).items()}

    def inner(first, second):
        return sum(p * first[x] * second[x] for x, p in chances.items())

    basis, rest = [], {x: ref.ball(replaced(x)) for x in chances}
    rounded = dict.fromkeys(chances, arb(0))
    for order, value in enumerate([cell.mean, *cell.coefficients]):
        polynomial = {x: arb(x) ** order for x in chances}
        for lower in basis:
            share = inner(polynomial, lower)
            polynomial = {x: polynomial[x] - share * lower[x] for x in chances}
        norm = inner(polynomial, polynomial).sqrt()
        basis.append({x: polynomial[x] / norm for x in chances})
        exact = inner(rest, basis[-1])
        assert abs(exact - int(value)) < 1.001
        rest = {x: rest[x] - exact * basis[-1][x] for x in chances}
        rounded = {x: rounded[x] + int(value) * basis[-1][x] for x in chances}
    if law.last_order() > len(cell.coefficients) and cell.least_rest < cell.most_rest:
        assert int(cell.least_rest) <= inner(rest, rest) + 1e-9
        assert inner(rest, rest) <= int(cell.most_rest)
    error = {x: ref.ball(true(x)) - rounded[x] - rest[x] for x in chances}
    assert inner(error, error) <= int(cell.distance) ** 2
    return inner(rest, rest)


@pytest.mark.parametrize(
    ("weight_bits", "values", "radius", "orders"),
    [
        pytest.param(12, lambda x: 10**9 * (-1) ** x, 0, 2, id="window"),
        pytest.param(FINE, lambda x: 10**9 * (-1) ** x, 10**4, 2, id="table"),
        pytest.param(FINE, lambda x: 10**9 + 100 * (x % 3), 0, 2, id="mean"),
        pytest.param(FINE, lambda x: 10**7 * (x - 20) + 10**4 * (x % 3 - 1), 0, 1, id="coefficient"),
        pytest.param(FINE, lambda x: 10**9 * (-1) ** x, 0, 30, id="many coefficients"),
    ],
)
def test_hahn_window(weight_bits, values, radius, orders):
    law = Hypergeometric(100, 40, 50)
    window = hypergeometric_window(*law, weight_bits)
    weights, chances = dict(enumerate(map(int, window.weights), window.start)), reference.probabilities(*law)
    table = FixedTable([mpz(values(x) + radius) for x in weights], radius)
    cell = cell_from_window(law, window, table, max(abs(values(x)) for x in chances), stop_at(orders))
    mass = sum(weights.values())
    assert_cell(cell, law, values, lambda x: Fraction(weights.get(x, 0), mass) / chances[x] * (values(x) + radius))


def value_of(polynomial, x):
    top = sum(int(value) * math.perm(x, s) for s, value in enumerate(polynomial.coefficients))
    return Fraction(top, int(polynomial.denominator))


@pytest.mark.parametrize(("length", "orders"), [(2, 5), (6, 2), (6, 9), (24, 3)])
@ref.precise
def test_hahn_taylor_remainder(length, orders):
    law, scale = Hypergeometric(200, 120, 100), 80
    piece = TaylorPiece.of(X_LOG_X, 58, length, scale)
    cell = cell_from_taylor(law, piece, whole_bound(X_LOG_X, 100) << scale, stop_at(orders))
    rest = assert_cell(cell, law, lambda x: ref.f(x) * 2**scale, lambda x: value_of(piece.polynomial, x))
    assert abs(rest.nonnegative_part().sqrt() - arb(int(cell.most_rest)).sqrt()) < length


@pytest.mark.parametrize("radius", [0, 1000])
def test_hahn_taylor_rounding(radius):
    """The term is a polynomial, so nothing but the roundings is left."""
    law = Hypergeometric(100, 40, 50)
    exact = Falling([mpz(3) ** (150 - 4 * s) for s in range(30)], mpz(7))
    moved = Falling([exact.coefficients[0] + 7 * radius, *exact.coefficients[1:]], mpz(7))
    cell = cell_from_taylor(law, TaylorPiece(moved, radius, Falling([mpz(0)], mpz(1))), 0, stop_at(40))
    assert_cell(cell, law, lambda x: value_of(exact, x), lambda x: value_of(moved, x))


def test_hahn_taylor_rounding_far_from_the_centre():
    law, last = Hypergeometric(100, 40, 50), power_of_t(4, 3)
    moved = Falling([1000 * value for value in last.coefficients], last.denominator)
    cell = cell_from_taylor(law, TaylorPiece(moved, 1000, power_of_t(4, 8)), 0, stop_at(40))
    assert_cell(cell, law, lambda x: 0, lambda x: value_of(moved, x))


# The sum over cells.


@pytest.mark.parametrize("order", [1, 2, 3])
@pytest.mark.parametrize("scale", [4, 60])
@ref.precise
def test_hahn_pairs(order, scale):
    rows, columns = [4, 7, 7, 30], [3, 20, 25]
    margins = fixed(rows, columns)

    def coefficient(row, column):
        return (row * 37 + column * 11) % 23 * 10**6

    def correlation(sums, i, k):
        odds = [Fraction(math.perm(x, order), math.perm(48 - x, order)) for x in (sums[i], sums[k])]
        return 1 if i == k else (-1) ** order * ref.ball(odds[0] * odds[1]).sqrt()

    form = OrderSum(margins, order, scale)
    for index, (row, _) in enumerate(margins.rows):
        form.add(index, [mpz(coefficient(row, column)) for column in columns])
    cells = {(i, j): coefficient(rows[i], columns[j]) for i, j in product(range(4), range(3))}
    true = sum(
        cells[u] * cells[v] * correlation(rows, u[0], v[0]) * correlation(columns, u[1], v[1])
        for u, v in product(cells, cells)
    )
    assert ref.contains(form.total(300), true / 4**scale)
    assert ref.width(form.total(300)) < 2**60 / 8**scale


@given(st.lists(st.integers(1, 10**6), min_size=2, max_size=6))
def test_the_factors_bound_each_correlation(sums):
    margin, total = reference.margin(sums), sum(sums)
    factors = {size: int(factor) for (size, _), factor in zip(margin, correlation_factors(margin, total), strict=True)}
    assert max(factors.values()) <= 2**FACTOR_BITS + 1
    for x, y in combinations(sums, 2):
        assert Fraction(factors[x] * factors[y], 4**FACTOR_BITS) >= Fraction(x * y, (total - x) * (total - y))


def test_both_ends_of_a_rest_and_the_distance_reach_the_moments():
    total, one = HahnSum(FixedMargins(10, [(4, 1)], [(3, 1)]), 40), mpz(2**40)
    total.add(0, [HahnCell(50 * one, [12 * one], 25 * one**2, 256 * one**2, 2 * one)])
    mean, variance = total.moments(0)
    assert mean.rational_ends() == (48, 52)
    assert 120.9 < variance.lower <= (13 - 2) ** 2
    assert 484.1 > variance.upper >= (20 + 2) ** 2


MARGINS = [((9, 11), (8, 12)), ((6, 7, 7), (5, 5, 10)), ((1, 2, 14), (1, 4, 12)), ((4, 4, 4), (3, 3, 3, 3))]


@pytest.mark.parametrize(("rows", "columns"), MARGINS)
@pytest.mark.parametrize(
    "coarse",
    [{}, {"pair_goal": -20}, {"pair_goal": 4}, {"pair_goal": 12}, {"weight_bits": 10}, {"scale": 14}],
    ids=str,
)
def test_the_expansion_against_enumeration(rows, columns, coarse):
    enclosures = expanded_moments(plan_for(fixed(rows, columns), **coarse), X_LOG_X)
    for enclosure, true in zip(enclosures, reference.table_moments(rows, columns), strict=True):
        assert ref.contains(enclosure, true)
        assert coarse or ref.width(enclosure) < 2**-60


def test_hahn_rest_counts_every_pair():
    """Many equal cells, whose left-out covariances all have one sign."""
    counts, depth = [6] * 12, 36
    enclosure = expanded_moments(plan_for(fixed([depth], counts), pair_goal=-40), X_LOG_X)[1]
    assert ref.contains(enclosure, reference.subsample_moments(counts, depth, lambda _, x: ref.f(x))[1])


@pytest.mark.parametrize("route", [expanded_moments, convolved_row])
@given(
    counts=st.lists(st.integers(1, 60), min_size=2, max_size=5),
    share=st.floats(0, 1),
    name=st.sampled_from(arb_estimators.SUMS),
    coarse=st.sampled_from([{}, {"weight_bits": 24}, {"scale": 30}, {"pair_goal": 14}]),
)
def test_either_route_for_any_term(route, counts, share, name, coarse):
    counts = [*counts, 2]
    depth = 2 + int(share * (sum(counts) - 3))
    term = parse_estimator(name).term(depth, len(counts), 300)
    enclosures = route(plan_for(fixed([depth], counts), term, depth, **coarse), term)
    truths = reference.subsample_moments(counts, depth, lambda _, x: arb_estimators.term(name, depth, len(counts), x))
    for enclosure, true in zip(enclosures, truths, strict=True):
        assert ref.contains(enclosure, true)
        assert coarse or ref.width(enclosure) < 2**-60


@pytest.mark.parametrize(("weight_bits", "scale", "radius"), [(8, 60, 0), (FINE, 60, 10**6), (FINE, 6, 0)])
def test_binomial_cells(weight_bits, scale, radius):
    plan = plan_for(fixed([50], [40, 60]), bound=3, weight_bits=weight_bits, scale=scale)
    group = binomial_cell(plan, 40, TermValues(Shifted(lambda x, scale: 3 << scale, radius), 50, scale))
    assert group.start == binomial_window(40, 1, 2, weight_bits).start
    for r, power in enumerate(group.powers):
        stored = dict(enumerate(map(int, power.coefficients), group.start))
        errors = (abs(stored.get(x, 0) - Fraction(math.comb(40, x) * 3**r << scale, 2**40)) for x in range(41))
        assert sum(errors) <= power.radius


# The mean alone.


def block_of(total, rows, columns):
    block = CellBlock(total, MarginBand(reference.margin(rows)), MarginBand(reference.margin(columns)))
    return block, reference.table_mean(rows, columns, total)


@pytest.mark.parametrize("length", [2, 3, 8, 20, 40])
def test_newton_remainder(length):
    block, true = block_of(300, [20, 25, 25], [30, 33])
    assert ref.contains(block.by_newton(length, Differences.of(length, FINE)), true)


@pytest.mark.parametrize("radius", [0, 10**6])
@ref.precise
def test_newton_rounding(radius):
    """A table that errs as (-1)^x does has the largest differences. Whole values leave only the last roundings."""
    block, _ = block_of(60, [20, 25], [30])
    values = [mpz(s * s + 1) for s in range(26)]
    moved = Differences([value + radius * 2**s for s, value in enumerate(values)], radius, 0)
    chances = [reference.probabilities(60, row, 30) for row in (20, 25)]
    true = sum(
        p * int(value) * math.comb(x, s) for law in chances for x, p in law.items() for s, value in enumerate(values)
    )
    assert ref.contains(block.by_newton(26, moved), true)


@pytest.mark.parametrize(("length", "scale"), [(2, FINE), (6, FINE), (40, FINE), (40, 3)])
def test_block_taylor(length, scale):
    block, true = block_of(2000, [900, 1000, 1000], [800, 850])
    enclosure = block.by_taylor(425, length, scale)
    assert ref.contains(enclosure, true)
    assert (length, scale) != (40, FINE) or ref.width(enclosure) < 2**-60


@pytest.mark.parametrize(("constant", "of_power"), [(1000, 0), (0, 1000), (0, 0)])
def test_block_taylor_rounding(constant, of_power, monkeypatch):
    """A term of 0, or of x/7, whose polynomial is off by all of its radius."""
    block, _ = block_of(100, [40, 41], [50])
    power = power_of_t(4, 3)
    moved = [of_power * value for value in power.coefficients]
    moved[0] += constant * power.denominator
    polynomial = Falling(moved, power.denominator) if constant or of_power else Falling([mpz(0), mpz(1)], mpz(7))
    monkeypatch.setattr(blocks, "taylor_polynomial", lambda *_: (polynomial, constant + of_power))
    monkeypatch.setattr(blocks, "whole_bound", lambda *_: 0)
    true = 0 if constant or of_power else Fraction(81, 14)
    assert ref.contains(block.by_taylor(4 if of_power else 20, 4, 0), true)


@pytest.mark.parametrize(("weight_bits", "scale", "radius"), [(6, 60, 1), (FINE, 60, 10**6), (FINE, 60, 1)])
def test_block_windows(weight_bits, scale, radius):
    block, true = block_of(300, [20, 25, 25], [30, 133])
    term = Shifted(lambda x, scale: x_log_x(x, scale) - (radius == 1), radius)
    assert ref.contains(block.by_windows(weight_bits, TermValues(term, 25, scale)), true)


def test_block_windows_rounding(monkeypatch):
    block, _ = block_of(100, [41], [50])
    monkeypatch.setattr(blocks, "whole_bound", lambda *_: 0)
    enclosure = block.by_windows(FINE, TermValues(Shifted(lambda x, scale: x, 0), 41, 0))
    assert ref.contains(enclosure, Fraction(41, 2))


@pytest.mark.parametrize("goal", [0, 20, 100])
@pytest.mark.parametrize("sums", [[*range(1, 40)], [*range(2000, 2100, 25), 300, 7], [1] * 50 + [3000]])
def test_the_mean_by_whichever_method(sums, goal):
    enclosure = enclose_mean(fixed(sums, sums), goal)
    assert ref.contains(enclosure, reference.table_mean(sums, sums))
    assert ref.width(enclosure) < 2**-goal


def test_a_taylor_polynomial_is_exact_in_falling_factorials():
    series, (polynomial, _) = X_LOG_X.series(50, 9, 40), taylor_polynomial(X_LOG_X, 50, 9, 40)
    for x in (0, 47, 300):
        in_t = sum(int(value) * Fraction(x - 50, 48) ** j for j, value in enumerate(series.coefficients))
        assert value_of(polynomial, x) == in_t


# Exact and tiny values.


@ref.precise
def test_the_observed_sum():
    counts = [(2, 50), (3, 70), (1009, 3)]
    true = sum(ref.f(x) * repeats for x, repeats in counts)
    assert ref.contains(sum_of_x_log_x(counts, sum(x * repeats for x, repeats in counts), 0), true)


@pytest.mark.parametrize(("rows", "columns"), [((2, 2, 2, 2), (4, 2, 1, 1)), ((3, 3, 2), (4, 3, 1))])
@ref.precise
def test_mean_tie(rows, columns):
    mean = reference.table_mean(rows, columns)
    for counts in {tuple(sorted(x for row in table for x in row if x)) for table, _ in reference.tables(rows, columns)}:
        assert equals_mean(fixed(rows, columns), reference.margin(counts)) == (sum(map(ref.f, counts)) - mean).contains(
            0
        )


@pytest.mark.parametrize("goal", [2, 8, 60])
def test_subsample_missed(goal):
    counts, depth = [20, 26, 26, 27, 35, 150], 140
    true = sum(Fraction(math.comb(284 - x, depth), math.comb(284, depth)) for x in counts)
    enclosure, exponent = expected_missed(284, reference.margin(counts), depth, goal)
    assert ref.contains(enclosure, true / Fraction(10) ** exponent)
    assert ref.width(enclosure) < 2 * ref.fraction(enclosure.lower) / 2**goal
