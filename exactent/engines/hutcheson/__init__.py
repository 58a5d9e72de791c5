"""Hutcheson's sums for the plug-in's mean and variance.

sums.py           the sums, from the expectations of single cells and of pairs
expectations.py   each expectation, truncated to a window of likely counts, with its binomial in log space
costs.py          the precision, the estimates of time and memory, and the limits; no bound depends on them
floating.py       the sums as printed, in floating point, for `limits --arithmetic`; nothing there is certified

They use none of the expansions of method "auto", so they are an independent check on it.
docs/mathematics/hutcheson.md proves the bounds.
"""
