"""The mean of the plug-in entropy in one line of SciPy."""

from scipy.special import entr
from scipy.stats import binom


def mean(p, n):
    return sum(binom.expect(lambda x: entr(x / n), (n, q)) for q in p)
