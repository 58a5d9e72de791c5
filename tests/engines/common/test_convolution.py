"""Each error term of rules CONVOLUTION and LAST-CELL, with its truncation made coarse, against Arb."""

import math
from fractions import Fraction

import arb_reference as ref
import pytest
from flint import arb
from gmpy2 import mpq, mpz

from exactent.arithmetic.polynomial import Polynomial
from exactent.engines.common import convolution
from exactent.engines.common.cells import Multinomial
from exactent.engines.common.convolution import Group, Summand, poisson_cell
from exactent.engines.common.windows import poisson_window
from exactent.estimators.terms.atoms import FixedTable


def signed(x):
    return Fraction((-1) ** x * (x % 7 + 9), 3)


def summand(scale, error=0):
    """`signed`, whose table is rounded down and then lowered by `error` units."""

    def table(counts):
        return FixedTable([mpz(math.floor(signed(x) * 2**scale)) - error for x in counts], error + 1)

    return Summand(table, 5, scale)


@pytest.mark.parametrize(("n", "weight", "total"), [(2, 1, 3), (12, 4, 10), (8, 1, 1000), (90, 9, 14)])
@pytest.mark.parametrize(("window_bits", "scale"), [(8, 80), (14, 80), (24, 80), (200, 6), (200, 20)])
@ref.precise
def test_a_cell_is_within_its_radius(n, weight, total, window_bits, scale, monkeypatch):
    monkeypatch.setattr(convolution, "poisson_window", lambda top, bottom, _: poisson_window(top, bottom, window_bits))
    expected = mpq(n * weight, total)
    window, masses = poisson_window(n * weight, total, window_bits), ref.poisson(expected, n + 1)
    factor = 2**window_bits / masses[int(expected // 1)] / int(sum(window.weights))
    group = poisson_cell(Multinomial(n, mpz(total), []), weight, summand(scale), 4)
    for r, power in enumerate(group.powers):
        power.coefficients[:0] = [0] * group.start
        truths = [factor * mass * ref.ball(signed(x) ** r) for x, mass in enumerate(masses)]
        assert ref.distance(power, truths) <= power.radius


@pytest.mark.parametrize("counts", [range(11, 41), range(36, 41), range(21), range(30, 31)])
@ref.precise
def test_the_last_cells_weights_are_within_their_radius(counts):
    masses = ref.poisson(Fraction(200, 7), 41)
    weights = convolution._last_weights(Multinomial(40, mpz(7), [(mpz(2), 1), (mpz(5), 1)]), counts, 10)
    assert ref.distance(weights, [masses[x] / masses[28] for x in counts]) <= weights.radius <= 500


@pytest.mark.parametrize(("stored", "error"), [(1, 0), (2**30, 0), (0, 1000)], ids=["floors", "table", "carried"])
@ref.precise
def test_each_error_of_a_weight_times_the_summand(stored, error):
    counts, scale = range(2, 8), 20
    weights = Polynomial([mpz(stored)] * 6, 6 * error, scale)
    for r, row in enumerate(convolution._times_powers(weights, counts, summand(scale, 9), 4)):
        truths = [arb(stored + error) / 2**scale * ref.ball(signed(x) ** r) for x in counts]
        assert ref.distance(row, truths) <= row.radius


def test_both_errors_of_the_last_product():
    """The others are 1 +- 2 and the last cell is 4^r +- 5, so each term errs by at most 5 + 2 * 4^(r - i)."""
    last = [Polynomial([mpz(4**r)], 5, 0) for r in range(5)]
    sums = convolution._at_total([Polynomial([mpz(1)], 2, 0)] * 5, last, 4, 40)
    assert [x.rational_ends() for x in sums] == [(-(5**r) - 5 * 2**r, 3 * 5**r + 5 * 2**r) for r in range(5)]


def test_trimmed_ends_join_the_radius():
    """The mass rounds to 0 at both ends, where the higher moments are still large, and of either sign."""
    values = [[0, 256, 0], *[[-(10**6), 256, 10**7]] * 4]
    group = Group(0, [Polynomial([mpz(x) for x in row], 0, 8) for row in values])
    one = Group(0, [Polynomial([mpz(256 * (r == 0))], 0, 8) for r in range(5)])
    joined = group.joined(one, 2)
    assert joined.start == 1
    for power in joined.powers[1:]:
        assert power.coefficients == [256]
        assert 0 <= power.radius - 11 * 10**6 < 100
