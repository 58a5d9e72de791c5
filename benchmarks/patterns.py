"""The permutation entropy of 1e7 points, against ordpy and antropy."""

from functools import partial

import antropy
import numpy as np
import ordpy
from timing import Table, best_seconds

import exactent

LENGTH = 10**7


def ours(series, dimension: int) -> float:
    return exactent.ordinal_patterns(series, dimension).normalized_entropy


def main() -> None:
    table, series = Table(), np.random.default_rng(1).standard_normal(LENGTH)
    for dimension in (3, 4, 6):
        work, seconds = f"1e7 points, D = {dimension}", best_seconds(partial(ours, series, dimension))
        table.faster(work, seconds, "ordpy", best_seconds(partial(ordpy.permutation_entropy, series, dimension)))
        antropy.perm_entropy(series[:1000], dimension)  # leaves any compilation out of its time
        table.faster(work, seconds, "antropy", best_seconds(partial(antropy.perm_entropy, series, dimension)))
    for power in (7, 8):
        statement = (
            f"import numpy; exactent.ordinal_patterns(numpy.random.default_rng(1).random(10**{power}), 10).entropy"
        )
        table.memory(f"1e{power} points, D = 10, with the series' own 8 bytes a point", statement)


if __name__ == "__main__":
    main()
