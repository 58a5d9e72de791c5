"""Each bound of docs/mathematics/estimators.md, with its truncation forced to be coarse and all else fine.

Every term of a bound is the only thing that holds the truth in some case here, so deleting it fails a test. The
exceptions are a few margins that another term's slack always covers, such as the 2L in the exponent of ALTERNATING.
"""

import math
import random
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

import pytest
import sympy
from arb_estimators import SUMS, convolved, law_value, psi, terms
from arb_reference import ball, contains, distance, ends, fraction, precise, width
from flint import arb, arb_series, ctx
from gmpy2 import mpq, mpz
from sum_checks import Listed, fine_plan, holds, named

from exactent import moments
from exactent.arithmetic import special
from exactent.arithmetic.interval import Interval
from exactent.arithmetic.polynomial import Polynomial
from exactent.engines.common.windows import binomial_window
from exactent.engines.sums.alternating import product_bound
from exactent.engines.sums.cell import SlidingTable
from exactent.engines.sums.sum_moments import enclose_planned, term_summand
from exactent.engines.sums.taylor import Basis, moment_bound, taylor_cell
from exactent.engines.sums.windows import window_cell
from exactent.estimators.estimator import parse_estimator
from exactent.estimators.special_formulas import missed
from exactent.estimators.terms import atoms
from exactent.estimators.terms.algebra import COUNT, SIGN, Term
from exactent.estimators.terms.atoms import Digamma, FixedTable, Log, Power, scaled_zetas
from exactent.exact.law_values import rounded_entropy
from exactent.laws.law import Law


def masses(n, p):
    return [math.comb(n, x) * p**x * (1 - p) ** (n - x) for x in range(n + 1)]


def average(chances, values):
    return sum(chance * value for chance, value in zip(chances, values, strict=True))


def coefficient(values, p, r):
    """e_r, as p^r times the mean of the r-th difference."""
    for _ in range(r):
        values = [after - before for before, after in pairwise(values)]
    return p**r * average(masses(len(values) - 1, p), values)


@precise
def table_error(table, values, scale):
    return max(ends(abs(ball(value) * 2**scale - int(x)))[0] for value, x in zip(values, table.values, strict=True))


ATOMS = {
    Log(0): lambda x: x.log(),
    Log(-1): lambda x: (x - 1).log(),
    Digamma(0): lambda x: _digamma(x),
    Digamma(1, 2): lambda x: _digamma((x + 1) / 2),
    Digamma(mpq(4, 3)): lambda x: _digamma(x + arb(4) / 3),
    Power(mpq(1, 2), 300): lambda x: (x / 300).sqrt(),
    Power(mpq(201, 100), 300): lambda x: ((x / 300).log() * 201 / 100).exp(),
    Power(mpq(12), 300): lambda x: (x / 300) ** 12,
}


def _digamma(z):
    return z.digamma() if isinstance(z, arb) else z.lgamma().derivative() / z[1]


@precise
def atom_series(atom, centre, length):
    before, ctx.cap = ctx.cap, length + 1
    try:
        series = ATOMS[atom](arb_series([centre, centre - 2], prec=length + 1))
        return [series[j] for j in range(length)]
    finally:
        ctx.cap = before


@pytest.mark.parametrize("atom", ATOMS, ids=repr)
class TestAtoms:
    def test_table(self, atom):
        table = atom.table(range(2, 300), 20)
        assert table_error(table, precise(lambda: [ATOMS[atom](arb(x)) for x in range(2, 300)])(), 20) <= table.radius
        assert table.radius < 400

    @pytest.mark.parametrize(("centre", "length", "scale"), [(200, 30, 40), (290, 1, 9), (290, 14, 9), (4, 12, 90)])
    def test_series(self, atom, centre, length, scale):
        series = atom.series(centre, length, scale)
        assert distance(series, atom_series(atom, centre, length)) <= series.radius
        assert centre == 4 or series.radius < 20_000

    def test_the_bound_holds_the_norm(self, atom):
        assert sum(ends(abs(value))[0] for value in atom_series(atom, 300, 60)) <= fraction(atom.bound(300).upper)


