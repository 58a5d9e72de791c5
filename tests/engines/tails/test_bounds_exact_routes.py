"""Rules CONTAINED, COLLISIONS and RUNS, and the cap of rule TABLES. Each test fails when its term is deleted."""

import math
from fractions import Fraction

import pytest
from gmpy2 import mpq
from tails_reference import atoms, key_of, likelihood_ratio, outcomes, patterns

from exactent import Law
from exactent.engines.tails import lines
from exactent.engines.tails.box import Box
from exactent.engines.tails.collisions import Collisions, predicted_patterns
from exactent.engines.tails.listing import Listing
from exactent.engines.tails.logsum import LogSum
from exactent.engines.tails.questions import QuantileQuestion, relative_width
from exactent.engines.tails.statistic import Statistic
from exactent.engines.tails.terms import DEVIANCE, ENTROPY, IMPROBABILITY, PEARSON
from exactent.engines.tails.two_cells import TwoCells


def holds(enclosure, truth):
    lower, upper = enclosure.rational_ends()
    return lower <= mpq(truth) <= upper


def value_of(statistic, weights, counts):
    return statistic.value((mpq(statistic.n * w, sum(weights)), x, 1) for w, x in zip(weights, counts, strict=True))


def check_every_value(route, statistic, weights, name):
    for _, above, counts in atoms(weights, statistic.n, name):
        tails = route.tails(value_of(statistic, weights, counts))
        assert holds(tails.above, above)
        assert holds(tails.below, 1 - above)


@pytest.mark.parametrize(("name", "term"), [("pearson", PEARSON), ("probability", IMPROBABILITY)])
@pytest.mark.parametrize(("weights", "n"), [((1, 9), 200), ((1, 2, 3), 40), ((1, 1, 30), 25)])
def test_the_deviance_below_a_threshold(weights, n, name, term):
    statistic, largest, ratios = Statistic(Law(weights), n, term), 0.0, []
    for counts in sorted((x for x, _ in outcomes(weights, n)), key=lambda x: key_of(name, weights, x))[:150]:
        largest = max(largest, math.log(likelihood_ratio(weights, counts)))
        bound = float(statistic.deviance_below(value_of(statistic, weights, counts)).upper)
        assert largest <= bound + 1e-12
        ratios.append(largest / (bound + 1e-12))
    assert max(ratios) > 0.4


def test_a_cap_keeps_a_rare_cell_from_swamping_the_codes(monkeypatch):
    monkeypatch.setattr("exactent.engines.tails.listing.MOST_SETTLED", 10)
    weights, n = (1, 10**30, 2 * 10**30, 3 * 10**30), 12
    statistic = Statistic(Law(weights), n, PEARSON, cap=9)
    listing = Listing(Box(statistic, 200.0), 1e7)
    for key, above, counts in atoms(weights, n, "pearson"):
        if key / 2 < 9:
            assert holds(found := listing.tails(value_of(statistic, weights, counts)).above, above)
            assert relative_width(found) < 1e-12
    with pytest.raises(ArithmeticError):
        listing.tails(LogSum((), 9))


@pytest.mark.parametrize(("name", "term"), [("entropy", ENTROPY), ("g", DEVIANCE)])
def test_a_run_of_two_cells_cut_short(name, term):
    statistic = Statistic(Law([2, 5]), 120, term)
    check_every_value(TwoCells(statistic, 1), statistic, (2, 5), name)


@pytest.mark.parametrize("depth", [2, 70], ids=["terms left out", "rounding"])
@pytest.mark.parametrize(("name", "term"), [("entropy", ENTROPY), ("g", DEVIANCE)])
def test_the_runs_of_lines(name, term, depth, monkeypatch):
    monkeypatch.setattr(lines, "DEPTH", depth)
    statistic = Statistic(Law([1, 2, 4]), 14, term)
    check_every_value(lines.Lines(statistic), statistic, (1, 2, 4), name)


@pytest.mark.parametrize("depth", [3, 8, 200])
@pytest.mark.parametrize("level", ["1/100000", "1/100", "3/10", "9/10"])
def test_a_quantile_from_a_list_of_collisions(level, depth):
    k, n, level = 40, 12, mpq(level)
    statistic, above = Statistic(Law(f"uniform:{k}"), n, DEVIANCE), Fraction(0)
    for counts, mass in sorted(patterns(k, n), key=lambda pair: -math.prod(x**x for x in pair[0])):
        if (above := above + mass) >= level:
            truth = statistic.symmetric_value(*((x, 1) for x in counts))
            break
    question = QuantileQuestion(statistic, level, lambda _: False)
    question.ask(Collisions(statistic, depth, 1e6))
    if depth == 200 or question.value is not None:
        assert question.value.compare(truth) == 0
    assert question.bracket.lower <= truth.enclosure.upper
    assert question.bracket.upper >= truth.enclosure.lower


@pytest.mark.parametrize(("k", "n", "depth"), [(65536, 500, 100), (65536, 5000, 25), (200, 100, 20), (10**9, 30, 900)])
def test_the_number_of_patterns_is_predicted(k, n, depth):
    statistic, predicted = Statistic(Law(f"uniform:{k}"), n, DEVIANCE), predicted_patterns(n, k, depth)
    assert Collisions(statistic, depth, 2 * predicted).tails(LogSum()).above.lower > 1 - 1e-4
    with pytest.raises(lines.OutOfReach):
        Collisions(statistic, depth, predicted / 20)
