"""The options that `patterns` and `test` share."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any

import click

from exactent.cli import options, reading_options
from exactent.cli.output import notify
from exactent.cli.reading_options import TIME_SERIES_OPTIONS, by_file, named_by_file
from exactent.inference.estimate import SERIES_VARIANCES
from exactent.inference.patterns import TIE_RULES, Patterns, check_dimension, ordinal_patterns
from exactent.laws.sizes import parse_size
from exactent.reading.time_series import Series, SeriesOptions, select_series


def variance_options(default: str) -> options.Decorator:
    variance = click.option("--variance", type=click.Choice(SERIES_VARIANCES), help=f"[default: {default}]")
    correction = click.option("--mean-correction", is_flag=True, help="Take out the paper's third-order bias.")
    return lambda command: variance(correction(command))


@dataclass(frozen=True)
class SeriesReader:
    """Turns files into series, and series into patterns."""

    dimensions: Sequence[int]
    delay: int
    stride: int
    ties: str
    layout: SeriesOptions

    def expected(self, columns: Sequence[str]) -> list[str]:
        return [*columns, *filter(None, [self.layout.by, self.layout.date])]

    def read(self, reader: reading_options.Reader, paths: Sequence[str], columns: Sequence[str]) -> list[Series]:
        found = []
        for path, own in by_file(paths, columns):
            table = reader.table(path, self.expected(own))
            samples = select_series(table, own, self.layout)
            found += named_by_file(samples, path, paths)
            notify(table.notices)
        return found

    def patterns(self, series: Series) -> list[Patterns]:
        """At each dimension."""
        settings: dict[str, Any] = {"delay": self.delay, "stride": self.stride, "ties": self.ties, "name": series.name}
        found = [ordinal_patterns(series.values, dimension, **settings) for dimension in self.dimensions]
        notify((notice for patterns in found for notice in patterns.notices), "Warning")
        return found


def _reader(dimensions: Sequence[str], delay: int, stride: int, ties: str, *values: Any) -> SeriesReader:
    sizes = dict.fromkeys(check_dimension(parse_size(text, "D")) for text in options.split_commas(dimensions))
    return SeriesReader(list(sizes), delay, stride, ties, SeriesOptions(*values))


KEYS = ("dimension", "delay", "stride", "ties", *(option.name for option in fields(SeriesOptions)))
pattern_options = options.bundle(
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
            help="Values in a window.",
        ),
        click.option("--delay", type=int, default=1, show_default=True, help="Steps between a window's values."),
        click.option("--stride", type=int, default=1, show_default=True, help="Steps between windows."),
        click.option(
            "--ties",
            type=click.Choice(TIE_RULES),
            default="earlier",
            show_default=True,
            help="The one that ranks lower.",
        ),
        *TIME_SERIES_OPTIONS,
    ],
)


def window_counts(patterns: Patterns) -> dict[str, Any]:
    return {
        "series": patterns.name,
        "d": patterns.dimension,
        "k": patterns.k,
        "n": patterns.n,
        "dropped": patterns.dropped,
        "tied": patterns.tied,
    }
