"""What may be scored against certified values.

candidates.py       reads a name, a formula or a function, and encloses it at one n
callables.py        users' functions, called with doubles or with mpmath numbers
wide_numbers.py     those mpmath numbers, on which code for NumPy runs unchanged
wrong_quantity.py   the notice for an approximation that is near another quantity than the one it was scored against
"""