@pytest.mark.parametrize(("atom", "centre"), [(Log(-1), 10**6), (Power(mpq(1, 2), 300), 290)], ids=repr)
def test_a_series_is_rounded_twice(atom, centre):
    expected = atom_series(atom, centre, 12)
    for scale in range(30, 130):
        series = atom.series(centre, 12, scale)
        assert distance(series, expected) <= series.radius
    series = atoms._in_t([mpz(1)] * 9, 0, 100, 0, 0)
    assert distance(series, [Fraction(98, 100) ** j for j in range(9)]) <= series.radius


def test_the_bound_holds_a_term_that_is_largest_at_a_small_count():
    assert Digamma(mpq(1, 1000)).bound(300).upper > 1000
    own = parse_estimator(1000 / (sympy.Symbol("x") + 1)).term(300, 3, 100)
    assert 1000 <= own.bound(300).upper < 3000


@pytest.mark.parametrize(("z", "scale"), [(mpq(5, 2), 80), (mpq(1000, 7), 30)])
def test_the_digamma_series_where_it_diverges_early_and_where_only_rounding_counts(z, scale):
    values, error = scaled_zetas(z, 25, scale)
    expected = precise(lambda: [ball(z) ** j * arb(j + 1).zeta(ball(z)) for j in range(1, 25)])()
    assert table_error(FixedTable(values, error), expected, scale) <= error


@pytest.mark.parametrize("name", SUMS)
def test_a_named_term_in_its_three_forms(name):
    term, expected = named(name, 200), terms(name, 200, 3)
    table = term.table(range(201), 30)
    assert table_error(table, expected, 30) <= table.radius < 2**20
    assert all(contains(term.at(x, 100), expected[x]) for x in (0, 1, 2, 77, 200))
    assert max(ends(abs(value))[0] for value in expected) <= fraction(term.bound(200).upper)
    smooth, factor = (term.series(100, 50, 90, alternating=part) for part in (False, True))
    for x in (90, 111):
        parts = (
            sum(int(c) * Fraction(x - 100, 98) ** j for j, c in enumerate(s.coefficients)) for s in (smooth, factor)
        )
        assert abs(average([1, (-1) ** x], parts) / 2**90 - ends(expected[x])[0]) < 2**-60


def test_each_rounding_of_a_table():
    xs, third = range(1000, 1100), mpq(1, 3)
    table = (COUNT * COUNT * third).table(xs, 10)  # the coefficient's error, times the count twice
    assert table_error(table, [Fraction(x * x, 3) for x in xs], 10) <= table.radius
    table = (Term.of(Digamma(0)) * 1000).table(xs, 10)  # the atom's, times the coefficient
    assert table_error(table, precise(lambda: [1000 * psi(x) for x in xs])(), 10) <= table.radius
    table = (Term.of(Power(mpq(1), 10**9)) * third).table(xs, 40)  # the product's own
    assert table_error(table, [Fraction(x, 3 * 10**9) for x in xs], 40) <= table.radius
    table = (COUNT * Term.of(Power(mpq(1), 1100)) * third).table(xs, 0)  # both factors round to 0
    assert table_error(table, [Fraction(x * x, 3300) for x in xs], 0) <= table.radius
    series = (COUNT * COUNT * Interval.of(third, 4)).series(1000, 3, 20)
    assert distance(series, [Fraction(c, 3) for c in (1000**2, 2 * 1000 * 998, 998**2)]) <= series.radius


def test_a_sliding_table_keeps_the_radius_of_the_counts_that_it_keeps():
    term = COUNT * COUNT - COUNT * 2000 + 10**6  # (x - 1000)^2, which falls
    table = SlidingTable(Term.of(Digamma(0)) * term, 10)
    table.over(1, 990)
    expected = precise(lambda: [(x - 1000) ** 2 * psi(x) for x in range(2, 991)])()
    kept = table.over(2, 991)
    assert table_error(kept, expected, 10) <= kept.radius


