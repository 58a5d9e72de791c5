import math
from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pytest

import exactent
from exactent import InputError
from exactent.accuracy.lre import exact_value, settle_accuracy
from exactent.arithmetic.interval import Interval


def row(law, n, quantity, approximation):
    (found,) = exactent.compare(law, n, quantities=quantity, approximations=approximation)
    return found


@pytest.mark.parametrize("number", [0.1, np.float64(0.1), np.array(0.1), mpmath.mpf(0.1)])
def test_a_double_is_its_binary_value(number):
    assert exact_value(number) == Fraction(3602879701896397, 2**55)


def test_other_numbers():
    assert exact_value(np.float32(0.1)) == Fraction(13421773, 2**27)
    assert exact_value(Decimal("0.1")) == exact_value("0.1") == exact_value(Fraction(1, 10)) == Fraction(1, 10)
    assert exact_value(np.int64(3)) == 3
    for bad in (math.nan, np.float32("inf"), True, None, 1j):
        with pytest.raises(InputError):
            exact_value(bad)


def test_a_tiny_skewness_is_not_taken_for_zero():
    # H / ln 2 is a coin with chance 1/2 - 2e-800, whose skewness is 8e-800.
    assert (row("two:2:1e-400", 2, "skewness", lambda p, n: 0)["re"]) == "1.000"
    assert row("two:2:1e-400", 2, "skewness", lambda p, n: "6e-800")["lre"] == round(math.log10(4), 3)


@pytest.mark.parametrize("law", ["uniform:2", "1,1,4"])
def test_a_skewness_that_is_proved_zero_takes_the_absolute_error(law):
    found = row(law, 2, "skewness", lambda p, n: 0.25)
    assert (found["re"], found["note"]) == ("0.2500", "")


def test_an_undecided_lre_shows_its_proved_side():
    narrow = Interval.of(Fraction(1, 1000), 1000).widened(Fraction(1, 10**250))
    assert settle_accuracy(narrow, 60) == ("0.001000", 3.0, 2, False, True)
    assert settle_accuracy(narrow.widened(Fraction(1, 10**100)), 60) is None


def test_a_tiny_value_is_on_the_right_side_of_lre_zero():
    assert [row("1,2", 9, "mean", lambda p, n, x=x: x)["lre_integer"] for x in (1e-300, -1e-300)] == [0, -1]
