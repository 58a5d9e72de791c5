"""What every command shows: a report in the chosen format, notices and progress."""

import os
import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from typing import Any

import click

from exactent.cli.display.terminal import UNLIMITED, prose, table_text, width_of
from exactent.errors import InputError
from exactent.progress import listening
from exactent.reading.grid import Caution
from exactent.reporting import reports
from exactent.reporting.reports import Row, printable
from exactent.reporting.writing import is_stream, write_whole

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
    """The --format, --output and --table of a command."""

    format: str | None
    path: str | None
    table: int | None = None
    formats: Sequence[str] = FORMATS

    def chosen_format(self) -> str:
        by_suffix = _BY_SUFFIX.get(os.path.splitext(self.path or "")[1].lower(), "")
        return self.format or (by_suffix if by_suffix in self.formats else self.formats[0])

    def is_file(self) -> bool:
        return self.path is not None and not is_stream(self.path)

    def write(self, text: str) -> None:
        if self.path:
            write_whole(self.path, text)
            return
        if sys.stdout is None:
            raise InputError("cannot write to standard output: it is closed")
        encoding = sys.stdout.encoding or "utf-8"
        try:
            click.echo(text.encode(encoding, "backslashreplace").decode(encoding), nl=False)
        except BrokenPipeError:
            raise
        except OSError as error:
            raise InputError(f"cannot write to standard output: {error.strerror}") from None

    def write_prose(self, text: str) -> None:
        """In a terminal, long lines break between words."""
        self.write(prose(text, self._width()))

    def show(self, report: Report) -> None:
        form, rows = self.chosen_format(), report.rows
        document, tables = report.document, [table for table in report.tables or [rows] if table]
        if self.table is not None:
            if self.table > len(tables):
                raise InputError(f"there is no --table {self.table}: this result has {len(tables)}")
            rows = tables[self.table - 1]
            document, tables = {"rows": rows}, [rows]
        if form == "json":
            self.write(reports.json_text(document))
        elif form == "table":
            width = self._width()
            heading, remarks = printable(report.heading), "\n".join(map(printable, report.remarks))
            parts = [prose(heading, width), *(table_text(table, width) for table in tables), prose(remarks, width)]
            self.write("\n\n".join(filter(None, parts)) + "\n")
        elif form == "csv":
            self.write(reports.csv_text(rows))
            notify([*report.remarks, *_further_tables(tables)])
        else:
            self.write("\n".join(map(reports.markdown_text if form == "markdown" else reports.latex_text, tables)))
            notify(report.remarks)

    def _width(self) -> int:
        return UNLIMITED if self.path else width_of(sys.stdout)


def _further_tables(tables: Sequence[Sequence[Row]]) -> list[str]:
    if len(tables) < 2:
        return []
    named = (f"--table {number} ({', '.join(list(rows[0])[:3])}, ...)" for number, rows in enumerate(tables, 1))
    return [f"a CSV file holds one table; to get one of those that the terminal shows, add {' or '.join(named)}"]


def say(text: str) -> None:
    """Write to standard error."""
    click.echo(prose(text, width_of(sys.stderr)), err=True)


def notify(notices: Iterable[str], kind: str = "Note") -> None:
    """Say each on standard error, unless this command has said it already."""
    context = click.get_current_context(silent=True)
    said = set() if context is None else context.meta.setdefault("said", set())
    for notice in notices:
        if notice in said:
            continue
        said.add(notice)
        say(f"{'Warning' if isinstance(notice, Caution) else kind}: {printable(notice)}")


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
