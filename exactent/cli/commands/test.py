"""`exactent test`: four tests, of which --counts and --against choose one."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from typing import Any

import click
from click.core import ParameterSource

from exactent.cli.display.output import Destination, Report, notify, progress_bar
from exactent.cli.options import common, reading_options
from exactent.cli.options.pattern_options import KEYS, SeriesReader, pattern_options, warn_of
from exactent.cli.options.reading_options import by_file, named_by_file
from exactent.cli.options.tail_options import effort_option
from exactent.cli.options.variance_options import variance_options
from exactent.cli.reports.fit_report import fit_report
from exactent.cli.reports.hypothesis_reports import pairs_report, white_noise_report
from exactent.distribution.tails import TAIL_DIGITS
from exactent.errors import InputError, quoted, require_choice, require_level
from exactent.inference.corrections import CORRECTIONS
from exactent.inference.p_values import ALTERNATIVES
from exactent.inference.resampling import DEFAULT_RESAMPLES, DEFAULT_SEED, check_resampling
from exactent.inference.two_samples.hypothesis import METHODS, Options, check_options
from exactent.inference.two_samples.pairs import PairwiseTests, check_pairs, pairwise_tests
from exactent.inference.two_samples.samples import check_count_variance, counts_sample, series_sample
from exactent.inference.white_noise import WHITE_NOISE_METHODS, against_white_noise
from exactent.ordinal.embedding import series_values
from exactent.ordinal.estimate import COUNTS_DEFAULT, SERIES_DEFAULT, IntervalOptions, is_named
from exactent.ordinal.patterns import Patterns
from exactent.progress import report_progress
from exactent.reading.counts import Counts, every_column, every_row, samples_to_compare
from exactent.reading.time_series import Series

_WHITE_NOISE = "white-noise"
_RATIO = re.compile(r"[-+\d./eE_ ]*(:[-+\d./eE_ ]*)+")  # such as 9:3:3:1
_FOR_SERIES = [key for key in KEYS if key not in ("by", "all_columns")]
_FOR_FIT = ("weights", "digits", "effort", "statistic")  # `fit_report` takes these by name
_EXAMPLES = """\b
Examples:
  exactent test 48,27,9,6 19,23,17,14 --counts
  exactent test 35,30,60,75 --counts --against 1,2,3,4
  exactent test series.csv --against white-noise -D 4"""


@dataclass(frozen=True)
class _Inputs:
    """The files, and the options that choose samples from them."""

    file: tuple[str, ...]
    columns: tuple[str, ...]
    rows: tuple[str, ...]
    all_rows: bool
    series: SeriesReader
    reader: reading_options.Reader

    def read_series(self) -> list[Series]:
        return self.series.read(self.reader, self.file, self.columns)

    def read_counts(self) -> list[Counts]:
        layout = self.series.layout
        if self.all_rows + layout.all_columns + bool(self.columns or self.rows or layout.by) > 1:
            raise InputError("give --all-rows or --all-columns alone, without --column, --row or --by")
        samples = []
        chosen = zip(by_file(self.file, self.columns), by_file(self.file, self.rows), strict=True)
        for (path, columns), (_, rows) in chosen:
            if not reading_options.is_path(path):
                samples.append(self.reader.listed(path))
                continue
            table = self.reader.table(path, self.series.expected(columns))
            if self.all_rows:
                found = every_row(table)
            elif layout.all_columns:
                found = every_column(table)
            else:
                found = samples_to_compare(table, columns, rows, layout.by)
            samples += named_by_file(found, path, self.file)
            notify(table.notices)
        return samples


@dataclass(frozen=True)
class _PValueOptions:
    """How an approximate p-value is computed, and corrected for the number of tests."""

    method: str
    resamples: str | None
    seed: int
    correction: str


@dataclass(frozen=True)
class _PairOptions:
    """What only a test of two entropies needs."""

    variance: str | None
    mean_correction: bool
    alternative: str


@dataclass(frozen=True)
class _OutputOptions:
    destination: Destination
    plot: str | None
    confidence: float


def _keys(options: type) -> list[str]:
    return [field.name for field in fields(options)]


def _given_to_fit(*values: Any) -> dict[str, Any]:
    """An option that has no value is left to the default of `fit_report`."""
    return {key: value for key, value in zip(_FOR_FIT, values, strict=True) if value is not None}


@click.command("test", epilog=_EXAMPLES)
@click.argument("file", nargs=-1, required=True)
@click.option(
    "--counts", is_flag=True, help="The samples are counts, not series. FILE may then be a list, such as 5,3,1."
)
@click.option("--against", metavar="LAW", help="Test each series against white-noise, or counts against a LAW.")
@reading_options.column_option
@reading_options.row_option
@reading_options.all_rows_option
@pattern_options
@click.option(
    "--method",
    type=click.Choice(list(dict.fromkeys([*METHODS, *WHITE_NOISE_METHODS]))),
    default="auto",
    show_default=True,
    help="How the p-value is computed. auto uses normal for a pair, or limit for white noise, where that is reliable, "
    "and otherwise permutations.",
)
@click.option("--resamples", metavar="N", help=f"Number of permutations.  [default: up to {DEFAULT_RESAMPLES}]")
@click.option("--seed", type=int, default=DEFAULT_SEED, show_default=True, help="Seed of the permutations.")
@variance_options(
    f"Variance in the statistic. Without this option it is {SERIES_DEFAULT} for series and {COUNTS_DEFAULT} for "
    "counts. Giving any variance, even that one, also changes the default --method to normal, and so the p-value."
)
@click.option(
    "--alternative",
    type=click.Choice(ALTERNATIVES),
    default="two-sided",
    show_default=True,
    help="Alternative hypothesis; less means that the first sample of a pair has the lower entropy.",
)
@click.option(
    "--correction",
    type=click.Choice(CORRECTIONS),
    default="auto",
    show_default=True,
    help="Correction for many tests. auto takes holm, or max-t where holm would need more resamples to reject.",
)
@reading_options.weights_option
@common.digits_option(TAIL_DIGITS)
@effort_option
@click.option(
    "--statistic",
    type=click.Choice(["g", "pearson", "probability"]),
    help="The statistic of the test of fit: G, Pearson's chi-square, or the outcome's probability.  [default: g]",
)
@common.plot_option
@common.confidence_option
@common.output_options()
@reading_options.reader_options
@common.bundle("inputs", _Inputs, _keys(_Inputs), [])
@common.bundle("p_values", _PValueOptions, _keys(_PValueOptions), [])
@common.bundle("pairs", _PairOptions, _keys(_PairOptions), [])
@common.bundle("fit", _given_to_fit, _FOR_FIT, [])
@common.bundle("output", _OutputOptions, _keys(_OutputOptions), [])
def command(
    counts: bool,
    against: str | None,
    inputs: _Inputs,
    p_values: _PValueOptions,
    pairs: _PairOptions,
    fit: dict[str, Any],
    output: _OutputOptions,
) -> None:
    """Test whether entropies differ, a series is white noise, or counts fit a law.

    --weights, --digits, --effort and --statistic are for the exact test of fit, --counts --against LAW.
    """
    _refuse_options_of_other_tests(counts, against, inputs)
    require_level("the confidence level", output.confidence)
    if counts and against is not None:
        _test_fit(inputs, against, fit, output)
    elif against is not None:
        _test_white_noise(inputs, p_values, output)
    elif counts:
        _compare_counts(inputs, pairs, p_values, output)
    else:
        _compare_series(inputs, pairs, p_values, output)


def _refuse_options_of_other_tests(counts: bool, against: str | None, inputs: _Inputs) -> None:
    if counts:
        _refuse(_FOR_SERIES, "is for time series, and does not go with --counts")
    elif inputs.rows or inputs.all_rows:
        raise InputError("--row and --all-rows choose samples of counts, and need --counts; a series lies in a column")
    if against is not None:
        _refuse(_keys(_PairOptions), "is for two samples, and does not go with --against")
        if counts and against == _WHITE_NOISE:
            raise InputError(f"only a series is tested against {_WHITE_NOISE}; counts need a law, such as uniform:6")
        if not counts and against != _WHITE_NOISE:
            raise InputError(
                f"a series is tested only --against {_WHITE_NOISE}; to test counts against {quoted(against)}, "
                "add --counts"
            )
    if counts and against is not None:
        _refuse([*_keys(_PValueOptions), "confidence"], "does not go with the test of fit, which is exact")
    else:
        _refuse(_FOR_FIT, "is for the test of fit, --counts --against LAW")


def _refuse(keys: Iterable[str], reason: str) -> None:
    for key in keys:
        if click.get_current_context().get_parameter_source(key) is not ParameterSource.DEFAULT:
            raise InputError(f"--{key.replace('_', '-')} {reason}")


def _test_fit(inputs: _Inputs, against: str, fit: dict[str, Any], output: _OutputOptions) -> None:
    samples, law = inputs.read_counts(), _read_law(against, inputs.file)
    report = fit_report(samples, law, **fit)
    output.destination.show(report)
    if output.plot:
        from exactent.plots import hypothesis_tests

        common.save_plot(hypothesis_tests.fit(report.rows), output.plot)


def _read_law(against: str, paths: Sequence[str]) -> Counts | str:
    """What the law's file holds, or else the text as it was typed. The options that choose from FILE do not apply."""
    if _RATIO.fullmatch(against) or not reading_options.is_path(against):
        return against
    if against == "-" and "-" in paths:
        raise InputError("the counts and the law cannot both come from standard input")
    return reading_options.LawReader(reading_options.Reader(), (), (), weights=False).samples(against)[0]


