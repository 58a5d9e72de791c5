"""The skewness and the kurtosis at any n.

A multinomial sample is a set of independent Poisson counts, conditioned on their total. Two routes fix that total:

    route          used for                                        cost grows with           rule
    convolution    few cells at a small n; one dominant cell       cells, sqrt(other draws)  CONVOLUTION
    conditioning   many cells, or a large n                        bands, a little by cell   CONDITIONING

The convolution is the shared one, in `common`. `conditioning` adds up the cumulants of the Poisson cells. Cells with
neighbouring expected counts form a band, which shares one expansion (`bands`, rule BAND). One of two kernels gives it:

    poisson_window    expected counts up to a few times the bits    POISSON-WINDOW
    poisson_taylor    larger ones                                   POISSON-TAYLOR

`central_moments.enclose_shape` takes the cheaper route. `plan` chooses bands, lengths and precisions, and `costs`
estimates times. Those two work in floats, and no bound depends on them. docs/mathematics/shape.md proves the rules.
"""
