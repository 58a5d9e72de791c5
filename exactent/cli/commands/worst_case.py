from dataclasses import replace

import click

from exactent.accuracy.worst_case.problem import MAX_N
from exactent.accuracy.worst_case.worst_case import WorstCase, worst_case
from exactent.cli.display.output import Destination, Report, notify, progress_bar
from exactent.cli.options import common, grid_options
from exactent.estimators.estimator import Estimator

_EXAMPLE = """\b
Example:
  exactent worst-case 24 -n 240,2400
  exactent worst-case 24 --error 0.01
  exactent worst-case 24 -n 2400 --approximation third-order \\
      --least-expected 5
"""


@click.command("worst-case", epilog=_EXAMPLE)
@click.argument("k")
@grid_options.sizes_option
@click.option("--error", metavar="E", help="Find an n from which the plug-in's bias is within E nats for every law.")
@common.estimator_options(
    "An estimator of the Shannon entropy with exact moments, such as miller-madow or jackknife.  [default: plug-in]",
    "NAME",
)
@click.option(
    "--approximation",
    metavar="NAME",
    help="Bound the error of this series for the mean: first-order, second-order, third-order or order-R.",
)
@click.option(
    "--least-expected",
    metavar="C",
    help="Consider only the laws with every expected count n p >= C. Required for a series past the first order.",
)
@common.plot_option
@common.output_options()
def command(
    k: str,
    n: tuple[str, ...],
    error: str | None,
    estimators: list[Estimator],
    approximation: str | None,
    least_expected: str | None,
    plot: str | None,
    destination: Destination,
) -> None:
    """Bound an entropy estimate's bias over every law on K cells.

    Both bounds are proved, in nats. Each row names a law whose error is at least the lower bound.
    """
    with progress_bar():
        result = worst_case(
            k,
            ",".join(n) or None,
            estimator=common.one_estimator(estimators),
            approximation=approximation,
            least_expected=least_expected,
            error=error,
        )
    destination.show(Report(result.to_dict(), result.rows, remarks=result.remarks()))
    notify(result.notices)
    if plot:
        common.save_plot(common.plots().worst_case(result if error is None else _with_nearby_sizes(result)), plot)


def _with_nearby_sizes(result: WorstCase) -> WorstCase:
    """--error gives one row. The picture needs more, to show the curve crossing the target."""
    n = result.rows[0]["n"]
    sizes = {n // 10, n // 3, 3 * n, 10 * n}
    with progress_bar():
        nearby = worst_case(result.k, sorted(size for size in sizes if 0 < size <= MAX_N))
    return replace(result, rows=result.rows + nearby.rows)
