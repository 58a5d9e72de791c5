"""Enclosures with a power of ten kept apart."""

from decimal import Decimal
from fractions import Fraction

import arb_reference as ref
import pytest
from flint import arb

from exactent.arithmetic.interval import Interval
from exactent.arithmetic.precision import round_enclosure
from exactent.arithmetic.scaled import Scaled, times_power_of_ten


@pytest.mark.parametrize("power", [0, 50, 10**5, 10**8])
@ref.precise
def test_a_shortened_enclosure_keeps_its_number_and_its_width(power):
    interval, exponent = Scaled.shortened(Interval.of(Fraction(1, 3), 120) ** power)
    assert ref.contains(interval, arb(3) ** -power / arb(10) ** exponent)
    assert ref.width(interval) < ref.fraction(interval.lower) / 2**80
    assert ref.fraction(interval.lower) > 1e-30


def test_a_power_of_ten_moves_the_value_and_both_bounds():
    result = times_power_of_ten(round_enclosure(Interval.of(Fraction(1, 3), 60), 2), -(10**12))
    expected = (f"{digits}e-1000000000000" for digits in ("0.33", "0.33333", "0.33334"))
    assert (result.value, result.lower, result.upper) == tuple(map(Decimal, expected))
