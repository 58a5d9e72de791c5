"""Each term of docs/mathematics/tails.md, made the one that matters. Each test fails when its term is deleted."""

import itertools
import math
import random
from fractions import Fraction

import numpy as np
import pytest
from flint import acb, arb, ctx, fmpq
from gmpy2 import mpq
from tails_reference import atoms, outcomes

from exactent import Law
from exactent.arithmetic.interval import Interval
from exactent.distribution.kolmogorov import enclose_distance
from exactent.distribution.model_bounds import chi_square_above
from exactent.engines.tails import box as box_module
from exactent.engines.tails import doubles, fourier, listing, terms
from exactent.engines.tails.box import Box, CellTables
from exactent.engines.tails.doubles import UNIT, exactly
from exactent.engines.tails.fourier import PERIOD, FourierPlan, Sandwich, Spectrum
from exactent.engines.tails.halves import COST_BITS, OutOfReach, choices_of
from exactent.engines.tails.listing import Listing, log_dropped_factor
from exactent.engines.tails.logsum import LogSum
from exactent.engines.tails.questions import QuantileQuestion
from exactent.engines.tails.statistic import Statistic
from exactent.engines.tails.terms import FINE
from exactent.engines.tails.tilting import Circle, Tilted, _multiply

WEIGHTS, N = (1, 2, 3), 12
ENTROPY = Statistic(Law(WEIGHTS), N, terms.ENTROPY)


@pytest.fixture(autouse=True)
def precise_arb(monkeypatch):
    monkeypatch.setattr(ctx, "prec", 300)


def ball(x):
    return arb(fmpq(int(x.numerator), int(x.denominator)))


def holds(enclosure, truth):
    lower, upper = enclosure.rational_ends()
    return ball(lower) <= truth <= ball(upper) if isinstance(truth, arb) else lower <= mpq(truth) <= upper


def at(key):
    return LogSum(((1, mpq(key)),))


def check_every_atom(route, weights=WEIGHTS, n=N, statistic="entropy"):
    for key, above, _ in atoms(weights, n, statistic):
        tails = route.tails(at(key))
        assert holds(tails.above, above)
        assert holds(tails.below, 1 - above)


def listed(statistic, radius):
    return Listing(Box(statistic, radius), 1e7)


# BOX and TABLES


def test_the_mass_outside_the_box_counts_every_cell():
    box = Box(Statistic(Law([1] * 40), 4, terms.ENTROPY), 4.0)
    assert box.windows[0].counts == range(2)
    outside = 1 - Fraction(math.perm(40, 4), 40**4)
    assert math.exp(-box.radius) < outside <= box.mass_outside.upper


def test_the_radius_is_that_of_the_windows_which_were_taken(monkeypatch):
    monkeypatch.setattr(box_module, "likely_counts", lambda mean, n, radius: range(int(mean) - 1, int(mean) + 3))
    check_every_atom(listed(ENTROPY, 50.0))


def test_the_tables_are_right_to_64_bits():
    mean = mpq(10**7, 3)
    window = CellTables(mean, 1, range(3_340_000, 3_340_500), terms.DEVIANCE)
    for index, x in list(enumerate(window.counts))[::83]:
        deviance = x * (x / ball(mean)).log() - x + ball(mean)
        log_weight = x * ball(mean).log() - ball(mean) - arb(x + 1).lgamma()
        for table, truth in ((window.deviances, deviance), (window.log_weights, log_weight)):
            assert abs(arb(table[index]) / 2**FINE - truth) < 2.0**-64


def test_the_band_holds_the_rounding_of_every_code():
    weights, n = (1,) * 6, 12
    box = Box(Statistic(Law(weights), n, terms.ENTROPY), 200.0)
    for unit in (3 << FINE, 1 << FINE, 5 << (FINE - 1)):
        codes = box.windows[0].codes(unit)
        for key, _, counts in atoms(weights, n):
            low, high = box.band(at(key), unit)
            assert low < codes[counts].sum() < high


# DOUBLES


def test_the_exponential():
    points = np.append(np.linspace(-64, 0, 501), -np.logspace(-18, 0, 50))
    errors = [abs(arb(y) / arb(x).exp() - 1) for x, y in zip(points, doubles.exp(points), strict=True)]
    assert all(error <= doubles.EXP_ERROR for error in errors)
    assert any(error > 1000 * UNIT for error in errors)


def turn(numerator, denominator):
    return (acb(2 * int(numerator)) / denominator).exp_pi_i()


