"""Rules TERM-BAND, BAND-WINDOW and BAND-TAYLOR. Each error term alone holds the truth in some case here."""

import math
import random
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise, product
from types import SimpleNamespace

import pytest
from arb_estimators import SUMS, convolved, terms, with_errors
from arb_reference import ball, binomial, contains, distance, ends, fraction, precise, width
from flint import arb, arb_poly
from gmpy2 import mpq, mpz
from sum_checks import Listed, fine_plan, holds, named

import exactent
from exactent.arithmetic.interval import Interval
from exactent.arithmetic.polynomial import Polynomial
from exactent.engines.common.bands import Band, PowerSums, centre_and_spread
from exactent.engines.sums import band_plan, band_taylor, bands, sum_moments
from exactent.engines.sums.band_taylor import signed_factor, taylor_expansions
from exactent.engines.sums.band_window import omitted_factor, window_expansions
from exactent.engines.sums.cell import SlidingTable
from exactent.engines.sums.plan import TermBand
from exactent.engines.sums.taylor import CountSpread
from exactent.estimators.terms.algebra import SIGN

WEIGHTS = [18, 20, 20, 23, 59, 60]  # the first three entries form a band
NO_BOUND = Interval.of(0, 53)


def banded(term, n, *, weights=WEIGHTS, rho=Fraction(1, 8), **changes):
    """A plan whose one band holds all but the two largest entries, and that band."""
    plan = fine_plan(term, weights, n)
    cells, total = plan.sample.cells[:-2], plan.sample.total
    lowest, highest = (mpq(n * weight, total) for weight, _ in (cells[0], cells[-1]))
    band = Band(*centre_and_spread(lowest, highest, mpq(1, 8)), mpq(rho))
    step = TermBand(0, len(cells), band, min(n, 30), False, n + 1, 280, 150)._replace(**changes)
    return replace(plan, bands=(step,)), step


@precise
def errors(plan, step, expansion, values):
    """The size of an expansion's error, and its largest error at a cell, in its units."""
    n, band, sizes, at_cells = plan.sample.n, step.band, [], []
    stored = arb_poly([int(x) for x in expansion.coefficients])
    for weight, _ in plan.sample.cells[step.start : step.stop]:
        p = arb_poly([1, ball(band.rho)]) * ball(mpq(weight, plan.sample.total))
        mean, rest = arb_poly([]), arb_poly([1])
        for x in range(n, -1, -1):  # Horner's rule, for the sum of C(n, x) g(x) p^x (1 - p)^(n - x)
            mean, rest = mean * p + rest * (ball(values[x]) * math.comb(n, x)), rest * (1 - p)
        u = (p * ball(n / band.centre) - 1) * ball(1 / band.sigma)
        error = mean * 2**expansion.scale - stored(u)
        sizes.append(ends(sum(map(abs, error.coeffs()), arb(0)))[0])
        at_cells.append(ends(abs(error[0]))[0])
    return max(sizes), max(at_cells)


def check(plan, step, expansions, values):
    """Gives the larger radius."""
    mean, square = expansions
    assert errors(plan, step, mean, values)[0] <= mean.radius
    assert errors(plan, step, square, precise(lambda: [x * x for x in values])())[1] <= square.radius
    return Fraction(int(max(mean.radius, square.radius)), 2**step.scale)


def check_window(term, **changes):
    plan, step = banded(term, len(term.values) - 1, **changes)
    return check(plan, step, window_expansions(plan, step, SlidingTable(term, plan.scale)), term.values)


SIGNS = [1000 * (-1) ** x for x in range(61)]
ROUGH = [1000 * (x * x % 7 - 3) for x in range(61)]


@pytest.mark.parametrize("terms_kept", [1, 2, 6, 25])
def test_few_powers_of_a_window_band(terms_kept):
    assert check_window(Listed(ROUGH), terms=terms_kept) < 10**8 / math.sqrt(math.factorial(terms_kept))


@pytest.mark.parametrize("rho", [Fraction(1, 8), 1])
@pytest.mark.parametrize("bits", [2, 4, 10, 25])
@pytest.mark.parametrize("term", [Listed(SIGNS), Listed([0] * 61, SIGNS)], ids=["term", "table's error"])
def test_coarse_weights_of_a_window_band(term, bits, rho, monkeypatch):
    monkeypatch.setattr("exactent.engines.sums.band_window.omitted_factor", lambda *_: NO_BOUND)
    plan, step = banded(term, 60, rho=rho, terms=30, kernel_bits=bits)
    fine, coarse = (window_expansions(plan, x, SlidingTable(term, 300)) for x in (step._replace(kernel_bits=280), step))
    for one, other in zip(fine, coarse, strict=True):
        assert (one + other * -1).norm() <= other.radius


def test_the_weights_of_the_square_are_charged_with_the_square_of_the_bound():
    check_window(Listed([10**6 * (x > 12) for x in range(61)]), rho=0, terms=30, kernel_bits=10)


@pytest.mark.parametrize("rho", [0, 3])
def test_the_table_of_a_window_band(rho):
    """Errors that alternate have large derivatives."""
    check_window(Listed([1] * 21, [Fraction((-1) ** (x * rho), 64) for x in range(21)]), rho=rho)


