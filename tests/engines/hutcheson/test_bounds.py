"""Hutcheson's sums against Arb. Each error term of docs/mathematics/hutcheson.md alone holds the truth in some case."""

import math
import random
from fractions import Fraction

import arb_reference as ref
import pytest
from flint import arb
from gmpy2 import mpq, mpz

import exactent
from exactent import Law, LimitError
from exactent.arithmetic.special import log_factorial
from exactent.engines.common.cells import Multinomial, whole_weights
from exactent.engines.common.windows import Window, binomial_window
from exactent.engines.hutcheson import costs, expectations
from exactent.engines.hutcheson.expectations import Expectations
from exactent.engines.hutcheson.sums import check_hutcheson, enclose_hutcheson, enclose_rounded
from exactent.laws.law import weights_of
from exactent.progress import listening

LAWS = [
    *[("1,1", 2), ("1,2", 3), ("1,2", 700), ("linear:4", 9), ("linear:3", 400), ("uniform:1000000", 5)],
    *[("1,1000000000", 40), ("1e-80,0,1,2", 60), ("1,50,50,1000", 500), ("zipf:19:1", 25)],
]


def for_total(n, total, scale):
    return Expectations(Multinomial(n, mpz(total), []), scale)


@ref.precise
def true_cell(draws, p, r):
    return sum(mass * arb(1 + x).log() ** r for x, mass in enumerate(ref.binomial(draws, p)) if x)


@ref.precise
def true_pair(draws, p, other):
    """The second count is binomial once the first is known."""
    masses = enumerate(ref.binomial(draws, p))
    if p + other == 1:
        return sum(mass * arb(1 + x).log() * arb(1 + draws - x).log() for x, mass in masses)
    return sum(mass * arb(1 + x).log() * true_cell(draws - x, other / (1 - p), 1) for x, mass in masses)


def coarse_window(draws, weight, total, bits):
    """A window of 6 bits, at the scale that is asked for."""
    start, weights, deficit = binomial_window(draws, weight, total, 6)
    return Window(start, [x << bits - 6 for x in weights], deficit << bits - 6)


@pytest.mark.parametrize(("text", "n"), LAWS)
def test_the_moments_at_the_width_asked_for(text, n):
    law = Law(text, weights=True)
    truths = ref.entropy_moments(weights_of(law)[0], n, 2)
    for bits, count in [(1, 2), (14, 1), (14, 2), (150, 1), (150, 2)]:
        for enclosure, truth in zip(enclose_hutcheson(law, n, bits, count), truths[:count], strict=True):
            assert ref.contains(enclosure, truth)
            assert ref.width(enclosure) <= ref.ends(truth)[0] / 2**bits


@pytest.mark.parametrize("seed", range(15))
def test_any_scale_and_block_contain_the_moments(seed, monkeypatch):
    rng = random.Random(seed)
    monkeypatch.setattr(costs, "BLOCK", rng.randint(1, 3))
    law, n = Law([rng.choice([1, 2, 3, 40, 900]) for _ in range(rng.randint(2, 7))]), rng.choice([2, 3, 4, 20, 150])
    truths = ref.entropy_moments(weights_of(law)[0], n, 2)
    for scale in (1, 3, 8, 16, 30, 80):
        enclosures = enclose_rounded(*whole_weights(law, n, 100), scale, variance=True)
        assert all(map(ref.contains, enclosures, truths))
    assert ref.width(enclosures[1]) < 2**-50


@pytest.mark.parametrize("x", [0, 1, 7, 800, 801, 10**18])
@ref.precise
def test_the_logarithm_of_a_factorial(x):
    found = log_factorial(x, 100)
    assert ref.contains(found, arb(x + 1).lgamma())
    assert ref.width(found) <= ref.fraction(found.upper) / 2**96


def test_what_a_cells_window_lacks(monkeypatch):
    """The deficit is exactly the upper tail that is cut off, so it needs its whole factor."""

    def cut_window(*arguments):
        start, weights, deficit = binomial_window(*arguments)
        return Window(start, weights[: 60 - start], deficit + sum(weights[60 - start :]))

    monkeypatch.setattr(expectations, "binomial_window", cut_window)
    for r, found in enumerate(for_total(101, 2, 80).of_cell(mpz(1), 100, 2), 1):
        assert ref.contains(found, true_cell(100, Fraction(1, 2), r))


@pytest.mark.parametrize("scale", range(4, 12))
def test_what_a_cells_logarithms_lack(scale, monkeypatch):
    """A cell that is certain to hold all the draws has an exact window."""
    monkeypatch.setattr(expectations, "binomial_window", lambda draws, *_: Window(draws, [mpz(1) << scale], 0))
    monkeypatch.setattr(Expectations, "_log_binomial", lambda *_: log_factorial(1, 100))
    for r, found in enumerate(for_total(10**6, 2, scale).of_cell(mpz(1), 999_982, 2), 1):
        assert ref.contains(found, ref.precise(lambda r=r: arb(999_983).log() ** r)())


