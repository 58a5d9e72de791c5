"""Rarefaction: an estimator's moments over all subsamples that are drawn without replacement.

rarefy.py       `rarefy`, and the points of a study of many samples and depths
samples.py      the samples and the depths that a user gave
subsamples.py   one sample at one depth: which formula or engine encloses the moments
results.py      `Rarefaction`, and a table of them
"""