def test_roots_and_turns():
    phases = np.random.default_rng(1).integers(0, 2**52, 300)
    assert all(abs(acb(z) - turn(j, PERIOD)) <= 16 * UNIT for j, z in zip(phases, doubles.turns(phases), strict=True))
    assert all(abs(acb(z) - turn(j, 997)) <= 6 * UNIT for j, z in enumerate(doubles.unit_roots(997, 997)))


def test_sums_by_doubling_lose_little():
    values = np.append(1.0, np.full(2**14, UNIT))  # added from the left, every term but the first would be lost
    running, most = values.copy(), len(values).bit_length() * UNIT
    doubles.accumulate_in_place(running)
    for total in (running[-1], doubles.sum_by_halves(values.copy())):
        assert abs(total - math.fsum(values)) <= most


# DROPPED, PRUNING and PAIRING


@pytest.mark.parametrize(("weights", "n"), [((1, 1), 150), (WEIGHTS, 30), ((1, 5, 5, 80, 900), 9)])
def test_the_mass_of_large_deviances(weights, n):
    statistic = Statistic(Law(weights), n, terms.DEVIANCE)
    factor = log_dropped_factor(statistic).exp()
    assert 1 < max(above * key for key, above, _ in atoms(weights, n, "g")) <= factor.lower


@pytest.mark.parametrize(("name", "term"), [("entropy", terms.ENTROPY), ("g", terms.DEVIANCE)])
@pytest.mark.parametrize("radius", [1.0, 4.0, 8.0])
def test_what_a_listing_drops(radius, name, term):
    check_every_atom(listed(Statistic(Law(WEIGHTS), N, term), radius), statistic=name)


@pytest.mark.parametrize(("weights", "n"), [((1, 2, 3, 9), 16), ((1,) * 5, 13), ((1,) * 8, 5), ((1, 1, 1, 4, 4), 12)])
def test_pruning_keeps_each_outcome_within_the_radius_once(weights, n):
    for key, above, _ in atoms(weights, n, "g")[1:30:3]:
        found = listed(Statistic(Law(weights), n, terms.DEVIANCE), math.log(key) + 1e-9)
        assert found.rough_tail(0, above=True)[0] >= (1 - above) * (1 - 1e-12)
        assert holds(found.tails(at(key)).below, 1 - above)


def test_costs_allow_for_the_error_of_the_tables():
    window, step = CellTables(mpq(7, 3), 1, range(12), terms.DEVIANCE), FINE - COST_BITS
    true = window.deviances.copy()
    window.deviances = ((true >> step) + 1) << step
    choices = choices_of(window, slice(None), 1 << 60, 50)
    assert all(int(cost) << step <= true[x] for x, cost in zip(choices.counts, choices.costs, strict=True))


@pytest.mark.parametrize(("weights", "n"), [(WEIGHTS, N), ((1,) * 5, 9)])
def test_the_rounding_of_a_listing_that_drops_nothing(weights, n):
    check_every_atom(listed(Statistic(Law(weights), n, terms.ENTROPY), 200.0), weights, n)


def test_pairs_that_stay_undecided(monkeypatch):
    monkeypatch.setattr(listing, "MOST_SETTLED", 0)
    found = listed(ENTROPY, 200.0)
    check_every_atom(found)
    for key, above, _ in atoms(WEIGHTS, N)[1:]:
        assert holds(found.tails(at(key) - LogSum((), mpq(-1, 10**30))).below, 1 - above + mass_at(key))


def mass_at(key):
    return sum(p for counts, p in outcomes(WEIGHTS, N) if math.prod(x**x for x in counts) == key)


def test_a_listing_gives_up_before_it_underflows():
    with pytest.raises(OutOfReach):
        listed(Statistic(Law([1, 10**320]), 5, terms.ENTROPY), 800.0)


# TILT, CIRCLE and SMALL-VALUES


def tilted(tilt, balance, statistic=ENTROPY, radius=6.0):
    box = Box(statistic, radius)
    return Tilted(box, [window.codes(1 << (FINE - 20)) for window in box.windows], tilt, balance)


def true_masses(law):
    """For each outcome in the box: its total less n, Y, the product of its stored weights, and its tilted mass."""
    windows, n = law.box.windows, law.box.statistic.n
    cells = [
        [
            (x, int(code), arb(weight), (x * ball(window.mean).log() - ball(window.mean) - arb(x + 1).lgamma()))
            for x, code, weight in zip(window.counts, codes, weights, strict=True)
        ]
        for window, codes, weights in zip(windows, law.codes, law.weights, strict=True)
        for _ in range(window.repeats)
    ]
    log_condition = n * arb(n).log() - n - arb(n + 1).lgamma()
    for outcome in itertools.product(*cells):
        counts, codes, weights, logs = zip(*outcome, strict=True)
        exponent = sum(logs) - log_condition + arb(law.tilt) * sum(codes) + arb(law.balance) * (sum(counts) - n)
        yield sum(counts) - n, sum(codes), math.prod(weights), exponent


