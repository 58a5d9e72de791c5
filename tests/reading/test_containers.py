"""Workbooks, archives, arrays and Parquet."""

import gzip
import io
import os
import subprocess
import sys
import tarfile
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

from exactent.reading import source

BIRDS = [["species", "count"], ["wren", 12], ["tit", 30], ["jay", 7]]
TEXT = b"species,count\nwren,12\ntit,30\njay,7\n"


def written(save):
    data = io.BytesIO()
    save(data)
    return data.getvalue()


def zipped(files):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()


def workbook(*sheets, hidden=(), merged=(), edit=(b"", b"")):
    """`edit` replaces some of the XML, since openpyxl stores no result with a formula."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for number, rows in enumerate(sheets, 1):
        sheet = book.create_sheet(f"S{number}")
        sheet.sheet_state = "hidden" if number in hidden else "visible"
        for row in rows:
            sheet.append(row)
        for cells in merged:
            sheet.merge_cells(cells)
    archive = zipfile.ZipFile(io.BytesIO(written(book.save)))
    return zipped(
        {
            x: archive.read(x).replace(b"<v />", b"<v/>").replace(b"<v></v>", b"<v/>").replace(*edit)
            for x in archive.namelist()
        }
    )


def npy(array):
    return written(lambda file: np.save(file, array))


def tar(file):
    with tarfile.open(fileobj=file, mode="w:gz") as archive:
        archive.addfile(tarfile.TarInfo("a.csv"))


FORMULA = [*BIRDS[:3], ["jay", "=3+4"]]
RAW = [["x", "y"], ["a", 1], ["b", 5]]
SITES = [["site", *BIRDS[0]], ["A", *BIRDS[1]], [None, *BIRDS[2]], [None, *BIRDS[3]], ["B", "owl", 9]]
READ = {
    "a hidden sheet first": (workbook(RAW, BIRDS, hidden=[1]), []),
    "a hidden sheet by name": (workbook(RAW, BIRDS, hidden=[2]), ["--sheet", "S2"]),
    "a sheet of notes first": (workbook([["About"], ["Birds of the wood"]], BIRDS), []),
    "a formula": (workbook(FORMULA, edit=(b"<v/>", b"<v>7</v>")), []),
    "a formula with an empty result": (workbook([*BIRDS, ["owl", "=X"]], edit=(b'r="B5"', b'r="B5" t="str"')), []),
    "numbers as text": (workbook([[name, f" {count}"] for name, count in BIRDS]), []),
    "merged labels": (workbook(SITES, merged=["A2:A4"]), ["--where", "site=A"]),
    "gzip": (gzip.compress(TEXT), []),
    "a gzipped workbook": (gzip.compress(workbook(BIRDS)), []),
    "zip": (zipped({"data/": "", "data/a.csv": TEXT, "__MACOSX/._a.csv": "x"}), []),
    "npy": (npy(np.array([12, 30, 7], ">i2")), []),
    "npy of two dimensions": (npy(np.array([[5.0, 12], [9, 30], [1, 7]], order="F")), ["--column", 2]),
    "npy of records": (npy(np.array(list(map(tuple, BIRDS[1:])), [("species", "U4"), ("n", int)])), []),
    "parquet": (pd.DataFrame(BIRDS[1:], columns=BIRDS[0]).astype({"species": "category"}).to_parquet(), []),
}
REFUSED = {
    "--sheet: 'S1', 'S2'": workbook(RAW, BIRDS),
    "'S2' (hidden)": workbook([["About"]], BIRDS, hidden=[2]),
    "no result; open the workbook and save it": workbook(FORMULA),
    "have no results": workbook([["x"], ["=1"], ["=2"]], BIRDS, hidden=[2]),
    "'#DIV/0!' is not a number": workbook([*BIRDS[:2], ["owl", "#DIV/0!"], *BIRDS[2:]]),
    "must hold one file": zipped({"a.csv": TEXT, "b.csv": TEXT}),
    "not a readable gzip": gzip.compress(TEXT)[:-9],
    "tar archive": written(tar),
    "the shape (2, 2, 2)": npy(np.ones((2, 2, 2))),
    "complex": npy(np.array([1j])),
    "not a readable .npy": npy(np.arange(9))[:-9],
    "not readable Parquet": READ["parquet"][0][:-9],
}


@pytest.mark.parametrize("kind", READ)
def test_read(cli, kind):
    found = cli.json("moments", "-", "--digits", 3, *READ[kind][1], stdin=READ[kind][0])
    assert (found["k"], found["n"]) == (3, 49)


@pytest.mark.parametrize("message", REFUSED)
def test_refused(cli, message):
    assert message in cli.error("moments", "-", stdin=REFUSED[message])


def test_the_sheet_is_named(cli):
    assert (
        "'S2' was read, and not 'S1 (hidden)'" in cli.run("moments", "-", stdin=READ["a hidden sheet first"][0]).stderr
    )


def test_an_array_is_never_unpickled(cli, tmp_path):
    class MakesFolder:
        def __reduce__(self):
            return os.mkdir, (str(tmp_path / "made"),)

    assert "never unpickled" in cli.error("moments", "-", stdin=npy(np.array([MakesFolder()])))
    assert not (tmp_path / "made").exists()


@pytest.mark.parametrize("pack", [gzip.compress, lambda data: zipped({"a.csv": data})])
def test_the_limit_applies_to_what_is_unpacked(cli, monkeypatch, pack):
    monkeypatch.setattr(source, "MAX_FILE_BYTES", 10**6)
    assert "what it unpacks to is past the limit of 1 MB" in cli.error("patterns", "-", stdin=pack(b"1\n" * 10**6))


def test_parquet_keeps_its_dates_and_gaps(cli):
    frame = pd.DataFrame({"x": [1.5, 0.2, 3, None, 4, 5, 1]}, pd.date_range("2020-03-26", periods=7, tz="Europe/Paris"))
    found = cli.json("patterns", "-", stdin=frame[::-1].to_parquet())
    assert {row["pattern"]: row["count"] for row in found["rows"] if row["count"]} == {"1<0<2": 1, "2<0<1": 1}


@pytest.mark.parametrize("command", ["moments -", "patterns -", "test --counts 1,2 -", "verify -", "moments in.csv"])
def test_the_input_is_never_overwritten(write, command):
    path = write(TEXT, "in.csv")
    with path.open() as stdin:
        arguments = [sys.executable, "-m", "exactent", *command.split(), "-o", "in.csv"]
        run = subprocess.run(arguments, stdin=stdin, cwd=path.parent, capture_output=True, text=True)
    assert (run.returncode, path.read_bytes()) == (2, TEXT)
    assert "would be overwritten" in run.stderr


def test_hidden_columns_are_named(cli):
    hide = (b"<sheetData>", b'<cols><col min="3" max="3" hidden="1"/></cols><sheetData>')
    book = workbook([["site", "wren", "helper"], ["A", 12, 30]], edit=hide)
    assert "the sheet hides were read too ('helper')" in cli.run("moments", "-", stdin=book).stderr


def test_zips_that_hold_no_table(cli):
    assert "an empty zip" in cli.error("moments", "-", stdin=zipped({}))
    assert "within an archive" in cli.error("moments", "-", stdin=zipped({"a.zip": zipped({"a.csv": TEXT})}))
