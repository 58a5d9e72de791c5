"""Hutcheson's sums for the plug-in's mean and variance.

sums.py       the sums in intervals, with binomials in log space
floating.py   the sums as printed, in floating point, for `limits --arithmetic`; nothing there is certified
"""
