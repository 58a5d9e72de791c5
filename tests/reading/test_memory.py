"""Small files that would make huge tables. Each is read in a process whose memory and CPU time are capped."""

import io
import json
import subprocess
import sys
import zipfile

import openpyxl
import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the caps are Linux's")

CAPPED = (
    "import resource; resource.setrlimit(resource.RLIMIT_DATA, (500 * 10**6,) * 2);"
    "resource.setrlimit(resource.RLIMIT_CPU, (20, 20)); from exactent.cli.main import main; main()"
)


def workbook(further_rows):
    book, plain, edited = openpyxl.Workbook(), io.BytesIO(), io.BytesIO()
    for row in [["count"], [12], [30], [7]]:
        book.active.append(row)
    book.save(plain)
    with zipfile.ZipFile(plain) as old, zipfile.ZipFile(edited, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"</sheetData>", further_rows.encode() + b"</sheetData>"))
    return edited.getvalue()


def row(number, column, content=None):
    cell = f'<c r="{column}{number}" s="0"' + ("/>" if content is None else f"><v>{content}</v></c>")
    return f'<row r="{number}">{cell}</row>'


FILES = {
    "one long row": (lambda: "1,2\n" * 50_000 + "3," * 20_000, 2, "line 50001"),
    "a long header": (lambda: "x," * 20_000 + "\n" + "1,2\n" * 50_000, 2, "Error"),
    "one long JSON list": (lambda: json.dumps({"x": [1] * 50_000} | {i: [] for i in range(10_000)}), 2, "unequal"),
    "JSON records unlike each other": (lambda: json.dumps([{i: 1} for i in range(30_000)]), 2, "few keys in common"),
    "formatted cells in column XFD": (lambda: workbook("".join(row(i, "XFD") for i in range(5, 20_000))), 0, "n = 49"),
    "a value in the last cell": (lambda: workbook(row(2**20, "XFD", 1)), 2, "stray cell"),
    "row number 2e9": (lambda: workbook(row(2 * 10**9, "A", 1)), 2, "2,000,000,000"),
    "a JSON list past the limit": (lambda: "[" + "1," * 10**7 + "1]", 2, "10,000,000 cells"),
    "a line past the limit": (lambda: "1," * 10**7 + "1", 2, "10,000,000 cells"),
    "a column past the limit": (lambda: "1\n" * (10**7 + 1), 2, "10,000,000 cells"),
}


@pytest.mark.parametrize("kind", FILES)
def test_a_result_or_a_refusal_under_a_cap(write, kind):
    content, status, message = FILES[kind]
    run = subprocess.run([sys.executable, "-c", CAPPED, "moments", write(content())], capture_output=True, text=True)
    assert run.returncode == status, run.stderr
    assert message in run.stdout + run.stderr
    assert "out of memory" not in run.stderr
