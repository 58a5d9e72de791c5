"""The verification of a table of results, a function or a program."""

import os
from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager
from typing import Any

from exactent.arithmetic.numpy_errors import ignoring_numpy_errors
from exactent.errors import InputError
from exactent.estimators.estimator import EstimatorLike, parse_estimator
from exactent.laws.bases import BaseLike, check_base
from exactent.laws.law import LawLike
from exactent.laws.sizes import SizeLike
from exactent.notices import merge_notices
from exactent.reading.table import Table, read_table
from exactent.running.tasks import check_jobs
from exactent.verification.diagnosis.findings import diagnose
from exactent.verification.outcome import Verification
from exactent.verification.running.runners import (
    DEFAULT_TIMEOUT,
    Runner,
    check_timeout,
    command_runner,
    function_runner,
)
from exactent.verification.running.trials import run_trials
from exactent.verification.suite import LEVELS
from exactent.verification.targets.catalogue import (
    DEFAULT_TARGETS,
    ESTIMATOR,
    MOMENTS,
    TARGETS,
    make_target,
    target_class,
)
from exactent.verification.targets.cells import table_of
from exactent.verification.targets.options import TargetOptions
from exactent.verification.targets.tables import named_cells
from exactent.verification.targets.target import TargetDefinition
from exactent.verification.verdict.claims import Claim, quantity_words
from exactent.verification.verdict.rows import judge_all
from exactent.verification.verdict.standard import read_standard
from exactent.verification.verdict.values import SKIP

__all__ = ["Verification", "verify"]  # stored results look for their class here


@ignoring_numpy_errors
def verify(
    results: Any = None,
    *,
    function: str | Callable[..., Any] | None = None,
    command: str | Sequence[str] | None = None,
    target: str | None = None,
    estimator: EstimatorLike | None = None,
    quantities: str | Sequence[str] | None = None,
    base: BaseLike = "e",
    ties: str | None = None,
    average_method: str | None = None,
    statistic: str | None = None,
    min_lre: float | str | None = None,
    law: LawLike | None = None,
    n: SizeLike | None = None,
    columns: Mapping[str, str] | None = None,
    weights: bool = False,
    level: str = LEVELS[-1],
    timeout: float = DEFAULT_TIMEOUT,
    jobs: int = 1,
) -> Verification:
    """Check a table of `results`, a `function` or a `command` against certified values.

    Args:
        results: a path, a pandas frame or a list of mappings.
        function: a function to run on each case of the target's suite. "MODULE:NAME" runs in a child process; a
            callable runs in this one, and so cannot be stopped.
        command: a program and its arguments, to run likewise. The manual has the protocol.
        target: what the values are, and so how a function is called. The default is "estimator", f(counts), where there
            is an estimator and no law, and else "moments", f(p, n). The others are "permutation-entropy" and
            "complexity", f(x, dimension, delay); "expected-mutual-information" and "adjusted-mutual-information",
            f(table); "rarefaction", f(counts, depth); and "fit-p-value", f(counts, probabilities).
        estimator: a name or a term, as for `entropy`.
        quantities: the moments that the code returns, in its order; or those to take from the results.
        base: the base of the values' logarithms.
        ties: which of two equal values in a series ranks lower: "earlier", the default, or "later".
        average_method: that of the adjusted mutual information, as for `mutual_information`.
        statistic: what measures the fit for a p-value, as for `fit_test`.
        min_lre: the LRE that every value must reach. By default it is 6, and a value also passes if it is right to
            all the digits that it prints, or is off only by the rounding of doubles.
        law: the law, for a table of moments that has none.
        n: the sample size, likewise.
        columns: the table's own names for its columns, such as {"mean": "E[H]"}.
        weights: take a law's numbers as weights.
        level: the hardest level of the suite to run: "easy", "medium" or "hard".
        timeout: the seconds that a child process has for each case.
        jobs: the number of processes that compute the certified values.

    >>> import exactent
    >>> exactent.verify([{"n": 10, "mean": "0.8987"}], law="1,2,3").passed
    True
    >>> exactent.verify([{"counts": [3, 7], "entropy": "0.88129"}], estimator="plug-in").diagnosis[0]["mistake"]
    'bits'
    """
    if sum(source is not None for source in (results, function, command)) != 1:
        raise InputError("give one of a table of results, --function and --command")
    if results is None and (law is not None or n is not None or columns):
        raise InputError("a law, n and columns belong to a table of results; the suite has its own")
    standard, jobs, columns = read_standard(min_lre, of_code=results is None), check_jobs(jobs), columns or {}
    options = TargetOptions(
        base=check_base(base),
        estimator=None if estimator is None else parse_estimator(estimator),
        ties=ties,
        average_method=average_method,
        statistic=statistic,
        law=law,
        n=n,
        weights=weights,
    )

    # What is verified.
    table = None if results is None else _as_table(results, target, columns).without_totals()
    chosen = make_target(_default_target(table, options, columns) if target is None else target, options)
    wanted = chosen.check_quantities(quantities)

    # The values that are claimed.
    if table is None:
        trials, possible = chosen.trials(level), chosen.columns.quantities
        with _runner(function, command, wanted or possible, timeout) as runner:
            claims = run_trials(runner, trials, possible, wanted)
        if function is not None and not _answered_quantities(claims):
            raise InputError("the function returned None or skipped in every case; check that it returns its result")
        _require_values(claims, chosen, wanted, "from the implementation")
    else:
        claims = [claim for claim in chosen.read_table(table, columns) if not wanted or claim.quantity in wanted]
        _require_values(claims, chosen, wanted, f"in {table.source}")

    # The verdicts, and their causes.
    rows = judge_all(claims, standard, jobs)
    diagnosis = diagnose(claims, rows, chosen.mistakes)
    of_table = [] if table is None else table.notices
    notices = merge_notices(of_table, chosen.notices(), *(claim.case.notices() for claim in claims))
    least = float(standard.min_lre)
    return Verification(rows, least, diagnosis, wanted or (), standard.strict, chosen.name, notices=notices)


