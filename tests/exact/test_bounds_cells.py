"""The kernels for single cells and bands, with one truncation after another made coarse, against Arb."""

import functools
import itertools
import math
import operator
import random
from fractions import Fraction

import arb_reference as ref
import pytest
from gmpy2 import mpq, mpz

from exactent.arithmetic.polynomial import Polynomial
from exactent.exact.cells import Goal, Sample
from exactent.exact.variance import beta_integrals, windows
from exactent.exact.variance.beta_integrals import Gregory, beta_sums
from exactent.exact.variance.power_sums import PowerSums
from exactent.exact.variance.windows import window_sums
from exactent.exact.weights import LogTable, binomial_window, poisson_window

ORDERS = 4


def band(n, total, *weights):
    return Sample(n, mpz(total), [(mpz(weight), 1 + index % 3) for index, weight in enumerate(weights)])


SMALL = [band(4, 3, 1), band(30, 1000, 1), band(30, 100, 99), band(200, 100, 1, 2, 30), band(300, 10, 5, 9)]
CROWDED = [band(40, 1000, *range(20, 36)), band(300, 2000, *range(1000, 1016))]
LARGE = [
    band(4, 3, 2),
    band(12, 10, 1),
    band(40, 100, 99),
    band(60, 20, 1, 2, 7),
    band(300, 100, 3),
    band(300, 1000, 200, 201, 202),
    band(1500, 10, 2),
]


def checked(kernel, sample, goal):
    """A kernel's sums, in the order of `cell_sums`, once each is seen to contain its true value."""
    sums = functools.reduce(operator.add, (part for part, _ in kernel(sample, goal, 400)))
    enclosures = [sums.mean, sums.variance, *sums.coefficients, *sums.squares] if goal.orders else [sums.mean]
    truths = ref.cell_sums(sample.n, sample.total, sample.cells, goal.orders)
    assert len(enclosures) == (len(truths) if goal.orders else 1)
    assert [i for i, enclosure in enumerate(enclosures) if not ref.contains(enclosure, truths[i])] == [], goal
    return enclosures


@pytest.mark.parametrize("bits", [1, 2, 3, 5, 8, 20])
def test_a_window_loses_at_most_its_deficit(bits):
    rng = random.Random(bits)
    for _ in range(40):
        n, p = rng.randint(1, 150), Fraction(rng.randint(1, 99), rng.choice([100, 10_000]))
        for window, masses in (
            (binomial_window(n, p.numerator, p.denominator, bits), ref.binomial(n, p)),
            (poisson_window(n * p.numerator, p.denominator, bits), ref.poisson(n * p, 2 * n + 30)),
        ):
            check_window(window, masses, bits)


@ref.precise
def check_window(window, masses, bits):
    unit = max(mass.mid() for mass in masses) / 2**bits
    assert not any(int(weight) > masses[x] / unit + 1e-100 for x, weight in enumerate(window.weights, window.start))
    assert 1 / unit - int(sum(window.weights)) < int(window.deficit) + ref.ball(1e-100)
    assert window.deficit <= 4 * (len(window.weights) + math.isqrt(len(masses))) ** 2


@pytest.mark.parametrize("scale", [0, 1, 7, 60])
@ref.precise
def test_logarithms_are_short_by_less_than_two_units(scale):
    for largest in (3, 127, 10**50):
        logs = LogTable(scale, largest)
        for x in range(max(largest - 100, 1), largest + 1):
            assert 0 <= ref.ball(x).log() * 2**scale - int(logs[x]) < 2


@pytest.mark.parametrize("sample", SMALL)
def test_coarse_windows(sample):
    for bits in range(-40, 12, 3):
        checked(window_sums, sample, Goal(bits, 0, 0))
        checked(window_sums, sample, Goal(bits, bits, ORDERS))


