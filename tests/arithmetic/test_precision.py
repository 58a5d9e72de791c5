"""Decimal rounding, and the loop that raises the precision, against exact rationals."""

import decimal
import random
from decimal import Decimal
from fractions import Fraction

import pytest

from exactent.arithmetic.decimals import decimal_exponent, round_decimal
from exactent.arithmetic.interval import Interval
from exactent.arithmetic.precision import certify, refine, round_enclosure
from exactent.errors import LimitError

MODES = {"nearest": decimal.ROUND_HALF_EVEN, "down": decimal.ROUND_FLOOR, "up": decimal.ROUND_CEILING}


def values(count):
    """Rationals of both signs, with many at or next to ties and powers of ten."""
    rng = random.Random(4)
    for _ in range(count):
        start = rng.choice([1, 95, 995, 25, 135, Fraction(rng.randint(1, 9999), rng.randint(1, 9999))])
        nudge = Fraction(rng.randint(-1, 1), 10 ** rng.randint(1, 30))
        yield rng.choice([-1, 1]) * (start + nudge) * Fraction(10) ** rng.randint(-40, 40), rng.randint(1, 6), rng


def rounded(value, digits, direction="nearest"):
    return decimal.Context(prec=digits, rounding=MODES[direction]).divide(value.numerator, value.denominator)


@pytest.mark.parametrize("direction", MODES)
def test_round_decimal(direction):
    with decimal.localcontext(prec=1):
        for value, digits, _ in values(1000):
            result = round_decimal(value, digits, direction)
            assert result == rounded(value, digits, direction)
            assert len(result.as_tuple().digits) == digits
            assert 1 <= abs(value) / Fraction(10) ** decimal_exponent(value) < 10


def test_a_rounded_enclosure_keeps_its_promises():
    settled = 0
    for value, digits, rng in values(2000):
        enclosure = Interval.of(value, rng.randint(4, 120)).widened(
            abs(value) / rng.randint(1, 9) / 10 ** rng.randint(0, 12)
        )
        if (result := round_enclosure(enclosure, digits)) is not None:
            settled += 1
            lower, upper = (Fraction(*map(int, end.as_integer_ratio())) for end in enclosure.rational_ends())
            assert Fraction(result.lower) <= lower <= upper <= Fraction(result.upper)
            assert (Fraction(result.upper) - Fraction(result.lower)) * 10**digits <= min(abs(lower), abs(upper))
            assert result.correctly_rounded
            assert result.value == rounded(lower, digits) == rounded(upper, digits)
    assert settled > 500


def test_certify_rounds_correctly_next_to_ties():
    for value, digits, _ in values(300):
        (result,) = certify(lambda bits, value=value: [Interval.of(value, bits)], digits)
        assert result.value == rounded(value, digits)
        assert result.correctly_rounded or value == Fraction(rounded(value, digits + 1))


@pytest.mark.parametrize(("tie", "even"), [("0.15", "0.2"), ("0.45", "0.4"), ("-0.95", "-1"), ("0", "0")])
def test_ties_and_zeros_are_reported_as_undecided(tie, even):
    def enclose(bits):
        return [Interval.of(Fraction(tie), bits).widened(Fraction(1, 2**bits))]

    (result,) = certify(enclose, 1, may_be_zero=[True])
    assert (result.value, result.correctly_rounded) == (Decimal(even), False)
    assert result.lower < Decimal(tie) < result.upper


def test_a_tiny_value_is_not_taken_for_zero():
    tiny = Fraction(3, 10**200)
    (result,) = certify(lambda bits: [Interval.of(tiny, bits).widened(Fraction(1, 2**bits))], 1)
    assert (result.value, result.correctly_rounded) == (Decimal("3e-200"), True)


def test_refine_retries_a_division_by_zero_and_gives_up_at_the_limit():
    assert refine(lambda bits: 1 // (bits > 100), 10) == 1
    with pytest.raises(LimitError):
        refine(lambda bits: None, 10)
