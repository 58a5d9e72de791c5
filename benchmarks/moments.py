"""The certified moments against the paper's simulation, against SciPy, and against themselves."""

from functools import partial

import numpy as np
from scipy.special import entr
from scipy.stats import binom
from timing import Table, best_seconds, first_call_seconds, simulation_seconds

import exactent

SIZES = (6, 24, 120, 720)
REQUESTS = {
    "mean and variance, 15 digits": {"digits": 15},
    "mean and variance, 50 digits": {"digits": 50},
    "all four moments, 15 digits": {"digits": 15, "shape": True},
}


def scipy_mean(k: int) -> float:
    n = 1000 * k
    return sum(binom.expect(lambda x: entr(x / n), (n, p)) for p in np.arange(1, k + 1) / (k * (k + 1) / 2))


def seconds(k: int, n: int | str, **options) -> float:
    return best_seconds(partial(exactent.moments, f"linear:{k}", n, **options))


def main() -> None:
    table, simulated = Table(), {k: simulation_seconds(f"linear:{k}", 1000 * k) for k in SIZES}
    for label, options in REQUESTS.items():
        for k in SIZES:
            table.faster(f"{label}, K = {k}", seconds(k, "1000k", **options), "1e6 samples", simulated[k])
    first = first_call_seconds("exactent.moments('linear:6', 6000, digits=15)")
    table.faster("mean and variance, 15 digits, K = 6, first call in a process", first, "1e6 samples", simulated[6])
    for k in SIZES:
        ours = best_seconds(partial(exactent.mean, f"linear:{k}", "1000k", digits=15))
        table.faster(f"mean, 15 digits, K = {k}", ours, "`binom.expect`", best_seconds(partial(scipy_mean, k)))
    table.faster("K = 24, n = 1e18", seconds(24, 10**18), "n = 1e5", seconds(24, 10**5))
    shape = {"digits": 15, "shape": True}
    table.faster(
        "all four, K = 720, n = 72e6", seconds(720, "72e6", **shape), "n = 72e4", seconds(720, "1000k", **shape)
    )
    table.faster("K = 7200, n = 100 K", seconds(7200, "100k"), "K = 720", seconds(720, "100k"))
    table.memory("K = 7200, n = 100 K", "exactent.moments('linear:7200', '100k')")
    table.memory("all four, K = 720", "exactent.moments('linear:720', '1000k', digits=15, shape=True)")


if __name__ == "__main__":
    main()
