"""The mean and the variance of a sum over cells, T = sum of g(N_l), for any term g.

sum_moments.py    rounds the law, and takes the cheaper of two routes
expansion.py      the first route: the cells' Krawtchouk coefficients give all covariances, in linear time

The second route is common/convolution.py, for few cells or two that hold nearly all draws. In the first, a cell is
taken alone or in a band of neighbours, which share their work:

                  alone        in a band        used for
from a table      windows.py   band_window.py   any g; the cost grows with the count's variance
from a series     taylor.py    band_taylor.py   a named g at large counts; the cost falls as n grows

cell.py           what a single cell's kernel gives, and the term's table
alternating.py    what a factor (-1)^x adds in single cells that take a series
bands.py          the sums over a band's cells, from the expansions that its kernel gives
plan.py           the precisions, and the lengths and costs of single cells; no bound depends on them
band_plan.py      which cells form bands; no bound depends on it
band_costs.py     the kernel, length and precision of a band, and its cost; no bound depends on them

docs/mathematics/estimators.md proves the bounds; comments cite its rules by name.
"""
