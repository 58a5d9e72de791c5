"""P-values of the exact test of fit. The implementations here share no code with the package."""

import functools
import math
import sys
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest
from scipy.special import xlogy
from scipy.stats import chisquare, multinomial, power_divergence

import exactent
from exactent.arithmetic.interval import Interval
from exactent.testing import assert_lre
from exactent.verification.targets.fit.case import FitCase
from exactent.verification.verdict.claims import NoNarrower

FIT = {"target": "fit-p-value"}


def mistakes(result):
    return [item["mistake"] for item in result.diagnosis]


@functools.cache
def outcomes(n, k):
    return np.diff(list(combinations(range(n + k - 1), k - 1)), axis=1, prepend=-1, append=n + k - 1) - 1


def in_fractions(statistic, counts, probabilities):
    """G is compared through exp(G / 2), which is rational."""
    p, n = [Fraction(q).limit_denominator(10**6) for q in probabilities], int(counts.sum())

    def mass(xs):
        return math.factorial(n) * math.prod(q**x / math.factorial(x) for x, q in zip(xs, p, strict=True))

    def value(xs):
        if statistic == "g":
            return math.prod((x / q) ** x for x, q in zip(xs, p, strict=True) if x)
        return sum(x * x / q for x, q in zip(xs, p, strict=True) if x) if statistic == "pearson" else -mass(xs)

    if math.comb(n + len(p) - 1, n) > 1500:
        return None
    if not mass(counts.tolist()):
        return 0
    observed = value(counts.tolist())
    return sum(mass(xs) for xs in outcomes(n, len(p)).tolist() if mass(xs) and value(xs) >= observed)


@pytest.mark.parametrize("statistic", ["g", "pearson", "probability"])
def test_the_references_agree_with_exact_fractions(statistic):
    result = exactent.verify(
        function=functools.partial(in_fractions, statistic), statistic=statistic, min_lre=50, **FIT
    )
    assert result.passed
    assert result.to_dict()["counts"]["correct"] > 20


def tails(counts, p, statistic="g", tolerance=1e-9):
    """The probabilities of a larger statistic, of an equal one, and of a smaller one."""
    if counts[p == 0].any():
        return 0, 0, 1
    counts, p = counts[p > 0], p[p > 0]
    xs, means = np.vstack([counts, outcomes(int(counts.sum()), len(p))]), counts.sum() * p
    values = (xlogy(xs, xs / means) if statistic == "g" else (xs - means) ** 2 / means).sum(axis=1)
    excess, masses = values[1:] - values[0], multinomial.pmf(xs[1:], counts.sum(), p)
    return [masses[chosen].sum() for chosen in (excess > tolerance, abs(excess) <= tolerance, excess < -tolerance)]


def exact(*case, **how):
    return sum(tails(*case, **how)[:2])


def simulated(counts, p):
    xs = np.vstack([counts, np.random.default_rng(1).multinomial(counts.sum(), p, 5000)])
    values = xlogy(xs, xs / p).sum(axis=1)
    return np.mean(values[1:] >= values[0] - 1e-9)


def with_factorials(counts, p):
    return exact(counts, p) + 0 * float(math.factorial(counts.sum()))


@pytest.mark.parametrize(
    ("function", "level", "expected"),
    [
        (exact, "hard", []),
        (functools.partial(exact, statistic="pearson"), "medium", ["statistic:pearson"]),
        (lambda x, p: power_divergence(x, x.sum() * p, lambda_=0), "medium", ["chi-square-approximation"]),
        (lambda x, p: chisquare(x, x.sum() * p), "medium", ["chi-square-approximation", "statistic:pearson"]),
        (lambda x, p: tails(x, p)[0], "medium", ["ties-left-out"]),
        (lambda x, p: np.dot(tails(x, p), [1, 0.5, 0]), "easy", ["mid-p"]),
        (lambda x, p: tails(x, p)[2], "easy", ["other-tail"]),
        (lambda x, p: tails(x, p)[0] + multinomial.pmf(x, x.sum(), p), "medium", ["some-ties-left-out"]),
        (lambda x, p: 1 - tails(x, p)[2], "hard", ["tail-by-subtraction"]),
        (lambda x, p: math.nan if 0 in p else exact(x, p), "hard", ["zero-probability"]),
        (with_factorials, "hard", ["large-counts"]),
        (simulated, "medium", ["simulated"]),
        (lambda x, p: exact(x, p) * (1.5 + math.sin(x[0]) / 3), "medium", []),
    ],
)
def test_an_approximation_is_told_from_a_fault(function, level, expected):
    result = exactent.verify(function=function, level=level, **FIT)
    assert result.passed == (function is exact)
    assert mistakes(result) == expected


