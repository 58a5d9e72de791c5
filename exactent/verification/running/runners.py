"""Runs an implementation over the suite: a program, a named Python function, or a callable."""

import json
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeAlias

from gmpy2 import mpq

from exactent.errors import InputError, quoted
from exactent.running.loading import split_target
from exactent.verification.running import worker
from exactent.verification.running.answers import ProgramOutput
from exactent.verification.running.calls import Call, numbers_text
from exactent.verification.running.child import CaseFailure, Child, keeping
from exactent.verification.running.command_line import command_words
from exactent.verification.verdict.values import exact_text

Runner: TypeAlias = Callable[[Call], list[str]]  # gives the values of the answer, or raises CaseFailure

DEFAULT_TIMEOUT = 10.0
_LONGEST_TIMEOUT = 1e6
_IMPORT_SECONDS = 120


def check_timeout(timeout: float) -> float:
    if not isinstance(timeout, int | float) or not 0 < timeout <= _LONGEST_TIMEOUT:
        raise InputError(f"the timeout must be above 0 and at most {_LONGEST_TIMEOUT:.0f} s, not {quoted(timeout)}")
    return timeout


@contextmanager
def command_runner(command: str | Sequence[str], timeout: float) -> Iterator[Runner]:
    """One process a case, so that a program need not flush its output or survive a bad case."""
    words = command_words(command)

    def run(call: Call) -> list[str]:
        child, deadline, output = keeper.start(words), time.monotonic() + timeout, ProgramOutput()
        try:
            child.send(numbers_text(call.numbers), last=True)
            while (line := child.receive(deadline)) is not None:
                output.add(line)
        finally:
            keeper.stop()
        return output.values()

    with keeping() as keeper:
        yield run


@contextmanager
def function_runner(function: str | Callable[..., Any], quantities: Sequence[str], timeout: float) -> Iterator[Runner]:
    """A callable runs here. MODULE:NAME runs in a child process, which starts again after a crash or a hang."""
    if callable(function):
        yield lambda call: _texts(worker.answer(function, call.arguments, quantities))
        return
    split_target(target := str(function))

    def started() -> Child:
        child = keeper.start([sys.executable, "-P", "-m", worker.__name__, target, *quantities])
        try:
            greeting = _reply(child, _IMPORT_SECONDS)
        except CaseFailure as error:
            raise InputError(f"cannot load {quoted(target, 200)}: {error}") from None
        if "error" in greeting:
            raise InputError(greeting["error"])
        return child

    def run(call: Call) -> list[str]:
        child = keeper.child or started()
        child.send(json.dumps(call.arguments))
        try:
            reply = _reply(child, timeout)
        except CaseFailure:
            keeper.stop()
            raise
        return _texts(reply)

    with keeping() as keeper:
        yield run


def _reply(child: Child, seconds: float) -> Any:
    line = child.receive(time.monotonic() + seconds)
    try:
        return json.loads(line or "")
    except ValueError:
        raise CaseFailure("the answer is too long" if line else "ended without an answer") from None


def _texts(reply: dict[str, Any]) -> list[str]:
    if "error" in reply:
        raise CaseFailure(reply["error"])
    return [text if value is None else exact_text(text, mpq(value)) for text, value in reply["values"]]
