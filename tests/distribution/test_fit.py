import json
import math
import random
from fractions import Fraction
from pathlib import Path

import pytest
from gmpy2 import mpq
from scipy import stats
from tails_reference import atoms, holds, key_of, outcomes

import exactent
from exactent import InputError, Law, cdf, fit_test, quantile, sf
from exactent.distribution.p_value import half_gap
from exactent.engines.tails import dispatch, fourier_search, listing
from exactent.engines.tails.statistic import Statistic
from exactent.engines.tails.terms import PEARSON

REFERENCE = json.loads((Path(__file__).parents[1] / "data" / "reference-tails.json").read_text())
STATISTICS = ["g", "pearson", "probability"]


def collided(k, n, pairs):
    return [2] * pairs + [1] * (n - 2 * pairs) + [0] * (k - n + pairs)


def offers_effort(result):
    return any("effort" in notice for notice in result.notices)


@pytest.fixture
def no_fourier(monkeypatch):
    monkeypatch.delattr(fourier_search, "Spectrum")


@pytest.mark.parametrize("case", REFERENCE["fit"][:7], ids=lambda case: f"{case['law']}-{sum(case['counts'])}")
def test_the_reference_values(case):
    result = fit_test(case["counts"], case["law"])
    assert result.p_value.digits == 10
    assert float(result.pvalue) == pytest.approx(float(case["p_value"]), rel=5e-10, abs=0)


@pytest.mark.parametrize(("name", "published"), [("pearson", "0.0354249925"), ("probability", "0.0211866905")])
def test_the_other_statistics(cli, name, published):
    counts, law = [12, 3, 9, 6], stats.multinomial(30, [0.4, 0.3, 0.2, 0.1])
    result = fit_test(counts, "4:3:2:1", statistic=name, digits=9)
    assert str(result.p_value) == published
    usual = stats.power_divergence(counts, [12, 9, 6, 3], lambda_=1 if name == "pearson" else 0)
    assert float(result.p_chi_square) == pytest.approx(usual.pvalue)
    assert result.statistic == pytest.approx(usual.statistic if name == "pearson" else law.pmf(counts))
    arguments = ["test", "12,3,9,6", "--counts", "--against", "4:3:2:1", "--statistic", name, "--digits", 9]
    row = cli.json(*arguments)["rows"][0]
    assert (row["p_value"], row["statistic_name"]) == (published, name)


@pytest.mark.parametrize("routes", ["any", "no rationals", "rough bounds alone"])
@pytest.mark.parametrize("name", STATISTICS)
@pytest.mark.parametrize(("weights", "n"), [((3, 1), 60), ((2, 1, 3), 18), ((1,) * 5, 8), ((9, 3, 3, 1), 11)])
def test_p_values_against_enumeration(weights, n, name, routes, monkeypatch):
    if routes == "no rationals":
        monkeypatch.setattr(dispatch.steering, "rational_seconds", lambda *_: math.inf)
    if routes == "rough bounds alone":
        monkeypatch.setattr(dispatch.TailSolver, "answer_tail", lambda *_: None)
    found = atoms(weights, n, name)
    for _, above, counts in [found[0], *found[-2:], *random.Random(n).choices(found, k=5)]:
        result = fit_test(counts, weights, statistic=name).p_value
        assert holds(result, above)
        assert result.digits == 10 or routes == "rough bounds alone"


@pytest.mark.parametrize("weights", [(1, 1, 1), (1, 2, 3), (9, 3, 1), (2, 2, 5)])
def test_pearsons_values_lie_on_the_lattice(weights):
    values = sorted({key_of("pearson", weights, counts) / 2 for counts, _ in outcomes(weights, 30)})
    gap = 2 * half_gap(Statistic(Law(weights), 30, PEARSON))
    steps = [mpq(value - values[0]) / gap for value in values]
    assert {step.denominator for step in steps} == {1}
    assert math.gcd(*map(int, steps)) <= 3


def test_pearsons_many_ties_are_never_settled_one_by_one(monkeypatch, no_fourier):
    monkeypatch.setattr(listing, "MOST_SETTLED", 0)
    assert fit_test([70, 53, 50, 44, 42, 41], "uniform:6", statistic="pearson").p_value.digits == 10


def test_pearsons_statistic_at_exactly_six():
    """MPFR's erfc never returned at the root of 3."""
    assert float(fit_test([6, 0], "1:1", statistic="pearson").p_chi_square) == pytest.approx(stats.chi2.sf(6, 1))


