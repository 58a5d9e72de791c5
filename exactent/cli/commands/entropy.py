import re
from typing import TYPE_CHECKING, Any

import click

from exactent.cli.display.output import Destination, Report, notify, progress_bar
from exactent.cli.options import common, reading_options
from exactent.errors import InputError
from exactent.estimators.records import NAMES, PLUG_IN
from exactent.inference.entropy_table import TABLE_DIGITS, EntropyTable, table_of
from exactent.laws.law import Law

if TYPE_CHECKING:
    from exactent.reading.counts import Counts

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
    samples: list[tuple[str | None, Any]] = []
    if not paths:
        if len(arguments) > 1 and all(re.fullmatch(r"[\d.]+,?|,", argument) for argument in arguments):
            raise InputError("each argument is a sample: write one sample's counts as 5,3,1, with no spaces")
        samples = [(None, law) for law in laws.all(arguments)]
    for argument in arguments if paths else ():
        if argument in paths:
            named = reading_options.named_by_file(laws.samples(argument), argument, paths)
            samples += [(sample.name, _law_or_entries(sample)) for sample in named]
        else:
            laws.reader.refuse_frequencies(argument)
            samples.append((None, Law(argument, weights=True, cells=laws.reader.options.cells)))
    return [(name, _as_weights(sample) if laws.weights else sample) for name, sample in samples]


def _law_or_entries(sample: "Counts") -> Any:
    """The table leaves out a sample without observations, and words any other fault with the sample's name."""
    try:
        return sample.law(weights=True)
    except InputError:
        return sample.listed()


def _as_weights(sample: Any) -> Any:
    """Here --weights means that the values are weights, even if they happen to be whole."""
    if isinstance(sample, Law):
        sample = Law(sample)
        sample.default_n = None
    return sample


def _for_people(result: EntropyTable) -> tuple[list[dict[str, Any]], list[str]]:
    """The rows with their notes as footnotes."""
    marks: dict[str, str] = {}
    table = [{name: row[name] for name in row if name != "proved"} for row in result]
    for row in table:
        for note in filter(None, row.pop("note").split("; ")):
            row["estimator"] += f" {marks.setdefault(note, f'({len(marks) + 1})')}"
    return table, [f"{mark} {note}" for note, mark in marks.items()]
