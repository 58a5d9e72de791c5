"""The expected and the adjusted mutual information of a contingency table. The two targets share their suite.

target.py     the two definitions
case.py       a table, with the enclosures of the two values
suite.py      the graded tables
mistakes.py   the common mistakes, and the values that they give
"""
