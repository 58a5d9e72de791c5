"""Each named estimator's certified moments, bias and rmse, against a simulation in NumPy and against the plug-in."""

from timing import best_seconds, duration, simulation_seconds

import exactent
from exactent.estimators.estimator import SUM_NAMES

SIZES = (6, 24, 120, 720)
LARGE_LAW, LARGE_N = "zipf:50000:1", "1e5"
ESTIMATORS = [name.replace(":A", ":1/2").replace(":Q", ":1.7") for name in SUM_NAMES]


def seconds(estimator: str, law: str, n: str) -> float:
    def all_quantities():
        """`values` asks for the bias and the rmse too, which some estimators leave until they are read."""
        return exactent.moments(law, n, estimator=estimator, digits=15).values()

    return best_seconds(all_quantities, 1.0)


def main() -> None:
    simulated = {k: simulation_seconds(f"linear:{k}", 1000 * k) for k in SIZES}
    plug_in = seconds("plug-in", LARGE_LAW, LARGE_N)
    print(f"| estimator | {' | '.join(f'K = {k}' for k in SIZES)} | `{LARGE_LAW}` |\n{'|---' * (len(SIZES) + 2)}|")
    print(f"| 1e6 samples | {' | '.join(map(duration, simulated.values()))} | |")
    for estimator in ESTIMATORS:
        linear = {k: seconds(estimator, f"linear:{k}", "1000k") for k in SIZES}
        large = plug_in if estimator == "plug-in" else seconds(estimator, LARGE_LAW, LARGE_N)
        cells = [f"{simulated[k] / linear[k]:.0f} ({duration(linear[k])})" for k in SIZES]
        print(f"| `{estimator}` | {' | '.join(cells)} | {large / plug_in:.1f} ({duration(large)}) |", flush=True)


if __name__ == "__main__":
    main()
