"""A suite's certified values as a file that describes itself. Its bytes depend on nothing but what is asked for."""

import hashlib
import shlex
from collections.abc import Sequence
from functools import partial
from typing import Any

from exactent.arithmetic.decimals import decimal_text
from exactent.arithmetic.precision import certify
from exactent.errors import InputError, printable
from exactent.reporting.reports import csv_text, json_text
from exactent.running.tasks import run_tasks
from exactent.verification.pace import paced
from exactent.verification.targets.catalogue import DEFAULT_TARGETS, MOMENTS, make_target
from exactent.verification.targets.options import TargetOptions
from exactent.verification.targets.target import TargetDefinition
from exactent.verification.verdict.claims import Case

FORMAT_VERSION = 1
DIGITS = 50
_UNPROVED_DIGITS = 20
_DEFAULT_QUANTITIES = 2  # the mean and the variance, where a target has several


def reference_text(
    form: str, quantities: Sequence[str], level: str, jobs: int, targets: Sequence[TargetDefinition[Any]] = ()
) -> str:
    """The whole file, as "csv" or "json". The `targets` differ only in their estimators; the default is the moments."""
    targets = targets or [make_target(MOMENTS, TargetOptions())]
    first = targets[0]
    possible = first.columns.quantities
    wanted = first.check_quantities(quantities or None) or possible[:_DEFAULT_QUANTITIES]
    wanted = tuple(name for name in possible if name in wanted)

    rows = _rows(targets, wanted, level, jobs)
    body = csv_text(rows)
    head = {
        "title": "exactent reference values",
        "format_version": FORMAT_VERSION,
        "command": shlex.join(["exactent", "reference", "--format", form, *_arguments(targets, wanted, level)]),
        "digits": DIGITS,
        "sha256": hashlib.sha256(body.encode()).hexdigest(),
    }
    if form == "json":
        return json_text({**head, "description": list(first.description), "rows": rows})
    comments = [*(f"{name}: {value}" for name, value in head.items()), *first.description]
    return "".join(f"# {printable(line)}\n" for line in comments) + body


def _arguments(targets: Sequence[TargetDefinition[Any]], quantities: Sequence[str], level: str) -> list[str]:
    """Those that write the same file again."""
    first, arguments = targets[0], ["--level", level]
    if first.name not in DEFAULT_TARGETS:
        arguments += ["--target", first.name]
    if len(first.columns.quantities) > 1:
        arguments += ["--quantity", ",".join(quantities)]
    if estimators := [target.options.estimator.name for target in targets if target.options.estimator]:
        arguments += ["--estimator", ",".join(estimators)]
    return [*arguments, *first.options.flags()]


def _rows(
    targets: Sequence[TargetDefinition[Any]], quantities: Sequence[str], level: str, jobs: int
) -> list[dict[str, Any]]:
    entries = [(target, entry) for target in targets for entry in target.suite(level)]
    tasks = [(entry.case, quantities) for _, entry in entries]
    outcomes = sorted(paced(run_tasks(_values, tasks, jobs), len(tasks), "use more --jobs, or a lower --level"))
    rows = []
    for (target, entry), (position, values, error) in zip(entries, outcomes, strict=True):
        if error is not None:
            raise InputError(f"case {position + 1} ({entry.probes}): {error}")
        case = {"level": entry.level, "probes": entry.probes}
        if target.name not in DEFAULT_TARGETS:
            case["target"] = target.name
        case |= target.write_case(entry.case)
        for quantity, value in values.items():
            named = {"quantity": quantity} if len(target.columns.quantities) > 1 else {}
            rows.append({**case, **named, "value": value})
    return rows


def _values(task: tuple[Case, Sequence[str]]) -> dict[str, str]:
    """Those that are defined."""
    case, quantities = task
    defined = [name for name in quantities if not case.why_undefined(name)]
    if not defined:
        return {}
    digits, may_be_zero = DIGITS if case.is_proved else _UNPROVED_DIGITS, list(map(case.may_be_zero, defined))
    values = certify(partial(case.enclose, defined), digits, may_be_zero=may_be_zero)
    return {name: decimal_text(value.value) for name, value in zip(defined, values, strict=True)}