@pytest.mark.parametrize("sample", SMALL)
def test_coarse_rows_on_fine_windows(sample, monkeypatch):
    monkeypatch.setattr(windows, "binomial_window", lambda n, w, total, _: binomial_window(n, w, total, 200))
    for bits in range(-40, 0, 3):
        checked(window_sums, sample, Goal(bits, 0, 0))
        checked(window_sums, sample, Goal(bits, bits, ORDERS))


@pytest.mark.parametrize("sample", CROWDED)
@pytest.mark.parametrize(("orders", "group"), [(ORDERS, 32), (5, 3), (36, 32)])
@pytest.mark.parametrize("fine_windows", [False, True])
def test_coarse_packed_rows(sample, orders, group, fine_windows, monkeypatch):
    """Packing the rows must change no end of any enclosure."""
    weighted_sums, sizes = windows._weighted_sums, []

    def counted(rows, *rest):
        sizes.append(len(rows))
        return weighted_sums(rows, *rest)

    monkeypatch.setattr(windows, "_weighted_sums", counted)
    monkeypatch.setattr(windows, "_LEAST_OVERLAP", 0)
    if fine_windows:
        monkeypatch.setattr(windows, "binomial_window", lambda n, w, total, _: binomial_window(n, w, total, 200))
    for bits in range(-40, 12, 6):
        ends = []
        for rows in (1, group):
            monkeypatch.setattr(windows, "_PACKED_ROWS", rows)
            sizes.clear()
            ends.append([x.rational_ends() for x in checked(window_sums, sample, Goal(bits, bits, orders))])
            assert max(sizes) == min(rows, orders + 2)
        assert ends[0] == ends[1]


@pytest.mark.parametrize("signs", list(itertools.product([1, -1], repeat=3)))
def test_packed_sums_that_fill_their_slots(signs):
    """The largest values and the largest mass that their bit lengths allow."""
    largest, weights = mpz(2**20 - 1), [mpz(2**9), mpz(2**9 - 1)]
    for sizes in ([largest] * 3, [1, largest, 1], [0, 0, largest]):
        values = list(map(operator.mul, signs, sizes))
        rows = [windows._Row([mpz(value)] * 2, 0, 0) for value in values]
        assert windows._weighted_sums(rows, [(weights, slice(0, 2))], 10) == [(x * sum(weights),) for x in values]


@pytest.mark.parametrize(("kernel", "sample"), [*((window_sums, x) for x in SMALL), (beta_sums, LARGE[-1])])
def test_kernels_meet_their_goal(kernel, sample):
    for bits in (5, 30, 70):
        mean, variance, *_ = checked(kernel, sample, Goal(bits, bits, ORDERS))
        assert max(ref.width(mean), ref.width(variance)) <= 8 / 2**bits


def test_gregory_coefficients_are_within_two_units():
    """G_i is the size of the integral of C(x, i) over [0, 1]."""
    gregory, falling = Gregory(20), [1]
    gregory.extend(60)
    for i in range(1, 60):
        falling = [low - (i - 1) * here for low, here in zip([0, *falling], [*falling, 0], strict=True)]
        exact = abs(sum(Fraction(c, j + 1) for j, c in enumerate(falling))) / math.factorial(i) * 2**20
        assert abs(int(gregory.g[i]) - exact) <= 2
        assert abs(int(gregory.w[i]) - (i - 1) * exact) <= 2


@pytest.mark.parametrize("sample", LARGE)
def test_series_cut_short_or_stalled(sample):
    for bits in (*range(-15, 25, 3), 90):
        checked(beta_sums, sample, Goal(bits, 0, 0))
        checked(beta_sums, sample, Goal(bits, bits, ORDERS))
        checked(beta_sums, sample, Goal(90, bits, ORDERS))


