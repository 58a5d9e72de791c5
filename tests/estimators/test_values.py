import json
import pickle
from fractions import Fraction
from pathlib import Path

import mpmath
import numpy as np
import pytest
from scipy import integrate, special

import exactent
from exactent import InputError, LimitError
from exactent.estimators.estimator import NAMES

REFERENCE = json.loads((Path(__file__).parents[1] / "data" / "reference-estimators.json").read_text())
EVERY = [name.replace(":A", ":1/2").replace(":Q", ":1.7") for name in NAMES]
SAMPLES = [[4, 2, 3, 2, 4, 2, 1, 1], [500, 300, 1] + [2] * 20, [1] * 7, [9, 1, 1, 0, 5], [40, 3, 0, 0], [2, 1]]
mp = mpmath.MPContext()
mp.dps = 120


def agrees(result, expected):
    return mp.mpf(str(result.lower)) <= expected <= mp.mpf(str(result.upper))


@pytest.mark.parametrize("row", REFERENCE["values"], ids=lambda row: row["estimator"])
def test_the_reference_values(row):
    assert str(exactent.entropy(row["counts"], row["estimator"], digits=40)) == row["value"]


def plug_in(counts):
    n = sum(counts)
    return -sum(mp.mpf(x) / n * mp.log(mp.mpf(x) / n) for x in counts if x)


@pytest.mark.parametrize("counts", SAMPLES)
def test_the_jackknife_leaves_one_out(counts):
    n = sum(counts)
    left_out = sum(x * plug_in([y - (i == j) for j, y in enumerate(counts)]) for i, x in enumerate(counts) if x)
    assert agrees(exactent.entropy(counts), plug_in(counts))
    assert agrees(exactent.entropy(counts, "jackknife"), n * plug_in(counts) - left_out * (n - 1) / n)


@pytest.mark.parametrize("counts", SAMPLES)
def test_chao_shen_shrinkage_and_renyi_as_published(counts):
    n, k, singletons = sum(counts), len(counts), counts.count(1)
    shares = [mp.mpf(x) / n for x in counts]
    covered = [p * (1 - mp.mpf(singletons - (singletons == n)) / n) for p in shares if p]
    assert agrees(exactent.entropy(counts, "chao-shen"), -sum(p * mp.log(p) / (1 - (1 - p) ** n) for p in covered))
    distance = sum((mp.mpf(1) / k - p) ** 2 for p in shares)
    intensity = min(1, (1 - sum(p * p for p in shares)) / (n - 1) / distance) if distance else 1
    shrunk = [mp.mpf(intensity) / k + (1 - intensity) * p for p in shares]
    assert agrees(exactent.entropy(counts, "shrinkage"), -sum(p * mp.log(p) for p in shrunk))
    for order in ("0.5", "2", "300"):
        expected = mp.log(sum(p ** mp.mpf(order) for p in shares)) / (1 - mp.mpf(order))
        assert agrees(exactent.entropy(counts, f"renyi:{order}"), expected)


@pytest.mark.parametrize("counts", [*SAMPLES, [900, 1] + [2] * 90])
def test_chao_wang_jost_as_published_at_a_precision_that_survives_its_cancellation(counts):
    n, f1, f2 = sum(counts), counts.count(1), counts.count(2)
    with mp.workdps(200):
        a = mp.mpf(2 * f2) / ((n - 1) * f1 + 2 * f2) if f2 else mp.mpf(2) / ((n - 1) * (f1 - 1) + 2) if f1 else 1
        value = sum(mp.mpf(x) / n * (mp.harmonic(n - 1) - mp.harmonic(x - 1)) for x in counts if x)
        if a != 1:
            value += f1 * (1 - a) ** (1 - n) * (-mp.log(a) - sum((1 - a) ** r / r for r in range(1, n))) / n
        assert agrees(exactent.entropy(counts, "chao-wang-jost"), value)


@pytest.mark.parametrize("counts", [SAMPLES[0], [30, 1, 1] + [0] * 97])
def test_nsb_agrees_with_another_quadrature_and_claims_no_proof(counts):
    x, n, k = np.array(counts), sum(counts), len(counts)

    def weight(s):
        a = np.exp(s)
        evidence = (
            special.gammaln(k * a) - special.gammaln(n + k * a) + sum(special.gammaln(x + a) - special.gammaln(a))
        )
        return np.exp(evidence) * a * (k * special.polygamma(1, k * a + 1) - special.polygamma(1, a + 1))

    def posterior_mean(s):
        a = np.exp(s)
        return special.digamma(n + k * a + 1) - (x + a) @ special.digamma(x + a + 1) / (n + k * a)

    mass, weighted = (
        integrate.quad(f, -25, 16, points=[-5, 0, 5], epsabs=0, epsrel=1e-7)[0]
        for f in (weight, lambda s: weight(s) * posterior_mean(s))
    )
    result = exactent.entropy(counts, "nsb", digits=10)
    assert float(result) == pytest.approx(weighted / mass, rel=1e-6)
    for text in (str(result), repr(result), result._repr_html_(), f"{result}", *result.notices):
        assert "not proved" in text
    assert result.to_dict()["proved"] is False and not result.correctly_rounded
    assert pickle.loads(pickle.dumps(result)) == result


def test_one_species_gives_an_exact_zero_where_the_value_is_zero():
    zero = {name for name in EVERY if str(exactent.entropy([7, 0], name, digits=5)) == "0"}
    counting = {"richness", "hill:1.7"}
    assert set(EVERY) - zero == {"grassberger", "grassberger-1988", "bonachela", "dirichlet:1/2", "nsb", *counting}
    assert str(exactent.entropy([7], "dirichlet:1")) == "0"


def test_huge_counts_lose_nothing():
    counts = [10**19, 1]
    assert agrees(exactent.entropy(counts), plug_in(counts))
    value = exactent.entropy(np.array([60000, 50000, 1000], dtype=np.int32), "simpson")
    assert value.lower <= Fraction(60000 * 51000 + 50000 * 61000 + 1000 * 110000, 111000 * 110999) <= value.upper


def test_bases_and_names():
    assert str(exactent.entropy("2,2,4", base=2, digits=3)) == "1.50"
    assert str(exactent.entropy([3, 3, 0, 0], base="k", digits=3)) == "0.500"
    result = exactent.entropy([3, 3], "richness", base=2)
    assert result == 2 and "no unit" in result.notices[0]
    assert exactent.entropy([5, 1], "Renyi:1") == exactent.entropy([5, 1], "tsallis:1") == exactent.entropy([5, 1])


@pytest.mark.parametrize(
    ("counts", "estimator", "error", "message"),
    [
        ([1, 2], "miller", InputError, "unknown estimator 'miller': choose from plug-in, "),
        ([1, 2], None, InputError, "unknown estimator"),
        ([1, 2], "zhang:2", InputError, "takes no parameter"),
        ([1, 2], "dirichlet", InputError, "needs its number A"),
        ([1, 2], "tsallis:-1", InputError, "must be positive"),
        ([1, 2], "tsallis:101", LimitError, "limited"),
        ([1, 2], "renyi:x", InputError, "not a finite number"),
        ([1, 0], "simpson", InputError, "undefined at n = 1"),
        ([0.5, 0.5], "zhang", InputError, "whole counts"),
        ([1.5, 2], "zhang", InputError, "whole counts"),
        ("linear:6", "zhang", InputError, "whole counts"),
        ([1, -2], "zhang", InputError, "negative"),
    ],
)
def test_refusals(counts, estimator, error, message):
    with pytest.raises(error, match=message):
        exactent.entropy(counts, estimator)
