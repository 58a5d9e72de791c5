"""Sampling without replacement: the moments of a sum over the cells of a random table whose margins are fixed.

Each cell's count is hypergeometric. Rarefaction takes one row of such a table, whose sum is the depth.

moments.py       the mean and the variance for any term, by the cheaper of two routes
expansion.py     the first route: the cells' coefficients on the Hahn polynomials give all covariances
hahn.py          those coefficients for one cell, from a window of likely counts or from a Taylor polynomial
left_out.py      a bound on the covariances of the orders that were not computed
convolution.py   the second route, for one row in which two cells hold nearly everything
blocks.py        the mean of the sum of x ln x alone, for whole blocks of cells at once
polynomials.py   polynomials in falling factorials, whose expectations are exact
missed.py        the expected number of species that a subsample misses, however small
ties.py          whether the sum of x ln x equals its mean exactly
table.py         the margins, and a term's values at the counts
steering.py      precisions, lengths and costs; no bound depends on them

docs/mathematics/margins.md proves the bounds; comments cite its rules by name.
"""
