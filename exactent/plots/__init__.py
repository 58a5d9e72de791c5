"""Plots of results, as matplotlib figures. They need the extra `plot`, and do not change pyplot's state.

canvas.py             shared by all plots: the figure, the colours, and saving
approximations.py     a comparison; limits.py has the proved band, and accuracy.py the limits of floating point
worst_case.py         the largest error over all laws
estimators.py         a ranking of estimators
distribution.py       the certified distribution, and a simulation
samples.py            samples with their intervals; rarefaction.py has their curves
ordinal.py            patterns; over_time.py has the entropy along a series
hypothesis_tests.py   the result of a test
verdicts.py           a verification
"""

from exactent.plots.accuracy import arithmetic_limits, comparison
from exactent.plots.canvas import save
from exactent.plots.distribution import simulation, tail_errors
from exactent.plots.estimators import ranking
from exactent.plots.ordinal import patterns
from exactent.plots.over_time import over_time
from exactent.plots.rarefaction import rarefaction
from exactent.plots.verdicts import verification
from exactent.plots.worst_case import worst_case

__all__ = [
    "arithmetic_limits",
    "comparison",
    "over_time",
    "patterns",
    "ranking",
    "rarefaction",
    "save",
    "simulation",
    "tail_errors",
    "verification",
    "worst_case",
]
