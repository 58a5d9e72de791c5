"""The Beta integrals, with one truncation after another made coarse, against Arb and exact fractions."""

import math
from fractions import Fraction

import arb_reference as ref
import pytest
from flint import arb
from gmpy2 import mpz
from kernel_checks import ORDERS, assert_contained, band, checked, holds

from exactent.arithmetic.interval import Interval
from exactent.arithmetic.logarithms import LogTable
from exactent.engines.common.cells import Goal
from exactent.engines.variance.beta_integrals import Gregory, _Band, _Terms, beta_sums
from exactent.engines.variance.columns import Column

LARGE = [
    band(4, 4, 3),
    band(12, 10, 3),
    band(40, 100, 99),
    band(60, 20, 1, 2, 7),
    band(300, 100, 3),
    band(300, 1000, 200, 201, 202),
    band(1500, 10, 2),
]


def kernel_at(sample, scale):
    gregory = Gregory(scale)
    gregory.extend(60)
    return _Band(sample, gregory, LogTable(scale, max(sample.n, sample.total)))


def probabilities(sample):
    return [Fraction(int(weight), int(sample.total)) for weight, _ in sample.cells]


def exact_term(n, p, r, i):
    """t_(r,i)."""
    return Fraction(math.factorial(r - 2 + i), math.factorial(r) * math.prod(range(n, n + i))) / p**i


@ref.precise
def exact_betas(n, p, last):
    return [abs(e) * math.comb(n, r) / ref.ball(n * p) for r, e in enumerate(ref.cell(n, p, last)[2], 1)][1:]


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
def test_sums_cut_short_or_stalled(sample):
    for bits in (*range(-15, 25, 3), 90):
        checked(beta_sums, sample, Goal(bits, 0, 0))
        checked(beta_sums, sample, Goal(bits, bits, ORDERS))
        checked(beta_sums, sample, Goal(90, bits, ORDERS))


@pytest.mark.parametrize("sample", [LARGE[-1], band(900, 100, *range(20, 60))])
def test_the_goal_is_met(sample):
    for bits in (5, 30, 70):
        mean, variance, *_ = checked(beta_sums, sample, Goal(bits, bits, ORDERS))
        assert max(ref.width(mean), ref.width(variance)) <= 8 / 2**bits


def test_small_expected_counts_are_refused():
    with pytest.raises(ArithmeticError):
        next(beta_sums(band(10, 100, 29), Goal(5, 5, 2), 50))


@pytest.mark.parametrize("sample", LARGE[-3:])
@pytest.mark.parametrize("coarse", [None, 1, 2, 3])
def test_one_sum_cut_short(sample, coarse, monkeypatch):
    """Every other sum runs until it stalls. With None, only the orders of the variance are cut short."""
    terms = _Band.terms
    monkeypatch.setattr(_Band, "terms", lambda self, r, _: terms(self, r, bits if r == coarse else 90))
    for bits in range(-4, 24, 3):
        checked(beta_sums, sample, Goal(90, bits, 2))


@pytest.mark.parametrize("sample", LARGE[-2:])
def test_coarse_fixed_point(sample):
    goal = Goal(60, 60, ORDERS)
    for scale in range(4, 60, 3):
        assert_contained(kernel_at(sample, scale).sums(goal, [60] * 8, 400), sample, goal)


@pytest.mark.parametrize("sample", LARGE[-3:])
@pytest.mark.parametrize("scale", [6, 12, 30])
@pytest.mark.parametrize("r", [1, 2, 5])
def test_the_rounding_of_a_sum_and_of_the_first_term_left_out(sample, scale, r):
    kernel, fine = kernel_at(sample, scale), kernel_at(sample, 200).gregory.w
    terms, ps = kernel.terms(r, scale), probabilities(sample)
    m = len(terms.values)
    assert exact_term(sample.n, ps[0], r, m) * 2**terms.scale <= terms.omitted
    truths = [sum(int(fine[i]) * exact_term(sample.n, p, r, i) for i in range(r == 1, m)) / 2**200 for p in ps]
    assert holds(kernel.evaluate(kernel.gregory.w, terms, 0, [kernel.powers(w, m) for w in kernel.weights]), truths)
    assert holds(kernel.evaluate(kernel.gregory.w, terms, 0, []), truths[:1])


