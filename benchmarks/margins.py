"""Rarefaction and mutual information at 15 digits, against scikit-learn and against NumPy's subsamples.

scikit-learn is no dependency, and takes minutes here. Without it, its rows are left out.
"""

import importlib.util

import numpy as np
from scipy import sparse
from scipy.special import entr
from timing import Table, best_seconds, duration

import exactent

N = 10**6
DEPTH, READS, TAXA, SUBSAMPLES = 10**4, 10**5, 2000, 1000
HUGE = [[3 * 10**14, 2 * 10**14], [10**14, 4 * 10**14]]


def random_table(clusters: int) -> np.ndarray:
    x, y = np.random.default_rng(1).integers(clusters, size=(2, N))
    return np.bincount(x * clusters + y, minlength=clusters**2).reshape(clusters, clusters)


def information(report: Table, clusters: int) -> None:
    table, work = random_table(clusters), f"N = 1e6, {clusters} clusters"
    ours = best_seconds(lambda: exactent.mutual_information(table, digits=15).expected)
    if importlib.util.find_spec("sklearn"):
        from sklearn.metrics.cluster import expected_mutual_information

        theirs = best_seconds(lambda: expected_mutual_information(sparse.csr_matrix(table), N))
        report.faster(f"expected value, {work}", ours, "scikit-learn", theirs)
    variance = best_seconds(lambda: exactent.mutual_information(table, digits=15).variance)
    report.add(f"variance, {work}: {duration(variance)}", "the expected value", f"{variance / ours:.0f} times the time")


def rarefaction(report: Table, sigma: int) -> None:
    rng = np.random.default_rng(1)
    shares = rng.lognormal(0, sigma, TAXA)
    counts = rng.multinomial(READS, shares / shares.sum())
    ours = best_seconds(lambda: exactent.rarefy(counts, DEPTH, digits=15))
    for method in ("marginals", "count"):  # the first is NumPy's default

        def simulate(method: str = method) -> float:
            drawn = rng.multivariate_hypergeometric(counts, DEPTH, size=SUBSAMPLES, method=method)
            return entr(drawn / DEPTH).sum(axis=1).var()

        against = f"{SUBSAMPLES} NumPy subsamples by {method}"
        report.faster(f"rarefaction, log-normal sigma = {sigma}", ours, against, best_seconds(simulate))


def main() -> None:
    report = Table()
    for sigma in (1, 2):
        rarefaction(report, sigma)
    seconds = best_seconds(lambda: exactent.mutual_information(HUGE, digits=15).values())
    report.add("all five values, 2 by 2, N = 1e15", "", duration(seconds))
    for clusters in (10, 100, 1000):
        information(report, clusters)
    for clusters in (1000, 10**5):
        labels = f"*numpy.random.default_rng(1).integers({clusters}, size=(2, {N}))"
        statement = f"import numpy; exactent.mutual_information({labels}, digits=15).values()"
        report.memory(f"all five values, N = 1e6, {clusters} clusters", statement)


if __name__ == "__main__":
    main()
