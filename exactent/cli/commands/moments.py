from collections.abc import Sequence

import click

from exactent.arithmetic.precision import DEFAULT_DIGITS
from exactent.cli.display.output import Destination, Report, notify, progress_bar
from exactent.cli.options import common, reading_options
from exactent.engines.plug_in import METHODS
from exactent.estimators.estimator import PLUG_IN, SUM_NAMES, Estimator
from exactent.exact.moments import moments
from exactent.exact.result import Moments, setting_text, value_texts
from exactent.reporting.reports import Row

EXAMPLE = "\b\nExample:\n  exactent moments linear:6 -n 100,1000 --estimator jackknife --digits 10"


@click.command("moments", epilog=f"{reading_options.LAW_HELP}\n\n{EXAMPLE}")
@click.argument("law")
@click.option(
    "-n",
    metavar="N[,N...]",
    multiple=True,
    help="Sample sizes: 600, 72e6, 10^18, 1000k for 1000 times k, or a range such as 10:1e6:log6.  "
    "[default: the total of the counts]",
)
@common.estimator_options(f"One of {', '.join(SUM_NAMES)}.  [default: {PLUG_IN}]", "NAME")
@common.digits_option(DEFAULT_DIGITS)
@common.base_option
@click.option(
    "--method",
    type=click.Choice(METHODS),
    default="auto",
    show_default=True,
    help="auto works at any n. The other methods are slower, independent checks.",
)
@common.shape_option
@common.output_options()
@reading_options.law_options
def command(
    law: str,
    n: tuple[str, ...],
    estimators: list[Estimator],
    digits: int,
    base: str,
    method: str,
    shape: bool,
    destination: Destination,
    laws: reading_options.LawReader,
) -> None:
    """Certified mean, variance, bias and rmse of an entropy estimator."""
    estimator = common.one_estimator(estimators)
    chosen, sizes = laws.one(law), ",".join(n) if n else None
    with progress_bar():
        found: Moments | list[Moments] = moments(
            chosen, sizes, digits=digits, base=base, method=method, shape=shape, estimator=estimator
        )
        results = found if isinstance(found, list) else [found]
        rows = [row for result in results for row in _rows(result)]
    notify(notice for result in results for notice in result.notices if notice not in chosen.notices)
    remarks = [f"Certified to {digits} significant digits; --format json has the proved bounds."]
    if isinstance(found, list):
        destination.show(_of_several(results, rows, remarks))
    else:
        table = [{"quantity": name, "value": text} for name, text in value_texts(found).items()]
        destination.show(Report(found.to_dict(), rows, [table], setting_text(found), remarks))


def _rows(result: Moments) -> list[Row]:
    setting = {name: getattr(result, name) for name in ("law", "k", "n", "base")}
    cells = {name: {"value": "undefined"} if x is None else x.to_dict() for name, x in result.values().items()}
    return [{**setting, "quantity": name, **cells[name], "estimator": result.estimator} for name in cells]


def _of_several(results: Sequence[Moments], rows: Sequence[Row], remarks: Sequence[str]) -> Report:
    document = {"rows": [result.to_dict() for result in results]}
    table = [{"n": result.n, **value_texts(result)} for result in results]
    return Report(document, rows, [table], setting_text(results[0], with_n=False), remarks)
