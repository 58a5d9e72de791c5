"""The options of the commands that run a grid of laws and sizes, and the running itself."""

import time
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass

import click

from exactent.cli.display.output import Destination, Report, notify, progress_bar
from exactent.cli.options import common
from exactent.cli.options.cluster import connected
from exactent.errors import InputError
from exactent.running.grid import PointGrid
from exactent.running.journal import Journal
from exactent.running.tasks import check_jobs

_WORK_PER_WRITE = 20  # rewriting the output takes no more than this share of the time


@dataclass(frozen=True)
class GridRunner:
    """The --jobs, --scheduler and --resume of a command."""

    jobs: int
    scheduler: str | None
    resume: bool

    def run(self, grid: PointGrid, destination: Destination, report: Callable[[], Report]) -> None:
        """Finish the grid and show `report()`, which is also asked for on the way, once some point is finished."""
        if self.resume and not destination.is_file():
            raise InputError("--resume needs the --output of the earlier run")
        check_jobs(self.jobs)
        with connected(self.scheduler) as executor, progress_bar():
            if destination.is_file():
                self._run_with_journal(grid, executor, destination, report)
                return
            grid.run(self.jobs, executor)
        destination.show(report())

    def _run_with_journal(
        self, grid: PointGrid, executor: Executor | None, destination: Destination, report: Callable[[], Report]
    ) -> None:
        """Each finished point goes to the journal at once, and the output is rewritten whole from time to time."""
        journal, keys = Journal(destination.path or ""), [point.key() for point in grid.points]
        if self.resume:
            stored = journal.read()
            grid.finished.update({index: stored[key] for index, key in enumerate(keys) if key in stored})
            notify([f"resuming with {len(grid.finished)} of {len(keys)} points finished"])
        next_write = 0.0

        def store(index: int) -> None:
            nonlocal next_write
            journal.add(keys[index], grid.finished[index])
            if (start := time.monotonic()) >= next_write:
                destination.show(report())
                next_write = time.monotonic() + _WORK_PER_WRITE * (time.monotonic() - start)

        try:
            grid.run(self.jobs, executor, store)
        finally:
            if grid.finished:
                destination.show(report())
            if len(grid.finished) == len(keys):
                journal.remove()
            else:
                saved = f"{len(grid.finished)} of {len(keys)} points are saved"
                notify([f"{saved}; repeat the command with --resume to continue"])


sizes_option = click.option(
    "-n",
    metavar="N[,N...]",
    multiple=True,
    help="Sample sizes, or a range such as 100:1000:100, 10:1e6:x10 or 10:1e6:log21.",
)
# Gives the command `runner`.
running_options = common.bundle(
    "runner",
    GridRunner,
    ["jobs", "scheduler", "resume"],
    [
        common.jobs_option,
        click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster."),
        click.option("--resume", is_flag=True, help="Continue an interrupted run that had the same --output."),
    ],
)
