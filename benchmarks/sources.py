"""The sources of the study in rejection_rates.py. Each gives an array with a series, or counts, in each row."""

import numpy as np
from scipy.optimize import brentq
from scipy.signal import lfilter
from scipy.stats import entropy

import exactent

BURN_IN = 200


def arma(autoregressive=(), moving_average=()):
    def draw(rng, runs: int, length: int):
        noise = rng.standard_normal((runs, length + BURN_IN))
        return lfilter([1, *moving_average], [1, *(-a for a in autoregressive)], noise)[:, BURN_IN:]

    return draw


def logistic_map(rng, runs: int, length: int):
    values = np.empty((length + BURN_IN, runs))
    values[0] = rng.random(runs)
    for t in range(1, len(values)):
        values[t] = 3.99 * values[t - 1] * (1 - values[t - 1])
    return values[BURN_IN:].T.copy()


def switching(rng, runs: int, length: int):
    """Long memory: white noise and AR(1) with 0.9 take turns, of 500 values on average."""
    turns = rng.integers(2, size=(runs, 1)) + (rng.random((runs, length)) < 1 / 500).cumsum(axis=1)
    return np.where(turns % 2, arma()(rng, runs, length), arma([0.9])(rng, runs, length))


def skewed(rng, runs: int, length: int):
    return lfilter([1], [1, -0.7], rng.exponential(size=(runs, length + BURN_IN)))[:, BURN_IN:]


def rounded_with_gaps(draw):
    def spoiled(rng, runs: int, length: int):
        values = np.round(draw(rng, runs, length))
        return np.where(rng.random(values.shape) < 0.02, np.nan, values)

    return spoiled


SERIES = {
    "white noise": arma(),
    "AR(1), 0.1": arma([0.1]),
    "AR(1), 0.5": arma([0.5]),
    "AR(1), 0.6": arma([0.6]),
    "AR(1), 0.9": arma([0.9]),
    "AR(1), -0.9": arma([-0.9]),
    "AR(2), 1.6, -0.9": arma([1.6, -0.9]),
    "moving average of 5": arma([], [1, 1, 1, 1]),
    "logistic map": logistic_map,
    "AR(1), 0.9, ties and gaps": rounded_with_gaps(arma([0.9])),
    "white noise, ties and gaps": rounded_with_gaps(arma()),
    "switching": switching,
    "skewed AR(1)": skewed,
    "skewed AR(1), negated": lambda *arguments: -skewed(*arguments),
}


def probabilities(law: str):
    """A law of exactent's; "LAW reversed"; or "K like LAW", with LAW's entropy from one large cell and K - 1 equal."""
    if law.endswith(" reversed"):
        return probabilities(law.removesuffix(" reversed"))[::-1]
    if " like " not in law:
        return np.array(exactent.Law(law).probabilities(), dtype=float)
    cells, other = law.split(" like ")
    k, target = int(cells), entropy(probabilities(other))

    def peaked(top: float):
        return np.append(np.full(k - 1, (1 - top) / (k - 1)), top)

    return peaked(brentq(lambda top: entropy(peaked(top)) - target, 1 / k, 1 - 1e-9))


def true_entropy(source: str, dimension: int, rng) -> float:
    """H / ln k from 2e7 values, with the first-order bias taken out."""
    if source == "white noise":
        return 1.0
    rows = np.pad(SERIES[source](rng, 1000, 20_000), ((0, 0), (0, 1)), constant_values=np.nan)
    patterns = exactent.ordinal_patterns(rows.ravel(), dimension)
    return (patterns.entropy + (patterns.law.support - 1) / (2 * patterns.n)) / np.log(patterns.k)
