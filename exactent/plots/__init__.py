"""Pictures of results, as matplotlib figures. They need the extra `plot`, and leave pyplot's state alone."""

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