def _test_white_noise(inputs: _Inputs, p_values: _PValueOptions, output: _OutputOptions) -> None:
    method = require_choice("method against white noise", p_values.method, WHITE_NOISE_METHODS)
    resampling = check_resampling(p_values.resamples, p_values.seed)
    work = [
        (series_values(one.values, None, one.name), patterns)
        for one in inputs.read_series()
        for patterns in inputs.series.patterns(one)
    ]
    with progress_bar():
        tests = against_white_noise(work, inputs.series.ties, method, resampling, p_values.correction)
    setting = {"against": _WHITE_NOISE, "correction": tests.correction, "method": method, "seed": p_values.seed}
    output.destination.show(white_noise_report(tests, setting))
    if output.plot:
        from exactent.plots import hypothesis_tests

        common.save_plot(hypothesis_tests.white_noise(tests), output.plot)


def _compare_counts(inputs: _Inputs, pairs: _PairOptions, p_values: _PValueOptions, output: _OutputOptions) -> None:
    options = _checked(pairs, p_values, COUNTS_DEFAULT)
    check_count_variance(pairs.variance)
    samples = inputs.read_counts()
    check_pairs(len(samples))
    with progress_bar():
        groups = []
        for done, x in enumerate(samples):
            report_progress("samples", done, len(samples))
            groups.append([counts_sample(x.entries, pairs.variance, pairs.mean_correction, x.name, x.labels)])
        tests = pairwise_tests(groups, options, p_values.correction)
    output.destination.show(_pairs_report(tests, [], options, pairs))
    _plot_pairs(tests, pairs, output)


