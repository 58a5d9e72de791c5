import click

from exactent.cli.display.output import Destination, progress_bar
from exactent.cli.options import common
from exactent.engines.plug_in import QUANTITIES
from exactent.errors import InputError
from exactent.estimators.records import parse_estimator
from exactent.exact.quantities import check_quantities
from exactent.verification.reference import estimates_text, reference_text


@click.command("reference", epilog="\b\nExample:\n  exactent reference --estimator zhang -o zhang.csv")
@common.level_option
@common.quantities_options("the first two")
@click.option("--estimator", metavar="NAME[,NAME...]", multiple=True, help="Their values on counts, and no moments.")
@common.jobs_option
@common.output_options(("csv", "json"))
def command(level: str, quantities: list[str], estimator: tuple[str, ...], jobs: int, destination: Destination) -> None:
    """Write the verification suite's certified values, to 50 digits."""
    form, estimators = destination.chosen_format(), dict.fromkeys(map(parse_estimator, common.split_commas(estimator)))
    if estimators and quantities:
        raise InputError("an estimator has one value on counts: it takes no --quantity or --shape")
    with progress_bar():
        if estimators:
            text = estimates_text(form, list(estimators), level, jobs)
        else:
            text = reference_text(form, check_quantities(quantities or QUANTITIES[:2]), level, jobs)
    destination.write(text)
