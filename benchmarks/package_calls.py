"""The calls of other packages that packages.py verifies. Each function imports its package, and lists its calls."""

import math
import shutil
import subprocess
from functools import partial
from importlib.metadata import version
from typing import NamedTuple

import numpy as np

MOST_OBSERVATIONS = 3_000_000  # code that takes the observations themselves skips larger samples
LARGEST_LISTED_DIMENSION = 8  # and code that lists all D! patterns skips larger D


class Call(NamedTuple):
    """`how` holds the keywords of `verify` that run it."""

    package: str
    version: str
    name: str
    how: dict


def scipy_calls():
    from scipy.stats import entropy

    return [Call("SciPy", version("scipy"), "stats.entropy", {"estimator": "plug-in", "function": entropy})]


def scikit_bio_calls():
    from skbio.diversity import alpha

    functions = [
        ("shannon", "plug-in", alpha.shannon),
        ("simpson(finite=True)", "simpson", partial(alpha.simpson, finite=True)),
        ("renyi(order=2)", "renyi:2", partial(alpha.renyi, order=2)),
        ("tsallis(order=2)", "tsallis:2", partial(alpha.tsallis, order=2)),
        ("sobs", "richness", alpha.sobs),
    ]
    return [
        Call("scikit-bio", version("scikit-bio"), name, {"estimator": ours, "function": function})
        for name, ours, function in functions
    ]


def infomeasure_calls():
    import infomeasure

    def estimate(approach, counts):
        if counts.sum() > MOST_OBSERVATIONS:
            return None
        keywords = {"K": len(counts)} if approach == "nsb" else {}
        return infomeasure.entropy(np.repeat(np.arange(len(counts)), counts), approach=approach, base="e", **keywords)

    names = {"discrete": "plug-in", "grassberger": "grassberger-1988", "shrink": "shrinkage"}
    for name in ("miller_madow", "zhang", "bonachela", "chao_shen", "chao_wang_jost", "nsb"):
        names[name] = name.replace("_", "-")
    return [
        Call("infomeasure", version("infomeasure"), name, {"estimator": ours, "function": partial(estimate, name)})
        for name, ours in names.items()
    ]


def r_calls():
    start = ["Rscript", "--default-packages=NULL", "-e"]
    ask = [*start, 'cat(format(utils::packageVersion("entropy")), "on R", format(getRversion()))']
    found = subprocess.run(ask, capture_output=True, text=True, check=False) if shutil.which("Rscript") else None
    if found is None or found.returncode:
        raise ImportError("no Rscript with the package entropy")
    script = 'cat(sprintf("%.17g", entropy::entropy(scan("stdin", quiet = TRUE), method = "{}", verbose = FALSE)))'
    names = {"ML": "plug-in", "MM": "miller-madow", "CS": "chao-shen", "shrink": "shrinkage"}
    names["Jeffreys"] = "dirichlet:1/2"
    return [
        Call("R's entropy", found.stdout, name, {"estimator": ours, "command": [*start, script.format(name)]})
        for name, ours in names.items()
    ]


def series_call(package, name, function, base, target="permutation-entropy"):
    return Call(package, version(package), name, {"target": target, "function": function, "base": base})


def ordpy_calls():
    import ordpy

    def entropy(x, dimension, delay):
        return ordpy.permutation_entropy(x, dx=dimension, taux=delay)

    def complexity(x, dimension, delay):
        return ordpy.complexity_entropy(x, dx=dimension, taux=delay)[1]

    return [
        series_call("ordpy", "permutation_entropy", entropy, "k"),
        series_call("ordpy", "complexity_entropy", complexity, "e", "complexity"),
    ]


def antropy_calls():
    from antropy import perm_entropy

    return [
        series_call("antropy", "perm_entropy", perm_entropy, 2),
        series_call("antropy", "perm_entropy(normalize=True)", partial(perm_entropy, normalize=True), "k"),
    ]


def entropy_hub_calls():
    from EntropyHub import PermEn

    def output(index, x, dimension, delay, **options):
        if dimension > LARGEST_LISTED_DIMENSION:
            return None
        return PermEn(x, m=dimension, tau=delay, **options)[index][-1]

    return [
        series_call("EntropyHub", "PermEn: Perm", partial(output, 0), 2),
        series_call("EntropyHub", "PermEn: Pnorm", partial(output, 1), "k"),
        series_call("EntropyHub", "PermEn(Norm=True): Pnorm", partial(output, 1, Norm=True), "k"),
    ]


def neurokit_calls():
    from neurokit2 import entropy_permutation

    def entropy(x, dimension, delay, **options):
        return entropy_permutation(x, delay=delay, dimension=dimension, **options)[0]

    return [
        series_call("NeuroKit2", "entropy_permutation(corrected=False)", partial(entropy, corrected=False), 2),
        series_call("NeuroKit2", "entropy_permutation", entropy, "k"),
        series_call("NeuroKit2", "entropy_permutation(base=e)", partial(entropy, base=math.e), "k"),
    ]


def pyentrp_calls():
    from pyentrp.entropy import permutation_entropy

    return [
        series_call("pyentrp", "permutation_entropy", permutation_entropy, 2),
        series_call(
            "pyentrp", "permutation_entropy(normalize=True)", partial(permutation_entropy, normalize=True), "k"
        ),
    ]


def scikit_learn_calls():
    """Each function runs over the suite, and on one table that is too large for a suite."""
    from scipy.sparse import coo_matrix
    from sklearn.metrics.cluster import adjusted_mutual_info_score, expected_mutual_information

    def expected(table):
        filled = table[table.any(axis=1)][:, table.any(axis=0)]  # as the tables that it makes itself are
        return expected_mutual_information(filled, int(table.sum()))

    def adjusted(table):
        rows, columns = np.nonzero(table)
        return adjusted_mutual_info_score(*(np.repeat(labels, table[rows, columns]) for labels in (rows, columns)))

    def calls(name, function, target, large):
        over_suite = {"function": lambda table: function(table) if table.sum() <= MOST_OBSERVATIONS else None}
        on_large = {"results": [{"table": large, "value": function(large)}]}
        return [
            Call("scikit-learn", version("scikit-learn"), name, {"target": target} | x) for x in (over_suite, on_large)
        ]

    # Each labelling has 3000 items, and merges a different pair of them.
    items = np.arange(3000)
    singletons = coo_matrix((np.ones_like(items), (np.maximum(items - 1, 0), np.minimum(items, 2998)))).toarray()
    two_by_two = np.array([[3, 2], [2, 3]]) * 10**7
    return [
        *calls("expected_mutual_information", expected, "expected-mutual-information", two_by_two),
        *calls("adjusted_mutual_info_score", adjusted, "adjusted-mutual-information", singletons),
    ]
