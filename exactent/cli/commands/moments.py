import click

from exactent.arithmetic.precision import DEFAULT_DIGITS
from exactent.cli import options, reading_options
from exactent.cli.output import Destination, Report, notify, progress_bar
from exactent.exact.moments import METHODS, UNDEFINED, moments, setting_text


@click.command("moments", epilog=reading_options.LAW_HELP)
@click.argument("law")
@options.size_option
@options.digits_option(DEFAULT_DIGITS)
@options.base_option
@click.option(
    "--method",
    type=click.Choice(METHODS),
    default="auto",
    show_default=True,
    help="The others are slow checks on auto.",
)
@options.shape_option
@options.output_options()
@reading_options.law_options
def command(
    law: str,
    n: str | None,
    digits: int,
    base: str,
    method: str,
    shape: bool,
    destination: Destination,
    laws: reading_options.LawReader,
) -> None:
    """Certified mean and variance of the plug-in entropy."""
    with progress_bar():
        result = moments(laws.one(law), n, digits=digits, base=base, method=method, shape=shape)
    document = result.to_dict()
    setting = {name: document[name] for name in ("law", "k", "n", "base")}
    values = result.quantities()
    rows = [{**setting, "quantity": name, **(document[name] or {"value": "undefined"})} for name in values]
    table = [
        {"quantity": name, "value": "undefined" if value is None else str(value)} for name, value in values.items()
    ]
    remarks = [f"Certified to {digits} significant digits; --format json has the proved bounds."]
    if None in values.values():
        notify([UNDEFINED])
    destination.show(Report(document, rows, [table], setting_text(result), remarks))
