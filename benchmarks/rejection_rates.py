"""How often each variance makes the 5% test reject, where both samples come from one process. Seeded."""

import argparse
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
from scipy.signal import lfilter

import exactent

BURN_IN = 200
SETTINGS = [
    *(
        (law, None, sizes)
        for law in ("uniform:6", "linear:6", "zipf:20:1", "linear:120")
        for sizes in ((50, 50), (500, 500), (5000, 5000), (500, 5000))
    ),
    *(
        (process, dimension, sizes)
        for process in ("white noise", "AR(1)")
        for dimension in (3, 5)
        for sizes in ((5000, 5000), (1000, 5000))
    ),
]
METHODS = [("asymptotic", False), ("second-order", False), ("exact", False), ("serial", False), (None, True)]


def draw(source: str, dimension: int | None, size: int, rng):
    if dimension is None:
        return exactent.Law(rng.multinomial(size, np.array(exactent.Law(source).probabilities(), dtype=float)))
    series = lfilter([1], [1, -0.9 if source == "AR(1)" else 0], rng.standard_normal(size + BURN_IN))
    return exactent.ordinal_patterns(series[BURN_IN:], dimension)


def row(pairs: int, index: int) -> str:
    source, dimension, sizes = SETTINGS[index]
    test, rng = exactent.series_test if dimension else exactent.counts_test, np.random.default_rng([2022, index])
    methods = [method for method in METHODS if dimension or method[0] != "serial"]
    rejected = dict.fromkeys(methods, 0)
    for _ in range(pairs):
        samples = [draw(source, dimension, size, rng) for size in sizes]
        for variance, corrected in methods:
            options = {"variance": variance} if variance else {"mean_correction": True}
            try:
                rejected[variance, corrected] += test(*samples, **options).pvalue < 0.05
            except exactent.InputError:  # a test that is refused does not reject
                continue
    rates = [f"{100 * rejected[method] / pairs:.1f}" if method in rejected else "" for method in METHODS]
    name = f"{source}, D = {dimension}" if dimension else f"`{source}`"
    return f"| {' | '.join([name, f'{sizes[0]}, {sizes[1]}', *rates])} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pairs", type=int, default=2000)
    print(
        "| source | sizes | asymptotic | second-order | exact | serial | default, mean corrected |\n" + "|---" * 7 + "|"
    )
    with ProcessPoolExecutor() as pool:
        for line in pool.map(partial(row, parser.parse_args().pairs), range(len(SETTINGS))):
            print(line, flush=True)


if __name__ == "__main__":
    main()
