"""Runs code on each case of a suite, and turns its answers into claims."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from exactent.errors import quoted
from exactent.progress import report_progress
from exactent.verification.pace import paced
from exactent.verification.running.calls import Call
from exactent.verification.running.child import CaseFailure
from exactent.verification.running.runners import Runner
from exactent.verification.verdict.claims import Case, Claim
from exactent.verification.verdict.values import SKIP


class Trial(NamedTuple):
    level: str
    case: Case
    call: Call


class CaseAnswer(NamedTuple):
    """The values that the code gave for one case, or why it gave none."""

    texts: list[str]
    failure: str = ""


def run_trials(
    runner: Runner, trials: Sequence[Trial], possible: Sequence[str], stated: Sequence[str] | None
) -> list[Claim[Any]]:
    """An answer holds the `stated` quantities. Without those, it holds as many `possible` ones as the longest does."""
    answers = []
    for done, trial in enumerate(paced(trials, len(trials), "lower --timeout or --level")):
        report_progress("cases", done, len(trials))
        answers.append(_ask(runner, trial.call, len(possible)))
    quantities = stated or possible[: _longest(answers)]
    return [claim for pair in zip(trials, answers, strict=True) for claim in _claims(*pair, quantities)]


def _ask(runner: Runner, call: Call, most_values: int) -> CaseAnswer:
    try:
        texts = runner(call)
    except CaseFailure as error:
        return CaseAnswer([], str(error))
    if len(texts) > most_values:
        expected = "one is" if most_values == 1 else f"at most {most_values} are"
        return CaseAnswer([], f"{len(texts)} values in the answer {quoted(' '.join(texts))}, where {expected} expected")
    return CaseAnswer(texts)


def _longest(answers: list[CaseAnswer]) -> int:
    """Words that are no numbers are garbage, and do not make an answer longer."""
    numeric = (texts for texts, _ in answers if texts and re.match(r"[-+]?\.?[0-9]", texts[-1]))
    return max(map(len, numeric), default=1)


def _claims(trial: Trial, answer: CaseAnswer, quantities: Sequence[str]) -> list[Claim[Any]]:
    if answer.texts == [SKIP]:
        texts = dict.fromkeys(quantities, SKIP)
    else:
        texts = dict(zip(quantities, answer.texts, strict=False))
    claims = []
    for quantity in quantities:
        text = texts.get(quantity, "")
        failure = "" if text else answer.failure or "no value in the answer"
        claims.append(Claim(trial.case, quantity, text, failure, trial.level))
    return claims
