"""Pictures of results, as matplotlib figures. They need the extra `plot`, and leave pyplot's state alone."""

from exactent.plots.accuracy import arithmetic_limits, comparison, verification
from exactent.plots.canvas import save
from exactent.plots.distribution import simulation
from exactent.plots.ordinal import patterns

__all__ = ["arithmetic_limits", "comparison", "patterns", "save", "simulation", "verification"]
