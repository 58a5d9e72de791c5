"""The mean and the variance at any n, as sums over the cells.

With f(x) = x ln x, both follow from E f(N), Var f(N) and a few coefficients e_r of each cell's count N.
`mean_and_variance` first uses `quadrature` to replace each crowded band of probabilities by a few nodes. It then gives
every remaining cell or node to one of three kernels.

================  =====================================================  ============================================
kernel            method                                                 used for
================  =====================================================  ============================================
`beta_integrals`  asymptotic sums in 1/(n p), with explicit remainders   n p above about 2.3 times the digits, plus 30
`windows`         sums over the likely counts, of rows that cells share  smaller n p: many cells, or the mean alone
`draws`           differences of E f(N) in the number of draws           smaller n p: few cells, or many digits
================  =====================================================  ============================================

`columns` adds up what the kernels find. `steering` sets the tolerances, and `plan` chooses bands and kernels by the
models in `costs`; no bound depends on those three. docs/mathematics/variance.md proves the rules.
"""
