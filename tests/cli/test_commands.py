import os
import pty
import signal
import subprocess
import sys
from decimal import Decimal

import pytest

from exactent.cli.main import COMMANDS


def test_moments_json(cli):
    result = cli.json("moments", "1,2,3", "-n", 10, "--digits", 20)
    assert (result["k"], result["n"], result["variance"]["value"]) == (3, 10, "0.027939502214451951596")
    assert (
        Decimal(result["variance"]["lower"])
        < Decimal("0.0279395022144519515955243899")
        < Decimal(result["variance"]["upper"])
    )


@pytest.mark.parametrize("name", COMMANDS)
def test_every_command_has_help_and_the_shared_output_options(cli, name):
    assert all(option in cli.run(name, "--help").stdout for option in ("--format", "--output"))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["0.2,0.3", "-n", 5], "sum to 0.5"),
        (["linear:6"], "n is needed"),
        (["-1,2"], "negative"),
        (["absent.csv"], "no such file"),
        (["linear:1e12", "-n", 5], "limit"),
        (["1,2", "-n", "10^10^10"], "whole number"),
        (["1,2", "--digits", 10**6], "limited"),
        (["1,2", "--column", "x"], "choose from a file"),
        (["1,2", "--output", "absent/out.json"], "folder does not exist"),
    ],
)
def test_bad_input(cli, arguments, message):
    assert message in cli.error("moments", *arguments)


def test_the_input_is_never_overwritten(cli, write):
    path = write("3\n4\n")
    assert "overwritten" in cli.error("moments", path, "--output", path)
    assert path.read_text() == "3\n4\n"


def test_a_missing_extra_names_its_command(cli, monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "pip install '.[plot]'" in cli.error("compare", "1,2", "--plot", tmp_path / "a.png")
    assert "pip install '.[dask]'" in cli.error("compare", "1,2", "--scheduler", "tcp://127.0.0.1:1")


def test_progress_shows_in_a_terminal_and_ctrl_c_ends_cleanly():
    ours, theirs = pty.openpty()
    command = [sys.executable, "-m", "exactent", "simulate", "uniform:1000", "-n", "1e6", "--samples", "1e7"]
    process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=theirs, env=os.environ | {"TERM": "xterm"})
    os.close(theirs)
    shown = b""
    while b"left" not in shown:
        shown += os.read(ours, 4096)
    process.send_signal(signal.SIGINT)
    while b"Interrupted" not in shown:
        shown += os.read(ours, 4096)
    assert (process.communicate()[0], process.returncode) == (b"", 130)
    assert b"Traceback" not in shown
    os.close(ours)
