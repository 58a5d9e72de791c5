"""Runs independent tasks in this process, in several, or on any executor. A task that fails takes no other with it."""

import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, ProcessPoolExecutor, wait
from typing import Any, NamedTuple

from exactent.errors import InputError, require_whole
from exactent.progress import listening, report_progress

MAX_JOBS = 256
_IN_FLIGHT = 1024  # on an executor of unknown size


class Outcome(NamedTuple):
    """The result of the task at `position`, or why there is none."""

    position: int
    result: Any
    error: str | None = None


def check_jobs(jobs: int) -> int:
    return require_whole("jobs", jobs, 1, MAX_JOBS)


def run_tasks(
    function: Callable[[Any], Any], tasks: Sequence[Any], jobs: int = 1, executor: Executor | None = None
) -> Generator[Outcome, None, None]:
    """The outcomes in the order in which they finish. Close the generator to stop the work."""
    waiting = deque(range(len(tasks)))
    if executor is not None:
        outcomes = _on_given_executor(function, tasks, waiting, executor)
    elif min(check_jobs(jobs), len(tasks)) > 1:
        outcomes = _in_processes(function, tasks, waiting, min(jobs, len(tasks)))
    else:
        outcomes = (_attempt(function, position, tasks[position]) for position in waiting)
    try:
        for done, outcome in enumerate(outcomes, 1):
            report_progress("tasks", done, len(tasks))
            yield outcome
    finally:
        outcomes.close()


def describe(error: BaseException) -> str:
    return str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"


def _attempt(function: Callable[[Any], Any], position: int, task: Any) -> Outcome:
    try:
        with listening(None):
            return Outcome(position, function(task))
    except Exception as error:
        return Outcome(position, None, describe(error))


def _drain(
    function: Callable[[Any], Any], tasks: Sequence[Any], waiting: deque[int], executor: Executor, in_flight: int
) -> Generator[Outcome, None, list[int]]:
    """Run waiting tasks until none is left or the executor breaks. Returns those that it broke under."""
    running: dict[Future[Outcome], int] = {}
    lost: list[int] = []
    try:
        while running or (waiting and not lost):
            while waiting and not lost and len(running) < in_flight:
                position = waiting.popleft()
                try:
                    running[executor.submit(_attempt, function, position, tasks[position])] = position
                except BrokenExecutor:
                    lost.append(position)
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                position = running.pop(future)
                try:
                    outcome = future.result()
                except BrokenExecutor:
                    lost.append(position)
                    continue
                except Exception as error:
                    outcome = Outcome(position, None, describe(error))
                yield outcome
    finally:
        for future in running:
            future.cancel()
    return lost


def _on_given_executor(
    function: Callable[[Any], Any], tasks: Sequence[Any], waiting: deque[int], executor: Executor
) -> Generator[Outcome, None, None]:
    lost = yield from _drain(function, tasks, waiting, executor, _IN_FLIGHT)
    for position in [*lost, *waiting]:
        yield Outcome(position, None, "the executor broke")


def _in_processes(
    function: Callable[[Any], Any], tasks: Sequence[Any], waiting: deque[int], jobs: int
) -> Generator[Outcome, None, None]:
    """A killed worker breaks the pool. The tasks under way are then run alone, so that only the guilty one fails."""
    while waiting:
        for suspect in (yield from _in_pool(function, tasks, waiting, jobs)):
            if (yield from _in_pool(function, tasks, deque([suspect]), 1)):
                yield Outcome(suspect, None, "its worker was killed, twice")


def _in_pool(
    function: Callable[[Any], Any], tasks: Sequence[Any], waiting: deque[int], jobs: int
) -> Generator[Outcome, None, list[int]]:
    pool = ProcessPoolExecutor(jobs, initializer=follow_parent)
    try:
        return (yield from _drain(function, tasks, waiting, pool, 2 * jobs))
    except BaseException:
        for process in list(pool._processes.values()):  # before Python 3.14 there is no public way to stop them
            process.kill()
        raise
    finally:
        pool.shutdown(cancel_futures=True)


def follow_parent() -> None:
    """In a worker: leave Ctrl-C to the parent, and end when the parent does."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        parent = multiprocessing.parent_process()
        if parent is not None:
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
