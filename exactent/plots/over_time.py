"""The entropy along a series, with its band."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from exactent.inference.windows import EntropyOverTime
from exactent.plots.canvas import new_figure, plain, style

_MOST_MARKED = 30  # rows


def over_time(results: EntropyOverTime | Sequence[EntropyOverTime]) -> Any:
    """A panel for each series, with a curve and its band of intervals for each result of `Patterns.over_time`.

    >>> import exactent, numpy
    >>> patterns = exactent.ordinal_patterns(numpy.random.default_rng(1).normal(size=3000))
    >>> exactent.plots.over_time(patterns.over_time(1000, 100)).axes[0].get_title(loc="left")
    'the series'
    """
    results = [results] if isinstance(results, EntropyOverTime) else results
    names = list(dict.fromkeys(result.rows[0]["series"] for result in results))
    curves = list(dict.fromkeys(map(_curve_name, results)))
    normalized = all(any(row["normalized_entropy"] is not None for row in result) for result in results)
    columns = 1 if len(names) <= 4 else 2 if len(names) <= 10 else 4
    rows = math.ceil(len(names) / columns)
    figure = new_figure(8 if columns == 1 else 11, min(1.6 * rows + 1.8, 50))
    panels = figure.subplots(rows, columns, sharex=True, sharey=True, squeeze=False).ravel()
    lines = {}
    for result in results:
        axes, curve = panels[names.index(result.rows[0]["series"])], _curve_name(result)
        lines[curve] = _draw(axes, result, style(curves.index(curve)), normalized)
    for axes, name in zip(panels, names, strict=False):
        axes.set_title(plain(name), fontsize=9, loc="left")
    for index in range(len(names), len(panels)):
        panels[index].set_visible(False)
        panels[index - columns].tick_params(labelbottom=True)
    panels[0].set_ylim(bottom=max(panels[0].get_ylim()[0], 0))
    panels[0].locator_params(nbins=5)
    figure.supxlabel("middle of the window, in values", fontsize=10)
    figure.supylabel("H / ln k" if normalized else "value of the estimator", fontsize=10)
    title = f"bands: {100 * results[0].confidence:g}% intervals, each for its own window" if normalized else None
    figure.legend(lines.values(), lines, loc="outside upper center", ncols=min(len(lines), 4), title=title)
    return figure


def _curve_name(result: EntropyOverTime) -> str:
    row = result.rows[0]
    delay, estimator = f", delay {row['delay']}" * (row["delay"] > 1), row.get("estimator")
    return f"D = {row['d']}{delay}" + (f", {estimator}" if estimator else "")


def _draw(axes: Any, result: EntropyOverTime, look: dict[str, str], normalized: bool) -> Any:
    names = ("start", "stop", "normalized_entropy" if normalized else "entropy", "lower", "upper")
    start, stop, value, lower, upper = np.array([[row[name] for name in names] for row in result], dtype=float).T
    middle, marker = (start + stop) / 2, look["marker"] if len(result) <= _MOST_MARKED else ""
    if normalized and len(result) == 1:
        axes.vlines(middle, lower, upper, color=look["color"], alpha=0.25, linewidth=6)
    elif normalized:
        axes.fill_between(middle, lower, upper, color=look["color"], alpha=0.25, linewidth=0)
    return axes.plot(middle, value, linewidth=1, markersize=3, **(look | {"marker": marker}))[0]
