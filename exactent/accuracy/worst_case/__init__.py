"""The largest error of an estimator's mean over every law on k cells.

The error is a sum of e(p) over the cells, where e is a cell's mean less its target. So one function of one variable is
enclosed, and the laws are searched with that.

worst_case.py     the public function and its result
sample_size.py    the n from which the plug-in's bias is within a limit
bounds.py         the two bounds at one n, from the steps below
problem.py        what is asked at one n, and the error of one law
target.py         a cell's share of the entropy, or of a series for the mean
cell_mean.py      a cell's mean over a piece of the range of p, as a polynomial
pieces.py         cuts the range into pieces, on each of which e is a polynomial
envelope.py       two broken lines, between which e lies
branching.py      the upper bound from those lines, by branch and bound
short_law.py      a law that nearly attains it, with few and short weights

docs/mathematics/worst-case.md proves the bounds.
"""