def test_the_floors_of_a_window_band():
    check_window(Listed([x * x % 7 for x in range(41)]), rho=Fraction(1, 100), scale=8)


def test_a_term_that_is_large_only_past_the_table():
    term = Listed([int(x > 13) for x in range(41)])
    check_window(term, weights=[2, 3, 500, 501], rho=12, terms=2, kernel_bits=60)


@pytest.mark.parametrize(("sigma", "terms_kept"), [(mpq(1, 25), 3), (mpq(1, 12), 12), (mpq(1, 4), 3), (mpq(1), 999)])
def test_the_factor_of_the_omitted_powers(sigma, terms_kept):
    """Cauchy and Schwarz are sharp, so some function attains this sum."""
    exact = sum(math.comb(1000, j) * (sigma**2 / 4) ** j for j in range(terms_kept, 1001))
    assert fraction(exact) <= fraction(omitted_factor(1000, mpq(1, 5), sigma, terms_kept).upper) ** 2


def test_the_factor_of_the_derivatives_is_nearly_attained():
    plan, step = banded(Listed([0]), 400, rho=Fraction(1, 4))
    exact = (1 + Fraction(23, 177) / 16) ** 200
    assert exact <= fraction(plan.derivative_factor(step).upper) < 1.01 * exact


@pytest.mark.parametrize("name", SUMS[1:])
@pytest.mark.parametrize(("length", "bits"), [(2, 200), (12, 200), (12, 30)])
def test_a_taylor_band_of_each_term(name, length, bits):
    term = named(name, 150)
    plan, step = banded(term, 150, by_taylor=True, terms=length, kernel_bits=bits, scale=min(bits, 150))
    check(plan, step, taylor_expansions(plan, step, term), terms(name, 150, 3))


def without_series(norm):
    """A term whose Taylor polynomial is 0, and whose whole series has this norm."""
    return SimpleNamespace(
        alternates=False,
        bound=lambda n: Interval.of(norm, 53),
        series=lambda centre, length, scale: Polynomial([mpz(0)], 0, scale),
    )


