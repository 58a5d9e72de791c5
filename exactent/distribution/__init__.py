"""The distribution of the plug-in entropy, and the exact test of fit.

Certified:
    tails         cdf, sf and quantile
    fit           the test of fit; `pairing` matches counts to a law's cells, and `p_value` encloses its p-value
    nearby        what both need for a law with irrational probabilities
    overview      how wrong each model is, by `model_bounds` and `kolmogorov`
    curves        the points of its picture

In doubles:
    models        the continuous models of a law and n, from `families` and `johnson`
    simulation    many samples, drawn by `sampling` and summed up by `estimates`

`steps` reports the progress and the time of work that has many parts.
"""
