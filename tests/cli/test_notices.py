"""Each notice and error is said once, and sizes say what they became."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import exactent


@pytest.mark.parametrize("command", ["moments", "compare", "estimators", "simulate", "distribution"])
def test_a_multiple_of_k_says_what_it_became(cli, command):
    assert cli.run(command, "1,2,3", "-n", "10k").stderr.count("10k is 10 times k, the number of cells") == 1


def test_so_do_the_results_in_python():
    results = exactent.moments("1,2,3", "10k"), exactent.mean("1,2,3", "10k"), exactent.compare("1,2,3", "10k")
    assert all("with k = 3, that is 30" in result.notices[0] for result in results)
    assert results[0].bias == exactent.moments("1,2,3", 30).bias


@pytest.mark.parametrize("name", ["errors.csv", "errors.md"])
def test_a_file_that_is_rewritten_repeats_no_note(cli, tmp_path, name):
    lines = cli.run("estimators", "1,2", "-n", "5:25:5", "-o", tmp_path / name).stderr.splitlines()
    assert len(lines) == len(set(lines)) > 0


def test_one_cause_is_one_error():
    class Lost(ThreadPoolExecutor):
        def submit(self, *arguments):
            return super().submit(lambda: 1 / 0)

    with Lost() as executor:
        ranking = exactent.rank_estimators("1,2", "5:50:5", executor=executor)
        comparison = exactent.compare("1,2", "5:15:5", executor=executor)
    assert (len(ranking.failures), len(ranking.failure_texts()), len(comparison.remarks())) == (10, 1, 1)


def test_durations_are_no_counts():
    for function in (exactent.entropy, exactent.Law, lambda n: exactent.mean("1,2", n)):
        with pytest.raises(exactent.InputError):
            function(np.array([3, 4], "timedelta64[s]"))


@pytest.mark.skipif(sys.platform == "win32", reason="there is no fork server")
def test_a_script_without_a_guard_gets_advice_under_a_fork_server(write):
    script = (
        "import multiprocessing, exactent\n"
        "multiprocessing.set_start_method('forkserver', force=True)\n"
        "multiprocessing.set_forkserver_preload(['__main__'])\n"
        "exactent.compare('1,2', [5, 6], jobs=2)\n"
    )
    run = subprocess.run([sys.executable, write(script, "script.py")], capture_output=True, text=True)
    assert 'if __name__ == "__main__"' in run.stderr.splitlines()[-1]
