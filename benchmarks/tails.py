"""The reach and speed of the certified tails, and the test of fit against the R package ExactMultinom."""

import argparse
import shutil
import subprocess
from fractions import Fraction
from functools import cache, partial
from itertools import product
from typing import NamedTuple

from timing import Table, best_seconds, duration, paper_laws, simulation_seconds

import exactent

FITS = [  # of uniform:6, near p = 0.05 and 1e-4
    [70, 53, 50, 44, 42, 41],
    [82, 54, 46, 42, 39, 37],
    [189, 181, 177, 164, 148, 141],
    [218, 179, 164, 155, 147, 137],
]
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
    return exactent.quantile(law, n, q, digits=6, effort=0.05)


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
        table.add(label, "the clock", f"{min(x.digits for x in found)} digits in {slowest(found)} at most")


def slowest(found: list[Measured]) -> str:
    return duration(max(x.seconds for x in found))


def widest(found: list[Measured]) -> str:
    return f"width {100 * max(x.width for x in found):.2g}%"


def far(table: Table) -> None:
    cases = product([law for k in (10, 24) for law in paper_laws(k)], (100, 1000))
    found = [x for law, n in cases for x in measure(law, n, "1e-12")]
    table.add("k = 10 and 24, n = 100 and 1000, p = 1e-12", "the clock", f"{widest(found)} in {slowest(found)} at most")


def paper(table: Table) -> None:
    """At n = 10 k, 100 k and 1000 k."""
    for k, digits in product((6, 24, 120, 720), (2, 10)):
        found, ratios = [], []
        for law, n in product(paper_laws(k), (10 * k, 100 * k, 1000 * k)):
            found += (tails := measure(law, n, "1e-4", digits=digits))
            simulated = simulation_seconds(law, n, budget=0.1)
            ratios += [x.seconds / simulated for x in tails]
        measured = f"{widest(found)} in {max(ratios):.2g} times the time at most"
        table.add(f"the paper's laws, k = {k}, p = 1e-4, {digits} digits asked for", "1e6 samples", measured)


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


def memory(table: Table) -> None:
    for law, n, h in [("linear:6", 1000, 1.6), ("uniform:24", 100, 3.0), ("linear:720", 720_000, 6.384)]:
        table.memory(f"`{law}`, n = {n}, 10 digits", f"exactent.cdf({law!r}, {n}, {h})")


PARTS = {part.__name__: part for part in (reach, far, paper, fit, memory)}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(PARTS)}; by default all")
    parser.add_argument("--all", action="store_true", help="show each case too")
    ARGUMENTS, rows = parser.parse_args(), Table()
    for name in ARGUMENTS.parts or PARTS:
        PARTS[name](rows)
