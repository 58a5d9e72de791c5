"""Proofs of a claim about the plug-in's moments at every n of a range, which may have no upper end.

taylor_model.py   a function of n over a short range, as a polynomial with an error bound
asymptotic.py     a function of n from some n on, as a sum of powers of n and of ln n
series_tools.py   the logarithm, the exponential and the powers of either
interpolation.py  the bias or the variance between certified values
moments.py        the bias and the variance over any range: by their series where it serves, else by interpolation
proof.py          splits the n into ranges until each decides the claim
claims.py         the claims: an LRE of at least D, and an rmse of at most E
exact_zeros.py    finds the parts of a formula that are exactly 0 for a uniform law
best_constant.py  the constant of a series' remainder

docs/mathematics/all-n.md proves the bounds.
"""
