"""Intervals of a few bits against exact rationals and Arb."""

import operator
import random
from fractions import Fraction

import arb_reference as ref
import gmpy2
import pytest

from exactent.arithmetic.interval import Interval, exact_mpfr, floor_scaled


def rational(rng):
    return Fraction(rng.randint(-999, 999), rng.randint(1, 999)) * Fraction(2) ** rng.randint(-3, 3)


def interval(rng):
    bits, value = rng.choice([2, 3, 8, 70]), rational(rng)
    return Interval.of(value, bits).hull(rng.choice([value, value, 0, rational(rng)]))


def points(x):
    lower, upper = ref.fraction(x.lower), ref.fraction(x.upper)
    return [lower, upper, *[Fraction(0)] * (lower < 0 < upper)]


def assert_tight(result, values):
    """Each end is outside the values, and within one unit of its last place."""
    lower, upper, unit = ref.fraction(result.lower), ref.fraction(result.upper), Fraction(2, 2**result.bits)
    assert 0 <= min(values) - lower <= unit * abs(lower)
    assert 0 <= upper - max(values) <= unit * abs(upper)


@pytest.fixture(params=["default", "hostile"])
def rng(request):
    """A seeded generator, under gmpy2's default context and under one that would spoil any result that used it."""
    hostile = {"precision": 2, "round": gmpy2.RoundUp, "emax": 4, "emin": -4, "trap_inexact": True}
    with gmpy2.context(**hostile if request.param == "hostile" else {}):
        yield random.Random(1)


def test_whole_numbers_are_exact_at_every_length(rng):
    for bits in range(1100):
        for whole in (2**bits - 1, 1 - 2**bits, gmpy2.mpz(2**bits + 1)):
            assert ref.fraction(exact_mpfr(whole)) == whole


def test_ratios_are_enclosed_tightly(rng):
    for _ in range(100):
        middle, radius, denominator = rng.randint(-999, 999), rng.randint(0, 99), rng.randint(1, 999)
        ends = [Fraction(middle + sign * radius, denominator) for sign in (-1, 1)]
        assert_tight(Interval.from_ratio(middle, radius, denominator, rng.randint(2, 20)), ends)


def test_rationals_are_enclosed_tightly(rng):
    for _ in range(300):
        value = rational(rng) ** rng.choice([1, 41])
        assert_tight(Interval.of(value, rng.randint(2, 80)), [value])


@pytest.mark.parametrize("operation", [operator.add, operator.sub, operator.mul, operator.truediv])
def test_binary_operations(operation, rng):
    for _ in range(400):
        x, y, value = interval(rng), interval(rng), rational(rng) or 1
        if operation is operator.truediv and y.contains_zero():
            with pytest.raises(ZeroDivisionError):
                x / y
            continue
        assert_tight(operation(x, y), [operation(a, b) for a in points(x) for b in points(y)])
        assert all(ref.contains(operation(x, value), operation(a, value)) for a in points(x))
        assert all(ref.contains(operation(value, y), operation(value, b)) for b in points(y))


def test_signs_and_powers(rng):
    for _ in range(300):
        x, exponent = interval(rng), rng.randint(0, 5)
        assert_tight(-x, [-a for a in points(x)])
        assert_tight(abs(x), [abs(a) for a in points(x)])
        assert_tight(x**exponent, [a**exponent for a in points(x)])
        assert x.contains_zero() or all(ref.contains(x**-exponent, a**-exponent) for a in points(x))


@pytest.mark.parametrize("name", ["log", "log1p", "log10", "exp", "sqrt"])
@ref.precise
def test_functions(name, rng):
    for _ in range(100):
        x = Interval.of(abs(rational(rng)) % 50 + Fraction(1, 997), rng.choice([3, 8, 70]))
        balls = [ref.ball(a) for a in points(x)]
        values = [a.log() / ref.ball(10).log() if name == "log10" else getattr(a, name)() for a in balls]
        assert all(ref.contains(getattr(x, name)(), value) for value in values)


def test_widening_and_width(rng):
    for _ in range(200):
        x, error = interval(rng), abs(rational(rng))
        assert all(ref.contains(x.widened(error), a + sign * error) for a in points(x) for sign in (-1, 1))
        assert ref.fraction(x.width()) >= ref.width(x)


def test_fixed_point_both_ways(rng):
    for _ in range(300):
        x, scale = interval(rng), rng.randint(0, 90)
        middle, radius = map(int, x.to_fixed(scale))
        assert floor_scaled(x.lower, scale) == points(x)[0] * 2**scale // 1
        assert all(abs(a * 2**scale - middle) <= radius for a in points(x))
        assert radius <= ref.width(x) * 2**scale + 2
        ends = [Fraction(middle + sign * radius, 2**scale) for sign in (-1, 1)]
        assert_tight(Interval.from_fixed(middle, radius, scale, rng.choice([2, 9, 200])), ends)


def test_ends_out_of_order_are_refused():
    with pytest.raises(ArithmeticError):
        Interval(exact_mpfr(2), exact_mpfr(1), 10)
    with pytest.raises(ArithmeticError):
        Interval.of(-1, 10).log()
