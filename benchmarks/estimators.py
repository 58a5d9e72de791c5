"""Each named estimator's certified moments, bias and rmse, against a simulation of the plug-in in NumPy."""

from functools import partial

from timing import best_seconds, duration, simulation_seconds

import exactent
from exactent.estimators.records import SUM_NAMES

SIZES = (6, 24, 120, 720)
ESTIMATORS = [name.replace(":A", ":1/2").replace(":Q", ":1.7") for name in SUM_NAMES]


def all_quantities(estimator: str, k: int):
    """`values` asks for the bias and the rmse too, which some estimators leave until they are read."""
    return exactent.moments(f"linear:{k}", "1000k", estimator=estimator, digits=15).values()


def main() -> None:
    simulated = {k: simulation_seconds(f"linear:{k}", 1000 * k) for k in SIZES}
    print(f"| estimator | {' | '.join(f'K = {k}' for k in SIZES)} |\n{'|---' * (len(SIZES) + 1)}|")
    print(f"| 1e6 samples | {' | '.join(map(duration, simulated.values()))} |")
    for estimator in ESTIMATORS:
        seconds = {k: best_seconds(partial(all_quantities, estimator, k), 1.0) for k in SIZES}
        cells = (f"{simulated[k] / seconds[k]:.0f} ({duration(seconds[k])})" for k in SIZES)
        print(f"| `{estimator}` | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
