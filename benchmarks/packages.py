"""Verifies other packages' estimators, and writes the tables of docs/packages.md.

Needs scipy, scikit-bio and infomeasure beside exactent, and Rscript with the package entropy. Where one is missing,
or a failure has no cause in CAUSES, the tables are printed and the page is left as it is.
"""

import logging
import re
import shutil
import subprocess
import sys
import warnings
from collections.abc import Callable
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

import numpy as np

import exactent
from exactent.estimators.records import parse_estimator
from exactent.verification.suite import LEVELS
from exactent.verification.targets.catalogue import make_target
from exactent.verification.targets.options import TargetOptions
from exactent.verification.verdict.judging import NO_ERROR

PAGE = Path(__file__).parents[1] / "docs" / "packages.md"
START, END = "<!-- written by benchmarks/packages.py -->", "<!-- end of what it writes -->"
MOST_OBSERVATIONS = 3_000_000  # infomeasure takes the observations themselves, so larger samples are skipped
EXAMPLES = 3  # of each cause


class Call(NamedTuple):
    """`how` holds the keywords of `verify` that run it."""

    package: str
    version: str
    name: str
    estimator: str
    how: dict


def scipy_calls():
    from scipy.stats import entropy

    return [Call("SciPy", version("scipy"), "stats.entropy", "plug-in", {"function": entropy})]


def scikit_bio_calls():
    from skbio.diversity import alpha

    functions = [
        ("shannon", "plug-in", alpha.shannon),
        ("simpson(finite=True)", "simpson", partial(alpha.simpson, finite=True)),
        ("renyi(order=2)", "renyi:2", partial(alpha.renyi, order=2)),
        ("tsallis(order=2)", "tsallis:2", partial(alpha.tsallis, order=2)),
        ("sobs", "richness", alpha.sobs),
    ]
    return [Call("scikit-bio", version("scikit-bio"), name, ours, {"function": f}) for name, ours, f in functions]


def infomeasure_calls():
    import infomeasure

    def estimate(approach, counts):
        if counts.sum() > MOST_OBSERVATIONS:
            return None
        keywords = {"K": len(counts)} if approach == "nsb" else {}
        return infomeasure.entropy(np.repeat(np.arange(len(counts)), counts), approach=approach, base="e", **keywords)

    names = {"discrete": "plug-in", "grassberger": "grassberger-1988", "shrink": "shrinkage"}
    for name in ("miller_madow", "zhang", "bonachela", "chao_shen", "chao_wang_jost", "nsb"):
        names[name] = name.replace("_", "-")
    return [
        Call("infomeasure", version("infomeasure"), name, ours, {"function": partial(estimate, name)})
        for name, ours in names.items()
    ]


def r_calls():
    start = ["Rscript", "--default-packages=NULL", "-e"]
    ask = [*start, 'cat(format(utils::packageVersion("entropy")), "on R", format(getRversion()))']
    found = subprocess.run(ask, capture_output=True, text=True, check=False) if shutil.which("Rscript") else None
    if found is None or found.returncode:
        raise ImportError("no Rscript with the package entropy")
    script = 'cat(sprintf("%.17g", entropy::entropy(scan("stdin", quiet = TRUE), method = "{}", verbose = FALSE)))'
    names = {"ML": "plug-in", "MM": "miller-madow", "CS": "chao-shen", "shrink": "shrinkage"}
    names["Jeffreys"] = "dirichlet:1/2"
    return [
        Call("R's entropy", found.stdout, name, ours, {"command": [*start, script.format(name)], "timeout": 60})
        for name, ours in names.items()
    ]


class Cause(NamedTuple):
    """Found by reading the package's source. It explains the wrong rows that `covers(call, counts, row)` takes."""

    title: str
    covers: Callable
    text: str


def only(package, *names, where=lambda counts, row: True):
    return lambda call, counts, row: call.package == package and call.name in names and where(counts, row)


def is_rounded_share(call, counts, row):
    dominant = (sum(counts) - max(counts)) * 10**8 < max(counts)
    return dominant and row["lre"] is not None and abs(float(row["value"]) - float(row["reference"])) < 1e-15


