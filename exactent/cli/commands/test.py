from collections.abc import Iterable, Sequence
from contextlib import nullcontext
from typing import Any

import click
from click.core import ParameterSource

from exactent.cli.display.output import Destination, notify, progress_bar
from exactent.cli.options import common, reading_options
from exactent.cli.options.pattern_options import KEYS, SeriesReader, pattern_options, variance_options, warn_of
from exactent.cli.options.reading_options import by_file, named_by_file
from exactent.cli.options.tail_options import effort_option
from exactent.cli.reports.fit_report import fit_report
from exactent.cli.reports.hypothesis_reports import pairs_report, white_noise_report
from exactent.distribution.tails import TAIL_DIGITS
from exactent.errors import InputError, quoted, require_choice
from exactent.inference.p_values import ALTERNATIVES, CORRECTIONS
from exactent.inference.resampling import DEFAULT_RESAMPLES, DEFAULT_SEED, Resampling, check_resampling
from exactent.inference.two_samples.hypothesis import METHODS, check_options
from exactent.inference.two_samples.pairs import check_pairs, pairwise_rows
from exactent.inference.two_samples.samples import check_count_variance, counts_sample, series_sample
from exactent.inference.white_noise import (
    FEWER_SHUFFLES,
    WHITE_NOISE_METHODS,
    WhiteNoiseTest,
    against_white_noise,
    shuffling_seconds,
)
from exactent.laws.law import Law
from exactent.laws.listed import list_entries
from exactent.ordinal.embedding import series_values
from exactent.ordinal.estimate import COUNTS_DEFAULT, SERIES_DEFAULT, is_named
from exactent.progress import listening, report_estimate, report_progress
from exactent.reading.counts import Counts, every_column, every_row, samples_to_compare
from exactent.reading.time_series import Series

_WHITE_NOISE = "white-noise"
_FOR_SERIES_ONLY = (*(key for key in KEYS if key not in ("by", "all_columns")), "plot", "confidence")
_FOR_PAIRS_ONLY = ("variance", "mean_correction", "alternative")
_FOR_FIT_ONLY = ("weights", "digits", "effort")
_NOT_FOR_FIT = ("method", "resamples", "seed", "correction")
_EXAMPLES = """\b
Examples:
  exactent test 48,27,9,6 19,23,17,14 --counts
  exactent test 35,30,60,75 --counts --against 1,2,3,4
  exactent test series.csv --against white-noise -D 4"""


