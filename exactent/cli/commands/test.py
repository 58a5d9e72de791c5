from collections.abc import Sequence
from typing import Any

import click
from click.core import ParameterSource

from exactent.cli import options, reading_options
from exactent.cli.output import Destination, Report, notify, progress_bar
from exactent.cli.pattern_options import (
    KEYS,
    SeriesReader,
    pattern_options,
    variance_options,
    window_counts,
)
from exactent.cli.reading_options import by_file, named_by_file
from exactent.errors import InputError
from exactent.inference.estimate import COUNTS_DEFAULT, SERIES_DEFAULT, estimate_entropy
from exactent.inference.hypothesis import check_count_variance, whole_counts
from exactent.inference.p_values import ALTERNATIVES, CORRECTIONS, p_value_text
from exactent.inference.pairs import Side, check_pairs, pairwise_rows
from exactent.inference.patterns import estimate_patterns
from exactent.laws.law import Law
from exactent.reading.counts import samples_to_compare

_SHOWN = ("x", "y", "d_x", "d_y", "entropy_x", "entropy_y", "statistic", "df")
_FOR_SERIES_ONLY = (*(key for key in KEYS if key != "by"), "plot", "confidence")


@click.command("test")
@click.argument("file", nargs=-1, required=True)
@click.option(
    "--counts", is_flag=True, help="The samples are counts: Hutcheson's t-test. FILE may be a list, as 5,3,1."
)
@reading_options.column_option
@reading_options.row_option
@pattern_options
@variance_options(f"{SERIES_DEFAULT}; with --counts, {COUNTS_DEFAULT}")
@click.option(
    "--alternative", type=click.Choice(ALTERNATIVES), default="two-sided", show_default=True, help="Of x against y."
)
@click.option("--correction", type=click.Choice(CORRECTIONS), default="holm", show_default=True, help="For many tests.")
@options.plot_option
@options.confidence_option
@options.output_options()
@reading_options.reader_options
def command(
    file: tuple[str, ...],
    counts: bool,
    columns: tuple[str, ...],
    rows: tuple[str, ...],
    series: SeriesReader,
    variance: str | None,
    mean_correction: bool,
    alternative: str,
    correction: str,
    plot: str | None,
    confidence: float,
    destination: Destination,
    reader: reading_options.Reader,
) -> None:
    """Test whether the entropies of series or of counts differ."""
    variance = variance or (COUNTS_DEFAULT if counts else SERIES_DEFAULT)
    method: dict[str, Any] = {"variance": variance, "mean_correction": mean_correction}
    found = []
    if counts:
        _refuse_pattern_options()
        check_count_variance(variance)
        laws = _read_counts(reader, file, columns, rows, series)
        check_pairs(len(laws), 1)
        groups = [[Side(law.name, None, estimate_entropy(whole_counts(law), **method))] for law in laws]
    elif rows:
        raise InputError("--row chooses a sample of counts, and needs --counts; a series lies in a column")
    else:
        read = series.read(reader, file, columns)
        check_pairs(len(read), len(series.dimensions))
        found = [series.patterns(one) for one in read]
        groups = [[Side(x.name, x.dimension, estimate_patterns(x, **method)) for x in group] for group in found]
    with progress_bar():
        results = pairwise_rows(groups, variance, alternative, correction)
    patterns = [x for group in found for x in group]
    setting = {**method, "alternative": alternative, "correction": correction}
    destination.show(_report(results, [window_counts(x) for x in patterns], setting))
    if plot:
        options.plots().save(options.plots().patterns(patterns, confidence=confidence, **method), plot)


def _refuse_pattern_options() -> None:
    for key in _FOR_SERIES_ONLY:
        if click.get_current_context().get_parameter_source(key) is not ParameterSource.DEFAULT:
            raise InputError(f"--{key.replace('_', '-')} is for time series, and does not go with --counts")


def _read_counts(
    reader: reading_options.Reader,
    paths: Sequence[str],
    columns: Sequence[str],
    rows: Sequence[str],
    series: SeriesReader,
) -> list[Law]:
    laws = []
    for (path, own_columns), (_, own_rows) in zip(by_file(paths, columns), by_file(paths, rows), strict=True):
        if not reading_options.is_path(path):
            laws.append(Law(path, weights=True))
            continue
        table = reader.table(path, series.expected(own_columns))
        samples = named_by_file(samples_to_compare(table, own_columns, own_rows, series.layout.by), path, paths)
        laws += [sample.law(weights=True) for sample in samples]
        notify(table.notices)
    return laws


def _report(rows: list[dict[str, Any]], windows: list[dict[str, Any]], setting: dict[str, Any]) -> Report:
    """The notes of the rows are numbered in the table, and spelled out once as warnings."""
    notes = list(dict.fromkeys(note for row in rows for note in row["note"].split("; ") if note))
    several, table = len(rows) > 1, []
    for row in rows:
        shown = {name: row[name] for name in _SHOWN if name in row}
        for name in ("p_value", "p_adjusted")[: 1 + several]:
            shown[name] = None if row[name] is None else p_value_text(row[f"log10_{name}"])
        marks = [f"[{number}]" for number, note in enumerate(notes, 1) if note in row["note"]]
        table.append(shown | ({"warnings": " ".join(marks)} if notes else {}))
    notify((f"[{number}] {note}" for number, note in enumerate(notes, 1)), "Warning")
    kind = "Normal test on H / ln k" if windows else "Hutcheson's t-test on H in nats"
    parts = [kind, setting["alternative"], f"{setting['variance']} variance"]
    parts += ["mean corrected"] * setting["mean_correction"] + [f"correction: {setting['correction']}"] * several
    document = {**setting, "rows": rows} | ({"windows": windows} if windows else {})
    return Report(document, rows, [windows, table], remarks=[f"{', '.join(parts)}. The p-values are approximations."])
