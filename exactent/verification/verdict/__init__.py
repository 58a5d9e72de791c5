"""A value that is claimed for a case, and the verdict on it. Nothing here knows of any one target.

values.py     a value as it was given, and the digits that it prints
claims.py     `Case`, an input whose true values can be enclosed, and `Claim`, a value for one
standard.py   what a value has to reach
verdicts.py   the three verdicts, and the row that reports a claim
judging.py    the verdict on the claims of one case
rough.py      the same, where only some digits of the true value can be had
rows.py       the verdicts on all the claims of a run
"""
