"""The plot of the smallest n from which an approximation is accurate enough."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from exactent.plots.canvas import LRE_LABEL, new_figure, plain, style

if TYPE_CHECKING:
    from exactent.accuracy.limits.band import LreBounds
    from exactent.accuracy.limits.result import SufficientN

_SHOWN_DIGITS = 6  # on each side of the target, at most


def draw_limit(result: SufficientN, band: Sequence[LreBounds]) -> Any:
    """Plot the proved bounds on the LRE at every n, or the LRE at each n tried, with the target and the answer."""
    figure = new_figure(6.5, 4)
    axes, colour = figure.add_subplot(), style(0)["color"]
    finite = [end for piece in band for end in (piece.lower, piece.upper) if math.isfinite(end)]
    bottom = min(max(min(finite, default=0), min(result.lre - _SHOWN_DIGITS, max(finite, default=0) - 2)), result.lre)
    top = max(min(max(finite, default=0), result.lre + _SHOWN_DIGITS), result.lre)
    bottom, top = bottom - 0.5, top + 0.5

    def clipped(value: float) -> float:
        return min(max(value, bottom - 1), top + 1)

    if any(piece.last > piece.first for piece in band):
        sizes = [float(n) for piece in band for n in (piece.first, piece.last)]
        lower = [clipped(piece.lower) for piece in band for _ in range(2)]
        upper = [clipped(piece.upper) for piece in band for _ in range(2)]
        axes.fill_between(sizes, lower, upper, color=colour, alpha=0.7, label="proved bounds on the LRE")
    else:
        sizes, lres = [float(piece.first) for piece in band], [clipped(piece.lower) for piece in band]
        axes.plot(sizes, lres, ".", color=colour, label="the LRE at the n that were tried")
    axes.axhline(result.lre, color="black", linestyle="--", linewidth=1, label=f"target: {result.lre:.15g} digits")
    if result.n is not None:
        shown = f"{result.n:,}" if result.n < 10**12 else f"{result.n:.4e}"
        axes.axvline(float(result.n), color=style(1)["color"], linewidth=1.2, label=f"from n = {shown}")
    axes.set(xscale="log", xlabel="n", ylabel=LRE_LABEL, ylim=(bottom, top))
    axes.grid(alpha=0.3)
    quantity = result.quantity.replace("_", " ")
    axes.set_title(f"{plain(result.approximation)}: the {quantity} for {plain(result.law)}", fontsize=10)
    figure.legend(loc="outside lower center", ncols=3, fontsize=8, frameon=False)
    return figure
