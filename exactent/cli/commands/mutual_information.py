from dataclasses import replace

import click

from exactent.cli.display.output import Destination, Report, duration_text, notify, progress_bar
from exactent.cli.options import common, reading_options
from exactent.engines.margins.steering import MAX_SECONDS
from exactent.exact.mutual_information.information import MutualInformation, information_of
from exactent.exact.mutual_information.quantities import AVERAGE_METHODS
from exactent.exact.mutual_information.tables import read_listed, read_table
from exactent.exact.value_lists import shown_values
from exactent.reading.counts.contingency import ListedTable, contingency_table

_QUICK_SECONDS = 30

_HELP = """FILE is a contingency table, or - for standard input. Its rows may instead list one cell each: two labels and
a count. With --tally, each row is one observation, and two --column options name its labels.

\b
Example:
  exactent mutual-information table.csv
  exactent mutual-information labels.csv --tally \\
    --column truth --column cluster
"""


@click.command("mutual-information", epilog=_HELP)
@click.argument("file")
@click.option(
    "--average-method",
    type=click.Choice(AVERAGE_METHODS),
    default="arithmetic",
    show_default=True,
    help="How the adjusted value averages the two entropies, as in scikit-learn.",
)
@click.option(
    "--variance/--no-variance",
    default=None,
    help=f"Whether to give the variance and the standardized value.  [default: if they take under {_QUICK_SECONDS} s]",
)
@common.digits_option(15)
@click.option(
    "--base", type=click.Choice(["e", "2", "10"]), default="e", show_default=True, help="Base of the logarithm."
)
@common.output_options()
@reading_options.column_option
@reading_options.table_options
def command(
    file: str,
    average_method: str,
    variance: bool | None,
    digits: int,
    base: str,
    destination: Destination,
    columns: tuple[str, ...],
    reader: reading_options.Reader,
) -> None:
    """Certified mutual information, and its adjustment for chance."""
    reader = replace(reader, options=replace(reader.options, is_contingency_table=True))
    source = reader.table(file, columns)
    cells = contingency_table(source, columns)
    notify(source.notices)
    table, notices = (read_listed(*cells), ()) if isinstance(cells, ListedTable) else read_table(*cells)
    with progress_bar():
        result = information_of(table, notices, average_method=average_method, digits=digits, base=base)
        notices = result.notices
        if variance is None:
            seconds = result.variance_seconds()
            variance = seconds < _QUICK_SECONDS
            if not variance:
                notices += (_left_out(seconds),)
        notify(notices)
        report = _report(result, variance, notices)
    destination.show(report)


def _left_out(seconds: float) -> str:
    if seconds > MAX_SECONDS:
        return "the variance and the standardized value were left out, since they are past the limits"
    return (
        f"the variance and the standardized value were left out, since they would take {duration_text(seconds)}; "
        "give --variance to compute them"
    )


def _report(result: MutualInformation, variance: bool, notices: tuple[str, ...]) -> Report:
    values = result.values(variance=variance)
    setting = {"n": result.n, "base": result.base, "average_method": result.average_method}
    cells = {name: {"value": "undefined"} if value is None else value.to_dict() for name, value in values.items()}
    rows = [{**setting, "quantity": name, **cell} for name, cell in cells.items()]
    table = [{"quantity": name, "value": text} for name, text in shown_values(values).items()]
    remarks = [
        f"Certified to {result.observed.digits} significant digits; --format json has the proved bounds.",
        "Chance is a random pairing of the labels, which keeps the sum of each row and column.",
    ]
    document = result.to_dict(variance=variance) | {"notices": list(notices)}
    return Report(document, rows, [table], result.setting(), remarks)
