"""Exact probability vectors, and the sizes and bases that go with them.

law.py        `Law`, and the ways to read its probabilities
listed.py     laws given cell by cell
named.py      the families, such as linear:K, and ratios such as 9:3:3:1
formula.py    weights that are a formula in the cell's number, and may be irrational
tally.py      a sample of counts, as how many cells have each count
sizes.py      sample sizes and ranges of them, as users type them
bases.py      the base of the logarithm

`zipf:1000:1.1`, `benford` and `formula:K:TEXT` have irrational probabilities, and `is_rational(law)` is then false.
`weights_of` refuses such a law, so that nothing can certify a rounded one by mistake. To serve it, work on
`nearby_law(law, bits)`, which is rational, and widen the result by `sample_factor` (rule NEARBY-LAW in
docs/mathematics.md). `rough_law(law)` is for steering, and `family_formula(text).weights(bits)` has the cells' order.
"""
