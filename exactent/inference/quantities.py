"""What an estimator estimates: its name in tables and pictures, and its value as a function of the Renyi entropy."""

import math
from collections.abc import Sequence
from typing import Any

from exactent.estimators.estimator import Estimator
from exactent.estimators.record import Index
from exactent.exact.entropy import is_richness
from exactent.laws.law import Law

HILL_HEADINGS = ("richness", "hill_number")

_UNITS = {"e": "nats", "2": "bits", "10": "base 10", "k": "divided by ln k"}


def value_heading(estimators: Sequence[Estimator]) -> str:
    """The heading of a column that holds the values of all these."""
    are_hill = [estimator.record.index is Index.HILL for estimator in estimators]
    if not any(are_hill):
        return "entropy"
    if all(map(is_richness, estimators)):
        return "richness"
    return "hill_number" if all(are_hill) else "value"


def with_heading(rows: Sequence[dict[str, Any]], heading: str) -> list[dict[str, Any]]:
    """The rows as people see them, with `heading` above the values. A Hill number is its own effective number."""
    left_out = "effective_species" if heading in HILL_HEADINGS else None
    return [{heading if name == "entropy" else name: row[name] for name in row if name != left_out} for row in rows]


def quantity_name(estimator: Estimator, base: str) -> str:
    if is_richness(estimator):
        return "richness (species)"
    if estimator.is_shannon:
        return f"Shannon entropy ({_UNITS[base]})"
    order = f"of order {float(estimator.order):.10g}"
    if estimator.record.index is Index.HILL:
        return f"Hill number {order} (effective species)"
    if estimator.record.index is Index.TSALLIS:
        return f"Tsallis entropy {order}"
    return f"Renyi entropy {order} ({_UNITS[base]})"


def from_renyi(renyi: float, estimator: Estimator, law: Law, base: str) -> float:
    """The quantity of a population that has this Renyi entropy, in nats, at the estimator's order."""
    if estimator.record.index is Index.ENTROPY:
        return renyi if base == "e" else renyi / math.log(law.k if base == "k" else int(base))
    if is_richness(estimator):
        return float(law.support)  # the interval's only end
    if estimator.record.index is Index.HILL:
        return math.exp(renyi)
    shift = float(1 - estimator.order)
    return math.expm1(shift * renyi) / shift + 0.0
