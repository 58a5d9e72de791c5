"""Each route of the tails, forced in turn, against enumeration and against the others."""

import math
import random
from fractions import Fraction

import pytest
from gmpy2 import mpq
from tails_reference import atoms

from exactent import Law
from exactent.engines.tails.box import Box
from exactent.engines.tails.fourier import Spectrum
from exactent.engines.tails.halves import Budget
from exactent.engines.tails.listing import Listing
from exactent.engines.tails.logsum import LogSum
from exactent.engines.tails.questions import relative_width
from exactent.engines.tails.rationals import Atoms
from exactent.engines.tails.statistic import Statistic
from exactent.engines.tails.steering import Ladder, band_of


def contains(enclosure, truth):
    lower, upper = enclosure.rational_ends()
    return lower <= mpq(truth) <= upper


def small_case(seed):
    """A statistic, and some of its atoms with the probability from each on."""
    rng = random.Random(seed)
    k = rng.randint(2, 6)
    weights = tuple(rng.choice(rng.choice([[1], [1, 2], [1, 2, 3, 7], [1, 40, 1000]])) for _ in range(k))
    weights = (1,) * k if seed % 4 == 0 else weights
    n, is_deviance = rng.randint(2, {2: 200, 3: 35, 4: 16, 5: 11, 6: 8}[k]), seed % 3 == 0
    found = atoms(weights, n, is_deviance)
    chosen = [found[0], found[-1], *rng.choices(found, k=4)]
    return Statistic(Law(weights), n, is_deviance), [(LogSum(((1, mpq(key)),)), above) for key, above, _ in chosen]


@pytest.mark.parametrize("seed", range(40))
def test_rationals_and_listings_decide_thresholds_on_atoms(seed):
    statistic, cases = small_case(seed)
    exact, wide = Atoms(statistic, 200), Listing(Box(statistic, 200.0), Budget(1e7, 1e7))
    narrow = Listing(Box(statistic, 1.0 + seed % 7), Budget(1e7, 1e7))
    for threshold, above in cases:
        for route in (exact, wide, narrow):
            tails = route.tails(threshold)
            assert contains(tails.above, above) and contains(tails.below, 1 - above)
        assert relative_width(exact.tails(threshold).above) < 1e-15
        assert above < 1e-60 or relative_width(wide.tails(threshold).above) < 1e-13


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
    statistic, side = Statistic(Law(weights), rng.randint(80, 120), seed % 2 == 0), seed % 4 < 2
    listing, ladder = Listing(Box(statistic, 45.0), Budget(1e7, 1e7)), Ladder(Box(statistic, 45.0), side)
    threshold = LogSum.of(ladder.threshold(rng.uniform(0.2, 6 if side else 1.5)))
    inner = listing.tails(threshold).side(side)
    outer = spectrum_at(statistic, threshold, side, 4096).tails(threshold).side(side)
    assert outer.lower <= inner.lower and inner.upper <= outer.upper
    assert relative_width(inner) < 1e-8 and relative_width(outer) < 0.03


def test_ties_between_sums_of_logarithms_are_exact():
    def total(*counts):
        return LogSum(tuple((x, x) for x in counts if x))

    assert total(4, 1, 1, 1, 1).compare(total(2, 2, 2, 2, 0)) == 0
    assert total(6, 6).compare(LogSum(((6, 4), (4, 27)))) == 0
    nearly = LogSum(((1, 2**400 + 1),))
    assert (nearly.compare(LogSum(((400, 2),))), LogSum(((400, 2),)).compare(nearly)) == (1, -1)
    assert LogSum(((1, 2),)).compare(LogSum((), mpq(Fraction(math.log(2))))) == 1