@pytest.mark.parametrize(("rho", "weights", "n"), [(0, WEIGHTS, 150), (2, WEIGHTS, 150), (0, [10, 30, 31, 32], 400)])
def test_the_remainder_of_a_taylor_band(rho, weights, n):
    term = without_series(1000)
    plan, step = banded(term, n, weights=weights, rho=rho, terms=1)
    centre = int(step.band.centre // 1)
    values = [1000 * Fraction(x - centre, centre - 2) * (2 <= x <= 2 * centre - 2) for x in range(n + 1)]
    check(plan, step, taylor_expansions(replace(plan, bound=NO_BOUND), step, term), values)


@pytest.mark.parametrize("rho", [0, 2])
def test_the_counts_past_the_series_of_a_taylor_band(rho):
    term = without_series(0)
    plan, step = banded(term, 150, rho=rho, terms=4)
    values = [10**6 * (x > 2 * int(step.band.centre // 1) - 2) for x in range(151)]
    check(plan, step, taylor_expansions(replace(plan, bound=Interval.of(10**6, 53)), step, term), values)


@pytest.mark.parametrize("rho", [0, Fraction(1, 2), 2])
def test_the_sign_in_a_taylor_band(rho, monkeypatch):
    monkeypatch.setattr(CountSpread, "moment", lambda *_: NO_BOUND)  # a constant has no remainder
    term = (SIGN + 1) * 1000
    plan, step = banded(term, 60, rho=rho, terms=1)
    values = [1000 + 1000 * (-1) ** x for x in range(61)]
    check(plan, step, taylor_expansions(replace(plan, bound=NO_BOUND), step, term), values)


@pytest.mark.parametrize("rho", [0, Fraction(1, 2), 2])
def test_the_sign_times_a_high_power(rho):
    plan, step = banded(SIGN, 100, rho=rho, terms=13)
    centre = int(step.band.centre // 1)
    values = [(-1) ** x * Fraction(x - centre, centre - 2) ** 12 for x in range(101)]
    assert errors(plan, step, Polynomial([0], 0, 0), values)[0] <= fraction(signed_factor(plan, step).upper)


@pytest.mark.parametrize("p", [Fraction(1, 10), Fraction(3, 10)])
@precise
def test_the_spread_of_a_count_far_from_its_centre(p):
    spread, masses = CountSpread(80, offset=mpq(40), variance=mpq(84)), binomial(400, p)
    sizes = [abs(Fraction(x - 80, 78)) for x in range(401)]
    assert sum(mass for mass, t in zip(masses, sizes, strict=True) if t > 1) < ball(spread.beyond_one().upper) < 0.002
    for power in (2, 20):
        assert sum(mass * ball(t**power) for mass, t in zip(masses, sizes, strict=True)) < ball(
            spread.moment(power).upper
        )


def test_both_errors_of_the_mean_of_the_basis():
    """The factors are 1, 10/3, 10 and 80/3."""
    found = band_taylor._in_u(Polynomial([mpz(1)] * 4, 100, 0), 10, mpq(1, 3))
    assert distance(found, [1, Fraction(10, 3), 10, 101 * Fraction(80, 3)]) <= found.radius
    found = band_taylor._in_u(Polynomial([mpz(1)] * 4, 0, 0), 10, mpq(1, 3))
    assert distance(found, [1, Fraction(10, 3), 10, Fraction(80, 3)]) <= found.radius


@pytest.mark.parametrize("radius", [0, 10**4])
def test_the_derivatives_of_a_stored_mean(radius):
    """With sigma = rho the true mean may be off by its whole radius in the coefficient of w."""
    band, stored = Band(mpq(5), mpq(0), mpq(2, 7)), [random.Random(j).randint(-(10**6), 10**6) for j in range(5)]
    first = next(bands._derivatives(Polynomial(list(map(mpz, stored)), radius, 0), band, 1))
    true = [(j + 1) * after + j * here * Fraction(2, 7) for j, (here, after) in enumerate(pairwise([*stored, 0]))]
    assert distance(first, [true[0] + radius, *true[1:]]) <= first.radius


def test_the_square_of_a_derivative():
    square = bands._squared(Polynomial([mpz(700)], 50, 3))
    assert distance(square, [Fraction(750, 8) ** 2]) <= square.radius


def test_both_errors_of_a_sum_over_the_cells():
    found = bands._summed(Polynomial([mpz(3), mpz(-4)], 5, 0), PowerSums([mpz(6), mpz(0)], 2, 0), 6, mpq(1, 2), 30)
    assert found.rational_ends() == (2 * (18 - 14 - 30), 2 * (18 + 14 + 30))


@pytest.mark.parametrize("orders", [1, 2, 5, 20])
def test_few_orders_of_a_bands_covariances(orders):
    weights = [*[10] * 8, *[11] * 8, 12, 13]
    for values in ([x * (x - 3) for x in range(21)], ROUGH[:21]):
        term, expected = Listed(values), convolved(values, weights)
        plan, _ = banded(term, 20, weights=weights, orders=orders)
        widths = holds(plan, term, expected)
        assert widths[0] < 2**-100
        assert (widths[1] < 2**-60) == (orders == 20)


@pytest.mark.parametrize("name", ["grassberger", "jackknife"])
def test_bands_beside_single_cells_of_either_kind(name):
    weights = [18, 20, 23, 29, 30]
    term, expected = named(name, 600, 5), convolved(terms(name, 600, 5), weights)
    for by_taylor, split in product([False, True], [0, 2, 4, 5]):
        plan, _ = banded(term, 600, weights=weights, rho=Fraction(1, 20), by_taylor=by_taylor, terms=24)
        plan = replace(plan, split=split, mean_bits=25, distance_bits=25, pair_bits=40)
        assert holds(plan, term, expected)[0] < fraction(plan.bound.upper) / 1000


@pytest.fixture
def plans(monkeypatch):
    """The plans that are carried out, with bands wherever there can be any."""
    found, enclose = [], sum_moments.enclose_planned
    monkeypatch.setattr(band_plan, "cell_seconds", lambda *_: 1.0)
    monkeypatch.setattr(sum_moments, "convolution_seconds", lambda *_, **__: math.inf)
    monkeypatch.setattr(sum_moments, "enclose_planned", lambda *a, **k: found.append(a[0]) or enclose(*a, **k))
    return found


@pytest.mark.parametrize("name", SUMS[1:])
@pytest.mark.parametrize("weights", [range(1, 31), [*range(1, 20), 10**12]], ids=["linear", "a dominant cell"])
def test_planned_bands_give_the_digits_asked_for(name, weights, plans):
    found = exactent.moments(list(weights), 40, estimator=name, digits=15).values()
    truths = with_errors(name, weights, *convolved(terms(name, 40, len(weights)), weights))
    for quantity in ("mean", "variance", "rmse"):
        assert contains(found[quantity], truths[quantity])
        assert width(found[quantity]) <= abs(ends(truths[quantity])[0]) / 10**15
    assert plans[0].bands


@pytest.mark.parametrize("name", SUMS[1:-1])
@pytest.mark.parametrize("n", [10**5, 10**20])
def test_planned_taylor_bands_agree_with_single_cells(name, n, plans, monkeypatch):
    """These sizes are past Arb's convolution, which judges the single cells."""
    with_bands = exactent.moments(list(range(20, 32)), n, estimator=name, digits=20)
    assert any(step.by_taylor for step in plans[0].bands)
    monkeypatch.setattr(band_plan, "_FEWEST_ENTRIES", 100)
    alone = exactent.moments(list(range(20, 32)), n, estimator=name, digits=20)
    assert (with_bands.mean.value, with_bands.variance.value) == (alone.mean.value, alone.variance.value)


def test_a_users_term_in_bands(plans):
    found = exactent.moments("linear:30", 40, estimator="sqrt(x)", digits=15)
    mean, variance = convolved(precise(lambda: [arb(x).sqrt() for x in range(41)])(), range(1, 31))
    assert contains(found.mean, mean)
    assert contains(found.variance, variance)
    assert plans[0].bands
