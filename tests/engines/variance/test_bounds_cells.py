"""The kernels for small expected counts and what they share, with one truncation after another made coarse."""

import itertools
import math
import operator
import random
from fractions import Fraction

import arb_reference as ref
import pytest
from gmpy2 import mpz
from kernel_checks import ORDERS, band, checked, holds

from exactent.arithmetic.logarithms import LogTable
from exactent.engines.common.cells import Goal
from exactent.engines.common.windows import Window, binomial_window, poisson_window
from exactent.engines.variance import draws, windows
from exactent.engines.variance.columns import Column, Factors, f_column
from exactent.engines.variance.draws import draw_sums
from exactent.engines.variance.windows import window_sums

SMALL = [band(4, 3, 1), band(30, 1000, 1), band(30, 100, 99), band(200, 100, 1, 2, 30), band(300, 10, 5, 9)]
CROWDED = [band(40, 1000, *range(20, 36)), band(300, 2000, *range(1000, 1016))]


@pytest.mark.parametrize("scale", [0, 1, 7, 60])
@ref.precise
def test_logarithms_are_short_by_less_than_two_units(scale):
    for largest in (3, 127, 1000, 2**15, 10**50):
        logs = LogTable(scale, largest)
        for x in range(max(largest - 100, 1), largest + 1):
            assert 0 <= ref.ball(x).log() * 2**scale - int(logs[x]) < 2
            assert logs.once(x) == logs[x]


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
    monkeypatch.setattr(windows, "LEAST_OVERLAP", 0)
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


@pytest.mark.parametrize("sample", SMALL)
@pytest.mark.parametrize("kernel", [window_sums, draw_sums])
def test_kernels_meet_their_goal(kernel, sample):
    for bits in (5, 30, 70):
        mean, variance, *_ = checked(kernel, sample, Goal(bits, bits, ORDERS))
        assert max(ref.width(mean), ref.width(variance)) <= 8 / 2**bits


def test_columns_hold_their_worst_cases():
    rng = random.Random(1)
    for _ in range(300):
        column = Column([mpz(rng.randint(-99, 99)) for _ in range(3)], rng.randint(0, 40), 6)
        truths = [Fraction(int(x) + rng.choice([-1, 1]) * column.radius, 64) for x in column.values]
        factors = Factors([rng.randint(-9, 9) for _ in truths], 7)
        assert holds(column.squared(), [x * x for x in truths])
        assert holds(column.coarsened(rng.randint(0, 6)), truths)
        assert holds(Column.joined([Column([mpz(64)], 0, 6), column]), [1, *truths])
        assert ref.contains(column.total(factors, 60), sum(map(operator.mul, factors.numerators, truths)) / 7)


def test_f_is_rounded_down_within_its_radius():
    column, truths = f_column(range(40), LogTable(10, 40)), [ref.f(x) for x in range(40)]
    assert holds(column, truths)
    assert all(int(x) <= ref.ends(true)[1] * 2**10 for x, true in zip(column.values, truths, strict=True))


@pytest.mark.parametrize("n", [4, 9, 60, 10**6])
def test_rows_from_the_worst_logarithms(n):
    """Any numbers serve as logarithms here, and the true ones are up to 2 units more."""
    rng, xs = random.Random(n), range(min(n, 8) + 1)
    for _ in range(60):
        logs = LogTable(0, n)
        logs.update({x: mpz(rng.randrange(50)) for x in xs})
        exact = [x * (int(logs[x]) + rng.choice([0, Fraction(199, 100)])) for x in xs]
        _, _, *rows = windows._rows(n, xs, logs, windows._row_radii(n, xs[-1], ORDERS), 1)
        for r, row in enumerate(rows, 1):
            differences = [sum((-1) ** j * math.comb(r, j) * exact[x - j] for j in range(min(r, x) + 1)) for x in xs]
            truths = [Fraction(math.perm(x, r), math.perm(n, r)) * differences[x] for x in xs]
            assert holds(Column(row.values, row.radius, 0), truths)


def test_an_exact_window_still_rounds_its_quotient(monkeypatch):
    monkeypatch.setattr(windows, "_rows", lambda *_: iter([windows._Row([mpz(0), mpz(1)], 0, 1)]))
    [column] = windows._expectations(band(1, 3, 1), [Window(0, [mpz(2), mpz(1)], 0)], LogTable(0, 1), [0])
    assert holds(column, [Fraction(1, 3)])


