"""Plots of hypothesis tests: the p-values, next to the data that were tested."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from exactent.arithmetic.numpy_errors import ignoring_numpy_errors
from exactent.errors import import_extra
from exactent.inference.confidence import renyi_interval
from exactent.inference.p_values import p_value_text
from exactent.inference.two_samples.pairs import PairwiseTests
from exactent.inference.two_samples.samples import ObservedSample
from exactent.inference.white_noise import WhiteNoiseTests
from exactent.laws.tally import tally_of
from exactent.ordinal.estimate import IntervalOptions
from exactent.ordinal.patterns import FULLY_LISTED, Patterns, histogram
from exactent.plots.canvas import new_figure, plain, style
from exactent.plots.samples import draw_intervals, height_for, name_lines
from exactent.reporting.reports import Row

_MOST_DETAILED = 4  # tests whose observed and expected counts are drawn

_EXPECTED = "expected for white noise without ties"
_LEVEL = 0.05
_SMALLEST_DRAWN = 1e-6  # a smaller p-value is drawn at the edge, and its label gives the value
_MOST_LISTED_PAIRS = 15  # more are drawn as a matrix
_MOST_BARS, _MOST_WRITTEN = 30, 120
_CLASSES = {"p ≤ 0.001": "#08306B", "p ≤ 0.01": "#2B7BBA", "p ≤ 0.05": "#9ECAE1", "p > 0.05": "#EEEEEE"}
_CLASS_ENDS = (0.001, 0.01, _LEVEL)


class ShownPValue(NamedTuple):
    """`value` is NaN for a test that has none."""

    name: str
    value: float
    text: str


class Frequencies(NamedTuple):
    """The counts of one test, and their means under its null hypothesis. `labels` may be empty."""

    name: str
    observed: Sequence[float]
    expected: Sequence[float]
    labels: Sequence[str]


@ignoring_numpy_errors
def pairs(tests: PairwiseTests, interval: IntervalOptions) -> Any:
    """The samples with their confidence intervals, in order of entropy, and the p-value of each pair."""
    samples = list(dict.fromkeys(sample for pair in tests.pairs for sample in pair))
    names = dict(zip(samples, _names([(x.name, x.patterns) for x in samples]), strict=True))
    samples.sort(key=lambda sample: -sample.estimate.entropy)
    as_matrix = len(tests.rows) > _MOST_LISTED_PAIRS
    height = height_for(len(samples) if as_matrix else max(len(samples), len(tests.rows)))
    width = max(height, 5)
    figure = new_figure(4.5 + width, height + (1 if as_matrix else 0))
    left, right = figure.subplots(1, 2, width_ratios=[3, width - 1])

    left.plot([x.estimate.entropy for x in samples], range(len(samples)), "o", color=style(0)["color"], markersize=4)
    draw_intervals(left, *np.array([_interval(sample, interval) for sample in samples]).T)
    name_lines(left, [names[sample] for sample in samples])
    left.set_xlabel("H / ln k" if samples[0].patterns else "plug-in entropy (nats)")
    left.set_title(f"approximate {100 * interval.confidence:g}% confidence intervals", fontsize=10)
    left.locator_params(axis="x", nbins=5)

    if as_matrix:
        _draw_matrix(right, tests, samples, names)
    else:
        p_values = [
            _adjusted(f"{names[x]} against {names[y]}", row["log10_p_adjusted"], row["adjusted_is_bound"])
            for (x, y), row in zip(tests.pairs, tests.rows, strict=True)
        ]
        _draw_p_values(right, p_values)
    right.set_title(f"test of equal entropy{_corrected(len(tests.rows), tests.correction)}", fontsize=10)
    return figure


@ignoring_numpy_errors
def white_noise(tests: WhiteNoiseTests) -> Any:
    """The p-value of each series, and for a few series the counts of their patterns."""
    names = _names([(test.patterns.name, test.patterns) for test in tests])
    p_values, frequencies = [], []
    for name, test in zip(names, tests, strict=True):
        p_values.append(_adjusted(name, test.log10_adjusted_pvalue, test.adjusted_is_bound))
        if len(tests) <= _MOST_DETAILED and test.patterns.dimension <= FULLY_LISTED:
            patterns, counts = histogram(test.patterns)
            labels = ["<".join(map(str, x)) for x in patterns.tolist()] if len(counts) <= _MOST_BARS else []
            expected = [test.patterns.n / len(counts)] * len(counts)
            frequencies.append(Frequencies(name, counts, expected, labels))
    title = f"test of white noise{_corrected(len(tests), tests.correction)}"
    return _one_sample_tests(p_values, frequencies, title)


@ignoring_numpy_errors
def fit(rows: Sequence[Row]) -> Any:
    """`rows` are those of the test of fit. A p-value with no certain digit is drawn at its upper bound."""
    p_values = []
    for row in rows:
        text = row["p_value"] or f"<{row['p_upper']}"
        p_values.append(ShownPValue(row["sample"], float(Decimal(text.lstrip("<"))), text))
    title = f"exact test of fit to {plain(rows[0]['law'], 24)}"
    return _one_sample_tests(p_values, [], f"{title}, uncorrected" if len(rows) > 1 else title)


def _names(samples: Sequence[tuple[str, Patterns | None]]) -> list[str]:
    """The samples' names, with the dimension and the delay where these differ."""
    found = [patterns for _, patterns in samples if patterns]
    dimensions_differ, delays_differ = len({x.dimension for x in found}) > 1, len({x.delay for x in found}) > 1
    names = []
    for name, patterns in samples:
        parts = [name if len(name) <= 18 else f"{name[:7]}...{name[-8:]}"]
        if patterns and dimensions_differ:
            parts.append(f"D={patterns.dimension}")
        if patterns and delays_differ:
            parts.append(f"delay {patterns.delay}")
        names.append(" ".join(parts))
    return names


