"""Samples with their confidence intervals, a line for each."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from exactent.arithmetic.numpy_errors import ignoring_numpy_errors
from exactent.inference.entropy_table import EntropyTable
from exactent.plots.canvas import grouped, new_figure, plain, styles

_INCHES_PER_LINE = 0.17
_MOST_NAMED = 120  # with more lines than this, only some are labelled
_PANELS_ABREAST = 4
_LARGEST_INCHES = 50


def height_for(lines: int) -> float:
    """The height in inches of a panel with this many lines."""
    return max(_INCHES_PER_LINE * min(lines, _MOST_NAMED), 0.9) + 1.2


def name_lines(axes: Any, names: Sequence[str], longest: int = 30) -> None:
    """Line i is at height i, with the first at the top."""
    step = math.ceil(len(names) / _MOST_NAMED)
    axes.set_yticks(range(0, len(names), step), [plain(name, longest) for name in names[::step]], fontsize=8)
    axes.set_ylim(len(names) - 0.5, -0.5)
    axes.grid(axis="y", color="0.92", linewidth=0.5)
    axes.set_axisbelow(True)


def draw_intervals(axes: Any, lower: Any, upper: Any) -> None:
    """NaN is a missing end. An interval with no upper end is drawn up to an arrow at the edge."""
    lines, is_open = np.arange(len(lower)), np.isnan(upper) & ~np.isnan(lower)
    axes.hlines(lines[~is_open], lower[~is_open], upper[~is_open], color="0.45", linewidth=1.2)
    if is_open.any():
        axes.update_datalim(np.column_stack([lower, lines])[is_open])
        axes.autoscale_view(scaley=False)
        left, right = axes.get_xlim()
        edge = right + (right - left) / 10
        axes.hlines(lines[is_open], lower[is_open], edge, color="0.45", linewidth=1.2, linestyle=":")
        axes.plot([edge] * is_open.sum(), lines[is_open], ">", color="0.45", markersize=4, label="_no upper end")


@ignoring_numpy_errors
def entropies(table: EntropyTable) -> Any:
    """A panel for each quantity in a result of `entropy_table`, and in it a line for each sample.

    Estimators of the same quantity share a panel and its confidence intervals.

    >>> import exactent
    >>> from exactent.plots.samples import entropies
    >>> entropies(exactent.entropy_table({"wood": [12, 30, 7], "moor": [2, 1, 9]})).axes[0].get_xlabel()
    'Shannon entropy (nats)'
    """
    by_estimator = grouped(table.rows, lambda row: row["estimator"])
    quantities, panels = dict(table.quantities), dict[str, list[str]]()
    for estimator in by_estimator:
        panels.setdefault(quantities.get(estimator, table.heading), []).append(estimator)
    names = [row["sample"] for row in next(iter(by_estimator.values()))]
    columns = min(len(panels), _PANELS_ABREAST)
    rows = math.ceil(len(panels) / columns)
    figure = new_figure(3 + 3.5 * columns, min(rows * height_for(len(names)) + 0.3, _LARGEST_INCHES))
    grid = figure.subplots(rows, columns, sharey=True, squeeze=False).ravel()
    looks = styles(by_estimator)
    for axes, (quantity, estimators) in zip(grid, panels.items(), strict=False):
        for estimator in estimators:
            look = looks[estimator] | {"linestyle": "none", "label": plain(estimator, 24)}
            axes.plot(_column(by_estimator[estimator], "entropy"), range(len(names)), markersize=4, zorder=3, **look)
        # All estimators have the same interval, widened where needed to contain the estimate.
        lower = np.fmin.reduce([_column(by_estimator[estimator], "lower") for estimator in estimators])
        upper = np.fmax.reduce([_column(by_estimator[estimator], "upper") for estimator in estimators])
        draw_intervals(axes, lower, upper)
        name_lines(axes, names)
        axes.set_xlabel(quantity, fontsize=9)
        axes.locator_params(axis="x", nbins=5)
    for axes in grid[len(panels) :]:
        axes.set_visible(False)
    if any(row["lower"] is not None for row in table):
        figure.suptitle(f"approximate {100 * table.confidence:g}% confidence intervals", fontsize=10)
    figure.legend(loc="outside lower center", ncols=min(len(by_estimator), 2 + 2 * columns), fontsize=9)
    return figure


def _column(rows: Sequence[dict[str, Any]], name: str) -> Any:
    return np.array([math.nan if row[name] is None else float(row[name]) for row in rows])
