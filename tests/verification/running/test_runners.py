import shutil
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest

import exactent

EXAMPLES = Path(__file__).parents[3] / "docs" / "examples"
FAULTY = """
import math, os, sys, time

def mean(p, n):
    print("# chatter")
    if n == 3:
        os._exit(7)
    if n == 20:
        time.sleep(600)
    if n == 25:
        raise OverflowError("too large")
    if n == 100:
        return math.nan if sys.argv[1:] else "no idea"
    return -sum(math.comb(n, x) * q**x * (1 - q) ** (n - x) * x / n * math.log(x / n) for q in p for x in range(1, n))

if __name__ == "__main__":
    n, *p = input().split()
    print(mean(list(map(float, p)), int(n)))
"""


def failures(document):
    return {row["n"]: row["note"] for row in document["rows"] if row["verdict"] != "correct"}


@pytest.mark.parametrize("how", ["--function", "--command"])
def test_a_fault_fails_its_case_alone(cli, write, monkeypatch, how):
    monkeypatch.chdir(write(FAULTY, "faulty.py").parent)
    target = "faulty:mean" if how == "--function" else f"'{sys.executable}' faulty.py"
    notes = failures(cli.json("verify", how, target, "--level", "easy", "--timeout", 3, status=1))
    assert set(notes) == {3, 20, 25, 100}
    assert "status 7" in notes[3] and notes[20] == "timed out" and "too large" in notes[25]


def test_the_python_example(cli):
    result = cli.json("verify", "--function", f"{EXAMPLES / 'scipy_mean.py'}:mean", "--level", "medium")
    assert result["worst_lre"] > 12


@pytest.mark.skipif(not shutil.which("cc"), reason="needs a C compiler")
def test_the_c_example(cli, tmp_path):
    subprocess.run(["cc", EXAMPLES / "mean.c", "-o", tmp_path / "mean", "-lm"], check=True)
    rows = cli.json("verify", "--command", tmp_path / "mean", status=1)["rows"]
    assert {row["law"] for row in rows if row["verdict"] == "wrong"} == {"1e12,1,1", "1e300,1"}
    assert all((row["verdict"] == "undecided") == (row["n"] > 10**5) for row in rows)


def test_the_reference_is_for_exactly_the_doubles():
    def exact(p, n):
        return exactent.moments(list(map(Fraction, p)), n, weights=True, digits=40)

    assert exactent.verify(function=exact, min_lre=39).to_dict()["counts"] == {
        "correct": 94,
        "wrong": 0,
        "undecided": 0,
    }


def test_no_shell_is_started(cli, tmp_path):
    marker = tmp_path / "marker"
    rows = cli.json("verify", "--command", f"echo one; touch {marker}", "--level", "easy", status=1)["rows"]
    assert not marker.exists() and {row["verdict"] for row in rows} == {"wrong"}


def test_a_flood_of_output_is_cut_off():
    flood = [sys.executable, "-c", "while True: print('1' * 1000)"]
    assert {row["note"] for row in exactent.verify(command=flood, level="easy", timeout=0.2)} == {"timed out"}


def test_quantities_name_what_is_returned():
    assert exactent.verify(function=exactent.skewness, quantities="skewness", level="easy", min_lre=13).passed


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--function", "absent_module:f"], "No module named"),
        (["--function", "math:pi"], "not callable"),
        (["--function", "math"], "MODULE:NAME"),
        (["--command", "absent-program"], "cannot start"),
        (["--command", "'"], "quotation"),
        (["--command", "echo", "--timeout", "nan"], "timeout"),
        (["--command", "echo skip", "--level", "easy"], "no value"),
        ([], "give one of"),
    ],
)
def test_refused(cli, arguments, message):
    assert message in cli.error("verify", *arguments)
