"""The common mistakes in the expected and the adjusted mutual information, and the values that they give."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import ClassVar

from gmpy2 import mpq

from exactent.arithmetic.interval import Interval, log_of
from exactent.engines.margins.table import Margin, lines
from exactent.estimators.special_formulas.nonadditive import shannon
from exactent.verification.diagnosis.mistakes import (
    BASE_MISTAKES,
    BITS,
    Candidate,
    KnownMistakes,
    Observed,
    Symptom,
    other_than,
    symptom_at_large_sizes,
)
from exactent.verification.targets.information.case import EXPECTED, TableCase
from exactent.verification.targets.options import CHOICES
from exactent.verification.verdict.claims import Claim

_SMALL_N = 170  # up to here, N! is a double


class InformationMistakes(KnownMistakes[TableCase]):
    explanations: ClassVar[Mapping[str, str]] = {
        "wrong-arguments": "the function cannot be called as f(table): wrap it in one that can",
        "average-method": "the code averages the entropies differently (a convention): give --average-method {}",
        "observed-value": "the values are the mutual information of the table itself",
        "not-adjusted": "the expected value is not subtracted, so the values are the normalized mutual information",
        "denominator-not-adjusted": "the expected value is subtracted in the numerator, but not in the denominator",
        "chi-square-approximation": "the expected value is the approximation (rows - 1)(columns - 1) / 2N",
        "not-divided-by-n": "the values are N times too large",
        "mixed-bases": "the expected value and the other terms have different bases",
        "large-tables": "only large tables fail, as when factorials overflow or their logarithms cancel",
    }

    def candidates(self, claim: Claim[TableCase], truth: Interval, *, passed: bool) -> Iterable[Candidate]:
        case, table = claim.case, claim.case.table
        observed, expected, _ = replace(case, base="e").problem().enclose_means(BITS)
        freedom = (lines(table.rows) - 1) * (lines(table.columns) - 1)
        means: list[Candidate] = [((), expected)]
        means.append((("chi-square-approximation",), Interval.of(mpq(freedom, 2 * table.total), BITS)))
        mistaken = _mistaken_expected if case.quantity == EXPECTED else _mistaken_adjusted
        return other_than(truth, mistaken(case, observed, means))

    def symptoms(self, observed: Sequence[Observed[TableCase]]) -> list[Symptom]:
        return symptom_at_large_sizes("large-tables", observed, lambda case: case.total > _SMALL_N)


def _mistaken_expected(case: TableCase, observed: Interval, means: list[Candidate]) -> Iterator[Candidate]:
    formulas = [*means, (("observed-value",), observed), (("not-divided-by-n",), means[0][1] * case.total)]
    for mistakes, nats in formulas:
        for base in ("e", "2", "10"):
            named = mistakes if base == case.base else (*mistakes, BASE_MISTAKES[base])
            yield named, nats if base == "e" else nats / log_of(int(base), BITS)


def _mistaken_adjusted(case: TableCase, observed: Interval, means: list[Candidate]) -> Iterator[Candidate]:
    def entropy(margin: Margin) -> Interval:
        return shannon([(mpq(size, case.total), repeats) for size, repeats in margin], BITS)

    yield ("observed-value",), observed
    expected, ln2 = means[0][1], log_of(2, BITS)
    subtracted = [*means, (("not-adjusted",), expected * 0)]
    subtracted += [(("mixed-bases",), value) for value in (expected / ln2, expected * ln2)]
    for method in CHOICES["average_method"]:
        average = _average(entropy(case.table.rows), entropy(case.table.columns), method)
        named = () if method == case.average_method else (f"average-method:{method}",)
        fractions = [(mistakes, observed - mean, average - mean) for mistakes, mean in subtracted]
        fractions.append((("denominator-not-adjusted",), observed - expected, average))
        for mistakes, numerator, denominator in fractions:
            if not denominator.contains_zero():
                yield (*mistakes, *named), numerator / denominator


def _average(first: Interval, second: Interval, method: str) -> Interval:
    smaller, larger = sorted([first, second], key=float)
    return {"min": smaller, "geometric": (first * second).sqrt(), "arithmetic": (first + second) / 2, "max": larger}[
        method
    ]
