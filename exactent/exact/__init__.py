"""Enclosures of the moments and of the distribution function of the plug-in entropy.

==============  ==================================================================================
`moments`       the public functions: they check a request, and raise the precision until it is met
`variance/`     the mean and the variance at any n, as sums over the cells
`shape/`        the third and fourth moments
`tails/`        the distribution function
`direct/`       Hutcheson's sums and enumeration: slow, and independent of the above
`cells`         what the kernels take and give: whole weights, goals, sums over cells
`weights`       what the kernels share: a cell's likely counts, and logarithms, as whole numbers
`bases`         from nats to another base
==============  ==================================================================================

Each folder's `__init__` says which of its methods serves when. Floats only choose methods and lengths; each bound is
computed from what was really done. docs/mathematics.md leads to the proofs, and comments cite its rules by name.
"""
