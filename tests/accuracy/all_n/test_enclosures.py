"""Enclosures of a function over a range of n, against Arb at single n. The ranges and precisions are coarse."""

import random

import pytest
from flint import arb, ctx
from gmpy2 import mpq

from exactent import Law
from exactent.accuracy.all_n import asymptotic, series_tools
from exactent.accuracy.all_n.asymptotic import Asymptotic, LongRange
from exactent.accuracy.all_n.exact_zeros import with_exact_zeros
from exactent.accuracy.all_n.taylor_model import TaylorModel
from exactent.arithmetic.interval import Interval
from exactent.formulas.operations import as_interval
from exactent.formulas.parser import parse_formula
from exactent.formulas.tree import number
from exactent.series.formula_values import formula_value

LAW = Law("1,3")


@pytest.fixture(autouse=True)
def precise():
    with ctx.workprec(600):
        yield


def ball(value):
    lower, upper = (arb(int(x.numerator)) / int(x.denominator) for x in as_interval(value, 500).rational_ends())
    return lower, upper


def ends_at(function, n, first=None, last=None):
    """The two ends of an enclosure at one n."""
    if isinstance(function, TaylorModel):
        u, unit = arb(2 * n - first - last) / (last - first), arb(2) ** function.exponent
        middle = arb(0)
        for coefficient in reversed(function.coefficients):
            middle = middle * u + int(coefficient)
        return (middle - int(function.radius)) * unit, (middle + int(function.radius)) * unit
    if not isinstance(function, Asymptotic):
        return ball(function)
    sizes = {(a, b): arb(n) ** ball(a)[0] * arb(n).log() ** ball(b)[0] for a, b in function.terms}
    return tuple(sum(ball(value)[end] * sizes[order] for order, value in function.terms.items()) for end in (0, 1))


def assert_holds(ends, expected, width=None):
    slack = abs(expected) * arb(2) ** -450
    assert not ends[0] > expected + slack
    assert not ends[1] < expected - slack
    assert width is None or ends[1] - ends[0] < width * abs(expected)


SMOOTH = {
    "1/(n - 3.5)^3": lambda n: 1 / (n - 3.5) ** 3,
    "log(n + 7)/sqrt(n + 5)": lambda n: (n + 7).log() / (n + 5).sqrt(),
    "digamma(n/9 + 1)": lambda n: (n / 9 + 1).digamma(),
    "harmonic(n) - log(n)": lambda n: (n + 1).digamma() + arb.const_euler() - n.log(),
    "(1 + 1/n)^n": lambda n: (1 + 1 / n) ** n,
    "exp(9/n)*n^(2/3)": lambda n: (9 / n).exp() * n ** (arb(2) / 3),
    "sum(p*log(n*p + 1))": lambda n: sum(p * (n * p + 1).log() for p in (arb(1) / 4, arb(3) / 4)),
}
ROUGH = {
    "sum((1 - p)^n)": lambda n: (arb(3) / 4) ** n + (arb(1) / 4) ** n,
    "1/2^n + exp(-sqrt(n))": lambda n: 2**-n + (-n.sqrt()).exp(),
    "(-1)^n/n + mod(n, 3)": lambda n: (n * arb.pi()).cos() / n + int(n.unique_fmpz()) % 3,
    "log(log(n))/n^pi": lambda n: n.log().log() / n ** arb.pi(),
    "abs(n - 70) + min(n, 75) + (n > 72)": lambda n: abs(n - 70) + n.min(arb(75)) + (n > 72),
    "digamma(2 + 1/n)": lambda n: (2 + 1 / n).digamma(),
    "log(n)^9/n + 1": lambda n: n.log() ** 9 / n + 1,
}


