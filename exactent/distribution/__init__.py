"""The distribution of the plug-in entropy.

Certified: `tails` (cdf, sf, quantile), `fit` (the exact test of fit), and `overview` (how wrong each model is).
In doubles: `models`, with its `families` and `johnson`, and `simulation`, with its `estimates`.
"""
