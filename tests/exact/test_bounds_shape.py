"""The two routes to the third and fourth moments, with one truncation after another made coarse, against Arb."""

import contextlib
import functools
import math
from fractions import Fraction

import arb_reference as ref
import pytest
from gmpy2 import mpq, mpz

from exactent import Law
from exactent.arithmetic.polynomial import Polynomial
from exactent.exact.cells import whole_weights
from exactent.exact.shape import convolution
from exactent.exact.shape.conditioning import conditioned_moments
from exactent.exact.shape.convolution import convolved_moments
from exactent.exact.shape.dispatch import central_moments, enclose_shape
from exactent.exact.shape.plan import Plan
from exactent.exact.shape.poisson_cells import PoissonCells
from exactent.exact.weights import LogTable, poisson_window
from exactent.laws.law import weights_of

SMALL = [("1,2", 2), ("1,1,1", 3), ("linear:4", 12), ("uniform:1000", 8), ("1,1000000", 20), ("1,2,2,9", 90)]
LARGE = [("1,2", 600), ("uniform:50", 150), ("1,30,400", 300)]


def exact_sample(text, n):
    return whole_weights(Law(text), n, 100)[0]


@functools.cache
def raw_moments(text, n):
    return ref.raw_moments(weights_of(Law(text))[0], n)


@functools.cache
def true_moments(text, n):
    return ref.entropy_moments(weights_of(Law(text))[0], n)[1:]


@pytest.mark.parametrize(("text", "n"), SMALL + LARGE)
def test_the_chosen_route_meets_its_width(text, n):
    truths = true_moments(text, n)
    for bits in (4, 14, 100):
        enclosures = enclose_shape(Law(text), n, bits)
        assert all(map(ref.contains, enclosures, truths))
        for enclosure, truth in zip(enclosures, truths, strict=True):
            assert ref.width(enclosure) <= 16 * abs(ref.ends(truth)[0]) / 2**bits


@pytest.mark.parametrize(("text", "n"), SMALL)
def test_convolution_in_coarse_fixed_point(text, n):
    sample, judged = exact_sample(text, n), 0
    for scale in range(4, 40):
        with contextlib.suppress(ZeroDivisionError):  # the mass is not yet told from 0
            assert all(map(ref.contains, convolved_moments(sample, scale=scale, bits=200), raw_moments(text, n)))
            assert all(
                map(ref.contains, central_moments(sample, mpq(0), plan=None, scale=scale), true_moments(text, n))
            )
            judged += 1
    assert judged >= 15