def _compare_series(inputs: _Inputs, pairs: _PairOptions, p_values: _PValueOptions, output: _OutputOptions) -> None:
    options = _checked(pairs, p_values, SERIES_DEFAULT)
    read = inputs.read_series()
    check_pairs(len(read), len(inputs.series.dimensions), len(inputs.series.delays))
    by_series = [inputs.series.patterns(one) for one in read]
    groups = [[series_sample(x, pairs.variance, pairs.mean_correction) for x in own] for own in by_series]
    patterns = [x for own in by_series for x in own]
    warn_of(patterns, of_intervals=bool(output.plot) and not is_named(pairs.variance, pairs.mean_correction))
    with progress_bar():
        tests = pairwise_tests(groups, options, p_values.correction)
    output.destination.show(_pairs_report(tests, patterns, options, pairs))
    _plot_pairs(tests, pairs, output)


def _plot_pairs(tests: PairwiseTests, pairs: _PairOptions, output: _OutputOptions) -> None:
    if output.plot:
        from exactent.plots import hypothesis_tests

        interval = IntervalOptions(output.confidence, pairs.variance, pairs.mean_correction)
        common.save_plot(hypothesis_tests.pairs(tests, interval), output.plot)


def _checked(pairs: _PairOptions, p_values: _PValueOptions, default_variance: str) -> Options:
    resampling = check_resampling(p_values.resamples, p_values.seed)
    return check_options(
        pairs.variance, pairs.mean_correction, pairs.alternative, p_values.method, resampling, default=default_variance
    )


def _pairs_report(tests: PairwiseTests, patterns: Sequence[Patterns], options: Options, pairs: _PairOptions) -> Report:
    setting = {
        "variance": options.variance,
        "mean_correction": pairs.mean_correction,
        "alternative": options.alternative,
        "correction": tests.correction,
        "method": options.method,
        "seed": options.resampling.seed,
    }
    return pairs_report(tests.rows, patterns, setting, is_implied=options.is_implied)