@pytest.mark.parametrize(("tilt", "balance"), [(1e-7, 0.1), (1e3 / 3, 1e9 / 7)], ids=["exponential", "exponents"])
def test_the_scale_holds_the_rounding_of_the_weights(tilt, balance):
    law = tilted(tilt, balance)
    ratios = [exponent - weight.log() for _, _, weight, exponent in true_masses(law) if weight > 0]
    assert ratios
    assert all(holds(law.log_scale, ratio) for ratio in ratios)


@pytest.mark.parametrize("step", [-0.7, 0.7])
def test_the_mass_of_other_totals(step):
    law = tilted(1e-7, -0.3)
    far = sum(exponent.exp() for excess, _, _, exponent in true_masses(law) if excess * np.sign(step) >= 6)
    assert far < ball(law.mass_beyond(6, step).rational_ends()[1]) < 20 * far


@pytest.mark.parametrize("negligible", [0.0, 0.6], ids=["rounding", "small values"])
def test_the_errors_of_the_characteristic_function(negligible):
    law = tilted(1e-7, -0.3, Statistic(Law([1, 2, 2]), 8, terms.ENTROPY), 4.0)
    circle, frequencies = Circle(law, 7), np.array([0, 1, 50, 333, 1024, 77_777, 4_000_000])
    kept = [(y, weight) for excess, y, weight, _ in true_masses(law) if excess % circle.points == 0]
    values, errors = circle.values(frequencies, negligible)
    assert (values == 0).any() == (negligible > 0)
    for j, value, error in zip(frequencies, values, errors, strict=True):
        assert abs(acb(value) - sum(weight * turn(int(j) * y, PERIOD) for y, weight in kept)) <= error


# SANDWICH


def true_coefficients(decay, count):
    rate = arb(decay) / count
    sums = [1 / (1 - (-rate).exp() * turn(-j, count)) for j in range(count)]
    upper = [
        (x * (count - j) / count + acb(0, rate) * (x - sums[0]) / (2 * arb.pi())) / count for j, x in enumerate(sums)
    ]
    lower = [x - arb(count - j) / count**2 for j, x in enumerate(upper)]
    return [[x * (2 if j else 1) for j, x in enumerate(side)] for side in (lower, upper)]


@pytest.mark.parametrize("decay", [2.0**-10, 3.0, 40.0, 5000.0])
def test_the_polynomials_lie_below_and_above_the_wrapped_step(decay):
    sandwich, y = Sandwich(exactly(decay), 16), np.append(np.arange(1600) / 1600, 1 - 1e-12)
    lower, upper = (sandwich.coefficients @ np.exp(2j * np.pi * np.outer(np.arange(16), y))).real
    step, slack = np.exp(-decay * y) / -math.expm1(-decay), 16 * sandwich.error + 1e-11
    assert (lower <= step + slack).all()
    assert (step <= upper + slack).all()
    assert np.mean((upper - lower)[:-1]) == pytest.approx(1 / 16)


@pytest.mark.parametrize("decay", [2.0**-10, 3.0, 40.0, 5e5])
def test_the_rounding_of_the_coefficients(decay):
    sandwich = Sandwich(exactly(decay), 256)
    for found, truths in zip(sandwich.coefficients, true_coefficients(decay, 256), strict=True):
        assert all(abs(acb(x) - truth) <= sandwich.error for x, truth in zip(found, truths, strict=True))


def plan(period=60.0, tilt=0.4, steeper=1.2, above=True, **changes):
    """With the period and the tilts on the scale of T. As it stands, every error but the sandwich's is small."""
    unit = int(period * 2**FINE / PERIOD)
    sign, per_code = (1 if above else -1), unit / 2**FINE
    tilts = tilt * per_code, -2.3 * sign * tilt, steeper * per_code, -2.3 * sign * steeper
    return FourierPlan(above, unit, *tilts, 80, (-1.0, 1.0), 0.0)._replace(**changes)


