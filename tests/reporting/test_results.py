"""What holds for the result of every public function."""

import math
import unicodedata

import pandas as pd
import pytest

import exactent

NAME = "a\x1b[2J\x07\r\x9b\u202eb"
VALUES = pd.Series([math.sin(i * i) for i in range(60)], pd.date_range("2024-01-01", periods=60)[::-1], name=NAME)
LAW = exactent.Law([1, 2, 3], name=NAME)


def own(p, n):
    return 1.0


own.__name__ = NAME
RESULTS = {
    "Law": lambda: [LAW],
    "arithmetic_limits": lambda: [exactent.arithmetic_limits(LAW, precisions=[8], lre=15)],
    "cdf": lambda: [exactent.cdf(LAW, 10, 0.7), exactent.cdf(LAW, 10, [0.7])],
    "compare": lambda: [exactent.compare(LAW, 10, approximations={NAME: own})],
    "counts_test": lambda: [exactent.counts_test(LAW, [4, 1], resamples=9)],
    "entropy": lambda: [exactent.entropy(LAW), exactent.entropy(LAW, "nsb")],
    "entropy_table": lambda: [exactent.entropy_table({NAME: [1, 2, 3]})],
    "fit_test": lambda: [exactent.fit_test({NAME: 3, "c": 1}, {NAME: 1, "c": 2})],
    "moments": lambda: [exactent.moments(LAW, 10)],
    "mutual_information": lambda: [exactent.mutual_information([NAME, NAME, "c", "c"], [1, 2, 2, 2])],
    "rarefy": lambda: [exactent.rarefy(LAW, 3), exactent.rarefy({NAME: [1, 2, 3], "c": [1, 1]}, 3)],
    "worst_case": lambda: [exactent.worst_case(3, 10)],
    "ordinal_patterns": lambda: [
        exactent.ordinal_patterns(VALUES),
        exactent.ordinal_patterns(VALUES, [2, 3]),
        exactent.ordinal_patterns(VALUES).over_time(30),
    ],
    "quantile": lambda: [exactent.quantile(LAW, 10, 0.5)],
    "rank_estimators": lambda: [exactent.rank_estimators(LAW, 10, estimators=["plug-in"])],
    "series_test": lambda: [exactent.series_test(*[exactent.ordinal_patterns(VALUES)] * 2, resamples=9)],
    "sf": lambda: [exactent.sf(LAW, 10, 0.7)],
    "simulate": lambda: [exactent.simulate(LAW, 10, samples=100, seed=1)],
    "sufficient_n": lambda: [exactent.sufficient_n(LAW, own, 3)],
    "verify": lambda: [exactent.verify([{"n": 10, "mean": NAME}], law=LAW)],
    "white_noise_test": lambda: [exactent.white_noise_test(VALUES, resamples=9)],
    **{
        name: lambda name=name: [getattr(exactent, name)(LAW, 10)]
        for name in ("mean", "variance", "skewness", "excess_kurtosis")
    },
}


def test_every_public_function_is_tried():
    others = {"Certified", "InputError", "LimitError", "Moments", "models", "plots", "series", "testing"}
    assert set(RESULTS) == set(exactent.__all__) - others


@pytest.mark.parametrize("name", RESULTS)
def test_a_result_has_notices_and_shows_no_control_character(name):
    for result in RESULTS[name]():
        for one in result if type(result) is list else [result]:
            assert isinstance(one.notices, tuple)
            shown = repr(one) + str(one) + getattr(one, "_repr_html_", str)()
            assert {x for x in shown if unicodedata.category(x) in ("Cc", "Cf")} <= {"\n"}


def test_a_repr_shows_keys_and_formulas_as_they_are_typed():
    shown = repr(exactent.compare("1,2", 10, approximations="H - 1/(2*n)"))
    assert "lre_integer" in shown and "H - 1/(2*n)" in shown
