"""The names of the known slips, and what the user is told of each."""

from typing import TypeAlias

from exactent.arithmetic.interval import Interval

BITS = 100
LAST_ORDER = 6

Slips: TypeAlias = tuple[str, ...]
Candidate: TypeAlias = tuple[Slips, Interval]  # the value that some slips give together

BASE_SLIPS = {"e": "nats", "2": "bits", "10": "base-10", "k": "normalized"}
OTHER_ESTIMATOR, PSEUDOCOUNT = "estimator:", "pseudocount:"  # each is followed by a name or a number
USE_ESTIMATOR = "to verify code that takes counts and returns their entropy, give --estimator plug-in"

_EXPLANATIONS = {
    "nats": "the values are in nats: give --base e",
    "bits": "the values are in bits, not nats: give --base 2",
    "base-10": "the logarithms are to base 10: give --base 10",
    "normalized": "the entropy is normalized to H / ln k: give --base k",
    "n-minus-1": "n - 1 stands for n",
    "standard-deviation": "a standard deviation stands for the variance",
    "plain-kurtosis": "the kurtosis stands for the excess kurtosis, which is 3 less",
    "leading-term": "the leading term of the series stands for the exact value",
    "basharin-as-printed": "Basharin's formula as the paper prints it, which mixes two bases of the logarithm",
    "misprinted-variance": "Hutcheson's variance with the paper's misprint in its second sum",
    "no-covariance": "the asymptotic variance without its covariance sum",
    "zero-cells-in-k": "zero cells are counted in the k of the series",
    "series-order-0": f"the code takes the entropy of the law, not the mean entropy of n draws; {USE_ESTIMATOR}",
    "one-argument": f"the function cannot be called as f(p, n); {USE_ESTIMATOR}",
    "two-arguments": "the function cannot be called as f(counts); to verify a mean f(p, n), leave out --estimator",
    "n-as-a-count": "the first number of the line, n, is taken for one more count",
    "n-as-base": "the second argument, n, is taken for the base of the logarithm",
    "n-as-second-law": "the second argument, n, is taken for a uniform law, and the value is the divergence from it",
    "empty-cells-dropped": "empty cells are dropped, where the definition counts them in k",
    "empty-cells-counted": "empty cells are counted, where the definition counts only those seen",
    "correction-in-nats": "a correction in nats is added to an entropy in another base",
    "k-for-k-minus-1": "the correction is k / 2n, not (k - 1) / 2n",
    "digamma-of-n": "psi(n) stands for ln n, which is another convention",
    "exponential": "the values are exp(H), the effective number of species",
    "dominance": "the values are the chance of a match, which is 1 less the index",
    "inverse-dominance": "the values are 1 over the chance of a match",
    "overflow": "large counts go far wrong where small ones do not, as when whole numbers overflow 32 or 64 bits",
    "log-of-zero": "empty cells give no number, as 0 ln 0 does: leave them out of the sum",
    "unseen-part-cancels": "with few singletons, -ln A less its first n - 1 terms cancels: sum the remaining terms",
    "share-near-1": "digits are lost where one cell holds nearly all, as when its share is rounded: use log1p",
} | {f"series-order-{r}": f"the series of order {r} stands for the exact value" for r in range(1, LAST_ORDER + 1)}


def explanation(slip: str) -> str:
    detail = slip.partition(":")[2]
    if slip.startswith(OTHER_ESTIMATOR):
        return f"the values are those of another estimator: give --estimator {detail}"
    if slip.startswith(PSEUDOCOUNT):
        return f"the values are the plug-in entropy after {detail} is added to each count"
    return _EXPLANATIONS[slip]