def test_a_program_reads_k_then_the_counts_then_the_probabilities():
    code = "k, *x = input().split(); print('skip' if (k, x) != ('2', ['7', '3', '0.25', '0.75']) else 3676 / 4**10)"
    result = exactent.verify(command=[sys.executable, "-S", "-c", code], level="easy", **FIT)
    assert result.passed


def test_published_p_values_in_a_table(cli):
    text = "counts,probabilities,statistic,p.value\n12 3 9 6,4:3:2:1,pearson,0.0354249925\n"
    text += '"c(12,3,9,6)","c(.4,.3,.2,.1)",Probability,0.0211866905\n315 108 101 32,9 3 3 1,,0.9261321\n'
    assert cli.json("verify", "-", "--target", "fit-p-value", stdin=text)["counts"]["correct"] == 3


def test_a_law_with_irrational_probabilities():
    counts, benford = np.array([1, 0, 2, 0, 0, 1, 0, 0, 1]), np.log10(1 + 1 / np.arange(1, 10))
    assert_lre(exact(counts, benford), counts, probabilities="benford", at_least=9, **FIT)


def test_a_p_value_that_underflows_passes_by_default():
    row = {"counts": [9000, 1000], "probabilities": [0.5, 0.5], "value": 0.0}
    assert exactent.verify([row], **FIT).passed
    assert not exactent.verify([row], min_lre=6, **FIT).passed
    assert exactent.verify([row | {"counts": [10**6, 0]}], **FIT).passed


@pytest.mark.parametrize(
    ("value", "min_lre", "verdict"),
    [
        ("0.123", None, "correct"),
        ("0.1234", None, "undecided"),
        ("0.123450", None, "undecided"),
        ("0.123500", None, "wrong"),
        ("0.123450", 4, "correct"),
        ("0.123450", 4.5, "undecided"),
        ("0.123", 3, "wrong"),
    ],
)
def test_a_verdict_holds_wherever_the_truth_lies_in_its_bounds(monkeypatch, value, min_lre, verdict):
    def enclose(*_):
        raise NoNarrower(Interval.of(Fraction("0.12344"), 100).hull(Fraction("0.12346")))

    monkeypatch.setattr(FitCase, "enclose", enclose)
    (row,) = exactent.verify([{"counts": "3 1", "probabilities": "1 1", "value": value}], min_lre=min_lre, **FIT)
    assert (row["verdict"], row["reference"]) == (verdict, "0.123")
    if verdict != "undecided":
        worst = max(abs(float(value) / end - 1) for end in (0.12344, 0.12346))
        assert -0.002 < row["lre"] + math.log10(worst) <= 0


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ({"counts": "1 2 3", "probabilities": "0.5 0.5"}, "line 1: there are 3 counts"),
        ({"counts": "1 2", "probabilities": "0.5 0.1"}, "sum to 0.6"),
        ({"counts": "1 2.5", "probabilities": "0.5 0.5"}, "whole number"),
    ],
)
def test_bad_input(row, message):
    with pytest.raises(exactent.InputError, match=message):
        exactent.verify([row | {"value": 1}], **FIT)


@pytest.mark.parametrize("statistic", ["g", "pearson", "probability"])
def test_a_reference_file_is_a_table_of_results(cli, tmp_path, statistic):
    cli.run("reference", "--target", "fit-p-value", "--statistic", statistic, "-o", tmp_path / "reference.csv")
    document = cli.json("verify", tmp_path / "reference.csv", "--min-lre", 49)
    assert document["counts"]["correct"] == len(document["rows"])
