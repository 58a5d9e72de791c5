"""The mean and the variance at a few bits, where a missing error term shows, against Arb."""

import math
import random
from fractions import Fraction

import arb_reference as ref
import pytest
from gmpy2 import mpq, mpz

from exactent import Law
from exactent.engines.common.cells import Goal, Multinomial, whole_weights
from exactent.engines.enumeration import enclose_enumerated
from exactent.engines.hutcheson.sums import enclose_hutcheson
from exactent.engines.variance import mean_and_variance
from exactent.engines.variance.beta_integrals import beta_sums
from exactent.engines.variance.draws import draw_sums
from exactent.engines.variance.mean_and_variance import enclose_auto, enclose_sample
from exactent.engines.variance.windows import window_sums
from exactent.laws.law import weights_of

LAWS = [
    ("1,1", 2),
    ("1,2", 3),
    ("1,2", 700),
    ("linear:4", 9),
    ("linear:3", 400),
    ("uniform:1000000", 5),
    ("1,1000000000", 40),
    ("1e-30,0,1,2", 60),
    ("1,50,1000", 500),
    ("zipf:6:1", 25),
]


def random_sample(rng, n):
    cells = [(mpz(weight), rng.randint(1, 2)) for weight in sorted(rng.sample(range(1, 12), rng.randint(2, 3)))]
    return Multinomial(n, sum(weight * count for weight, count in cells), cells)


@pytest.mark.parametrize(("weights", "n"), [([1, 1], 2), ([1, 2, 2, 2], 6), ([1, 7, 30], 11)])
def test_the_judge_agrees_with_itself(weights, n):
    cells = [(weight, weights.count(weight)) for weight in set(weights)]
    for convolved, enumerated in zip(ref.entropy_moments(cells, n), ref.enumerated_moments(weights, n), strict=True):
        assert convolved.overlaps(enumerated)
        assert convolved.rad() < 1e-300


@pytest.mark.parametrize(("text", "n"), LAWS)
def test_auto_contains_the_moments_at_the_width_asked_for(text, n):
    law = Law(text, weights=True)
    truths = ref.entropy_moments(weights_of(law)[0], n, 2)
    for bits in (1, 4, 14, 40, 150):
        for count in (1, 2):
            for enclosure, truth in zip(enclose_auto(law, n, bits, count), truths[:count], strict=True):
                assert ref.contains(enclosure, truth)
                assert ref.width(enclosure) <= 4 * ref.ends(truth)[0] / 2**bits


@pytest.mark.parametrize(("method", "count"), [(enclose_hutcheson, 2), (enclose_enumerated, 4)])
@pytest.mark.parametrize(
    ("weights", "n"), [([1, 2], 2), ([1, 1], 7), ([1, 2, 2], 3), ([1, 3, 3, 9], 8), ([1, 10**9], 12)]
)
def test_the_slow_methods_round_outward(method, count, weights, n):
    truths = ref.enumerated_moments(weights, n)[:count]
    for bits in (*range(-6, 6), 60):
        for enclosure, truth in zip(method(Law(weights), n, bits, count), truths, strict=True):
            assert ref.contains(enclosure, truth)
            assert bits < 60 or ref.width(enclosure) <= 4 * abs(ref.ends(truth)[0]) / 2**bits


@pytest.mark.parametrize("seed", range(12))
def test_any_goal_and_kernels_contain_the_moments(seed, monkeypatch):
    rng = random.Random(seed)
    sample = random_sample(rng, rng.randint(130, 200))
    truths = ref.entropy_moments(sample.cells, sample.n, 2)
    for _ in range(25):
        goal = Goal(rng.randint(-25, 30), rng.randint(-40, 30), rng.randint(2, 7))
        cut = rng.randint(1, len(sample.cells) - 1)
        plan = [(rng.choice([window_sums, draw_sums, beta_sums]), x) for x in (sample.part(0, cut), sample.part(cut))]
        monkeypatch.setattr(mean_and_variance, "plan_kernels", lambda *_, plan=plan: plan)
        enclosures = enclose_sample(sample, mpq(0), goal, bands=[], bits=rng.choice([8, 30, 100]))
        assert all(map(ref.contains, enclosures, truths))


@pytest.mark.parametrize("n", [2, 3, 4, 9, 30])
def test_the_covariances_cut_short(n):
    sample = random_sample(random.Random(n), n)
    truth = ref.entropy_moments(sample.cells, n, 2)[1]
    for orders in range(2, min(n, 9) + 1):
        variance = enclose_sample(sample, mpq(0), Goal(80, 80, orders), bands=[], bits=150)[1]
        assert ref.contains(variance, truth)
        assert (ref.width(variance) < 2**-70) == (orders == n)


@pytest.mark.parametrize("seed", range(20))
def test_whole_weights_are_within_their_distance(seed):
    rng = random.Random(seed)
    law = Law(
        [Fraction(rng.getrandbits(60) + 1, rng.getrandbits(rng.choice([9, 600])) + 1) for _ in range(4)], weights=True
    )
    n, bits = rng.randint(2, 50), rng.randint(0, 12)
    sample, distance = whole_weights(law, n, bits)
    rounded = [ref.fraction(mpq(weight, sample.total)) for weight, count in sample.cells for _ in range(count)]
    pairs = zip([0] * (law.k - len(rounded)) + rounded, law.probabilities(), strict=True)
    assert sum(rounded) == 1
    assert n * sum(abs(x - p) for x, p in pairs) / 2 <= distance < mpq(1, 2**bits)


def test_a_rounded_law_of_many_cells_that_each_lose_nearly_one():
    law = Law([2**60] + [2**42 - 1] * 500)
    sample, distance = whole_weights(law, 50, 0)
    assert sample.cells == [(2**17, 1)]
    assert 50 * (1 - law.probabilities()[-1]) <= distance


def test_weights_that_round_alike_are_merged():
    sample, _ = whole_weights(Law([10**100 + i for i in range(50)]), 10, 20)
    assert [count for _, count in sample.cells] == [50]


def test_short_weights_are_kept():
    assert whole_weights(Law("1,2,2"), 10, 20) == (Multinomial(10, 5, [(1, 1), (2, 2)]), 0)


@pytest.mark.parametrize("weights", [[1, 10**9], [10**7, 10**9 + 7], [3**20, 5**14, 7**11]])
@pytest.mark.parametrize("n", [2, 5, 20])
def test_a_coarsely_rounded_law(weights, n):
    truths = ref.enumerated_moments(weights, n)
    for bits in (0, 4, 10):
        sample, distance = whole_weights(Law(weights), n, bits)
        mean, variance = enclose_sample(sample, distance, Goal(80, 80, n), bands=[], bits=150)
        assert ref.contains(mean, truths[0])
        assert ref.contains(variance, truths[1])
        assert ref.width(mean) <= 4 * (math.log(n) + 1) / 2**bits
