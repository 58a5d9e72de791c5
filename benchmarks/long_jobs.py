"""Work with no outside baseline: the paper's grid, the series, the reference file, and the moments' slowest corners."""

from functools import partial

from timing import Table, best_seconds, duration, paper_laws

import exactent
from exactent.verification.reference import reference_text

LAWS = [law for k in (6, 24, 120, 720) for law in paper_laws(k)]
WORK = [
    ("`compare` on 16 laws, 10 sizes and 6 approximations", partial(exactent.compare, LAWS, "100:1000:100")),
    ("the mean's series to order 12", partial(exactent.series.terms, "mean", 12)),
    ("the variance's series to order 8", partial(exactent.series.terms, "variance", 8)),
    ("the reference file", partial(reference_text, "csv", ["mean", "variance"], "hard", 1)),
    (
        "the same with the shape",
        partial(reference_text, "csv", ["mean", "variance", "skewness", "excess_kurtosis"], "hard", 1),
    ),
]
CORNERS = [
    ("linear:1000000", "1e18", {}),
    ("linear:100000", "100k", {}),
    ("linear:3628800", "100k", {}),
    ("zipf:1000000:1", "100k", {}),
    ("linear:6", "6000", {"digits": 1000}),
    ("linear:6", "1e18", {"digits": 1000}),
    ("linear:1000", "1e5", {"shape": True}),
]


def main() -> None:
    table = Table()
    for label, work in WORK:
        table.add(label, "", duration(best_seconds(work)))
    for law, n, options in CORNERS:
        label = ", ".join([f"`{law}`, n = {n}", *(f"`{name}={value}`" for name, value in options.items())])
        table.add(label, "", duration(best_seconds(partial(exactent.moments, law, n, **options))))
    for law in ("linear:3628800", "zipf:1000000:1"):
        table.memory(f"`{law}`, n = 100k", f"exactent.moments('{law}', '100k')")


if __name__ == "__main__":
    main()
