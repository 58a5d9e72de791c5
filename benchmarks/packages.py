"""Verifies other packages, and writes the tables of docs/packages.md.

Beside exactent it needs
    pip install scipy scikit-bio infomeasure ordpy antropy EntropyHub neurokit2 pyentrp scikit-learn
and Rscript with the package entropy. scikit-learn takes a few GB on the largest table. Where a package is missing,
or a failure has no cause in package_causes.py, that part's tables are printed and the page keeps its own.

`python benchmarks/packages.py series` runs one part: estimators, series or information.
"""

import logging
import re
import sys
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import package_calls as calls
import package_causes as causes

import exactent
from exactent.estimators.estimator import parse_estimator
from exactent.verification.suite import LEVELS
from exactent.verification.targets.catalogue import make_target
from exactent.verification.targets.options import TargetOptions
from exactent.verification.verdict.verdicts import NO_ERROR

PAGE = Path(__file__).parents[1] / "docs" / "packages.md"


class Part(NamedTuple):
    """`setting` is the keyword of `verify` that the summary shows, and `inputs` are the columns that state a case.

    Each cause gets about so many `examples`. A correct value is listed too if its LRE is below `notable_lre`.
    """

    loaders: list[Callable]
    causes: list[causes.Cause]
    setting: str
    inputs: list[str]
    examples: int = 3
    notable_lre: int = 6


PARTS = {
    "estimators": Part(
        [calls.scipy_calls, calls.scikit_bio_calls, calls.infomeasure_calls, calls.r_calls],
        causes.OF_ESTIMATORS,
        "estimator",
        ["counts"],
    ),
    "series": Part(
        [calls.ordpy_calls, calls.antropy_calls, calls.entropy_hub_calls, calls.neurokit_calls, calls.pyentrp_calls],
        causes.OF_SERIES,
        "base",
        ["series", "dimension", "delay"],
    ),
    "information": Part([calls.scikit_learn_calls], causes.OF_INFORMATION, "target", ["table", "n"], 8, 10),
}


class Failure(NamedTuple):
    case: object
    row: dict


def table(header, rows):
    return "\n".join(f"| {' | '.join(map(str, row))} |" for row in [header, ["---"] * len(header), *rows])


def lre_order(row):
    return -np.inf if row["lre"] is None else row["lre"]


def lre_text(row):
    if row["lre"] is None:
        return "none"
    return "exact" if row["note"] == NO_ERROR else f"{row['lre']:.1f}"


def summary_row(part, call, result):
    judged = [row for row in result if row["verdict"] != "undecided"]
    rated = [row for row in judged if row["verdict"] == "wrong" or row["lre"] is not None]
    worst = [lre_text(min((row for row in rated if row["level"] == level), key=lre_order)) for level in LEVELS]
    wrong = f"{sum(row['verdict'] == 'wrong' for row in judged)} of {len(judged)}"
    mistakes = ", ".join(f"`{finding['mistake']}`" for finding in result.diagnosis)
    setting = "" if result.target == "complexity" else f"`{call.how[part.setting]}`"
    return [f"{call.package} {call.version}", f"`{call.name}`", setting, *worst, wrong, mistakes]


def cases_of(call, result):
    """The case of each row, where the rows are those of a suite."""
    if "results" in call.how:
        return [None] * len(result)
    estimator = parse_estimator(call.how["estimator"]) if "estimator" in call.how else None
    target = make_target(result.target, TargetOptions(estimator=estimator))
    return [entry.case for entry in target.suite(LEVELS[-1])]


def example_order(failure):
    """Series that a reader can check by hand come first."""
    series = getattr(failure.case, "series", ())
    return len(series) > 12, failure.row.get("dimension") == 2


def cause_section(part, cause, failures):
    """A few failures of each call stand for the others."""
    rows = []
    for (package, name), found in failures.items():
        for _, row in sorted(found, key=example_order)[: max(1, part.examples // len(failures))]:
            first, *others = (row[column] for column in part.inputs)
            numbers = [f"{float(row[key]):#.7g}" if row[key] else "" for key in ("value", "reference")]
            rows.append([f"{package} `{name}`", f"`{first}`", *others, *numbers, lre_text(row)])
    header, total = ["call", *part.inputs, "its value", "ours", "LRE"], sum(map(len, failures.values()))
    shown = f" The table shows {len(rows)} of {total} such values." if len(rows) < total else ""
    return f"### {cause.title}\n\n{cause.text}{shown}\n\n{table(header, rows)}"


def run_part(part):
    """Its text, and the reasons not to put that on the page."""
    found, problems = [], []
    for load in part.loaders:
        try:
            found += load()
        except ImportError as error:
            problems.append(str(error))

    summary, failures = [], {cause: {} for cause in part.causes}
    for call in found:
        result = exactent.verify(timeout=60, **call.how)
        if "results" not in call.how:
            summary.append(summary_row(part, call, result))
        for case, row in zip(cases_of(call, result), result, strict=True):
            if row["verdict"] != "wrong" and (row["lre"] is None or row["lre"] >= part.notable_lre):
                continue
            if cause := next((cause for cause in part.causes if cause.covers(call, case, row)), None):
                failures[cause].setdefault((call.package, call.name), []).append(Failure(case, row))
            else:
                problems.append(f"no known cause for {call.package} {call.name}: {row}")

    sections = [table(["package", "call", part.setting, *LEVELS, "wrong", "diagnosis"], summary)]
    sections += [cause_section(part, cause, by_call) for cause, by_call in failures.items() if by_call]
    return "\n\n".join(sections), problems


def write_part(name, text):
    start, end = f"<!-- {name}: written by benchmarks/packages.py -->", f"<!-- end of {name} -->"
    page = PAGE.read_text(encoding="utf-8")
    page = re.sub(f"{start}.*{end}", lambda _: f"{start}\n\n{text}\n\n{end}", page, flags=re.DOTALL)
    PAGE.write_text(page, encoding="utf-8")


def main():
    warnings.simplefilter("ignore")
    logging.disable()
    all_problems = []
    for name in sys.argv[1:] or PARTS:
        text, problems = run_part(PARTS[name])
        print(text, end="\n\n")
        if problems:
            all_problems += [*problems, f"the part {name} of {PAGE.name} is left as it is"]
        else:
            write_part(name, text)
    sys.exit("\n".join(all_problems) or None)


if __name__ == "__main__":
    main()
