"""Users' functions, in doubles and in mpmath numbers."""

import math
from fractions import Fraction

import mpmath
import numpy as np
import pytest

import exactent
from exactent import InputError
from exactent.series import with_mpmath

MILLER = "H - (k - 1)/(2*n)"
SOURCE = """
import numpy as np
print("loading")
def miller(p, n):
    print("called")
    return -np.sum(p * np.log(p)) - (len(p) - 1) / (2 * n)
def leaves(p, n):
    raise SystemExit(0)
"""


def miller(p, n):
    return -np.sum(p * np.log(p)) - (len(p) - 1) / (2 * n)


def miller_in_math(p, n):
    return -sum(x * math.log(x) for x in p) - (len(p) - 1) / (2 * n)


def variance_by_difference(p, n):
    square = np.sum(p * np.log(p)) ** 2
    return (square + (np.sum(p * np.log(p) ** 2) - square) / n) - square


def row(law, n, approximation, quantity="mean"):
    (found,) = exactent.compare(law, n, quantities=quantity, approximations=approximation)
    return found


def enumerated_mean(n):
    """Of 1,2,3, at the ambient precision."""
    terms = ((a, mpmath.mpf(w) / 6) for a in range(1, n + 1) for w in (1, 2, 3))
    return -sum(math.comb(n, a) * p**a * (1 - p) ** (n - a) * a / n * mpmath.log(mpmath.mpf(a) / n) for a, p in terms)


@pytest.mark.parametrize("kind", [np.float16, np.float32, np.float64, float, np.longdouble])
@pytest.mark.parametrize("wrap", [lambda x: x, lambda x: [x], lambda x: {"mean": x}, lambda x: np.array([x]), np.array])
def test_the_lre_of_a_float_is_that_of_its_binary_value(kind, wrap):
    with mpmath.workdps(60):
        exact = enumerated_mean(21)
        value = kind(str(exact))
        expected = -mpmath.log10(abs(mpmath.fdiv(*value.as_integer_ratio()) / exact - 1))
    assert row("1,2,3", 21, lambda p, n: wrap(value))["lre"] == round(float(expected), 3)


def test_the_shortest_repr_of_a_float_would_gain_three_digits():
    assert row("1,2,3", 21, lambda p, n: np.float32(0.96120065))["lre"] == 8.329
    assert row("1,2,3", 21, lambda p, n: "0.96120065")["lre"] > 11


@pytest.mark.parametrize(
    "function",
    [
        miller,
        lambda p, n: -mpmath.fsum(x * mpmath.log(x) for x in p) - (len(p) - 1) / (2 * n),
        lambda p, n: -np.dot(p[p > 0], np.log2(p)) * mpmath.ln2 - np.float64(0.5) * (p.size - 1) * np.exp(-np.log(n)),
        lambda p, n: -2 * (p * np.log(np.sqrt(p))).sum() - (len(p) - 1) / (2 * n),
    ],
)
def test_mpmath_numbers_give_the_formulas_lre(function):
    precision, found = mpmath.mp.prec, row("1,2,3", 10**30, with_mpmath(function))
    assert found["lre"] == row("1,2,3", 10**30, MILLER)["lre"] > 60
    assert (found["note"], mpmath.mp.prec) == ("", precision)


def test_an_exact_sum_in_mpmath_numbers_has_only_a_lower_bound():
    def exact(p, n):
        shares = ((a, x, a / n) for a in range(1, n + 1) for x in p)
        return -sum(math.comb(n, a) * x**a * (1 - x) ** (n - a) * share * np.log(share) for a, x, share in shares)

    found = row("1,2,3", 12, with_mpmath(exact))
    assert found["lre"] >= 200 and found["note"] == "the LRE is at least this"


def test_doubles_are_named_where_they_may_set_the_lre():
    assert "with_mpmath" in exactent.compare("1,2,3", 10**20, approximations=miller).notices[0]
    assert exactent.compare("1,2,3", 100, approximations=miller).notices == ()
    for function in (miller_in_math, lambda p, n: float(miller(p, n))):
        assert "doubles" in row("1,2,3", 10**20, with_mpmath(function))["note"]
    assert "doubles" in exactent.sufficient_n("1,2,3", with_mpmath(miller_in_math), 20).notices[0]


def test_rounding_ends_the_range_of_a_function_in_doubles():
    found = exactent.sufficient_n("1,2,3", variance_by_difference, 3, quantity="variance")
    assert found.n == exactent.sufficient_n("1,2,3", "first-order", 3, quantity="variance").n
    # Half a unit in the last place of H^2 is a thousandth of the variance at n = 1.3e12.
    assert found.cause == "rounding" and 1.2e12 < found.last_n < 3e12
    assert f"to n = {found.last_n}" in repr(found) and "does not keep" not in repr(found)
    assert row("1,2,3", found.last_n + 1, variance_by_difference, "variance")["lre_integer"] < 3
    wide = exactent.sufficient_n("1,2,3", with_mpmath(variance_by_difference), 3, quantity="variance")
    assert (wide.n, wide.last_n, wide.cause) == (found.n, None, None)


def test_more_digits_than_doubles_have():
    found = exactent.sufficient_n("1,2,3", miller, 20)
    assert (found.n, found.cause) == (None, "rounding")


def test_an_overflow_ends_the_range_too():
    found = exactent.sufficient_n("1,2,3", lambda p, n: miller(p, n) + 1 / float(n) ** 10, 4)
    assert found.cause == "no value" and found.last_n == pytest.approx(2**102.4)


def test_a_wrong_formula_is_not_blamed_on_rounding():
    found = exactent.sufficient_n("1,2,3", lambda p, n: miller(p, n) * (1 + n * 1e-12), 4)
    assert (found.n, found.cause) == (None, None) and "lost again" in found.sampled


def test_a_function_with_no_value_is_refused():
    with pytest.raises(InputError, match="no value at any n"):
        exactent.sufficient_n("1,2", lambda p, n: math.nan, 3)
    assert exactent.compare("1,2", 5, approximations=lambda p, n: Fraction(1, 0)).failures


def test_a_function_from_a_file(cli, write):
    target = f"{write(SOURCE, 'mine.py')}:miller"
    (found,) = cli.json("compare", "1,2,3", "-n", "1e30", "--function", target, "--mpmath")["rows"]
    assert found["lre"] == row("1,2,3", 10**30, MILLER)["lre"]
    assert (
        cli.json("limits", "1,2,3", "--function", target, "--lre", 4)["n"]
        == exactent.sufficient_n("1,2,3", MILLER, 4).n
    )


def test_a_file_is_neither_overwritten_nor_let_end_the_run(cli, write):
    path = write(SOURCE, "mine.py")
    assert "overwritten" in cli.error("compare", "1,2", "--function", f"{path}:miller", "-o", path)
    assert path.read_text() == SOURCE
    assert "called exit" in cli.run("compare", "1,2", "--function", f"{path}:leaves", status=1).stderr
    assert "--mpmath goes with" in cli.error("compare", "1,2", "--mpmath")
