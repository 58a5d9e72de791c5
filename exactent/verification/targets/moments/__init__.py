"""The moments of the entropy of n draws from a law.

target.py     the definition
case.py       a law and n, with the enclosures of its moments
suite.py      the graded cases
table.py      a table of moments, whose law and n may come from options
mistakes.py   the common mistakes
formulas.py   the values that they give; it needs sympy, and is imported on first use
"""
