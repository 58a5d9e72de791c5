import json
import pickle
from decimal import Decimal
from pathlib import Path

import arb_reference as ref
import margins_reference as margins
import numpy as np
import pandas as pd
import pytest
from flint import arb
from scipy import sparse

from exactent import InputError, LimitError, mutual_information
from exactent.engines.margins.moments import MarginSum

REFERENCE = json.loads((Path(__file__).parents[1] / "data" / "reference-margins.json").read_text())
TABLE = [[2, 0, 0], [1, 3, 0], [0, 1, 5]]
X, Y = (np.repeat(places.ravel(), np.ravel(TABLE)) for places in np.indices((3, 3)))
AVERAGES = {
    "min": lambda x, y: x.min(y),
    "max": lambda x, y: x.max(y),
    "arithmetic": lambda x, y: (x + y) / 2,
    "geometric": lambda x, y: (x * y).nonnegative_part().sqrt(),
}


def is_exactly(value, whole):
    return (value.lower, value.value, value.upper, value.correctly_rounded) == (whole, whole, whole, True)


def assert_right(result, truths):
    for name, true in truths.items():
        value = getattr(result, name)
        assert ref.contains(value, true), name
        assert ref.width(value) <= abs(ref.fraction(value.value)) / 10**value.digits, name


@pytest.mark.parametrize("case", REFERENCE["mutual_information"], ids=lambda case: str(case["table"][0]))
def test_the_reference_to_all_digits(case):
    for name, value in mutual_information(case["table"], digits=40).values().items():
        assert value.value == Decimal(case[name])