def test_a_sliding_table_gives_each_range_whichever_way_it_moves():
    rng, table = random.Random(1), SlidingTable(Listed(range(400)), 0)
    for _ in range(200):
        start = rng.randrange(300)
        stop = start + rng.choice([1, 10, 100])
        assert table.over(start, stop).values == list(range(start, stop))


def test_a_sliding_table_takes_the_radius_of_counts_that_it_adds_on_the_left():
    table = SlidingTable(Term.of(Digamma(0)) * (COUNT * COUNT - COUNT * 2000 + 10**6), 10)
    table.over(989, 991)
    kept = table.over(2, 991)
    assert table_error(kept, precise(lambda: [(x - 1000) ** 2 * psi(x) for x in range(2, 991)])(), 10) <= kept.radius


def test_a_table_that_is_squared_or_coarsened():
    rng = random.Random(2)
    for _ in range(300):
        table = FixedTable([mpz(rng.randint(-99, 99)) for _ in range(3)], rng.randint(0, 40))
        truths, shift = [int(x) + rng.choice([-1, 1]) * table.radius for x in table.values], rng.randint(0, 6)
        assert table_error(table.squared(), [x * x for x in truths], 0) <= table.squared().radius
        coarse = table.coarsened(shift)
        assert table_error(coarse, [Fraction(x, 2**shift) for x in truths], 0) <= coarse.radius


def test_the_bound_of_a_polynomial_holds_its_norm():
    assert (COUNT * COUNT).bound(100).upper >= (100 + 98) ** 2


TAILS = [int(abs(x - 20) > 4) for x in range(41)]


@pytest.mark.parametrize(
    ("term", "weight_bits"),
    [(Listed(TAILS), 4), (Listed([1] * 41), 7), (Listed(TAILS, [Fraction(1, 8)] * 41), 200)],
    ids=["tails", "constant", "table"],
)
def test_a_window(term, weight_bits):
    plan, p = fine_plan(term, [1, 1], 40, weight_bits=weight_bits), Fraction(1, 2)
    cell = window_cell(plan, mpz(1), SlidingTable(term, plan.scale), 5)
    window, chances, replaced = binomial_window(40, 1, 2, weight_bits), masses(40, p), [0] * 41
    for x, weight in enumerate(window.weights, window.start):
        replaced[x] = Fraction(int(weight), int(sum(window.weights))) / chances[x] * (term.values[x] + term.errors[x])
    assert contains(cell.mean, average(chances, term.values))
    assert contains(cell.variance, average(chances, [y * y for y in replaced]) - average(chances, replaced) ** 2)
    assert all(contains(value, coefficient(replaced, p, r)) for r, value in enumerate(cell.coefficients, 1))
    squares = [(g - y) ** 2 for g, y in zip(term.values, replaced, strict=True)]
    assert average(chances, squares) <= fraction(cell.distance.upper) ** 2
    assert max(replaced) <= fraction(cell.size.upper)


@pytest.mark.parametrize(("n", "p"), [(60, Fraction(1, 3)), (300, Fraction(9, 10)), (400, Fraction(1, 50))])
@pytest.mark.parametrize("power", [2, 9, 30])
def test_the_moments_of_t(n, p, power):
    centre = math.floor(n * p)
    exact = average(masses(n, p), [abs(Fraction(x - centre, centre - 2)) ** power for x in range(n + 1)])
    assert exact <= fraction(moment_bound(n, mpq(p), power).upper) < 100 * power * exact


def test_the_moments_of_t_where_the_centre_is_far_from_the_mean():
    exact = average(masses(10, Fraction(999, 1000)), [abs(Fraction(x - 9, 7)) for x in range(11)])
    assert exact <= fraction(moment_bound(10, mpq(999, 1000), 1).upper)


