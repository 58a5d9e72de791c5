"""The result of a verification."""

import statistics
from collections import Counter
from dataclasses import dataclass
from typing import Any

from exactent.estimators.catalogue import RECORDS
from exactent.reporting.results import Tabular
from exactent.verification.verdict.claims import quantity_words
from exactent.verification.verdict.verdicts import CORRECT, NO_ERROR, ONLY_ROUNDING, TOO_SHORT, UNDECIDED, WRONG


@dataclass(frozen=True, repr=False)
class Verification(Tabular):
    """One row for each value. `diagnosis` lists the common mistakes that the values fit.

    `required` holds the quantities that were asked for by name. `strict` says whether `min_lre` was given, so that no
    value passes below it. `target` names what was verified.
    """

    min_lre: float
    diagnosis: list[dict[str, Any]]
    required: tuple[str, ...] = ()
    strict: bool = False
    target: str = ""

    @property
    def passed(self) -> bool:
        """Whether no value is wrong and some value is correct, of each quantity that was asked for."""
        return self._verdict() == CORRECT

    @property
    def proved(self) -> bool:
        """Whether every reference value is certified. Those of nsb are not."""
        estimators = {row.get("estimator", "").partition(":")[0] for row in self.rows}
        return all(RECORDS[name].proved for name in estimators if name in RECORDS)

    def _verdict(self) -> str:
        if any(row["verdict"] == WRONG for row in self.rows):
            return WRONG
        return UNDECIDED if self._unconfirmed() else CORRECT

    def _unconfirmed(self) -> list[str]:
        confirmed = {row["quantity"] for row in self.rows if row["verdict"] == CORRECT}
        wanted = self.required if confirmed else dict.fromkeys(row["quantity"] for row in self.rows)
        return [name for name in wanted if name not in confirmed]

    def to_dict(self) -> dict[str, Any]:
        verdicts = Counter(row["verdict"] for row in self.rows)
        lres = [row["lre"] for row in self.rows if row["lre"] is not None]
        return {
            "rows": self.rows,
            "target": self.target,
            "verdict": self._verdict(),
            "passed": self.passed,
            "counts": {name: verdicts[name] for name in (CORRECT, WRONG, UNDECIDED)},
            "worst_lre": min(lres, default=None),
            "median_lre": statistics.median_low(lres) if lres else None,
            "min_lre": self.min_lre,
            "strict": self.strict,
            "proved": self.proved,
            "diagnosis": self.diagnosis,
        }

    def remarks(self) -> list[str]:
        summary, least = self.to_dict(), f"{self.min_lre:.15g}"
        counts = ", ".join(f"{count} {name}" for name, count in summary["counts"].items())
        by_digits = "" if self.strict else "right to all printed digits, or "
        remarks = [f"{counts}. Correct means {by_digits}an LRE of at least {least}."]
        if summary["worst_lre"] is not None:
            worst, median = map(self._lre_text, (summary["worst_lre"], summary["median_lre"]))
            remarks.append(f"Worst LRE {worst}, median {median}.")
        if rounded := self._count_notes(ONLY_ROUNDING):
            values = "1 value with a lower LRE passes" if rounded == 1 else f"{rounded} values with a lower LRE pass"
            remarks.append(f"{values}, being {ONLY_ROUNDING}. Give --min-lre {least} to count that as wrong.")
        if summary["verdict"] == UNDECIDED:
            lacking = " or ".join(map(quantity_words, self._unconfirmed()))
            remarks.append(f"Not passed: no value of the {lacking} could be confirmed.")
            if self._count_notes(TOO_SHORT):
                remarks.append("The values are too short. Print more digits, as the format %.17g does.")
        return remarks + list(map(_finding_text, self.diagnosis))

    def _count_notes(self, start: str) -> int:
        return sum(row["note"].startswith(start) for row in self.rows)

    def _lre_text(self, lre: float) -> str:
        is_bound = all(row["note"] == NO_ERROR for row in self.rows if row["lre"] == lre)
        return f"at least {lre:.3f}" if is_bound else f"{lre:.3f}"


def _finding_text(finding: dict[str, Any]) -> str:
    subject = f"the {quantity_words(finding['quantity'])}"
    if estimator := finding.get("estimator"):
        subject = estimator if finding["quantity"] == "entropy" else f"{subject} of {estimator}"
    share, cause = f"{finding['cases']} of {finding['of']}", finding["explanation"]
    if finding.get("verdict") == CORRECT:
        return f"Values of {subject} pass, but fit a common mistake far better than the truth ({share}): {cause}."
    return f"Diagnosis of {subject} (fits {share}): {cause}."
