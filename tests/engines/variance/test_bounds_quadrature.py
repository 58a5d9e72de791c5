"""Bands replaced by too few or too coarse nodes, and the sizes on a disc of complex probabilities, against Arb."""

import math
import random
from fractions import Fraction
from itertools import pairwise

import arb_reference as ref
import pytest
from flint import acb, arb
from gmpy2 import mpq, mpz
from kernel_checks import ORDERS, added, assert_contained, band, flattened

from exactent import Law
from exactent.engines.common.cells import Goal, Multinomial
from exactent.engines.variance import costs, mean_and_variance, quadrature
from exactent.engines.variance.beta_integrals import beta_sums
from exactent.engines.variance.draws import draw_sums
from exactent.engines.variance.quadrature import LEAST_REACH, QuadratureBand, disc_sizes, power_sums, replace_bands
from exactent.engines.variance.windows import window_sums
from exactent.laws.law import weights_of

BANDS = [band(20, 1000, *range(1, 30)), band(60, 1000, *range(200, 320, 7)), band(9, 100, 80, 81, 95, 99)]


@pytest.mark.parametrize("seed", range(10))
def test_power_sums_are_within_their_bound(seed):
    rng = random.Random(seed)
    width, scale = rng.getrandbits(rng.choice([8, 150])) + 1, rng.randint(0, 40)
    offsets, counts = [rng.randint(-width, width) for _ in range(30)], [rng.randint(-9, 10**6) for _ in range(30)]
    for j, found in enumerate(power_sums(offsets, counts, width, length=25, scale=scale)):
        exact = sum(count * Fraction(x, width) ** j for x, count in zip(offsets, counts, strict=True))
        assert abs(found - exact * 2**scale) <= 30 * j + 1


@pytest.mark.parametrize("sample", BANDS)
@pytest.mark.parametrize("kernel", [window_sums, draw_sums])
@pytest.mark.parametrize(("nodes", "scale"), [(1, 60), (3, 60), (8, 60), (14, 2), (14, 20)])
def test_any_nodes_contain_the_sums(sample, kernel, nodes, scale):
    goal = Goal(90, 90, ORDERS)
    for start, reach in [(0, LEAST_REACH), (1, mpq(4))]:
        replaced, errors = replace_bands(sample, goal, [QuadratureBand(start, len(sample.cells), nodes, reach, scale)])
        assert_contained(added(kernel, replaced, goal) + errors, sample, goal)


@pytest.mark.parametrize("bits", [-5, 10, 40])
def test_signed_counts_in_every_kernel(bits):
    nodes = Multinomial(300, mpz(100), [(mpz(30), 13), (mpz(31), -29), (mpz(32), 16)], count_bits=3)
    plain = Multinomial(300, mpz(100), [(weight, ref.ball(Fraction(count, 8))) for weight, count in nodes.cells])
    for kernel in (window_sums, draw_sums, beta_sums):
        assert_contained(added(kernel, nodes, Goal(bits, bits, ORDERS)), plain, Goal(bits, bits, ORDERS))


def test_the_errors_of_bands_reach_the_moments():
    law, n = Law("linear:12"), 30
    sample, truths = Multinomial(n, mpz(78), weights_of(law)[0]), ref.entropy_moments(weights_of(law)[0], n, 2)
    for nodes in (2, 5, 12):
        bands = [QuadratureBand(1, 6, nodes, mpq(2), 80), QuadratureBand(7, 12, nodes, mpq(3), 70)]
        assert all(
            map(
                ref.contains,
                mean_and_variance.enclose_sample(sample, mpq(0), Goal(80, 80, n), bands=bands, bits=150),
                truths,
            )
        )


@pytest.mark.parametrize("coarse", range(3))
def test_the_error_of_each_band_is_kept(coarse):
    """One band has a single node. The others have so many that their errors cover nothing of its own."""
    sample, goal = band(60, 1000, *range(200, 320, 10)), Goal(90, 90, ORDERS)
    bands = [QuadratureBand(4 * i, 4 * i + 4, 1 if i == coarse else 30, mpq(8), 150) for i in range(3)]
    replaced, errors = replace_bands(sample, goal, bands)
    assert_contained(added(window_sums, replaced, goal) + errors, sample, goal)


@pytest.mark.parametrize(("law", "n"), [("linear:250", 20), ("zipf:300:1", 30)])
def test_planned_bands_give_the_width_asked_for(law, n, monkeypatch):
    used = []
    monkeypatch.setattr(costs, "band_seconds", lambda **_: 0)
    monkeypatch.setattr(mean_and_variance, "replace_bands", lambda *a: used.append(a) or replace_bands(*a))
    truths = ref.entropy_moments(weights_of(Law(law))[0], n, 2)
    for bits in (4, 30, 60):
        for count in (1, 2):
            for enclosure, truth in zip(
                mean_and_variance.enclose_auto(Law(law), n, bits, count), truths[:count], strict=True
            ):
                assert ref.contains(enclosure, truth)
                assert ref.width(enclosure) <= 4 * ref.ends(truth)[0] / 2**bits
    assert len(used) >= 4


