"""The mean and the variance of a sum over cells, T = sum of g(N_l), for any term g.

sum_moments.py    rounds the law, and takes the cheaper of two routes
plan.py           the estimates of length and cost that steer; no bound rests on them
expansion.py      the first route: each cell's Krawtchouk coefficients give all covariances, in linear time
windows.py        a cell's coefficients from the table of g on its likely counts, for any g
taylor.py         a cell's coefficients from the Taylor polynomial of g, at a cost that falls as n grows
alternating.py    what a factor (-1)^x adds in such cells
cell.py           what those kernels take and give

The second route is common/convolution.py, for few cells or two that hold nearly all draws.

docs/mathematics/estimators.md proves the bounds; comments cite its rules by name.
"""
