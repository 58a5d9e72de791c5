import json
import math
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import mpmath
import pytest
import sympy

import exactent
from exactent import InputError, series

GRID = (["linear:6", "uniform:4", "1,0,7"], "10:1000:x10")
NAMES = ["asymptotic", "third-order"]


def lres(*arguments, **options):
    return {row["approximation"]: row["lre"] for row in exactent.compare(*arguments, **options)}


def test_published_lres():
    found = lres("linear:6", 1000, quantities="mean", approximations=[*NAMES, "basharin-as-printed", "first-order"])
    assert [round(x, 1) for x in found.values()] == [2.8, 9.0, 3.2, 5.6]
    assert round(lres("linear:720", 100, quantities="mean", approximations="third-order")["third-order"], 1) == -3.3


def test_an_lre_of_two_hundred_is_right():
    # The error after order 12 is the term of order 13, to 16 digits at this n.
    omitted = float(series.coefficients("mean", 13, "1,2")[13]) / float(exactent.mean("1,2", 10**17))
    (row,) = exactent.compare("1,2", 10**17, quantities="mean", approximations="order-12")
    assert row["lre"] == round(13 * 17 - math.log10(abs(omitted)), 3) > 200
    assert row["lre_integer"] == math.floor(row["lre"])


def test_an_lre_just_below_a_whole_number():
    # The relative error is 1/n, and a little more from the term of fourth order.
    (row,) = exactent.compare("uniform:2", 10**50, quantities="variance", approximations="second-order")
    assert (row["lre"], row["lre_integer"], row["note"]) == (50, 49, "")


def test_an_expression_fails_only_where_it_is_undefined():
    result = exactent.compare(["1,2", "1,2,3"], 9, approximations=series.H - sympy.sqrt(series.k - 2.5) / series.n)
    assert (len(result), len(result.failures)) == (1, 1)
    assert "limit" in exactent.compare("1,2", 10**8, approximations=sympy.exp(-series.n)).failures[0]["error"]


def test_a_zero_reference_takes_the_absolute_error():
    (row,) = exactent.compare("uniform:2", 1, quantities="mean", approximations="asymptotic")
    assert (row["re"], row["lre"]) == ("0.6931", round(-math.log10(math.log(2)), 3))


def test_a_skewness_of_exactly_zero_takes_it_too():
    (row,) = exactent.compare("uniform:2", 2, quantities="skewness", approximations="asymptotic")
    assert row["re"] == f"{math.sqrt(8):.3f}"


def test_an_exact_approximation_gives_a_lower_bound():
    (row,) = exactent.compare("5,0", 9, quantities="mean", approximations="first-order")
    assert row["re"] == "0" and "at least" in row["note"]


def test_empty_cells_are_left_out():
    assert lres("1,0,2,0", 50, approximations=NAMES) == lres("1,2", 50, approximations=NAMES)


def test_optimal_stops_at_the_smallest_term():
    terms = [abs(Fraction(c.value)) / 60**r for r, c in enumerate(series.coefficients("mean", 40, "1,2"))]
    (row,) = exactent.compare("1,2", 60, quantities="mean", approximations="optimal")
    assert row["note"] == f"order {terms.index(min(terms))}"


def test_a_users_expression_and_callable():
    def miller(p, n):
        return -sum(x * mpmath.log(x) for x in p) - (len(p) - 1) / (2 * n)

    own = {"expression": series.H - (series.k - 1) / (2 * series.n), "callable": miller, "named": "first-order"}
    assert len(set(lres("linear:6", 1000, quantities="mean", approximations=own).values())) == 1


def test_the_shape_has_its_leading_terms():
    result = exactent.compare(
        ["linear:6", "uniform:6"],
        [10**6, 10**9],
        quantities=["skewness", "excess_kurtosis"],
        approximations="asymptotic",
    )
    by_case = {(row["law"], row["quantity"], row["n"]): row for row in result}
    assert float(by_case["uniform:6", "skewness", 10**6]["value"]) == pytest.approx(-math.sqrt(8 / 5))
    assert float(by_case["uniform:6", "excess_kurtosis", 10**6]["value"]) == 12 / 5
    for quantity in ("skewness", "excess_kurtosis"):
        gain = by_case["linear:6", quantity, 10**9]["lre"] - by_case["linear:6", quantity, 10**6]["lre"]
        assert gain == pytest.approx(3, abs=0.01)


def test_refused():
    with pytest.raises(InputError, match="unknown approximation"):
        exactent.compare("1,2", 5, approximations="best")
    with pytest.raises(InputError, match="picklable"):
        exactent.compare("1,2", [5, 6], approximations=lambda p, n: 1, jobs=2)


def test_every_executor_gives_the_same_rows(cli):
    distributed = pytest.importorskip("distributed")
    rows = exactent.compare(*GRID, approximations=NAMES).rows
    assert exactent.compare(*GRID, approximations=NAMES, jobs=2).rows == rows
    with ThreadPoolExecutor(3) as threads:
        assert exactent.compare(*GRID, approximations=NAMES, executor=threads).rows == rows
    settings = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(**settings) as cluster:
        arguments = [*GRID[0], "-n", GRID[1], "--approximation", ",".join(NAMES)]
        assert cli.json("compare", *arguments, "--scheduler", cluster.scheduler_address)["rows"] == rows


def dies_at_seven(p, n):
    if n == 7:
        os.kill(os.getpid(), signal.SIGKILL)
    return 1 / (n - 6)


def test_a_failed_point_and_a_killed_worker_lose_nothing_else():
    result = exactent.compare("1,2", "5:9", quantities="mean", approximations=dies_at_seven, jobs=2)
    assert [row["n"] for row in result] == [5, 8, 9]
    assert [(x["n"], x["error"].split()[0]) for x in result.failures] == [(6, "ZeroDivisionError:"), (7, "its")]


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_resume_after_an_interrupt(cli, tmp_path, stop):
    output, journal = tmp_path / "rows.json", tmp_path / "rows.json.partial"
    arguments = ["compare", "linear:24", "-n", "100:250", "--approximation", "third-order"]
    process = subprocess.Popen([sys.executable, "-m", "exactent", *arguments, "-o", output], stderr=subprocess.PIPE)
    while not output.exists() and process.poll() is None:
        time.sleep(0.005)
    process.send_signal(stop)
    assert b"Traceback" not in process.communicate()[1]
    assert process.returncode == (130 if stop == signal.SIGINT else -stop)
    assert json.loads(output.read_text())["rows"]
    journal.write_text(journal.read_text() + '\n{"format_version": 1, "key": "torn')
    notice = cli.run(*arguments, "-o", output, "--resume").stderr
    assert "resuming with" in notice and "resuming with 0 " not in notice
    assert json.loads(output.read_text()) == cli.json(*arguments)
    assert not journal.exists()


def test_formats(cli):
    arguments = ["compare", "linear:6", "-n", 1000, "--approximation", "first-order", "--format"]
    for form in ("table", "csv", "markdown", "latex"):
        assert "5.591" in cli.run(*arguments, form).stdout
    assert exactent.compare("linear:6", 1000, approximations="first-order").to_pandas()["lre"][0] == 5.591
