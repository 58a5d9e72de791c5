"""The expansions that a band of Poisson cells shares, with one truncation after another made coarse, against Arb."""

import cmath
import math
import random
from fractions import Fraction
from itertools import pairwise

import arb_reference as ref
import pytest
from flint import arb, arb_poly
from gmpy2 import mpq, mpz

from exactent.arithmetic.interval import Interval, log_of
from exactent.arithmetic.logarithms import LogTable
from exactent.arithmetic.polynomial import Polynomial
from exactent.engines.common.bands import PowerSums
from exactent.engines.common.cells import Multinomial
from exactent.engines.common.windows import Window
from exactent.engines.shape import poisson_taylor, poisson_window
from exactent.engines.shape.bands import PoissonBand
from exactent.engines.shape.poisson_taylor import PowerMoments, taylor_cumulants
from exactent.engines.shape.poisson_window import window_cumulants

N = 5000


def band_of(centre, spread, rho, length):
    return PoissonBand(mpq(centre), mpq(spread), mpq(rho), length)


def cells_at(*cells):
    """A sample with these (expected count, number of cells)."""
    common = math.lcm(*(int(expected.denominator) for expected, _ in cells))
    return Multinomial(N, mpz(N * common), [(mpz(expected * common), count) for expected, count in cells])


def check_ends(band, cumulants):
    """The largest radius of a band's cumulants, once they are seen to hold the truth at both of its ends."""
    for expected in {band.centre * (1 - band.spread), band.centre * (1 + band.spread)}:
        truths = ref.poisson_cumulants(N, ref.fraction(expected), ref.fraction(band.rho), band.length)
        for cumulant, truth in zip(band.summed(cumulants, cells_at((expected, 1))), truths, strict=True):
            assert ref.distance(cumulant, truth) <= cumulant.radius
    return max(Fraction(int(cumulant.radius), 2**cumulant.scale) for cumulant in cumulants)


@pytest.mark.parametrize("centre", ["1/1000", "2/3", "7", "121/3"])
@pytest.mark.parametrize(
    ("spread", "rho", "length"), [(0, "1/50", 1), (0, "1/10", 6), (0, 1, 12), ("1/8", "1/10", 6), ("7/8", 1, 12)]
)
def test_poisson_windows(centre, spread, rho, length):
    band = band_of(centre, spread, rho, length)
    enough = 130 + int(4 * band.centre * band.sigma**2) if spread else length
    fine = 200 + int(3 * band.centre * band.sigma)

    def radius(*, terms=enough, bits=fine, scale=fine):
        return check_ends(band, window_cumulants(band, N, LogTable(scale, N), terms=terms, bits=bits))

    if enough > 400:  # only the tail is cheap to try
        assert radius(terms=2) > 1
        return
    for coarse in (2, 5, 12, 30):
        radius(bits=coarse)
        radius(scale=coarse)
        radius(terms=coarse if spread else length)
    assert radius() < 2**-60


@pytest.mark.parametrize(("centre", "stop"), [("1/2", 2), ("1/2", 90), ("121/3", 60)])
@pytest.mark.parametrize("n", [2, 10**18])
def test_past_its_start_the_tail_of_a_window_is_geometric(centre, stop, n):
    """Steps 1 and 3 of rule POISSON-WINDOW."""
    band = band_of(centre, 0, 1, 1)
    start = poisson_window._tail_start(band, Window(0, [mpz(1)] * stop, 0))
    here, after = (x * (1 + math.log(max(n, x))) for x in (start, start + 1))
    assert start >= stop
    assert band.centre / (start + 1) <= mpq(1, 4)
    assert after < 1.04 * here


@pytest.mark.parametrize(("n", "terms"), [(2, 1), (2, 900), (10**18, 1), (10**18, 900)])
def test_the_size_of_phi_is_bounded_on_all_counts_that_matter(n, terms):
    largest = max(abs(x * math.log(x / n) - x) for x in range(1, 32 + terms))
    assert largest <= poisson_window._largest_phi(32, n, terms=terms) <= 5 * largest


@pytest.mark.parametrize("terms", [2, 20, 60])
def test_the_tail_of_a_window_holds_for_a_function_that_resonates(terms):
    """E cos(sigma X) is the real part of exp(centre y (e^(i sigma) - 1))."""
    band = band_of(300, "1/8", "1/8", 1)
    rate = 300 * (cmath.exp(1j * float(band.sigma)) - 1)
    tail = sum(
        abs((cmath.exp(rate) * (rate * float(band.sigma)) ** j).real) / math.factorial(j) for j in range(terms, 150)
    )
    assert tail <= float(poisson_window._relative_error(band, Window(0, [mpz(1)], 0), terms=terms, scale=999))


