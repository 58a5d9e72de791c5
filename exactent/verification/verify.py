"""The verification of a table of results, a function or a program."""

import os
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from gmpy2 import mpq

from exactent.accuracy.lre import read_lre
from exactent.errors import InputError, quoted
from exactent.exact.bases import BaseLike, check_base
from exactent.exact.moments import QUANTITIES, check_quantities
from exactent.laws.law import LawLike, as_law
from exactent.laws.sizes import SizeLike
from exactent.parallel import check_jobs, run_tasks
from exactent.reading.table import Table, read_table
from exactent.verification.claims import SKIP, Claim
from exactent.verification.diagnosis import diagnose
from exactent.verification.judging import DEFAULT_MIN_LRE, UNDECIDED, judge_point, row_of
from exactent.verification.outcome import Verification
from exactent.verification.runners import DEFAULT_TIMEOUT, command_runner, function_runner, run_suite
from exactent.verification.suite import LEVELS, suite
from exactent.verification.tables import COLUMN_NAMES, read_claims, table_of

__all__ = ["Verification", "verify"]  # stored results look for their class here

_LONGEST_TIMEOUT = 1e6


def verify(
    results: Any = None,
    *,
    function: str | Callable[..., Any] | None = None,
    command: str | Sequence[str] | None = None,
    quantities: str | Sequence[str] | None = None,
    base: BaseLike = "e",
    min_lre: float | str = DEFAULT_MIN_LRE,
    law: LawLike | None = None,
    n: SizeLike | None = None,
    columns: Mapping[str, str] | None = None,
    weights: bool = False,
    level: str = LEVELS[-1],
    timeout: float = DEFAULT_TIMEOUT,
    jobs: int = 1,
) -> Verification:
    """Judge one of `results`, `function` and `command` against certified values.

    results: a path, a pandas frame or a list of mappings. `law`, `n` and `base` supply what they lack, and `columns`
        maps quantities to the names of their columns.
    function: `f(p, n)`, run over the suite up to `level`. "MODULE:NAME" runs in a child process, for at most `timeout`
        seconds a case; a callable runs in this one, and so cannot be stopped.
    command: a program and its arguments, likewise. docs/verifying.md has the protocol.
    quantities: those that an implementation returns, in its order; or those to take from the results.
    """
    if sum(source is not None for source in (results, function, command)) != 1:
        raise InputError("give one of a table of results, --function and --command")
    names = None if quantities is None else check_quantities(quantities)
    least, base, jobs = read_lre(min_lre), check_base(base), check_jobs(jobs)
    if results is not None:
        table = _as_table(results, columns or {})
        given = None if law is None else as_law(law, weights=weights)
        claims = read_claims(table, given, n, base, columns or {}, weights)
        claims = [claim for claim in claims if claim.quantity in (names or QUANTITIES)]
        _require_values(claims, names, f"in {table.source}")
        return _judged(claims, least, jobs, names or (), tuple(table.notices))
    if law is not None or n is not None or columns:
        raise InputError("a law, n and columns belong to a table of results; the suite has its own")
    if not isinstance(timeout, int | float) or not 0 < timeout <= _LONGEST_TIMEOUT:
        raise InputError(f"the timeout must be above 0 and at most {_LONGEST_TIMEOUT:.0f} s, not {quoted(timeout)}")
    cases = suite(level)
    runs = (
        command_runner(command or "", timeout)
        if function is None
        else function_runner(function, names or QUANTITIES, timeout)
    )
    with runs as runner:
        claims = run_suite(runner, cases, names, base)
    _require_values(claims, names, "from the implementation")
    return _judged(claims, least, jobs, names or (), ())


def _require_values(claims: list[Claim], quantities: Sequence[str] | None, where: str) -> None:
    """A verification that has nothing to check must not pass."""
    given = {claim.quantity for claim in claims if claim.failure or claim.text not in ("", SKIP)}
    lacking = [name for name in quantities if name not in given] if quantities else [] if given else ["moments"]
    if lacking:
        raise InputError(f"there is no value of the {' or '.join(lacking)} {where}")


def _as_table(results: Any, columns: Mapping[str, str]) -> Table:
    if isinstance(results, str | os.PathLike):
        return read_table(os.fspath(results), None, [*COLUMN_NAMES, *columns.values()])
    return results if isinstance(results, Table) else table_of(results)


def _judged(
    claims: list[Claim], min_lre: mpq, jobs: int, required: tuple[str, ...], notices: tuple[str, ...]
) -> Verification:
    points: dict[Any, list[int]] = {}
    for index, claim in enumerate(claims):
        points.setdefault((claim.law, claim.n, claim.base), []).append(index)
    groups = list(points.values())
    rows: list[dict[str, Any]] = [{} for _ in claims]
    tasks = [([claims[index] for index in group], min_lre) for group in groups]
    for position, judged, error in run_tasks(judge_point, tasks, jobs):
        for place, index in enumerate(groups[position]):
            rows[index] = judged[place] if error is None else row_of(claims[index], UNDECIDED, error)
    return Verification(rows, float(min_lre), diagnose(claims, rows), required, notices=notices)
