"""Tests of equal entropy.

samples       one side of a test: counts, or the patterns of a series
hypothesis    `counts_test` and `series_test`, which choose between the Normal model and permutations
permutation   the permutation test of two samples
pairs         every pair of several samples
"""
