import re
from typing import Any

import click

from exactent.cli.display.output import Destination, Report, notify, progress_bar
from exactent.cli.options import common, reading_options
from exactent.errors import InputError
from exactent.estimators.records import NAMES, PLUG_IN
from exactent.inference.entropy_table import TABLE_DIGITS, EntropyTable, table_of

_HELP = """COUNTS is a file of counts, - for standard input, or a list such as 5,3,1. A zero is an empty cell.

\b
Example:
  exactent entropy 48,27,9,6,2,1
  exactent entropy sites.csv --all-rows --estimator zhang
"""


@click.command("entropy", epilog=_HELP)
@click.argument("counts", nargs=-1, required=True)
@click.option(
    "--estimator", metavar="NAME[,NAME...]", multiple=True, help=f"Of {', '.join(NAMES)}.  [default: {PLUG_IN}]"
)
@common.digits_option(TABLE_DIGITS)
@common.base_option
@common.confidence_option
@common.output_options()
@reading_options.sample_options
def command(
    counts: tuple[str, ...],
    estimator: tuple[str, ...],
    digits: int,
    base: str,
    confidence: float,
    destination: Destination,
    laws: reading_options.LawReader,
) -> None:
    """The certified entropy of observed counts, by any estimator."""
    samples, names = _samples(counts, laws), common.split_commas(estimator) or PLUG_IN
    with progress_bar():
        result = table_of(samples, names, digits=digits, base=base, confidence=confidence, weights=laws.weights)
    notify(result.notices)
    table, footnotes = _for_people(result)
    footnotes *= destination.chosen_format() != "csv"  # which has a column of notes
    destination.show(Report(result.to_dict(), result.rows, [table], f"base {base}", [*footnotes, *result.remarks()]))


def _samples(arguments: tuple[str, ...], laws: reading_options.LawReader) -> list[tuple[str | None, Any]]:
    paths = [argument for argument in arguments if reading_options.is_path(argument)]
    if not paths:
        if len(arguments) > 1 and all(re.fullmatch(r"[\d.]+,?|,", argument) for argument in arguments):
            raise InputError("each argument is a sample: write one sample's counts as 5,3,1, with no spaces")
        return [(None, law) for law in laws.all(arguments)]
    samples: list[tuple[str | None, Any]] = []
    for argument in arguments:
        if argument in paths:
            named = reading_options.named_by_file(laws.samples(argument), argument, paths)
            samples += [(sample.name, sample.entries) for sample in named]
        else:
            samples.append((None, argument))
    return samples


def _for_people(result: EntropyTable) -> tuple[list[dict[str, Any]], list[str]]:
    """The rows with their notes as footnotes."""
    marks: dict[str, str] = {}
    table = [{name: row[name] for name in row if name != "proved"} for row in result]
    for row in table:
        for note in filter(None, row.pop("note").split("; ")):
            row["estimator"] += f" {marks.setdefault(note, f'({len(marks) + 1})')}"
    return table, [f"{mark} {note}" for note, mark in marks.items()]