@pytest.mark.parametrize(("text", "n"), SMALL)
@pytest.mark.parametrize(("window_bits", "scale"), [(8, 80), (14, 80), (24, 80), (200, 6), (200, 20)])
@ref.precise
def test_a_convolution_cell_is_within_its_radius(text, n, window_bits, scale, monkeypatch):
    monkeypatch.setattr(convolution, "poisson_window", lambda top, bottom, _: poisson_window(top, bottom, window_bits))
    sample = exact_sample(text, n)
    for weight, _ in sample.cells:
        expected = mpq(n * weight, sample.total)
        window, masses = poisson_window(n * weight, sample.total, window_bits), ref.poisson(expected, n + 1)
        factor = 2**window_bits / masses[int(expected // 1)] / int(sum(window.weights))
        group = convolution._cell(sample, weight, LogTable(scale, n))
        for r, moment in enumerate(group.moments):
            moment.coefficients[:0] = [0] * group.start
            assert ref.distance(moment, [factor * x * ref.f(t) ** r for t, x in enumerate(masses)]) <= moment.radius


def test_ends_trimmed_from_a_convolution_join_the_radius():
    """The mass rounds to 0 at both ends, where the higher moments are still large."""
    values = [[0, 256, 0], *[[10**6, 256, 10**7]] * 4]
    group = convolution._Group(0, [Polynomial([mpz(x) for x in row], 0, 8) for row in values])
    one = convolution._Group(0, [Polynomial([mpz(256 * (r == 0))], 0, 8) for r in range(5)])
    joined = group.joined(one, 2)
    assert joined.start == 1
    for moment in joined.moments[1:]:
        assert moment.coefficients == [256]
        assert 0 <= moment.radius - 11 * 10**6 < 100


@pytest.mark.parametrize(("text", "n"), SMALL[2:] + LARGE)
@ref.precise
def test_conditioning_cut_short(text, n):
    sample = exact_sample(text, n)
    for length in sorted({2, 3, 6, min(n, 20), min(n, 70)}):
        moments, centre = conditioned_moments(Plan(sample, 120, length), scale=250, bits=400)
        assert all(map(ref.contains, moments, ref.shifted(raw_moments(text, n), -ref.f(n) - n - int(centre))))


@pytest.mark.parametrize(("text", "n"), LARGE)
@pytest.mark.parametrize(("goal", "scale"), [(-60, 200), (-30, 200), (0, 200), (60, 30), (60, 60), (30, 200)])
def test_conditioning_on_coarse_cells(text, n, goal, scale):
    sample = exact_sample(text, n)
    enclosures = central_moments(sample, mpq(0), plan=Plan(sample, goal, 120), scale=scale)
    assert all(map(ref.contains, enclosures, true_moments(text, n)))


@pytest.mark.parametrize(("text", "n"), LARGE[::2])
def test_a_plan_meets_its_goal(text, n):
    sample = exact_sample(text, n)
    enclosures = central_moments(sample, mpq(0), plan=Plan.for_goal(sample, 20), scale=250)
    assert all(map(ref.contains, enclosures, true_moments(text, n)))
    assert ref.width(enclosures[2]) * n**4 <= 2**-16


@pytest.mark.parametrize("weights", [[1, 10**9], [10**7, 10**9 + 7], [3**20, 5**14, 7**11]])
@pytest.mark.parametrize("n", [2, 9])
def test_a_coarsely_rounded_law(weights, n):
    for bits in (0, 4, 10):
        enclosures = central_moments(*whole_weights(Law(weights), n, bits), plan=None, scale=100)
        assert all(map(ref.contains, enclosures, ref.enumerated_moments(weights, n)[1:]))


def check_cumulants(expected, rho, length, scale, compute):
    """The largest radius of a cell's four cumulants, once each is seen to hold the true series."""
    n = 5000
    cumulants = compute(PoissonCells(n, mpq(rho), length, LogTable(scale, 2**64 * n)))
    for cumulant, truth in zip(cumulants, ref.poisson_cumulants(n, expected, rho, length), strict=True):
        assert ref.distance(cumulant, truth) <= cumulant.radius
    return Fraction(int(max(cumulant.radius for cumulant in cumulants)), 2**scale)


SERIES = [(Fraction(1, 50), 1), (Fraction(1, 10), 6), (Fraction(1), 12)]


@pytest.mark.parametrize("expected", [Fraction(1, 1000), Fraction(2, 3), Fraction(7), Fraction(121, 3)])
@pytest.mark.parametrize(("rho", "length"), SERIES)
def test_poisson_windows(expected, rho, length):
    def radius(weight_bits, scale):
        return check_cumulants(
            expected, rho, length, scale, lambda cells: cells.by_window(mpq(expected), weight_bits=weight_bits)
        )

    for bits in (2, 5, 12, 30):
        radius(bits, 150)
        radius(300, bits)
    assert radius(400, 200) < 2**-80


@pytest.mark.parametrize(("rho", "length"), SERIES)
def test_the_shift_expansion_is_within_its_radius(rho, length):
    """z^3 exp(-expected (z - 1)), by the binomial theorem."""
    expected = Fraction(22, 7)
    truths = [
        rho**j * sum(math.comb(3, j - i) * (-expected) ** i / math.factorial(i) for i in range(j + 1))
        for j in range(length)
    ]
    series = PoissonCells(10, mpq(rho), length, LogTable(8, 10))._shift_expansion(3, mpq(expected), 8)
    assert ref.distance(series, truths) <= series.radius <= 2 * length


@pytest.mark.parametrize("expected", [Fraction(5), Fraction(121, 3), Fraction(600)])
@pytest.mark.parametrize(("rho", "length"), [(Fraction(1, 50), 1), (Fraction(1, 20), 6), (Fraction(1, 5), 12)])
def test_poisson_taylor_series(expected, rho, length):
    def radius(degree, bits, scale):
        return check_cumulants(
            expected, rho, length, scale, lambda cells: cells.by_taylor(mpq(expected), degree=degree, bits=bits)
        )

    for degree in (8, 9, 15):
        radius(degree, 150, 150)
    for bits in (0, 5, 20):
        radius(60, bits, 150)
        radius(60, 150, bits)
    assert expected < 600 or radius(80, 150, 150) < 2**-20
