import json
import math
import random
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from scipy import stats
from tails_reference import atoms, entropy_of, holds

import exactent
from exactent import InputError, LimitError, cdf, quantile, sf
from exactent.arithmetic.certain_digits import with_certain_digits
from exactent.arithmetic.interval import Interval
from exactent.engines.tails import dispatch, limits
from exactent.engines.tails.statistic import Statistic
from exactent.engines.tails.terms import ENTROPY

REFERENCE = json.loads((Path(__file__).parents[1] / "data" / "reference-tails.json").read_text())


@pytest.fixture(params=["any route", "no rationals"])
def routes(request, monkeypatch):
    if request.param == "no rationals":
        monkeypatch.setattr(dispatch.steering, "rational_seconds", lambda *_: math.inf)


@pytest.mark.parametrize("case", REFERENCE["cdf"], ids=lambda case: f"{case['law']}-{case['n']}")
def test_the_reference_values(case):
    result = cdf(case["law"], case["n"], case["entropy"])
    assert result.digits == 10 and not result.notices
    assert float(result) == pytest.approx(float(case["cdf"]), rel=5e-10)


@pytest.mark.parametrize(("weights", "n"), [((1, 2, 3), 25), ((1,) * 5, 9), ((1, 1, 50, 50), 12), ((1, 999), 60)])
def test_tails_and_quantiles_against_enumeration(weights, n, routes):
    found, rng = atoms(weights, n), random.Random(n)
    for index in {1, len(found) - 1, *rng.choices(range(1, len(found)), k=5)}:
        (product, at_most, _), (smaller, more, _) = found[index], found[index - 1]
        between = (entropy_of(product, n) + entropy_of(smaller, n)) / 2
        below, above = cdf(weights, n, between), sf(weights, n, between)
        assert holds(below, at_most) and holds(above, 1 - at_most)
        assert below.digits == above.digits == 10
        point = quantile(weights, n, (at_most + more) / 2)
        assert point.digits == 10 and float(point) == pytest.approx(entropy_of(smaller, n), rel=1e-9)


def test_a_quantile_at_a_level_that_is_attained():
    assert [str(h) for h in quantile("uniform:2", 2, [0, 0.5, 0.51, 1], base=2, digits=3)] == ["0", "0", "1.00", "1.00"]
    (product, at_most, _) = atoms((1, 2, 3), 10)[5]
    assert float(quantile("1,2,3", 10, at_most)) == pytest.approx(entropy_of(product, 10))


def test_thresholds_on_an_atom(routes):
    assert holds(cdf("1,2,3", 10, 0), Fraction(1 + 2**10 + 3**10, 6**10))
    one_bit = next(above for product, above, _ in atoms((1, 2, 3), 10) if product == 5**10)
    assert holds(cdf("1,2,3", 10, 1, base=2), one_bit)
    assert not holds(cdf("1,2,3", 10, "0." + "9" * 80, base=2), one_bit)
    assert (cdf("uniform:6", 600, 1, base="k"), sf("uniform:6", 600, 1, base="k")) == (1, 0)
    even = Fraction(math.factorial(600), math.factorial(100) ** 6 * 6**600)
    result = sf("uniform:6", 600, "0.99999999999999999999", base="k")
    assert holds(result, even) and result.digits == 10


def test_a_threshold_that_was_rounded_below_an_atom_is_noticed():
    assert "just above this threshold" in cdf("1,2,3", 10, math.log(2)).notices[0]
    assert not cdf("1,2,3", 10, 0.69314718056).notices and not cdf("linear:5", 200, 1.45678912).notices


def test_degenerate_laws():
    for law, n in [([7], 100), ("0,5,0", 10**30), ("linear:6", 1)]:
        assert cdf(law, n, [-1e-300, 0, 1]) == [0, 1, 1] and sf(law, n, [-1, 0]) == [1, 0]
        assert quantile(law, n, [0, 0.5, 1]) == [0, 0, 0]
    assert cdf("0,1,2,0,3", 10, 0.7) == cdf("1,2,3", 10, 0.7)
    assert cdf("1,1,0,0", 10, [0.5, 0.499], base="k") == cdf("1,1", 10, [1, 0.998], base=2)


