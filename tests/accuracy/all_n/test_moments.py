"""The moments over ranges of n, against the engines at every n, and the claims against a scan of every n."""

import math
from decimal import Decimal
from fractions import Fraction

import pytest
import sympy
from gmpy2 import mpq
from scipy import integrate
from sympy.utilities.iterables import multiset_partitions

import exactent
from exactent import Law
from exactent.accuracy.all_n import proof
from exactent.accuracy.all_n.best_constant import best_constant
from exactent.accuracy.all_n.interpolation import analytic_bound, interpolate
from exactent.accuracy.all_n.moments import MomentsOverN
from exactent.accuracy.limits.band import lre_band
from exactent.accuracy.limits.sufficient_n import find_sufficient_n, margins_of
from exactent.arithmetic.interval import Interval
from exactent.plots.limits import draw_limit
from exactent.series import remainders
from exactent.series.evaluation import enclose_partial_sum

LAWS = ["1,2,3", "uniform:4", "1,40", "benford"]
QUANTITIES = ["mean", "bias", "variance", "standard_deviation", "rmse"]


def overlap(first, second):
    return first.lower <= second.upper and second.lower <= first.upper


def error_after(law, quantity, order, n):
    exact = getattr(exactent, quantity)(law, n, digits=70)
    return abs(enclose_partial_sum(law, n, quantity, order, 300) - mpq(*exact.value.as_integer_ratio()))


@pytest.mark.parametrize("text", LAWS)
@pytest.mark.parametrize(("quantity", "orders"), [("mean", (0, 1, 2, 5, 9)), ("variance", (1, 2, 4, 6))])
def test_the_remainder_bounds_the_error_at_every_n(text, quantity, orders):
    law = Law(text)
    for order in orders:
        for first, n in ((1, 1), (2, 2), (2, 9), (30, 30), (500, 500), (500, 10**5)):
            bound = remainders.remainder_constant(law, quantity, order, first) / n ** (order + 1)
            assert error_after(law, quantity, order, n).upper <= bound.lower


def test_the_series_of_the_moments_has_its_remainder():
    moments = MomentsOverN(Law("1,2,3"))
    for quantity in ("bias", "variance"):
        for n, width in ((16, math.inf), (1024, 1e-9), (2**20, 1e-35)):
            enclosure = moments.by_series(quantity, mpq(n), n, 300)
            assert overlap(enclosure, moments.at(quantity, n, 400))
            assert enclosure.width() < width


@pytest.mark.parametrize("order", range(2, 8))
def test_the_moment_bounds_are_those_of_the_partitions(order):
    def cumulant(size):
        return sum(math.factorial(len(blocks) - 1) for blocks in multiset_partitions(size))

    expected = [0] * order
    for blocks in multiset_partitions(order):
        if min(map(len, blocks)) > 1:
            expected[order - len(blocks)] += math.prod(cumulant(len(block)) for block in blocks)
    assert remainders._moment_bound(order) == expected


def test_the_weights_of_the_remainder_are_those_of_the_rule():
    t = sympy.Symbol("t")
    m = {s: sum(value * t**j for j, value in enumerate(remainders._moment_bound(s))) for s in range(7)}
    half, spread = sympy.Rational(1, 2), 3
    mean = m[2] / 2 + m[3] / 6 + m[4] / 3
    polynomial = spread**2 * m[2] + 2 * spread * half * m[3] + half**2 * m[4]
    rest = 2 * (2 * spread * half * m[4] + 2 * half**2 * (m[4] + m[6]) / 2 + half**2 * m[6])
    found = remainders._mean_weights(1), remainders._variance_weights(1, spread)
    for weights, expected in zip(found, (mean, 2 * (polynomial + rest)), strict=True):
        assert list(map(str, weights)) == list(map(str, sympy.Poly(expected, t).all_coeffs()[::-1][2:]))


