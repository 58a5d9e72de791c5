"""The bounds against many laws, whose errors come from SciPy's binomial law and from terms in Arb."""

import json
import math
import pickle
from decimal import Decimal
from fractions import Fraction

import arb_estimators
import numpy as np
import pytest
from scipy.special import entr
from scipy.stats import binom

import exactent
from exactent import InputError, Law, LimitError

SHANNON = [
    "plug-in",
    "miller-madow",
    "jackknife",
    "zhang",
    "grassberger",
    "grassberger-1988",
    "bonachela",
    "dirichlet:1/2",
]


def bounds(*arguments, **options):
    (row,) = exactent.worst_case(*arguments, **options)
    lower, upper = float(row["lower"]), float(row["upper"])
    assert lower <= upper <= 1.002 * lower
    return lower, upper, row["law"]


def errors(name, n, laws, order=0):
    """For laws in rows. The plug-in's series is Hutcheson's."""
    values = np.array([float(x) for x in arb_estimators.terms(name, n, laws.shape[1])])
    found = (binom.pmf(np.arange(n + 1), n, laws[..., None]) @ values - entr(laws)).sum(axis=1)
    if order >= 1:
        found += ((laws > 0).sum(axis=1) - 1) / (2 * n)
    if order == 3:
        first, second = (1 / laws).sum(axis=1), (laws**-2).sum(axis=1)
        found -= (1 - first) / (12 * n**2) + (first - second) / (12 * n**3)
    return np.abs(found)


def probabilities(law):
    return np.array([Law(law).probabilities()], dtype=float)


def many_laws(k, least, near):
    """Flat and sparse ones, some with empty cells, and some close to the law that was found."""
    rng = np.random.default_rng(1)
    shares = np.vstack([rng.dirichlet([alpha] * k, 100) for alpha in (0.1, 1, 20)])
    shares[::3, 1:] *= rng.random((100, k - 1)) < 0.6
    nearby = np.maximum(near - least, 1e-9) * np.exp(rng.normal(size=(200, k)) * rng.random((200, 1)) ** 3)
    shares = np.vstack([np.where(shares > 1e-200, shares, 0), nearby])
    return least + (1 - k * least) * shares / shares.sum(axis=1, keepdims=True)


@pytest.mark.parametrize(
    ("k", "n", "options", "attained", "bound"),
    [
        (24, 2400, {}, 0.00556058, 0.00556101),
        (6, 100, {}, 0.0290487, 0.0291022),
        (120, 1200, {"estimator": "jackknife"}, 0.0175473, 0.0175510),
        (24, 2400, {"approximation": "third-order", "least_expected": 5}, 3.18875e-5, 3.18875e-5),
    ],
)
def test_figures_found_in_doubles(k, n, options, attained, bound):
    lower, upper, _ = bounds(k, n, **options)
    assert lower <= bound
    assert attained <= upper


@pytest.mark.parametrize("name", SHANNON)
@pytest.mark.parametrize(("k", "n", "least"), [(2, 7, 0), (6, 1, 0), (6, 15, 0), (7, 80, 0), (6, 50, 0.5), (6, 50, 3)])
def test_no_law_is_worse_and_the_named_one_is_as_bad(name, k, n, least):
    lower, upper, law = bounds(k, n, estimator=name, least_expected=least)
    worst = probabilities(law)
    assert worst.shape == (1, k)
    assert min(Law(law).probabilities()) * n >= least
    assert lower <= errors(name, n, worst)[0] * (1 + 1e-9)
    assert errors(name, n, many_laws(k, least / n, worst)).max() <= upper


@pytest.mark.parametrize(("order", "n", "least"), [(1, 4, 0), (1, 90, 0), (1, 90, 1), (3, 90, 0.25), (3, 200, 9)])
def test_the_error_of_a_series(order, n, least):
    lower, upper, law = bounds(6, n, approximation=f"order-{order}", least_expected=least)
    assert lower <= errors("plug-in", n, probabilities(law), order)[0] * (1 + 1e-7)
    assert errors("plug-in", n, many_laws(6, least / n, probabilities(law)), order).max() <= upper


@pytest.mark.parametrize(
    ("estimator", "approximation", "least"),
    [
        ("plug-in", "first-order", None),
        ("plug-in", "basharin-as-printed", None),
        ("plug-in", "order-12", 200),
        ("grassberger", "third-order", None),
        ("dirichlet:1/2", "second-order", 20),
        ("-x/n*log(x/n) + exp(x/n)/n", "second-order", "7/3"),
    ],
)
def test_compare_finds_the_error_of_the_named_law(estimator, approximation, least):
    lower, upper, law = bounds(24, 10**6, estimator=estimator, approximation=approximation, least_expected=least)
    (row,) = exactent.compare(law, 10**6, approximations=approximation, quantities="mean", estimator=estimator)
    error = 10 ** -row["lre"] * float(exactent.mean(law, 10**6, estimator=estimator))
    assert lower / 1.005 <= error <= upper * 1.005


def test_two_cells_on_a_fine_mesh():
    p = np.linspace(0, 0.5, 2001)
    for name in ("plug-in", "grassberger"):
        lower, upper, _ = bounds(2, 25, estimator=name)
        assert lower <= errors(name, 25, np.column_stack([p, 1 - p])).max() * 1.0001 <= upper * 1.0001


@pytest.mark.parametrize("name", ["plug-in", "grassberger", "dirichlet:1/2"])
def test_the_largest_sizes(cli, name):
    lower, upper, law = bounds("1e6", "1e12", estimator=name)
    assert Law(law).k == 10**6
    assert lower <= abs(float(exactent.moments(law, 10**12, estimator=name, digits=9).bias)) <= upper
    cli.run("moments", law, "-n", "1e12", "--digits", 5)