def test_one_draw_fits_by_the_mass_of_the_cells_that_are_as_rare():
    weights = [5, 1, 0, 3, 3, 10**30, 1]
    for cell in (0, 1, 3, 5):
        result = exactent.fit_test([int(i == cell) for i in range(7)], weights, digits=40).p_value
        assert result.digits == 40
        assert holds(result, Fraction(sum(w for w in weights if w <= weights[cell]), sum(weights)))
    k = 2 * limits.MAX_DISTINCT  # one draw is exempt from the limits
    result = exactent.fit_test([0, 0, 1] + [0] * (k - 3), f"linear:{k}").p_value
    assert result.digits == 10 and holds(result, Fraction(12, k * (k + 1)))


def test_each_small_tail_has_its_own_digits():
    counts = np.arange(100_001)
    entropies, masses = stats.entropy([counts, 100_000 - counts]), stats.binom.pmf(counts, 100_000, 0.25)
    for function, h, chosen in [(cdf, 0.545, entropies <= 0.545), (sf, 0.58, entropies > 0.58)]:
        result = function("1,3", 100_000, h)
        assert result.digits == 10 and float(result) == pytest.approx(masses[chosen].sum(), rel=2e-9, abs=0)
        assert result < 1e-25
    assert f"{cdf('uniform:10', 10**7, 0)}" == "1.000000000e-9999999"
    assert holds(sf("1e400,1", 3, 0), 3 * Fraction(10**400, (10**400 + 1) ** 2))


def test_more_digits_than_doubles_have():
    result, truth = (
        cdf("1,2,3", 25, 0.9, digits=50),
        [x for p, x, _ in atoms((1, 2, 3), 25) if entropy_of(p, 25) <= 0.9],
    )
    assert result.digits == 50 and holds(result, truth[0])


@pytest.mark.parametrize(("law", "n", "points"), [("1,2,3", 12, None), ("linear:10", 200, 160)])
def test_the_certified_mean_and_variance_are_recovered(law, n, points):
    """E H and E (H - c)^2 are integrals of monotone tails, which sums over a grid bound from both sides."""
    exact = exactent.moments(law, n)
    mean, variance = float(exact.mean), float(exact.variance)
    if points is None:
        values = sorted(entropy_of(product, n) for product, _, _ in atoms((1, 2, 3), n))
        masses = np.diff([0, *map(float, cdf(law, n, np.array(values) + 1e-9, digits=15))])
        assert (masses @ values, masses @ (np.array(values) - mean) ** 2) == pytest.approx((mean, variance), rel=1e-12)
        return
    grid = mean + math.sqrt(variance) * np.linspace(-7, 5, points)
    tails = np.array([float(p.lower + p.upper) / 2 for p in cdf(law, n, grid, digits=2, effort=0.01)])
    masses, middles, step = np.diff(tails), (grid[1:] + grid[:-1]) / 2, grid[1] - grid[0]
    assert masses @ middles == pytest.approx(mean, abs=0.003 * math.sqrt(variance))
    assert masses @ (middles - mean) ** 2 - step**2 / 12 == pytest.approx(variance, rel=0.003)


def test_digits_out_of_reach_are_not_shown_and_effort_buys_more():
    quick, slow = (cdf("uniform:120", 1200, 4.725, effort=effort) for effort in (0.01, 0.3))
    assert 1 <= quick.digits < 10 and f"only {quick.digits} of the 10 digits" in quick.notices[0]
    assert len(quick.value.as_tuple().digits) == quick.digits and f"{quick:.9f}" == str(quick)
    assert quick.lower <= slow.lower and slow.upper <= quick.upper
    assert slow.upper - slow.lower < (quick.upper - quick.lower) / 4
    assert cdf("uniform:120", 1200, 4.725, effort=0.01).to_dict() == quick.to_dict()


@pytest.mark.parametrize(
    ("lower", "upper", "shown"),
    [("0.04499", "0.04501", "0.0450"), ("0.1449", "0.1451", "0.1"), ("0.03", "0.06", "between 0.03000 and 0.06000")],
)
def test_only_certain_digits_are_shown(lower, upper, shown):
    result = with_certain_digits(Interval.of(Fraction(lower), 200).hull(Fraction(upper)), 10)
    assert str(result) == shown or (result.digits == 0 and result.lower <= Decimal(lower) and "between" in shown)
    assert (result.to_dict()["value"] is None) == (result.digits == 0)


def test_a_tail_beyond_all_routes_gets_its_bounds():
    result = cdf("linear:24", 24_000, 0.5)
    assert (result.digits, result.lower) == (0, 0) and result.upper < Decimal("1e-300") and "between" in str(result)
    assert sf("linear:24", 24_000, 0.5) == 1


