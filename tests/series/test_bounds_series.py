"""Rule SERIES at a few bits, where a rounding in the wrong direction shows, against Arb and exact fractions."""

import math
import random
from fractions import Fraction

import arb_reference as ref
import pytest

from exactent import Law
from exactent.arithmetic.interval import Interval
from exactent.series import evaluation
from exactent.series.derivation import derive
from exactent.series.power_sums import LawSums

LAWS = ["1,2", "1,1,1", "0,1,2,2,7", "1,1000000000", "zipf:400:1"]


def coarse_sums(law, bits, centred):
    """With `bits` bits, the guard bits included."""
    sums = LawSums(law, bits, centred=centred)
    return LawSums(law, 2 * bits - sums.bits, centred=centred)


@ref.precise
def power_sum(law, j, i, centred):
    ps = [p for p in law.probabilities() if p]
    return sum(ref.ball(p**-j) * math.prod([ref.ball(p / (ps[-1] if centred else 1)).log()] * i) for p in ps)


@pytest.mark.parametrize("text", LAWS)
@pytest.mark.parametrize("centred", [False, True])
def test_sums_asked_for_in_any_order(text, centred):
    law, keys = Law(text), [(j, i) for j in range(-3, 3) for i in range(3)]
    truths, rng = {key: power_sum(law, *key, centred) for key in keys}, random.Random(1)
    for bits in (4, 7, 12, 60):
        sums = coarse_sums(law, bits, centred)
        for key in rng.sample(keys, len(keys)):
            assert ref.contains(sums[key], truths[key])
            assert bits < 60 or ref.width(sums[key]) <= abs(ref.ends(truths[key])[0]) / 2**45


@pytest.mark.parametrize("text", LAWS[:4])
@pytest.mark.parametrize(("quantity", "order"), [("mean", 5), ("variance", 4), ("third_cumulant", 3)])
@ref.precise
def test_coefficients_from_coarse_sums(text, quantity, order, monkeypatch):
    law, centred = Law(text), quantity != "mean"
    truths = [
        sum(ref.ball(factor) * math.prod(power_sum(law, *key, centred) for key in keys) for factor, keys in monomials)
        for monomials in derive(quantity, order)
    ]
    monkeypatch.setattr(evaluation, "law_sums", coarse_sums)
    for bits in range(4, 16):
        assert all(map(ref.contains, evaluation.enclose_coefficients.__wrapped__(law, quantity, order, bits), truths))


def test_horners_rule_on_exact_coefficients(monkeypatch):
    rng = random.Random(1)
    for _ in range(200):
        n, values = rng.randint(2, 50), [rng.choice([0, rng.randint(-15, 15)]) for _ in range(4)]
        monkeypatch.setattr(evaluation, "enclose_coefficients", lambda *_, x=values: [Interval.of(c, 5) for c in x])
        truth = sum(Fraction(c, n**r) for r, c in enumerate(values))
        assert ref.contains(evaluation.enclose_partial_sum(Law("1,2"), n, "mean", 3, 5), truth)
