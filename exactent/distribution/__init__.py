"""The distribution of the plug-in entropy, and the exact test of fit.

Certified:
    tails         cdf, sf and quantile
    fit           the test of fit; `pairing` matches counts to a law's cells, and `p_value` encloses its p-value
    nearby        what both need for a law with irrational probabilities
    overview      the error of each model, from `model_bounds` and `kolmogorov`
    curves        the points at which the distribution is plotted

In double precision:
    models        the continuous models of a law and n, from `families` and `johnson`
    simulation    many samples, drawn by `sampling` and summarized by `estimates`

`steps` reports the progress and the time of work that has many parts.
"""
