"""The comparison layer: how accurate approximations and estimators are, measured against certified values.

lre.py                 the certified log relative error
references.py          the certified values that errors are measured against
approximations/        what may be scored: named approximations, formulas and users' functions
comparison.py          `compare`: the LRE over a grid of laws and sizes
search.py              the one search over n
all_n/                 proofs at every n of a range, with no upper end
limits/                `sufficient_n`: the n from which an approximation holds
arithmetic_limits.py   where Hutcheson's formulas break in floating point
ranking/               `rank_estimators`: estimators by their error, and the n that an error needs
worst_case/            `worst_case`: the largest error over all laws
"""
