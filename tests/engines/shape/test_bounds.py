"""The two routes to the third and fourth moments, with one truncation after another made coarse, against Arb."""

import contextlib
import functools
import math
import random
from fractions import Fraction

import arb_reference as ref
import pytest
from flint import arb, arb_poly
from gmpy2 import mpq, mpz

from exactent import Law
from exactent.arithmetic.polynomial import Polynomial
from exactent.engines.common.cells import Multinomial, whole_weights
from exactent.engines.shape import conditioning
from exactent.engines.shape.central_moments import ShapeRoute, central_moments, enclose_shape, f_summand, moments_of_s
from exactent.engines.shape.conditioning import conditioned_moments
from exactent.engines.shape.plan import ConditioningPlan
from exactent.laws.law import weights_of

SMALL = [("1,2", 2), ("1,1,1", 3), ("linear:4", 12), ("uniform:1000", 8), ("1,1000000", 20), ("1,2,2,9", 90)]
LARGE = [("1,2", 600), ("uniform:50", 150), ("1,30,400", 300), ("linear:30", 40)]


def exact_sample(text, n):
    return whole_weights(Law(text), n, 100)[0]


@functools.cache
def raw_moments(text, n):
    return ref.raw_moments(weights_of(Law(text))[0], n)


@functools.cache
def true_moments(text, n):
    return ref.entropy_moments(weights_of(Law(text))[0], n)[1:]


@pytest.mark.parametrize(("text", "n"), SMALL + LARGE)
def test_the_chosen_route_meets_its_width(text, n):
    truths = true_moments(text, n)
    for bits in (4, 14, 100):
        enclosures = enclose_shape(Law(text), n, bits)
        assert all(map(ref.contains, enclosures, truths))
        for enclosure, truth in zip(enclosures, truths, strict=True):
            assert ref.width(enclosure) <= 16 * abs(ref.ends(truth)[0]) / 2**bits


@pytest.mark.parametrize(("text", "n"), SMALL)
def test_convolution_in_coarse_fixed_point(text, n):
    sample, judged = exact_sample(text, n), 0
    for scale in range(4, 40):
        with contextlib.suppress(ZeroDivisionError):  # the mass is not yet told from 0
            assert all(map(ref.contains, moments_of_s(sample, scale=scale, bits=200), raw_moments(text, n)))
            assert all(
                map(ref.contains, central_moments(sample, mpq(0), ShapeRoute(None, scale)), true_moments(text, n))
            )
            judged += 1
    assert judged >= 15


@ref.precise
def test_the_table_of_f_is_within_its_radius_and_size():
    summand = f_summand(exact_sample("1,1", 200), 10)
    values, radius = summand.table(range(201))
    assert all(abs(ref.f(x) * 2**10 - int(value)) < radius for x, value in enumerate(values))
    assert ref.f(200) < summand.size


@pytest.mark.parametrize(("text", "n"), SMALL + LARGE)
@ref.precise
def test_conditioning_cut_short(text, n):
    sample = exact_sample(text, n)
    for length in (2, 3, 6, 20, 70):
        moments, centre = conditioned_moments(ConditioningPlan(sample, 120, length=length), scale=250, bits=400)
        assert all(map(ref.contains, moments, ref.shifted(raw_moments(text, n), -ref.f(n) - n - int(centre))))


@pytest.mark.parametrize("centre", [0, 10**30])
@pytest.mark.parametrize(("n", "length"), [(2, 2), (2, 30), (9, 5), (9, 10), (9, 40)])
@ref.precise
def test_the_omitted_terms_of_the_true_expansion(n, length, centre):
    """For the second moment of the law 1,2, with any constant taken off."""
    cells = [ref.poisson_cumulants(n, Fraction(n * weight, 3), 1, length) for weight in (1, 2)]
    mean, variance = (arb_poly(cells[0][r]) + arb_poly(cells[1][r]) for r in (0, 1))
    expansion = variance + (mean - centre) ** 2
    weights = [
        sum(Fraction((-1) ** (j - a) * math.comb(j, a) * math.perm(n, a), n**a) for a in range(j + 1))
        for j in range(length)
    ]
    kept = sum(expansion[j] * ref.ball(weight) for j, weight in enumerate(weights))
    omitted = ref.shifted(raw_moments("1,2", n), -ref.f(n) - n - centre)[1] - kept
    assert ref.ends(abs(omitted))[1] <= ref.fraction(conditioning._omitted_terms(n, length, 2, centre).lower)


