"""The reach and speed of the certified tails, and the test of fit against the R package ExactMultinom."""

import argparse
import shutil
import subprocess
import time
from fractions import Fraction
from functools import cache, partial
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy import special, stats
from timing import Table, best_seconds, duration, paper_laws, simulation_seconds

import exactent
from exactent.distribution.pairing import read_law

FITS = [  # of uniform:6, near p = 0.05 and 1e-4
    [70, 53, 50, 44, 42, 41],
    [82, 54, 46, 42, 39, 37],
    [189, 181, 177, 164, 148, 141],
    [218, 179, 164, 155, 147, 137],
]
DIGIT_CASES = {
    "2 cells": [("1,2", 10**4), ("uniform:2", 10**7)],
    "3 or 4 cells": [("1,2,3", 10**5), ("uniform:3", 10**4), ("linear:4", 1000)],
    "5 or 6 cells": [("linear:5", 1000), ("linear:6", 1000), ("uniform:6", 1000)],
    "7 to 20 cells": [("linear:7", 5000), ("benford", 5000), ("uniform:20", 5000)],
    "more cells": [("linear:100", 5000), ("uniform:256", 5000)],
    "equal cells with few collisions": [("uniform:65536", 500), ("uniform:1000000", 5000)],
}
PEER = """
suppressMessages(library(ExactMultinom))
time <- system.time(result <- multinom.test(c({counts}), rep(1, 6), "LLR", theta = 1e-5, timelimit = 600))
cat(time[["user.self"]], result$pvals_ex[3])
"""


class Measured(NamedTuple):
    case: str
    seconds: float
    digits: int
    width: float


@cache
def quantile(law: str, n: int, q: Fraction) -> exactent.Certified:
    return exactent.quantile(law, n, q, digits=6, effort=0.2)


def measure(law: str, n: int, level: str, **options) -> list[Measured]:
    """Both tails, each at a threshold just inside the quantile, where it holds at least about `level`."""
    found = []
    for tail, q in ((exactent.cdf, Fraction(level)), (exactent.sf, 1 - Fraction(level))):
        point, results = quantile(law, n, q), []
        threshold = point.upper if tail is exactent.cdf else point.lower - point.lower.scaleb(-12)
        seconds = best_seconds(partial(keep, results, tail, law, n, threshold, **options), budget=0.1)
        result = results[0]
        width = float((result.upper - result.lower) / result.upper)
        found.append(Measured(f"`{law}`, n = {n}, {tail.__name__} = {result.upper:.1e}", seconds, result.digits, width))
        if ARGUMENTS.all:
            print(f"    {found[-1].case} {options}: {duration(seconds)}, {result.digits} digits, width {width:.1e}")
    return found


def keep(results: list, tail, *arguments, **options) -> None:
    results.append(tail(*arguments, **options))


def reach(table: Table) -> None:
    six = ["uniform:6", "linear:6", "geometric:6:1/3"]
    for label, cases in [
        ("k = 6, n = 300, p = 0.05 and 1e-20", product(six, [300], ["0.05", "1e-20"])),
        ("k = 6, n = 1000, p = 0.05 and 1e-4", product(six, [1000], ["0.05", "1e-4"])),
        ("k = 2 and 3, n = 1e5, p = 0.05 and 1e-4", product(["1,2", "1,1,1", "1,2,3"], [10**5], ["0.05", "1e-4"])),
        ("`uniform:10`, n = 200, p = 0.05", [("uniform:10", 200, "0.05")]),
        ("`uniform:24`, n = 100, p = 0.05", [("uniform:24", 100, "0.05")]),
    ]:
        found = [x for case in cases for x in measure(*case)]
        table.add(label, "", f"{min(x.digits for x in found)} digits in {slowest(found)} at most")


def slowest(found: list[Measured]) -> str:
    return duration(max(x.seconds for x in found))


def widest(found: list[Measured]) -> str:
    return f"width {100 * max(x.width for x in found):.2g}%"


def far(table: Table) -> None:
    cases = product([law for k in (10, 24) for law in paper_laws(k)], (100, 1000))
    found = [x for law, n in cases for x in measure(law, n, "1e-12")]
    table.add("k = 10 and 24, n = 100 and 1000, p = 1e-12", "", f"{widest(found)} in {slowest(found)} at most")