def test_the_counts_outside_either_window_of_a_pair(monkeypatch):
    sums = for_total(62, 10, 80)
    fine = sums.factor(mpz(4))
    monkeypatch.setattr(expectations, "binomial_window", coarse_window)
    coarse, truth = sums.factor(mpz(3)), true_pair(60, Fraction(3, 10), Fraction(4, 10))
    assert ref.contains(sums.of_pair(fine, coarse), truth)
    assert ref.contains(sums.of_pair(coarse, fine), truth)


@pytest.mark.parametrize("spoilt", [2, 3, 5], ids=["first", "second", "rest"])
def test_what_each_poisson_factor_of_a_pair_lacks(spoilt, monkeypatch):
    poisson, short = Expectations._poisson, 2**50

    def lowered(self, weight, counts):
        weights, shortfall = poisson(self, weight, counts)
        return ([max(x - short, 0) for x in weights], shortfall + short) if weight == spoilt else (weights, shortfall)

    monkeypatch.setattr(Expectations, "_poisson", lowered)
    sums = for_total(32, 10, 80)
    found = sums.of_pair(sums.factor(mpz(2)), sums.factor(mpz(3)))
    assert ref.contains(found, true_pair(30, Fraction(2, 10), Fraction(3, 10)))
    assert ref.width(found) < 2**-15


@pytest.mark.parametrize("counts", [range(5, 22), range(19, 45)], ids=str)
def test_the_shortfall_of_poisson_weights(counts):
    weights, shortfall = for_total(62, 3, 12)._poisson(mpz(1), counts)
    exact = [Fraction(20) ** (x - 20) * math.factorial(20) / math.factorial(x) * 2**12 for x in counts]
    assert 1 < max(x - int(weight) for x, weight in zip(exact, weights, strict=True)) <= shortfall


def test_what_the_logarithms_of_a_pair_lack(monkeypatch):
    """Two draws from two equal cells have exact weights, and no count is left out."""
    poisson = Expectations._poisson
    monkeypatch.setattr(Expectations, "_poisson", lambda *arguments: (poisson(*arguments)[0], 0))
    sums = for_total(4, 2, 10)
    factor = sums.factor(mpz(1))._replace(outside=mpq(0))
    assert ref.contains(sums.of_pair(factor, factor), true_pair(2, Fraction(1, 2), Fraction(1, 2)))


@ref.precise
def test_the_distance_covers_a_move_across_the_whole_range():
    """H is 0 for a single cell. With the chance d it is ln n instead."""
    n, d = 1000, Fraction(1, 10**6)
    mean, variance = enclose_rounded(Multinomial(n, mpz(1), [(mpz(1), 1)]), mpq(d), 100, variance=True)
    assert ref.contains(mean, ref.ball(d) * arb(n).log())
    assert ref.contains(variance, ref.ball(d * (1 - d)) * arb(n).log() ** 2)


@pytest.mark.parametrize("weights", [[1, 10**9], [10**7, 10**9 + 7], [3**20, 5**14, 7**11]])
def test_a_coarsely_rounded_law(weights):
    for bits in (0, 4, 10):
        enclosures = enclose_rounded(*whole_weights(Law(weights), 5, bits), 100, variance=True)
        assert all(map(ref.contains, enclosures, ref.enumerated_moments(weights, 5)))


@pytest.mark.parametrize(
    ("law", "n", "digits"),
    [("linear:6", 6000, 30), ("uniform:720", "72e6", 30), ("1,1e12", "1e15", 30), ("1,2,3", 300, 400)],
)
def test_it_agrees_with_auto_at_real_sizes(law, n, digits):
    his, ours = (exactent.moments(law, n, digits=digits, method=method) for method in ("hutcheson", "auto"))
    assert {name: x.value for name, x in his.values().items()} == {name: x.value for name, x in ours.values().items()}


def test_long_work_is_announced_before_it_starts():
    class Stop:
        def expect(self, seconds, cheaper):
            raise InterruptedError(seconds, cheaper)

    with listening(Stop()), pytest.raises(InterruptedError, match="'auto'") as raised:
        exactent.moments("linear:720", "1000k", method="hutcheson")
    assert raised.value.args[0] > 120


@pytest.mark.parametrize(("law", "n", "cause"), [("1,2", 10**18, "memory"), ("linear:1000000", 10**9, "would take")])
def test_what_is_out_of_reach_is_refused_at_once(law, n, cause):
    with pytest.raises(LimitError, match=f"{cause}.*'auto'"):
        check_hutcheson(Law(law), n, 100, 2)
