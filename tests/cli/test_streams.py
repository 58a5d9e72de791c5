"""Real descriptors, devices and signals, so real processes."""

import os
import signal
import subprocess
import sys

import pytest

from exactent.cli.commands import moments

COMMAND = [sys.executable, "-m", "exactent"]


def run(line, cwd):
    return subprocess.run(f"{' '.join(COMMAND)} {line}", shell=True, cwd=cwd, capture_output=True, text=True)


def test_redirected_input_is_never_overwritten(write, tmp_path):
    path = write("3\n4\n", "in.csv")
    result = run("moments - -o in.csv < in.csv", tmp_path)
    assert (result.returncode, path.read_text()) == (2, "3\n4\n")
    assert "overwritten" in result.stderr


@pytest.mark.parametrize("target", ["/dev/stdout >>", "/dev/fd/3 3>>", "link >>"])
def test_a_descriptor_is_appended_to(write, tmp_path, target):
    log = write("earlier\n", "log")
    (tmp_path / "link").symlink_to("/dev/stdout")
    assert run(f"moments 1,2 --format csv -o {target} log", tmp_path).returncode == 0
    assert log.read_text().startswith("earlier\nlaw,k,n")


def test_two_outputs_never_share_a_file(cli, tmp_path):
    assert "both name" in cli.error("compare", "1,2", "-o", tmp_path / "a.svg", "--plot", tmp_path / "a.svg")


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
@pytest.mark.parametrize("line", ["moments 1,2 -n 5", "--help", "moments --help", "moments 1,2 -n 5 -o /dev/stdout"])
def test_a_full_disk_is_named(tmp_path, line):
    result = run(f"{line} > /dev/full", tmp_path)
    assert result.returncode == 2
    assert result.stderr.startswith("Error:") and result.stderr.endswith("No space left on device\n")


def test_a_closed_pipe_is_no_wrong_value():
    reading, writing = os.pipe()
    os.close(reading)
    result = subprocess.run([*COMMAND, "moments", "1,2", "-n5"], stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert (result.returncode, result.stderr) == (141, b"")


@pytest.mark.parametrize(
    ("error", "status", "message"), [(MemoryError, 2, "out of memory"), (ZeroDivisionError, 70, "a defect")]
)
def test_a_failure_has_a_status_of_its_own(cli, monkeypatch, error, status, message):
    def fail(**_):
        raise error

    monkeypatch.setattr(moments.command, "callback", fail)
    shown = cli.run("moments", "1,2", status=status).stderr
    assert message in shown
    assert ("Traceback" in shown) == (status == 70)


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGHUP])
def test_long_work_says_so_outside_a_terminal_and_a_signal_ends_it(number):
    line = ["simulate", "uniform:1e5", "-n", "1e9", "--samples", "1e6"]
    with subprocess.Popen(
        [*COMMAND, *line], stderr=subprocess.PIPE, text=True, preexec_fn=lambda: signal.signal(number, signal.SIG_DFL)
    ) as process:
        first = process.stderr.readline()
        process.send_signal(number)
        assert process.stderr.read() == f"Stopped: {number.name}\n"
    assert "estimated to take" in first and "cheaper" in first
    assert process.returncode == 128 + number
