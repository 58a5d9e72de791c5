"""The picture of a verification."""

from __future__ import annotations

from operator import itemgetter
from typing import TYPE_CHECKING, Any

import numpy as np

from exactent.plots.canvas import LRE_LABEL, grouped, new_figure, plain, style
from exactent.verification.verdict.judging import NO_ERROR

if TYPE_CHECKING:
    from exactent.verification.outcome import Verification

_MOST_NAMED_CASES = 80
_DOUBLE_DIGITS = 16


def _case(row: dict[str, Any]) -> tuple[str, int]:
    return row.get("law") or row["counts"], row["n"]


def verification(result: Verification) -> Any:
    """Each value's LRE by case. Those that have none stand at the left edge, and those with no error at the right.

    >>> import exactent
    >>> figure = exactent.plots.verification(exactent.verify([{"law": "uniform:4", "n": 10, "mean": "1.21528"}]))
    """
    cases = {case: place for place, case in enumerate(grouped(result, _case))}
    figure = new_figure(7, 1.8 + 0.19 * min(len(cases), _MOST_NAMED_CASES))
    axes = figure.add_subplot()
    lres = [row["lre"] for row in result if row["lre"] is not None and row["note"] != NO_ERROR]
    left, right = max(min([0, *lres]), -10) - 1.5, max([_DOUBLE_DIGITS, result.min_lre, *lres]) + 1.5
    quantities, colours = list(grouped(result, itemgetter("quantity"))), ("correct", "wrong", "undecided")
    for (quantity, verdict), rows in grouped(result, itemgetter("quantity", "verdict")).items():
        colour = style(colours.index(verdict))["color"] if verdict != "undecided" else "grey"
        x = [left + 0.5 if row["lre"] is None else np.clip(row["lre"], left + 1.5, right - 0.5) for row in rows]
        y = [cases[_case(row)] for row in rows]
        look = {"marker": style(quantities.index(quantity))["marker"], "edgecolors": colour}
        axes.scatter(
            x, y, label=f"{quantity}: {verdict}", facecolors=colour if verdict == "correct" else "none", **look
        )
    axes.axvline(result.min_lre, color="black", linestyle="--", linewidth=1, label=f"LRE {result.min_lre:g}")
    axes.axvspan(left, left + 1, color="0.92", zorder=0, label="no number")
    axes.axvspan(right - 1, right, color="#DDEEF8", zorder=0, label="no error found")
    if len(cases) <= _MOST_NAMED_CASES:
        axes.set_yticks(range(len(cases)), [f"{plain(law, 24)}, n = {n:.7g}" for law, n in cases], fontsize=8)
    axes.set(xlim=(left, right), ylim=(len(cases), -1), xlabel=LRE_LABEL, ylabel="case")
    axes.set_title("Verification against certified values", fontsize=10)
    axes.grid(alpha=0.3)
    figure.legend(loc="outside lower center", ncols=3, fontsize=8, frameon=False)
    return figure
