"""The causes that show in which series fail, where the values fit no formula."""

from collections.abc import Sequence
from decimal import Decimal
from itertools import pairwise

from exactent.verification.diagnosis.mistakes import Observed, Symptom, most_are_accounted_for, symptom_in
from exactent.verification.targets.ordinal.case import SeriesCase
from exactent.verification.targets.ordinal.counting import has_tie, ranks_by

_LARGE_DIMENSION = 10  # from here on, D^D is past 32 bits
_FEW_WINDOWS = 5
_CLOSE = 1e-7  # of the largest value; single precision tells no closer values apart


def find_symptoms(observed: Sequence[Observed[SeriesCase]]) -> list[Symptom]:
    """A series speaks for one cause: the first that it can show."""
    by_cause: dict[str, list[Observed[SeriesCase]]] = {}
    for judged in observed:
        by_cause.setdefault(_cause(judged), []).append(judged)
    if not most_are_accounted_for(by_cause.pop("", [])):
        return []

    # Some sorts are stable up to 16 values. So ties at large D speak for the sort, unless large D fail anyway.
    both = by_cause.pop("large-dimension with ties", [])
    large_ones_pass = all(judged.accounted_for for judged in by_cause.get("large-dimension", []))
    by_cause.setdefault("unstable-sort" if large_ones_pass else "large-dimension", []).extend(both)
    return [symptom for cause, tried in by_cause.items() for symptom in symptom_in(cause, tried)]


def _cause(judged: Observed[SeriesCase]) -> str:
    """What would explain a failure on this series. It is empty for a plain one."""
    case = judged.claim.case
    gives_number = judged.accounted_for or judged.claim.printed() is not None
    is_tied = has_tie(ranks_by(case.series), case.windows)
    if case.dimension >= _LARGE_DIMENSION:
        return "large-dimension with ties" if is_tied and gives_number else "large-dimension"
    if case.has_gap:
        return "nan-ranked" if gives_number else "gaps-refused"
    if sum(case.counts) <= _FEW_WINDOWS and not gives_number:
        return "short-series"
    if not gives_number:
        return ""
    if is_tied:
        return "unstable-sort"
    values = sorted({value for value in case.series if value is not None})
    if len(set(map(float, values))) < len(values):
        return "rounded-to-doubles"
    return "close-values" if _are_close(values) else ""


def _are_close(ascending: Sequence[Decimal]) -> bool:
    doubles = list(map(float, ascending))
    return any(above - below < _CLOSE * abs(above) for below, above in pairwise(doubles))
