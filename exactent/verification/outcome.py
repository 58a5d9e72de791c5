"""The result of a verification."""

import statistics
from collections import Counter
from dataclasses import dataclass
from typing import Any

from exactent.estimators.catalogue import RECORDS
from exactent.reporting.results import Tabular
from exactent.verification.verdict.claims import ENTROPY
from exactent.verification.verdict.judging import CORRECT, NO_ERROR, ONLY_ROUNDING, TOO_SHORT, UNDECIDED, WRONG


@dataclass(frozen=True, repr=False)
class Verification(Tabular):
    """One row for each value. `diagnosis` lists the known slips that the values fit.

    `required` holds the quantities that were asked for by name. `strict` says whether `min_lre` was given, so that
    every correct value has reached it.
    """

    min_lre: float
    diagnosis: list[dict[str, Any]]
    required: tuple[str, ...] = ()
    strict: bool = False

    @property
    def proved(self) -> bool:
        """Whether every reference value is certified. Those of nsb are not."""
        estimators = {row.get("estimator", "").partition(":")[0] for row in self.rows}
        return all(RECORDS[name].proved for name in estimators if name in RECORDS)

    @property
    def passed(self) -> bool:
        """Whether no value is wrong and some value is correct, of each quantity that was asked for."""
        return self._verdict() == CORRECT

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
        summary = self.to_dict()
        counts = ", ".join(f"{count} {name}" for name, count in summary["counts"].items())
        by_digits = "" if self.strict else "right to all printed digits, or "
        remarks = [f"{counts}. Correct means {by_digits}an LRE of at least {self.min_lre:.15g}."]
        if summary["worst_lre"] is not None:
            worst, median = map(self._lre_text, (summary["worst_lre"], summary["median_lre"]))
            remarks.append(f"Worst LRE {worst}, median {median}.")
        if rounded := sum(row["note"].startswith(ONLY_ROUNDING) for row in self.rows):
            remarks.append(
                f"Below that LRE, but off only by the rounding of doubles: {rounded} of the correct values. "
                f"Give --min-lre {self.min_lre:.15g} to count such values as wrong."
            )
        if summary["verdict"] == UNDECIDED:
            remarks.append(f"Not passed: no value of the {' or '.join(self._unconfirmed())} could be confirmed.")
            if any(row["note"].startswith(TOO_SHORT) for row in self.rows):
                remarks.append("The values are too short. Print more digits, as the format %.17g does.")
        return remarks + list(map(_finding_text, self.diagnosis))

    def _lre_text(self, lre: float) -> str:
        is_bound = all(row["note"] == NO_ERROR for row in self.rows if row["lre"] == lre)
        return f"{'at least ' * is_bound}{lre:.3f}"


def _finding_text(item: dict[str, Any]) -> str:
    subject = item["estimator"] if item["quantity"] == ENTROPY else f"the {item['quantity']}"
    if item["quantity"] != ENTROPY and "estimator" in item:
        subject += f" of {item['estimator']}"
    share, cause = f"{item['cases']} of {item['of']}", item["explanation"]
    if item.get("verdict") == CORRECT:
        return f"Values of {subject} pass, but fit a slip far better than the truth ({share}): {cause}."
    return f"Diagnosis of {subject} (fits {share}): {cause}."
