"""Each route of the tails, forced in turn, against enumeration and against the others."""

import math
import random
from fractions import Fraction
from types import SimpleNamespace

import pytest
from gmpy2 import mpq
from tails_reference import atoms, patterns

from exactent import Law
from exactent.engines.tails import halves, listing
from exactent.engines.tails.box import Box
from exactent.engines.tails.collisions import Collisions
from exactent.engines.tails.fourier import Spectrum
from exactent.engines.tails.lines import Lines
from exactent.engines.tails.lines import predicted_seconds as lines_seconds
from exactent.engines.tails.listing import Listing
from exactent.engines.tails.logsum import LogSum
from exactent.engines.tails.questions import relative_width
from exactent.engines.tails.rationals import ExactMasses
from exactent.engines.tails.statistic import Statistic
from exactent.engines.tails.steering import Ladder, band_of
from exactent.engines.tails.terms import DEVIANCE, ENTROPY, IMPROBABILITY, PEARSON
from exactent.engines.tails.two_cells import TwoCells


def contains(enclosure, truth):
    lower, upper = enclosure.rational_ends()
    return lower <= mpq(truth) <= upper


TERMS = {"entropy": ENTROPY, "g": DEVIANCE, "pearson": PEARSON, "probability": IMPROBABILITY}


def threshold_of(name, key, n):
    """The value of T that has this key of the reference."""
    if name == "pearson":
        return LogSum((), mpq(key) / 2)
    return LogSum(((1, mpq(key)), (-n, n)), n) if name == "probability" else LogSum(((1, mpq(key)),))


def small_case(seed):
    """A statistic, and some of its values with the probability from each on."""
    rng = random.Random(seed)
    k, name = rng.randint(2, 6), list(TERMS)[seed % 4]
    weights = tuple(rng.choice(rng.choice([[1], [1, 2], [1, 2, 3, 7], [1, 40, 1000]])) for _ in range(k))
    weights = (1,) * k if seed % 5 == 0 else weights
    n = rng.randint(2, {2: 200, 3: 35, 4: 16, 5: 11, 6: 8}[k])
    found = atoms(weights, n, name)
    chosen = [found[0], found[-1], *rng.choices(found, k=4)]
    return Statistic(Law(weights), n, TERMS[name]), [(threshold_of(name, key, n), above) for key, above, _ in chosen]


@pytest.mark.parametrize("seed", range(80))
def test_the_exact_routes_decide_thresholds_that_are_attained(seed):
    statistic, cases = small_case(seed)
    exact, wide = ExactMasses(statistic, 200), Listing(Box(statistic, 200.0), 1e7)
    narrow = Listing(Box(statistic, 1.0 + seed % 7), 1e7)
    binomial = TwoCells(statistic, 60) if statistic.k == 2 else Lines(statistic)
    for threshold, above in cases:
        for route in (exact, wide, narrow, binomial):
            tails = route.tails(threshold)
            assert contains(tails.above, above)
            assert contains(tails.below, 1 - above)
        assert relative_width(exact.tails(threshold).above) < 1e-15
        assert above < 1e-60 or relative_width(wide.tails(threshold).above) < 1e-13
        assert max(map(relative_width, binomial.tails(threshold))) < 1e-12


@pytest.mark.parametrize("name", TERMS)
@pytest.mark.parametrize(("k", "n"), [(2, 2), (9, 9), (30, 14), (10**6, 12), (10**30, 8)])
def test_collisions_against_every_pattern(k, n, name):
    statistic = Statistic(Law(f"uniform:{k}"), n, TERMS[name])
    masses = [(order_key(name, counts), counts, mass) for counts, mass in patterns(k, n)]
    deep, shallow = Collisions(statistic, 600, 1e6), Collisions(statistic, 6, 1e6)
    for key, counts, _ in masses[::3]:
        above = sum(mass for other, _, mass in masses if other >= key)
        threshold = statistic.symmetric_value(*((x, 1) for x in counts))
        for route in (deep, shallow):
            assert contains(route.tails(threshold).above, above)
            assert contains(route.tails(threshold).below, 1 - above)
        assert relative_width(deep.tails(threshold).above) < 1e-30


