import math
from typing import Any

import click

from exactent.cli.display.output import Destination, Report, progress_bar
from exactent.cli.options import common, reading_options
from exactent.distribution.simulation import DEFAULT_SAMPLES, Simulation, simulate
from exactent.exact.result import setting_text

_EXAMPLE = "\b\nExample:\n  exactent simulate linear:6 -n 300 --samples 1e6"
_SINGLE_VALUE_DIGITS = 6


@click.command("simulate", epilog=f"{reading_options.LAW_HELP}\n\n{_EXAMPLE}")
@click.argument("law")
@common.size_option
@click.option(
    "--samples", metavar="M", default=str(DEFAULT_SAMPLES), show_default=True, help="Number of samples to draw."
)
@click.option("--seed", type=int, help="Seed of the random numbers.  [default: a new one, which is reported]")
@common.base_option
@common.confidence_option
@common.plot_option
@common.jobs_option
@common.output_options()
@reading_options.law_options
def command(
    law: str,
    n: str | None,
    samples: str,
    seed: int | None,
    base: str,
    confidence: float,
    plot: str | None,
    jobs: int,
    destination: Destination,
    laws: reading_options.LawReader,
) -> None:
    """Simulate the entropy, and compare it with its certified moments."""
    with progress_bar():
        result = simulate(laws.one(law), n, samples=samples, seed=seed, base=base, confidence=confidence, jobs=jobs)
    destination.show(_report(result))
    if plot:
        common.save_plot(common.plots().simulation(result), plot)


def _rounded(row: dict[str, Any]) -> dict[str, Any]:
    """As far as the interval resolves. One that is a single value, up to the rounding of doubles, sets no scale."""
    numbers = {name: row[name] for name in ("simulated", "ci_lower", "ci_upper")}
    if row["simulated"] is not None:
        width, spec = row["ci_upper"] - row["ci_lower"], f".{_SINGLE_VALUE_DIGITS}g"
        if width > 8 * math.ulp(row["ci_upper"]):
            spec = f".{max(2 - math.floor(math.log10(width)), 0)}f"
        numbers = {name: format(number, spec) for name, number in numbers.items()}
    return {"quantity": row["quantity"], **numbers, "certified": row["certified"]}


def _report(result: Simulation) -> Report:
    fits = [
        {"model": fit["model"], "Kolmogorov": f"{fit['kolmogorov_distance']:.5f}"}
        | {f"{100 * x['nominal']:g}% tails": f"{x['below']:.3%} / {x['above']:.3%}" for x in fit["tails"]}
        for fit in result.fits
    ]
    remarks = result.remarks()
    if fits:
        remarks.append(
            "Below each percentage are the proportions of samples in the model's lower and upper tails of that size."
        )
        remarks.append("Kolmogorov is the largest gap between the model's cdf and the simulated one. The models are:")
        remarks += [f"  {fit['model']}: {fit['description']}" for fit in result.fits]
    tables = [list(map(_rounded, result)), fits]
    return Report(result.to_dict(), result.rows, tables, setting_text(result.certified), remarks)
