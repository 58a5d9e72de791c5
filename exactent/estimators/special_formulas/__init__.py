"""What does not come from a cell's term.

nonadditive.py   the estimators that are not sums over cells
nsb.py           the one that needs quadrature, and is not proved; nsb_in_doubles.py gives its first 10 digits
in_doubles.py    the estimators of nonadditive.py on many samples at once, for simulations
missed.py        biases that fall like exp(-n p), and so are too small to be found as differences
"""
