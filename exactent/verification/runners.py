"""Runs an implementation over the suite: a program, a named Python function, or a callable."""

import json
import re
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction
from typing import Any, TypeAlias

from gmpy2 import mpq

from exactent.accuracy.loading import split_target
from exactent.errors import InputError, quoted
from exactent.exact.moments import QUANTITIES
from exactent.laws.law import Law
from exactent.progress import report_progress
from exactent.reading.numerals import plain_numeral
from exactent.verification import worker
from exactent.verification.child import CaseFailure, Child, keeping
from exactent.verification.claims import SKIP, Claim, exact_text
from exactent.verification.command_line import command_words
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


@contextmanager
def command_runner(command: str | Sequence[str], timeout: float) -> Iterator[Runner]:
    """One process a case, so that a program need not flush its output or survive a bad case."""
    words = command_words(command)

    def run(p: list[float], n: int) -> list[str]:
        child, deadline, answer = keeper.start(words), time.monotonic() + timeout, ""
        try:
            child.send(" ".join(map(repr, [n, *p])), last=True)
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
        yield lambda p, n: _texts(worker.call(function, p, n, quantities))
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

    def run(p: list[float], n: int) -> list[str]:
        child = keeper.child or started()
        child.send(json.dumps([p, n]))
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
