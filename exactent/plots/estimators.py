"""Plots of a ranking of estimators."""

from __future__ import annotations

import math
from operator import itemgetter
from typing import TYPE_CHECKING, Any, TypeAlias

from exactent.arithmetic.numbers import read_number
from exactent.errors import InputError
from exactent.plots.canvas import grouped, new_figure, plain, styles

if TYPE_CHECKING:
    from exactent.accuracy.ranking.ranking import Ranking

Rows: TypeAlias = list[dict[str, Any]]
Looks: TypeAlias = dict[str, dict[str, str]]

_MOST_LAWS = 8
_UNITS = {"e": "nats", "2": "bits", "10": "base 10", "k": "base k"}
_UNITLESS = ("tsallis", "simpson", "richness")
_MOST_DECADES = 20  # the error of richness falls like exp(-n p), and would flatten the other curves
_LINEAR_RATIO, _HIGHEST_RATIO = 10, 1000


def ranking(result: Ranking) -> Any:
    """Each estimator's rmse against n, and its ratio to the smallest rmse.

    A bar chart is drawn instead if there is only one n, or if the result is the n needed to reach a given rmse.

    >>> import exactent
    >>> figure = exactent.plots.ranking(exactent.rank_estimators("1,2", [10, 100], estimators="plug-in,zhang"))
    >>> [axes.get_ylabel() for axes in figure.axes]
    ['rmse (nats)', 'rmse / smallest rmse']
    """
    if not result.rows:
        raise InputError("the ranking has no rows to draw")
    laws, looks = grouped(result.rows, itemgetter("law")), styles(row["estimator"] for row in result.rows)
    shown = dict(list(laws.items())[:_MOST_LAWS])
    unit = "" if any(name.startswith(_UNITLESS) for name in looks) else f" ({_UNITS[result.base]})"
    if result.ranked() and any(len({row["n"] for row in rows}) > 1 for rows in shown.values()):
        figure = _curves(shown, looks, f"rmse{unit}", [float(read_number(x["rmse"]).value) for x in result.within[:1]])
    elif result.ranked():
        figure = _bars(shown, looks, "rmse", f"rmse{unit}")
    else:
        figure = _bars(shown, looks, "n", f"n from which the rmse is within {plain(result.rows[0]['rmse'])}{unit}")
    if len(shown) < len(laws):
        figure.suptitle(f"the first {len(shown)} of {len(laws)} laws", fontsize=10)
    return figure


def _label(row: dict[str, Any]) -> str:
    name = plain(row["estimator"], 28)
    return f"{name} (simulated)" if row.get("method") == "simulated" else name


def _curves(laws: dict[str, Rows], looks: Looks, label: str, limits: list[float]) -> Any:
    figure, lines = new_figure(6.5, 2.4 * len(laws) + 0.3 + 0.2 * math.ceil(len(looks) / 3)), {}
    for (law, rows), (errors, ratios) in zip(laws.items(), figure.subplots(len(laws), 2, squeeze=False), strict=True):
        highest = 1.0
        for name, curve in grouped(sorted(_with_ratios(rows), key=itemgetter("n")), itemgetter("estimator")).items():
            marks = {"markersize": 3.5, "linewidth": 1.2, "markevery": -(-len(curve) // 25), **looks[name]}
            marks |= {"markerfacecolor": "white"} if curve[0]["method"] == "simulated" else {}
            sizes = [float(row["n"]) for row in curve]
            (lines[name],) = errors.plot(sizes, [float(x["rmse"]) or math.nan for x in curve], **marks)
            lines[name].set_label(_label(curve[0]))
            ratios.plot(sizes, [row["ratio"] for row in curve], **marks)
            highest = max([highest, *(row["ratio"] for row in curve if not math.isnan(row["ratio"]))])
        for limit in limits:
            errors.axhline(limit, color="black", linewidth=0.8, linestyle=":")
        if values := [float(row["rmse"]) for row in rows if float(row["rmse"])]:
            errors.set_yscale("log")
            if min(values) < max(values) / 10**_MOST_DECADES:
                errors.set_ylim(max(values) / 10**_MOST_DECADES, 2 * max(values))
        if highest > _LINEAR_RATIO:
            ratios.set(yscale="log", ylim=(0.8, 1.25 * min(highest, _HIGHEST_RATIO)))
        elif highest < 1.01:
            ratios.set_ylim(0.999, 1.011)
        for axes, text in ((errors, label), (ratios, "rmse / smallest rmse")):
            axes.set_xscale("log")
            axes.set_title(plain(law), fontsize=9)
            axes.set_xlabel("n", fontsize=9)
            axes.set_ylabel(text, fontsize=9)
            axes.tick_params(which="both", labelsize=8)
            axes.grid(alpha=0.3)
    handles = [lines[name] for name in sorted(lines)]
    figure.legend(handles=handles, loc="outside lower center", ncols=3, fontsize=8, frameon=False)
    return figure


def _with_ratios(rows: Rows) -> Rows:
    """Add each rmse's ratio to the smallest in its group. The first row of a group has the smallest."""
    found, least = [], 0.0
    for row in rows:
        least = float(row["rmse"]) if row["rank"] == 1 else least
        found.append(row | {"ratio": float(row["rmse"]) / least if least else math.nan})
    return found


def _bars(laws: dict[str, Rows], looks: Looks, key: str, label: str) -> Any:
    figure = new_figure(6.5, len(laws) * (0.8 + 0.22 * len(looks)))
    for (law, rows), (axes,) in zip(laws.items(), figure.subplots(len(laws), 1, squeeze=False), strict=True):
        lengths, colours = [float(row[key] or 0) for row in rows], [looks[row["estimator"]]["color"] for row in rows]
        bars = axes.barh(range(len(rows)), lengths, color=colours, height=0.7)
        axes.bar_label(bars, [str(row[key] or "none") for row in rows], fontsize=8, padding=2)
        axes.set_yticks(range(len(rows)), list(map(_label, rows)))
        axes.set(xlim=(0, 1.25 * max(lengths) or 1), ylim=(len(rows) - 0.4, -0.6))
        axes.set_title(plain(law) + (f", n = {rows[0]['n']}" if key == "rmse" else ""), fontsize=9)
        axes.set_xlabel(label, fontsize=9)
        axes.tick_params(labelsize=8)
    return figure