@pytest.mark.parametrize("inexact", ["values", "coefficients", "neither"])
def test_the_mean_of_a_polynomial_carries_each_error(inexact, monkeypatch):
    """The stored values and coefficients are taken as exact, but for the one kind that is given an error."""
    spectrum, count, start = Spectrum(Box(ENTROPY, 30.0), plan()), 256, 123_456_789
    sandwich, values = Sandwich(exactly(24.0), count), spectrum.circle.values(np.arange(count), 0.0)[0]
    truths = [[acb(x) for x in side] for side in sandwich.coefficients]
    value_error, sandwich.error = 1e-6 * (inexact == "values"), 1e-6 * (inexact == "coefficients")
    sandwich.coefficients += 0.99 * sandwich.error
    monkeypatch.setattr(fourier, "Sandwich", lambda *_: sandwich)
    monkeypatch.setattr(
        spectrum.circle, "values", lambda *_: (values + 0.99 * value_error, np.full(count, value_error))
    )
    spectrum.extend(count)
    for upper, side in enumerate(truths):
        mean = sum(c * acb(x) * turn(-j * start, PERIOD) for j, (c, x) in enumerate(zip(side, values, strict=True)))
        assert holds(spectrum.polynomial_mean(start, upper), mean.real)


def test_the_two_errors_multiply(monkeypatch):
    spectrum, sandwich = Spectrum(Box(ENTROPY, 30.0), plan()), Sandwich(exactly(24.0), 128)
    sandwich.coefficients, sandwich.error = np.zeros((2, 128), complex), 1.0
    monkeypatch.setattr(fourier, "Sandwich", lambda *_: sandwich)
    monkeypatch.setattr(spectrum.circle, "values", lambda *_: (np.zeros(128, complex), np.ones(128)))
    spectrum.extend(128)
    assert holds(spectrum.polynomial_mean(0, True), 128)


def test_the_error_bound_covers_its_own_rounding(monkeypatch):
    spectrum, sandwich = Spectrum(Box(ENTROPY, 30.0), plan()), Sandwich(exactly(24.0), 128)
    sandwich.coefficients, sandwich.error = np.ones((2, 128), complex), 0.0
    errors = np.append([1.0, UNIT / 2], np.zeros(126))
    monkeypatch.setattr(fourier, "Sandwich", lambda *_: sandwich)
    monkeypatch.setattr(spectrum.circle, "values", lambda *_: (np.zeros(128, complex), errors))
    spectrum.extend(128)
    assert holds(spectrum.polynomial_mean(0, True), sum(map(Fraction, errors)))


# WRAPPING

COARSE = {
    "nothing": (60.0, {}),
    "the box": (4.0, {}),
    "the codes": (60.0, {"period": 2.0**30, "tilt": 0.4, "steeper": 0.5}),
    "mass wrapped from below": (60.0, {"period": 5.0, "tilt": 0.8, "steeper": 6.0}),
    "mass wrapped from above": (60.0, {"period": 5.0, "tilt": 1.5, "steeper": 2.0}),
    "larger totals": (60.0, {"points": 9, "balance": -0.5, "balance_steps": (-3.0, 0.1)}),
    "smaller totals": (60.0, {"points": 6, "balance": -2.0, "balance_steps": (-0.1, 1.0)}),
    "other totals at every wrap": (60.0, {"period": 30.0, "tilt": 0.001, "points": 12}),
    "small values": (60.0, {"negligible": 0.5}),
}


@pytest.mark.parametrize("above", [True, False])
@pytest.mark.parametrize("name", COARSE)
def test_a_spectrum_in_which_one_error_is_large(name, above):
    radius, setting = COARSE[name]
    spectrum = Spectrum(Box(ENTROPY, radius), plan(above=above, **setting))
    spectrum.extend(1024)
    check_every_atom(spectrum)
    if name == "nothing":
        key, truth, _ = atoms(WEIGHTS, N)[12 if above else 2]
        assert spectrum.tails(at(key) - LogSum((), mpq(1, 10))).above.width() < truth / 20


def test_mass_that_surely_wraps_is_taken_off_the_upper_bound():
    """The tilt is so gentle that the wrapped mass is 0.05. Within a narrow box, less than that wraps."""
    for radius in (60.0, 2.5):
        spectrum = Spectrum(Box(ENTROPY, radius), plan(period=60.0, tilt=0.05 if radius == 60 else 0.0005))
        spectrum.extend(1024)
        check_every_atom(spectrum)
        if radius == 60:
            key, truth, _ = atoms(WEIGHTS, N)[12]
            assert spectrum.tails(at(key) - LogSum((), mpq(1, 10))).above.width() < truth / 20


