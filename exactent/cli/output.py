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
_ANNOUNCE_FROM_SECONDS = 30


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


class _Watcher:
    """Announces long work wherever standard error leads, and draws a bar if that is a terminal."""

    def __init__(self, stack: ExitStack) -> None:
        self._stack, self._start, self._draws = stack, time.monotonic(), sys.stderr.isatty()
        self._announced = 0.0
        self._bar: Any = None
        self._stage: tuple[str, int] | None = None
        self._done = 0

    def expect(self, seconds: float, cheaper: str) -> None:
        if seconds > max(_ANNOUNCE_FROM_SECONDS, 2 * self._announced):
            self._announced = seconds
            notify([f"this is estimated to take {duration_text(seconds)}; to make it cheaper, {cheaper}"])

    def advance(self, stage: str, done: int, total: int) -> None:
        if not self._draws or time.monotonic() - self._start < _PROGRESS_AFTER_SECONDS:
            return
        if self._bar is None:
            self._bar = self._stack.enter_context(_new_bar())
            self._bar.add_task(stage)
        task = self._bar.task_ids[0]
        if (stage, total) != self._stage or done < self._done:  # the time left is measured afresh
            self._bar.reset(task, description=stage, completed=done, total=total)
        self._bar.update(task, completed=done)
        self._stage, self._done = (stage, total), done


def _new_bar() -> Any:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TimeRemainingColumn

    columns = "{task.description}", BarColumn(20), TaskProgressColumn(), TimeRemainingColumn(), "left"
    console = Console(stderr=True)
    return Progress(*columns, console=console, transient=True, redirect_stdout=False, speed_estimate_period=3600)


def duration_text(seconds: float) -> str:
    """A rough duration, in the largest unit of which it has two."""
    units = {"days": 86_400, "hours": 3600, "minutes": 60}
    unit = next((name for name, length in units.items() if seconds >= 2 * length), "seconds")
    return f"about {float(f'{seconds / units.get(unit, 1):.2g}'):,.0f} {unit}"


@contextmanager
def progress_bar() -> Iterator[None]:
    """Say on standard error how long the work inside the block takes, where that is long."""
    with ExitStack() as stack, listening(_Watcher(stack)):
        yield
