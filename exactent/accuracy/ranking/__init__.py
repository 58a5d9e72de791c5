"""Which estimator, at which n?

ranking.py      `rank_estimators`, and the points of its grid
sufficient.py   the n from which an estimator's rmse stays within a limit
simulated.py    the errors of the estimators that are not sums over cells, from samples
"""