@pytest.mark.parametrize("sample", LARGE[-3:])
@pytest.mark.parametrize("coarse", [None, 1, 2, 3])
def test_one_series_cut_short(sample, coarse, monkeypatch):
    """Every other series runs until it stalls. With None, only the orders of the variance are cut short."""
    terms = beta_integrals._Expansions._terms

    def steered(self, band, r, bits):
        return terms(self, band, r, bits if r == coarse else 90)

    monkeypatch.setattr(beta_integrals._Expansions, "_terms", steered)
    for bits in range(-4, 24, 3):
        checked(beta_sums, sample, Goal(90 if coarse != 1 else bits, bits, 2))


@pytest.mark.parametrize("sample", LARGE[-2:])
def test_series_in_coarse_fixed_point(sample):
    truths = ref.cell_sums(sample.n, sample.total, sample.cells, ORDERS)
    for scale in range(4, 60, 3):
        expansions = beta_integrals._Expansions(sample.n, Goal(60, 60, ORDERS), sample.count(), scale, 400)
        sums = expansions.band_sums(sample)
        assert all(map(ref.contains, [sums.mean, sums.variance, *sums.coefficients, *sums.squares], truths))


@pytest.mark.parametrize("sample", LARGE)
@pytest.mark.parametrize("bits", [-5, 5, 90])
def test_the_logarithmic_parts_carry_their_stated_remainders(sample, bits, monkeypatch):
    """The remainders of rules MEAN and SLOPE hide one another in any value, so the radii are held to the rules."""
    n, p0 = sample.n, ref.fraction(mpq(sample.cells[0][0], sample.total))
    expansions = beta_integrals._Expansions(n, Goal(bits, bits, 2), 1, 200, 400)
    terms, omitted = expansions._terms(sample, 1, bits)
    monkeypatch.setattr(expansions, "_terms", lambda *_: (terms, omitted))
    m = len(terms)
    at_one = Fraction(math.factorial(m - 1) << 200, math.prod(range(n, n + m)))
    log_mean, slope = expansions._logarithmic_parts(sample)
    assert int(log_mean.radius) >= at_one + at_one / p0**m
    assert int(slope.radius) >= at_one + m * at_one / p0**m


@pytest.mark.parametrize("scale", [6, 12, 30])
def test_the_rounding_of_a_series_is_within_its_radius(scale):
    sample, fine = LARGE[-3], 200
    coarse, exact = (beta_integrals._Expansions(sample.n, Goal(0, 0, 2), 1, bits, 400) for bits in (scale, fine))
    terms, exact_terms = (expansions._terms(sample, 2, fine)[0] for expansions in (coarse, exact))
    truths = [Fraction(int(w * t), 4**fine) for w, t in zip(exact.gregory.w, exact_terms[: len(terms)], strict=False)]
    polynomial = coarse._weighted(sample, coarse.gregory.w, terms, 0)
    assert ref.distance(polynomial, truths) <= polynomial.radius


@pytest.mark.parametrize("seed", range(10))
@ref.precise
def test_power_sums(seed):
    rng = random.Random(seed)
    total = rng.choice([1000, 10**12])
    sample = band(1, total, *sorted(total - rng.randrange(1, 1000) for _ in range(rng.choice([1, 3, 40]))))
    coefficients = [rng.randint(-50, 99) for _ in range(rng.randint(1, 12))]
    radius, sums = seed % 2 * 3, PowerSums(sample, 8, 200)
    polynomial = Polynomial([mpz(c) for c in coefficients], radius, 5)
    coefficients[0] += radius
    for p_power in range(3):
        for log_power in range(3):
            truth = size = 0
            for weight, count in sample.cells:
                p, v = ref.ball(mpq(weight, total)), ref.ball(mpq(sample.cells[0][0], weight))
                factor = count * p**p_power * (-p.log()) ** log_power
                truth, size = truth + factor * sum(c * v**j for j, c in enumerate(coefficients)) / 32, size + factor
            enclosure = sums.evaluate(polynomial, p_power, log_power)
            assert ref.contains(enclosure, truth)
            assert radius or ref.width(enclosure) <= (ref.ends(size)[1] + 1) / 2**10
