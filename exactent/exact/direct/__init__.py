"""Slow methods that share no bound with the engines, and so check them. They serve only when a user names them.

`hutcheson`
    His exact sums for the mean and the variance, term by term. The variance costs n^2 for each pair of probabilities.
`enumeration`
    Four moments from every outcome, with exact probabilities. For up to a few million outcomes.

Neither truncates anything, so rounding outward is their whole proof.
"""
