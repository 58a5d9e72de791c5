"""The plots of a simulation, and of the certified distribution with the models' errors."""

from __future__ import annotations

from statistics import NormalDist
from typing import TYPE_CHECKING, Any

import numpy as np

from exactent.arithmetic.numpy_errors import ignoring_numpy_errors
from exactent.distribution.curves import Curve, Curves, curves_of
from exactent.distribution.families import Model
from exactent.distribution.overview import Overview
from exactent.distribution.tails import TAIL_DIGITS, refuse_by_name
from exactent.laws.bases import BaseLike
from exactent.laws.law import LawLike, as_law, sample_size
from exactent.laws.sizes import SizeLike
from exactent.plots.canvas import new_figure, plain, style

if TYPE_CHECKING:
    from exactent.distribution.simulation import Simulation

_BINS, _QUANTILES = 80, 41
_LINEAR_ERRORS = 0.01  # the axis is logarithmic beyond this
_LINEAR_ERRORS_AT_STEPS = 1  # where errors are large and change their sign often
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
    """The certified distribution function of the entropy, and each model's relative error along both of its tails.

    Shaded bands show the proved bounds. Where the entropy takes few values, the distribution is drawn as steps, and the
    errors are those at each value. The arguments are those of `exactent.cdf`.

    >>> import exactent
    >>> [axes.get_xlabel() for axes in exactent.plots.tail_errors("1,2,3", 30).axes]
    ['true P(H ≤ h)', 'true P(H > h)', 'H (nats)']
    """
    refuse_by_name(law, n)
    law = as_law(law, weights=weights)
    return draw_tail_errors(Overview(law, sample_size(law, n), base=base, digits=TAIL_DIGITS, effort=effort))


@ignoring_numpy_errors
def draw_tail_errors(overview: Overview) -> Any:
    overview.require_tails()
    figure, distribution, curves = new_figure(13, 4.6), overview.distribution, curves_of(overview)
    lower = figure.add_subplot(1, 3, 2)
    upper = figure.add_subplot(1, 3, 3, sharey=lower)
    linear = _LINEAR_ERRORS_AT_STEPS if curves.has_steps else _LINEAR_ERRORS
    lower.set_yscale("symlog", linthresh=linear)
    _draw_errors(lower, overview.models, curves.lower_tail, at_most=True, has_steps=curves.has_steps)
    _draw_errors(upper, overview.models, curves.upper_tail, at_most=False, has_steps=curves.has_steps)
    lower.set_ylabel(f"model's probability / true probability - 1\n(linear within ±{linear}, else logarithmic)")
    upper.tick_params(labelleft=False)
    _draw_distribution(figure.add_subplot(1, 3, 1), overview.models, curves, _UNITS[distribution.base])
    figure.suptitle(f"{plain(distribution.law.name)}, n = {distribution.n}")
    return figure


def _draw_distribution(axes: Any, models: dict[str, Model], curves: Curves, unit: str) -> None:
    h, lower, upper = curves.whole
    x = np.linspace(h[0], h[-1], 400)
    for name, model in models.items():
        look = style(name)
        axes.plot(x, model.cdf(x), color=look["color"], linestyle=look["linestyle"], linewidth=1.2, label=name)
    drawstyle, step = ("steps-post", "post") if curves.has_steps else ("default", None)
    axes.plot(h, (lower + upper) / 2, color="black", linewidth=1.8, drawstyle=drawstyle, label="true", zorder=1.9)
    axes.fill_between(h, lower, upper, step=step, color="black", alpha=0.25, lw=0)
    axes.set(title="The distribution", xlabel=unit, ylabel="cumulative probability")
    axes.locator_params(axis="x", nbins=4)
    axes.ticklabel_format(axis="x", useOffset=False)
    axes.grid(alpha=0.3)
    axes.legend(fontsize=9, loc="upper left")


def _draw_errors(axes: Any, models: dict[str, Model], curve: Curve, *, at_most: bool, has_steps: bool) -> None:
    thresholds, lower, upper = (values[curve.lower > 0] for values in curve)
    true = (lower + upper) / 2
    drawstyle, step = ("steps-mid", "mid") if has_steps else ("default", None)
    for name, model in models.items():
        claimed, look = (model.cdf if at_most else model.sf)(thresholds), style(name)
        axes.plot(true, claimed / true - 1, markersize=3, linewidth=1, drawstyle=drawstyle, label=name, **look)
        band = claimed / upper - 1, claimed / lower - 1
        axes.fill_between(true, *band, step=step, color=look["color"], alpha=0.25, lw=0)
    axes.axhline(0, color="black", linewidth=0.8)
    axes.set(xscale="log", xlabel="true P(H ≤ h)" if at_most else "true P(H > h)")
    axes.set_title(f"The models' errors in the {'lower' if at_most else 'upper'} tail")
    axes.set_xlim(sorted([min([*true, 0.1]) / 2, 1], reverse=not at_most))
    axes.tick_params(axis="x", which="minor", labelbottom=False)
    axes.grid(alpha=0.3)
