"""How often the interval of `exactent entropy` holds the population's value, in seeded samples."""

import math
import sys

import numpy as np

from exactent.inference.confidence import renyi_interval
from exactent.laws.tally import Tally

SAMPLES = int(sys.argv[1]) if len(sys.argv) > 1 else 2000
SIZES = (10, 30, 100, 1000, 10_000)
ORDERS = (1, 0.5, 1.5, 2, 10)
RANKS = np.arange(1.0, 1001)
LAWS = {
    "`uniform:6`": np.ones(6),
    "`linear:6`": RANKS[:6],
    "`linear:120`": RANKS[:120],
    "`1,99`": np.array([1.0, 99]),
    "`geometric:30:0.7`": 0.7 ** RANKS[:30],
    "log-normal, k = 200, sigma = 1.5": np.exp(1.5 * np.random.default_rng(0).standard_normal(200)),
    "`uniform:1000`": np.ones(1000),
    "`zipf:1000:1`": 1 / RANKS,
    "`zipf:1000:2`": RANKS**-2,
    "0.9, and 1000 cells of 0.0001": np.r_[9000, np.ones(1000)],
}


def tallies(p, n: int) -> list[Tally]:
    found = (np.unique(row, return_counts=True) for row in np.random.default_rng(n).multinomial(n, p, SAMPLES))
    return [Tally(n, len(p), list(zip(counts.tolist(), cells.tolist(), strict=True))) for counts, cells in found]


def coverage(samples: list[Tally], p, order: float) -> tuple[float, float]:
    """The percentage of 95% intervals that hold the truth, and their median width."""
    truth = -p @ np.log(p) if order == 1 else math.log(sum(p**order)) / (1 - order)
    lower, upper = np.array([renyi_interval(sample, order, 0.95) for sample in samples]).T
    return 100 * np.mean((lower <= truth) & (truth <= upper)), np.median(upper - lower)


def main() -> None:
    others: dict[float, dict[int, list[float]]] = {order: {n: [] for n in SIZES} for order in ORDERS[1:]}
    head = " | ".join(f"n = {n}" for n in SIZES) + " |\n" + "|---" * (len(SIZES) + 1) + "|"
    print(f"| law | {head}")
    for name, weights in LAWS.items():
        p, cells = weights / weights.sum(), []
        for n in SIZES:
            samples = tallies(p, n)
            share, width = coverage(samples, p, 1)
            cells.append(f"{share:.1f} ({width:.2g})")
            for order, by_size in others.items():
                by_size[n].append(coverage(samples, p, order)[0])
        print(f"| {name} | {' | '.join(cells)} |", flush=True)
    print(f"\n| order | {head}")
    for order, by_size in others.items():
        print(f"| {order} | {' | '.join(f'{min(x):.1f} to {max(x):.1f}' for x in by_size.values())} |")


if __name__ == "__main__":
    main()
