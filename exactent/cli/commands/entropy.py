import re

import click

from exactent.cli.display.output import Destination, notify, progress_bar
from exactent.cli.options import common, reading_options
from exactent.cli.reports.entropy_report import entropy_report
from exactent.errors import InputError
from exactent.estimators.estimator import NAMES, PLUG_IN, Estimator, parse_estimators
from exactent.estimators.special_formulas.nsb import QUICK_DIGITS
from exactent.inference.entropy_table import TABLE_DIGITS, TableOptions, table_of
from exactent.inference.sample_tables import NamedSample
from exactent.laws.law import Law

_HELP = """COUNTS is a file of counts, - for standard input, or a list such as 5,3,1. A zero is an empty cell.

\b
Example:
  exactent entropy 48,27,9,6,2,1
  exactent entropy sites.csv --all-rows --estimator zhang
"""


@click.command("entropy", epilog=_HELP)
@click.argument("counts", nargs=-1, required=True)
@common.estimator_options(f"One or more of {', '.join(NAMES)}.  [default: {PLUG_IN}]")
@click.option("--digits", type=int, help=f"Significant digits.  [default: {TABLE_DIGITS}, and {QUICK_DIGITS} for nsb]")
@common.base_option
@common.confidence_option
@common.plot_option
@common.output_options()
@reading_options.sample_options
def command(
    counts: tuple[str, ...],
    estimators: list[Estimator],
    digits: int | None,
    base: str,
    confidence: float,
    plot: str | None,
    destination: Destination,
    laws: reading_options.LawReader,
) -> None:
    """The certified entropy of observed counts, by any estimator."""
    options = TableOptions(estimators or parse_estimators(PLUG_IN), digits, base, confidence, laws.weights)
    samples = _samples(counts, laws)
    with progress_bar():
        result = table_of(samples, options)
    notify(result.notices)
    destination.show(entropy_report(result, destination))
    if plot:
        from exactent.plots.samples import entropies

        common.save_plot(entropies(result), plot)


def _samples(arguments: tuple[str, ...], laws: reading_options.LawReader) -> list[NamedSample]:
    paths = [argument for argument in arguments if reading_options.is_path(argument)]
    if not paths:
        if len(arguments) > 1 and all(re.fullmatch(r"[\d.]+,?|,", argument) for argument in arguments):
            raise InputError("each argument is a sample: write one sample's counts as 5,3,1, with no spaces")
        return [NamedSample(None, law) for law in laws.all(arguments)]
    samples: list[NamedSample] = []
    for argument in arguments:
        if argument in paths:
            named = reading_options.named_by_file(laws.samples(argument), argument, paths)
            samples += [NamedSample(sample.name, sample) for sample in named]
        else:
            laws.reader.refuse_frequencies(argument)
            samples.append(NamedSample(None, Law(argument, weights=True, cells=laws.reader.options.cells)))
    return samples
