"""The entropy along a series, with its band."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from exactent.inference.windows import EntropyOverTime
from exactent.plots.canvas import new_figure, plain, style

_MOST_MARKED = 30  # rows
_DATE_TICKS = {1: 5, 2: 3, 4: 2}  # by the number of panels abreast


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
    lines, dates = {}, _shared_dates(results)
    for result in results:
        axes, curve = panels[names.index(result.rows[0]["series"])], _curve_name(result)
        lines[curve] = _draw(axes, result, style(curves.index(curve)), normalized, dated=bool(dates))
    for axes, name in zip(panels, names, strict=False):
        axes.set_title(plain(name), fontsize=9, loc="left")
    for index in range(len(names), len(panels)):
        panels[index].set_visible(False)
        panels[index - columns].tick_params(labelbottom=True)
    panels[0].set_ylim(bottom=max(panels[0].get_ylim()[0], 0))
    panels[0].locator_params(nbins=5)
    if dates:
        ticks = _spread(sorted(dates), _DATE_TICKS[columns])
        panels[0].set_xticks(ticks, [plain(dates[tick], 20) for tick in ticks])
        for axes in panels:
            axes.tick_params(axis="x", labelsize=8)
    figure.supxlabel("last date of the window" if dates else "middle of the window, in values", fontsize=10)
    figure.supylabel("H / ln k" if normalized else "value of the estimator", fontsize=10)
    title = f"bands: {100 * results[0].confidence:g}% intervals, each for its own window" if normalized else None
    figure.legend(lines.values(), lines, loc="outside upper center", ncols=min(len(lines), 4), title=title)
    return figure


def _shared_dates(results: Sequence[EntropyOverTime]) -> dict[int, str]:
    """The last date of the stretch at each stop. The panels share one axis: none if the series disagree."""
    pairs = {(row["stop"], row["last_date"]) for result in results for row in result if row.get("last_date")}
    return dict(pairs) if len(dict(pairs)) == len(pairs) else {}


def _spread(values: Sequence[int], count: int) -> list[int]:
    return sorted({values[(2 * i + 1) * len(values) // (2 * count)] for i in range(count)})


def _curve_name(result: EntropyOverTime) -> str:
    row = result.rows[0]
    delay, estimator = f", delay {row['delay']}" * (row["delay"] > 1), row.get("estimator")
    return f"D = {row['d']}{delay}" + (f", {estimator}" if estimator else "")


def _draw(axes: Any, result: EntropyOverTime, look: dict[str, str], normalized: bool, *, dated: bool) -> Any:
    names = ("start", "stop", "normalized_entropy" if normalized else "entropy", "lower", "upper")
    start, stop, value, lower, upper = np.array([[row[name] for name in names] for row in result], dtype=float).T
    times, marker = stop if dated else (start + stop) / 2, look["marker"] if len(result) <= _MOST_MARKED else ""
    if normalized and len(result) == 1:
        axes.vlines(times, lower, upper, color=look["color"], alpha=0.25, linewidth=6)
    elif normalized:
        axes.fill_between(times, lower, upper, color=look["color"], alpha=0.25, linewidth=0)
    return axes.plot(times, value, linewidth=1, markersize=3, **(look | {"marker": marker}))[0]