def _interval(sample: ObservedSample, options: IntervalOptions) -> tuple[float, float]:
    if sample.patterns:
        return sample.patterns.confidence_interval(**options._asdict())
    lower, upper = renyi_interval(tally_of(sample.law), 1, options.confidence)
    entropy = sample.estimate.entropy  # the interval is widened to contain it, as in `entropy_table`
    return min(lower, entropy), max(upper, entropy) if math.isfinite(upper) else math.nan


def _corrected(tests: int, correction: str) -> str:
    return f", correction: {correction}" if tests > 1 else ""


def _adjusted(name: str, log10_value: float | None, is_bound: bool) -> ShownPValue:
    if log10_value is None:
        return ShownPValue(name, math.nan, "not tested")
    return ShownPValue(name, float(f"{10**log10_value:.13g}"), p_value_text(log10_value, is_bound))


def _draw_p_values(axes: Any, p_values: Sequence[ShownPValue]) -> None:
    values, lines = np.maximum([p.value for p in p_values], _SMALLEST_DRAWN), np.arange(len(p_values))
    rejected = values <= _LEVEL
    axes.plot(values[rejected], lines[rejected], "o", color=style(1)["color"], markersize=5, label="rejected")
    axes.plot(
        values[~rejected], lines[~rejected], "o", color="0.4", fillstyle="none", markersize=5, label="not rejected"
    )
    axes.axvline(_LEVEL, color="0.4", linestyle="--", linewidth=1)
    axes.set(xscale="log", xlim=(_SMALLEST_DRAWN / 2, 2), xlabel=f"p-value; filled marker if at most {_LEVEL}")
    axes.set_xticks([_SMALLEST_DRAWN, 1e-4, 1e-3, _LEVEL, 1], ["≤1e-6", "", "0.001", str(_LEVEL), "1"])
    axes.minorticks_off()
    name_lines(axes, [p.name for p in p_values], 64)
    if len(p_values) <= _MOST_WRITTEN:
        for line, p in enumerate(p_values):
            axes.text(1.02, line, p.text, transform=axes.get_yaxis_transform(), va="center", fontsize=8)


def _draw_matrix(
    axes: Any, tests: PairwiseTests, samples: Sequence[ObservedSample], names: dict[ObservedSample, str]
) -> None:
    """A square for each pair, coloured by the class of its adjusted p-value, and white where there is no test."""
    places = {sample: place for place, sample in enumerate(samples)}
    classes = np.full((len(samples), len(samples)), math.nan)
    for (x, y), row in zip(tests.pairs, tests.rows, strict=True):
        if row["p_adjusted"] is not None:
            classes[places[x], places[y]] = classes[places[y], places[x]] = bisect_left(_CLASS_ENDS, row["p_adjusted"])
    colours = import_extra("matplotlib.colors", "plot").ListedColormap(list(_CLASSES.values()))
    axes.imshow(classes, cmap=colours, vmin=-0.5, vmax=len(_CLASSES) - 0.5, aspect="auto", interpolation="nearest")
    name_lines(axes, [names[sample] for sample in samples])
    axes.grid(visible=False)
    axes.set_xticks(axes.get_yticks(), [label.get_text() for label in axes.get_yticklabels()], rotation=90, fontsize=8)
    patch = import_extra("matplotlib.patches", "plot").Patch
    used = [item for place, item in enumerate(_CLASSES.items()) if place in classes]
    handles = [patch(color=colour, label=f"adjusted {label}") for label, colour in used]
    axes.figure.legend(handles=handles, loc="outside lower right", ncols=len(handles), fontsize=9)


def _one_sample_tests(p_values: Sequence[ShownPValue], frequencies: Sequence[Frequencies], title: str) -> Any:
    heights = [height_for(len(p_values)) - 0.4, *(2.2 for _ in frequencies)]
    figure = new_figure(8, sum(heights) + 0.4)
    top, *panels = figure.subplots(len(heights), 1, height_ratios=[heights[0] - 0.6, *heights[1:]], squeeze=False)[:, 0]
    _draw_p_values(top, p_values)
    top.set_title(title, fontsize=10)
    for axes, one in zip(panels, frequencies, strict=True):
        _draw_frequencies(axes, one)
        axes.set(xlabel="ordinal pattern", ylabel="count")
    if panels:
        figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=2, fontsize=9)
    return figure


def _draw_frequencies(axes: Any, one: Frequencies) -> None:
    places, colour = np.arange(1, len(one.observed) + 1), style(5)["color"]
    if len(places) <= _MOST_BARS:
        axes.bar(places, one.observed, color=colour, label="observed")
        axes.hlines(one.expected, places - 0.45, places + 0.45, color="black", label=_EXPECTED)
        labels = [plain(label, 16) for label in one.labels] or list(map(str, places))
        axes.set_xticks(places, labels, fontsize=8, rotation=90 if sum(map(len, labels)) > 70 else 0)
    else:
        axes.plot(places, one.observed, ".", color=colour, markersize=3, label="observed")
        axes.plot(places, one.expected, color="black", linewidth=1, label=_EXPECTED)
    axes.set_title(plain(one.name), fontsize=9, loc="left")
