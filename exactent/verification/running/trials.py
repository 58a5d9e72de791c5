"""What an implementation is asked in each case of a suite, and the claims that its answers make."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from exactent.engines.plug_in import QUANTITIES
from exactent.errors import quoted
from exactent.estimators.records import Estimator
from exactent.laws.law import Law
from exactent.progress import report_progress
from exactent.verification.running.child import CaseFailure
from exactent.verification.running.pace import paced
from exactent.verification.suite import suite
from exactent.verification.targets.counts_suite import samples
from exactent.verification.verdict.claims import ENTROPY, SKIP, Claim, counts_label


class TrialInput(NamedTuple):
    """Probabilities with their n, or counts with none."""

    cells: Sequence[float]
    dtype: str
    n: int | None = None


class Trial(NamedTuple):
    """`blank` is the claim that the answer fills in."""

    request: TrialInput
    blank: Claim


Runner: TypeAlias = Callable[[TrialInput], list[str]]


def moment_trials(level: str, base: str) -> list[Trial]:
    """The claims are on the laws of exactly the doubles that are handed over."""
    trials = []
    for case in suite(level):
        doubles = [float(p) for p in Law(case.law).probabilities()]
        law = Law(list(map(Fraction, doubles)), weights=True, name=case.law)
        trials.append(Trial(TrialInput(doubles, "float64", case.n), Claim(law, case.n, "", "", base, level=case.level)))
    return trials


def estimator_trials(level: str, base: str, estimator: Estimator) -> list[Trial]:
    trials = []
    for grade, _, counts, dtype in samples(level, estimator, base):
        law = Law(counts, name=counts_label(counts) + " (int32)" * (dtype == "int32"))
        blank = Claim(law, sum(counts), ENTROPY, "", base, level=grade, estimator=estimator)
        trials.append(Trial(TrialInput(counts, dtype), blank))
    return trials


def run_trials(runner: Runner, trials: Sequence[Trial], quantities: Sequence[str] | None) -> list[Claim]:
    """Without `quantities`, an answer holds the mean and as many of the others as the longest answer does."""
    answers = []
    for done, (request, blank) in enumerate(paced(trials, len(trials), "lower --timeout or --level")):
        report_progress("cases", done, len(trials))
        try:
            texts, failure = runner(request), ""
            if len(texts) > (1 if blank.quantity == ENTROPY else len(QUANTITIES)):
                raise CaseFailure(f"{len(texts)} values in the answer {quoted(' '.join(texts))}")
        except CaseFailure as error:
            texts, failure = [], str(error)
        answers.append((blank, texts, failure))
    names = quantities or QUANTITIES[: _answer_length([texts for _, texts, _ in answers])]
    return [
        replace(blank, quantity=name, text=text, failure="" if text else failure or "no value in the answer")
        for blank, texts, failure in answers
        for name, text in zip(names, texts * len(names) if texts == [SKIP] else texts + [""] * len(names), strict=False)
    ]


def _answer_length(answers: list[list[str]]) -> int:
    """Words that are no numbers are garbage, and do not make an answer longer."""
    numeric = (texts for texts in answers if texts and re.match(r"[-+]?\.?[0-9]", texts[-1]))
    return max(map(len, numeric), default=1)