@pytest.mark.parametrize("sample", LARGE)
@pytest.mark.parametrize("bits", [-5, 5, 90])
def test_each_sum_carries_its_rules_remainder(sample, bits, monkeypatch):
    """The remainders are loose, and hide one another in any value. So the radii are held to the rules."""
    kernel, evaluate, seen = kernel_at(sample, 200), _Band.evaluate, []

    def recorded(self, factors, terms, remainders, powers):
        seen.append((len(terms.values), evaluate(self, factors, terms, remainders, powers)))
        return seen[-1][1]

    monkeypatch.setattr(_Band, "evaluate", recorded)
    kernel.sums(Goal(bits, bits, 3), [bits, bits], 400)
    for (m, column), (r, fixed, per_term) in zip(
        seen, [(1, 1, 0), (1, 1, 0), (1, 0, 1), (2, 2, 1), (3, 3, 1)], strict=True
    ):
        assert (
            int(column.radius) >= (fixed + per_term * m) * exact_term(sample.n, probabilities(sample)[0], r, m) * 2**200
        )


@pytest.mark.parametrize("sample", LARGE[-3:])
@ref.precise
def test_the_digamma_function_and_the_slope(sample):
    kernel, n, ps = kernel_at(sample, 120), sample.n, probabilities(sample)
    truths = [arb(n).digamma() + ref.ball(p).log() for p in ps]
    slopes = [ref.cell(n, p, 1)[2][0] / ref.ball(p) for p in ps]
    for own, shared in [(0, 0), (100, 0), (0, 100)]:
        log_expected, first = kernel.log_expected(kernel.terms(1, shared)), kernel.terms(1, own)
        kernel.gregory.extend(len(first.values))
        powers = [kernel.powers(weight, len(first.values)) for weight in kernel.weights]
        assert holds(log_expected, truths)
        assert holds(kernel.slope(log_expected, first, powers), slopes)


@ref.precise
def test_the_logarithms_alone(monkeypatch):
    monkeypatch.setattr(_Band, "evaluate", lambda *_: Column([mpz(0)], 0, 20))
    column = kernel_at(band(77, 100, *range(10, 99)), 20).log_expected(_Terms([mpz(0)], 0, 20))
    assert holds(column, [(arb(77) * weight / 100).log() for weight in range(10, 99)])


@pytest.mark.parametrize("sample", [band(12, 10, 3, 5), band(9, 10, 4, 9)])
@pytest.mark.parametrize("errors", [{}, {2: 1000}, {5: 1000}])
def test_horners_rule_on_the_worst_squares(sample, errors):
    n = sample.n
    column = kernel_at(sample, 5).diagonal([Column([mpz(r * r)] * 2, errors.get(r, 0), 10) for r in range(2, n + 1)])
    shares = [[(1 / p - 1) ** (r - 2) / math.comb(n, r) for r in range(2, n + 1)] for p in probabilities(sample)]
    truths = [sum(x * (r * r + errors.get(r, 0)) for r, x in enumerate(row, 2)) * math.comb(n, 2) for row in shares]
    assert holds(column, [x / 2**10 for x in truths])


@pytest.mark.parametrize("sample", [band(12, 10, 3), band(40, 10, 1), band(30, 10, 9), band(100, 10, 1, 3)])
@ref.precise
def test_the_diagonals_tail_on_exact_betas(sample):
    kernel, n = kernel_at(sample, 200), sample.n
    betas = [exact_betas(n, p, n) for p in probabilities(sample)]
    squares = [Column([mpz(int(ref.ends(x * x)[0] * 4**200)) for x in row], 1, 400) for row in zip(*betas, strict=True)]
    orders = [
        [ref.ball((1 / p - 1) ** (r - 2) * math.comb(n, 2) / math.comb(n, r)) * x * x for r, x in enumerate(row, 2)]
        for p, row in zip(probabilities(sample), betas, strict=True)
    ]
    modes = [math.floor((n + 1) * p) for p in probabilities(sample)]
    for last in range(2, modes[0] + 1):
        assert holds(
            kernel.diagonal(squares[: last - 1]), [sum(x[: m - 1]) for x, m in zip(orders, modes, strict=True)]
        )
    parts = zip(sample.cells, probabilities(sample), orders, modes, strict=True)
    rest = sum(count * ref.ball(2 * n * (1 - p) ** 2 / (n - 1)) * sum(x[m - 1 :]) for (_, count), p, x, m in parts)
    assert ref.contains(kernel.past_the_mode(100), rest)


def test_the_orders_past_the_mode_reach_the_variance(monkeypatch):
    """Their bound is far below the stall of the Beta integrals, and so no value shows it."""
    monkeypatch.setattr(_Band, "past_the_mode", lambda _, bits: Interval.of(0, bits).widened(1))
    assert ref.width(checked(beta_sums, LARGE[-1], Goal(30, 30, 2))[1]) >= 2