@pytest.mark.parametrize("text", LAWS)
@pytest.mark.parametrize("quantity", ["bias", "variance"])
@pytest.mark.parametrize(("h", "nodes", "width"), [(8, 2, math.inf), (8, 6, 1), (32, 20, 1e-10)])
def test_the_interpolant_holds_the_moment_at_every_n(text, quantity, h, nodes, width):
    moments = MomentsOverN(Law(text))
    bound = analytic_bound(moments.law, quantity, h)
    model = interpolate(lambda n, scale: moments.at(quantity, n, scale), bound, h, nodes, 80)
    for n in range(2 * h, 4 * h + 1, 1 + h // 16):
        enclosure = model.part(n - 3 * h, 0, h).bounds()
        assert overlap(enclosure, moments.at(quantity, n, 100))
        assert enclosure.width() < width


def test_hermites_bound_is_nearly_attained():
    """((z - 3h) / radius)^nodes has size 1 on the circle."""
    h, nodes = 64, 6

    def function(n, scale):
        return Interval.of(mpq(n - 3 * h, 3 * h - 3) ** nodes, 100)

    model = interpolate(function, Interval.of(1, 64), h, nodes, 60)
    enclosures = {n: model.part(n - 3 * h, 0, h).bounds() for n in range(2 * h, 4 * h + 1)}
    assert all(overlap(enclosure, function(n, 0)) for n, enclosure in enclosures.items())
    largest = max(abs(float(enclosure - function(n, 0))) for n, enclosure in enclosures.items())
    assert largest > enclosures[3 * h].width() / 2 / 2.5


def test_the_bias_is_the_integral_of_a_positive_function():
    p, n = (1 / 6, 2 / 6, 3 / 6), 7

    def weight(v):
        return -1 / math.log1p(-v) + sum(1 / math.log1p(-v / x) for x in p if x > v)

    assert min(weight(i / 997) for i in range(1, 997)) > 0
    result = exactent.moments("1,2,3", n)
    for power, expected in ((n - 1, -float(result.bias)), (0, float(result.law_value))):
        area = integrate.quad(lambda v, power=power: (1 - v) ** power * weight(v), 0, 1, points=p, limit=200)[0]
        assert area == pytest.approx(expected, rel=1e-6)


def last_failure(law, approximation, quantity, target, last):
    result = exactent.compare(law, f"1:{last}", quantities=quantity, approximations=approximation, digits=1)
    failing = [row["n"] for row in result if row["lre_integer"] < target] + [x["n"] for x in result.failures]
    return max(failing, default=0)


@pytest.mark.parametrize(
    ("law", "approximation", "quantity", "target"),
    [
        *(("1,2,3", "third-order", quantity, 4) for quantity in QUANTITIES),
        ("1,9", "order-6", "mean", 7),
        ("uniform:4", "second-order", "variance", 2),
        ("uniform:4", "(sum(p*log(p)^2) - H^2)/n + (k - 1)/(2*n^2)", "variance", 2),
        ("benford", "basharin-as-printed", "mean", 2),
        ("1,2", "H - 1/(2*n) + 1/(n - 400)^2", "mean", 3),
        ("1,2", "H - 1/(2*n) + (-1)^n/n^2", "mean", 4),
        ("1,2", "H - 1/(2*n) + (n == 333)", "mean", 3),
        ("1,2", "sum(p*(digamma(n*p) - 2*log(p) - digamma(n)))", "mean", 5),
        ("0,5", "1/n", "mean", 2),
    ],
)
def test_the_proved_n_is_where_a_scan_of_every_n_last_fails(law, approximation, quantity, target):
    found = exactent.sufficient_n(law, approximation, target, quantity=quantity)
    assert found.proved_for_all_larger_n
    assert found.n == last_failure(law, approximation, quantity, target, 520) + 1 < 480


def test_a_narrow_spike_far_out_is_found(cli):
    found = cli.json("limits", "linear:6", "--lre", 4, "--formula", "H - (k-1)/(2*n) + 1/(n - 50000.5)^3")
    assert (found["n"], found["proved_for_all_larger_n"]) == (50019, True)
    assert exactent.sufficient_n("1,2", "H + (n == 10^40 + 7)", 3).n == 10**40 + 8


def test_an_answer_past_the_largest_n_of_the_engines():
    found = exactent.sufficient_n("1,1", "asymptotic", 60)
    # The relative error is b / (ln 2 - b), for the bias b = 1/2n + 1/4n^2 + ...
    expected = (10**60 + 1) / (2 * sympy.log(2)) + sympy.Rational(1, 2)
    assert (found.n, found.proved_for_all_larger_n) == (int(expected.evalf(90)) + 1, True)


@pytest.mark.parametrize(
    ("law", "approximation", "quantity"),
    [("uniform:6", "asymptotic", "variance"), ("1,2", "H + 0.01", "mean"), ("1,2", "basharin-as-printed", "bias")],
)
def test_failure_at_all_large_n_is_proved(law, approximation, quantity):
    found = exactent.sufficient_n(law, approximation, 3, quantity=quantity)
    assert (found.n, found.proved_for_all_larger_n) == (None, True)
    assert "below 3 at every n >=" in found.proved


def test_an_lre_that_tends_to_the_target_leaves_the_far_n_open():
    found = exactent.sufficient_n("linear:6", "H*(1 - 1e-4)", 4)
    assert not found.proved_for_all_larger_n
    assert f"every n from {found.n} to 1e50" in found.proved
    assert "past 1e50 are open" in found.sampled


def test_an_oscillation_that_no_enclosure_follows_leaves_a_range_open(monkeypatch):
    monkeypatch.setattr(proof, "_SECONDS", 0.5)
    monkeypatch.setattr(proof, "_MOST_POINTS", 0)
    found = exactent.sufficient_n("1,2", "H + (-1)^n + (-1)^(n + 1)", 2)
    assert (found.n, found.proved_for_all_larger_n) == (exactent.sufficient_n("1,2", "asymptotic", 2).n, False)
    assert "are open" in found.sampled


@pytest.mark.parametrize("options", [{"approximation": "optimal"}, {"approximation": lambda p, n: 0.6365141682948}])
def test_what_is_only_sampled_says_so(options):
    found = exactent.sufficient_n("1,2", lre=2, **options)
    assert not found.proved_for_all_larger_n
    assert "not proved" in found.sampled


def test_the_plug_ins_rmse_is_proved_within_its_limit():
    (row,) = exactent.rank_estimators("1,2,3", estimators="plug-in", rmse=0.03, base=2)
    errors = [result.rmse for result in exactent.moments("1,2,3", range(1, 700), base=2, digits=8)]
    assert row["proved_for_all_larger_n"]
    assert row["n"] == 1 + max(n for n, rmse in enumerate(errors, 1) if rmse > Decimal("0.03"))


@pytest.mark.parametrize(
    ("text", "quantity", "order", "first"),
    [("linear:6", "mean", 3, 600), ("1,9", "mean", 2, 1), ("1,9", "variance", 3, 5), ("uniform:3", "variance", 0, 1)],
)
def test_the_constant_holds_and_is_near_the_best(text, quantity, order, first):
    law = Law(text)
    sizes = [*range(first, first + 150), *(first * 10**power for power in (2, 3, 9))]
    best = max(float(error_after(law, quantity, order, n) * n ** (order + 1)) for n in sizes)
    assert best <= Fraction(best_constant(law, quantity, order, first)) <= 1.02 * best


def test_the_picture_holds_the_lre_at_every_n():
    margins = margins_of("1,9", "third-order", 4, "mean", "plug-in")
    found = find_sufficient_n(margins, "third-order")
    band = lre_band(margins, found)
    rows = exactent.compare("1,9", range(band[0].first, 400), quantities="mean", approximations="third-order")
    for row in rows:
        (piece,) = (piece for piece in band if piece.first <= row["n"] <= piece.last)
        assert piece.lower - 0.001 <= row["lre"] <= piece.upper + 0.001
        assert row["n"] < 100 or piece.upper - piece.lower < 0.4
    (axes,) = draw_limit(found, band).axes
    target, answer = axes.lines
    assert (target.get_ydata()[0], answer.get_xdata()[0], len(axes.collections)) == (4, found.n, 1)


def test_what_holds_only_past_the_sampled_n_is_not_called_never():
    found = exactent.sufficient_n("1,1e-60", "first-order", 2)
    assert found.n > 10**60
    assert "smaller n are open" in found.sampled
    assert "as far as is known" in repr(found)
