"""Every command in a pseudo-terminal: no line is too long, and each number and word of the piped output is whole."""

import contextlib
import math
import os
import pty
import random
import re
import shlex
import sys
import termios
import threading
from itertools import combinations

import pytest

from exactent.cli.display.terminal import prose, table_text
from exactent.cli.main import COMMANDS, main

LINES = [
    "moments linear:6 -n 1000 --shape",
    "moments absent.csv",
    "moments 1,2 --base 3",
    "series variance --law 1,2,3",
    "series --check",
    "entropy 48,27,9,6,2,1,0 1,1,1 --estimator plug-in,chao-wang-jost,richness",
    "estimators 1,2,3 -n 10,100 --estimator plug-in,grassberger-1988,chao-shen --samples 100 --rmse 0.2",
    "compare linear:6 -n 1000",
    "compare linear:6 two:24:1e-3 -n 100,1e18",
    "limits 1,2,3 --approximation asymptotic --lre 2",
    "limits 1,2 --arithmetic --precision 24",
    "worst-case 24 -n 100,1e12",
    "rarefy 48,27,9,6,2,1 5,3,1 --depth 5,30",
    "mutual-information series.csv --tally --column first --column second",
    "verify results.csv",
    "reference --level easy -o reference.csv",
    "simulate linear:6 -n 100 --samples 1000 --seed 1",
    "distribution 1,2,3 -n 30",
    "distribution linear:6 -n 100 --cdf 1.2 --sf 1.7 --quantile 0.05 --digits 30",
    "patterns series.csv --column first",
    "patterns series.csv --all-columns --window 100 --step 50",
    "patterns series.csv --column first --column second -D 3,5",
    "test series.csv --column first --column second -D 3,4",
    "test 5,3,1 4,4,4 9,1,1 --counts",
    "test 35,30,60,75 --counts --against 1,2,3,4",
    "test series.csv --all-columns --against white-noise --resamples 99",
    "--help",
    *(f"{name} --help" for name in COMMANDS),
]


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("COLUMNS", raising=False)
    values = "".join(f"{math.sin(i * i)},{math.sin(i * i / 3)}\n" for i in range(300))
    (tmp_path / "series.csv").write_text("first,second\n" + values)
    (tmp_path / "results.csv").write_text("law,n,mean,variance\nlinear:6,100,2.36,0.0049\nuniform:2,2,0.3465736,NaN\n")


def in_terminal(line, columns, monkeypatch):
    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, (24, columns))
    chunks = []

    def read():
        with contextlib.suppress(OSError):
            while chunk := os.read(ours, 65536):
                chunks.append(chunk)

    reader = threading.Thread(target=read)
    reader.start()
    with open(theirs, "w", encoding="utf-8") as terminal, monkeypatch.context() as patch:
        for name in ("stdout", "__stdout__", "stderr"):
            patch.setattr(sys, name, terminal)
        patch.setattr("exactent.cli.display.output._PROGRESS_AFTER_SECONDS", math.inf)
        with pytest.raises(SystemExit) as ended:
            main(shlex.split(line), "main")
    reader.join()
    os.close(ours)
    return b"".join(chunks).decode(), ended.value.code


def words(text):
    return {word for word in re.split(r"[\s,]+", text) if word.strip("-")}


def test_every_command_is_tried():
    assert {line.split()[0] for line in LINES if "--help" not in line} == set(COMMANDS)


@pytest.mark.parametrize("columns", [60, 80])
@pytest.mark.parametrize("line", LINES)
def test_nothing_is_split(cli, files, monkeypatch, line, columns):
    shown, status = in_terminal(line, columns, monkeypatch)
    piped = cli.run(*shlex.split(line), status=status).output
    assert [text for text in shown.splitlines() if len(text) > columns] == []
    assert words(shown) - {"=", "\\"} <= words(piped)
    # A column with no value at all may be left out, with its name.
    assert {word for word in words(piped) - words(shown) if not word.replace("_", "").isalpha()} == set()


def test_random_tables_keep_every_word_within_the_width():
    generator = random.Random(1)

    def cell(kind):
        count = generator.randint(1, 9) if kind == "prose" else 1
        return " ".join(str(generator.getrandbits(generator.randint(1, 70))) for _ in range(count))

    for _ in range(300):
        kinds = generator.choices(["number", "number", "prose", "constant"], k=generator.randint(1, 9))
        rows = [
            {f"column_{i}": "5.110e-26" if kind == "constant" else cell(kind) for i, kind in enumerate(kinds)}
            for _ in range(generator.randint(1, 6))
        ]
        width = generator.randint(30, 100)
        text = table_text(rows, width)
        assert max(map(len, text.splitlines())) <= width
        assert words(text) - {"="} == words(" ".join(f"{name} {x}" for row in rows for name, x in row.items()))


def test_wide_letters_line_up():
    assert table_text([{"a": "東京", "b": 1}, {"a": "x", "b": 2}], 80).splitlines()[2:] == ["東京  1", "x     2"]


def test_a_number_longer_than_a_line_is_left_whole():
    assert prose("mean " + "1" * 100, 60) == "mean\n" + "1" * 100


@pytest.mark.parametrize("name", COMMANDS)
def test_help_ends_with_an_example(cli, name):
    assert f"exactent {name} " in cli.run(name, "--help").stdout.partition("Example")[2]


def test_csv_names_the_way_to_every_table(cli):
    line = ["simulate", "linear:6", "-n", 100, "--samples", 1000, "--seed", 1, "--format", "csv"]
    assert "--table 2 (model" in cli.run(*line).stderr
    assert cli.run(*line, "--table", 2).stdout.startswith("model,")
    assert "no --table 9" in cli.error(*line, "--table", 9)


def test_a_long_list_folds_in_its_column():
    rows = [{"counts": ",".join(map(str, range(i, 40))), "lre": i, "verdict": f"v{i}"} for i in range(5)]
    head, _, first, second, *_ = table_text(rows, 60).splitlines()
    assert head.split() == ["counts", "lre", "verdict"] and first.endswith("v0") and second.endswith(",")


def test_an_entropy_stays_beside_its_interval(files, monkeypatch):
    line = "patterns series.csv --all-columns -D 3,4 --window 100 --estimator plug-in,zhang"
    heads = [text.split() for text in in_terminal(line, 80, monkeypatch)[0].splitlines() if text.startswith("series ")]
    assert all(head[:4] == ["series", "d", "estimator", "start"] for head in heads)
    assert {"normalized_entropy", "ci_lower", "complexity"} <= set(heads[-1])


def test_long_names_do_not_take_a_table_for_each_number():
    names = [f"THE INTERNATIONAL AIRPORT NUMBER {i}" for i in range(4)]
    numbers = ("entropy_x", "entropy_y", "statistic", "p_value", "p_adjusted")
    pairs = [{"x": x, "y": y, **dict.fromkeys(numbers, i / 7)} for i, (x, y) in enumerate(combinations(names, 2))]
    assert table_text(pairs, 80).count("\n---") == 2
    over_time = [{"x": x, "start": i, **dict.fromkeys(numbers, i / 7)} for x in names for i in range(9)]
    assert [text for text in table_text(over_time, 80).splitlines() if "AIRPORT" in text] == [f"x = {x}" for x in names]


def test_a_further_table_leaves_out_the_rows_that_it_has_nothing_for():
    rows = [
        {"case": i, "value": str(i) * 40, "lre": i / 2, "note": "a remark on this one row" * (i == 2)} for i in range(5)
    ]
    assert table_text(rows, 60).split("\n\n")[1].splitlines()[2:] == ["2     a remark on this one row"]
