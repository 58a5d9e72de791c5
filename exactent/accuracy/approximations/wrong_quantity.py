"""The notice for an approximation that is near another quantity than the one that it was scored against."""

import contextlib
import math

from exactent.accuracy.approximations.candidates import Candidate, approximants_of
from exactent.accuracy.references import reference_values
from exactent.arithmetic.interval import Interval
from exactent.errors import InputError, quoted
from exactent.estimators.estimator import Estimator
from exactent.formulas.tree import Formula
from exactent.laws.law import Law
from exactent.progress import listening

_QUANTITIES = ("mean", "variance", "bias", "standard_deviation", "rmse")  # of two that fit alike, the first is named
_BITS = 60
_FORMULA_N, _TERM_N = 10**12, 10**5  # the moments of a user's term are slow at large n
_NEAR_FOR_FORMULA, _NEAR_FOR_FUNCTION = math.log(1.25), math.log(3)


def quantity_notices(
    label: str, candidate: Candidate, law: Law, n: int, quantity: str, estimator: Estimator
) -> list[str]:
    """For a user's approximation that did badly as `quantity` at n: a notice, if it is near another.

    A function is asked at n, where it has run already. A formula is asked at a large n, where a series is close.
    """
    if isinstance(candidate, str):
        return []
    near = _NEAR_FOR_FUNCTION
    if isinstance(candidate, Formula):
        n, near = _TERM_N if estimator.is_custom else _FORMULA_N, _NEAR_FOR_FORMULA
    distances = _distances(candidate, law, n, estimator)
    nearest = min(distances, key=distances.__getitem__, default=None)
    if nearest is None or distances[nearest] > near or distances.get(quantity, math.inf) <= near:
        return []
    scored, meant = (name.replace("_", " ") for name in (quantity, nearest))
    advice = f"for that, give --quantity {nearest}, or '{nearest}' as the quantity in Python"
    return [f"{quoted(label)} was scored against the {scored}, but lies nearer to the {meant}; {advice}"]


def _distances(candidate: Candidate, law: Law, n: int, estimator: Estimator) -> dict[str, float]:
    """The size of ln(value / quantity), for the quantities of the value's sign."""
    distances = {}
    with listening(None):
        try:
            value = approximants_of(candidate, law, n, ["mean"], estimator)["mean"].enclose(_BITS)
        except Exception:  # a notice is not worth losing the result for
            return {}
        if value.contains_zero():  # as the first term of the variance is for a uniform law
            return {"variance": 0.0}
        for name in _QUANTITIES:
            with contextlib.suppress(InputError, ZeroDivisionError):
                ratio = value / reference_values(law, n, [name], _BITS, estimator=estimator)[0]
                if ratio.lower > 0:
                    distances[name] = abs(float(Interval(ratio.lower, ratio.lower, _BITS).log()))
    return distances