def header_names(target: str | None, columns: Mapping[str, str]) -> list[str]:
    """The names that help to find the header of a table of results."""
    targets = DEFAULT_TARGETS if target is None else [target]
    return [*(name for each in targets for name in target_class(each).columns.names()), *columns.values()]


def _as_table(results: Any, target: str | None, columns: Mapping[str, str]) -> Table:
    if callable(results):
        raise InputError("the first argument is a table of results; give a function as verify(function=...)")
    if isinstance(results, str | os.PathLike):
        return read_table(os.fspath(results), None, header_names(target, columns))
    return results if isinstance(results, Table) else table_of(results)


def _default_target(table: Table | None, options: TargetOptions, columns: Mapping[str, str]) -> str:
    if table is None:
        return MOMENTS if options.estimator is None else ESTIMATOR
    if named := [name for name in dict.fromkeys(named_cells(table, "target")) if name in TARGETS]:
        if len(named) > 1:
            raise InputError(f"{table.source} holds several targets: choose one, as with --where target={named[0]}")
        return named[0]
    has_counts = "counts" in columns or bool(table.columns_named("counts"))
    has_law = options.law is not None or bool(table.columns_named("law"))
    if "entropy" in columns or (has_counts and table.columns_named("estimator")):
        return ESTIMATOR
    return ESTIMATOR if options.estimator is not None and (has_counts or not has_law) else MOMENTS


def _runner(
    function: str | Callable[..., Any] | None,
    command: str | Sequence[str] | None,
    quantities: Sequence[str],
    timeout: float,
) -> AbstractContextManager[Runner]:
    check_timeout(timeout)
    if function is None:
        return command_runner(command or "", timeout)
    return function_runner(function, quantities, timeout)


def _answered_quantities(claims: list[Claim[Any]]) -> set[str]:
    """Those with a value or a failure in some case, as opposed to a skip."""
    return {claim.quantity for claim in claims if claim.failure or claim.text not in ("", SKIP)}


def _require_values(
    claims: list[Claim[Any]], target: TargetDefinition[Any], wanted: Sequence[str] | None, where: str
) -> None:
    """A verification that has nothing to check must not pass."""
    given = _answered_quantities(claims)
    if lacking := [quantity_words(name) for name in wanted or () if name not in given]:
        raise InputError(f"there is no value of the {' or '.join(lacking)} {where}")
    if not given:
        first, *others = target.columns.quantities
        raise InputError(f"there is no value of the {'moments' if others else quantity_words(first)} {where}")
