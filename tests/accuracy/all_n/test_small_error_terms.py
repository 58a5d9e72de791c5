"""Error terms that a larger one usually hides. Each input here leaves nothing else to cover for its term."""

import math

import pytest
from flint import arb, ctx
from gmpy2 import mpq

import exactent
from exactent import Law
from exactent.accuracy.all_n import taylor_model
from exactent.accuracy.all_n.asymptotic import Asymptotic, LongRange
from exactent.accuracy.all_n.interpolation import analytic_bound, interpolate
from exactent.accuracy.all_n.taylor_model import TaylorModel
from exactent.arithmetic.interval import Interval
from exactent.formulas.operations import as_interval
from exactent.formulas.parser import parse_formula
from exactent.series import remainders
from exactent.series.formula_values import formula_value


@pytest.fixture(autouse=True)
def precise():
    with ctx.workprec(400):
        yield


def ends(value):
    return [arb(int(end.numerator)) / int(end.denominator) for end in as_interval(value, 300).rational_ends()]


def holds(interval, expected):
    lower, upper = ends(interval)
    return lower <= expected <= upper


def function_of(text, identity):
    return formula_value(parse_formula(text).tree, Law("1,3"), identity, 200)


def from_16(text):
    return function_of(text, LongRange(16, None, 200).identity())


def test_a_power_of_n_that_is_not_exact_is_rounded_up():
    ((power, _),) = from_16("n^(-pi)").terms
    assert -math.pi < power < -math.pi + 0.001


@pytest.mark.parametrize("text", ["exp(sqrt(n))", "1/(n - 20)", "log(n - 20)"])
def test_no_sum_of_powers_is_given_for_what_outgrows_them_or_has_a_pole(text):
    with pytest.raises(ArithmeticError):
        from_16(text)


def test_the_rest_of_stirlings_series_is_enclosed():
    error = from_16("(digamma(n) - log(n) + 1/(2*n) + 1/(12*n^2) - 1/(120*n^4) + 1/(252*n^6))*n^8").bounds()
    n = arb(16)
    assert holds(error, (n.digamma() - n.log() + 1 / (2 * n) + n**-2 / 12 - n**-4 / 120 + n**-6 / 252) * n**8)
    assert error.width() < 1 / 239


def test_a_leading_term_that_does_not_lead_yet_is_not_taken_out():
    function = Asymptotic({(mpq(1), mpq(0)): mpq(1), (mpq(0), mpq(0)): mpq(-20)}, LongRange(16, None, 200))
    with pytest.raises(ZeroDivisionError, match="does not lead"):
        function.log()


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("abs(n - 70) + n", lambda n: abs(n - 70) + n),
        ("max(n, 70) - n", lambda n: max(n, 70) - n),
        ("Piecewise((n, n < 70), (0, True)) - n", lambda n: -n if n >= 70 else 0),
    ],
)
def test_both_sides_of_a_kink_are_enclosed(text, expected):
    model = function_of(text, TaylorModel.identity(64, 79, 100))
    for n in range(64, 80):
        assert holds(model.part(2 * n - 64 - 79, 0, 79 - 64).bounds(), expected(n))


def test_bernsteins_coefficients_are_rounded_outward():
    for cubic in range(-3, 4):
        for square in range(-3, 4):
            for slope in range(-3, 4):
                model = TaylorModel([0, slope, square, cubic], 0, 0, 20)
                lower, upper = model.bounds().rational_ends()
                values = [((cubic * u + square) * u + slope) * u for u in (mpq(j, 8) for j in range(-8, 9))]
                assert lower <= min(values)
                assert max(values) <= upper


def test_the_radius_of_a_model_counts_in_the_reach_of_a_series():
    """The model is 2u +- 1."""
    bounds = TaylorModel([0, 2**21], 2**20, -20, 30).exp().bounds()
    assert holds(bounds, arb(3).exp())
    _, _, reach = TaylorModel([0, 2**21], 2**20, -20, 30)._split()
    assert reach.rational_ends() == (-3, 3)


@pytest.mark.parametrize("bits", [12, 40, 90])
def test_the_coefficients_of_digamma_hold_hurwitzs_zeta(bits):
    for z in (mpq(101, 3), mpq(1000)):
        exact = arb(int(z.numerator)) / int(z.denominator)
        for j, size in enumerate(taylor_model._zetas(z, 12, bits), 1):
            assert holds(size, exact**j * arb(j + 1).zeta(exact))


@pytest.mark.parametrize("h", [8, 2**40])
def test_the_bounds_on_the_disc_are_those_of_the_rules(h):
    law, ell = Law("1,3"), math.log((1 + 6 * h) / 2)
    assert float(analytic_bound(law, "bias", h)) == pytest.approx(math.log(4) - 0.75 * math.log(3))
    assert 1 <= float(analytic_bound(law, "variance", h)) / (12 * (1 + ell) ** 2) + 1e-12 < 1.02


def test_hermites_bound_has_every_factor():
    """Through two nodes +-m the zero function is its own interpolant, so the radius is the bound alone."""
    h, r, asked = 64, 189, []

    def zero(n, scale):
        asked.append(n)
        return Interval.of(0, 64)

    bounds = interpolate(zero, Interval.of(1, 64), h, 2, 60).bounds()
    m = max(asked) - 3 * h
    largest = max(m**2, h**2 - m**2)
    assert float(bounds.upper) == pytest.approx(r * largest / ((r - h) * (r**2 - m**2)), rel=1e-3)


def test_the_remainder_of_the_variance_allows_for_the_spread_of_the_logarithms():
    law, weights = Law("1,999"), remainders._variance_weights(1, math.ceil(math.log(999)))
    expected = 1000 * sum(weight * mpq(1000, 4000) ** j for j, weight in enumerate(weights)) * mpq(1000, 999)
    found = remainders.remainder_constant(law, "variance", 1, 4000)
    assert float(found) == pytest.approx(float(expected))


def test_an_rmse_that_meets_its_limit_exactly_is_not_called_proved():
    """With one draw the rmse is H, which is 1 bit here."""
    (row,) = exactent.rank_estimators("1,1", estimators="plug-in", rmse=1, base=2)
    assert not row["proved_for_all_larger_n"]
    assert "too close to it to decide" in row["proved"]