@pytest.mark.parametrize("bits", [8, 20, 120])
@pytest.mark.parametrize("text", SMOOTH | ROUGH)
def test_a_taylor_model_holds_the_function(text, bits):
    first, last = 64, 79
    identity = TaylorModel.identity(first, last, max(bits, 10))
    model = formula_value(parse_formula(text).tree, LAW, identity, 200)
    for n in range(first, last + 1):
        expected = (SMOOTH | ROUGH)[text](arb(n))
        assert_holds(ends_at(model, n, first, last), expected, 2.0**-100 if bits > 100 and text in SMOOTH else None)
        assert_holds(ball(model.bounds()), expected)


@pytest.mark.parametrize("kept", [2, 12])
@pytest.mark.parametrize("text", SMOOTH | ROUGH)
def test_a_sum_of_powers_holds_the_function_at_every_large_n(text, kept, monkeypatch):
    monkeypatch.setattr(asymptotic, "_KEPT_TERMS", kept)
    monkeypatch.setattr(asymptotic, "_SERIES_TERMS", 2 if kept == 2 else 8)
    function = formula_value(parse_formula(text).tree, LAW, LongRange(32, None, 500).identity(), 500)
    for n in (32, 33, 50, 71, 1000, 8103, 10**5):
        expected = (SMOOTH | ROUGH)[text](arb(n))
        assert_holds(ends_at(function, n), expected, 1e-15 if n == 10**5 and kept > 2 and text in SMOOTH else None)


def test_a_term_that_rises_before_it_falls_is_bounded_at_its_peak():
    function = formula_value(parse_formula("log(n)^9/n").tree, LAW, LongRange(16, None, 100).identity(), 100)
    assert float(function.bounds().upper) == pytest.approx(float((9 / arb(1).exp()) ** 9))


@pytest.mark.parametrize("terms", [1, 2, 3])
def test_lagranges_remainder_is_in_each_series(terms, monkeypatch):
    y, reach = TaylorModel.identity(-1, 1, 80) * mpq(1, 4), Interval.of(0, 80).widened(mpq(1, 4))
    around = (Interval.of(2, 80), y, reach, terms)
    monkeypatch.setattr(TaylorModel, "_around_middle", lambda self: around)
    cases = [
        (series_tools.power_near_one(y, reach, mpq(-3, 2), terms), lambda x: (1 + x) ** -1.5),
        (series_tools.log_near_one(y, reach, terms), lambda x: (1 + x).log()),
        (series_tools.exp_near_zero(y, reach, terms), lambda x: x.exp()),
        (TaylorModel.identity(3, 5, 80).__mul__(mpq(1, 2)).with_bits(80).digamma(), lambda x: (2 + 2 * x).digamma()),
    ]
    for model, function in cases:
        for u in (-1, 1):
            assert_holds(ends_at(model, u, -1, 1), function(arb(u) / 4))


def test_random_polynomials_lie_within_their_bounds_and_their_parts():
    rng = random.Random(3)
    for _ in range(200):
        model = TaylorModel([rng.randint(-99, 99) for _ in range(rng.randint(1, 7))], rng.randint(0, 3), -3, 20)
        part, square = model.part(1, 2, 4), (model * model).with_bits(6)
        for u in range(-8, 9):
            for end in ends_at(model, u, -8, 8):
                assert_holds(ball(model.bounds()), end)
                assert_holds(ends_at(square, u, -8, 8), end * end)
                if -2 <= u <= 6:
                    assert_holds(ends_at(part, u, -2, 6), end)


@pytest.mark.parametrize(
    ("text", "is_zero"),
    [
        ("sum(p*log(p)^2) - H^2", True),
        ("S(-1, 2) - log(k)^2", True),
        ("sum(p*(log(p) + H)^2) + S(1, 0) - k^2", True),
        ("sum(p*log(p)^2) - H", False),
        ("S(1, 1) + k*H", False),
        ("log(2) + log(3) - H", False),  # it is 0, but no polynomial in ln k
    ],
)
def test_exact_zeros_of_a_uniform_law(text, is_zero):
    assert (with_exact_zeros(parse_formula(text).tree, 6) == number(0)) == is_zero
