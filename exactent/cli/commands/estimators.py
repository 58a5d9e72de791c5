from typing import Any

import click

from exactent.accuracy.ranking import ranking
from exactent.accuracy.ranking.ranking import DEFAULT_ESTIMATORS, SIMULATED, Ranking, RankingGrid
from exactent.cli.display.output import Destination, Report, notify
from exactent.cli.options import common, grid_options, reading_options
from exactent.errors import InputError
from exactent.estimators.estimator import NAMES, SUM_NAMES, Estimator

_EXAMPLE = """\b
Example:
  exactent estimators linear:6 -n 10:1e5:log17
  exactent estimators zipf:100:1 --rmse 0.05
"""


@click.command("estimators", epilog=f"{reading_options.LAW_HELP}\n\n{_EXAMPLE}")
@click.argument("law", nargs=-1, required=True)
@grid_options.sizes_option
@common.estimator_options(
    f"Exact: {', '.join(SUM_NAMES)}. Simulated: {', '.join(NAMES[len(SUM_NAMES) :])}.  "
    f"[default: the first {len(DEFAULT_ESTIMATORS)}, with A = 1/2]",
)
@click.option("--rmse", metavar="E", help="Find the n from which each estimator's rmse is at most this.")
@common.digits_option(ranking.RANKING_DIGITS)
@common.base_option
@click.option(
    "--samples",
    metavar="N",
    help=f"Samples in a simulation.  [default: {ranking.SAMPLES}, and {ranking.NSB_SAMPLES} for nsb]",
)
@click.option("--seed", type=int, default=0, show_default=True, help="Seed of a simulation.")
@common.plot_option
@grid_options.running_options
@common.output_options()
@reading_options.law_options
def command(
    law: tuple[str, ...],
    n: tuple[str, ...],
    estimators: list[Estimator],
    rmse: str | None,
    digits: int,
    base: str,
    samples: str | None,
    seed: int,
    plot: str | None,
    runner: grid_options.GridRunner,
    destination: Destination,
    laws: reading_options.LawReader,
) -> None:
    """Rank estimators by their exact error, or find the n that an error needs."""
    sizes, names, chosen = ",".join(n) or None, estimators or None, laws.all(law)
    if sizes is None and rmse is None and any(each.default_n is None for each in chosen):
        raise InputError("give the sample sizes, as in -n 10:1e5:log5, or a target error, as in --rmse 0.05")
    grid = RankingGrid(chosen, sizes, names, rmse=rmse, base=base, digits=digits, samples=samples, seed=seed)
    runner.run(grid, destination, lambda: _report(grid.result()))
    result = grid.result()
    notify(result.notices)
    notify(result.failure_texts(), "Error")
    if plot and result.rows:
        common.save_plot(common.plots().ranking(result), plot)
    if result.failures:
        raise SystemExit(1)


def _report(result: Ranking) -> Report:
    # A table too wide for the terminal repeats its first columns, so the name goes before the rank.
    ranked = [{name: row[name] for name in ("law", "n", "estimator")} | row for row in result.ranked()]
    hidden = {"k"} if any(row["note"] for row in ranked) else {"k", "note"}
    hidden |= set() if any(row["method"] == SIMULATED for row in ranked) else {"method"}
    within = [row | {"n": row["n"] or "none"} for row in result.within]
    tables = [_without(ranked, hidden), _without(within, {"k", "proved_for_all_larger_n"})]
    return Report(result.to_dict(), result.rows, tables, f"base {result.base}", result.remarks())


def _without(rows: list[dict[str, Any]], names: set[str]) -> list[dict[str, Any]]:
    return [{name: row[name] for name in row if name not in names} for row in rows]