def order_key(name, counts):
    """For equal cells."""
    if name == "pearson":
        return sum(x * x for x in counts)
    return math.prod(math.factorial(x) if name == "probability" else x**x for x in counts)


def test_a_trial_predicts_the_cost_of_a_listing(monkeypatch):
    box = Box(Statistic(Law("linear:6"), 200, DEVIANCE), 20.0)
    whole, needs = Listing(box, 1e7).tails(LogSum((), 9)), []
    for in_full in (1e9, 1e4):
        monkeypatch.setattr(halves, "_TRIED_IN_FULL", in_full)
        with monkeypatch.context() as patch, pytest.raises(halves.OutOfReach) as caught:
            patch.setattr(listing, "_HELD_SHARE", 1e-3)
            Listing(box, 1e7, trial_reach=1e6)
        needs.append(caught.value.shortfall)
    assert needs[1] != needs[0]
    assert needs[1] == pytest.approx(needs[0], rel=0.1)
    assert repr(Listing(box, 1e7).tails(LogSum((), 9))) == repr(whole)  # the samples are listed again in full


def spectrum_at(statistic, threshold, above, frequencies, radius=60.0):
    ladder = Ladder(Box(statistic, radius), above)
    spectrum = Spectrum(ladder.box, ladder.plan(band_of(min(ladder.exponent(float(threshold)), radius)), 1e-6))
    spectrum.extend(frequencies)
    return spectrum


@pytest.mark.parametrize("seed", range(40, 64))
def test_the_characteristic_function_bounds_the_tails_on_atoms_and_beside_them(seed):
    statistic, cases = small_case(seed)
    for side in (False, True):
        spectrum = spectrum_at(statistic, cases[2][0], side, 512)
        for threshold, above in cases:
            for point in (threshold, threshold - LogSum((), mpq(1, 10**40))):
                assert contains(spectrum.tails(point).above, above)


@pytest.mark.parametrize("seed", range(12))
def test_the_listing_lies_inside_the_characteristic_functions_bounds(seed):
    rng = random.Random(seed)
    weights = [rng.randint(1, 9) for _ in range(5)] if seed % 3 else [1] * 8
    statistic, side = Statistic(Law(weights), rng.randint(80, 120), list(TERMS.values())[seed // 3]), seed % 4 < 2
    listed, ladder = Listing(Box(statistic, 45.0), 1e7), Ladder(Box(statistic, 45.0), side)
    threshold = LogSum.of(ladder.threshold(rng.uniform(0.2, 6 if side else 1.5)))
    inner = listed.tails(threshold).side(side)
    outer = spectrum_at(statistic, threshold, side, 4096).tails(threshold).side(side)
    assert outer.lower <= inner.lower
    assert inner.upper <= outer.upper
    assert relative_width(inner) < 1e-8
    assert relative_width(outer) < 0.03


def test_ties_between_sums_of_logarithms_are_exact():
    def total(*counts):
        return LogSum(tuple((x, x) for x in counts if x))

    assert total(4, 1, 1, 1, 1).compare(total(2, 2, 2, 2, 0)) == 0
    assert total(6, 6).compare(LogSum(((6, 4), (4, 27)))) == 0
    nearly = LogSum(((1, 2**400 + 1),))
    assert (nearly.compare(LogSum(((400, 2),))), LogSum(((400, 2),)).compare(nearly)) == (1, -1)
    assert LogSum(((1, 2),)).compare(LogSum((), mpq(Fraction(math.log(2))))) == 1


def test_ties_between_factorials_are_exact():
    def total(*counts):
        return LogSum(factorials=tuple((1, x) for x in counts))

    assert total(10).compare(total(7, 6)) == 0
    assert total(10**7, 10**6).compare(total(10**7 - 1, 10**6 + 1) + LogSum(((1, mpq(10**7, 10**6 + 1)),))) == 0
    assert total(10).compare(total(7, 6) + LogSum(((1, 1 + mpq(1, 2**400)),))) == -1


def test_lines_are_not_chosen_where_their_counts_would_fill_the_memory():
    statistic = SimpleNamespace(n=2, k=1900, cells=range(1900))
    assert lines_seconds(statistic) == math.inf
    assert lines_seconds(SimpleNamespace(n=1000, k=4, cells=range(4))) < 5
