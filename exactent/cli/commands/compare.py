import time
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager

import click

from exactent.accuracy.comparison import VALUE_DIGITS, Comparison, Grid, plan_points
from exactent.cli import options, reading_options
from exactent.cli.output import Destination, Report, notify, progress_bar
from exactent.errors import InputError, import_extra, quoted
from exactent.exact.moments import QUANTITIES
from exactent.parallel import check_jobs
from exactent.reporting.journal import Journal
from exactent.series.approximations import NAMES

_CONNECT_SECONDS = 10


@click.command("compare", epilog=reading_options.LAW_HELP)
@click.argument("law", nargs=-1, required=True)
@click.option("-n", metavar="N[,N...]", multiple=True, help="Sizes, or ranges: 100:1000:100, 10:1e6:x10, 10:1e6:log21.")
@click.option(
    "--approximation",
    metavar="NAME[,NAME...]",
    multiple=True,
    help=f"{', '.join(NAMES)}, or order-R.  [default: all but order-R]",
)
@options.quantities_options("the first two")
@options.digits_option(VALUE_DIGITS)
@options.base_option
@options.plot_option
@options.jobs_option
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")
@click.option("--resume", is_flag=True, help="Go on from the rows that an earlier run finished for this --output.")
@options.output_options()
@reading_options.law_options
def command(
    law: tuple[str, ...],
    n: tuple[str, ...],
    approximation: tuple[str, ...],
    quantities: list[str],
    digits: int,
    base: str,
    plot: str | None,
    jobs: int,
    scheduler: str | None,
    resume: bool,
    destination: Destination,
    laws: reading_options.LawReader,
) -> None:
    """Certify approximations by their log relative error (LRE)."""
    if resume and not destination.path:
        raise InputError("--resume needs the --output of the earlier run")
    check_jobs(jobs)
    names = options.split_commas(approximation) or None
    grid = Grid(plan_points(laws.all(law), ",".join(n) or None, names, quantities or QUANTITIES[:2], base, digits))
    with _cluster(scheduler) as executor, progress_bar():
        if destination.is_file():
            _run_with_journal(grid, jobs, executor, destination, resume)
        else:
            grid.run(jobs, executor)
    result = grid.comparison()
    if not destination.is_file():
        destination.show(_report(result))
    notify(result.remarks(), "Error")
    if plot and result.rows:
        options.plots().save(options.plots().comparison(result), plot)
    if result.failures:
        raise SystemExit(1)


def _report(result: Comparison) -> Report:
    table = [
        {"[lre]" if name == "lre_integer" else name: row[name] for name in row} | {"lre": f"{row['lre']:.3f}"}
        for row in result
    ]
    return Report(result.to_dict(), result.rows, [table])


def _run_with_journal(grid: Grid, jobs: int, executor: Executor | None, destination: Destination, resume: bool) -> None:
    """Each finished point goes to the journal at once, and the output is rewritten whole from time to time."""
    journal, keys = Journal(destination.path or ""), [point.key() for point in grid.points]
    if resume:
        stored = journal.read()
        grid.finished.update({index: stored[key] for index, key in enumerate(keys) if key in stored})
        notify([f"resuming with {len(grid.finished)} of {len(keys)} points finished"])
    next_write = 0.0

    def store(index: int) -> None:
        nonlocal next_write
        journal.add(keys[index], grid.finished[index])
        if (start := time.monotonic()) >= next_write:
            destination.show(_report(grid.comparison()))
            next_write = time.monotonic() + 20 * (time.monotonic() - start)

    try:
        grid.run(jobs, executor, store)
    finally:
        if grid.finished:
            destination.show(_report(grid.comparison()))
        if len(grid.finished) == len(keys):
            journal.remove()
        else:
            notify([f"{len(grid.finished)} of {len(keys)} points are saved; the same command with --resume goes on"])


@contextmanager
def _cluster(address: str | None) -> Iterator[Executor | None]:
    if address is None:
        yield None
        return
    distributed = import_extra("distributed", "dask")
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {quoted(address)}: {error}") from None
    with client:
        yield client.get_executor(pure=False)