def test_a_quantile_next_to_the_largest_entropy():
    # Equal counts have probability 8e-13, and the 90 outcomes with one count moved take the tail past 1e-12.
    even = Fraction(math.factorial(1000), math.factorial(100) ** 10 * 10**1000)
    assert even < Fraction(1, 10**12) < even * (1 + 90 * Fraction(100, 101))
    moved = -sum(x / 1000 * math.log(x / 1000) for x in [99, 101, *[100] * 8])
    found = quantile("uniform:10", 1000, "0.999999999999")
    assert found.digits == 10 and float(found) == pytest.approx(moved, abs=1e-9)


@pytest.mark.parametrize(("law", "n"), [("uniform:6", 60), ("1,2,3", 10), ("linear:5", 100)])
@pytest.mark.parametrize("base", ["e", 2])
def test_a_quantile_as_a_threshold_holds_its_own_value(law, n, base):
    levels = [0.01, 0.05, 0.5, 0.95, 0.99]
    points = quantile(law, n, levels, base=base)
    below, above = cdf(law, n, points, base=base), sf(law, n, points, base=base)
    for level, at_most, more in zip(levels, below, above, strict=True):
        assert at_most >= level
        assert more <= 1 - level
        assert not at_most.notices
    assert quantile(law, n, below, base=base) == points


def test_the_entropy_of_a_sample_as_a_threshold_holds_that_sample():
    for _, at_most, counts in atoms((1, 2, 3), 10):
        assert holds(cdf("1,2,3", 10, exactent.entropy(counts)), at_most)


def test_quantiles_at_levels_beyond_doubles():
    tiny = Fraction(1, 10**400)
    assert str(quantile("uniform:4", 1000, 1 - tiny)) == f"{math.log(4):.9f}"
    assert float(quantile("1,2,3", 1000, 1 - tiny)) == pytest.approx(stats.entropy([333, 333, 334]), rel=1e-9)
    counts = np.arange(1001)  # the likelier cell holds the rest
    logs = np.logaddexp(stats.binom.logpmf(counts, 2000, 0.02), stats.binom.logpmf(2000 - counts, 2000, 0.02))
    edge = counts[np.logaddexp.accumulate(logs[::-1])[::-1] > -400 * math.log(10)].max()
    found = quantile("1,49", 2000, 1 - tiny)
    assert found.lower <= stats.entropy([edge, 2000 - edge]) + 1e-14
    assert found.upper >= stats.entropy([edge, 2000 - edge]) - 1e-14


@pytest.mark.parametrize(("weights", "n"), [((1,) * 4, 10), ((1, 2, 3), 9), ((1, 2, 2, 9), 10), ((1,) * 5, 3)])
def test_the_mass_of_the_most_even_counts(weights, n):
    (_, whole, _), (_, rest, _) = atoms(weights, n)[:2]
    bound = Fraction(*Statistic(exactent.Law(weights), n, ENTROPY).most_even_mass().lower.as_integer_ratio())
    assert (whole - rest) / 3 < bound <= whole - rest


def test_one_argument_or_many():
    single = cdf("1,2,3", 10, 0.7)
    for many in ([0.7], (Fraction(7, 10),), np.array([0.7]), iter(["0.7"])):
        assert cdf("1,2,3", 10, many) == [single]
    assert cdf("1,2,3", 10, np.array(0.7)) == cdf([2, 4, 6], "10", np.float32(0.7)) == single
    assert cdf("1,2,3", 10, []) == []


@pytest.mark.parametrize(
    ("law", "n"),
    [
        ("linear:6", 10**8),
        ("uniform:1e6", 10**5),
        ("half:1e6:1e-7", 10),
        ("linear:4e6", 100),
        ("linear:20000", 10),
        ("linear:5040", 10**6),
    ],
)
def test_past_the_limits_the_four_moment_model_is_named(law, n):
    with pytest.raises(LimitError, match="four-moment"):
        cdf(law, n, 1)


@pytest.mark.parametrize(
    ("argument", "options"),
    [(math.nan, {}), ("x", {}), (None, {}), (np.ones((2, 2)), {}), (95, {}), (-0.1, {}), (0.5, {"effort": 0})],
)
def test_refused(argument, options):
    with pytest.raises(InputError):
        quantile("1,2", 5, argument, **options)
