"""The permutation entropy and the statistical complexity of a series. The two targets share their suite.

target.py     the two definitions
case.py       a series with its dimension and delay, and the enclosures of the two values
counting.py   the counts of its ordinal patterns, by the definition and by mistaken rules
suite.py      the graded series
mistakes.py   the common mistakes, and the values that they give
symptoms.py   the causes that show in which series fail
"""