@pytest.mark.parametrize(
    ("k", "n", "pairs", "expected"), [(65536, 500, 5, "0.0431164816"), (10**6, 1000, 3, "0.0142616459")]
)
def test_few_collisions_among_equal_cells(k, n, pairs, expected, no_fourier):
    law, counts = f"uniform:{k}", collided(k, n, pairs)
    result = fit_test(counts, law).p_value
    assert result.digits == 10
    assert f"{result:.10f}" == expected
    observed = exactent.entropy(counts[:n])
    assert cdf(law, n, observed) == result
    assert float(sf(law, n, observed)) == pytest.approx(1 - float(expected))
    assert float(quantile(law, n, Fraction(expected) * Fraction(99, 100))) == pytest.approx(float(observed), rel=1e-9)


def test_no_collision_among_very_many_cells(no_fourier):
    k, n = 2**64, 5000
    result = cdf(f"uniform:{k}", n, math.log(n) - 1e-6, digits=30)
    assert result.digits == 30
    assert holds(result, 1 - Fraction(math.perm(k, n), k**n))


def test_a_far_tail_of_two_cells():
    truth = Fraction(2 * sum(math.comb(10_000, x) for x in range(1001)), 2**10_000)
    assert str(fit_test([9000, 1000], "uniform:2").p_value) == "9.848715147e-1601"
    result = fit_test([9000, 1000], "uniform:2", digits=60).p_value
    assert result.digits == 60
    assert holds(result, truth)


def test_a_far_tail_of_three_cells():
    weights, counts, n = (1, 20, 30), (280, 15, 5), 300
    observed, total = key_of("pearson", weights, counts), 0
    for a in range(270, n + 1):  # Pearson's statistic is far smaller with fewer in the rare cell
        for b in range(n - a + 1):
            if key_of("pearson", weights, (a, b, n - a - b)) >= observed:
                total += math.comb(n, a) * math.comb(n - a, b) * 20**b * 30 ** (n - a - b)
    result = fit_test(counts, weights, statistic="pearson").p_value
    assert result.digits == 10
    assert holds(result, Fraction(total, 51**n))


def test_few_outcomes_are_counted_at_once(monkeypatch):
    monkeypatch.setattr(fourier_search.Spectrum, "extend", with_few_frequencies(fourier_search.Spectrum.extend))
    counts, weights = [0] * 30 + [1, 1] + [0] * 41, tuple(range(1, 74))
    result = fit_test(counts, "linear:73", digits=3).p_value
    pairs = sum(a * b for a in weights for b in weights if Fraction(a * b, 4 if a == b else 1) <= 31 * 32)
    assert holds(result, Fraction(pairs, sum(weights) ** 2))


def with_few_frequencies(extend):
    def limited(spectrum, count):
        assert count < 5000
        extend(spectrum, count)

    return limited


def test_effort_scales_the_listing():
    counts = [64, 80, 160, 190, 226, 280]
    quick, usual = (fit_test(counts, "linear:6", effort=effort) for effort in (0.01, 1))
    assert quick.p_value.digits < usual.p_value.digits == 10
    assert offers_effort(quick)


def test_effort_is_not_offered_where_it_cannot_help():
    beyond_doubles = fit_test([189, 181, 177, 164, 148, 141], "uniform:6", digits=20)
    too_deep = fit_test([20_000] + [100] * 23, "uniform:24", effort=0.1)
    assert 10 < beyond_doubles.p_value.digits < 20
    assert too_deep.p_value.digits == 0
    assert not offers_effort(beyond_doubles)
    assert not offers_effort(too_deep)


def test_benfords_law_gets_three_digits_even_at_a_low_effort():
    result = fit_test([1560, 840, 650, 460, 410, 320, 300, 240, 220], "benford", effort=0.25)
    assert result.p_value.digits >= 3
    assert float(result.p_value) == pytest.approx(float(result.p_chi_square), rel=0.01)


@pytest.mark.parametrize(
    ("law", "counts"),
    [
        ("9:3:3:1", [9, 3, 3, 1]),
        ("1:0:2.5", [2, 0, 5]),
        ("two:4:1/8", [2, 2, 3, 1]),
        ("zipf:3:1", [6, 3, 2]),
        ("geometric:3:1/2", [4, 2, 1]),
        ("formula:4:(i-2)^2", [1, 0, 1, 4]),
    ],
)
def test_cells_keep_the_order_of_the_laws_definition(law, counts):
    for given in (law, Law(law)):
        assert fit_test(counts, given).statistic == 0


@pytest.mark.parametrize(("name", "statistic"), [("g", math.inf), ("pearson", math.inf), ("probability", 0)])
def test_a_count_in_a_cell_of_probability_zero(name, statistic):
    result = fit_test([1, 1, 1], "1:0:1", statistic=name)
    assert (result.p_value, result.statistic) == (0, statistic)


def test_an_unknown_statistic():
    with pytest.raises(InputError, match="choose from g, pearson, probability"):
        fit_test([1, 2], "1:1", statistic="chi2")