@pytest.mark.parametrize("above", [True, False])
def test_mass_is_not_taken_off_where_it_may_not_wrap(above):
    spectrum = Spectrum(Box(ENTROPY, 60.0), plan(period=2.0, tilt=0.3, above=above))
    spectrum.extend(1024)
    check_every_atom(spectrum)


def test_the_steeper_tilt_carries_its_error(monkeypatch):
    values = Circle.values
    with monkeypatch.context() as patch:  # the whole value passes into its error
        patch.setattr(Circle, "values", lambda *given: (np.zeros(1, complex), sum(map(abs, values(*given)))))
        spectrum = Spectrum(Box(ENTROPY, 60.0), plan(**COARSE["mass wrapped from above"][1]))
    spectrum.extend(1024)
    check_every_atom(spectrum)


@pytest.mark.parametrize(
    "change", [{"unit": 1}, {"tilt": 1e-15}, {"steeper_tilt": 1e-9}, {"balance_steps": (1.0, 1.0)}]
)
def test_a_plan_outside_the_proof_is_refused(change):
    with pytest.raises(ArithmeticError):
        Spectrum(Box(ENTROPY, 9.0), plan()._replace(**change))


# QUANTILES, MODELS and KOLMOGOROV


@pytest.mark.parametrize("level", ["1/1000", "1/10", "1/2", "9/10"])
def test_a_quantile_from_wide_tails(level):
    spectrum, level = Spectrum(Box(ENTROPY, 9.0), plan()), mpq(level)
    spectrum.extend(128)
    truth = at(max(key for key, above, _ in atoms(WEIGHTS, N) if above >= level)).enclosure
    for route in (spectrum, listed(ENTROPY, 6.0)):
        question = QuantileQuestion(ENTROPY, level, lambda _: True)
        question.ask(route)
        assert question.bracket.lower <= truth.upper
        assert truth.lower <= question.bracket.upper


@pytest.mark.parametrize("df", [1, 2, 5, 40, 719])
@pytest.mark.parametrize("ratio", ["1/2", "9/10", "1", "11/10", "30"])
def test_the_chi_square_series_cut_short(df, ratio):
    half = mpq(ratio) * df / 2
    truth = ball(half).gamma_upper(arb(df) / 2, regularized=1)
    assert holds(chi_square_above(df, Interval.of(half, 128), error=0.2), truth)
    narrow = chi_square_above(df, Interval.of(half, 128))
    assert holds(narrow, truth)
    assert narrow.width() < 1e-12 * narrow.upper


@pytest.mark.parametrize("points", [0, 3, 200])
@pytest.mark.parametrize("seed", range(4))
def test_the_distance_between_the_points_that_were_tried(seed, points):
    steps = sorted(mpq(x, 1000) for x in random.Random(seed).sample(range(1, 1000), 7))
    truth = max(max(abs(mpq(i + side, 7) - x) for side in (0, 1)) for i, x in enumerate(steps))

    def true_cdf(x):
        return Interval.of(mpq(sum(step <= x for step in steps), 7), 100)

    found = enclose_distance(true_cdf, lambda x: Interval.of(x, 100), (mpq(0), mpq(1)), points)
    assert holds(found, truth)
    assert points < 200 or found.width() < 1e-3


def test_the_distance_beyond_the_ends():
    def model_cdf(x):
        return Interval.of(x / 4, 100)

    assert holds(enclose_distance(lambda x: Interval.of(x, 100), model_cdf, (mpq(0), mpq(1)), 5), mpq(3, 4))


def test_no_key_or_phase_rests_on_the_default_integer(monkeypatch):
    """It has 32 bits on Windows before NumPy 2, and on any 32-bit machine."""
    arange = np.arange

    def narrow(*ends, dtype=None):
        return arange(*ends, dtype=dtype or (np.int32 if all(type(x) is int for x in ends) else None))

    monkeypatch.setattr(np, "arange", narrow)
    check_every_atom(listed(ENTROPY, 200.0))
    law, zero = tilted(1e-7, -0.3), np.zeros(1, np.int64)
    (few, _), (many, _) = (Circle(law, points).values(zero, 0.0) for points in (100, 90_000))
    assert many == pytest.approx(few)


def test_a_product_in_strips_is_the_whole_product():
    rng = np.random.default_rng(1)
    left, right = rng.integers(-9, 9, (40, 40)), rng.integers(-9, 9, (3, 40, 67))  # three strips and a part of one
    product = np.full((40, 3, 67), np.nan, complex)
    _multiply(left * 1j, right + 0j, out=product.swapaxes(0, 1))
    assert np.array_equal(product, 1j * np.einsum("ij,sjk->isk", left, right))
