"""The verification of a table of results, a function or a program."""

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from exactent.arithmetic.numpy_errors import ignoring_numpy_errors
from exactent.engines.plug_in import QUANTITIES
from exactent.errors import InputError, quoted
from exactent.estimators.records import Estimator, parse_estimator
from exactent.exact.entropy import NOT_PROVED, unit_notices
from exactent.exact.quantities import check_quantities
from exactent.laws.bases import BaseLike, check_base
from exactent.laws.law import LawLike, as_law
from exactent.laws.sizes import SizeLike
from exactent.reading.table import Table, read_table
from exactent.running.tasks import check_jobs, run_tasks
from exactent.verification.diagnosis.fitting import diagnose
from exactent.verification.outcome import Verification
from exactent.verification.running.pace import paced
from exactent.verification.running.runners import DEFAULT_TIMEOUT, command_runner, function_runner
from exactent.verification.running.trials import estimator_trials, moment_trials, run_trials
from exactent.verification.suite import LEVELS
from exactent.verification.targets.counts_tables import read_estimates
from exactent.verification.targets.moment_tables import read_claims
from exactent.verification.targets.tables import COLUMN_NAMES, COUNTS, table_of
from exactent.verification.verdict.claims import ENTROPY, SKIP, Claim
from exactent.verification.verdict.judging import UNDECIDED, discount_short_answers, judge_point, row_of
from exactent.verification.verdict.standard import Standard, read_standard

__all__ = ["Verification", "verify"]  # stored results look for their class here

_LONGEST_TIMEOUT = 1e6
_CHEAPER = "use more --jobs, or verify fewer values"


@ignoring_numpy_errors
def verify(
    results: Any = None,
    *,
    function: str | Callable[..., Any] | None = None,
    command: str | Sequence[str] | None = None,
    estimator: str | None = None,
    quantities: str | Sequence[str] | None = None,
    base: BaseLike = "e",
    min_lre: float | str | None = None,
    law: LawLike | None = None,
    n: SizeLike | None = None,
    columns: Mapping[str, str] | None = None,
    weights: bool = False,
    level: str = LEVELS[-1],
    timeout: float = DEFAULT_TIMEOUT,
    jobs: int = 1,
) -> Verification:
    """Judge one of `results`, `function` and `command` against certified values.

    Args:
        results: a path, a pandas frame or a list of mappings.
        function: `f(p, n)`, or `f(counts)` with an estimator, run over the suite. "MODULE:NAME" runs in a child
            process; a callable runs in this one, and so cannot be stopped.
        command: a program and its arguments, likewise. The manual has the protocol.
        estimator: judge this estimator's values on counts; or its moments, where the results have a law and no
            counts. The names are those of `entropy`.
        quantities: the moments that an implementation returns, in its order; or those to take from the results.
        base: that of the values' logarithms.
        min_lre: the LRE that every value must reach. By default it is 6, and a value also passes if it is right to
            all the digits that it prints, or is off only by the rounding of doubles.
        law: the law, where the results lack it.
        n: the sample size, likewise.
        columns: the names of the results' columns, by quantity, or by "counts" and "entropy".
        weights: take a law's numbers as weights.
        level: the suite's last level: "easy", "medium" or "hard".
        timeout: the seconds that a child process has for each case.
        jobs: the number of processes that certify.

    >>> import exactent
    >>> exactent.verify([{"n": 10, "mean": "0.8987"}], law="1,2,3").passed
    True
    >>> exactent.verify([{"counts": [3, 7], "entropy": "0.88129"}], estimator="plug-in").diagnosis[0]["slip"]
    'bits'
    """
    if sum(source is not None for source in (results, function, command)) != 1:
        raise InputError("give one of a table of results, --function and --command")
    names = None if quantities is None else check_quantities(quantities)
    standard, base, jobs = read_standard(min_lre, of_code=results is None), check_base(base), check_jobs(jobs)
    chosen, columns = None if estimator is None else parse_estimator(estimator), columns or {}
    table = None if results is None else _as_table(results, columns).without_totals()
    if table is None and (law is not None or n is not None or columns):
        raise InputError("a law, n and columns belong to a table of results; the suite has its own")
    on_counts = chosen is not None if table is None else _holds_counts(table, chosen, columns, law)
    if on_counts and (names or law is not None or n is not None):
        raise InputError("an estimator has one value on counts: it takes no --quantity, --law or -n")
    if table is None:
        claims = _run(function, command, chosen, names, base, level, timeout)
    elif on_counts:
        claims = read_estimates(table, chosen, base, columns)
    else:
        law = None if law is None else as_law(law, weights=weights)
        claims = read_claims(table, columns, law=law, n=n, base=base, estimator=chosen, weights=weights)
        claims = [claim for claim in claims if not names or claim.quantity in names]
    _require_values(claims, names, "from the implementation" if table is None else f"in {table.source}")
    rows, notices = _judged(claims, standard, jobs), [*([] if table is None else table.notices), *_notices(claims)]
    if table is None:
        discount_short_answers(claims, rows, standard)
    diagnosis = diagnose(claims, rows)
    return Verification(rows, float(standard.min_lre), diagnosis, names or (), standard.strict, notices=tuple(notices))


