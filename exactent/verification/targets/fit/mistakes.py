"""The common mistakes in the p-value of a test of fit, and the values that they give."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import ClassVar

from gmpy2 import mpq

from exactent.arithmetic.interval import Interval
from exactent.distribution.model_bounds import chi_square_above
from exactent.verification.diagnosis.mistakes import (
    BITS,
    Candidate,
    KnownMistakes,
    Observed,
    Symptom,
    most_are_accounted_for,
    other_than,
    symptom_in,
)
from exactent.verification.targets.fit.case import FitCase
from exactent.verification.targets.fit.outcomes import TIE, listed_tails, possible_cells, statistics_of
from exactent.verification.verdict.claims import Claim

_LISTING_ERROR = mpq(1, 10**10)  # of the sums of doubles over all outcomes
_SMALL_N = 170  # up to here, n! is a double
_TINY = 1e-10  # 1 minus a sum of doubles has no six digits of a p-value below this
_SIMULATED_ERROR = 0.1  # times the root of the p-value: 3 standard errors of a simulation of 1000 samples


class FitMistakes(KnownMistakes[FitCase]):
    explanations: ClassVar[Mapping[str, str]] = {
        "wrong-arguments": "the function cannot be called as f(counts, probabilities): wrap it in one that can",
        "statistic": "the outcomes are ordered by another statistic, which is a convention: give --statistic {}",
        "chi-square-approximation": "the values are the chi-square approximation, and not exact p-values",
        "degrees-of-freedom": "the chi-square distribution has k degrees of freedom, where it needs k - 1",
        "ties-left-out": "outcomes that tie with the observed one are left out: the p-value is P(T >= t), not P(T > t)",
        "mid-p": "outcomes that tie with the observed one count half, which gives the mid-p-value",
        "other-tail": "the values are the probability of a better fit, which is 1 minus the p-value",
        "point-probability": "the values are the probability of the observed counts alone",
        "some-ties-left-out": "some outcomes that tie are lost to rounding: compare the statistics with a tolerance",
        "simulated": "the values scatter around the true ones, as simulated or rounded values do",
        "tail-by-subtraction": "only tiny p-values fail, as when they are taken as 1 minus a sum: sum the tail itself",
        "zero-probability": "a cell of probability 0 is mishandled: leave it out, or give p = 0 if it has a count",
        "large-counts": "only large samples fail, as when factorials overflow: work with their logarithms",
    }

    def candidates(self, claim: Claim[FitCase], truth: Interval, *, passed: bool) -> Iterable[Candidate]:
        return other_than(truth, _mistaken_values(claim.case))

    def symptoms(self, observed: Sequence[Observed[FitCase]]) -> list[Symptom]:
        by_cause: dict[str, list[Observed[FitCase]]] = {}
        for judged in observed:
            by_cause.setdefault(_cause(judged), []).append(judged)
        unexplained = by_cause.pop("", [])
        if unexplained and not most_are_accounted_for(unexplained):
            return symptom_in("simulated", observed) if _is_simulated(observed) else []
        return [symptom for cause, tried in by_cause.items() for symptom in symptom_in(cause, tried)]


def _mistaken_values(case: FitCase) -> Iterator[Candidate]:
    def named(statistic: str) -> tuple[str, ...]:
        return () if statistic == case.statistic else (f"statistic:{statistic}",)

    def rough(value: float) -> Interval:
        return Interval.of(mpq(float(value)), BITS).widened(mpq(float(value)) * _LISTING_ERROR)

    if (cells := possible_cells(case)) is None:
        return
    k, observed = len(cells[1]), statistics_of(*cells)
    for statistic in ("g", "pearson"):
        if k > 1 and 0 < observed[statistic][0] < math.inf:
            half = Interval.of(mpq(float(observed[statistic][0])) / 2, BITS)
            approximation = ("chi-square-approximation", *named(statistic))
            yield approximation, chi_square_above(k - 1, half)
            yield (*approximation, "degrees-of-freedom"), chi_square_above(k, half)
    for statistic, (above, tied, own) in listed_tails(case).items():
        yield named(statistic), rough(above + tied)
        yield ("ties-left-out", *named(statistic)), rough(above)
        yield ("mid-p", *named(statistic)), rough(above + tied / 2)
        yield ("other-tail", *named(statistic)), 1 - rough(above + tied)
        yield ("other-tail", *named(statistic)), 1 - rough(above)
        yield ("point-probability",), rough(own)


def _cause(judged: Observed[FitCase]) -> str:
    """What would explain a failure in this case. It is empty where nothing would."""
    case, printed = judged.claim.case, judged.claim.printed()
    if 0 in case.probabilities:
        return "zero-probability"
    if (tails := listed_tails(case).get(case.statistic)) is None:
        return ""
    p_value = tails.above + tails.tied
    has_ties = tails.tied > tails.observed * (1 + TIE)
    if has_ties and printed and tails.above * (1 - TIE) <= printed.value <= p_value * (1 + TIE):
        return "some-ties-left-out"
    if p_value < _TINY and printed and (judged.accounted_for or abs(printed.value) < _TINY):
        return "tail-by-subtraction"
    return "large-counts" if sum(case.counts) > _SMALL_N else ""


def _is_simulated(observed: Sequence[Observed[FitCase]]) -> bool:
    """Whether the wrong values lie on both sides of the truth, and all near it."""
    errors = []
    for judged in observed:
        printed, tails = judged.claim.printed(), listed_tails(judged.claim.case).get(judged.claim.case.statistic)
        if printed and tails and not judged.accounted_for:
            p_value = tails.above + tails.tied
            errors.append(float(printed.value - mpq(float(p_value))) / math.sqrt(max(p_value, _SIMULATED_ERROR**4)))
    return bool(errors) and -_SIMULATED_ERROR < min(errors) < 0 < max(errors) < _SIMULATED_ERROR