@pytest.mark.parametrize(("n", "p"), [(12, mpq(1, 2)), (6, mpq(99, 100)), (300, mpq(1, 100)), (5, mpq(799, 1000))])
def test_each_step_of_horners_rule_enlarges_an_error(n, p):
    """A polynomial stored as 0, whose true last coefficient is its whole radius."""
    basis, scale = Basis(n, p, int(n * p), 4), 40
    found = basis.expand(Polynomial([mpz(0)] * 4, 1 << scale, scale))
    assert basis.expand(Polynomial([*[mpz(0)] * 3, mpz(1) << scale], 0, scale)).norm() <= found.radius + 1000


@pytest.mark.parametrize(
    ("shift", "n", "p"), [(0, 60, Fraction(1, 3)), (500, 60, Fraction(1, 3)), (500, 90, Fraction(1, 20))]
)
def test_horners_rule_in_krawtchouk_polynomials(shift, n, p):
    """The stored polynomial is off by `shift` in its last coefficient, as its radius allows."""
    centre, true = math.floor(n * p), [random.Random(j).randint(-(2**12), 2**12) for j in range(6)]
    basis = Basis(n, mpq(p), centre, 6)
    expanded = basis.expand(Polynomial([*map(mpz, true[:-1]), mpz(true[-1] + shift)], shift, 12))
    values = [sum(c * Fraction(x - centre, centre - 2) ** j for j, c in enumerate(true)) / 2**12 for x in range(n + 1)]
    chances = masses(n, p)
    assert all(contains(e, coefficient(values, p, r)) for r, e in enumerate(basis.coefficients(expanded, 5, 200)))
    variance = average(chances, [y * y for y in values]) - average(chances, values) ** 2
    assert contains(basis.variance(expanded, 200), variance)
    other = basis.expand(Polynomial([*map(mpz, true[:-1]), mpz(true[-1] - shift)], shift, 12))
    assert contains(basis.variance(other, 200), variance)


@pytest.mark.parametrize("length", [2, 3, 8])
@pytest.mark.parametrize("name", ["zhang", "tsallis:1/2"])
def test_a_short_taylor_polynomial(name, length):
    term, chances = named(name, 200), masses(200, Fraction(1, 2))
    cell = taylor_cell(fine_plan(term, [1, 1], 200), mpz(1), term, length, 3)
    stored = term.series(100, length, 300).coefficients
    replaced = [sum(int(c) * Fraction(x - 100, 98) ** j for j, c in enumerate(stored)) / 2**300 for x in range(201)]
    values = [ends(value)[0] for value in terms(name, 200, 3)]
    assert contains(cell.mean, average(chances, values))
    squares = [(g - y) ** 2 for g, y in zip(values, replaced, strict=True)]
    assert average(chances, squares) <= fraction(cell.distance.upper) ** 2


@pytest.mark.parametrize("pair_bits", [1, 4, 12])
@pytest.mark.parametrize("weights", [[1, 1, 1], [1, 2, 3, 3], [1, 9, 10]], ids=str)
def test_few_orders_of_the_covariances(weights, pair_bits):
    term = Listed([x * x % 5 for x in range(21)])
    widths = holds(fine_plan(term, weights, 20, pair_bits=pair_bits), term, convolved(term.values, weights))
    assert widths[0] < 2**-200
    assert widths[1] < 400 / 2**pair_bits


def test_equal_cells_each_add_their_errors():
    linear = Listed(range(21))
    holds(fine_plan(linear, [1] * 16, 20, pair_bits=1), linear, (20, 0))
    signs = [(-1) ** x for x in range(41)]
    term = Listed(signs, [Fraction(sign, 64) for sign in signs])
    assert holds(fine_plan(term, [1] * 16, 40), term, convolved(signs, [1] * 16))[1] < 10