def _holds_counts(table: Table, estimator: Estimator | None, columns: Mapping[str, str], law: LawLike | None) -> bool:
    has_counts = COUNTS in columns or bool(table.columns_named(COUNTS))
    has_law = law is not None or bool(table.columns_named("law"))
    if ENTROPY in columns or (has_counts and table.columns_named("estimator")):
        return True
    return estimator is not None and (has_counts or not has_law)


def _run(
    function: str | Callable[..., Any] | None,
    command: str | Sequence[str] | None,
    estimator: Estimator | None,
    quantities: Sequence[str] | None,
    base: str,
    level: str,
    timeout: float,
) -> list[Claim]:
    if not isinstance(timeout, int | float) or not 0 < timeout <= _LONGEST_TIMEOUT:
        raise InputError(f"the timeout must be above 0 and at most {_LONGEST_TIMEOUT:.0f} s, not {quoted(timeout)}")
    trials = estimator_trials(level, base, estimator) if estimator else moment_trials(level, base)
    names = [ENTROPY] if estimator else quantities
    runs = (
        command_runner(command or "", timeout)
        if function is None
        else function_runner(function, names or QUANTITIES, timeout)
    )
    with runs as runner:
        return run_trials(runner, trials, names)


def _notices(claims: list[Claim]) -> Iterator[str]:
    for estimator, base in dict.fromkeys((claim.estimator, claim.base) for claim in claims if claim.estimator):
        yield from (*unit_notices(estimator, base), *[NOT_PROVED] * (not estimator.is_proved))


def _require_values(claims: list[Claim], quantities: Sequence[str] | None, where: str) -> None:
    """A verification that has nothing to check must not pass."""
    what = ENTROPY if any(claim.quantity == ENTROPY for claim in claims) else "moments"
    given = {claim.quantity for claim in claims if claim.failure or claim.text not in ("", SKIP)}
    lacking = [name for name in quantities if name not in given] if quantities else [] if given else [what]
    if lacking:
        raise InputError(f"there is no value of the {' or '.join(lacking)} {where}")


def _as_table(results: Any, columns: Mapping[str, str]) -> Table:
    if callable(results):
        raise InputError("the first argument is a table of results; give a function as verify(function=...)")
    if isinstance(results, str | os.PathLike):
        return read_table(os.fspath(results), None, [*COLUMN_NAMES, *columns.values()])
    return results if isinstance(results, Table) else table_of(results)


def _judged(claims: list[Claim], standard: Standard, jobs: int) -> list[dict[str, Any]]:
    points: dict[Any, list[int]] = {}
    for index, claim in enumerate(claims):
        points.setdefault((claim.law, claim.n, claim.base, claim.estimator), []).append(index)
    groups = list(points.values())
    rows: list[dict[str, Any]] = [{} for _ in claims]
    tasks = [([claims[index] for index in group], standard) for group in groups]
    for position, judged, error in paced(run_tasks(judge_point, tasks, jobs), len(tasks), _CHEAPER):
        for place, index in enumerate(groups[position]):
            rows[index] = judged[place] if error is None else row_of(claims[index], UNDECIDED, error)
    return rows