@pytest.mark.parametrize("method", AVERAGES)
def test_every_small_pair_of_margins(method):
    """Zeros have to be known as such, and so has 0/0."""
    for total in range(1, 7):
        parts = list(margins.partitions(total))
        for rows, columns in ((x, y) for i, x in enumerate(parts) for y in parts[: i + 1]):
            tables, moments = (
                [cells for cells, _ in margins.tables(rows, columns)],
                margins.table_moments(rows, columns),
            )
            for table in (tables[0], tables[len(tables) // 2]):
                result = mutual_information(table, average_method=method, digits=8)
                truths = margins.information(table, moments, AVERAGES[method])
                if not truths["standardized"].is_finite():
                    del truths["standardized"]
                    assert result.standardized is None
                assert any("0/0" in x for x in result.notices) == (not truths["adjusted"].is_finite())
                for name, true in truths.items():
                    if true.is_finite() and true.contains(0):
                        assert is_exactly(getattr(result, name), 0)
                    elif true.is_finite():
                        assert_right(result, {name: true})


@pytest.mark.parametrize(
    "table",
    [
        [[9, 3, 1], [2, 7, 0], [1, 1, 4]],
        [[30, 2, 1], [25, 30, 0]],
        [[900, 700], [600, 850]],
        [[10**15, 3], [2, 5]],
        [[300, 500], [10**15, 10**15 + 7]],
        [[10**50 - 3, 1], [1, 1]],
    ],
)
def test_against_enumeration(table):
    assert_right(mutual_information(table, digits=25), margins.information(table))


@ref.precise
def test_two_rows_and_many_columns():
    table = np.random.default_rng(1).poisson(np.geomspace(0.5, 120, 14), size=(2, 14)).tolist()
    columns = [x + y for x, y in zip(*table, strict=True)]
    moments = margins.subsample_moments(columns, sum(table[0]), lambda size, x: ref.f(x) + ref.f(size - x))
    assert_right(mutual_information(table, digits=20), margins.information(table, moments))


def test_the_expected_value_of_clusters_of_all_sizes():
    sizes = [5000, 4700, 4000, 2000, 900, 400, 170, 60, 20, 7, 3, 1, 1]
    table = np.diag(sizes).tolist()
    truths = margins.information(table, (margins.table_mean(sizes, sizes), arb(1)))
    assert_right(mutual_information(table, digits=15), {"expected": truths["expected"]})


def test_a_huge_table_has_its_chi_square_limit():
    """2 N times the mutual information has the mean 1 and the variance 2, but for terms in 1/N."""
    result = mutual_information([[3 * 10**14, 2 * 10**14], [10**14, 4 * 10**14]], digits=12)
    assert (result.expected.value, result.variance.value) == (Decimal("5e-16"), Decimal("5e-31"))


def test_nearly_all_singletons():
    """The two merged pairs meet with the chance 1 / C(N, 2), and scikit-learn loses every digit."""
    x, y = np.arange(3000), np.arange(3000)
    x[1], y[3] = 0, 2
    result = mutual_information(x, y)
    assert ref.contains(result.adjusted, ref.ball(-1 / ref.Fraction(3000 * 2999 // 2 - 1)))


def test_exact_values():
    independent = mutual_information(np.outer([1, 2, 10**8], [3, 5, 10**9]))
    assert is_exactly(independent.observed, 0)
    assert independent.adjusted < 0
    assert is_exactly(mutual_information([[0, 700], [50, 0]]).adjusted, 1)
    assert is_exactly(mutual_information([[0, 700, 3], [50, 0, 0]], average_method="min").adjusted, 1)
    # One pair of observations shares both labels, and one is expected.
    tied = mutual_information([0, 0, 1, 1, 2, 2, 3, 3], [0, 0, 0, 1, 0, 2, 1, 3])
    assert is_exactly(tied.adjusted, 0)
    assert is_exactly(tied.standardized, 0)
    assert tied.variance > 0


@pytest.mark.parametrize(
    ("x", "y", "method", "value"),
    [
        ("aaaa", "bbbb", "arithmetic", 1),
        ("abcd", "dcba", "arithmetic", 1),
        ("aaaa", "abbc", "geometric", 0),
        ("aaaa", "abcd", "min", 0),
        ("aabb", "abcd", "min", 1),
    ],
)
def test_the_convention_for_zero_over_zero(x, y, method, value):
    result = mutual_information(list(x), list(y), average_method=method)
    assert is_exactly(result.adjusted, value)
    assert "0/0" in result.notices[0]


@pytest.mark.parametrize("method", AVERAGES)
def test_scikit_learn_agrees(method):
    metrics = pytest.importorskip("sklearn.metrics")
    x, y = np.random.default_rng(2).integers([[4], [9]], size=(2, 300))
    theirs = metrics.adjusted_mutual_info_score(x, y, average_method=method)
    assert float(mutual_information(x, y, average_method=method).adjusted) == pytest.approx(theirs, rel=1e-9)


SHUFFLED = np.random.default_rng(3).permutation(len(X))
NAMED = [f"item {i}" for i in range(len(X))]


@pytest.mark.parametrize(
    "arguments",
    [
        (np.array(TABLE, dtype=np.uint8),),
        (np.array(TABLE, dtype=np.float16),),
        (np.pad(TABLE, 1),),
        (np.transpose(TABLE).astype(object),),
        (pd.DataFrame(TABLE, dtype="Int64"),),
        (pd.DataFrame(TABLE).astype({0: float}),),
        (pd.DataFrame(TABLE).astype(pd.SparseDtype(int, 0)),),
        (pd.crosstab(X, Y, margins=True),),
        (sparse.csr_matrix(TABLE),),
        (sparse.csr_matrix(TABLE).todense(),),
        (sparse.dok_array(np.array(TABLE)),),
        (sparse.coo_array((np.ones(len(X)), (X * 10**8, Y))),),
        (X, Y),
        (X - 10**12, Y.astype(float)),
        (X[:, None], Y.astype(str)),
        ([(1, "1", (1,))[i] for i in X], iter(Y)),
        (pd.Series(X, dtype="category"), pd.Series(Y.astype(str))),
        (pd.Series(X, index=NAMED), pd.Series(Y, index=NAMED).iloc[SHUFFLED]),
        (pd.Series(X[SHUFFLED]), pd.Series(Y).iloc[SHUFFLED]),
    ],
)
def test_the_forms_of_a_table(arguments):
    with np.errstate(all="raise"):
        result = mutual_information(*arguments, digits=10)
    assert (result.n, result.shape, str(result.adjusted)) == (12, (3, 3), "0.5346541322")


def test_sums_do_not_overflow():
    assert mutual_information(np.full((2, 3), 2**62)).n == 6 * 2**62
    assert mutual_information(sparse.coo_array((np.full(3, 100, dtype=np.int8), ([0, 0, 1], [0, 0, 1])))).n == 300
    assert mutual_information([[2**53 + 1, 1.0], [2, 0]]).n == 2**53 + 4


def test_a_large_sparse_table():
    x, y = np.random.default_rng(4).integers(10**5, size=(2, 2 * 10**5))
    result = mutual_information(sparse.coo_array((np.ones(len(x), dtype=int), (x, y)), shape=(10**5, 10**5)), digits=8)
    assert result.values() == mutual_information(x, y, digits=8).values()
    assert abs(result.standardized) < 5


def test_doubtful_input_gets_a_notice():
    assert "if they are totals" in mutual_information([[1, 2, 3], [4, 5, 9], [5, 7, 12]]).notices[0]
    assert "read as counts" in mutual_information(np.ones((60, 2))).notices[0]
    assert "none is binned" in mutual_information([0.5, 1.5, 0.5], [1, 2, 2]).notices[0]


@ref.precise
def test_bases():
    truths, unit = margins.information(TABLE), arb(2).log()
    powers = {"observed": 1, "expected": 1, "variance": 2, "adjusted": 0, "standardized": 0}
    assert_right(mutual_information(TABLE, base=2), {name: truths[name] / unit**r for name, r in powers.items()})


def test_the_variance_is_computed_once_and_only_when_read(monkeypatch):
    calls, enclose = [], MarginSum.enclose
    monkeypatch.setattr(MarginSum, "enclose", lambda *arguments: calls.append(1) or enclose(*arguments))
    result = mutual_information(TABLE, digits=10)
    assert "computed when first read" in repr(result)
    assert result.to_dict(variance=False)["variance"] is None
    stored = pickle.dumps(result)
    assert not calls
    assert (str(result.standardized), str(result.variance)) == ("3.514720280", "0.01540205039")
    assert len(calls) == 1
    assert b"engines" not in stored + pickle.dumps(result)
    assert pickle.loads(stored).to_dict() == json.loads(json.dumps(result.to_dict()))
    assert result.proved


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        (([[1, 2.5], [1, 1]],), {}, "not whole: '2.5'"),
        ((sparse.csr_array([[1, 0.5]]),), {}, "not whole"),
        ((np.array([[1, -2]]),), {}, "negative"),
        ((np.array([[1, np.nan]]),), {}, "not a finite number"),
        ((pd.DataFrame({"x": ["a", "b"], "y": [1, 2]}),), {}, r"mutual_information\(x, y\)"),
        (([1, 2, 3],), {}, "2 dimensions, and this has 1"),
        (([[1, 2], [3]],), {}, "differ in length"),
        (([[0, 0], [0, 0]],), {}, "no observation"),
        ((sparse.csr_array((3, 3)),), {}, "no observation"),
        (([[]],), {}, "no observation"),
        ((np.ma.masked_equal(TABLE, 5),), {}, "masked"),
        (([], []), {}, "no observation"),
        (([1, 2], [1]), {}, "x has 2 labels and y has 1"),
        (([1, None], [1, 2]), {}, "x has a missing label"),
        (([1, 2], np.array([1, np.nan])), {}, "y has a missing label"),
        (([1, pd.NA], [1, 2]), {}, "x has a missing label"),
        (("ab", "cd"), {}, "sequence of labels"),
        ((TABLE, TABLE), {}, "one label for each observation"),
        ((pd.Series([1, 2], index=["a", "b"]), pd.Series([1, 2], index=["a", "c"])), {}, "different observations"),
        ((TABLE,), {"average_method": "mean"}, "unknown average method"),
        ((TABLE,), {"base": "k"}, "choose the base e, 2 or 10"),
    ],
)
def test_bad_input(arguments, options, message):
    with np.errstate(all="raise"), pytest.raises(InputError, match=message):
        mutual_information(*arguments, **options)


def test_limits():
    with pytest.raises(LimitError, match="1e50"):
        mutual_information([[10**50, 1], [1, 1]])
    result = mutual_information(sparse.diags_array(np.arange(1.0, 20001)), digits=5)
    with pytest.raises(LimitError, match="the variance would take about"):
        result.variance  # noqa: B018
