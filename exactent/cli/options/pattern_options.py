"""The options that `patterns` and `test` share."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from typing import Any

import click
import numpy as np

from exactent.cli.display.output import notify, progress_bar
from exactent.cli.options import common, reading_options
from exactent.cli.options.reading_options import TIME_SERIES_OPTIONS, by_file, named_by_file
from exactent.laws.sizes import parse_size
from exactent.ordinal.embedding import TIE_RULES, check_delay, check_dimension, embed, series_values
from exactent.ordinal.patterns import Patterns, notices_of
from exactent.reading import packed
from exactent.reading.time_series import Series, SeriesOptions, select_series

_MOST_NAMED = 3


@dataclass(frozen=True)
class SeriesReader:
    """Turns files into series, and series into patterns."""

    dimensions: Sequence[int]
    delays: Sequence[int]
    stride: int
    ties: str
    layout: SeriesOptions

    def expected(self, columns: Sequence[str]) -> list[str]:
        return [*columns, *filter(None, [self.layout.by, self.layout.date])]

    def read(self, reader: reading_options.Reader, paths: Sequence[str], columns: Sequence[str]) -> list[Series]:
        found = []
        for path, own in by_file(paths, columns):
            table = reader.table(path, self.expected(own))
            with progress_bar(), np.errstate(all="ignore"):
                samples = select_series(table, own, self.layout)
            found += named_by_file(samples, path, paths)
            notify(table.notices)
            del table
            packed.release_memory()
        return found

    def patterns(self, series: Series) -> list[Patterns]:
        """At each dimension and delay."""
        values = series_values(series.values, None, series.name)
        return [embed(values, d, delay, self.stride, self.ties) for d in self.dimensions for delay in self.delays]


def _reader(dimensions: Sequence[str], delays: Sequence[str], stride: int, ties: str, *values: Any) -> SeriesReader:
    sizes = dict.fromkeys(check_dimension(parse_size(text, "D")) for text in common.split_commas(dimensions))
    steps = dict.fromkeys(check_delay(parse_size(text, "the delay")) for text in common.split_commas(delays))
    return SeriesReader(list(sizes), list(steps), stride, ties, SeriesOptions(*values))


KEYS = ("dimension", "delay", "stride", "ties", *(option.name for option in fields(SeriesOptions)))
pattern_options = common.bundle(
    "series",
    _reader,
    KEYS,
    [
        click.option(
            "-D",
            "--dimension",
            metavar="D[,D...]",
            multiple=True,
            default=["3"],
            show_default=True,
            help="Embedding dimension: the number of values in a pattern.",
        ),
        click.option(
            "--delay",
            metavar="T[,T...]",
            multiple=True,
            default=["1"],
            show_default=True,
            help="Steps between the values of a pattern.",
        ),
        click.option("--stride", type=int, default=1, show_default=True, help="Steps from one pattern to the next."),
        click.option(
            "--ties",
            type=click.Choice(TIE_RULES),
            default="earlier",
            show_default=True,
            help="Which of two equal values ranks lower.",
        ),
        *TIME_SERIES_OPTIONS,
    ],
)


def warn_of(found: Sequence[Patterns], *, of_intervals: bool) -> None:
    """`of_intervals` says whether the default interval is shown."""
    warn_by_series((x.name, notices_of(x, of_intervals=of_intervals)) for x in found)


def warn_by_series(named: Iterable[tuple[str, Sequence[str]]]) -> None:
    """Notices that differ only in the name that starts them are said once."""
    alike: dict[str, list[str]] = {}
    for name, notices in named:
        for notice in notices:
            alike.setdefault(notice.removeprefix(name), []).append(name if notice.startswith(name) else "")
    for rest, names in alike.items():
        names = list(dict.fromkeys(names))
        others = f" and {len(names) - 1} other series" if len(names) > _MOST_NAMED else ""
        notify([(names[0] + others if others else ", ".join(names)) + rest], "Warning")


def without_one_delay(rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """A table needs its column of delays only where they differ."""
    if len({row.get("delay") for row in rows}) > 1:
        return rows
    return [{name: value for name, value in row.items() if name != "delay"} for row in rows]
