from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import click

from exactent.cli.display.output import Destination, Report, notify, progress_bar
from exactent.cli.options import common, grid_options, reading_options
from exactent.errors import InputError
from exactent.estimators.estimator import PLUG_IN, SUM_NAMES, Estimator, parse_estimator
from exactent.exact.rarefaction.rarefy import RarefactionPoint, RarefactionSetting, study_points
from exactent.exact.rarefaction.results import RarefactionRows
from exactent.exact.rarefaction.samples import CountedSample, counted_samples
from exactent.running.grid import PointGrid

_CURVE_POINTS, _CURVE_DIGITS = 16, 4

_HELP = """COUNTS is a file of counts, - for standard input, or a list such as 5,3,1. Each subsample is drawn without
replacement. The variance is over the subsamples, and does not give a confidence interval for the population.

\b
Example:
  exactent rarefy 48,27,9,6,2,1 --depth 30
  exactent rarefy sites.csv --all-rows \\
    --estimator richness --plot curves.png
"""


_SAMPLE_KEYS = ["reader", "columns", "rows", "all_rows", "all_columns", "by"]


def _law_reader(*values: Any) -> reading_options.LawReader:
    """It lets amounts through, so that they are refused in the words of rarefaction."""
    return reading_options.LawReader(**dict(zip(_SAMPLE_KEYS, values, strict=True)), weights=True, offer_all=True)


# As `sample_options`, without --weights: only whole counts can be rarefied.
_sample_options = common.bundle(
    "laws",
    _law_reader,
    _SAMPLE_KEYS,
    [
        reading_options.column_option,
        reading_options.row_option,
        reading_options.all_rows_option,
        reading_options.all_columns_option,
        reading_options.by_option,
    ],
)


@click.command("rarefy", epilog=_HELP)
@click.argument("counts", nargs=-1, required=True)
@click.option(
    "--depth",
    metavar="M[,M...]",
    multiple=True,
    help="The size of a subsample, or a range such as 10:400:10 or 1:1e5:log20.  [default: the smallest sample's size]",
)
@common.estimator_options(f"One or more of {', '.join(SUM_NAMES)}.  [default: {PLUG_IN}]")
@common.digits_option(15)
@common.base_option
@grid_options.running_options
@common.output_options()
@common.plot_option
@reading_options.reader_options
@_sample_options
def command(
    counts: tuple[str, ...],
    depth: tuple[str, ...],
    estimators: list[Estimator],
    digits: int,
    base: str,
    runner: grid_options.GridRunner,
    destination: Destination,
    plot: str | None,
    laws: reading_options.LawReader,
) -> None:
    """Certified mean and variance over subsamples of a given size."""
    chosen = estimators or [parse_estimator(PLUG_IN)]
    settings = [RarefactionSetting.of(estimator, digits, base) for estimator in chosen]
    samples = counted_samples(_named_samples(counts, laws))
    points, notices = study_points(samples, depth or None, settings)
    notify(notices)
    grid = PointGrid(points, RarefactionPoint.seconds)

    def result() -> RarefactionRows:
        return RarefactionRows(grid.rows(), base, digits, notices=notices)

    runner.run(grid, destination, lambda: _report(result(), destination))
    if failures := grid.failures():
        notify((f"{x['law']} at the depth {x['n']}: {x['error']}" for x in failures), "Error")
        raise SystemExit(1)
    if plot:
        shown, depths = result(), {point.n for point in points}
        marked = depths.pop() if len(depths) == 1 else None
        if marked is not None:  # one depth makes no curve
            shown = replace(shown, rows=shown.rows + _curves(samples, settings, runner.jobs))
        common.save_plot(common.plots().rarefaction(shown, depth=marked), plot)


def _named_samples(arguments: Sequence[str], laws: reading_options.LawReader) -> list[tuple[str, Any]]:
    paths = [argument for argument in arguments if reading_options.is_path(argument)]
    if not paths and len(arguments) > 1 and all(argument.strip(",").isdigit() for argument in arguments):
        raise InputError("each argument is a sample: write one sample's counts as 5,3,1, and the depth as --depth M")
    if not paths and all(set(argument) <= set("0, ") for argument in arguments):
        raise InputError("no sample holds an observation")
    if not paths:
        return [(law.name, law) for law in laws.all(arguments)]
    found = []
    for argument in arguments:
        if argument in paths:
            found += reading_options.named_by_file(laws.samples(argument), argument, paths)
        else:
            found.append(laws.reader.listed(argument))
    return [(sample.name, _law_or_entries(sample)) for sample in found]


def _law_or_entries(sample: Any) -> Any:
    """An empty sample has no law, and keeps its rows."""
    try:
        return sample.law(weights=True)
    except InputError:
        return sample.listed()


def _curves(
    samples: Sequence[CountedSample], settings: Sequence[RarefactionSetting], jobs: int
) -> list[dict[str, Any]]:
    """Rows for each sample at depths up to its own size. They lie closer where a curve is steep."""
    points = [
        RarefactionPoint(sample, depth, replace(setting, digits=_CURVE_DIGITS))
        for sample in samples
        for depth in {max(sample.size * step**2 // _CURVE_POINTS**2, 1) for step in range(_CURVE_POINTS + 1)}
        for setting in settings
    ]
    grid = PointGrid(points, RarefactionPoint.seconds)
    with progress_bar():
        grid.run(jobs, None)
    return grid.rows()


def _report(result: RarefactionRows, destination: Destination) -> Report:
    """For people, the notes become footnotes, and one estimator moves to the heading."""
    estimators = list(dict.fromkeys(row["estimator"] for row in result))
    notes = list(dict.fromkeys(row["note"] for row in result if row["note"]))
    marks = {note: f"({number})" for number, note in enumerate(notes, 1)}
    heading, hidden = f"base {result.base}", {"note"}
    if len(estimators) == 1 and destination.chosen_format() == "table":
        heading, hidden = f"estimator {estimators[0]}, {heading}", {"note", "estimator"}
    table = [{name: value for name, value in row.items() if name not in hidden} for row in result]
    for shown, row in zip(table, result, strict=True):
        if row["note"]:
            shown["mean"] = f"{row['mean'] or 'none'} {marks[row['note']]}"
    footnotes = [] if destination.chosen_format() == "csv" else [f"{mark} {note}" for note, mark in marks.items()]
    return Report(result.to_dict(), result.rows, [table], heading, [*footnotes, *result.remarks()])
