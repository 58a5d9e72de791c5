import sys
from typing import Any

import click

from exactent.accuracy.approximations.candidates import Candidate
from exactent.accuracy.comparison import VALUE_DIGITS, Comparison, comparison_of, plan_points
from exactent.accuracy.references import SCORED_QUANTITIES
from exactent.cli.display.output import Destination, Report, notify
from exactent.cli.display.terminal import width_of
from exactent.cli.options import common, formula_options, grid_options, reading_options
from exactent.engines.plug_in import QUANTITIES
from exactent.errors import InputError
from exactent.estimators.estimator import PLUG_IN, SUM_NAMES, Estimator
from exactent.running.grid import PointGrid
from exactent.series.approximations import NAMES

_KINDS = ("auto", "curves", "grid", "both", "bars")  # of plots.comparison, which is slow to import
_WHOLE_WIDTH = 110  # in which a row fits with its law and its quantity
_EXAMPLE = """\b
Example:
  exactent compare linear:6 -n 10:1e6:x10
  exactent compare 1,2 -n 99 --formula "H - 1/(2*n)"
"""


@click.command("compare", epilog="\n\n".join([reading_options.LAW_HELP, formula_options.FORMULA_HELP, _EXAMPLE]))
@click.argument("law", nargs=-1, required=True)
@grid_options.sizes_option
@click.option(
    "--approximation",
    metavar="NAME[,NAME...]",
    multiple=True,
    help=f"{', '.join(NAMES)}, or order-R.  [default: your own, or else all but order-R]",
)
@formula_options.own_options
@common.quantities_options("mean and variance; mean for a formula", SCORED_QUANTITIES)
@common.estimator_options(f"One of {', '.join(SUM_NAMES)}.  [default: {PLUG_IN}]", "NAME")
@common.digits_option(VALUE_DIGITS)
@common.base_option
@common.plot_option
@click.option(
    "--plot-kind",
    type=click.Choice(_KINDS),
    metavar="KIND",
    help="What --plot draws: curves against n, a grid of [LRE], both, or bars. "
    "auto chooses by the number of laws and sizes.  [default: auto]",
)
@grid_options.running_options
@common.output_options()
@reading_options.law_options
def command(
    law: tuple[str, ...],
    n: tuple[str, ...],
    approximation: tuple[str, ...],
    own: list[Candidate],
    quantities: list[str],
    estimators: list[Estimator],
    digits: int,
    base: str,
    plot: str | None,
    plot_kind: str | None,
    runner: grid_options.GridRunner,
    destination: Destination,
    laws: reading_options.LawReader,
) -> None:
    """Certify approximations by their log relative error (LRE)."""
    if plot_kind and not plot:
        raise InputError("--plot-kind needs --plot FILE")
    chosen = [*common.split_commas(approximation), *own] or None
    sizes, estimator = ",".join(n) or None, common.one_estimator(estimators)
    points = plan_points(laws.all(law), sizes, chosen, quantities or QUANTITIES[:2], base, digits, estimator)
    grid = PointGrid(points)
    runner.run(grid, destination, lambda: _report(comparison_of(grid, points), destination))
    result = comparison_of(grid, points)
    notify(result.notices)
    notify(result.remarks(), "Error")
    if plot and result.rows:
        common.save_plot(common.plots().comparison(result, kind=plot_kind), plot)
    if result.failures:
        raise SystemExit(1)


def _report(result: Comparison, destination: Destination) -> Report:
    table = [
        {"[lre]" if name == "lre_integer" else name: row[name] for name in row} | {"lre": f"{row['lre']:.3f}"}
        for row in result
    ]
    if destination.chosen_format() != "table":
        return Report(result.to_dict(), result.rows, [table])
    footnotes = _move_notes(table)
    return Report(result.to_dict(), result.rows, _fitting(table, destination), remarks=footnotes)


def _move_notes(table: list[dict[str, Any]]) -> list[str]:
    """A column of notes would not fit a terminal. The order joins the name, and the rest become footnotes."""
    marks: dict[str, str] = {}
    for row in table:
        for note in filter(None, row.pop("note").split("; ")):
            is_order = note.startswith("order ")
            row["approximation"] += f", {note}" if is_order else f" {marks.setdefault(note, f'({len(marks) + 1})')}"
    return [f"{mark} {note}" for note, mark in marks.items()]


def _fitting(table: list[dict[str, Any]], destination: Destination) -> list[list[dict[str, Any]]]:
    """In a terminal that is too narrow, a table for each law and quantity, which then move to its heading."""
    parts: dict[tuple[str, str], list[dict[str, Any]]] = {}
    for row in table:
        parts.setdefault((row["law"], row["quantity"]), []).append(row)
    narrow = destination.table is None and destination.path is None and width_of(sys.stdout) < _WHOLE_WIDTH
    return list(parts.values()) if narrow and all(len(part) > 2 for part in parts.values()) else [table]
