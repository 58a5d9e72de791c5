"""Where the enclosures do not decide a step, the result holds every outcome, or none is given (rule FORMULA)."""

import math

import pytest
from gmpy2 import mpq

from exactent.arithmetic.interval import Interval
from exactent.estimators.terms.custom import CustomTerm, read_term
from exactent.formulas.operations import Operations, as_interval


def over_counts(text, first, last):
    return CustomTerm(read_term(text), 100, 2, 64).over(first, last).rational_ends()


@pytest.mark.parametrize(
    ("text", "least", "largest"),
    [
        ("x", 2, 6),
        ("x > 4", 0, 1),
        ("(x > 4) & (x > 0)", 0, 1),
        ("(x > 4) | (x > 9)", 0, 1),
        ("Piecewise((7, x < 3), (-1, x < 5), (2, True))", -1, 7),
        ("sqrt(x - 2)", 0, 2),
        ("max(x, 4)", 4, 6),
        ("min(x, 4)", 2, 4),
        ("mod(x, 4)", 0, 4),
        ("mod(x + 8, 8)", 2, 6),
    ],
)
def test_a_range_of_counts_holds_every_outcome(text, least, largest):
    assert over_counts(text, 2, 6) == (least, largest)


def test_a_power_of_zero_is_not_given_where_the_exponent_may_be_zero():
    assert over_counts("0^x", 1, 3) == (0, 0)
    with pytest.raises(ZeroDivisionError):
        over_counts("0^x", 0, 3)


@pytest.mark.parametrize("base", [mpq(4, 3), mpq(3, 4), mpq(9, 4)], ids=str)
def test_a_root_is_exact_only_where_both_of_its_parts_are(base):
    root = Operations(64).power(base, mpq(1, 2))
    assert isinstance(root, Interval) == (base != mpq(9, 4))
    assert float(as_interval(root, 64)) == pytest.approx(math.sqrt(base))