@pytest.mark.parametrize("convolves", [False, True])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_table_that_errs_all_one_way(convolves, sign):
    values = [x % 2 for x in range(21)]
    term = Listed(values, [sign * Fraction(value, 1000) for value in values])
    assert max(holds(fine_plan(term, [1, 2, 3], 20), term, convolved(values, [1, 2, 3]), convolves=convolves)) < 3


@pytest.mark.parametrize("name", SUMS[1:])
@pytest.mark.parametrize(
    "coarse", [{"weight_bits": 30}, {"scale": 50}, {"split": 1, "mean_bits": 12, "distance_bits": 12}], ids=str
)
def test_named_terms_with_one_coarse_truncation(name, coarse):
    term, weights = named(name, 400, 4), [1, 40, 60, 60]
    expected = convolved(terms(name, 400, 4), weights)
    for convolves in (False, True)[: 1 + ("scale" in coarse)]:
        plan = fine_plan(term, weights, 400, **{"pair_bits": 30} | coarse)
        assert holds(plan, term, expected, convolves=convolves)[0] < fraction(plan.bound.upper) / 100


@pytest.mark.parametrize(
    ("weights", "n", "split", "widest"),
    [([1, 199], 100, 1, math.inf), ([1, 1], 600, 0, 1e-5), ([1, 300, 400], 601, 1, 1e-5), ([1, 1, 1], 600, 0, 1e-5)],
    ids=["a cell that holds nearly all", "two tied", "two nearly tied", "none tied"],
)
def test_an_alternating_sign(weights, n, split, widest):
    term = SIGN * (COUNT / n + 1)
    plan = fine_plan(term, weights, n, split=split, mean_bits=30, distance_bits=30, pair_bits=60)
    expected = convolved([(-1) ** x * (Fraction(x, n) + 1) for x in range(n + 1)], weights)
    assert max(holds(plan, term, expected)) < widest


@pytest.mark.parametrize(
    ("weights", "split"), [([1, 3], 1), ([1, 30, 30, 30], 0)], ids=["tied to a window", "a small Taylor cell"]
)
def test_a_sign_that_does_not_average_out(weights, split):
    plan = fine_plan(SIGN, weights, 400, split=split, mean_bits=30, distance_bits=30)
    expected = convolved([(-1) ** x for x in range(401)], weights)
    holds(replace(plan, bound=Interval.of(0, 53)), SIGN, expected)  # a constant has no remainder


@pytest.mark.parametrize(("size", "length"), [(10**6, 1), (1, 8)])
def test_the_mean_of_a_sign_times_two_polynomials(size, length):
    values = [(-1) ** x * (size * Fraction(x - 10, 8) ** (length - 1)) ** 2 for x in range(201)]
    bound = product_bound(fine_plan(SIGN, [1, 19], 200, split=0), Interval.of(size, 53), length)
    assert abs(average(masses(200, Fraction(1, 20)), values)) <= fraction(bound.upper)


@pytest.mark.parametrize("value", [Fraction(1, 64), 5, Fraction(11, 2)])
def test_the_size_of_a_summand_holds_its_term(value):
    term = Listed([-value] * 5)
    assert value <= term_summand(fine_plan(term, [1, 1], 4), term).size <= value + 1


@pytest.mark.parametrize("large", [False, True])
def test_a_convolution_whose_table_errs_in_one_cell(large):
    """The small cell is the product, and the large one is the last."""
    errors = [Fraction(int((x > 50) == large), 64) for x in range(101)]
    term = Listed([x % 3 for x in range(101)], errors)
    term.table = lambda xs, scale: Listed.table(term, xs, scale)._replace(radius=int(errors[xs[0]] * 2**scale))
    plan = fine_plan(term, [1, 99], 100, scale=60)
    assert holds(plan, term, convolved(term.values, [1, 99]), convolves=True)[0] < 1


