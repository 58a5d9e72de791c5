"""The exact p-value of a multinomial test of fit.

target.py     the definition
case.py       counts and a law, with the enclosure of the p-value
suite.py      the graded cases
outcomes.py   all the outcomes of a small case, in doubles, for the diagnosis
mistakes.py   the common mistakes, and the values that they give
"""
