"""Estimators of entropy and diversity: their certified values on counts, and their exact moments under a law.

definitions.py    the names, and each sum over cells as one formula in the count
terms.py          such a formula as polynomials times atoms, which gives its value, its table and its Taylor series
atoms.py          the logarithm, the digamma function and the power, in those three forms
nonadditive.py    the estimators that are no sums over cells; nsb.py has the one that needs quadrature
values.py         `entropy`: an estimator's value on counts
observed.py       `entropy_table`: those values for many samples, with the interval of confidence.py
moments.py        `moments` and its like; request.py chooses how each quantity is enclosed
sums/             the mean and the variance of any sum over cells
choosing/         `rank_estimators`: their errors side by side, and the n that an error needs

docs/estimators.md has the definitions, and docs/mathematics/estimators.md proves the bounds.
"""
