"""The pictures of a simulation, and of the models' errors in the certified tails."""

from __future__ import annotations

from statistics import NormalDist
from typing import TYPE_CHECKING, Any

import numpy as np

from exactent.arithmetic.numpy_errors import ignoring_numpy_errors
from exactent.distribution.overview import Overview
from exactent.distribution.tails import TAIL_DIGITS
from exactent.laws.bases import BaseLike
from exactent.laws.law import LawLike, as_law, sample_size
from exactent.laws.sizes import SizeLike
from exactent.plots.canvas import new_figure, plain, style

if TYPE_CHECKING:
    from exactent.distribution.simulation import Simulation

_BINS, _QUANTILES = 80, 41
_LINEAR_ERRORS = 0.01  # the axis is logarithmic beyond this
_UNITS = {"e": "H (nats)", "2": "H (bits)", "10": "H (base 10)", "k": "H / ln k"}


@ignoring_numpy_errors
def simulation(result: Simulation) -> Any:
    """The histogram with the models' densities on a semilogarithmic scale, and the Q-Q plot.

    >>> import exactent
    >>> figure = exactent.plots.simulation(exactent.simulate("linear:6", 300, samples=1000, seed=1))
    >>> figure.axes[0].get_xlabel()
    'H (nats)'
    """
    values, exact = result.values, result.certified
    figure, unit = new_figure(11, 4.6), _UNITS[exact.base]
    density, quantiles = figure.subplots(1, 2)
    heights, edges = np.histogram(values, _BINS, density=True)
    density.stairs(heights, edges, fill=True, color="0.8", label="simulated")
    margin = (edges[-1] - edges[0]) / 10
    x = np.linspace(edges[0] - margin, edges[-1] + margin, 400)
    reach = NormalDist().inv_cdf(1 - min(10 / len(values), 0.25))  # out to the tenth value from each end
    levels = np.array([NormalDist().cdf(z) for z in np.linspace(-reach, reach, _QUANTILES)])
    observed = values[(levels * len(values)).astype(int)]
    for name, model in result.models.items():
        look = style(name)
        density.plot(x, model.pdf(x), color=look["color"], linestyle=look["linestyle"], label=name)
        quantiles.plot(model.ppf(levels), observed, markersize=3, linewidth=0.8, label=name, **look)
    quantiles.plot(observed[[0, -1]], observed[[0, -1]], color="black", linewidth=0.8, label="perfect fit")
    density.set(yscale="log", ylim=(heights[heights > 0].min() / 3, 3 * heights.max()), xlabel=unit, ylabel="density")
    quantiles.set(xlabel=f"model's quantile of {unit}", ylabel="simulated quantile")
    for axes in (density, quantiles):
        axes.legend(fontsize=9)
        axes.locator_params(axis="x", nbins=4)
        axes.ticklabel_format(axis="x", useOffset=False)
    quantiles.ticklabel_format(axis="y", useOffset=False)
    figure.suptitle(f"{plain(exact.law)}, n = {exact.n}: {len(values):,} simulated entropies")
    return figure


def tail_errors(
    law: LawLike, n: SizeLike | None = None, *, base: BaseLike = "e", effort: float = 1, weights: bool = False
) -> Any:
    """Each model's relative error against the true probability, along both tails. The bands hold the proved bounds.

    The arguments are those of `exactent.cdf`.

    >>> import exactent
    >>> [axes.get_xlabel() for axes in exactent.plots.tail_errors("1,2,3", 30).axes]
    ['true P(H ≤ h)', 'true P(H > h)']
    """
    law = as_law(law, weights=weights)
    return draw_tail_errors(Overview(law, sample_size(law, n), base=base, digits=TAIL_DIGITS, effort=effort))


@ignoring_numpy_errors
def draw_tail_errors(overview: Overview) -> Any:
    overview.require_tails()
    figure, distribution = new_figure(11, 4.6), overview.distribution
    panels = figure.subplots(1, 2, sharey=True)
    for axes, at_most in zip(panels, (True, False), strict=True):
        curve = overview.curve(at_most)
        thresholds, lower, upper = (values[curve.lower > 0] for values in curve)
        true = (lower + upper) / 2
        for name, model in overview.models.items():
            claimed, look = (model.cdf if at_most else model.sf)(thresholds), style(name)
            axes.plot(true, claimed / true - 1, markersize=3, linewidth=1, label=name, **look)
            axes.fill_between(true, claimed / upper - 1, claimed / lower - 1, color=look["color"], alpha=0.25, lw=0)
        axes.axhline(0, color="black", linewidth=0.8)
        axes.set(xscale="log", xlabel="true P(H ≤ h)" if at_most else "true P(H > h)")
        axes.set_xlim(sorted([min([*true, 0.1]) / 2, 1], reverse=not at_most))
        axes.set_yscale("symlog", linthresh=_LINEAR_ERRORS)
        axes.tick_params(axis="x", which="minor", labelbottom=False)
        axes.grid(alpha=0.3)
    panels[0].set_ylabel(
        f"model's probability / true probability - 1\n(linear within ±{_LINEAR_ERRORS}, else logarithmic)"
    )
    panels[0].legend(fontsize=9)
    figure.suptitle(f"{plain(distribution.law.name)}, n = {distribution.n}: the models' errors in the two tails")
    return figure