# A failure gets the first that covers it.
CAUSES = [
    Cause(
        "Whole numbers overflow",
        only("scikit-bio", "simpson(finite=True)", where=lambda counts, row: max(counts) > 46_341),
        "The products x (x - 1) and n (n - 1) are formed in the array's own type, and wrap around. That starts near "
        "a count of 46,000 in `int32`, and 3e9 in `int64`. Counts given as floats do not overflow.",
    ),
    Cause(
        "The unseen part cancels",
        only("infomeasure", "chao_wang_jost", where=lambda counts, row: 0 < 5 * counts.count(1) <= counts.count(2)),
        "The formula is evaluated as printed: -ln A less the first n - 1 terms of its series, times (1 - A)^(1 - n). "
        "With few singletons and many doubletons the difference is all rounding, and the factor is huge.",
    ),
    Cause(
        "NSB gives no number",
        only("infomeasure", "nsb", where=lambda counts, row: row["lre"] is None),
        "Its range of integration is empty where k is 1, and it declines a sample whose n equals k. On the larger "
        "samples the weight of its integral, which is wrong as below, overflows.",
    ),
    Cause(
        "NSB takes another integral",
        only("infomeasure", "nsb"),
        "Each cell's term of the log evidence is multiplied by its count, and the integral over the prior's "
        "strength stops at ln k, not at infinity. Empty cells are also left out of the posterior mean. Our reference "
        "here comes by quadrature, and is not proved.",
    ),
    Cause(
        "Empty cells are not seen",
        only("infomeasure", "shrink", "bonachela", where=lambda counts, row: 0 in counts),
        "A convention, and no error. The function takes observations, so its k is the number of cells seen.",
    ),
    Cause(
        "A pseudocount is no posterior mean",
        only("R's entropy", "Jeffreys"),
        "A convention, and no error. It is the entropy of the posterior's mean law, where `dirichlet:1/2` is the "
        "posterior's mean entropy.",
    ),
    Cause(
        "A tiny share is lost",
        only("R's entropy", "CS", where=lambda counts, row: row["lre"] is None and sum(counts) > 2**54),
        "1 - p rounds to 1 for a singleton, so its chance of being seen, 1 - (1 - p)^n, is 0, and is divided by.",
    ),
    Cause(
        "A share near 1 is rounded",
        is_rounded_share,
        "The largest share is rounded to a double before its logarithm or power is taken. The absolute error stays "
        "below 1e-15, which few users would mind.",
    ),
]


def table(header, rows):
    return "\n".join(f"| {' | '.join(map(str, row))} |" for row in [header, ["---"] * len(header), *rows])


def lre_order(row):
    return -np.inf if row["lre"] is None else row["lre"]


def lre_text(row):
    return "none" if row["lre"] is None else "exact" if row["note"] == NO_ERROR else f"{row['lre']:.1f}"


def summary_row(call, result):
    judged = [row for row in result if row["verdict"] != "undecided"]
    worst = [lre_text(min((row for row in judged if row["level"] == level), key=lre_order)) for level in LEVELS]
    wrong = f"{sum(row['verdict'] == 'wrong' for row in judged)} of {len(judged)}"
    slips = ", ".join(f"`{finding['slip']}`" for finding in result.diagnosis)
    return [f"{call.package} {call.version}", f"`{call.name}`", f"`{call.estimator}`", *worst, wrong, slips]


def cause_section(cause, failures):
    """A few failures of each call stand for the others."""
    rows = []
    for (package, name), found in failures.items():
        for row in found[: max(1, EXAMPLES // len(failures))]:
            numbers = [f"{float(row[key]):#.7g}" if row[key] else "" for key in ("value", "reference")]
            rows.append([f"{package} `{name}`", f"`{row['counts']}`", *numbers, lre_text(row)])
    header, total = ["call", "counts", "its value", "ours", "LRE"], sum(map(len, failures.values()))
    shown = f" Of {total} such failures, {len(rows)} are shown." * (len(rows) < total)
    return f"### {cause.title}\n\n{cause.text}{shown}\n\n{table(header, rows)}"


def main():
    warnings.simplefilter("ignore")
    logging.disable()
    calls, problems, summary, failures = [], [], [], {cause: {} for cause in CAUSES}
    for load in (scipy_calls, scikit_bio_calls, infomeasure_calls, r_calls):
        try:
            calls += load()
        except ImportError as error:
            problems.append(str(error))
    for call in calls:
        result = exactent.verify(estimator=call.estimator, **call.how)
        summary.append(summary_row(call, result))
        suite = make_target("estimator", TargetOptions(estimator=parse_estimator(call.estimator))).suite(LEVELS[-1])
        for sample, row in zip(suite, result, strict=True):
            if row["verdict"] != "wrong":
                continue
            if cause := next((cause for cause in CAUSES if cause.covers(call, sample.case.listed, row)), None):
                failures[cause].setdefault((call.package, call.name), []).append(row)
            else:
                problems.append(f"no known cause: {call.package} {call.name} gives {row['value']} on {row['counts']}")
    sections = [
        table(["package", "call", "estimator", *LEVELS, "wrong", "diagnosis"], summary),
        *(cause_section(cause, found) for cause, found in failures.items() if found),
    ]
    print(text := "\n\n".join(sections))
    if problems:
        sys.exit("\n".join([*problems, f"{PAGE.name} is left as it is"]))
    page = PAGE.read_text(encoding="utf-8")
    page = re.sub(f"{START}.*{END}", lambda _: f"{START}\n\n{text}\n\n{END}", page, flags=re.DOTALL)
    PAGE.write_text(page, encoding="utf-8")


if __name__ == "__main__":
    main()
