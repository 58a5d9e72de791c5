from collections.abc import Sequence
from itertools import takewhile
from typing import Any

import click

from exactent.cli.display.output import Destination, Report, notify, progress_bar
from exactent.cli.options import common, reading_options
from exactent.cli.options.target_options import target_options
from exactent.engines.plug_in import QUANTITIES
from exactent.errors import printable
from exactent.estimators.estimator import NAMES, Estimator
from exactent.running.loading import source_file
from exactent.verification.outcome import Verification
from exactent.verification.running.command_line import named_files
from exactent.verification.running.runners import DEFAULT_TIMEOUT
from exactent.verification.targets.catalogue import ESTIMATOR, target_class
from exactent.verification.verdict.standard import DEFAULT_MIN_LRE
from exactent.verification.verdict.verdicts import WRONG
from exactent.verification.verify import header_names, verify

_NAMED_COLUMNS = (*QUANTITIES, "counts", "entropy", "value")
_LONGEST_VALUE = 28
_SHORT_TABLE, _WRONG_VALUES_SHOWN = 10, 3
_EPILOG = """The exit status is 1 where any value is wrong, or none is confirmed.

\b
Examples:
  exactent verify results.csv --law uniform:4
  exactent verify --function scipy.stats:entropy \\
    --estimator plug-in"""


def _columns(*names: str | None) -> dict[str, str]:
    return {column: name for column, name in zip(_NAMED_COLUMNS, names, strict=True) if name}


column_options = common.bundle(
    "columns",
    _columns,
    [f"{column}_column" for column in _NAMED_COLUMNS],
    [
        click.option(
            f"--{column.replace('_', '-')}-column",
            metavar="NAME",
            help=f"The column of RESULTS that holds the {column.replace('_', ' ')}, by name or position.",
        )
        for column in _NAMED_COLUMNS
    ],
)


@click.command("verify", epilog=_EPILOG)
@click.argument("results", required=False)
@click.option("--function", metavar="MODULE:NAME", help="Run this Python function on each case of the suite.")
@click.option(
    "--command",
    metavar="'PROGRAM ARGS'",
    help="Run this program once for each case. It reads one line of numbers, and prints its values or 'skip'.",
)
@target_options
@common.estimator_options(f"The estimator that is being checked: {', '.join(NAMES)}.", "NAME")
@common.base_option
@common.level_option
@click.option(
    "--timeout", type=float, default=DEFAULT_TIMEOUT, show_default=True, help="Time limit for each case, in seconds."
)
@click.option(
    "--min-lre",
    metavar="D",
    help=f"The correct digits that every value must have. Without this option a value needs {DEFAULT_MIN_LRE}, "
    "unless every printed digit is right, or it is off only by the rounding of doubles.",
)
@common.quantities_options("all that are given")
@click.option("--law", metavar="LAW", help="The law, for a table of moments that has none.")
@click.option("-n", metavar="N", help="The sample size, for a table of moments that has none.")
@column_options
@reading_options.weights_option
@common.plot_option
@common.jobs_option
@common.output_options()
@reading_options.table_options
def command(
    results: str | None,
    estimators: Sequence[Estimator],
    quantities: list[str],
    law: str | None,
    plot: str | None,
    destination: Destination,
    reader: reading_options.Reader,
    **options: Any,  # those that `verify` takes as they are
) -> None:
    """Check a table of RESULTS, a function or a program against certified values."""
    _protect_code(options["function"], options["command"])
    if estimators:
        options["estimator"] = common.one_estimator(estimators)
    if law is not None:
        options["law"] = reading_options.LawReader(reading_options.Reader(), (), (), options["weights"]).one(law)
    table = None if results is None else reader.table(results, header_names(options["target"], options["columns"]))
    with progress_bar():
        result = verify(table, quantities=quantities or None, **options)
    notify(result.notices)
    shown = _table(result)
    remarks = [*_first_wrong_values(result, shown), *result.remarks()]
    destination.show(Report(result.to_dict(), result.rows, [shown], remarks=remarks))
    if plot:
        common.save_plot(common.plots().verification(result), plot)
    if not result.passed:
        raise SystemExit(1)


def _protect_code(function: str | None, program: str | None) -> None:
    """Refuse to write over the code that is run."""
    if function:
        common.protect_input(source_file(function) or "")
    for path in named_files(program) if program else []:
        common.protect_input(path)


def _first_wrong_values(result: Verification, table: list[dict[str, Any]]) -> list[str]:
    """Lines for below a long table, in which wrong values are hard to find. Each gives the true value too."""
    wrong = [(shown, row["reference"]) for shown, row in zip(table, result, strict=True) if row["verdict"] == WRONG]
    if len(table) <= _SHORT_TABLE or not wrong:
        return []
    lines = ["Wrong values:" if len(wrong) <= _WRONG_VALUES_SHOWN else f"The first {_WRONG_VALUES_SHOWN} wrong values:"]
    for shown, reference in wrong[:_WRONG_VALUES_SHOWN]:
        inputs = takewhile(lambda name: name != "value", shown)
        case = ", ".join(f"{name} {shown[name]}" for name in inputs if name != "level")
        true_value = f"; the true value is {reference}" if reference else ""
        lines.append(printable(f"  {case}: got {shown['value'] or 'no value'}{true_value}"))
    return [*lines, ""]


def _table(result: Verification) -> list[dict[str, Any]]:
    """The rows as the terminal shows them."""
    hidden = {"reference", "all_digits_right"}
    if len(target_class(result.target).columns.quantities) == 1:
        hidden.add("quantity")
    if result.target == ESTIMATOR:
        hidden.add("n")  # the counts show it
    table = [{name: cell for name, cell in row.items() if name not in hidden} for row in result]
    for row in table:
        row["lre"] = None if row["lre"] is None else f"{row['lre']:.3f}"
        if len(row["value"]) > _LONGEST_VALUE:
            row["value"] = f"{row['value'][:16]}...{row['value'][-8:]}"
    return table
