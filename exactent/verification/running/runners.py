"""Runs an implementation over the suite: a program, a named Python function, or a callable."""

import json
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from gmpy2 import mpq

from exactent.errors import InputError, quoted
from exactent.reading.numerals import plain_numeral
from exactent.running.loading import split_target
from exactent.verification.running import worker
from exactent.verification.running.child import CaseFailure, Child, keeping
from exactent.verification.running.command_line import command_words
from exactent.verification.running.trials import Runner, TrialInput
from exactent.verification.verdict.claims import exact_text

DEFAULT_TIMEOUT = 10.0
_IMPORT_SECONDS = 120


@contextmanager
def command_runner(command: str | Sequence[str], timeout: float) -> Iterator[Runner]:
    """One process a case, so that a program need not flush its output or survive a bad case."""
    words = command_words(command)

    def run(request: TrialInput) -> list[str]:
        numbers = request.cells if request.n is None else [request.n, *request.cells]
        child, deadline, answer = keeper.start(words), time.monotonic() + timeout, ""
        try:
            child.send(" ".join(map(repr, numbers)), last=True)
            while (line := child.receive(deadline)) is not None:
                answer = line if line and not line.startswith("#") else answer
        finally:
            keeper.stop()
        return [plain_numeral(word, ".") or word for word in answer.replace(",", " ").split()]

    with keeping() as keeper:
        yield run


@contextmanager
def function_runner(function: str | Callable[..., Any], quantities: Sequence[str], timeout: float) -> Iterator[Runner]:
    """A callable runs here. MODULE:NAME runs in a child process, which starts again after a crash or a hang."""
    if callable(function):
        yield lambda request: _texts(worker.call(function, *request, quantities))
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

    def run(request: TrialInput) -> list[str]:
        child = keeper.child or started()
        child.send(json.dumps(request))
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
