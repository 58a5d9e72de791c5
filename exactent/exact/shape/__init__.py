"""The skewness and the kurtosis at any n.

A multinomial sample is a set of independent Poisson counts, conditioned on their total. Two routes fix that total:

    route          serves                         cost grows with            rule
    convolution    small n                        sqrt(n), distinct cells    CONVOLUTION
    conditioning   all but small n                distinct cells             CONDITIONING

Conditioning adds up the cumulants of Poisson cells, each expanded in its mean by one of two methods:

    poisson_cells.by_window    a small expected count    POISSON-WINDOW
    poisson_cells.by_taylor    a large expected count    POISSON-TAYLOR

`dispatch.enclose_shape` takes the cheaper route. `plan` chooses lengths and precisions, and `costs` estimates seconds.
Those two work in floats, and no bound rests on them. docs/mathematics/shape.md proves the rules.
"""
