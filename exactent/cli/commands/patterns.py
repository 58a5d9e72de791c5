import math
from collections.abc import Sequence
from typing import Any

import click

from exactent.cli.display.output import Destination, Report, notify, progress_bar
from exactent.cli.options import common, reading_options
from exactent.cli.options.pattern_options import (
    SeriesReader,
    pattern_options,
    variance_options,
    warn_by_series,
    warn_of,
    without_one_delay,
)
from exactent.errors import InputError
from exactent.estimators.records import NAMES, Estimator, parse_estimator
from exactent.exact.entropy import NOT_PROVED
from exactent.laws.sizes import parse_size
from exactent.ordinal.estimate import NOTABLE_BIAS, SERIES_DEFAULT, by_estimator, interval_remark, is_named
from exactent.ordinal.over_time import EntropyOverTime, check_rows, count_stretches, entropy_over_time
from exactent.ordinal.patterns import FULLY_LISTED, Patterns, estimate_patterns, histogram, summary_row, symbol_series
from exactent.reading.time_series import Series

_LONGEST_TABLE = 120


@click.command("patterns", epilog="\b\nExample:\n  exactent patterns eeg.csv --all-columns -D 3,4")
@click.argument("file")
@reading_options.column_option
@pattern_options
@click.option("--summary", is_flag=True, help="Write the entropies and intervals, not the histograms.")
@click.option("--window", metavar="W", help="The entropy over time: a row for each stretch of W values.")
@click.option("--step", metavar="S", help="Values from one stretch's start to the next.  [default: W]")
@click.option("--estimator", metavar="NAME[,NAME...]", multiple=True, help=f"Of the entropy: {', '.join(NAMES)}.")
@variance_options(f"{SERIES_DEFAULT}, with an allowance for the bias")
@common.confidence_option
@common.plot_option
@common.output_options()
@reading_options.reader_options
def command(
    file: str,
    columns: tuple[str, ...],
    series: SeriesReader,
    summary: bool,
    window: str | None,
    step: str | None,
    estimator: tuple[str, ...],
    variance: str | None,
    mean_correction: bool,
    confidence: float,
    plot: str | None,
    destination: Destination,
    reader: reading_options.Reader,
) -> None:
    """Ordinal patterns of a series, with entropy and complexity."""
    if step is not None and window is None:
        raise InputError("--step moves a --window; for the steps between patterns, give --stride")
    stretch = {} if window is None else {"window": parse_size(window, "the window")}
    stretch |= {} if window is None else {"step": parse_size(window if step is None else step, "the step")}
    estimators = list(map(parse_estimator, dict.fromkeys(common.split_commas(estimator))))
    read = [(one, patterns) for one in series.read(reader, [file], columns) for patterns in series.patterns(one)]
    found = [patterns for _, patterns in read]
    method: dict[str, Any] = {"confidence": confidence, "variance": variance, "mean_correction": mean_correction}
    setting: dict[str, Any] = {"delay": series.delays[0] if len(series.delays) == 1 else series.delays}
    setting |= {"stride": series.stride, "ties": series.ties, **method, "variance": variance or SERIES_DEFAULT}
    setting |= {**stretch, "interval": "normal" if is_named(variance, mean_correction) else "with bias"}
    remarks = [f"n is the number of {'patterns' if stretch else 'windows'} used. {interval_remark(**method)}"]
    if estimators:
        remarks.append("The interval and the complexity come from the counts, whatever the estimator.")
        remarks += ["The picture shows the plug-in entropy."] * bool(plot and not stretch)
        notify(NOT_PROVED for chosen in estimators if not chosen.is_proved)
    if stretch:
        results = _over_time(read, estimators, stretch | method)
        warn_by_series((result.rows[0]["series"], result.notices) for result in results)
        notices = list(dict.fromkeys(notice for result in results for notice in result.notices))
        rows = [row for result in results for row in result]
        destination.show(Report({**setting, "notices": notices, "rows": rows}, rows, remarks=remarks))
        if plot:
            common.save_plot(common.plots().over_time(results), plot)
        return
    warn_of(found, of_intervals=not is_named(variance, mean_correction))
    warn_by_series((x.name, _doubts(x, variance, mean_correction)) for x in found)
    summaries = [row for patterns in found for row in _summaries(patterns, estimators, method)]
    document = summaries[0] | setting if len(summaries) == 1 else {"summaries": summaries, **setting}
    document["notices"] = [notice for patterns in found for notice in patterns.notices]
    if summary:
        document |= {"summaries": summaries, "rows": summaries}
        destination.show(Report(document, summaries, [without_one_delay(summaries)], remarks=remarks))
    else:
        destination.show(_with_histograms(found, document, without_one_delay(summaries), remarks, destination))
    if plot:
        common.save_plot(common.plots().patterns(found, **method), plot)


