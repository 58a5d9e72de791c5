"""Whole commands on files: `patterns` and `entropy` against pandas, and files that would make huge tables.

Each figure is of a new process, imports included: the least CPU time of several runs, and the peak memory. Needs Linux.
"""

import io
import json
import resource
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
from timing import Table, duration

LENGTH = 2 * 10**6
LARGEST = 200 * 10**6
RUNS = 3

OURS = "from exactent.cli.main import main; main()"
PANDAS = (
    "import sys, pandas, exactent; exactent.ordinal_patterns(pandas.read_csv(sys.argv[1]{})['x'].values, 3).entropy"
)
SCIPY = "import sys, pandas, scipy.stats; scipy.stats.entropy(pandas.read_csv(sys.argv[1], index_col=0).values, axis=1)"
ROWS_TO_LAWS = (
    "import sys; from exactent.reading.counts import every_row; from exactent.reading.table import read_table;"
    "[sample.law() for sample in every_row(read_table(sys.argv[1]))]"
)
PEAK = (
    "import atexit, sys; atexit.register(lambda: print("
    "next(line for line in open('/proc/self/status') if line.startswith('VmHWM')), file=sys.stderr));"
)


def measure(code: str, *arguments, runs: int = RUNS, statuses=(0,)) -> tuple[float, float]:
    """Seconds and megabytes."""
    times = []
    for _ in range(runs):
        before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        run = subprocess.run([sys.executable, "-c", PEAK + code, *arguments], capture_output=True, text=True)
        times.append(sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before)
        assert run.returncode in statuses, run.stderr
    return min(times), int(run.stderr.split()[-2]) / 1000


def write_series(path: Path, form: str, *, dated: bool, length: int = LARGEST) -> int:
    """Normal noise, a minute apart, up to a length or to the limit of a file's size. Returns the length."""
    rng, done = np.random.default_rng(1), 0
    with path.open("w") as file:
        file.write("date,x\n" if dated else "x\n")
        while done < length:
            lines = [form % value for value in rng.standard_normal(10**5).tolist()]
            if dated:
                dates = np.datetime64("2000-01-01T00:00:00") + 60 * np.arange(done, done + len(lines))
                lines = list(map(",".join, zip(dates.astype(str).tolist(), lines, strict=True)))
            text = "\n".join(lines) + "\n"
            if file.tell() + len(text) > LARGEST:
                break
            file.write(text)
            done += len(lines)
    return done


def write_taxa(path: Path, samples: int = 500, taxa: int = 5000) -> None:
    """A row for each sample of 50,000 reads, from a community of its own."""
    rng = np.random.default_rng(1)
    rows = [["sample", *(f"otu{i}" for i in range(taxa))]]
    rows += [[f"s{i}", *map(str, rng.multinomial(50_000, rng.dirichlet([0.1] * taxa)))] for i in range(samples)]
    path.write_text("".join(",".join(row) + "\n" for row in rows))


def workbook(further_rows: str) -> bytes:
    book, plain, edited = openpyxl.Workbook(), io.BytesIO(), io.BytesIO()
    for row in [["count"], [12], [30], [7]]:
        book.active.append(row)
    book.save(plain)
    with zipfile.ZipFile(plain) as old, zipfile.ZipFile(edited, "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"</sheetData>", f"{further_rows}</sheetData>".encode()))
    return edited.getvalue()


def sparse_files() -> dict[str, bytes]:
    formatted = "".join(f'<row r="{i}"><c r="XFD{i}" s="0"/></row>' for i in range(5, 20_000))
    lists = {"x": [1] * 50_000} | {i: [] for i in range(10_000)}
    return {
        "50,000 short rows and one of 20,000 fields": b"1,2\n" * 50_000 + b"3," * 20_000,
        "JSON with one long list and 10,000 empty ones": json.dumps(lists).encode(),
        "a workbook with formatted cells in column XFD": workbook(formatted),
        "a workbook with row 2e9": workbook('<row r="2000000000"><c r="A2000000000"><v>1</v></c></row>'),
        "a JSON list past the limit of cells": b"[" + b"1," * 10**7 + b"1]",
    }


def main(path: Path) -> None:
    table = Table()

    def add_cost(work: str, seconds: float, megabytes: float) -> None:
        table.add(f"{work}: {duration(seconds)}", "peak memory", f"{megabytes:.0f} MB")

    write_taxa(path)
    other, _ = measure(SCIPY, path)
    for work, command in (
        ("`entropy --all-rows` on 500 samples of 5000 taxa", (OURS, "entropy", path, "--all-rows")),
        ("reading that table, up to each sample's `Law`", (ROWS_TO_LAWS, path)),
    ):
        table.faster(work, measure(*command)[0], "pandas and `scipy.stats.entropy`", other)
    for form, digits in (("%.4f", "4 decimals"), ("%r", "17 digits")):
        for dated in (False, True):
            write_series(path, form, dated=dated, length=LENGTH)
            seconds, _ = measure(OURS, "patterns", path)
            other, _ = measure(PANDAS.format(", parse_dates=['date']" if dated else ""), path)
            work = f"`patterns` on 2e6 values of {digits}{', with ISO dates' if dated else ''}"
            table.faster(work, seconds, "pandas and `ordinal_patterns`", other)
    for form, dated in (("%.0f", False), ("%.1f", False), ("%.4f", False), ("%r", False), ("%.4f", True)):
        length = write_series(path, form, dated=dated)
        work = f"`patterns` on 200 MB, {length:,} values{' with ISO dates' if dated else ''}"
        add_cost(work, *measure(OURS, "patterns", path, runs=1))
    path.write_text("1\n3\n2\n5\n4\n" * (LARGEST // 10))
    add_cost(f"`patterns` on 200 MB, {LARGEST // 2:,} single digits", *measure(OURS, "patterns", path, runs=1))
    for work, content in sparse_files().items():
        path.write_bytes(content)
        add_cost(work, *measure(OURS, "moments", path, statuses=(0, 2)))
    add_cost("`moments linear:6 -n 100`", *measure(OURS, "moments", "linear:6", "-n", "100", runs=10))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder) / "input")
