"""The worst case over all laws: its time against that of one law's mean, and how far apart its bounds are."""

from decimal import Decimal
from functools import partial

from timing import Table, best_seconds, duration

import exactent
from exactent.accuracy.ranking.ranking import DEFAULT_ESTIMATORS

MOST_SECONDS, MOST_GAP = 10, Decimal("0.01")
HORVITZ_THOMPSON = "(x > 0) * -x/n * log(x/n) / (1 - (1 - x/n)^n)"
# K, n and the options.
WORK = [
    ("6", "100", {}),
    ("24", "2400", {}),
    *(("1e6", "1e12", {"estimator": name}) for name in DEFAULT_ESTIMATORS),
    ("1e6", "1e12", {"approximation": "third-order", "least_expected": 5}),
    ("720", "1e12", {"approximation": "order-10", "least_expected": 100}),
    ("1e6", "1e7", {"estimator": HORVITZ_THOMPSON}),
    ("1e6", None, {"error": "1e-6"}),
]


def find(rows: list, k: str, n: str | None, options: dict) -> None:
    rows[:] = exactent.worst_case(k, n, **options).rows


def main() -> bool:
    table, passed = Table(), True
    one_law = best_seconds(lambda: exactent.mean("linear:720", "72e6"))
    for k, n, options in WORK:
        rows: list = []
        seconds = best_seconds(partial(find, rows, k, n, options), budget=0)
        gap = Decimal(rows[0]["upper"]) / Decimal(rows[0]["lower"]) - 1
        work = ", ".join([f"K = {k}", f"n = {rows[0]['n']:.4g}", *(f"`{value}`" for value in options.values())])
        measured = f"{seconds / one_law:.0f} times the time; bounds {gap:.3%} apart"
        table.add(f"{work}: {duration(seconds)}", f"the mean of `linear:720`: {duration(one_law)}", measured)
        passed = passed and seconds <= MOST_SECONDS and gap <= MOST_GAP
    return passed


if __name__ == "__main__":
    raise SystemExit(0 if main() else "a time or a gap is over its limit")
