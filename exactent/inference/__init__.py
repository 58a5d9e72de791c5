"""From series and counts to entropies, intervals and tests. Nothing here is certified.

Patterns: `ordering` turns users' data into arrays, `embedding` cuts them into windows, `symbols` numbers those, and
`patterns` holds the result. `windows` follows the entropy along a series.

Intervals: `estimate` gives an entropy its variance and bias, and `serial` adds what dependent patterns contribute.

Two samples: `hypothesis` chooses between the Normal model and `permutation`, and `pairs` tests many at once.

One series: `white_noise` shuffles it, and `limit_law` gives the law that its statistic tends to.
"""
