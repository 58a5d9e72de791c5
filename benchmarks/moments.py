"""The certified moments against the paper's simulation, against SciPy, and against themselves."""

from functools import partial

import numpy as np
from scipy.special import entr
from scipy.stats import binom
from timing import Table, best_seconds, clear_caches, duration

import exactent

SIZES = (6, 24, 120, 720)
SAMPLES = 10**6


def linear(k: int):
    return np.arange(1, k + 1) / (k * (k + 1) / 2)


def simulation_seconds(k: int) -> float:
    """The time of a million counts' worth of samples, scaled to 1e6 samples."""
    p, n, part, rng = linear(k), 1000 * k, SAMPLES // k, np.random.default_rng(1)

    def simulate():
        entropies = entr(rng.multinomial(n, p, part) / n).sum(axis=1)
        return entropies.mean(), entropies.var()

    return best_seconds(simulate) * SAMPLES / part


def scipy_mean(k: int) -> float:
    n = 1000 * k
    return sum(binom.expect(lambda x: entr(x / n), (n, p)) for p in linear(k))


def seconds(k: int, n, **options) -> float:
    return best_seconds(partial(exactent.moments, f"linear:{k}", n, **options))


def main() -> int:
    table, simulated = Table(), {k: simulation_seconds(k) for k in SIZES}
    for label, options, least in [
        ("mean and variance, 15 digits", {"digits": 15}, 50),
        ("mean and variance, 50 digits", {"digits": 50}, 10),
        ("all four moments, 15 digits", {"digits": 15, "shape": True}, 1),
    ]:
        for k in SIZES:
            table.faster(f"{label}, K = {k}", seconds(k, "1000k", **options), "1e6 samples", simulated[k], least)
    for k in SIZES:
        ours = best_seconds(partial(exactent.mean, f"linear:{k}", "1000k", digits=15))
        table.faster(f"mean, 15 digits, K = {k}", ours, "`binom.expect`", best_seconds(partial(scipy_mean, k)), 1)
    table.faster("K = 24, n = 1e18", seconds(24, 10**18), "n = 1e5", seconds(24, 10**5), 1)
    shape = {"digits": 15, "shape": True}
    table.faster(
        "all four, K = 720, n = 72e6", seconds(720, "72e6", **shape), "n = 72e4", seconds(720, "1000k", **shape), 1
    )
    large = best_seconds(partial(exactent.moments, "linear:7200", "100k"), 12)
    # Ten in a row, so that both timings are as long and meet as much of the machine's noise.
    small = best_seconds(lambda: [(clear_caches(), exactent.moments("linear:720", "100k")) for _ in range(10)], 12) / 10
    ratio = large / small
    table.add(
        f"K = 7200, n = 100 K: {duration(large)}",
        f"K = 720: {duration(small)}",
        f"{ratio:.1f} times the time",
        "at most 12",
        ratio <= 12,
    )
    table.memory("K = 7200, n = 100 K", "exactent.moments('linear:7200', '100k')", 500)
    table.memory("all four, K = 720", "exactent.moments('linear:720', '1000k', digits=15, shape=True)", 2000)
    return table.missed


if __name__ == "__main__":
    raise SystemExit(bool(main()))
