"""Pattern histograms and the entropy-complexity plane."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from exactent.arithmetic.numpy_errors import ignoring_numpy_errors
from exactent.ordinal.complexity import boundaries
from exactent.ordinal.estimate import SERIES_DEFAULT, is_named
from exactent.ordinal.patterns import Patterns, histogram, seen_counts
from exactent.plots.canvas import new_figure, plain, style

_MOST_BARS, _MOST_LINES = 24, 720  # patterns
_MOST_OVERLAID = 5  # series; with more, each gets a row in a heat map and in a chart of intervals
_INCHES_PER_LINE = 0.18


@ignoring_numpy_errors
def patterns(
    results: Patterns | Sequence[Patterns],
    *,
    confidence: float = 0.95,
    variance: str | None = None,
    mean_correction: bool = False,
) -> Any:
    """One row for each dimension and delay: the histograms, the entropy-complexity plane, and the intervals for H.

    The options are those of `Patterns.confidence_interval`.

    >>> import exactent
    >>> figure = exactent.plots.patterns(exactent.ordinal_patterns([4, 7, 9, 10, 6, 11, 3]))
    >>> figure.axes[0].get_title()
    'D = 3, k = 6'
    """
    results = [results] if isinstance(results, Patterns) else results
    groups = [[x for x in results if _setting(x) == key] for key in sorted(set(map(_setting, results)))]
    keys = [[(x.name, [y.name for y in group[:i]].count(x.name)) for i, x in enumerate(group)] for group in groups]
    looks = {key: style(i) for i, key in enumerate(dict.fromkeys(key for own in keys for key in own))}
    height = max(3.3, _INCHES_PER_LINE * max(map(len, groups)) + 1)
    figure = new_figure(13, min(height * len(groups) + 0.4 + 0.22 * (len(looks) // 8 + 1), 50))
    rows = figure.subplots(len(groups), 3, squeeze=False, width_ratios=[1.7, 1, 1])
    markers: dict[tuple[str, int], Any] = {}
    kind = f", {variance or SERIES_DEFAULT} variance" if is_named(variance, mean_correction) else ", allowing for bias"
    for group, own, (left, middle, near) in zip(groups, keys, rows, strict=True):
        intervals = [
            x.confidence_interval(confidence, variance=variance, mean_correction=mean_correction) for x in group
        ]
        own_looks, title = [looks[key] for key in own], f"{100 * confidence:g}% intervals{kind}"
        entropies = [x.normalized_entropy for x in group]
        markers |= dict(zip(own, _plane(near, group, own_looks), strict=True))
        if len(group) > _MOST_OVERLAID and group[0].k <= _MOST_LINES:
            _heat_map(left, group)
        else:
            _histograms(left, group, own_looks)
        if len(group) > _MOST_OVERLAID:
            _interval_chart(middle, group, own_looks, intervals)
            titles, extent = (title, "entropy-complexity plane"), entropies
        else:
            _plane(middle, group, own_looks)
            for x, look, interval in zip(group, own_looks, intervals, strict=True):
                near.plot(interval, [x.complexity] * 2, color=look["color"], marker="|")
            titles, extent = ("entropy-complexity plane", title), [*entropies, *np.ravel(intervals)]
        near.set(xlim=_around(extent), ylim=_around([x.complexity for x in group]))
        setting = f"D = {group[0].dimension}, k = {group[0].k}"
        if group[0].delay > 1:
            setting += f", delay {group[0].delay}"
        for axes, text in zip((left, middle, near), (setting, *titles), strict=True):
            axes.set_title(text, fontsize=10)
    handles, names = [*markers.values(), rows[0, 2].lines[0]], [*(plain(name, 24) for name, _ in markers), "boundaries"]
    figure.legend(
        handles, names, loc="outside lower center", ncols=min(len(names), 9 if max(map(len, names)) < 13 else 5)
    )
    return figure


def _setting(result: Patterns) -> tuple[int, int]:
    return result.dimension, result.delay


def _around(values: Any) -> tuple[float, float]:
    low, high = float(np.min(values)), float(np.max(values))
    margin = max((high - low) / 8, 0.002)
    return max(low - margin, 0.0), min(high + margin, 1.0)


def _histograms(axes: Any, results: Sequence[Patterns], looks: Sequence[dict[str, str]]) -> None:
    k, width = results[0].k, 0.8 / len(results)
    for index, (result, look) in enumerate(zip(results, looks, strict=True)):
        if k <= _MOST_BARS:
            places = np.arange(k) - 0.4 + (index + 0.5) * width
            axes.bar(places, histogram(result)[1] / result.n, width, color=look["color"])
        elif k <= _MOST_LINES:
            axes.plot(histogram(result)[1] / result.n, color=look["color"], linewidth=0.7)
        else:
            counts, repeats = (x[::-1] for x in np.unique(seen_counts(result), return_counts=True))
            ranks = np.stack([repeats.cumsum() - repeats + 1, repeats.cumsum()], axis=1).ravel()
            axes.loglog(ranks, np.repeat(counts, 2) / result.n, color=look["color"], linestyle=look["linestyle"])
    _name_patterns(axes, results[0])
    axes.set_ylabel("share of the windows")


def _heat_map(axes: Any, results: Sequence[Patterns]) -> None:
    shares = [histogram(result)[1] / result.n for result in results]
    image = axes.imshow(shares, aspect="auto", interpolation="nearest", vmin=0)
    axes.figure.colorbar(image, ax=axes, label="share of the windows")
    axes.set_yticks(range(len(results)), [plain(result.name, 24) for result in results], fontsize=8)
    _name_patterns(axes, results[0])


def _name_patterns(axes: Any, result: Patterns) -> None:
    if result.k <= _MOST_BARS:
        labels = ["<".join(map(str, pattern)) for pattern in result.counts]
        axes.set_xticks(range(result.k), labels, rotation=90 if result.k > 6 else 0, fontsize=8)
        axes.set_xlabel("pattern")
    else:
        axes.set_xlabel("pattern, in lexicographic order" if result.k <= _MOST_LINES else "pattern, by rank")


def _interval_chart(axes: Any, results: Sequence[Patterns], looks: Sequence[dict[str, str]], intervals: Any) -> None:
    for line, (result, look, interval) in enumerate(zip(results, looks, intervals, strict=True)):
        axes.plot(interval, [line, line], color=look["color"], marker="|", clip_on=False)
        axes.plot(result.normalized_entropy, line, markersize=4, clip_on=False, **look)
    axes.set_yticks(range(len(results)), [plain(result.name, 24) for result in results], fontsize=8)
    extent = [*np.ravel(intervals), *(result.normalized_entropy for result in results)]
    axes.set(xlabel="H / ln k", xlim=_around(extent), ylim=(len(results) - 0.5, -0.5))
    axes.locator_params(axis="x", nbins=4)


def _plane(axes: Any, results: Sequence[Patterns], looks: Sequence[dict[str, str]]) -> list[Any]:
    """Returns the marker of each result."""
    for curve in boundaries(results[0].k):
        axes.plot(*curve, color="0.7", linewidth=1)
    markers = [
        axes.plot(x.normalized_entropy, x.complexity, markersize=5, clip_on=False, **(look | {"linestyle": "none"}))[0]
        for x, look in zip(results, looks, strict=True)
    ]
    axes.set(xlabel="H / ln k", ylabel="statistical complexity", xlim=(0, 1), ylim=(0, None))
    axes.locator_params(nbins=4)
    return markers
