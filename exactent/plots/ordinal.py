"""Pattern histograms and the entropy-complexity plane."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from exactent.inference.complexity import boundaries
from exactent.inference.estimate import SERIES_DEFAULT
from exactent.inference.patterns import Patterns
from exactent.plots.canvas import new_figure, plain, style

_MOST_BARS, _MOST_LINES = 24, 720


def patterns(
    results: Patterns | Sequence[Patterns],
    *,
    confidence: float = 0.95,
    variance: str = SERIES_DEFAULT,
    mean_correction: bool = False,
) -> Any:
    """One row for each dimension: the histograms, the whole plane, and its part around the intervals for H."""
    results = [results] if isinstance(results, Patterns) else results
    dimensions = sorted({result.dimension for result in results})
    figure = new_figure(13, 3.3 * len(dimensions) + 0.6)
    rows = figure.subplots(len(dimensions), 3, squeeze=False, width_ratios=[1.7, 1, 1])
    for dimension, (histogram, whole, near) in zip(dimensions, rows, strict=True):
        chosen = [result for result in results if result.dimension == dimension]
        intervals = [
            x.confidence_interval(confidence, variance=variance, mean_correction=mean_correction) for x in chosen
        ]
        _histograms(histogram, chosen)
        for axes in (whole, near):
            _plane(axes, chosen, intervals)
        whole.set_title("entropy-complexity plane", fontsize=10)
        near.set_title(f"{100 * confidence:g}% intervals, {variance} variance", fontsize=10)
        near.set(xlim=_around(intervals), ylim=_around([x.complexity for x in chosen]))
    handles, labels = rows[0, 1].get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside lower center", ncols=min(len(labels), 5))
    return figure


def _around(values: Any) -> tuple[float, float]:
    low, high = float(np.min(values)), float(np.max(values))
    margin = max((high - low) / 4, 0.004)
    return low - margin, high + margin


def _histograms(axes: Any, results: Sequence[Patterns]) -> None:
    k, width = results[0].k, 0.8 / len(results)
    for index, result in enumerate(results):
        shares, look = np.array(list(result.counts.values())) / result.n, style(index)
        if k <= _MOST_BARS:
            places = np.arange(k) - 0.4 + (index + 0.5) * width
            axes.bar(places, shares, width, color=look["color"])
        elif k <= _MOST_LINES:
            axes.plot(shares, color=look["color"], linewidth=0.7)
        else:
            ranked = np.sort(shares[shares > 0])[::-1]
            axes.loglog(np.arange(1, len(ranked) + 1), ranked, color=look["color"], linestyle=look["linestyle"])
    if k <= _MOST_BARS:
        labels = ["<".join(map(str, pattern)) for pattern in results[0].counts]
        axes.set_xticks(range(k), labels, rotation=90 if k > 6 else 0, fontsize=8)
    order = "" if k <= _MOST_BARS else ", in lexicographic order" if k <= _MOST_LINES else ", by rank"
    axes.set(xlabel=f"pattern{order}", ylabel="share of the windows")
    axes.set_title(f"D = {results[0].dimension}, k = {k}", fontsize=10)


def _plane(axes: Any, results: Sequence[Patterns], intervals: Sequence[tuple[float, float]]) -> None:
    for index, curve in enumerate(boundaries(results[0].k)):
        axes.plot(*curve, color="0.7", linewidth=1, label=None if index else "boundaries")
    for index, (result, interval) in enumerate(zip(results, intervals, strict=True)):
        look = style(index) | {"linestyle": "none"}
        axes.plot(interval, [result.complexity] * 2, color=look["color"], marker="|")
        axes.plot(result.normalized_entropy, result.complexity, markersize=5, label=plain(result.name), **look)
    axes.set(xlabel="H / ln k", ylabel="statistical complexity")
    axes.locator_params(nbins=5)
