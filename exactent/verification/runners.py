"""Runs an implementation over the suite: a program, a named Python function, or a callable."""

import json
import re
import shlex
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from fractions import Fraction
from typing import Any, TypeAlias

from exactent.errors import InputError, quoted
from exactent.exact.moments import QUANTITIES
from exactent.laws.law import Law
from exactent.progress import report_progress
from exactent.verification import worker
from exactent.verification.child import CaseFailure, Child
from exactent.verification.claims import SKIP, Claim
from exactent.verification.suite import Case

DEFAULT_TIMEOUT = 10.0
_IMPORT_SECONDS = 120

Runner: TypeAlias = Callable[[list[float], int], list[str]]


def run_suite(runner: Runner, cases: Sequence[Case], quantities: Sequence[str] | None, base: str) -> list[Claim]:
    """The claims on the laws of exactly the doubles that were handed over.

    Without `quantities`, an answer holds the mean and as many of the others as the longest answer does.
    """
    answers = []
    for done, case in enumerate(cases):
        report_progress("cases", done, len(cases))
        doubles = [float(p) for p in Law(case.law).probabilities()]
        law = Law(list(map(Fraction, doubles)), weights=True, name=case.law)
        try:
            texts, failure = runner(doubles, case.n), ""
            if len(texts) > len(QUANTITIES):
                raise CaseFailure(f"{len(texts)} values in the answer {quoted(' '.join(texts))}")
        except CaseFailure as error:
            texts, failure = [], str(error)
        answers.append((case, law, texts, failure))
    names = quantities or QUANTITIES[: _answer_length([texts for _, _, texts, _ in answers])]
    return [
        Claim(law, case.n, name, text, base, "" if text else failure or "no value in the answer", case.level)
        for case, law, texts, failure in answers
        for name, text in zip(names, texts * len(names) if texts == [SKIP] else texts + [""] * len(names), strict=False)
    ]


def _answer_length(answers: list[list[str]]) -> int:
    """Words that are no numbers are garbage, and do not make an answer longer."""
    numeric = (texts for texts in answers if texts and re.match(r"[-+]?\.?[0-9]", texts[-1]))
    return max(map(len, numeric), default=1)


def command_runner(command: str | Sequence[str], timeout: float) -> AbstractContextManager[Runner]:
    """One process a case, so that a program need not flush its output or survive a bad case."""
    try:
        arguments = shlex.split(command, posix=sys.platform != "win32") if isinstance(command, str) else list(command)
    except ValueError as error:
        raise InputError(f"cannot read the command {quoted(command)}: {error}") from None
    if not arguments:
        raise InputError("the command is empty")

    def run(p: list[float], n: int) -> list[str]:
        child, deadline, answer = Child(arguments), time.monotonic() + timeout, ""
        try:
            child.send(" ".join(map(repr, [n, *p])), last=True)
            while (line := child.receive(deadline)) is not None:
                answer = line if line and not line.startswith("#") else answer
        finally:
            child.stop()
        # Fortran writes the exponent of a double with D.
        return [re.sub(r"(?<=[0-9.])[dD](?=[-+]?[0-9]+$)", "e", word) for word in answer.replace(",", " ").split()]

    return nullcontext(run)


@contextmanager
def function_runner(function: str | Callable[..., Any], quantities: Sequence[str], timeout: float) -> Iterator[Runner]:
    """A callable runs here. MODULE:NAME runs in a child process, which starts again after a crash or a hang."""
    if callable(function):
        yield lambda p, n: _texts(worker.call(function, p, n, quantities))
        return
    if not isinstance(function, str) or not re.fullmatch(r".+:[\w.]+", function):
        raise InputError(f"a function is named as MODULE:NAME or FILE.py:NAME, not {quoted(function)}")
    children: list[Child] = []

    def run(p: list[float], n: int) -> list[str]:
        if not children:
            children.append(Child([sys.executable, "-P", "-m", worker.__name__, function, *quantities]))
            try:
                _texts(_reply(children[0], _IMPORT_SECONDS))
            except CaseFailure as error:
                raise InputError(f"cannot load {quoted(function, 200)}: {error}") from None
        children[0].send(json.dumps([p, n]))
        try:
            reply = _reply(children[0], timeout)
        except CaseFailure:
            children.pop().stop()
            raise
        return _texts(reply)

    try:
        yield run
    finally:
        for child in children:
            child.stop()


def _reply(child: Child, seconds: float) -> Any:
    line = child.receive(time.monotonic() + seconds)
    try:
        return json.loads(line or "")
    except ValueError:
        raise CaseFailure("the answer is too long" if line else "ended without an answer") from None


def _texts(reply: dict[str, Any]) -> list[str]:
    if "error" in reply:
        raise CaseFailure(reply["error"])
    return list(reply.get("texts", []))