def test_a_narrow_disc_is_refused():
    with pytest.raises(ArithmeticError):
        replace_bands(BANDS[0], Goal(9, 0, 0), [QuadratureBand(0, 9, 3, mpq(3, 2), 20)])


def places_and_factor(part, plan):
    """The cells less the nodes, as (place in [-1, 1], count), and the error that is claimed for them."""
    nodes, factor = quadrature._nodes(part, plan, 10)
    low, high = int(part.cells[0][0]), int(part.cells[-1][0])
    signed = [(int(weight), count) for weight, count in part.cells]
    signed += [(Fraction(int(weight), 2**11), Fraction(-count, 2**plan.scale)) for weight, count in nodes]
    return [(Fraction(2 * weight - low - high) / (high - low), count) for weight, count in signed], factor


@pytest.mark.parametrize("part", BANDS)
@pytest.mark.parametrize(("nodes", "scale"), [(1, 40), (4, 40), (9, 0), (20, 3)])
@pytest.mark.parametrize("spoilt", [0, 5])
def test_the_factor_bounds_every_power(part, nodes, scale, spoilt, monkeypatch):
    """(x / reach)^j has size 1 on the disc. The bound must hold even for counts that the solver got wrong."""
    solve = quadrature._solve_counts
    monkeypatch.setattr(quadrature, "_solve_counts", lambda *a: [x + (spoilt << scale) for x in solve(*a)])
    for reach in (Fraction(8, 5), 40):
        signed, factor = places_and_factor(part, QuadratureBand(0, 0, nodes, mpq(reach), scale))
        assert all(abs(sum(c * (x / reach) ** j for x, c in signed)) <= ref.fraction(factor.upper) for j in range(24))


@pytest.mark.parametrize("part", BANDS)
def test_the_factor_carries_its_rules_terms(part, monkeypatch):
    """The rule is loose, so its tail and its allowance for rounded power sums are held to their formulas."""
    signed, factor = places_and_factor(part, QuadratureBand(0, 0, 5, mpq(2), 60))
    assert ref.fraction(factor.upper) >= 4 * sum(abs(count) for _, count in signed) / Fraction(7, 2) ** 5
    monkeypatch.setattr(quadrature, "power_sums", lambda *a, **options: [0] * options["length"])
    _, factor = places_and_factor(part, QuadratureBand(0, 0, 5, mpq(10**9), 0))
    assert ref.fraction(factor.upper) >= 2 * 5 * (4 * len(part.cells) + 1 + 4 * 5 + 1)


@ref.precise
def complex_cell(n, p, orders):
    """The quantities of `arb_reference.cell_sums` for one cell of complex probability."""

    def expect(draws, values):
        return sum(math.comb(draws, x) * p**x * (1 - p) ** (draws - x) * values[x] for x in range(draws + 1))

    values = [ref.f(x) for x in range(n + 1)]
    mean, square, coefficients = expect(n, values), expect(n, [x * x for x in values]), []
    for r in range(1, orders + 1):
        values = [after - before for before, after in pairwise(values)]
        coefficients.append(p**r * expect(n - r, values))
    return [mean, square - mean * mean, *coefficients, *(e * e for e in coefficients)]


@pytest.mark.parametrize("n", [4, 12, 80])
@pytest.mark.parametrize("centre", ["1/1000", "1/20", "1/2", "99/100"])
@ref.precise
def test_sizes_on_the_disc(n, centre):
    centre = mpq(centre)
    for radius in (centre / 50, centre * 3 / 4, centre, centre + mpq(1, n), centre + mpq(12, n)):
        sizes = flattened(disc_sizes(n, centre - radius, centre + radius, ORDERS))
        assert flattened(disc_sizes(n, centre - radius, centre + radius, 0))[0].upper == sizes[0].upper
        for turn in range(7):
            p = ref.ball(centre) + ref.ball(radius) * acb(arb(turn) / 6).exp_pi_i()
            assert all(abs(x) < ref.ball(size.upper) for x, size in zip(complex_cell(n, p, ORDERS), sizes, strict=True))


@pytest.mark.parametrize("left", [mpq(-1, 10), mpq(0), mpq(1, 100)])
@ref.precise
def test_the_variances_size_carries_both_its_parts(left):
    """Either part would cover the other on any disc that was tried, so the size is held to rule DISC."""
    sizes, growth = disc_sizes(50, left, mpq(1, 2), 2), ref.ball(max(-50 * left, 0)).exp()
    slope, second = (ref.ball(size.upper) for size in sizes.coefficients)
    assert ref.ball(sizes.variance.upper) * (1 + 1e-12) > 25 * (2 * slope) ** 2 + growth * second * 50**2
