"""An estimator's value on a sample of counts.

target.py     the definition
case.py       a sample, with the enclosure of the value
suite.py      the graded samples
mistakes.py   the common mistakes, and the values that they give
symptoms.py   the causes that show in which samples fail
"""
