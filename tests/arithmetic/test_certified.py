import decimal
import math
import random
from decimal import Decimal
from fractions import Fraction

import gmpy2
import mpmath
import numpy as np
import pandas as pd
import pytest

import exactent
from exactent import Certified, LimitError


def certified(value, lower=None, upper=None):
    value = Decimal(value)
    unit = Decimal(1).scaleb(value.as_tuple().exponent - 2)
    return Certified(
        value, Decimal(lower or value - unit), Decimal(upper or value + unit), len(value.as_tuple().digits)
    )


M, V = certified("4.01841166223000000000000000001"), certified("0.25000")


def test_arithmetic_is_rounded_once_to_a_float():
    assert M - 4.0 == M - 4 == 0.01841166223
    assert M - certified("4.01841166223") == 1e-29
    results = [1 - V, 2 * V, 1 / V, V**0.5, 16**V, -V, abs(V), V // 0.1, 1 % V, sum([V, V]), np.int64(2) * V]
    assert results == [0.75, 0.5, 4, 0.5, 2, -0.25, 0.25, 2, 0, 0.5, 0.5]
    assert all(isinstance(x, float) for x in results)
    assert (round(M, 3), round(M), int(M), math.floor(M), math.ceil(M)) == (4.018, 4, 4, 4, 5)
    assert V + math.inf == math.inf
    with pytest.raises(TypeError):
        V + "1"


@pytest.mark.parametrize("kind", [Decimal, Fraction, mpmath.mpf, gmpy2.mpfr])
def test_wider_types_keep_their_digits(kind):
    near_one = certified("1.0000000000000000000000001")
    for difference in (near_one - kind(1), -(kind(1) - near_one)):
        assert isinstance(difference, kind)
        assert float(difference) == pytest.approx(1e-25, rel=1e-9, abs=0)
    assert near_one > kind(1)


def test_comparisons_are_exact():
    assert M > 3 and V <= M and float(M) != M and V == 0.25 == V and math.inf > M and not math.nan > M
    assert exactent.variance("1,2", 1) == 0
    assert certified("1.0e-400") > 0
    assert V != "0.25"
    assert len({V, 0.25, certified("0.250")}) == 1


def test_numpy_and_pandas():
    assert np.sqrt(V) == 0.5
    assert np.isclose(M, 4.01841166) and np.isclose(4.01841166, M) and np.allclose([4.01841166, 0.25], [M, V])
    assert (V * np.array([1, 2])).tolist() == (np.array([1, 2]) * V).tolist() == [0.25, 0.5]
    assert (np.array([0, 1]) > V).tolist() == [False, True]
    assert np.array([M, V], dtype=object)[0] is M
    column = pd.Series([M, V])
    assert column.sort_values().index.tolist() == [1, 0]
    assert column[0] is M
    assert np.sqrt(column)[1] == 0.5
    assert (pd.Series([1.0, 2.0]) - V).tolist() == (-(V - pd.Series([1.0, 2.0]))).tolist() == [0.75, 1.75]
    assert (pd.Series([0.0, 2.0]) > V).tolist() == [False, True]


@pytest.mark.parametrize("text", ["1.5e-400", "-1.5e400"])
def test_a_value_beyond_floats_is_refused(text):
    for error in (LimitError, OverflowError):
        with pytest.raises(error, match="to_decimal"):
            float(certified(text))
    assert certified(text) / certified(text) == 1


def test_an_astronomic_exponent_is_never_written_out():
    text = "3.1e-21189299069938070"
    tiny = Certified(*[Decimal(text.replace("1", digit, 1)) for digit in ("1", "09", "11")], 2)
    assert tiny > 0 and tiny + 1 == 1 and round(tiny, 3) == 0 and tiny / tiny == 1
    assert (f"{tiny:.3f}", f"{tiny:f}", mpmath.nstr(tiny.to_mpf(), 2)) == ("0.000", text, text)
    with pytest.raises(LimitError):
        tiny.to_mpfr()
    with pytest.raises(ZeroDivisionError):
        tiny / 0


@pytest.mark.parametrize(
    ("value", "spec", "expected"),
    [
        ("0.89812", ".12f", "0.89812"),
        ("0.89812", ".3f", "0.898"),
        ("0.89812", ">+10.2f", "     +0.90"),
        ("0.89812", ".9e", "8.9812e-1"),
        ("0.89812", ".9g", "0.89812"),
        ("0.89812", ".8%", "89.812%"),
        ("0.89812", ".>9", "..0.89812"),
        ("9.9961", ".2e", "1.00e+1"),
        ("1.2345e7", ".2f", "1.2345e+7"),
        ("1.2345e7", "f", "1.2345e+7"),
        ("1.2345e-7", ".3f", "0.000"),
    ],
)
def test_a_format_shows_no_digit_that_is_not_certified(value, spec, expected):
    for rounding in (decimal.ROUND_UP, decimal.ROUND_DOWN):
        number = certified(value)
        with decimal.localcontext(rounding=rounding, prec=2):
            assert format(number, spec) == expected


def test_a_format_pads_an_exact_value_and_never_rounds_twice():
    assert f"{exactent.variance('1,2', 1):.3f}" == "0.000"
    assert f"{certified('0.135', '0.13471', '0.13472'):.2f}" == "0.13"
    assert f"{Certified(Decimal(0), Decimal('-3e-9'), Decimal('3e-9'), 5, False):.20f}" == "0.0000000"


def test_formats_agree_with_those_of_the_true_value():
    generator = random.Random(1)
    for n in range(2, 40):
        short, true = (exactent.variance("1,2,3", n, digits=digits) for digits in (5, 40))
        spec = generator.choice([".0e", ".3e", ".4g", ".2f", ".5f", ".1%"])
        assert format(short, spec) == format(true.value, spec)
