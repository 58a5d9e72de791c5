import click

from exactent.cli.display.output import Destination, Report, notify, progress_bar
from exactent.cli.options import common, reading_options
from exactent.engines.plug_in import QUANTITIES
from exactent.estimators.records import NAMES
from exactent.running.loading import source_file
from exactent.verification.outcome import Verification
from exactent.verification.running.command_line import named_files
from exactent.verification.running.runners import DEFAULT_TIMEOUT
from exactent.verification.targets.tables import COLUMN_NAMES, COUNTS
from exactent.verification.verdict.claims import ENTROPY
from exactent.verification.verdict.standard import DEFAULT_MIN_LRE
from exactent.verification.verify import verify

_SHOWN = ("level", "law", "counts", "n", "estimator", "quantity", "value", "lre", "verdict", "note")
_LONGEST_VALUE = 28
_EPILOG = """The exit status is 1 where any value is wrong, or none is confirmed.

\b
Example:
  exactent verify results.csv --law uniform:4
  exactent verify --function scipy.stats:entropy \\
    --estimator plug-in"""


@click.command("verify", epilog=_EPILOG)
@click.argument("results", required=False)
@click.option("--function", metavar="MODULE:NAME", help="Run this Python function f(p, n) over the suite.")
@click.option(
    "--command",
    "program",
    metavar="'PROGRAM ARGS'",
    help="Run this once a case. It reads the line 'n p1 ... pk' and prints 'mean [variance ...]' or 'skip'.",
)
@click.option(
    "--estimator",
    metavar="NAME",
    help="Judge an estimator's values on counts: a function is called as f(counts), a program reads a line of counts, "
    f"and RESULTS has a column 'counts'. One of {', '.join(NAMES)}.",
)
@common.level_option
@click.option("--timeout", type=float, default=DEFAULT_TIMEOUT, show_default=True, help="Seconds for each case.")
@click.option(
    "--min-lre",
    metavar="D",
    help=f"The correct digits that every value must have. Without this option a value needs {DEFAULT_MIN_LRE}, "
    "unless it is right to all that it prints or is off only by the rounding of doubles.",
)
@common.quantities_options("all that are given")
@click.option("--law", metavar="LAW", help="The law, where RESULTS lacks it.")
@click.option("-n", metavar="N", help="The sample size, where RESULTS lacks it.")
@common.base_option
@click.option("--mean-column", metavar="NAME", help="Column of RESULTS, by name or position from 1.")
@click.option("--variance-column", metavar="NAME", help="Likewise.")
@click.option("--skewness-column", metavar="NAME", help="Likewise.")
@click.option("--excess-kurtosis-column", metavar="NAME", help="Likewise.")
@click.option("--counts-column", metavar="NAME", help="Likewise, with --estimator.")
@click.option("--entropy-column", metavar="NAME", help="Likewise.")
@reading_options.weights_option
@common.plot_option
@common.jobs_option
@common.output_options()
@reading_options.reader_options
def command(
    results: str | None,
    function: str | None,
    program: str | None,
    estimator: str | None,
    level: str,
    timeout: float,
    min_lre: str | None,
    quantities: list[str],
    law: str | None,
    n: str | None,
    base: str,
    weights: bool,
    plot: str | None,
    jobs: int,
    destination: Destination,
    reader: reading_options.Reader,
    **named: str | None,
) -> None:
    """Judge a table of RESULTS, a function or a program."""
    for path in [*([source_file(function)] if function else []), *(named_files(program) if program else [])]:
        common.protect_input(path or "")
    columns = {key: name for key in (*QUANTITIES, COUNTS, ENTROPY) if (name := named[f"{key}_column"])}
    table = None if results is None else reader.table(results, [*COLUMN_NAMES, *columns.values()])
    given = None if law is None else reading_options.LawReader(reading_options.Reader(), (), (), weights).one(law)
    with progress_bar():
        result = verify(
            table,
            function=function,
            command=program,
            estimator=estimator,
            quantities=quantities or None,
            base=base,
            min_lre=min_lre,
            law=given,
            n=n,
            columns=columns,
            weights=weights,
            level=level,
            timeout=timeout,
            jobs=jobs,
        )
    notify(result.notices)
    destination.show(_report(result))
    if plot:
        common.save_plot(common.plots().verification(result), plot)
    if not result.passed:
        raise SystemExit(1)


def _report(result: Verification) -> Report:
    table = [{name: row[name] for name in _SHOWN if name in row} for row in result]
    for row in table:
        if row["quantity"] == ENTROPY:  # the counts show both
            del row["n"], row["quantity"]
        row["lre"] = None if row["lre"] is None else f"{row['lre']:.3f}"
        if len(row["value"]) > _LONGEST_VALUE:
            row["value"] = f"{row['value'][:16]}...{row['value'][-8:]}"
    return Report(result.to_dict(), result.rows, [table], remarks=result.remarks())
