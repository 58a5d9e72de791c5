"""Enclosures of the tails of the entropy, and of the G statistic. The proofs are in docs/mathematics/tails.md.

Both are a sum over the cells, T (`statistic`). A route encloses P(T < t) and P(T >= t) at an exact threshold
(`logsum`). `dispatch` tries the routes in this order, and keeps the intersection of what they give:

==========  =====================================  ================================  ======================
route       method                                 serves                            gives
==========  =====================================  ================================  ======================
rationals   every value of T, with its exact mass  small n, or 2 or 3 cells          any number of digits
listing     the likely outcomes of two halves of   up to about 6 cells; more if      about 12 digits
            the cells (`halves`), paired by a      they are equal or n is small
            sort: meet in the middle
fourier     the characteristic function of the     any k                             3 to 5 digits; the
            tilted law (`tilting`), against                                          width falls as 1/time
            polynomials above and below a step
==========  =====================================  ================================  ======================

The last two work on independent Poisson cells, given that their total is n, inside a `box` of likely counts. They
run in doubles, with only the operations whose rounding can be bounded (`doubles`). `questions` puts a tail or a
quantile to any route.

`steering` and `dispatch` only choose, in plain floats. A poor choice costs time or width, and never the proof.
"""
