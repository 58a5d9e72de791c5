"""Plots of a comparison: curves against n, a grid of whole digits, or bars."""

from __future__ import annotations

from collections.abc import Callable
from operator import itemgetter
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np

from exactent.errors import InputError, import_extra, require_choice
from exactent.plots.canvas import LRE_LABEL, grouped, new_figure, plain, styles

if TYPE_CHECKING:
    from exactent.accuracy.comparison import Comparison

KINDS = ("auto", "curves", "grid", "both", "bars")

_MOST_PANELS, _MOST_GRID_ROWS, _MOST_GRID_COLUMNS = 16, 48, 14
_FEW_LAWS = 4
_WIDEST_LINEAR_COLOURS = 40  # digits
_PAGE_WIDTH = 6.5  # inches
_LEAST_SPAN, _FAR = 10, 2  # a curve is cut off if it reaches _FAR times as far as all the others

Rows: TypeAlias = list[dict[str, Any]]


class _Layout(NamedTuple):
    """Panels by title, with the size of each in inches. `draw` gets the area, and the axes with their rows."""

    panels: dict[str, Rows]
    columns: int
    width: float
    height: float
    draw: Callable[[Any, list[tuple[Any, Rows]]], None]

    def lines(self) -> int:
        return -(-min(len(self.panels), _MOST_PANELS) // self.columns)


def comparison(
    result: Comparison, *, curves: bool | None = None, grid: bool | None = None, kind: str | None = None
) -> Any:
    """The LREs of a comparison.

    Args:
        result: The result of `compare`.
        curves: False draws only the grid, and True draws both the curves and the grid.
        grid: False draws only the curves, and True draws both.
        kind: "curves" against n, the paper's "grid" of [LRE], "both", or "bars". The default, "auto", takes bars for
            a single n, the grid for many laws, and curves otherwise.

    >>> import exactent
    >>> figure = exactent.plots.comparison(exactent.compare("linear:6", "10:1000:x10"))
    >>> [axes.get_title() for axes in figure.axes]
    ['linear:6: mean', 'linear:6: variance']
    """
    rows = list(result)
    if not rows:
        raise InputError("the comparison has no rows to draw")
    if kind is None and (curves, grid) != (None, None):
        kind = "curves" if grid is False else "grid" if curves is False else "both"
    kind = require_choice("kind of picture", kind or "auto", KINDS)
    builders = {"curves": [_curves], "grid": [_grids], "both": [_curves, _grids], "bars": [_bars]}
    layouts = [build(rows) for build in builders[_suitable(rows) if kind == "auto" else kind]]
    heights = [layout.lines() * layout.height + 0.6 for layout in layouts]
    figure = new_figure(max(_PAGE_WIDTH, *(layout.columns * layout.width for layout in layouts)), sum(heights))
    areas = figure.subfigures(2, 1, height_ratios=heights) if len(layouts) > 1 else [figure]
    for area, layout in zip(areas, layouts, strict=True):
        panels = []
        for index, (title, part) in enumerate(list(layout.panels.items())[:_MOST_PANELS], 1):
            axes = area.add_subplot(layout.lines(), layout.columns, index)
            axes.set_title(title, fontsize=9)
            axes.tick_params(labelsize=8)
            panels.append((axes, part))
        layout.draw(area, panels)
        if len(panels) < len(layout.panels):
            area.suptitle(f"the first {len(panels)} of {len(layout.panels)} panels", fontsize=10)
    return figure


def _distinct(rows: Rows, key: str) -> list[Any]:
    return list(dict.fromkeys(row[key] for row in rows))


def _one_size_each(rows: Rows) -> bool:
    return len({(row["law"], row["n"]) for row in rows}) == len(_distinct(rows, "law"))


def _suitable(rows: Rows) -> str:
    laws = len(_distinct(rows, "law"))
    if _one_size_each(rows):
        return "grid" if laws > _FEW_LAWS else "bars"
    return "grid" if laws > _FEW_LAWS and len(_distinct(rows, "n")) <= _MOST_GRID_COLUMNS else "curves"


def _size_text(n: int) -> str:
    return f"{n:.3g}".replace("e+0", "e").replace("e+", "e") if n > 99_999 else str(n)


def _short(name: str, longest: int) -> str:
    """Shorten a long name in the middle, because formulas often begin alike."""
    half = (longest - 3) // 2
    return plain(name if len(name) <= longest else f"{name[:half]}...{name[-half:]}", longest)


def _lre_text(row: dict[str, Any], text: str) -> str:
    return f"\N{GREATER-THAN OR EQUAL TO}{text}" if "at least" in row["note"] else text


def _titled(rows: Rows, *keys: str) -> dict[str, Rows]:
    """A panel for each combination of the keys and the quantity. Shortened titles that coincide are numbered."""
    panels: dict[str, Rows] = {}
    for (*values, quantity), part in grouped(rows, lambda row: tuple(row[key] for key in (*keys, "quantity"))).items():
        names = ", ".join(f"n = {_size_text(x)}" if isinstance(x, int) else _short(x, 28) for x in values)
        title = ": ".join(filter(None, [names, quantity.replace("_", " ")]))
        panels[f"{title} ({len(panels) + 1})" if title in panels else title] = part
    return panels


def _curves(rows: Rows) -> _Layout:
    looks, panels = styles(_distinct(rows, "approximation")), _titled(rows, "law")

    def draw(area: Any, parts: list[tuple[Any, Rows]]) -> None:
        lines = {}
        for index, (axes, part) in enumerate(parts):
            curves = grouped(sorted(part, key=itemgetter("n")), itemgetter("approximation"))
            for name, curve in curves.items():
                x, y = [float(row["n"]) for row in curve], [row["lre"] for row in curve]
                size = 6 if name == "asymptotic" else 3.5  # its variance curve is hidden under the first-order one
                marks = {"markersize": size, "linewidth": 1.2, "markevery": -(-len(curve) // 25)}
                (lines[name],) = axes.plot(x, y, label=_short(name, 48), **marks, **looks[name])
            axes.set_xscale("log")
            axes.set_xlabel("n" if index + columns >= len(parts) else "", fontsize=9)
            axes.tick_params(which="minor", labelsize=7)
            axes.locator_params(axis="y", integer=True, steps=[1, 2, 5, 10])
            axes.grid(alpha=0.3)
            _keep_readable(axes, curves)
        (area.supylabel if len(parts) > columns else parts[0][0].set_ylabel)(LRE_LABEL, fontsize=9)
        abreast = 3 if max(len(line.get_label()) for line in lines.values()) < 24 else 2
        area.legend(handles=list(lines.values()), loc="outside lower center", ncols=abreast, fontsize=8, frameon=False)

    columns = min(len(panels), 2 if len(panels) <= 8 else 4)
    return _Layout(panels, columns, 3, 2.6 if len(panels) <= 2 else 2.1, draw)


def _reach(series: dict[str, Rows]) -> tuple[float, float]:
    """The smallest and largest LRE to show. The axis is linear, so a curve far beyond the others is cut off."""
    measured = [[row["lre"] for row in rows if "at least" not in row["note"]] for rows in series.values()]
    tops = sorted(max(lres) for lres in measured if lres) or [_LEAST_SPAN]
    others = max(tops[-2], _LEAST_SPAN) if len(tops) > 1 else tops[-1]
    high = 1.25 * others if tops[-1] > _FAR * others else tops[-1]
    low = min([high, *(min(lres) for lres in measured if lres)])
    return (max(low, -max(high, _LEAST_SPAN) / 2) if high > 0 else low), high


def _keep_readable(axes: Any, curves: dict[str, Rows]) -> None:
    low, high = _reach(curves)
    margin = max(high - low, 1) / 20
    axes.set_ylim(low - margin, high + margin)
    extremes = [pick((row for rows in curves.values() for row in rows), key=itemgetter("lre")) for pick in (max, min)]
    for row, side, place, way in zip(extremes, ("top", "bottom"), (0.98, 0.02), ("up", "down"), strict=True):
        if not low - margin <= row["lre"] <= high + margin:
            text = f"off the scale: {_short(row['approximation'], 20)}, {way} to {row['lre']:.0f}"
            box = {"facecolor": "white", "edgecolor": "none", "alpha": 0.85, "pad": 1}
            x, align = (0.02, "left") if side == "top" else (0.98, "right")
            axes.text(x, place, text, transform=axes.transAxes, fontsize=7, ha=align, va=side, bbox=box)


def _bars(rows: Rows) -> _Layout:
    names = _distinct(rows, "approximation")
    looks, panels = styles(names), _titled(rows, "law", "n")

    def draw(area: Any, parts: list[tuple[Any, Rows]]) -> None:
        for axes, part in parts:
            low, high = _reach({"all": part})
            places = [names.index(row["approximation"]) for row in part]
            colours = [looks[row["approximation"]]["color"] for row in part]
            bars = axes.barh(places, np.clip([row["lre"] for row in part], low, high), color=colours, height=0.7)
            labels = [_lre_text(row, f"{row['lre']:.1f}") for row in part]
            axes.bar_label(bars, labels, fontsize=8, padding=2)
            room = (max(high, 0) - min(low, 0) or 1) / 4
            axes.set(xlim=(low - room if low < 0 else 0, max(high, 0) + room), ylim=(len(names) - 0.4, -0.6))
            first = axes.get_subplotspec().is_first_col()
            axes.set_yticks(range(len(names)), [_short(name, 28) if first else "" for name in names])
            axes.set_xlabel(LRE_LABEL, fontsize=9)

    return _Layout(panels, min(len(panels), 2), 3, 0.6 + 0.24 * len(names), draw)


def _colour_norm(darkest: float, brightest: float) -> Any:
    """The optimal series reaches hundreds of digits. On a linear scale, all other cells would then look alike."""
    colors = import_extra("matplotlib.colors", "plot")
    if brightest - darkest <= _WIDEST_LINEAR_COLOURS:
        return colors.Normalize(darkest, brightest)
    return colors.AsinhNorm(linear_width=5, vmin=darkest, vmax=brightest)


def _colour_range(rows: Rows) -> tuple[int, int]:
    """The range of the LREs, without those known only to be huge, which would give all the others one colour."""
    measured = [row["lre_integer"] for row in rows if "at least" not in row["note"]] or [0]
    return min(measured), max(*measured, min(measured) + 1)


def _grids(rows: Rows) -> _Layout:
    """The rows of a panel are the laws or the approximations, whichever are more, so that no panel is a single row."""
    if _one_size_each(rows):
        rows = [row | {"case": f"{_short(row['law'], 24)}, n = {_size_text(row['n'])}"} for row in rows]
        down, across, panels = "case", "approximation", _titled(rows)
    else:
        down, apart = sorted(("law", "approximation"), key=lambda key: -len(_distinct(rows, key)))
        across, panels = "n", _titled(rows, apart)
    lines, places = _distinct(rows, down), _distinct(rows, across)
    label = []
    if across == "n":
        label.append("n")
        shown = sorted(places)[:: -(-len(places) // _MOST_GRID_COLUMNS)]
        if len(shown) < len(places):
            label.append(f"({len(shown)} of the {len(places)} sizes)")
        places = shown
    if len(lines) > _MOST_GRID_ROWS:
        label.append(f"(the first {_MOST_GRID_ROWS} of {len(lines)} lines)")
    lines = lines[:_MOST_GRID_ROWS]
    norm = _colour_norm(*_colour_range([row for row in rows if row[down] in lines and row[across] in places]))

    def draw(area: Any, parts: list[tuple[Any, Rows]]) -> None:
        for axes, part in parts:
            known = {(row[down], row[across]): row for row in part}
            table = [[known.get((line, place), {}) for place in places] for line in lines]
            cells = np.array([[row.get("lre_integer", np.nan) for row in line] for line in table], dtype=float)
            image = axes.imshow(cells, cmap="cividis", norm=norm, aspect="auto")
            for i, j in np.argwhere(~np.isnan(cells)):
                ink = "white" if norm(cells[i, j]) < 0.5 else "black"
                text = _lre_text(table[i][j], f"{cells[i, j]:.0f}")
                axes.text(j, i, text, ha="center", va="center", fontsize=7, color=ink)
            ticks = [_size_text(x) if across == "n" else _short(x, 24) for x in places]
            axes.set_xticks(range(len(places)), ticks, rotation=45, ha="right", rotation_mode="anchor")
            first = axes.get_subplotspec().is_first_col()
            names = [x if down == "case" else _short(x, 24) for x in lines]
            axes.set_yticks(range(len(lines)), names if first else [""] * len(lines))
            axes.set_xlabel(" ".join(label), fontsize=9)
        bar = area.colorbar(image, ax=[axes for axes, _ in parts], fraction=0.03, pad=0.02, format="%g")
        bar.set_label("[LRE]", fontsize=9)
        bar.ax.tick_params(labelsize=8)

    columns = min(len(panels), 2 if len(panels) == 4 else 3)
    return _Layout(panels, columns, 0.24 * len(places) + 0.3 + 1.8 / columns, 0.9 + 0.18 * len(lines), draw)
