"""`exactent entropy` on tables of samples, and nsb: whole commands in CPU time. Needs Linux or macOS.

With the argument `nsb`, compare nsb in doubles with nsb in mpmath on seeded samples instead.
"""

import resource
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from timing import Table

import exactent

PEER = "import sys, pandas, scipy.stats; print(scipy.stats.entropy(pandas.read_csv(sys.argv[1], index_col=0), axis=1))"


def command_seconds(*arguments, runs: int = 3) -> float:
    """The least CPU time of a new Python process."""
    times = []
    for _ in range(runs):
        before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        subprocess.run([sys.executable, *map(str, arguments)], check=True, capture_output=True)
        times.append(sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before)
    return min(times)


def write_table(path: Path, samples: int, taxa: int, depth: int) -> Path:
    """Log-normal abundances that vary between samples, with `depth` observations in each."""
    rng = np.random.default_rng(1)
    weights = np.exp(2 * rng.standard_normal(taxa) + rng.standard_normal((samples, taxa)))
    counts = rng.multinomial(depth, weights / weights.sum(axis=1, keepdims=True))
    names = pd.Index([f"s{i}" for i in range(samples)], name="sample")
    pd.DataFrame(counts, index=names).add_prefix("taxon").to_csv(path)
    return path


def speed(folder: Path) -> None:
    table, entropy = Table(), ["-m", "exactent", "entropy"]
    for depth, estimators in ((50_000, ["plug-in", "zhang"]), (2_000_000, ["plug-in"])):
        path = write_table(folder / "table.csv", 500, 5000, depth)
        peer = command_seconds("-c", PEER, path)
        for estimator in estimators:
            own = command_seconds(*entropy, path, "--all-rows", "--estimator", estimator)
            table.faster(f"{estimator}, 500 samples of 5000 taxa, n = {depth:,}", own, "pandas and SciPy", peer)
    sites, ranks = write_table(folder / "sites.csv", 50, 225, 430), folder / "ranks.txt"
    ranks.write_text("".join(f"{100_000 // i}\n" for i in range(1, 10_001)))
    for name, source in (("50 samples of 225 species", [sites, "--all-rows"]), ("the counts 100000 // i", [ranks])):
        own, plug_in = (command_seconds(*entropy, *source, "--estimator", x) for x in ("nsb", "plug-in"))
        table.faster(f"nsb, {name}", own, "the plug-in", plug_in)


def nsb_agreement(samples: int = 100) -> None:
    from exactent.estimators.special_formulas.nsb_in_doubles import estimate_nsb
    from exactent.laws.tally import tally_of

    rng, errors, shares = np.random.default_rng(2), [], []
    for _ in range(samples):
        k, n = int(10 ** rng.uniform(0.4, 1.5)), int(10 ** rng.uniform(0, 7))
        counts = rng.multinomial(n, rng.dirichlet(np.full(k, 10 ** rng.uniform(-2, 4))))
        law = exactent.Law(counts, cells=k * 10 ** int(rng.choice([0, 0, 1, 6])))
        value, estimate = estimate_nsb(tally_of(law))
        truth = exactent.entropy(law, "nsb", digits=17)
        errors.append(abs(float(exactent.entropy(law, "nsb")) / float(truth) - 1))
        shares.append(abs(value - float(truth)) / estimate)
    print(f"{samples} samples: largest relative error at 10 digits {max(errors):.1e}")
    print(f"largest error of doubles, over their own estimate of it: {max(shares):.2f}")


if __name__ == "__main__":
    if sys.argv[1:] == ["nsb"]:
        nsb_agreement()
    else:
        with tempfile.TemporaryDirectory() as scratch:
            speed(Path(scratch))