@pytest.mark.parametrize("sample", SMALL)
def test_coarse_draws(sample):
    for bits in range(-40, 12, 3):
        for orders in (2, ORDERS, min(sample.n, 42)):
            checked(draw_sums, sample, Goal(bits, bits, orders))


@ref.precise
def expectations(g, n, p, fewer):
    return [sum(mass * ref.ball(g(x)) for x, mass in enumerate(ref.binomial(n - j, p))) for j in range(fewer + 1)]


@pytest.mark.parametrize("sample", SMALL)
def test_draws_on_a_coarse_window(sample, monkeypatch):
    def coarse_window(numerator, denominator, bits):
        start, weights, deficit = poisson_window(numerator, denominator, 6)
        return Window(start, [x << bits - 6 for x in weights], deficit << bits - 6)

    monkeypatch.setattr(draws, "poisson_window", coarse_window)
    checked(draw_sums, sample, Goal(40, 40, ORDERS))


def test_a_lost_tail_moves_the_mean_square_by_the_square_of_the_range(monkeypatch):
    """The window lacks its upper tail, and its deficit has no slack beyond that tail."""

    def cut_window(numerator, denominator, bits):
        start, weights, deficit = poisson_window(numerator, denominator, bits)
        return Window(start, weights[: 165 - start], deficit + sum(weights[165 - start :]))

    monkeypatch.setattr(draws, "poisson_window", cut_window)
    mean, square, *_ = draws._expectations(band(300, 2, 1), mpz(1), 2, LogTable(100, 300))
    assert holds(mean, expectations(ref.f, 300, Fraction(1, 2), 0))
    assert holds(square, expectations(lambda x: ref.f(x) ** 2, 300, Fraction(1, 2), 0))


@pytest.mark.parametrize("sample", SMALL)
def test_the_loss_covers_the_other_counts_weights(sample, monkeypatch):
    monkeypatch.setattr(draws, "poisson_window", lambda *arguments: poisson_window(*arguments)._replace(deficit=0))
    n, weight = sample.n, sample.cells[0][0]
    pair = draws._pair(sample, weight, ORDERS, 20)
    masses = [ref.ends(x)[0] for x in ref.poisson(n - Fraction(int(n * weight), int(sample.total)), n + 1)]
    exact = [mass / max(masses) * 2**20 for mass in masses[n - pair.counts[0] :: -1]]
    shortfalls = [x - int(y) for x, y in zip(exact, pair.others, strict=False)]
    assert min(shortfalls) > -1e-9
    assert len(pair.own) * max(shortfalls) <= pair.loss


@pytest.mark.parametrize("radius", [0, 1000])
def test_draws_on_exact_weights(radius):
    """With n = 4 and p = 1/2 both counts have mean 2, and the weights of 0 to 4 are as 3 : 6 : 6 : 4 : 2."""
    rng = random.Random(radius)
    for bits in (3, 12):
        weights = [mpz(x << bits - 3) for x in (3, 6, 6, 4, 2)]
        pair = draws._Pair(range(5), weights, [*weights[::-1], *[mpz(0)] * 4], 0)
        for fewer in [0, 4] * 30:
            g = Column([mpz(rng.randrange(99)) for _ in range(5)], radius, bits)
            truths = [Fraction(int(x) + radius, 2**bits) for x in g.values]
            means = draws._means(4, pair, g, largest=200, fewer=fewer)
            assert holds(means, expectations(truths.__getitem__, 4, Fraction(1, 2), fewer))


@pytest.mark.parametrize(("radius", "fewer"), [(0, 0), (1000, 3)])
def test_draws_round_their_quotient_and_magnify_an_unlikely_totals_error(radius, fewer):
    """Any weights serve here. With the other count's at their largest, the products' floors leave no slack."""
    rng, n = random.Random(radius), 4
    for _ in range(300):
        pair = draws._Pair(range(2), [mpz(rng.randint(1, 256)) for _ in range(2)], [mpz(256)] * (2 + fewer), 0)
        g = Column([mpz(rng.randrange(999)) for _ in range(2)], radius, 8)
        weighted = sum(a * (x + radius) for a, x in zip(pair.own, g.values, strict=True))
        mean = Fraction(int(weighted), int(256 * sum(pair.own)))
        truths = [mean * n**j / math.perm(n, j) for j in range(fewer + 1)]
        assert holds(draws._means(n, pair, g, largest=8, fewer=fewer), truths)


def test_differences_of_errors_that_alternate():
    means = Column([mpz(5 * (-1) ** j) for j in range(6)], 5, 0)
    assert all(holds(difference, [0]) for difference in draws._leading_differences(means))
