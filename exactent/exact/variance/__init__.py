"""The mean and the variance at any n, as sums over the cells.

`windows` serves cells of small n p, and `beta_integrals` those of large n p. `dispatch` adds their sums, and
`steering` chooses the lengths. docs/mathematics/variance.md proves the rules.
"""