@click.command("test", epilog=_EXAMPLES)
@click.argument("file", nargs=-1, required=True)
@click.option(
    "--counts", is_flag=True, help="The samples are counts: Hutcheson's t-test. FILE may be a list, as 5,3,1."
)
@click.option("--against", metavar="LAW", help="Test each series against white-noise, or counts against a law.")
@reading_options.column_option
@reading_options.row_option
@reading_options.all_rows_option
@pattern_options
@click.option(
    "--method",
    type=click.Choice(list(dict.fromkeys([*METHODS, *WHITE_NOISE_METHODS]))),
    default="auto",
    show_default=True,
    help="Whence the p-value. auto takes normal for a pair, or limit for white noise, where that holds its level.",
)
@click.option("--resamples", metavar="N", help=f"Number of permutations.  [default: up to {DEFAULT_RESAMPLES}]")
@click.option("--seed", type=int, default=DEFAULT_SEED, show_default=True, help="Of the permutations.")
@variance_options(f"{SERIES_DEFAULT}; with --counts, {COUNTS_DEFAULT}")
@click.option(
    "--alternative", type=click.Choice(ALTERNATIVES), default="two-sided", show_default=True, help="Of x against y."
)
@click.option("--correction", type=click.Choice(CORRECTIONS), default="holm", show_default=True, help="For many tests.")
@reading_options.weights_option
@common.digits_option(TAIL_DIGITS)
@effort_option
@common.plot_option
@common.confidence_option
@common.output_options()
@reading_options.reader_options
def command(
    file: tuple[str, ...],
    counts: bool,
    against: str | None,
    columns: tuple[str, ...],
    rows: tuple[str, ...],
    all_rows: bool,
    series: SeriesReader,
    method: str,
    resamples: str | None,
    seed: int,
    variance: str | None,
    mean_correction: bool,
    alternative: str,
    correction: str,
    weights: bool,
    digits: int,
    effort: float,
    plot: str | None,
    confidence: float,
    destination: Destination,
    reader: reading_options.Reader,
) -> None:
    """Test whether entropies differ, a series is white noise, or counts fit a law.

    --weights, --digits and --effort are for the exact test of fit, --counts --against LAW.
    """
    if counts:
        _refuse(_FOR_SERIES_ONLY, "is for time series, and does not go with --counts")
    elif rows or all_rows:
        raise InputError("--row and --all-rows choose samples of counts, and need --counts; a series lies in a column")
    if against is not None:
        _refuse(_FOR_PAIRS_ONLY, "is for two samples, and does not go with --against")
        if counts == (against == _WHITE_NOISE):
            raise InputError(
                f"a series is tested --against {_WHITE_NOISE}, and --counts against a law such as uniform:6; "
                f"not {'counts' if counts else 'a series'} against {quoted(against)}"
            )
    if counts and against is not None:
        _refuse(_NOT_FOR_FIT, "does not go with the test of fit, which is exact")
        samples = _read_counts(reader, file, columns, rows, all_rows, series)
        destination.show(fit_report(samples, _read_law(against, file), weights=weights, digits=digits, effort=effort))
        return
    _refuse(_FOR_FIT_ONLY, "is for the test of fit, --counts --against LAW")
    model: dict[str, Any] = {"variance": variance, "mean_correction": mean_correction}
    setting = {"correction": correction, "method": method, "seed": seed}
    if against is not None:
        require_choice("method against white noise", method, WHITE_NOISE_METHODS)
        resampling = check_resampling(resamples, seed)
        tests = _against_white_noise(series.read(reader, file, columns), series, method, resampling)
        patterns = [test.patterns for test in tests]
        destination.show(white_noise_report(tests, {"against": against, **setting}))
    else:
        choices: dict[str, Any] = {"alternative": alternative, "method": method, "resamples": resamples, "seed": seed}
        chosen = check_options(of_counts=counts, **model, **choices)
        if counts:
            check_count_variance(variance)
            samples = _read_counts(reader, file, columns, rows, all_rows, series)
            check_pairs(len(samples))
            groups = [[counts_sample(x.entries, **model, name=x.name, labels=x.labels)] for x in samples]
        else:
            read = series.read(reader, file, columns)
            check_pairs(len(read), len(series.dimensions), len(series.delays))
            groups = [[series_sample(x, **model) for x in series.patterns(one)] for one in read]
        patterns = [x.patterns for group in groups for x in group if x.patterns]
        warn_of(patterns, of_intervals=bool(plot) and not is_named(**model))
        with progress_bar():
            results = pairwise_rows(groups, chosen, correction)
        setting = {**model, "variance": chosen.variance, "alternative": alternative, **setting, "method": chosen.method}
        destination.show(pairs_report(results, patterns, setting))
    if plot:
        common.save_plot(common.plots().patterns(patterns, confidence=confidence, **model), plot)


def _refuse(keys: Iterable[str], reason: str) -> None:
    for key in keys:
        if click.get_current_context().get_parameter_source(key) is not ParameterSource.DEFAULT:
            raise InputError(f"--{key.replace('_', '-')} {reason}")


def _against_white_noise(
    read: Sequence[Series], series: SeriesReader, method: str, resampling: Resampling
) -> list[WhiteNoiseTest]:
    work, tests = [(one, patterns) for one in read for patterns in series.patterns(one)], []
    with progress_bar():
        report_estimate(sum(shuffling_seconds(patterns, method, resampling) for _, patterns in work), FEWER_SHUFFLES)
        for done, (one, patterns) in enumerate(work):
            report_progress("tests", done, len(work))
            with listening(None) if len(work) > 1 else nullcontext():
                values = series_values(one.values, None, one.name)
                tests.append(against_white_noise(values, patterns, series.ties, method, resampling))
    return tests


def _read_law(against: str, paths: Sequence[str]) -> Counts | str:
    """The options that choose from FILE do not apply to the law's file."""
    if not reading_options.is_path(against):
        return against
    if against == "-" and "-" in paths:
        raise InputError("the counts and the law cannot both come from standard input")
    return reading_options.LawReader(reading_options.Reader(), (), (), weights=False).samples(against)[0]


def _read_counts(
    reader: reading_options.Reader,
    paths: Sequence[str],
    columns: Sequence[str],
    rows: Sequence[str],
    all_rows: bool,
    series: SeriesReader,
) -> list[Counts]:
    if all_rows + series.layout.all_columns + bool(columns or rows or series.layout.by) > 1:
        raise InputError("with --counts, --all-rows and --all-columns go alone, without --column, --row or --by")
    found = []
    for (path, own_columns), (_, own_rows) in zip(by_file(paths, columns), by_file(paths, rows), strict=True):
        if not reading_options.is_path(path):
            found.append(Counts(Law(path, weights=True).name, list_entries(path)))
            continue
        table = reader.table(path, series.expected(own_columns))
        if all_rows or series.layout.all_columns:
            found += named_by_file(every_row(table) if all_rows else every_column(table), path, paths)
        else:
            found += named_by_file(samples_to_compare(table, own_columns, own_rows, series.layout.by), path, paths)
        notify(table.notices)
    return found
