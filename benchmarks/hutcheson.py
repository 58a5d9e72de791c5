"""Hutcheson's sums at the paper's sizes and 30 digits, against the times that they must reach and against `auto`."""

from functools import partial

from timing import Table, best_seconds, duration

import exactent

# The quantities, the law, n, and the most seconds allowed.
WORK = [
    ("mean and variance", "linear:6", "1000k", 1),
    ("mean and variance", "linear:24", "1000k", 10),
    ("mean and variance", "linear:120", "1000k", 120),
    ("mean and variance", "uniform:720", "72e6", 5),
    ("mean", "linear:720", "72e6", 60),
]


def certified_values(found: dict, quantities: str, law: str, n: str, method: str) -> None:
    if quantities == "mean":
        found[method] = [exactent.mean(law, n, method=method).value]
    else:
        found[method] = [x.value for x in exactent.moments(law, n, method=method).quantities().values()]


def main() -> bool:
    table, passed = Table(), True
    for quantities, law, n, allowed in WORK:
        found: dict = {}
        his, ours = (
            best_seconds(partial(certified_values, found, quantities, law, n, method))
            for method in ("hutcheson", "auto")
        )
        table.faster(f"{quantities}, `{law}`, n = {n}, within {duration(allowed)}", his, "`auto`", ours)
        if found["hutcheson"] != found["auto"]:
            raise ArithmeticError(f"the two methods disagree: {found}")
        passed = passed and his <= allowed
    return passed


if __name__ == "__main__":
    raise SystemExit(0 if main() else "a time is over its limit")
