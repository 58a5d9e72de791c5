"""The work that has a limit in seconds: the paper's grid of comparisons, the series, and the reference file.

Also the slowest corners of the moments, which have none.
"""

from functools import partial

from timing import Table, best_seconds, duration

import exactent
from exactent.verification.reference import reference_text

LAWS = [
    law
    for k in (6, 24, 120, 720)
    for law in (f"uniform:{k}", f"two:{k}:1/{2 * k}", f"half:{k}:1/{2 * k}", f"linear:{k}")
]
WORK = [
    ("the paper's grid: 16 laws, 10 n, 6 approximations", partial(exactent.compare, LAWS, "100:1000:100"), 60),
    ("the mean's series to order 12", partial(exactent.series.terms, "mean", 12), 5),
    ("the variance's series to order 8", partial(exactent.series.terms, "variance", 8), 5),
    ("the reference file", partial(reference_text, "csv", ["mean", "variance"], "hard", 1), 60),
    (
        "the same with the shape",
        partial(reference_text, "csv", ["mean", "variance", "skewness", "excess_kurtosis"], "hard", 1),
        60,
    ),
]
CORNERS = [
    ("linear:1000000", "1e18", {}),
    ("linear:100000", "100k", {}),
    ("linear:6", "6000", {"digits": 1000}),
    ("linear:6", "1e18", {"digits": 1000}),
    ("linear:1000", "1e5", {"shape": True}),
]


def main() -> int:
    table = Table()
    for label, work, most in WORK:
        seconds = best_seconds(work)
        table.add(label, "the clock", duration(seconds), f"under {most} s", seconds < most)
    for law, n, options in CORNERS:
        label = ", ".join([f"`{law}`, n = {n}", *(f"`{name}={value}`" for name, value in options.items())])
        table.add(
            label, "the clock", duration(best_seconds(partial(exactent.moments, law, n, **options))), "none", True
        )
    return table.missed


if __name__ == "__main__":
    raise SystemExit(bool(main()))
