import click

from exactent.accuracy.comparison import VALUE_DIGITS, Comparison, plan_points
from exactent.cli import grid_options, options, reading_options
from exactent.cli.output import Destination, Report, notify
from exactent.exact.moments import QUANTITIES
from exactent.laws.size_grid import Grid
from exactent.series.approximations import NAMES


@click.command("compare", epilog=reading_options.LAW_HELP)
@click.argument("law", nargs=-1, required=True)
@grid_options.sizes_option
@click.option(
    "--approximation",
    metavar="NAME[,NAME...]",
    multiple=True,
    help=f"{', '.join(NAMES)}, or order-R.  [default: all but order-R]",
)
@options.quantities_options("the first two")
@options.digits_option(VALUE_DIGITS)
@options.base_option
@options.plot_option
@grid_options.running_options
@options.output_options()
@reading_options.law_options
def command(
    law: tuple[str, ...],
    n: tuple[str, ...],
    approximation: tuple[str, ...],
    quantities: list[str],
    digits: int,
    base: str,
    plot: str | None,
    runner: grid_options.GridRunner,
    destination: Destination,
    laws: reading_options.LawReader,
) -> None:
    """Certify approximations by their log relative error (LRE)."""
    names = options.split_commas(approximation) or None
    grid = Grid(plan_points(laws.all(law), ",".join(n) or None, names, quantities or QUANTITIES[:2], base, digits))
    runner.run(grid, destination, lambda: _report(Comparison(grid.rows(), grid.failures())))
    result = Comparison(grid.rows(), grid.failures())
    notify(result.remarks(), "Error")
    if plot and result.rows:
        options.plots().save(options.plots().comparison(result), plot)
    if result.failures:
        raise SystemExit(1)


def _report(result: Comparison) -> Report:
    table = [
        {"[lre]" if name == "lre_integer" else name: row[name] for name in row} | {"lre": f"{row['lre']:.3f}"}
        for row in result
    ]
    return Report(result.to_dict(), result.rows, [table])
