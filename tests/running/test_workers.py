"""Workers that cannot start, are missing or are lost. Every scheduler here is the test's own, on the loopback."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest

from exactent.running import tasks as parallel

SCRIPT = """
import multiprocessing, exactent
multiprocessing.set_start_method("spawn", force=True)
def work():
    print(len(exactent.compare("1,2", [5, 6], approximations="first-order", jobs=2)))
"""
SCHEDULER = """
import asyncio, distributed
async def main():
    async with distributed.Scheduler(host="127.0.0.1", port=0, dashboard=False, dashboard_address="127.0.0.1:0") as own:
        print(own.address, flush=True)
        await own.finished()
asyncio.run(main())
"""


def run_script(path):
    return subprocess.run([sys.executable, path], capture_output=True, text=True, timeout=200)


def test_a_spawning_script_with_no_guard_is_told_so(write):
    run = run_script(write(SCRIPT + "work()", "bare.py"))
    assert run.returncode and '`if __name__ == "__main__":`' in run.stderr.splitlines()[-1]
    assert "killed" not in run.stderr


def test_a_spawning_script_with_its_guard_runs(write):
    assert run_script(write(SCRIPT + 'if __name__ == "__main__": work()', "guarded.py")).stdout == "4\n"


@pytest.mark.parametrize(("platform", "workers"), [("win32", 61), ("linux", 100)])
def test_windows_gets_no_more_processes_than_it_allows(monkeypatch, platform, workers):
    asked = []

    def pool(jobs, initializer):
        asked.append(jobs)
        return ThreadPoolExecutor(1)

    monkeypatch.setattr(parallel, "sys", SimpleNamespace(platform=platform))
    monkeypatch.setattr(parallel, "ProcessPoolExecutor", pool)
    monkeypatch.setattr(parallel, "_Parcel", lambda function, task: parallel.pickle.dumps((function, task)))
    assert sorted(outcome.result for outcome in parallel.run_tasks(abs, range(-100, 0), 100)) == list(range(1, 101))
    assert asked == [workers]


@pytest.fixture
def scheduler():
    pytest.importorskip("distributed")
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL, "text": True}
    with subprocess.Popen([sys.executable, "-c", SCHEDULER], **pipes) as process:
        try:
            yield process, process.stdout.readline().strip()
        finally:
            process.kill()


def test_a_scheduler_with_no_worker_is_named_and_its_death_ends_the_run(scheduler, tmp_path):
    process, address = scheduler
    arguments = ["compare", "1,2", "-n", "5:20", "--scheduler", address, "-o", tmp_path / "rows.csv"]
    with subprocess.Popen([sys.executable, "-m", "exactent", *arguments], stderr=subprocess.PIPE, text=True) as run:
        try:
            assert "has no worker" in run.stderr.readline()
            process.kill()
            rest = run.communicate(timeout=120)[1]
        finally:
            run.kill()
    assert run.returncode == 1
    assert "stopped answering" in rest and "--resume" in rest and "Traceback" not in rest
