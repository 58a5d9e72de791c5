"""The plot of the entropy along a series, with its confidence band."""

import contextlib
import math
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from exactent.arithmetic.numpy_errors import ignoring_numpy_errors
from exactent.errors import import_extra
from exactent.ordinal.over_time import EntropyOverTime
from exactent.plots.canvas import new_figure, plain, style
from exactent.reading.numerals import PLAIN

_MOST_MARKED = 30  # rows
_DATE_TICKS = {1: 5, 2: 3, 4: 2}  # by the number of panels side by side
_SHORT_DATE = 12  # characters; longer ones get half the ticks
_ISO_DATE = re.compile(r"[12]\d{3}-\d\d(-\d\d([T ]\d\d:\d\d(:\d\d(\.\d+)?)?(Z|\+00:00)?)?)?")


class _TimeAxis(NamedTuple):
    """The `times` of each result's rows. `texts` holds the tick labels that differ from the time itself."""

    times: list[Any]
    label: str
    texts: dict[int, str]


@ignoring_numpy_errors
def over_time(results: EntropyOverTime | Sequence[EntropyOverTime]) -> Any:
    """A panel for each series, with a curve and its confidence band for each result of `Patterns.over_time`.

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
    lines, banded, (times, label, texts) = {}, set(), _time_axis(results)
    for result, own_times in zip(results, times, strict=True):
        row, curve = result.rows[0], _curve_name(result)
        axes, look = panels[names.index(row["series"])], style(curves.index(curve))
        band = (axes, _column(result, "lower").tobytes())  # estimators share one band
        if normalized and band not in banded:
            _draw_band(axes, own_times, result, look["color"])
        banded.add(band)
        values = _column(result, "normalized_entropy" if normalized else "entropy")
        look |= {} if len(result) <= _MOST_MARKED else {"marker": ""}
        (lines[curve],) = axes.plot(own_times, values, linewidth=1, markersize=3, **look)
    for axes, name in zip(panels, names, strict=False):
        axes.set_title(plain(name), fontsize=9, loc="left")
    for index in range(len(names), len(panels)):
        panels[index].set_visible(False)
        panels[index - columns].tick_params(labelbottom=True)
    panels[0].set_ylim(bottom=max(panels[0].get_ylim()[0], 0))
    panels[0].locator_params(axis="y", nbins=5)
    if texts:
        ticks = _spread(sorted(texts), _DATE_TICKS[columns] // (1 + (max(map(len, texts.values())) > _SHORT_DATE)))
        panels[0].set_xticks(ticks, [plain(texts[tick], 20) for tick in ticks])
    elif times[0].dtype.kind == "M":
        dates = import_extra("matplotlib.dates", "plot")
        locator = dates.AutoDateLocator(minticks=2, maxticks=2 * _DATE_TICKS[columns] + 1)
        panels[0].xaxis.set(major_locator=locator, major_formatter=dates.ConciseDateFormatter(locator))
    else:
        panels[0].locator_params(axis="x", nbins=2 * _DATE_TICKS[columns])
    for axes in panels:
        axes.tick_params(axis="x", labelsize=8)
    figure.supxlabel(label, fontsize=10)
    figure.supylabel("H / ln k" if normalized else "value of the estimator", fontsize=10)
    title = (
        f"bands: {100 * results[0].confidence:g}% confidence intervals, each for its own segment"
        if normalized
        else None
    )
    figure.legend(lines.values(), lines, loc="outside upper center", ncols=min(len(lines), 4), title=title)
    return figure


def _column(result: EntropyOverTime, name: str) -> Any:
    return np.array([row[name] for row in result], dtype=float)


def _time_axis(results: Sequence[EntropyOverTime]) -> _TimeAxis:
    """Dates other than ISO dates or evenly spaced numbers are used only as tick labels, if all series agree on them."""
    pairs = {(row["stop"], row["last_date"]) for result in results for row in result if row.get("last_date")}
    texts, stops = dict(pairs), [_column(result, "stop") for result in results]
    all_dated = all(any(row.get("last_date") for row in result) for result in results)
    if all_dated and all(_ISO_DATE.fullmatch(text) for _, text in pairs):
        with contextlib.suppress(ValueError):
            return _TimeAxis(list(map(_iso_dates, results)), "last date of the segment", {})
    if not all_dated or len(texts) < len(pairs):
        middles = [(_column(result, "start") + stop) / 2 for result, stop in zip(results, stops, strict=True)]
        return _TimeAxis(middles, "middle of the segment, in values", {})
    if len(texts) > 2 and all(map(PLAIN.fullmatch, texts.values())):
        numbers = np.array([float(texts[stop]) for stop in sorted(texts)])
        if np.isfinite(numbers).all() and np.allclose(steps := np.diff(numbers), steps[0], rtol=0.01, atol=0):
            times = [_column(result, "last_date") for result in results]
            return _TimeAxis(times, "time at the end of the segment", {})
    return _TimeAxis(stops, "last date of the segment", texts)


def _iso_dates(result: EntropyOverTime) -> Any:
    texts = [(row["last_date"] or "NaT").removesuffix("Z").removesuffix("+00:00") for row in result]
    return np.array(texts, "datetime64[us]")


def _spread(values: Sequence[int], count: int) -> list[int]:
    return sorted({values[(2 * i + 1) * len(values) // (2 * count)] for i in range(count)})


def _curve_name(result: EntropyOverTime) -> str:
    row = result.rows[0]
    parts = [f"D = {row['d']}"]
    if row["delay"] > 1:
        parts.append(f"delay {row['delay']}")
    if row.get("estimator"):
        parts.append(plain(row["estimator"]))
    return ", ".join(parts)


def _draw_band(axes: Any, times: Any, result: EntropyOverTime, colour: str) -> None:
    draw, width = (axes.vlines, 6) if len(result) == 1 else (axes.fill_between, 0)
    draw(times, _column(result, "lower"), _column(result, "upper"), color=colour, alpha=0.25, linewidth=width)
