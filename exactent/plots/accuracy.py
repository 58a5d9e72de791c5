"""The plot of the log relative errors of Hutcheson's sums in floating point."""

from __future__ import annotations

from operator import itemgetter
from typing import TYPE_CHECKING, Any

import numpy as np

from exactent.plots.approximations import comparison as comparison
from exactent.plots.canvas import LRE_LABEL, grouped, new_figure, plain, style

if TYPE_CHECKING:
    from exactent.accuracy.arithmetic_limits import ArithmeticLimits


def arithmetic_limits(result: ArithmeticLimits) -> Any:
    """The LRE of each floating-point arithmetic against n, and the n at which it breaks down.

    >>> import exactent
    >>> figure = exactent.plots.arithmetic_limits(exactent.arithmetic_limits("1e400,1", precisions=[]))
    """
    figure = new_figure(6.5, 4)
    axes, curves = figure.add_subplot(), grouped(result, itemgetter("arithmetic"))
    for index, end in enumerate(result.breaks):
        name, rows, look = end["arithmetic"], curves.get(end["arithmetic"], []), style(index)
        lres = [np.nan if row["lre"] is None else row["lre"] for row in rows]
        label = f"{name}: {end['cause']} at n = {end['n']}" if end["n"] else f"{name}: no breakdown found"
        axes.plot([float(row["n"]) for row in rows], lres, label=label, markersize=4, **look)
        if end["n"]:
            axes.axvline(end["n"], color=look["color"], linewidth=0.8)
    axes.set(xscale="log", xlabel="n", ylabel=LRE_LABEL)
    axes.grid(alpha=0.3)
    first = result.breaks[0]
    axes.set_title(f"Hutcheson's {first['quantity']} in floating point, {plain(first['law'])}", fontsize=10)
    figure.legend(loc="outside lower center", ncols=2, fontsize=8, frameon=False)
    return figure
