"""The certified values that errors are measured against."""

from collections.abc import Sequence

from exactent.arithmetic.interval import Interval
from exactent.engines.plug_in import QUANTITIES, SHAPE
from exactent.errors import InputError, LimitError
from exactent.estimators.estimator import PLUG_IN, Estimator, parse_estimator
from exactent.exact.quantities import MomentProblem, check_has_moments
from exactent.laws.law import Law, is_rational, weights_of
from exactent.laws.sizes import MAX_SIZE

SCORED_QUANTITIES = (*QUANTITIES, "bias", "standard_deviation", "rmse")
THE_PLUG_IN = parse_estimator(PLUG_IN)
LARGEST_ESTIMATOR_N = 10**18  # that a search tries, for an estimator other than the plug-in
LARGEST_TERM_N = 10**5  # and for a user's term, whose cost grows with n

_LEAST_EXPONENT = -250_000  # of 10; a formula's value cannot be much smaller


def reference_values(
    law: Law, n: int, quantities: Sequence[str], bits: int, *, base: str = "e", estimator: Estimator = THE_PLUG_IN
) -> list[Interval]:
    """Enclosures of the quantities, in which one that is proved to be 0 is exactly 0 (rule ZERO)."""
    values = []
    for name, value in zip(quantities, MomentProblem(estimator, law, n, base).enclose(quantities, bits), strict=True):
        if value.exponent < _LEAST_EXPONENT:
            raise LimitError(f"the {name} is near 1e{value.exponent}, and is compared only down to 1e{_LEAST_EXPONENT}")
        if name == "skewness" and _is_fair_coin(law, n):
            values.append(Interval.of(0, bits))
        else:
            values.append(value.at(0) if value.exponent else value.interval)
    return values


def check_scored(estimator: Estimator, quantities: Sequence[str]) -> Estimator:
    """Refuse an estimator that has no reference for some of the quantities."""
    check_has_moments(estimator)
    if not estimator.is_plug_in and set(quantities) & set(SHAPE):
        raise InputError("the skewness and the kurtosis are computed for the plug-in only")
    return estimator


def largest_size(law: Law, quantity: str, estimator: Estimator) -> int:
    """The largest power of 10 at which there is a reference to compare with."""
    if estimator.is_plug_in:
        return int(MAX_SIZE)
    n = LARGEST_TERM_N if estimator.is_custom else LARGEST_ESTIMATOR_N
    while estimator.record.moments is not None and n > 10:  # such formulas give values that fall like exp(-n p)
        if MomentProblem(estimator, law, n).enclose([quantity], 8)[0].exponent >= _LEAST_EXPONENT:
            break
        n //= 10
    return n


def _is_fair_coin(law: Law, n: int) -> bool:
    """Whether the entropy is 0 or ln 2, with equal chances."""
    if n != 2 or not is_rational(law):
        return False
    cells, total = weights_of(law)
    return bool(2 * sum(count * weight**2 for weight, count in cells) == total**2)
