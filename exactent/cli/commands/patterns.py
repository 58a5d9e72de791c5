import math
from typing import Any

import click

from exactent.cli import options, reading_options
from exactent.cli.output import Destination, Report, notify
from exactent.cli.pattern_options import SeriesReader, pattern_options, variance_options, window_counts
from exactent.inference.estimate import NOTABLE_BIAS, SERIES_DEFAULT
from exactent.inference.patterns import FULLY_LISTED, Patterns, estimate_patterns

_LONGEST_TABLE = 120


@click.command("patterns")
@click.argument("file")
@reading_options.column_option
@pattern_options
@variance_options(SERIES_DEFAULT)
@options.confidence_option
@options.plot_option
@options.output_options()
@reading_options.reader_options
def command(
    file: str,
    columns: tuple[str, ...],
    series: SeriesReader,
    variance: str | None,
    mean_correction: bool,
    confidence: float,
    plot: str | None,
    destination: Destination,
    reader: reading_options.Reader,
) -> None:
    """Ordinal patterns of a series, with entropy and complexity."""
    found = [patterns for one in series.read(reader, [file], columns) for patterns in series.patterns(one)]
    method: dict[str, Any] = {"variance": variance or SERIES_DEFAULT, "mean_correction": mean_correction}
    summaries = [_summary(patterns, confidence, method) for patterns in found]
    setting = {"delay": series.delay, "stride": series.stride, "ties": series.ties, "confidence": confidence, **method}
    remarks = [
        f"n windows were used. The interval for H / ln k is approximate: {100 * confidence:g}%, "
        f"{method['variance']} variance{', mean corrected' * mean_correction}."
    ]
    if any(patterns.dimension > FULLY_LISTED for patterns in found):
        notify([f"past D = {FULLY_LISTED} the histogram leaves out absent patterns; read as a law, it has a smaller k"])
    if len(found) == 1:
        rows = _histogram(found[0])
        document = summaries[0] | setting
        tables = [summaries, rows[:_LONGEST_TABLE]]
        remarks += [f"--format csv lists all {len(rows):,} patterns."] * (len(rows) > _LONGEST_TABLE)
    else:
        rows = [{"series": x.name, "d": x.dimension, **row} for x in found for row in _histogram(x)]
        document, tables = {"summaries": summaries, **setting}, [summaries]
        remarks.append("--format csv lists the histograms.")
    if destination.chosen_format() == "csv":
        remarks = [
            f"{x.name}, D = {x.dimension}: {x.n} windows used, {x.dropped} dropped, {x.tied} tied" for x in found
        ]
    notices = [notice for patterns in found for notice in patterns.notices]
    destination.show(Report({**document, "notices": notices, "rows": rows}, rows, tables, remarks=remarks))
    if plot:
        options.plots().save(options.plots().patterns(found, confidence=confidence, **method), plot)


def _histogram(patterns: Patterns) -> list[dict[str, Any]]:
    return [{"pattern": "<".join(map(str, pattern)), "count": count} for pattern, count in patterns.counts.items()]


def _summary(patterns: Patterns, confidence: float, method: dict[str, Any]) -> dict[str, Any]:
    estimate, where = estimate_patterns(patterns, **method), f"{patterns.name}, D = {patterns.dimension}"
    lower, upper = estimate.unit_interval(confidence)
    if estimate.variance == 0:
        notify([f"{where}: the estimated variance is 0, so the interval has no width and says nothing"], "Warning")
    elif abs(estimate.bias) > NOTABLE_BIAS * math.sqrt(estimate.variance):
        notify([f"{where}: the bias is over half a standard error: consider --mean-correction"], "Warning")
    measures = {name: getattr(patterns, name) for name in ("entropy", "normalized_entropy")}
    return {**window_counts(patterns), **measures, "lower": lower, "upper": upper, "complexity": patterns.complexity}