@pytest.mark.parametrize("centre", ["5", "121/3", "600"])
@pytest.mark.parametrize(
    ("spread", "rho", "length"),
    [(0, "1/50", 1), (0, "1/20", 6), (0, "1/5", 12), ("1/16", "1/20", 6), ("3/4", "1/50", 2)],
)
def test_poisson_taylor_polynomials(centre, spread, rho, length):
    band = band_of(centre, spread, rho, length)

    def radius(*, degree=60, bits=150, scale=150):
        return check_ends(band, taylor_cumulants(band, N, degree=degree, bits=bits, scale=scale))

    for degree in (8, 9, 15):
        radius(degree=degree)
    for coarse in (0, 5, 20):
        radius(bits=coarse)
        radius(scale=coarse)
    assert band.centre < 600 or band.spread > 0.5 or radius(degree=90) < 2**-20


@pytest.mark.parametrize(
    ("centre", "spread", "rho", "length"),
    [(600, 0, "1/600", 1), (600, "1/2", "1/600", 1), (300, 0, "1/4", 40), (400, "1/2", "1/3", 90)],
)
@ref.precise
def test_the_remainder_holds_for_a_function_that_resonates(centre, spread, rho, length):
    """2 U^8 cos(rho X), at the top of the band."""
    band = band_of(centre, spread, rho, length)
    expected, norm = band.centre * (1 + band.spread), 0
    masses = ref.poisson(expected, 2 * int(expected))
    turn = ref.ball(band.rho) if length > 1 else arb(0)
    values = [2 * ref.ball(Fraction(x - centre, centre) ** 8) * (turn * x).cos() for x in range(len(masses) + length)]
    for j in range(length):
        mean = sum(mass * value for mass, value in zip(masses, values, strict=False))
        norm += abs(mean) * ref.ball(expected * band.rho) ** j / math.factorial(j)
        values = [after - before for before, after in pairwise(values)]
    assert ref.ends(norm)[1] <= ref.fraction(poisson_taylor._remainder(band, 8).lower) <= 10**4 * ref.ends(norm)[1]


@pytest.mark.parametrize("centre", [5, 30, 10**6])
def test_the_remainder_covers_the_exact_mean_of_cosh(centre):
    """Steps 2 to 4 of rule POISSON-TAYLOR, with a Poisson count's generating function in place of Bernstein's bound."""
    rate = poisson_taylor.chernoff_rate(centre, 0, 8)
    cosh = sum(math.exp(centre * (math.expm1(t) - t)) for t in (rate, -rate)) / 2
    bound = 2 * math.sqrt(math.factorial(16) * cosh) / (rate * centre) ** 8
    assert bound <= float(poisson_taylor._remainder(band_of(centre, 0, "1/1000000", 1), 8))


@pytest.mark.parametrize("log_p", [0, -(10**9)])
@ref.precise
def test_the_remainder_grows_with_the_centre_and_the_logarithm(log_p):
    masses = ref.poisson(100, 400)
    values = [ref.f(x) - x * arb(100).log() + (log_p - 1) * (x - 100) for x in range(400)]
    band = band_of(100, 0, "1/100", 1)
    moments = poisson_taylor.taylor_moments(band, Interval.of(log_p, 60), degree=8, bits=200, scale=50)
    for r, moment in enumerate(moments, 1):
        truth = sum(mass * math.prod([value] * r) for mass, value in zip(masses, values, strict=True))
        assert ref.distance(moment, [truth]) <= moment.radius


@ref.precise
def test_the_constant_carries_the_error_of_its_logarithm(monkeypatch):
    monkeypatch.setattr(poisson_taylor, "log_of", lambda value, _: log_of(value, 4))
    monkeypatch.setattr(poisson_taylor, "taylor_moments", lambda *_, **__: [Polynomial([mpz(0)], 0, 30)] * 4)
    mean, *_ = taylor_cumulants(band_of(100, 0, "1/100", 1), 700, degree=8, bits=30, scale=30)
    assert ref.distance(mean, [-100 * (arb(7).log() + 1)]) <= mean.radius


@pytest.mark.parametrize(("log_bits", "scale"), [(4, 30), (100, 5)])
@ref.precise
def test_the_polynomial_for_phi_is_within_its_radius(log_bits, scale):
    truths = [0, -arb(7).log(), *(Fraction((-1) ** a, a * (a - 1)) for a in range(2, 20))]
    phi = poisson_taylor._centred_phi(log_of(mpq(1, 7), log_bits), degree=20, scale=scale)
    assert ref.distance(phi, truths) <= phi.radius


@pytest.mark.parametrize("centre", [Fraction(7, 3), Fraction(100, 3), Fraction(10**6, 7)])
def test_the_moments_of_the_powers_are_within_their_bounds(centre):
    """Against E X^b = sum of Stirling numbers times (centre y)^i."""
    degree, stirling = 12, [[1]]
    for _ in range(degree):
        stirling.append(
            [i * x + before for i, (x, before) in enumerate(zip([*stirling[-1], 0], [0, *stirling[-1]], strict=True))]
        )
    table = poisson_taylor._power_moments(band_of(centre, "1/8", "1/8", 3), degree=degree, bits=4)
    for a in range(degree):
        terms = [
            (i, (-1) ** (a - b) * math.comb(a, b) * ways * centre ** (i - b))
            for b in range(a + 1)
            for i, ways in enumerate(stirling[b])
        ]
        truths = [sum(math.comb(i, j) * term for i, term in terms) for j in range(a + 1)]
        errors = (abs(true * 2**table.scale - int(table.columns[j][a - j])) for j, true in enumerate(truths))
        assert sum(errors) <= table.error
        assert sum(map(abs, truths)) <= table.norm


