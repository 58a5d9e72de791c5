import click

from exactent.cli import options
from exactent.cli.output import Destination, progress_bar
from exactent.exact.moments import QUANTITIES, check_quantities
from exactent.verification.reference import reference_text


@click.command("reference")
@options.level_option
@options.quantities_options("the first two")
@options.jobs_option
@options.output_options(("csv", "json"))
def command(level: str, quantities: list[str], jobs: int, destination: Destination) -> None:
    """Write the verification suite's certified values, to 50 digits."""
    with progress_bar():
        text = reference_text(destination.chosen_format(), check_quantities(quantities or QUANTITIES[:2]), level, jobs)
    destination.write(text)
