"""The common mistakes in computing a moment."""

from collections.abc import Iterable

from exactent.arithmetic.interval import Interval
from exactent.verification.diagnosis.mistakes import Candidate, KnownMistakes
from exactent.verification.targets.moments.case import MomentCase
from exactent.verification.verdict.claims import Claim

_LAST_ORDER = 6
_USE_ESTIMATOR = "to verify code that takes counts and returns their entropy, give --estimator plug-in"
_EXPLANATIONS = {
    "n-minus-1": "n - 1 is used in place of n",
    "plain-kurtosis": "the values are the kurtosis, not the excess kurtosis, which is 3 less",
    "leading-term": "the values are the leading term of the series in 1/n, and not exact",
    "basharin-as-printed": "Basharin's formula as Chagas et al. print it, which mixes two bases of the logarithm",
    "misprinted-variance": "Hutcheson's variance with the misprint of Chagas et al. in its second sum",
    "no-covariance": "the values are the asymptotic variance without its sum of covariances",
    "zero-cells-in-k": "cells of probability 0 are counted in the k of the series",
    "series-order-0": f"the code takes the entropy of the law, not the mean entropy of n draws; {_USE_ESTIMATOR}",
    "one-argument": f"the function cannot be called as f(p, n); {_USE_ESTIMATOR}, or else name a --target",
    "n-as-a-count": "the first number of the line, n, is taken for one more count",
    "n-as-base": "the second argument, n, is taken for the base of the logarithm",
    "n-as-second-law": "the second argument, n, is taken for a uniform law, and the value is the divergence from it",
} | {
    f"series-order-{order}": f"the values are the series in 1/n up to order {order}, and not exact"
    for order in range(1, _LAST_ORDER + 1)
}


class MomentMistakes(KnownMistakes[MomentCase]):
    explanations = _EXPLANATIONS
    wrong_call = "one-argument"
    has_one_formula = False  # code may turn from exact sums to a series at some n

    def candidates(self, claim: Claim[MomentCase], truth: Interval, *, passed: bool) -> Iterable[Candidate]:
        from exactent.verification.targets.moments import formulas

        return formulas.mistaken_values(claim.case, claim.quantity, _LAST_ORDER, with_misprint=not passed)
