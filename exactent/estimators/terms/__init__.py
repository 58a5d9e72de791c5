"""A cell's term, as a function of its count.

setting.py    the vocabulary in which the catalogue writes the named terms
algebra.py    such a term as polynomials times atoms, which gives its value, its table and its Taylor series
atoms.py      the logarithm, the digamma function and the power, in those three forms
tables.py     a term's sum over a sample, from tables that all samples share
custom.py     a user's term, which the evaluator of formulas encloses
"""
