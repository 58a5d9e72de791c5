"""The options that commands share, so that each is spelled and explained once.

common.py            digits, base, estimators, output and pictures; `bundle` makes several options one argument
reading_options.py   how files are read, and which samples they give
pattern_options.py   the ordinal patterns of a series
formula_options.py   an approximation of one's own
tail_options.py      the certified distribution and the test of fit
variance_options.py  the plain Normal interval or test
target_options.py    what `verify` and `reference` are about
grid_options.py      running a grid of laws and sizes, with its journal
cluster.py           a Dask cluster for such a grid
"""