def test_a_rounded_law():
    term = named("zhang", 10)
    widths = holds(
        fine_plan(term, [1, 2, 3], 10), term, convolved(terms("zhang", 10, 3), [1001, 2000, 2999]), gap=mpq(1, 600)
    )
    assert widths[0] < 10
    seen = Listed([0] + [1] * 10)  # every occupied cell moves the sum
    (mean, _) = enclose_planned(fine_plan(seen, [1], 10), seen, convolves=False, k=20, distance=mpq(1))
    assert contains(mean, convolved(seen.values, [1] * 20)[0])


def test_the_entropy_of_a_law():
    for weights in ([1, 2, 3], [5, 7], [3, 11, 12]):
        sample = fine_plan(Listed([0]), weights, 1).sample
        found = rounded_entropy(sample, mpq(0), Law(weights), 8)
        assert contains(found, law_value("zhang", weights))
        assert width(found) < 7 / 2**8
    alone = fine_plan(Listed([0]), [999], 1).sample
    found = rounded_entropy(alone, mpq(1, 1000), Law([1, 999]), 100)
    assert contains(found, law_value("zhang", [1, 999]))
    assert width(found) < 0.02
    spread = [999_000] + [1] * 1000
    assert contains(rounded_entropy(alone, mpq(1, 1000), Law(spread), 100), law_value("zhang", spread))


@precise
def lerch(p, n):
    q = ball(1 - p)
    return (-ball(p).log() - sum(q**v / v for v in range(1, n))) / q**n


@pytest.mark.parametrize("goal", [3, 10, 40])
def test_the_two_series_of_lerchs_function(goal):
    far = special.lerch_far(Interval.of(mpq(1, 2), 400), 300, goal)
    near = special.lerch_near(Interval.of(mpq(1, 99), 400), 300, goal)
    assert contains(far, lerch(Fraction(1, 3), 300))
    assert contains(near, lerch(Fraction(1, 100), 300))
    assert max(width(far), width(near)) < 30 / 2**goal


@pytest.mark.parametrize("bits", [3, 6, 10, 16])
@pytest.mark.parametrize(("p", "n"), [(Fraction(1, 100), 300), (Fraction(1, 3), 3), (Fraction(1, 3), 2)])
def test_lerchs_binomial_sum_with_coarse_odds(p, n, bits):
    assert contains(special.lerch_near(Interval.of(mpq(p / (1 - p)), bits), n, 30), lerch(p, n))


def test_the_cells_that_are_left_out_of_the_missed():
    weights, n = [10, 13, 14, 40], 200
    shares = [Fraction(weight, 77) for weight in weights]
    unseen = missed.expected_missed(Law(weights), n, 8)
    assert contains(unseen.at(0), sum((1 - p) ** n for p in shares))
    assert width(unseen.interval) < fraction(unseen.interval.lower) / 100
    shortfall = missed.zhang_shortfall(Law(weights), n, 8)
    assert contains(shortfall.at(0), precise(lambda: sum(ball(p * (1 - p) ** n) * lerch(p, n) for p in shares))())


@pytest.mark.parametrize("name", ["zhang", "richness"])
def test_the_bias_as_a_difference_where_many_cells_are_missed(name):
    law, n = Law("linear:1500"), 3
    assert not missed.is_sum_quicker(law, n, 40, for_zhang=name == "zhang")
    shares = [Fraction(weight, 750 * 1501) for weight in range(1, 1501)]
    if name == "zhang":
        shortfall = precise(lambda: -sum(ball(p * (1 - p) ** n) * lerch(p, n) for p in shares))()
    else:
        shortfall = -sum((1 - p) ** n for p in shares)
    assert contains(moments(law, n, estimator=name, digits=10).bias, shortfall)


def test_the_variance_of_richness_from_the_missed():
    for weights in ([1, 1], [1, 1, 1, 1]):
        found = missed.richness_variance(missed.expected_missed(Law(weights), 9, 100))
        assert contains(found.at(0), convolved([0] + [1] * 9, weights)[1])