@pytest.mark.parametrize("n", [2, 3, 8, 50, 400])
def test_the_omitted_terms_cover_the_sum_of_their_bounds(n):
    """Steps 11 to 14 of rule CONDITIONING, term by term."""

    def bound(j):
        peak = min(j, n + 1)
        return math.exp(2 + j / 2 * math.log(math.e * n / j) - peak + j * math.log(peak / n))

    for length in (2, n, n + 1, n + 3, 2 * n + 9):
        total = math.factorial(6) * ((n + 8) * (n + 9 + math.log(n))) ** 3 * sum(map(bound, range(length, 9 * n + 99)))
        assert total <= float(conditioning._omitted_terms(n, length, 3, 0)) <= 7 * (n + 5) * total


@pytest.mark.parametrize("n", [2, 400])
def test_each_further_moment_allows_for_one_more_factor(n):
    """From r = 1 to 2, the weights of step 5 grow by Q, and (2r)! by 12."""
    first, second = (float(conditioning._omitted_terms(n, 9, r, 0)) for r in (1, 2))
    assert 1 <= second / first / (12 * (n + 8) * (n + 9 + math.log(n))) < 1.2


def test_the_omitted_terms_allow_for_the_constant_taken_off():
    moments, centre = conditioned_moments(
        ConditioningPlan(exact_sample("linear:4", 12), 120, length=6), scale=250, bits=400
    )
    assert centre < -12
    for r, moment in enumerate(moments, 1):
        assert ref.width(moment) >= 2 * ref.fraction(conditioning._omitted_terms(12, 6, r, -centre).lower)


def test_the_radius_meets_the_largest_weight():
    """At n = 2 and rho = 1/4, w^2 stands for -8."""
    (value,) = conditioning._at_fixed_total([Polynomial([mpz(0)] * 3, 5, 0)], 2, rho=mpq(1, 4), length=3, bits=30)
    assert value.rational_ends() == (-40, 40)


@pytest.mark.parametrize(("text", "n"), LARGE)
@pytest.mark.parametrize(("goal", "scale"), [(-60, 200), (-30, 200), (0, 200), (60, 30), (60, 60), (30, 200)])
def test_conditioning_on_coarse_cells(text, n, goal, scale):
    sample = exact_sample(text, n)
    enclosures = central_moments(sample, mpq(0), ShapeRoute(ConditioningPlan(sample, goal, length=120), scale))
    assert all(map(ref.contains, enclosures, true_moments(text, n)))


@pytest.mark.parametrize("weights", [[1, 10**9], [10**7, 10**9 + 7], [3**20, 5**14, 7**11]])
@pytest.mark.parametrize("n", [2, 9])
def test_a_coarsely_rounded_law(weights, n):
    for bits in (0, 4, 10):
        enclosures = central_moments(*whole_weights(Law(weights), n, bits), ShapeRoute(None, 100))
        assert all(map(ref.contains, enclosures, ref.enumerated_moments(weights, n)[1:]))


@ref.precise
def test_the_distance_covers_a_move_across_the_whole_range():
    """H is 0 for a single cell. With the chance d it is ln n instead."""
    n, d = 1000, Fraction(1, 10**6)
    enclosures = central_moments(Multinomial(n, mpz(1), [(mpz(1), 1)]), mpq(d), ShapeRoute(None, 100))
    for r, enclosure in enumerate(enclosures, 2):
        assert ref.contains(enclosure, ref.ball(d * (1 - d) ** r + (1 - d) * (-d) ** r) * arb(n).log() ** r)


def test_a_law_that_rounds_to_one_cell():
    sample, _ = whole_weights(Law([1, 10**9]), 9, 0)
    assert sample.count() == 1
    assert all(map(ref.contains, moments_of_s(sample, scale=60, bits=200), ref.shifted([0] * 4, ref.f(9))))


@pytest.mark.parametrize("seed", range(20))
def test_both_routes_on_random_laws(seed):
    rng = random.Random(seed)
    text = ",".join(str(round(10 ** rng.uniform(0, rng.choice([1, 2, 7])))) for _ in range(rng.randint(2, 25)))
    n, goal = rng.choice([2, 3, 7, 30, 80]), rng.choice([5, 40])
    sample = exact_sample(text, n)
    for plan in (None, ConditioningPlan(sample, goal)):
        enclosures = central_moments(sample, mpq(0), ShapeRoute(plan, 450 if plan else 130))
        assert all(map(ref.contains, enclosures, true_moments(text, n)))
        assert ref.width(enclosures[2]) * n**4 <= 2**-goal
