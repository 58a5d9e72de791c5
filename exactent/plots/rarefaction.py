"""Rarefaction curves, with a band of one standard deviation."""

import math
from collections import Counter
from typing import Any, NamedTuple

from exactent.errors import InputError, import_extra
from exactent.estimators.catalogue import RECORDS
from exactent.estimators.record import Index
from exactent.plots.canvas import grouped, new_figure, plain, style

_MOST_IN_LEGEND = 8
_MOST_NAMED = 60
_UNITS = {"e": "nats", "2": "bits", "10": "base 10", "k": "over ln k"}


class _Curve(NamedTuple):
    name: str
    depths: list[int]
    means: list[float]
    deviations: list[float]

    def at(self, depth: int) -> tuple[float, float]:
        place = self.depths.index(depth)
        return self.means[place], self.deviations[place]


def rarefaction(result: Any, *, depth: int | None = None) -> Any:
    """Each sample's mean against the depth, in a band of one standard deviation over its subsamples.

    With more than eight samples, a second panel lists them in order of their mean at one depth, and acts as the legend.

    Args:
        result: What `rarefy` returns for several depths.
        depth: The depth to mark, and at which to order the samples. The default is the largest of the depths that are
            reached by the most samples.

    >>> import exactent
    >>> table = exactent.rarefy({"meadow": [48, 27, 9, 6], "marsh": [4, 19, 23, 17]}, "5:60:5", digits=4)
    >>> figure = exactent.plots.rarefaction(table)
    """
    rows = result.rows if hasattr(result, "rows") else [result.row()]
    base = result.base if hasattr(result, "base") else result[0].base
    panels = grouped((row for row in rows if row["mean"] is not None), lambda row: row["estimator"])
    if not panels:
        raise InputError("no sample has a value at these depths, so there is nothing to draw")
    curves = {estimator: _curves(part) for estimator, part in panels.items()}
    most = max(map(len, curves.values()))
    has_key = most > _MOST_IN_LEGEND
    height = max(4.2, 1.2 + 0.11 * min(most, _MOST_NAMED))
    figure = new_figure(10 if has_key else 7.5, height * len(curves))
    grid = figure.subplots(len(curves), 1 + has_key, squeeze=False, width_ratios=[2, 1] if has_key else None)
    for axes, (estimator, samples) in zip(grid, curves.items(), strict=True):
        label = _label(estimator, base)
        if has_key:
            _draw_many(axes[0], axes[1], samples, depth, label)
        else:
            _draw_few(axes[0], samples, depth)
        axes[0].set(xlabel="depth (observations in a subsample)", ylabel=label)
        axes[0].grid(alpha=0.25)
    figure.suptitle(
        "Mean \N{PLUS-MINUS SIGN} standard deviation over subsamples (not a confidence interval)", fontsize=11
    )
    return figure


def _curves(rows: list[dict[str, Any]]) -> list[_Curve]:
    curves = []
    for (name, _), part in grouped(rows, lambda row: (row["sample"], row["n"])).items():
        points = sorted({row["depth"]: row for row in part}.items())
        means, deviations = ([float(row[key]) for _, row in points] for key in ("mean", "standard_deviation"))
        curves.append(_Curve(name, [depth for depth, _ in points], means, deviations))
    return curves


def _label(name: str, base: str) -> str:
    record = RECORDS.get(name.partition(":")[0])
    is_entropy = record is not None and record.index is Index.ENTROPY
    return f"entropy by {plain(name)} ({_UNITS[base]})" if is_entropy else plain(name)


def _draw_curve(axes: Any, curve: _Curve, colour: Any, opacity: float, **line: Any) -> None:
    depths = list(map(float, curve.depths))
    if len(depths) == 1:
        axes.errorbar(depths, curve.means, curve.deviations, color=colour, marker="o", label=plain(curve.name))
        return
    lower = [mean - deviation for mean, deviation in zip(curve.means, curve.deviations, strict=True)]
    upper = [mean + deviation for mean, deviation in zip(curve.means, curve.deviations, strict=True)]
    axes.fill_between(depths, lower, upper, color=colour, alpha=opacity, linewidth=0)
    axes.plot(depths, curve.means, color=colour, label=plain(curve.name), **line)


def _mark(axes: Any, depth: int) -> None:
    axes.axvline(float(depth), color="0.4", linestyle=":", linewidth=1, label=f"depth {depth:,}")


def _draw_few(axes: Any, curves: list[_Curve], depth: int | None) -> None:
    for index, curve in enumerate(curves):
        look = style(index)
        _draw_curve(axes, curve, look["color"], 0.2, linestyle=look["linestyle"])
    if depth is not None:
        _mark(axes, depth)
    axes.legend(loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False)


def _draw_many(axes: Any, key: Any, curves: list[_Curve], depth: int | None, label: str) -> None:
    """A sample that does not reach the depth is grey."""
    reached = Counter(x for curve in curves for x in curve.depths)
    if depth is None or depth not in reached:
        depth = max(reached, key=lambda x: (reached[x], x))
    ranked = sorted((curve for curve in curves if depth in curve.depths), key=lambda curve: curve.at(depth))
    palette = import_extra("matplotlib", "plot").colormaps["viridis"]
    opacity = min(2 / len(curves), 0.15)
    for curve in curves:
        if depth not in curve.depths:
            _draw_curve(axes, curve, "0.6", opacity, linewidth=0.8)
    for place, curve in enumerate(ranked):
        colour, (mean, deviation) = palette(0.92 * place / max(len(ranked) - 1, 1)), curve.at(depth)
        _draw_curve(axes, curve, colour, opacity, linewidth=0.8)
        key.errorbar(mean, place, xerr=deviation, color=colour, marker="o", markersize=3, linewidth=1)
    _mark(axes, depth)

    named = range(len(ranked) - 1, -1, -math.ceil(len(ranked) / _MOST_NAMED))
    key.set_yticks(named, [plain(ranked[place].name, 24) for place in named], fontsize=7)
    key.set(xlabel=label, ylim=(-1, len(ranked)))
    key.set_title(f"at depth {depth:,}", fontsize=10)
    key.grid(alpha=0.25)
