"""The engines: each encloses some quantities of a law's samples in intervals, with every error proved.

plug_in.py       the plug-in's moments, by the method that is asked for; it calls the next four
variance/        the plug-in's mean and variance at any n (method "auto")
shape/           its skewness and kurtosis at any n (method "auto")
hutcheson/       its mean and variance by Hutcheson's sums (method "hutcheson"), independent of the expansions above
enumeration.py   moments from every outcome (method "enumerate")
sums/            the mean and the variance of any estimator that is a sum over cells
margins/         sampling without replacement: sums over the cells of a table whose margins are fixed
tails/           the distribution function, quantiles and exact p-values
common/          what they share: whole weights, windows, bands, the convolution, and the costs of operations

docs/mathematics/ proves the bounds as named rules, which the code cites.
"""