def test_for_large_n_the_cells_are_poisson():
    counts, expected = np.arange(60)[:, None], np.linspace(1.2, 1.5, 3001)
    chances = np.exp(-expected) * expected**counts / np.array([[float(math.factorial(x))] for x in range(60)])
    peak = (entr(expected) - (chances * entr(counts)).sum(axis=0)).max()
    lower, upper, _ = bounds(1001, 10**12)
    assert lower <= 1000 * peak / 10**12 <= upper


@pytest.mark.parametrize(
    ("term", "name"),
    [("-x/n*log(x/n)", "plug-in"), ("(x > 0)*x/n*(log(n) - digamma(x) - (-1)^x/(x + 1))", "grassberger-1988")],
)
def test_a_users_term_at_its_largest_n(term, name):
    own, named = bounds(24, 10**7, estimator=term), bounds(24, 10**7, estimator=name)
    assert own[0] <= named[1]
    assert named[0] <= own[1]


def test_a_narrow_spike_is_found():
    """One count far from the others has a term of its own, which a mesh of p would miss."""
    n = 200_000
    lower, upper, _ = bounds(6, n, estimator="-x/n*log(x/n) + 100*(x == 77777)")
    assert lower - 1e-4 <= 200 * binom.pmf(77777, n, 77777 / n) <= upper + 1e-4


def test_zhang_far_below_the_range_of_floats():
    (row,) = exactent.worst_case(6, 10**9, estimator="zhang", least_expected=10**6)
    assert row["law"] == "groups:5x1000000+1x995000000"
    assert Decimal(row["lower"]).adjusted() == math.floor(10**9 * math.log10(0.999) + math.log10(5e-9))


def test_a_single_law():
    assert exactent.worst_case(1, 5).rows == [{"n": 5, "lower": "0", "upper": "0", "law": "uniform:1"}]
    lower, upper, law = bounds(2, 2, least_expected=1)
    assert law == "uniform:2"
    assert lower <= math.log(2) / 2 <= upper


@pytest.mark.parametrize(("k", "error"), [(6, "0.1"), (24, "0.01"), (2, "1/3"), (10**6, "9"), (10**6, "1e-6")])
def test_the_n_for_an_error(k, error):
    found, limit = exactent.worst_case(k, error=error), Fraction(error)
    assert Fraction(found.rows[0]["upper"]) <= limit
    assert found.fails_at < found.n <= 1.02 * (found.fails_at + 1)
    law = bounds(k, found.fails_at)[2]
    assert -Fraction(exactent.moments(law, found.fails_at, digits=9).bias.value) > limit
    assert not found.notices


def test_an_error_that_every_n_meets_or_that_is_a_tie():
    assert exactent.worst_case(6, error=2).n == 1
    assert exactent.worst_case(1, error="1e-40").n == 1
    tie = exactent.worst_case(2, error="0.69314718055994531")
    assert tie.n == 2
    assert "cannot be told" in tie.notices[0]


def test_the_command(cli, tmp_path):
    picture = tmp_path / "worst.svg"
    result = cli.json("worst-case", 6, "-n", "10:1000:x10", "-n", "5k", "--plot", picture)
    assert [row["n"] for row in result["rows"]] == [10, 100, 1000, 30]
    assert list(result["rows"][0]) == ["n", "lower", "upper", "law"]
    assert "upper bound" in picture.read_text()
    assert cli.json("worst-case", 6, "--error", "0.1", "--plot", picture)["n"] == 30


def test_the_result_is_plain_data():
    result = exactent.worst_case(6, [10, 20], estimator="-x/n*log(x/n)", least_expected=0.5)
    assert pickle.loads(pickle.dumps(result)) == result
    assert json.loads(json.dumps(result.to_dict()))["least_expected"] == "0.5"
    assert "every n p >= 0.5" in repr(result)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("6", "give either"),
        ("6 -n 10 --error 0.1", "give either"),
        ("0 -n 10", "K must be"),
        ("linear:6 -n 10", "K must be"),
        ("6 -n 1e19", "limited"),
        ("6 --error 0", "positive"),
        ("6 --error 1e-30", "past the limit"),
        ("6 --error 0.1 --estimator zhang", "plug-in's bias"),
        ("6 --error 0.1 --least-expected 5", "plug-in's bias"),
        ("6 -n 10 --estimator simpson", "Shannon"),
        ("6 -n 10 --estimator chao-shen", "not a sum over cells"),
        ("6 -n 1e8 --term x", "limited to n"),
        ("6 -n 10 --term 1/x", "no real value"),
        ("6 -n 100,10 --least-expected 2", "no law"),
        ("6 -n 10 --least-expected -1", "0 or more"),
        ("6 -n 10 --least-expected nan", "nan"),
        ("6 -n 10 --approximation second-order", "--least-expected"),
        ("6 -n 10 --approximation first-order --estimator bonachela", "--least-expected"),
        ("6 -n 10 --approximation optimal", "fixed order"),
        ("6 -n 10 --approximation best", "unknown approximation"),
        ("6 -n 10 --approximation order-101 --least-expected 1", "limited"),
    ],
)
def test_refused(cli, arguments, cause):
    assert cause in " ".join(cli.error("worst-case", *arguments.split()).split())


def test_the_family_of_groups():
    assert Law("groups:2x1.5+1x0+1x2e+1") == Law("3,3,0,40")
    for text in ("groups:2", "groups:2x-1+1x5", "groups:3x0", "groups:0x1", "groups:2x1+", "groups:2x1:3"):
        with pytest.raises(InputError):
            Law(text)
    with pytest.raises(LimitError):
        Law("groups:1e99x1")
