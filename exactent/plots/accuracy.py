"""Pictures of log relative errors."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from operator import itemgetter
from typing import TYPE_CHECKING, Any

import numpy as np

from exactent.plots.canvas import new_figure, plain, style
from exactent.verification.judging import NO_ERROR

if TYPE_CHECKING:
    from exactent.accuracy.arithmetic_limits import ArithmeticLimits
    from exactent.accuracy.comparison import Comparison
    from exactent.verification.verify import Verification

_MOST_PANELS, _MOST_GRID_ROWS, _MOST_GRID_COLUMNS, _MOST_NAMED_CASES = 16, 48, 14, 80
_DOUBLE_DIGITS = 16


def _grouped(rows: Iterable[dict[str, Any]], key: Callable[[dict[str, Any]], Any]) -> dict[Any, list[dict[str, Any]]]:
    groups: dict[Any, list[dict[str, Any]]] = {}
    for row in rows:
        groups.setdefault(key(row), []).append(row)
    return groups


def _panels(figure: Any, count: int, columns: int) -> list[Any]:
    return [figure.add_subplot(-(-count // columns), columns, index + 1) for index in range(count)]


def _draw_curves(axes: Any, curves: dict[str, list[dict[str, Any]]], names: list[str]) -> None:
    for name, rows in curves.items():
        rows = sorted(rows, key=itemgetter("n"))
        lres = [np.nan if row["lre"] is None else row["lre"] for row in rows]
        look = style(names.index(name))
        axes.plot([float(row["n"]) for row in rows], lres, label=plain(name), markersize=4, **look)
    axes.set(xscale="log", xlabel="n", ylabel="LRE (correct digits)")
    axes.grid(alpha=0.3)


def comparison(result: Comparison, *, curves: bool = True, grid: bool = True) -> Any:
    """The LRE against n for each law and quantity, and the paper's grid of [LRE] for each approximation."""
    by_law = _grouped(result, itemgetter("law", "quantity"))
    by_approximation = _grouped(result, itemgetter("approximation", "quantity"))
    laws = list(_grouped(result, itemgetter("law")))[:_MOST_GRID_ROWS]
    counts = [min(len(by_law), _MOST_PANELS), min(len(by_approximation), _MOST_PANELS)]
    columns = [min(counts[0], 2 if counts[0] <= 4 else 4), min(counts[1], 3)]
    heights = [2.8 * -(-counts[0] // columns[0]) + 0.7, (1.2 + 0.2 * len(laws)) * -(-counts[1] // columns[1]) + 0.4]
    wanted = [part for part, chosen in enumerate((curves, grid)) if chosen] or [0]
    figure = new_figure(13, sum(heights[part] for part in wanted))
    parts = figure.subfigures(len(wanted), 1, squeeze=False, height_ratios=[heights[part] for part in wanted])
    for part, area in zip(wanted, parts[:, 0], strict=True):
        panels = _panels(area, counts[part], columns[part])
        if part == 0:
            _lre_curves(area, panels, by_law, list(_grouped(result, itemgetter("approximation"))))
        else:
            _lre_grids(area, panels, by_approximation, laws)
    return figure


def _shown(title: str, panels: list[Any], groups: dict[Any, Any]) -> str:
    return title + f" (the first {len(panels)} of {len(groups)} panels)" * (len(panels) < len(groups))


def _lre_curves(area: Any, panels: list[Any], groups: dict[Any, list[dict[str, Any]]], names: list[str]) -> None:
    legend: dict[str, Any] = {}
    for axes, ((law, quantity), rows) in zip(panels, groups.items(), strict=False):
        _draw_curves(axes, _grouped(rows, itemgetter("approximation")), names)
        axes.set_title(f"{plain(law)}: {quantity}", fontsize=10)
        lres = [row["lre"] for row in rows]
        if max(lres) - min(lres) > 60:  # keeps the low orders readable beside the optimal one
            axes.set_yscale("symlog", linthresh=10, linscale=2)
            axes.yaxis.set_major_formatter("{x:g}")
            axes.set_yticks([x for x in (-100, -10, 0, 5, 10, 30, 100, 300) if min(lres) - 5 <= x <= 1.3 * max(lres)])
            axes.set_ylim(min(lres) - 1 - abs(min(lres)) / 5, 1.4 * max(*lres, 1))
        legend |= {line.get_label(): line for line in axes.lines}
    area.legend(legend.values(), legend, loc="outside lower center", ncols=min(len(legend), 6))
    area.suptitle(_shown("Certified LRE against n", panels, groups))


def _lre_grids(area: Any, panels: list[Any], groups: dict[Any, list[dict[str, Any]]], laws: list[str]) -> None:
    sizes = sorted({row["n"] for rows in groups.values() for row in rows})
    sizes = sizes[:: -(-len(sizes) // _MOST_GRID_COLUMNS)]
    for axes, ((name, quantity), rows) in zip(panels, groups.items(), strict=False):
        known = {(row["law"], row["n"]): row["lre_integer"] for row in rows}
        cells = np.array([[known.get((law, n), np.nan) for n in sizes] for law in laws], dtype=float)
        image = axes.imshow(cells, cmap="cividis", vmin=-1, vmax=_DOUBLE_DIGITS / 2, aspect="auto")
        for (i, j), value in np.ndenumerate(cells):
            if not np.isnan(value):
                axes.text(
                    j, i, f"{value:.0f}", ha="center", va="center", fontsize=7, color="white" if value < 4 else "black"
                )
        axes.set_xticks(
            range(len(sizes)),
            [f"{n:.3g}".replace("e+0", "e").replace("e+", "e") if n > 99_999 else n for n in sizes],
            rotation=45,
            ha="right",
        )
        axes.set_yticks(
            range(len(laws)),
            [plain(law, 24) for law in laws] if axes.get_subplotspec().is_first_col() else [""] * len(laws),
        )
        axes.tick_params(labelsize=8)
        axes.set_xlabel("n")
        axes.set_title(f"{plain(name)}: {quantity}", fontsize=10)
    area.colorbar(image, ax=panels, label="[LRE]", extend="both", fraction=0.02)
    area.suptitle(_shown("[LRE] by law and n", panels, groups))


def arithmetic_limits(result: ArithmeticLimits) -> Any:
    """The LRE of each arithmetic against n, and where it breaks."""
    figure = new_figure(8, 4.5)
    axes, curves = figure.add_subplot(), _grouped(result, itemgetter("arithmetic"))
    _draw_curves(axes, curves, list(curves))
    for index, end in enumerate(result.breaks):
        if end["n"]:
            label = f"{end['arithmetic']}: {end['cause']} at n = {end['n']}"
            axes.axvline(end["n"], color=style(index)["color"], linewidth=0.8, label=label)
    axes.set_title(f"Hutcheson's {result.breaks[0]['quantity']} in floating point, {plain(result.breaks[0]['law'])}")
    figure.legend(loc="outside lower center", ncols=2, fontsize=9)
    return figure


def verification(result: Verification) -> Any:
    """Each value's LRE by case. Those that have none stand at the left edge, and those with no error at the right."""
    cases = {case: place for place, case in enumerate(_grouped(result, itemgetter("law", "n")))}
    figure = new_figure(9, 1.8 + 0.19 * min(len(cases), _MOST_NAMED_CASES))
    axes = figure.add_subplot()
    lres = [row["lre"] for row in result if row["lre"] is not None and row["note"] != NO_ERROR]
    left, right = max(min([0, *lres]), -10) - 1.5, max([_DOUBLE_DIGITS, result.min_lre, *lres]) + 1.5
    quantities, colours = list(_grouped(result, itemgetter("quantity"))), ("correct", "wrong", "undecided")
    for (quantity, verdict), rows in _grouped(result, itemgetter("quantity", "verdict")).items():
        colour = style(colours.index(verdict))["color"] if verdict != "undecided" else "grey"
        x = [left + 0.5 if row["lre"] is None else np.clip(row["lre"], left + 1.5, right - 0.5) for row in rows]
        y = [cases[row["law"], row["n"]] for row in rows]
        look = {"marker": style(quantities.index(quantity))["marker"], "edgecolors": colour}
        axes.scatter(
            x, y, label=f"{quantity}: {verdict}", facecolors=colour if verdict == "correct" else "none", **look
        )
    axes.axvline(result.min_lre, color="black", linestyle="--", linewidth=1, label=f"LRE {result.min_lre:g}")
    axes.axvspan(left, left + 1, color="0.92", zorder=0, label="no number")
    axes.axvspan(right - 1, right, color="#DDEEF8", zorder=0, label="no error found")
    if len(cases) <= _MOST_NAMED_CASES:
        axes.set_yticks(range(len(cases)), [f"{plain(law, 24)}, n = {n:.7g}" for law, n in cases], fontsize=8)
    axes.set(xlim=(left, right), ylim=(len(cases), -1), xlabel="LRE (correct digits)", ylabel="case")
    axes.set_title("Verification against certified values")
    axes.grid(alpha=0.3)
    figure.legend(loc="outside lower center", ncols=4, fontsize=9)
    return figure
