"""The n from which an approximation keeps a number of digits."""

from exactent.accuracy.approximations.callables import ROUNDED
from exactent.accuracy.approximations.candidates import Approximation, label_of, read_candidate
from exactent.accuracy.approximations.wrong_quantity import quantity_notices
from exactent.accuracy.limits.margins import LreMargins
from exactent.accuracy.limits.proving import claim_of, proved_answer
from exactent.accuracy.limits.result import SufficientN
from exactent.accuracy.limits.sampling import sampled_answer
from exactent.accuracy.lre import read_lre
from exactent.accuracy.references import SCORED_QUANTITIES, check_scored
from exactent.estimators.estimator import CUSTOM_TARGET, PLUG_IN, EstimatorLike, parse_estimator
from exactent.exact.quantities import check_quantities
from exactent.formulas.tree import Formula
from exactent.laws.law import LawLike, as_law
from exactent.notices import merge_notices


def sufficient_n(
    law: LawLike,
    approximation: Approximation,
    lre: float | str,
    *,
    quantity: str = "mean",
    estimator: EstimatorLike = PLUG_IN,
) -> SufficientN:
    """The n from which an approximation's LRE is `lre` or more at every larger n.

    That is proved, with no upper end, for a fixed order of the plug-in's series and for a formula. For a callable,
    "optimal", the shape and other estimators, the LRE is proved only at the n that a search tries. The result says
    which. If rounding or overflow spoils a callable at large n, the result gives the range of n in which it holds.

    Args:
        law: A law.
        approximation: A name, a formula or a callable, as in `compare`. A callable is asked for n up to 1e50.
        lre: The number of correct digits required.
        quantity: What it approximates, as in `compare`.
        estimator: Any sum over cells, as in `moments`. A named order then means this estimator's own series.

    >>> import exactent
    >>> found = exactent.sufficient_n("linear:6", "H - (k - 1)/(2*n)", 4)
    >>> found.n, found.proved_for_all_larger_n
    (168, True)
    """
    return find_sufficient_n(margins_of(law, approximation, lre, quantity, estimator), label_of(approximation))


def margins_of(
    law: LawLike, approximation: Approximation, lre: float | str, quantity: str, estimator: EstimatorLike
) -> LreMargins:
    """Check what the user gave."""
    law, target = as_law(law), read_lre(lre)
    (quantity,) = check_quantities(quantity, SCORED_QUANTITIES)
    estimator = check_scored(parse_estimator(estimator), [quantity])
    return LreMargins(law, read_candidate(approximation, [quantity], estimator), quantity, target, estimator)


def find_sufficient_n(margins: LreMargins, label: str) -> SufficientN:
    claim, candidate, estimator = claim_of(margins), margins.candidate, margins.estimator
    answer = sampled_answer(margins) if claim is None else proved_answer(claim, margins)

    notices = list(estimator.notices)
    if estimator.is_custom:
        notices.append(CUSTOM_TARGET)
    if isinstance(candidate, Formula):
        notices += candidate.notices
    if margins.rounded:
        notices.append(f"{ROUNDED}, which may limit its LRE; use the functions of mpmath or NumPy")
    if answer.n is None:
        largest = max(margins.keys() - margins.errors.keys(), default=margins.top)
        notices += quantity_notices(label, candidate, margins.law, largest, margins.quantity, estimator)
    setting = margins.law.name, margins.quantity, label, float(margins.target)
    return SufficientN(*setting, **answer._asdict(), notices=merge_notices(notices), estimator=estimator.name)
