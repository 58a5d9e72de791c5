"""The suite's certified values as a self-describing file."""

import hashlib
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

from exactent.arithmetic.decimals import decimal_text
from exactent.engines.plug_in import QUANTITIES, SHAPE
from exactent.errors import InputError
from exactent.estimators.records import Estimator
from exactent.exact.entropy import entropy
from exactent.exact.moments import moments
from exactent.laws.law import Law
from exactent.reporting.reports import csv_text, json_text
from exactent.running.tasks import run_tasks
from exactent.verification.running.pace import paced
from exactent.verification.suite import Case, suite
from exactent.verification.targets.counts_suite import CountsCase, samples

Rows: TypeAlias = list[dict[str, Any]]

FORMAT_VERSION = 1
DIGITS = 50
_UNPROVED_DIGITS = 20

_CHECKSUM = "sha256 is the checksum of the rows as CSV: every line that does not start with #."
_DESCRIPTION = [
    "Certified moments of H = -sum (N/n) ln(N/n), in nats, where the counts N are multinomial with n draws.",
    "Each value is the exact one, rounded to nearest at the stated number of significant digits.",
    "A law is an exact probability vector. A list of numbers holds weights, to be divided by their sum.",
    "uniform:K has K equal cells. For i = 1 to K, linear:K has weights i, zipf:K:S i^-S and geometric:K:R R^i.",
    "two:K:E adds E to one cell of uniform:K and takes it from another. half:K:E does so for K/2 cells each.",
    "The levels easy, medium and hard grade the cases for floating point.",
    "The skewness and the excess kurtosis are left out where the variance is zero.",
    _CHECKSUM,
]
_ESTIMATES_DESCRIPTION = [
    "Certified values of estimators on samples of counts, in nats where they have a unit.",
    "Each value is the exact one, rounded to nearest at the stated number of significant digits.",
    f"Those of nsb come by quadrature, to {_UNPROVED_DIGITS} digits, and are not proved.",
    "The counts are parted by spaces. Zeros are empty cells, which count in k.",
    "The levels easy, medium and hard grade the cases for floating point. Undefined values are left out.",
    _CHECKSUM,
]


def reference_text(form: str, quantities: Sequence[str], level: str, jobs: int) -> str:
    """The whole file, as "csv" or "json". Its bytes depend on nothing but the arguments before `jobs`."""
    quantities = [name for name in QUANTITIES if name in quantities]
    rows = _all_rows(_rows, [(case, quantities) for case in suite(level)], jobs)
    return _file_text(form, rows, f"--level {level} --quantity {','.join(quantities)}", _DESCRIPTION)


def estimates_text(form: str, estimators: Sequence[Estimator], level: str, jobs: int) -> str:
    """The same for the estimators' suite."""
    rows = _all_rows(_estimate_rows, [(sample, each) for each in estimators for sample in samples(level, each)], jobs)
    names = ",".join(estimator.name for estimator in estimators)
    return _file_text(form, rows, f"--level {level} --estimator {names}", _ESTIMATES_DESCRIPTION)


def _all_rows(rows_of: Callable[[Any], Rows], tasks: Sequence[tuple[Any, Any]], jobs: int) -> Rows:
    outcomes = sorted(paced(run_tasks(rows_of, tasks, jobs), len(tasks), "use more --jobs, or a lower --level"))
    for position, _, error in outcomes:
        if error is not None:
            raise InputError(f"case {position + 1} ({tasks[position][0].probes}): {error}")
    return [row for outcome in outcomes for row in outcome.result]


def _file_text(form: str, rows: Rows, arguments: str, description: list[str]) -> str:
    body = csv_text(rows)
    head = {
        "title": "exactent reference values",
        "format_version": FORMAT_VERSION,
        "command": f"exactent reference --format {form} {arguments}",
        "digits": DIGITS,
        "sha256": hashlib.sha256(body.encode()).hexdigest(),
    }
    if form == "json":
        return json_text({**head, "description": description, "rows": rows})
    return "".join(f"# {line}\n" for line in [*(f"{name}: {x}" for name, x in head.items()), *description]) + body


def _rows(task: tuple[Case, Sequence[str]]) -> Rows:
    case, quantities = task
    values = moments(case.law, case.n, digits=DIGITS, shape=any(name in SHAPE for name in quantities)).quantities()
    setting = {"level": case.level, "probes": case.probes, "law": case.law, "k": Law(case.law).k, "n": case.n}
    return [
        {**setting, "quantity": name, "value": decimal_text(result.value)}
        for name in quantities
        if (result := values[name]) is not None
    ]


def _estimate_rows(task: tuple[CountsCase, Estimator]) -> Rows:
    (level, probes, counts, _), estimator = task
    value = entropy(counts, estimator.name, digits=DIGITS if estimator.is_proved else _UNPROVED_DIGITS).value
    sample = {"counts": " ".join(map(str, counts)), "k": len(counts), "n": sum(counts)}
    return [{"level": level, "probes": probes, **sample, "estimator": estimator.name, "value": decimal_text(value)}]
