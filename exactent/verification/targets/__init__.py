"""What can be verified. A target is one definition: its suite, its call, its reference and its common mistakes.

target.py      what a definition holds
options.py     what a user states beside the values: the base, the estimator, the tie rule and so on
catalogue.py   the targets by name; a new one gets a line here
tables.py      the claims in a table of results
cells.py       Python's results as such a table, and lists in its cells

moments/       the moments of the entropy of n draws from a law
estimator/     an estimator's value on a sample of counts
ordinal/       the permutation entropy and the statistical complexity of a series
information/   the expected and the adjusted mutual information of a contingency table
rarefaction/   an estimator's moments over subsamples
fit/           the exact p-value of a test of fit

In each of these folders, target.py is the definition.
"""
