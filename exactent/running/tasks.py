"""Runs independent tasks in this process, in several, or on any executor. One failure does not stop the rest."""

import multiprocessing
import os
import pickle
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, ProcessPoolExecutor, wait
from contextlib import closing
from contextvars import copy_context
from typing import Any, NamedTuple

from exactent.errors import InputError, require_whole
from exactent.progress import Listener, listening, report_estimate, report_progress

MAX_JOBS = 256
_MOST_ON_WINDOWS = 61  # Windows allows no more processes in a pool
_IN_FLIGHT = 1024  # on an executor of unknown size
_CHECK_SECONDS = 1


class Outcome(NamedTuple):
    """The result of the task at `position`, or why there is none."""

    position: int
    result: Any
    error: str | None = None


class EstimatesOnly:
    """A listener for one step of a longer computation. It forwards the step's time estimates, not its progress."""

    def __init__(self) -> None:
        self._outside = copy_context()

    def advance(self, stage: str, done: int, total: int) -> None:
        pass

    def expect(self, seconds: float, cheaper: str) -> None:
        self._outside.run(report_estimate, seconds, cheaper)


def check_jobs(jobs: int) -> int:
    return require_whole("jobs", jobs, 1, MAX_JOBS)


def run_tasks(
    function: Callable[[Any], Any], tasks: Sequence[Any], jobs: int = 1, executor: Executor | None = None
) -> Generator[Outcome, None, None]:
    """The outcomes in the order in which they finish. Close the generator to stop the work.

    An executor that can break unnoticed may have a method `check_alive`, which raises BrokenExecutor if it has.
    """
    waiting = deque(range(len(tasks)))
    if executor is not None:
        outcomes = _on_given_executor(function, tasks, waiting, executor)
    elif min(check_jobs(jobs), len(tasks)) > 1:
        most = _MOST_ON_WINDOWS if sys.platform == "win32" else MAX_JOBS
        parcels = [_Parcel(function, task) for task in tasks]
        outcomes = _in_processes(_open, parcels, waiting, min(jobs, len(tasks), most))
    else:
        outcomes = (_attempt(function, position, tasks[position], EstimatesOnly()) for position in waiting)
    try:
        for done, outcome in enumerate(outcomes, 1):
            report_progress("tasks", done, len(tasks))
            yield outcome
    finally:
        outcomes.close()


def describe(error: BaseException) -> str:
    return str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"


def _attempt(function: Callable[[Any], Any], position: int, task: Any, listener: Listener | None = None) -> Outcome:
    try:
        with listening(listener):
            return Outcome(position, function(task))
    except Exception as error:
        return Outcome(position, None, describe(error))


class _Parcel:
    """Sends a task to a worker as bytes. If unpickling fails there, the task reports why and the worker survives."""

    def __init__(self, function: Callable[[Any], Any], task: Any) -> None:
        self._content = function, task

    def __reduce__(self) -> tuple[Any, ...]:
        return bytes, (pickle.dumps(self._content),)


def _open(parcel: bytes) -> Any:
    try:
        function, task = pickle.loads(parcel)
    except (AttributeError, ImportError) as error:
        raise InputError(
            f"a worker cannot import the function; define it at the top level of a module ({error})"
        ) from None
    return function(task)


def _drain(
    function: Callable[[Any], Any], tasks: Sequence[Any], waiting: deque[int], executor: Executor, in_flight: int
) -> Generator[Outcome, None, list[int]]:
    """Run waiting tasks until none is left or the executor breaks. Returns the tasks lost when it broke."""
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
            done = wait(running, _CHECK_SECONDS, FIRST_COMPLETED).done
            if hasattr(executor, "check_alive") and all(future.cancelled() for future in done):  # or none is done
                executor.check_alive()
            for future in done:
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
    unanswered, cause = set(waiting), "the executor broke"
    try:
        with closing(_drain(function, tasks, waiting, executor, _IN_FLIGHT)) as outcomes:
            for outcome in outcomes:
                unanswered.remove(outcome.position)
                yield outcome
    except BrokenExecutor as error:
        cause = str(error)
    for position in sorted(unanswered):
        yield Outcome(position, None, cause)


def _in_processes(
    function: Callable[[Any], Any], tasks: Sequence[Any], waiting: deque[int], jobs: int
) -> Generator[Outcome, None, None]:
    """A killed worker breaks the pool. The interrupted tasks are rerun singly, so only the one at fault fails."""
    while waiting:
        for suspect in (yield from _in_pool(function, tasks, waiting, jobs)):
            if (yield from _in_pool(function, tasks, deque([suspect]), 1)):
                yield Outcome(suspect, None, "its worker was killed, twice")


def _in_pool(
    function: Callable[[Any], Any], tasks: Sequence[Any], waiting: deque[int], jobs: int
) -> Generator[Outcome, None, list[int]]:
    pool = ProcessPoolExecutor(jobs, initializer=follow_parent)
    try:
        _require_start(pool)
        return (yield from _drain(function, tasks, waiting, pool, 2 * jobs))
    except BaseException:
        for process in list(pool._processes.values()):  # before Python 3.14 there is no public way to stop them
            process.kill()
        raise
    finally:
        pool.shutdown(cancel_futures=True)


def _require_start(pool: Executor) -> None:
    """A worker that is spawned runs the main script again, and dies if that starts workers of its own."""
    try:
        started = not isinstance(pool.submit(int).exception(), BrokenExecutor)
    except (ConnectionError, EOFError):  # a fork server also runs the main script, and dies in the same way
        started = False
    if not started:
        raise InputError(
            "a worker process died as it started. On Windows, on macOS, and from Python 3.14 everywhere, a script "
            'that uses jobs must be a file, with its work under `if __name__ == "__main__":`'
        )


def follow_parent() -> None:
    """In a worker: leave Ctrl-C to the parent, and end when the parent does."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        parent = multiprocessing.parent_process()
        if parent is not None:
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
