"""`exactent patterns`: the ordinal patterns of whole series, or of their segments."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import click

from exactent.cli.display.output import Destination, notify, progress_bar
from exactent.cli.options import common, reading_options
from exactent.cli.options.pattern_options import SeriesReader, pattern_options, warn_by_series, warn_of
from exactent.cli.options.variance_options import variance_options
from exactent.cli.reports.pattern_reports import PatternLayout, histogram_report, over_time_report, summary_report
from exactent.errors import InputError
from exactent.estimators.estimator import CUSTOM_TARGET, NAMES, Estimator
from exactent.exact.entropy import NOT_PROVED
from exactent.inference.quantities import value_heading
from exactent.laws.sizes import parse_size
from exactent.ordinal.estimate import NOTABLE_BIAS, SERIES_DEFAULT, IntervalOptions, by_estimator
from exactent.ordinal.interval_columns import with_both_names
from exactent.ordinal.over_time import check_rows, count_segments, entropy_over_time
from exactent.ordinal.patterns import Patterns, estimate_patterns, summary_row, symbol_series
from exactent.reading.time_series import Series


@dataclass(frozen=True)
class _Request:
    """What to compute for each series or segment, and where to show it."""

    series: SeriesReader
    estimators: list[Estimator]
    interval: IntervalOptions
    plot: str | None
    destination: Destination

    def setting(self) -> dict[str, Any]:
        """What JSON gives above the rows."""
        delays = self.series.delays
        return {
            "delay": delays[0] if len(delays) == 1 else delays,
            "stride": self.series.stride,
            "ties": self.series.ties,
            "confidence": self.interval.confidence,
            "variance": self.interval.variance_used,
            "mean_correction": self.interval.mean_correction,
            "interval": "normal" if self.interval.is_plain else "with bias",
            "proved": False,
        }

    def layout(self) -> PatternLayout:
        remarks = [f"n is the number of windows used. {self.interval.remark()}"]
        if self.estimators:
            remarks.append("The interval and the complexity come from the counts, whatever the estimator.")
        return PatternLayout(self.destination, value_heading(self.estimators), remarks)


@click.command("patterns", epilog="\b\nExample:\n  exactent patterns eeg.csv --all-columns -D 3,4")
@click.argument("file")
@reading_options.column_option
@pattern_options
@click.option("--summary", is_flag=True, help="Write the entropies and intervals, not the histograms.")
@click.option("--segment", "--window", metavar="L", help="The entropy over time: a row for each segment of L values.")
@click.option("--step", metavar="S", help="Distance between the starts of successive segments.  [default: L]")
@common.estimator_options(f"Estimators of the entropy: {', '.join(NAMES)}.")
@variance_options(
    f"Use the plain Normal interval with this variance. Without this option the variance is {SERIES_DEFAULT} and the "
    f"interval also allows for the bias, so even --variance {SERIES_DEFAULT} changes it."
)
@common.confidence_option
@common.plot_option
@common.output_options()
@reading_options.table_options
@common.bundle("interval", IntervalOptions, IntervalOptions._fields, [])
@common.bundle("request", _Request, ["series", "estimators", "interval", "plot", "destination"], [])
def command(
    file: str,
    columns: tuple[str, ...],
    summary: bool,
    segment: str | None,
    step: str | None,
    request: _Request,
    reader: reading_options.Reader,
) -> None:
    """Ordinal patterns of a series, with entropy and complexity.

    A window is D values of the series, and its pattern is their order. A segment is a longer part of the series, with
    many windows in it.
    """
    if step is not None and segment is None:
        raise InputError("--step needs --segment (or --window); for the steps between patterns, give --stride")
    length = None if segment is None else parse_size(segment, "the length of a segment")
    distance = None if step is None else parse_size(step, "the step")
    read = [(one, x) for one in request.series.read(reader, [file], columns) for x in request.series.patterns(one)]
    for estimator in request.estimators:
        notify(estimator.notices)
    notify(NOT_PROVED for estimator in request.estimators if not estimator.is_proved)
    notify(CUSTOM_TARGET for estimator in request.estimators if estimator.is_custom)
    if length is None:
        _show_whole_series([patterns for _, patterns in read], summary, request)
    else:
        _show_segments(read, length, distance or length, request)


def _show_segments(read: Sequence[tuple[Series, Patterns]], length: int, step: int, request: _Request) -> None:
    estimators: Sequence[Estimator | None] = request.estimators or [None]
    dated = [(symbol_series(patterns), one.date_at) for one, patterns in read]
    check_rows(sum(count_segments(series, length, step) for series, _ in dated) * len(estimators))
    with progress_bar():
        results = [
            entropy_over_time(series, length, step, request.interval, estimator, date_at)
            for series, date_at in dated
            for estimator in estimators
        ]
    warn_by_series((result.rows[0]["series"], result.notices) for result in results)
    setting = request.setting() | {"window": length, "step": step}
    request.destination.show(over_time_report(results, setting, request.layout()))
    if request.plot:
        common.save_plot(common.plots().over_time(results), request.plot)


def _show_whole_series(found: Sequence[Patterns], only_summary: bool, request: _Request) -> None:
    warn_of(found, of_intervals=not request.interval.is_plain)
    warn_by_series((x.name, _interval_warnings(x, request.interval)) for x in found)
    summaries = [row for patterns in found for row in _summaries(patterns, request)]
    document = (summaries[0] if len(summaries) == 1 else {"summaries": summaries}) | request.setting()
    document["notices"] = [notice for patterns in found for notice in patterns.notices]
    layout = request.layout()
    if request.estimators and request.plot:
        layout.remarks.append("The picture shows the plug-in entropy.")
    if only_summary:
        request.destination.show(summary_report(document, summaries, layout))
    else:
        request.destination.show(histogram_report(found, document, summaries, layout))
    if request.plot:
        common.save_plot(common.plots().patterns(found, **request.interval._asdict()), request.plot)


def _summaries(patterns: Patterns, request: _Request) -> list[dict[str, Any]]:
    row = summary_row(patterns, patterns.confidence_interval(**request.interval._asdict()))
    if not request.estimators:
        return [row]
    names = dict.fromkeys(["series", "d", "delay", "estimator"])  # these tell the rows apart, and come first
    return [with_both_names(names | row | by_estimator(estimator, patterns.law)) for estimator in request.estimators]


def _interval_warnings(patterns: Patterns, interval: IntervalOptions) -> list[str]:
    estimate = estimate_patterns(patterns, interval.variance, interval.mean_correction)
    if estimate.variance == 0:
        return [f"{patterns.label}: the estimated variance is 0, so the interval is unreliable"]
    if interval.variance and abs(estimate.bias) > NOTABLE_BIAS * math.sqrt(estimate.variance):
        return [f"{patterns.label}: the bias is over half a standard error; omit --variance to allow for it"]
    return []
