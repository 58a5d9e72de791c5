import os

import pytest

from exactent import InputError
from exactent.reporting import reports
from exactent.reporting.results import Tabular
from exactent.reporting.writing import write_whole


def test_users_text_stays_text():
    rows = [{"law": "=SUM(A1)", "value": "-1.5e-3"}, {"law": "a_b|\\input{x}\x1b[2J", "value": None}]
    assert reports.csv_text(rows).splitlines()[1] == "'=SUM(A1),-1.5e-3"
    assert r"a\_b\textbar{}\textbackslash{}input\{x\}" in reports.latex_text(rows)
    assert r"a\_b\|" in reports.markdown_text(rows)
    assert all("\x1b" not in render(rows) for render in (reports.csv_text, reports.latex_text, reports.markdown_text))


def test_markup_in_a_name_reaches_the_terminal_as_text(cli, write):
    assert "[red]x[/red]" in cli.run("compare", write("[red]x[/red]\n3\n4\n"), "--approximation", "asymptotic").stdout


def test_a_failed_write_leaves_the_old_file(write, monkeypatch):
    path = write("old")

    def fail(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "replace", fail)
    with pytest.raises(InputError, match="No space"):
        write_whole(str(path), "new")
    assert path.read_text() == "old"
    assert os.listdir(path.parent) == [path.name]


def test_numeric_frames_sort_as_numbers():
    rows = [
        {"law": "5", "value": "10.5", "re": "1e-400", "lre": 2.5, "verdict": "wrong"},
        {"law": "7", "value": "9e-3", "re": "2e-500", "lre": None, "verdict": "correct"},
        {"law": "9", "value": "undefined", "re": "0.1", "lre": 1.0, "verdict": "wrong"},
    ]
    frame = Tabular(rows).to_pandas(numeric=True)
    assert frame["value"].dtype == float
    assert frame.sort_values("value")["law"].tolist() == frame.sort_values("re")["law"].tolist() == ["7", "5", "9"]
    assert Tabular(rows).to_pandas()["value"].tolist() == ["10.5", "9e-3", "undefined"]
