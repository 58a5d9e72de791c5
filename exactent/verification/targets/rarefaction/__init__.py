"""An estimator's moments over the subsamples of a sample, drawn without replacement.

target.py     the definition
case.py       a sample and a depth, with the enclosures of the moments
suite.py      the graded cases
mistakes.py   the common mistakes, and the values that they give
"""