@pytest.mark.parametrize(("error", "radius"), [(3, 0), (0, 3)])
def test_both_errors_of_an_expectation(error, radius):
    """A coefficient of 100 + radius times a moment of 50 + error."""
    table = PowerMoments([[mpz(50)]], 50 + error, error, 0)
    value = table.expectation(Polynomial([mpz(100)], radius, 0), mpq(1), factor=mpq(1), scale=0)
    assert ref.distance(value, [(100 + radius) * (50 + error)]) <= value.radius <= 302


def random_band(rng):
    size, width = rng.choice([Fraction(1, 10**9), 3, 10**20]), rng.choice([1, 1000, 10**30])
    expected = sorted({size * (1 + Fraction(rng.randint(-999, 999), 1000 * width)) for _ in range(6)})
    band = PoissonBand.around(mpq(expected[0]), mpq(expected[-1]), rho=mpq(rng.choice([1, 7, 1024]), 1024), length=4)
    return band, [(mpq(value), rng.choice([1, 1, 10**6])) for value in expected]


@pytest.mark.parametrize("seed", range(30))
def test_a_band_holds_its_cells_and_their_power_sums(seed):
    band, cells = random_band(random.Random(seed))
    positions = [((expected / band.centre - 1) / band.spread, count) for expected, count in cells]
    assert all(abs(position) <= 1 for position, _ in positions)
    sums = band.power_sums(cells_at(*cells), band.spread, terms=9, bits=6)
    for i, value in enumerate(sums.values):
        assert abs(64 * sum(count * position**i for position, count in positions) - value) <= sums.error


@pytest.mark.parametrize("seed", range(30))
@ref.precise
def test_the_sum_over_a_band(seed):
    rng = random.Random(seed)
    band, cells = random_band(rng)
    stored, radius = [rng.randint(-(10**9), 10**9) for _ in range(rng.randint(1, 9))], rng.choice([0, 10**5])
    true = arb_poly([stored[0] + radius, *stored[1:]]) * arb(2) ** -8
    total = arb_poly([0])
    for expected, count in cells:
        y = arb_poly([1, ref.ball(band.rho)]) * ref.ball(expected / band.centre)
        total += true((y - 1) * ref.ball(1 / band.sigma)) * count
    (summed,) = band.summed([Polynomial(list(map(mpz, stored)), radius, 8)], cells_at(*cells))
    count = sum(count for _, count in cells)
    assert ref.distance(summed, [total[j] for j in range(4)]) <= summed.radius <= 2 * count * (radius + 1) + 6


@pytest.mark.parametrize("seed", range(5))
def test_u_has_a_norm_of_one_at_the_top_of_a_band(seed):
    """Step 1 of rule BAND."""
    band, _ = random_band(random.Random(seed))
    u = Polynomial([mpz(0), mpz(1) << 200], 0, 200)
    (at_top,) = band.summed([u], cells_at((band.centre * (1 + band.spread), 1)))
    assert abs(at_top.norm() - 2**200) <= at_top.radius <= 10


def test_the_floors_of_a_dilation_join_the_radius():
    dilated = Polynomial.dilated([2, 8, 26], mpq(1, 3), factor=mpq(1, 3))
    assert ref.distance(dilated, [Fraction(2, 3), Fraction(8, 9), Fraction(26, 27)]) <= dilated.radius <= 3


def test_equal_cells_multiply_the_radius():
    summed = band_of(3, 0, "1/2", 1).summed([Polynomial([mpz(900)], 7, 0)], cells_at((mpq(3), 10)))
    assert summed == [Polynomial([9000], 70, 0)]


def test_the_error_of_the_power_sums_joins_the_radius():
    """The sum of t is 0 +- 1/4, and u = t/2 + (1 + t) w/4 for a spread of 1 and a rho of 1/2."""
    sums = PowerSums([mpz(4), mpz(0)], 1, 2)
    (total,) = band_of(1, 1, "1/2", 2)._substituted([Polynomial([mpz(0), mpz(1600)], 0, 0)], sums, count=1)
    assert ref.distance(total, [200, 500]) <= total.radius <= 403


def test_what_is_cut_from_a_wide_band_joins_the_radius():
    expansion = Polynomial([mpz(900), mpz(900), mpz(900), mpz(5)], 7, 0)
    assert band_of(1, "1/2", "1/2", 1).shortened(expansion) == Polynomial([900, 900, 900], 12, 0)
    assert band_of(1, 0, "1/2", 1).shortened(expansion) == Polynomial([900], 7, 0)
