import csv
import decimal
import json
import pickle
import random
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import gmpy2
import mpmath
import pytest

import exactent
from exactent import InputError, LimitError

REFERENCE = json.loads((Path(__file__).parents[1] / "data" / "reference-moments.json").read_text())


def assert_narrow(result):
    lower, upper = Fraction(result.lower), Fraction(result.upper)
    assert upper - lower <= min(abs(lower), abs(upper)) / 10**result.digits


@pytest.mark.parametrize("case", REFERENCE, ids=lambda case: f"{case['law']}@{case['n']}")
def test_reference_values_to_all_digits(case):
    result = exactent.moments(case["law"], case["n"], digits=50, shape="skewness" in case)
    for name, value in result.quantities().items():
        assert value.value == Decimal(case[name])
        assert value.correctly_rounded
        assert_narrow(value)


def test_schneiders_table(shared_data):
    with open(shared_data / "schneider_calhnb_k4_uniform.csv") as file:
        for row in csv.DictReader(file):
            result = exactent.moments("uniform:4", row["n"], base=2)
            assert (f"{result.mean:.5f}", f"{result.variance:.5f}") == (row["mean_bits"], row["variance_bits2"])


@pytest.mark.parametrize("seed", range(25))
def test_the_three_methods_agree(seed):
    rng = random.Random(seed)
    weights = [rng.choice([0, 1, 1, 2, 7, 1000, 10**40]) for _ in range(rng.randint(0, 3))] + [1, rng.randint(1, 9)]
    n, digits, base = rng.randint(2, 14), rng.choice([3, 15, 40]), rng.choice(["e", 10])
    auto, *others = (
        exactent.moments(weights, n, digits=digits, base=base, method=method)
        for method in ("auto", "hutcheson", "enumerate")
    )
    for other in others:
        for ours, theirs in ((auto.mean, other.mean), (auto.variance, other.variance)):
            assert ours.lower <= theirs.upper and theirs.lower <= ours.upper
            assert ours.value == theirs.value
            assert_narrow(ours)
            assert_narrow(theirs)


@pytest.mark.parametrize(("law", "n"), [("1,2", 1200), ("499,499,2", 700)])
def test_hutchesons_sums_agree_past_the_papers_limit(law, n):
    ours, his = (exactent.moments(law, n, digits=10, method=method) for method in ("auto", "hutcheson"))
    assert (ours.mean.value, ours.variance.value) == (his.mean.value, his.variance.value)


def test_a_thousand_digits():
    ours, enumerated = (exactent.moments("1,2,3", 12, digits=1000, method=m) for m in ("auto", "enumerate"))
    assert ours.variance.value == enumerated.variance.value
    assert len(ours.variance.value.as_tuple().digits) == 1000


def test_tiny_weights_keep_relative_accuracy():
    # With chance n p the rare cell holds one draw, and the entropy is that of (1/n, 1 - 1/n).
    with mpmath.workdps(40):
        n, p = 100, mpmath.mpf(10) ** -300
        entropy = mpmath.log(n) - (n - 1) * mpmath.log(n - 1) / n
        result = exactent.moments([1, 1e-300], n, weights=True)
        assert abs(result.mean.to_mpf() / (n * p * entropy) - 1) < 1e-29
        assert abs(result.variance.to_mpf() / (n * p * entropy**2) - 1) < 1e-29


def test_huge_and_tiny_expected_counts_side_by_side():
    # To first order in 1/n the rare cell is an independent Poisson count of mean 1.
    with mpmath.workdps(60):
        n = 10**30
        rare = mpmath.nsum(lambda x: x * (mpmath.log(n / x) + 1) / mpmath.factorial(x), [1, mpmath.inf]) / mpmath.e
        mean = exactent.mean([n // 2, n // 2 - 1, 1], n, digits=50).to_mpf()
        assert abs((mean - mpmath.log(2)) * n - (rare - mpmath.log(2) - 0.5)) < 1e-15


@pytest.mark.parametrize(("law", "n"), [("linear:6", 1), ("0,5,0", 100)])
def test_a_constant_entropy_is_exactly_zero(law, n):
    result = exactent.moments(law, n)
    assert result.mean.lower == result.mean.upper == result.variance.upper == 0
    assert result.variance.correctly_rounded


def test_a_tie_ends_the_loop_and_says_so():
    tie = exactent.variance("uniform:4", 2, base=2, digits=3)
    assert (tie.value, tie.correctly_rounded) == (Decimal("0.188"), False)
    assert tie.lower <= Decimal("0.1875") <= tie.upper
    assert "undecided" in str(tie)
    assert exactent.variance("uniform:4", 2, base=2, digits=4).correctly_rounded


def test_zero_cells_bear_only_on_base_k():
    assert exactent.mean("1,0,1,0", 9) == exactent.mean("1,1", 9)
    assert float(exactent.mean("1,0,1,0", 9, base="k")) == pytest.approx(float(exactent.mean("1,1", 9, base=2)) / 2)


@pytest.mark.parametrize("method", ["hutcheson", "enumerate"])
def test_slow_methods_refuse_and_name_auto(method):
    with pytest.raises(LimitError, match="'auto'"):
        exactent.moments("linear:720", "1e18", method=method)


@pytest.mark.parametrize(
    "options", [{"digits": 0}, {"digits": 10**6}, {"digits": 1.5}, {"base": 3}, {"method": "fast"}, {"n": 0}]
)
def test_bad_options(options):
    with pytest.raises(InputError):
        exactent.moments("1,2,3", **options)


@pytest.mark.parametrize(("law", "n"), [("linear:6", 6000), ("0.1,0.9", 30), ("zipf:30:2", 10**12)])
def test_ambient_precision_is_neither_read_nor_changed(law, n, capsys):
    expected = exactent.moments(law, n, shape=True)
    with gmpy2.context(precision=8), mpmath.workprec(8), decimal.localcontext(prec=2):
        assert exactent.moments(law, n, shape=True) == expected
        assert (gmpy2.get_context().precision, mpmath.mp.prec, decimal.getcontext().prec) == (8, 8, 2)
    assert capsys.readouterr() == ("", "")


def test_conversions_keep_the_digits():
    result = exactent.moments("1,2,3", 10)
    exact = Fraction(REFERENCE[0]["mean"])
    assert float(result.mean) == float(exact)
    assert abs(Fraction(result.mean.to_decimal()) - exact) < 1e-30
    assert abs(Fraction(*map(int, result.mean.to_mpfr().as_integer_ratio())) - exact) < 1e-30
    with mpmath.workdps(40):
        assert abs(mpmath.mpf(result.mean) - mpmath.mpf(REFERENCE[0]["mean"])) < 1e-30
    assert exactent.mean("1,2", 1).to_mpf() == 0
    assert pickle.loads(pickle.dumps(result)) == result


def test_users_text_is_escaped_in_jupyter():
    assert "&lt;b&gt;" in exactent.moments(exactent.Law("1,2", name="<b>"))._repr_html_()