def _over_time(
    read: Sequence[tuple[Series, Patterns]], estimators: Sequence[Estimator], choices: dict[str, Any]
) -> list[EntropyOverTime]:
    each: Sequence[Estimator | None] = estimators or [None]
    series = [(one, symbol_series(patterns)) for one, patterns in read]
    check_rows(sum(count_stretches(x, choices["window"], choices["step"]) for _, x in series) * len(each))
    with progress_bar():
        return [entropy_over_time(x, **choices, estimator=e, date_at=one.date_at) for one, x in series for e in each]


def _summaries(patterns: Patterns, estimators: Sequence[Estimator], method: dict[str, Any]) -> list[dict[str, Any]]:
    row = summary_row(patterns, patterns.confidence_interval(**method))
    names = dict.fromkeys(["series", "d", "delay", "estimator"])  # these tell the rows apart, and come first
    return [names | row | by_estimator(estimator, patterns.law) for estimator in estimators] or [row]


def _doubts(patterns: Patterns, variance: str | None, mean_correction: bool) -> list[str]:
    estimate = estimate_patterns(patterns, variance, mean_correction)
    if estimate.variance == 0:
        return [f"{patterns.label}: the estimated variance is 0, so the interval says little"]
    biased = f"{patterns.label}: the bias is over half a standard error; without --variance, the interval carries it"
    return [biased] if variance and abs(estimate.bias) > NOTABLE_BIAS * math.sqrt(estimate.variance) else []


def _with_histograms(
    found: Sequence[Patterns],
    document: dict[str, Any],
    summaries: list[dict[str, Any]],
    remarks: list[str],
    destination: Destination,
) -> Report:
    """Only JSON and CSV list every pattern, of which there may be millions."""
    form, tables, rows = destination.chosen_format(), [summaries], []
    listed = form in ("json", "csv") and destination.table is None
    if any(patterns.dimension > FULLY_LISTED for patterns in found):
        notify([f"past D = {FULLY_LISTED} the histogram leaves out absent patterns; read as a law, it has a smaller k"])
    if len(found) == 1:
        patterns, counts = histogram(found[0])
        rows = _histogram_rows({}, patterns, counts) if listed else []
        tables.append(_histogram_rows({}, patterns[:_LONGEST_TABLE], counts[:_LONGEST_TABLE]))
        remarks += [f"--format csv lists all {len(counts):,} patterns."] * (len(counts) > _LONGEST_TABLE)
    else:
        names = without_one_delay([{"series": x.name, "d": x.dimension, "delay": x.delay} for x in found])
        for own, x in zip(names, found, strict=True):
            rows += _histogram_rows(own, *histogram(x)) if listed else []
        remarks.append("--format csv lists the histograms, or with --summary this table.")
    if form == "csv":
        remarks = [f"{x.label}: {x.n} windows used, {x.dropped} dropped, {x.tied} tied" for x in found]
        remarks += ["these are the histograms; --summary writes the entropies and intervals"] * listed
    return Report({**document, "rows": rows}, rows, tables, remarks=remarks)


def _histogram_rows(names: dict[str, Any], patterns: Any, counts: Any) -> list[dict[str, Any]]:
    texts = ("<".join(map(str, pattern.tolist())) for pattern in patterns)
    return [{**names, "pattern": text, "count": count} for text, count in zip(texts, counts.tolist(), strict=True)]
