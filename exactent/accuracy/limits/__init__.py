"""The n from which an approximation keeps a number of digits.

sufficient_n.py   the public function: a proof where the rules serve, and otherwise sampling
result.py         `SufficientN`
margins.py        by how many digits the approximation passes or misses the target, at one n
proving.py        the answer by a proof over all n
sampling.py       the answer by a search that tries some n
band.py           proved bounds on the LRE over ranges of n, for the picture
"""
