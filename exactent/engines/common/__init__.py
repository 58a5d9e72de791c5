"""What the engines share.

cells.py         a law as cells of whole weights, and sums over those cells
windows.py       the weights of the likely counts: binomial, Poisson and hypergeometric
convolution.py   the moments of a sum over cells, from a product of Poisson cells
bands.py         cells of neighbouring probabilities, which enter a shared expansion by their power sums
prices.py        the times of basic operations, from which each engine estimates its running time
sizes.py         rough sizes of the moments, from which the engines choose their precision
"""
