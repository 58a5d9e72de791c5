"""The names of the known slips, and what the user is told of each."""

from typing import TypeAlias

from exactent.arithmetic.interval import Interval

BITS = 100
LAST_ORDER = 6

Slips: TypeAlias = tuple[str, ...]
Candidate: TypeAlias = tuple[Slips, Interval]  # the value that some slips give together

BASE_SLIPS = {"e": "nats", "2": "bits", "10": "base-10", "k": "normalized"}
USE_ESTIMATOR = "to verify a function that takes counts and returns their entropy, give --estimator plug-in"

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
    "series-order-0": f"this is the entropy of the law, not the mean entropy of n draws from it; {USE_ESTIMATOR}",
    "one-argument": f"the function cannot be called as f(p, n); {USE_ESTIMATOR}",
    "n-as-base": "the second argument, n, is taken for the base of the logarithm",
    "n-as-second-law": "the second argument, n, is taken for a uniform law, and the value is the divergence from it",
} | {f"series-order-{r}": f"the series of order {r} stands for the exact value" for r in range(1, LAST_ORDER + 1)}


def explanation(slip: str) -> str:
    return _EXPLANATIONS[slip]
