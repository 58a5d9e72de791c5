"""The causes of the failures that packages.py finds."""

from collections.abc import Callable
from typing import NamedTuple

from exactent.verification.targets.ordinal.counting import has_tie, ranks_by
from exactent.verification.verdict.verdicts import ONLY_ROUNDING


class Cause(NamedTuple):
    """Found by reading the package's source. It explains the failures that `covers(call, case, row)` takes."""

    title: str
    covers: Callable
    text: str


def only(package, *names, where=lambda counts, row: True):
    return lambda call, case, row: call.package == package and call.name in names and where(case.listed, row)


def noted(words):
    """The failures whose error message holds these words."""
    return lambda call, case, row: any(word in row["note"] for word in words)


def named(package, name):
    return lambda call, case, row: (call.package, call.name) == (package, name)


def has_ties(call, case, row):
    return has_tie(ranks_by(case.series), case.windows)


# A failure gets the first that covers it.
OF_ESTIMATORS = [
    Cause(
        "Whole numbers overflow",
        only("scikit-bio", "simpson(finite=True)", where=lambda counts, row: max(counts) > 46_341),
        "The products x (x - 1) and n (n - 1) are formed in the array's own type, and wrap around. That starts near "
        "a count of 46,000 in `int32`, and 3e9 in `int64`. Counts given as floats do not overflow.",
    ),
    Cause(
        "The term for unseen species cancels",
        only("infomeasure", "chao_wang_jost", where=lambda counts, row: 0 < 5 * counts.count(1) <= counts.count(2)),
        "The formula is evaluated as printed: -ln A less the first n - 1 terms of its series, times (1 - A)^(1 - n). "
        "With few singletons and many doubletons the difference is all rounding, and the factor is huge.",
    ),
    Cause(
        "NSB gives no number",
        only("infomeasure", "nsb", where=lambda counts, row: row["lre"] is None),
        "Its range of integration is empty where k is 1, and it declines a sample whose n equals k. On the larger "
        "samples the weight of its integral, which is wrong as below, overflows.",
    ),
    Cause(
        "NSB takes another integral",
        only("infomeasure", "nsb"),
        "Each cell's term of the log evidence is multiplied by its count, and the integral over the prior's "
        "strength stops at ln k, not at infinity. Empty cells are also left out of the posterior mean. Our reference "
        "here comes by quadrature, and is not proved.",
    ),
    Cause(
        "Empty cells are not counted",
        only("infomeasure", "shrink", "bonachela", where=lambda counts, row: 0 in counts),
        "A convention, not an error. The function takes observations, so its k is the number of cells seen.",
    ),
    Cause(
        "A pseudocount is not the posterior mean",
        only("R's entropy", "Jeffreys"),
        "A convention, not an error. It is the entropy of the posterior's mean law, where `dirichlet:1/2` is the "
        "posterior's mean entropy.",
    ),
    Cause(
        "A tiny share is lost",
        only("R's entropy", "CS", where=lambda counts, row: row["lre"] is None and sum(counts) > 2**54),
        "1 - p rounds to 1 for a singleton, so its chance of being seen, 1 - (1 - p)^n, is 0, and is divided by.",
    ),
    Cause(
        "A share near 1 is rounded",
        lambda call, case, row: row["note"] == ONLY_ROUNDING,
        "The largest share is rounded to a double before its logarithm or power is taken. The absolute error stays "
        "below 1e-15, so these values pass unless `--min-lre` is given.",
    ),
]

OF_SERIES = [
    Cause(
        "Short series are refused",
        noted(["must be a numpy vector", "dimension * delay should be lower"]),
        "EntropyHub asserts that a series has more than 10 values. NeuroKit2 asks for D * delay values, where a window "
        "needs (D - 1) * delay + 1. Both raise an error, and give no wrong number.",
    ),
    Cause(
        "A function that NumPy 2 has removed",
        noted(["has no attribute 'math'"]),
        "With `Norm=True`, EntropyHub calls `np.math.factorial`, and raises an error.",
    ),
    Cause(
        "21! is past 64 bits",
        noted(["loop of ufunc"]),
        "The normalization takes `np.log2(math.factorial(D))`. From D = 21 that integer fits none of NumPy's types, "
        "and the call raises an error.",
    ),
    Cause(
        "The entropy is divided by D - 1",
        named("EntropyHub", "PermEn: Pnorm"),
        "A convention, not an error. By default `Pnorm` is the entropy in bits over D - 1, and can exceed 1.",
    ),
    Cause(
        "The normalization ignores the base",
        named("NeuroKit2", "entropy_permutation(base=e)"),
        "`base` reaches the entropy, but the divisor is always log2 D!. The result is too small by a factor of ln 2.",
    ),
    Cause(
        "NaN is ranked as a value",
        lambda call, case, row: case.has_gap,
        "`argsort` puts NaN last, so a gap counts as the largest value of each window that holds it. antropy returns "
        "NaN at D = 3 and 4, where it has code of its own, and that passes.",
    ),
    Cause(
        "Integers are converted to doubles",
        lambda call, case, row: case.dtype == "int64" and max(case.series) > 2**53,
        "The windows are copied into an array of doubles, in which neighbouring integers past 2^53 tie.",
    ),
    Cause(
        "The sort is not stable",
        has_ties,
        "The windows are ranked by NumPy's default `argsort`, which is not stable. On a processor with AVX2 it "
        "reorders ties from D = 4, by neither tie rule. The result therefore depends on the machine.",
    ),
]

OF_INFORMATION = [
    Cause(
        "Log-factorials cancel",
        lambda call, case, row: row["n"] >= 10**5,
        "Each hypergeometric probability is the exponential of a sum of nine log-factorials, which are as large as "
        "N ln N. Their rounding errors become the probability's relative error. Values with an LRE from 6 "
        "to 10 pass, and are listed too.",
    ),
    Cause(
        "The adjustment cancels",
        named("scikit-learn", "adjusted_mutual_info_score"),
        "Where nearly all clusters are singletons, the mutual information, its expected value and the entropies are "
        "all close to ln N. Their differences are tiny, and the rounding error of the expected value swamps them.",
    ),
]