def paper(table: Table) -> None:
    """At n = 10 k, 100 k and 1000 k."""
    for k, digits in product((6, 24, 120, 720), (2, 10)):
        found, ratios = [], []
        for law, n in product(paper_laws(k), (10 * k, 100 * k, 1000 * k)):
            found += (tails := measure(law, n, "1e-4", digits=digits))
            simulated = simulation_seconds(law, n, budget=0.1)
            ratios += [x.seconds / simulated for x in tails]
        measured = f"{widest(found)} in {max(ratios):.2g} times the time at most"
        table.add(f"four laws, k = {k}, p = 1e-4, {digits} digits asked for", "1e6 samples", measured)


def fit(table: Table) -> None:
    probe = ["Rscript", "-e", "library(ExactMultinom)"]
    has_peer = shutil.which("Rscript") and subprocess.run(probe, capture_output=True).returncode == 0
    for counts in FITS:
        p, seconds = (
            exactent.fit_test(counts, "uniform:6").p_value,
            best_seconds(partial(exactent.fit_test, counts, "uniform:6")),
        )
        work = f"test of fit, `uniform:6`, n = {sum(counts)}, p = {float(p):.2g}"
        if not has_peer:
            table.add(work, "nothing: Rscript with ExactMultinom is not installed", duration(seconds))
            continue
        script = PEER.format(counts=", ".join(map(str, counts)))
        peer = subprocess.run(["Rscript", "-e", script], capture_output=True, check=True, text=True)
        peer_seconds, peer_p = map(float, peer.stdout.split())
        assert abs(peer_p / float(p) - 1) < 1e-5, (peer_p, p)
        table.faster(work, seconds, "ExactMultinom", peer_seconds)


def sample_near(law: str, n: int, level: float, seed: int) -> list[int]:
    """Counts whose G has a chi-square p-value near `level`: a seeded sample, tilted in a random direction."""
    p = np.array(read_law(law, digits=10).cells.values, dtype=float)
    p, rng = p / p.sum(), np.random.default_rng(seed)
    direction, wanted = rng.standard_normal(len(p)), stats.chi2.isf(level, len(p) - 1)
    for tilt in np.geomspace(1e-5, 30, 3000):
        expected = n * special.softmax(np.log(p) + tilt * direction)
        counts = np.diff(np.round(np.cumsum(expected)), prepend=0).astype(int)
        if 2 * special.xlogy(counts, counts / (n * p)).sum() >= wanted:
            break
    return counts.tolist()


def collided(k: int, n: int, level: float) -> list[int]:
    """Counts with as many pairs as a Poisson count exceeds with about this probability."""
    pairs = next(m for m in range(n) if stats.poisson.logsf(m, n * n / (2 * k)) < np.log(level))
    return [2] * pairs + [1] * (n - 2 * pairs) + [0] * (k - n + pairs)


def digits(table: Table) -> None:
    """The table in docs/distribution.md: the digits of the test of fit by G, with the default options."""
    for label, cases in DIGIT_CASES.items():
        for levels in ([0.3, 0.01, 1e-4], [1e-20], [1e-200]):
            results, seconds = [], []
            for seed, ((law, n), level) in enumerate(product(cases, levels)):
                k, start = exactent.Law(law).k, time.process_time()
                counts = collided(k, n, level) if n < k else sample_near(law, n, level, seed)
                results.append(exactent.fit_test(counts, law).p_value)
                seconds.append(time.process_time() - start)
                if ARGUMENTS.all:
                    print(f"    {law}, n = {n}: {results[-1]} in {duration(seconds[-1])}")
            found = [result.digits for result in results]
            measured = f"{min(found)} to {max(found)} digits in {duration(max(seconds))} at most"
            table.add(f"{label}, p near {', '.join(map(str, levels))}", "", measured)


def memory(table: Table) -> None:
    for law, n, h in [("linear:6", 1000, 1.6), ("uniform:24", 100, 3.0), ("linear:720", 720_000, 6.384)]:
        table.memory(f"`{law}`, n = {n}, 10 digits", f"exactent.cdf({law!r}, {n}, {h})")


PARTS = {part.__name__: part for part in (reach, far, paper, fit, digits, memory)}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(PARTS)}; by default all")
    parser.add_argument("--all", action="store_true", help="show each case too")
    ARGUMENTS, rows = parser.parse_args(), Table()
    for name in ARGUMENTS.parts or PARTS:
        PARTS[name](rows)
