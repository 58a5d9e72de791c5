"""The suite's certified values as a self-describing file."""

import hashlib
from collections.abc import Sequence
from typing import Any

from exactent.arithmetic.decimals import decimal_text
from exactent.errors import InputError
from exactent.exact.moments import QUANTITIES, SHAPE, moments
from exactent.laws.law import Law
from exactent.parallel import run_tasks
from exactent.reporting.reports import csv_text, json_text
from exactent.verification.suite import Case, suite

FORMAT_VERSION = 1
DIGITS = 50

_DESCRIPTION = [
    "Certified moments of H = -sum (N/n) ln(N/n), in nats, where the counts N are multinomial with n draws.",
    "Each value is the exact one, rounded to nearest at the stated number of significant digits.",
    "A law is an exact probability vector. A list of numbers holds weights, to be divided by their sum.",
    "uniform:K has K equal cells. For i = 1 to K, linear:K has weights i, zipf:K:S i^-S and geometric:K:R R^i.",
    "two:K:E adds E to one cell of uniform:K and takes it from another. half:K:E does so for K/2 cells each.",
    "The levels easy, medium and hard grade the cases for floating point.",
    "The skewness and the excess kurtosis are left out where the variance is zero.",
    "sha256 is the checksum of the rows as CSV: every line that does not start with #.",
]


def reference_text(form: str, quantities: Sequence[str], level: str, jobs: int) -> str:
    """The whole file, as "csv" or "json". Its bytes depend on nothing but the arguments before `jobs`."""
    cases, quantities = suite(level), [name for name in QUANTITIES if name in quantities]
    outcomes = sorted(run_tasks(_rows, [(case, quantities) for case in cases], jobs))
    for position, _, error in outcomes:
        if error is not None:
            raise InputError(f"{cases[position].law}, n = {cases[position].n}: {error}")
    rows = [row for outcome in outcomes for row in outcome.result]
    body = csv_text(rows)
    head = {
        "title": "exactent reference values",
        "format_version": FORMAT_VERSION,
        "command": f"exactent reference --format {form} --level {level} --quantity {','.join(quantities)}",
        "digits": DIGITS,
        "sha256": hashlib.sha256(body.encode()).hexdigest(),
    }
    if form == "json":
        return json_text({**head, "description": _DESCRIPTION, "rows": rows})
    return "".join(f"# {line}\n" for line in [*(f"{name}: {x}" for name, x in head.items()), *_DESCRIPTION]) + body


def _rows(task: tuple[Case, Sequence[str]]) -> list[dict[str, Any]]:
    case, quantities = task
    values = moments(case.law, case.n, digits=DIGITS, shape=any(name in SHAPE for name in quantities)).quantities()
    setting = {"level": case.level, "probes": case.probes, "law": case.law, "k": Law(case.law).k, "n": case.n}
    return [
        {**setting, "quantity": name, "value": decimal_text(result.value)}
        for name in quantities
        if (result := values[name]) is not None
    ]
