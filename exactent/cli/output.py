"""What every command shows: a report in the chosen format, notices and progress."""

import io
import os
import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from typing import Any

import click

from exactent.progress import listening
from exactent.reporting import reports
from exactent.reporting.reports import Row, cell_text, columns_of, printable

FORMATS = ("table", "json", "csv", "markdown", "latex")
_BY_SUFFIX = {".json": "json", ".csv": "csv", ".md": "markdown", ".tex": "latex", ".py": "python"}
_PROGRESS_AFTER_SECONDS = 0.5


@dataclass(frozen=True)
class Report:
    """`document` is the JSON and `rows` the CSV. People get `tables`, which default to the rows, and the remarks."""

    document: dict[str, Any]
    rows: Sequence[Row]
    tables: Sequence[Sequence[Row]] = ()
    heading: str = ""
    remarks: Sequence[str] = ()


@dataclass(frozen=True)
class Destination:
    """The --format and --output of a command."""

    format: str | None
    path: str | None
    formats: Sequence[str] = FORMATS

    def chosen_format(self) -> str:
        by_suffix = _BY_SUFFIX.get(os.path.splitext(self.path or "")[1].lower(), "")
        return self.format or (by_suffix if by_suffix in self.formats else self.formats[0])

    def is_file(self) -> bool:
        return self.path is not None and not reports.is_stream(self.path)

    def write(self, text: str) -> None:
        if self.path:
            reports.write_whole(self.path, text)
        else:
            encoding = sys.stdout.encoding or "utf-8"
            click.echo(text.encode(encoding, "backslashreplace").decode(encoding), nl=False)

    def show(self, report: Report) -> None:
        form, tables = self.chosen_format(), [table for table in report.tables or [report.rows] if table]
        if form == "json":
            self.write(reports.json_text(report.document))
        elif form == "table":
            parts = [report.heading, *map(self._aligned, tables), "\n".join(map(printable, report.remarks))]
            parts[0] = printable(parts[0])
            self.write("\n\n".join(part for part in parts if part) + "\n")
        else:
            render = reports.markdown_text if form == "markdown" else reports.latex_text
            self.write(reports.csv_text(report.rows) if form == "csv" else "\n".join(map(render, tables)))
            notify(report.remarks)

    def _aligned(self, rows: Sequence[Row]) -> str:
        """Long cells fold at the edge of a terminal; no digit is ever cut off."""
        from rich import box
        from rich.console import Console
        from rich.table import Column, Table
        from rich.text import Text

        names = columns_of(rows)
        lines = box.Box("    \n    \n -  \n    \n    \n    \n    \n    \n", ascii=True)
        columns = (Column(Text(printable(name)), overflow="fold") for name in names)
        table = Table(*columns, box=lines, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
        for row in rows:
            table.add_row(*(Text(cell_text(row.get(name))) for name in names))
        text, width = io.StringIO(), Console().width if sys.stdout.isatty() and not self.path else 100_000
        Console(file=text, width=width, color_system=None).print(table)
        return "\n".join(line.rstrip() for line in text.getvalue().splitlines())


def notify(notices: Iterable[str], kind: str = "Note") -> None:
    for notice in dict.fromkeys(notices):
        click.echo(f"{kind}: {printable(notice)}", err=True)


@contextmanager
def progress_bar() -> Iterator[None]:
    """Show how far long work is, on standard error if that is a terminal."""
    start = time.monotonic()
    bars: list[Any] = []

    def listener(stage: str, done: int, total: int) -> None:
        if not bars and time.monotonic() - start > _PROGRESS_AFTER_SECONDS:
            from rich.console import Console
            from rich.progress import Progress

            bar = stack.enter_context(Progress(console=Console(stderr=True), transient=True, redirect_stdout=False))
            bars.append((bar, bar.add_task(stage)))
        for bar, task in bars:
            bar.update(task, description=stage, completed=done, total=total)

    with ExitStack() as stack, listening(listener if sys.stderr.isatty() else None):
        yield
