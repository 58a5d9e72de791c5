"""The plot of the largest error over all laws."""

from __future__ import annotations

import textwrap
from dataclasses import replace
from operator import itemgetter
from typing import TYPE_CHECKING, Any

from exactent.arithmetic.numbers import read_number
from exactent.errors import InputError
from exactent.plots.canvas import new_figure, plain, style

if TYPE_CHECKING:
    from exactent.accuracy.worst_case.worst_case import WorstCase

_SMALLEST, _LARGEST = 1e-300, 1e300
_TITLE_COLUMNS = 70


def worst_case(result: WorstCase) -> Any:
    """The lower and upper bounds on the largest error, against n.

    For the bias of the plug-in estimator, the plot also shows (k - 1)/2n, which is its usual size but not a bound.

    >>> import exactent
    >>> figure = exactent.plots.worst_case(exactent.worst_case(6, [10, 100]))
    >>> [line.get_label() for line in figure.axes[0].lines]
    ['upper bound', 'lower bound, which a law attains', '(k - 1)/2n']
    """
    rows = sorted((row for row in result.rows if _SMALLEST < float(row["upper"]) < _LARGEST), key=itemgetter("n"))
    if not rows:
        raise InputError("there is nothing to draw: every bound is 0, or outside the range from 1e-300 to 1e300")
    sizes = [float(row["n"]) for row in rows]
    lower, upper = ([float(row[end]) for row in rows] for end in ("lower", "upper"))

    figure = new_figure(6.5, 4)
    axes = figure.subplots()
    axes.plot(sizes, upper, label="upper bound", markersize=7, markerfacecolor="white", **style(0))
    axes.plot(sizes, lower, label="lower bound, which a law attains", markersize=3, **style(1))
    if result.estimator == "plug-in" and result.approximation is None:
        usual = [(result.k - 1) / (2 * n) for n in sizes]
        axes.plot(sizes, usual, label="(k - 1)/2n", color="0.4", linestyle=":", marker="_")
    if result.error is not None:
        axes.axhline(float(read_number(result.error).value), label="target", color="black", linewidth=0.8)

    named = replace(result, estimator=plain(result.estimator))
    quantity = "bias" if result.approximation is None else "error"
    axes.set(xscale="log", xlabel="n", ylabel=f"absolute {quantity} (nats)")
    axes.set_yscale("log", nonpositive="mask")
    axes.set_title(textwrap.fill(f"The {named.subject()} over {named.laws()}", _TITLE_COLUMNS), fontsize=10)
    axes.legend()
    return figure
