"""No result depends on NumPy's error state, and none warns."""

import warnings
from fractions import Fraction

import numpy as np
import pytest

import exactent

POINTS = np.array([-1e300, -50, 0, 1e-320, 0.3, 1, 1.7, 50, 1e300, np.inf])


def of_models(law, n):
    found = []
    for model in exactent.models(law, n).values():
        found += [method(POINTS) for method in (model.pdf, model.cdf, model.sf, model.ppf)]
        found += model.interval([1e-320, 0.95, 1])
        found += [[model.mean(), model.std()], model.rvs(50, random_state=1)]
    return np.concatenate(found).tolist()


def drawn(figure):
    return [line.get_xydata().tolist() for axes in figure.axes for line in axes.lines]


CALLS = {
    "cdf": lambda: exactent.cdf("uniform:256", 1000, 5.3, digits=2).to_dict(),
    "sf": lambda: exactent.sf("1e200,1,2", 300, 0.001).to_dict(),
    "sf of many cells": lambda: exactent.sf("linear:100", 1000, 4.4, digits=2).to_dict(),
    "quantile": lambda: exactent.quantile("linear:4", 300, Fraction(1, 10**60)).to_dict(),
    "quantile of many cells": lambda: exactent.quantile("uniform:256", 1000, 0.05, digits=3).to_dict(),
    "fit_test": lambda: exactent.fit_test([3, 4, 5, 4] * 64, "uniform:256", effort=0.01).rows,
    "models": lambda: of_models("linear:6", 300),
    "models of equal cells": lambda: of_models("uniform:720", 300),
    "models of a rare cell": lambda: of_models("1e300,1", 5),
    "simulate": lambda: exactent.simulate("1e12,1,5e11", 30, samples=200, seed=1).to_dict(),
    "simulate at a huge n": lambda: exactent.simulate("1e310,1e300,1", 10**14, samples=200, seed=1).to_dict(),
    "plots.simulation": lambda: drawn(exactent.plots.simulation(exactent.simulate("1,99", 30, samples=200, seed=1))),
    "plots.tail_errors": lambda: drawn(exactent.plots.tail_errors("1,99", 30)),
}


@pytest.mark.parametrize("name", CALLS)
def test_numpys_error_state_changes_nothing(name):
    results = []
    for state in ("raise", "warn", "ignore"):
        with np.errstate(all=state), warnings.catch_warnings(action="error"):
            results.append(repr(CALLS[name]()))
            assert set(np.geterr().values()) == {state}
    assert results[0] == results[1] == results[2]


def test_results_say_whether_they_are_proved():
    assert exactent.fit_test([3, 5], "1,1").proved is True
    assert exactent.simulate("1,2", 5, samples=10).proved is False
    for law in ("1,2", "1,1"):
        assert {model.proved for model in exactent.models(law, 5).values()} == {False}
