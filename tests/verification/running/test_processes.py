"""Nothing that `verify` starts outlives it, and nothing that it runs is overwritten."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path
from types import SimpleNamespace

import pytest

import exactent
from exactent.progress import listening
from exactent.verification import pace
from exactent.verification.running.command_line import command_words

# Its children stay in its process group, leave the group, and leave the session.
HANGING = """
import os, subprocess, time

def mean(*arguments):
    ways = {}, {"process_group": 0}, {"start_new_session": True}
    family = [os.getpid(), *(subprocess.Popen(["sleep", "100"], **way).pid for way in ways)]
    with open("draft", "w") as file:
        print(*family, file=file)
    os.rename("draft", "family")
    time.sleep(100)

if __name__ == "__main__":
    mean()
"""
COMMAND = ["-m", "exactent", "verify", "--timeout", "100", "--jobs", "2"]
LIBRARY = ["-c", "import exactent, sys; exactent.verify(command=[sys.executable, 'hang.py'], timeout=100)"]


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


def soon(condition):
    deadline = time.monotonic() + 60
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.05)
    return condition()


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.parametrize(
    ("arguments", "name"),
    [
        ([*COMMAND, "--function", "hang.py:mean"], "SIGTERM"),
        ([*COMMAND, "--command", f"'{sys.executable}' hang.py"], "SIGHUP"),
        ([*COMMAND, "--function", "hang.py:mean"], "SIGKILL"),
        (LIBRARY, "SIGTERM"),
    ],
)
def test_a_signal_ends_children_and_grandchildren(write, tmp_path, arguments, name):
    write(HANGING, "hang.py")
    with subprocess.Popen([sys.executable, *arguments], cwd=tmp_path, stderr=subprocess.PIPE, text=True) as process:
        try:
            assert soon((tmp_path / "family").exists)
        finally:
            process.send_signal(getattr(signal, name))
        assert "Traceback" not in process.communicate()[1] and process.returncode not in (0, 1)
    assert soon(lambda: not any(map(is_running, (tmp_path / "family").read_text().split())))


@pytest.mark.parametrize(
    ("command", "words"),
    [
        (r'"C:\Program Files\R\Rscript.exe" C:\my\mean.R', [r"C:\Program Files\R\Rscript.exe", r"C:\my\mean.R"]),
        (r"'C:\Program Files\mean.exe' -q", [r"C:\Program Files\mean.exe", "-q"]),
        (r"C:\O" + "'" + r'Brien\a.exe --in="a b" ""', [r"C:\O'Brien\a.exe", "--in=a b", ""]),
    ],
)
def test_quotes_on_windows(monkeypatch, command, words):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "win32")
        found = command_words(command)
    assert found == words


@pytest.mark.parametrize(
    "arguments",
    [
        ["--function", "g.py:mean"],
        ["--function", "g:mean"],
        ["--command", "python g.py"],
        ["--command", "./g.py"],
        ["--command", "g.py"],
        ["--command", "python -m g"],
        ["--command", "run --script=g.py"],
        ["--command", "sh -c 'python g.py|cat'"],
        ["table.csv", "--law", "g.py"],
    ],
)
def test_what_is_run_is_not_overwritten(cli, write, monkeypatch, tmp_path, arguments):
    write("n,mean\n10,0.9\n", "table.csv")
    write("1\n", "g.py").chmod(0o755)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    assert "overwritten" in cli.error("verify", *arguments, "-o", tmp_path / "g.py")
    assert (tmp_path / "g.py").read_text() == "1\n"


def test_a_slow_implementation_is_announced_after_two_cases(monkeypatch):
    calls, heard = [], []
    monkeypatch.setattr(pace, "time", SimpleNamespace(monotonic=lambda: 10.0 * len(calls)))
    listener = SimpleNamespace(advance=lambda *_: None, expect=lambda *estimate: heard.append((len(calls), *estimate)))
    with listening(listener):
        exactent.verify(function=lambda counts: calls.append(counts) or 1, estimator="richness", level="easy")
    assert heard[0] == (2, 10 * (len(calls) - 2), "lower --timeout or --level")


def test_a_redirected_table_is_not_overwritten(write):
    path = write("n,mean\n10,0.9\n", "table.csv")
    with path.open() as source:
        command = [sys.executable, "-m", "exactent", "verify", "-", "--law", "1,2,3", "-o", path]
        run = subprocess.run(command, stdin=source, capture_output=True, text=True)
    assert run.returncode == 2 and "overwritten" in run.stderr
    assert path.read_text() == "n,mean\n10,0.9\n"
