"""Enclosures of the tails of the entropy and of the statistics of fit. The proofs are in docs/mathematics/tails.md.

Each is a sum over the cells, T (`statistic`, with its four `terms`). A route is a method that encloses P(T < t) and
P(T >= t) at an exact threshold (`logsum`). `questions` asks any route for a tail or a quantile, and combines the
bounds that the routes prove.

==========  =====================================  ================================  ======================
route       method                                 used for                          gives
==========  =====================================  ================================  ======================
rationals   every value of T, with its exact mass  small n                           any number of digits
collisions  how many cells hold 2, 3, ... draws    equal cells that outnumber n      10 digits or many more
listing     the likely outcomes of two halves of   up to about 6 cells; more if      about 12 digits
            the cells (`halves`), paired by a      they are equal or n is small
            sort: meet in the middle
two_cells   sums of binomial terms, in intervals   2 cells, at any depth             any number of digits
lines       the same in doubles, for each count    3 or 4 cells, at any depth        about 11 digits
            of the other cells
fourier     the characteristic function of the     any k                             3 to 5 digits; the
            tilted law (`tilting`), against                                          width falls as 1/time
            polynomials above and below a step
==========  =====================================  ================================  ======================

`listing`, `lines` and `fourier` take exact tables on Poisson cells from `box`. They run in doubles, with only the
operations whose rounding can be bounded (`doubles`).

The other files only make choices. A poor choice costs time or width, but never invalidates a bound:

dispatch          the order of the routes
allowance         the work that each route may do at a given effort
limits            the sizes that are refused
collision_search  the depth of a list of collisions
listing_search    the radius of a listing
fourier_search    the number of frequencies
locating          how far out a question lies
steering          saddlepoint estimates, and the plan of a spectrum
"""
