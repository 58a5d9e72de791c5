"""The verdicts on all the claims of a run."""

from collections.abc import Sequence
from typing import Any

from exactent.running.tasks import run_tasks
from exactent.verification.pace import paced
from exactent.verification.verdict.claims import Case, Claim
from exactent.verification.verdict.judging import judge_case
from exactent.verification.verdict.standard import Standard
from exactent.verification.verdict.verdicts import CORRECT, TOO_SHORT, UNDECIDED, Row, Verdict, row_of

_CHEAPER = "use more --jobs, or verify fewer values"


def judge_all(claims: Sequence[Claim[Any]], standard: Standard, jobs: int) -> list[Row]:
    """A row for each claim. The claims of one case are one task, since they share a reference."""
    by_case: dict[Case, list[int]] = {}
    for index, claim in enumerate(claims):
        by_case.setdefault(claim.case, []).append(index)
    groups = list(by_case.values())
    tasks = [([claims[index] for index in group], standard) for group in groups]

    rows: list[Row] = [{} for _ in claims]
    for position, judged, error in paced(run_tasks(judge_case, tasks, jobs), len(tasks), _CHEAPER):
        for place, index in enumerate(groups[position]):
            rows[index] = judged[place] if error is None else row_of(claims[index], Verdict(UNDECIDED, error))
    if not standard.strict and standard.fewest_digits > 1:
        _discount_short_answers(claims, rows, standard.fewest_digits)
    return rows


def _discount_short_answers(claims: Sequence[Claim[Any]], rows: Sequence[Row], fewest_digits: int) -> None:
    """Code that rounds to one or two digits is still exact where the truth is 0 or 2. Mark those rows undecided too."""
    for quantity in {claim.quantity for claim in claims}:
        judged = [(claim.printed(), row) for claim, row in zip(claims, rows, strict=True) if claim.quantity == quantity]
        is_rounded = any(row["verdict"] == UNDECIDED and row["lre"] is not None for _, row in judged)
        correct = [(printed, row) for printed, row in judged if row["verdict"] == CORRECT]
        if is_rounded and not any(printed and printed.digits >= fewest_digits for printed, _ in correct):
            for _, row in correct:
                row.update(verdict=UNDECIDED, note=TOO_SHORT)
