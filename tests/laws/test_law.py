from decimal import Decimal
from fractions import Fraction as F

import gmpy2
import mpmath
import numpy as np
import pandas as pd
import pytest

from exactent import InputError, Law, LimitError
from exactent.laws.law import as_doubles, rounded_probabilities

TENTHS = [F(2, 10), F(3, 10), F(5, 10)]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("uniform:3", [F(1, 3)] * 3),
        ("linear:3", [F(1, 6), F(2, 6), F(3, 6)]),
        ("two:4:0.05", [F(1, 5), F(1, 4), F(1, 4), F(3, 10)]),
        ("half:4:1/20", [F(1, 5), F(1, 5), F(3, 10), F(3, 10)]),
        ("zipf:3:2", [F(4, 49), F(9, 49), F(36, 49)]),
        ("geometric:3:0.5", [F(1, 7), F(2, 7), F(4, 7)]),
        ("1/3, 2/3", [F(1, 3), F(2, 3)]),
        ("0,3", [0, 1]),
    ],
)
def test_text(text, expected):
    assert Law(text).probabilities() == expected


@pytest.mark.parametrize(
    "source",
    [
        [0.2, 0.3, 0.5],
        (2, 3, 5),
        np.array([2, 3, 5], dtype=np.uint8),
        np.array([0.2, 0.3, 0.5], dtype=np.float32),
        {"a": Decimal("0.2"), "b": "0.3", "c": gmpy2.mpq(1, 2)},
        pd.Series([5, 3, 2], index=[7, 8, 9]),
        [mpmath.mpf(2), 3, F(5)],
    ],
)
def test_python_sources(source):
    assert Law(source).probabilities() == TENTHS


def test_only_counts_have_a_default_n():
    assert (Law("2,3,5").default_n, Law("0.2,0.3,0.5").default_n, Law("linear:3").default_n) == (10, None, None)


def test_rounded_probabilities_are_rescaled_with_a_notice():
    law = Law("0.333,0.333,0.333")
    assert law == Law("uniform:3")
    assert "0.999" in law.notices[0]


def test_other_sums_need_weights():
    with pytest.raises(InputError, match=r"sum to 0\.5.*--weights"):
        Law("0.2,0.3")
    assert Law("0.2,0.3", weights=True) == Law("2,3")


@pytest.mark.parametrize(
    "source",
    [
        "",
        "0,0",
        "1,-1",
        "1,nan",
        "1,,2",
        "1,000,2,000",
        "1/0",
        "uniform:0",
        "two:4:0.3",
        "half:3:0.1",
        "zipf:3:-0.5",
        "normal:3",
        "linear",
        [],
        [True],
        [[1, 2]],
        [float("inf")],
        np.ones((2, 2)),
        {1, 2},
        None,
        "__import__('os')",
    ],
)
def test_refused(source):
    with pytest.raises(InputError):
        Law(source)


@pytest.mark.parametrize("text", ["1e999999999,1", "linear:1e12", "uniform:10^10^10", "geometric:1e9:2", "zipf:9:1e9"])
def test_past_the_limits(text):
    with pytest.raises(InputError):
        Law(text)


def test_equal_cells_are_never_listed_out():
    law = Law("uniform:1e15")
    assert law.k == 10**15
    with pytest.raises(LimitError):
        law.probabilities()


def test_a_long_total_does_not_lengthen_each_rounded_probability():
    law, harmonic = Law("zipf:3000:1"), sum(F(1, rank) for rank in range(1, 3001))
    assert max(p.denominator.bit_length() for p, _ in rounded_probabilities(law, 100)) < 120
    assert as_doubles(law) == ([float(1 / (rank * harmonic)) for rank in range(3000, 0, -1)], [1] * 3000)
